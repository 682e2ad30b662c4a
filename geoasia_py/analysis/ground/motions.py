"""The input motion of an earthquake stage."""

import hashlib
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geoasia_py import units
from geoasia_py.case.contents import refusal
from geoasia_py.case.earthquake import Motion
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.errors import InputError
from geoasia_py.motion.accelerogram import Accelerogram, sine_wave
from geoasia_py.tables.encoding import read_bytes

if TYPE_CHECKING:
    from geoasia_py.motion.readers import Reading

HORIZONTAL, VERTICAL = "horizontal", "vertical"
STRONGEST = 10.0  # g; the strongest record is about 4 g


def seconds(time: str) -> float:
    """A time of a case, in s."""
    return float(f"{units.days(time) * units.SECONDS_PER_DAY:.13g}")


@lru_cache(maxsize=16)
def _record(reading: "Reading", digest: bytes) -> Accelerogram:
    """A sweep checks and runs many cases with one record. The digest keeps a changed file from being missed."""
    from geoasia_py.motion.readers import read_record

    return read_record(reading)


def _as_given(motion: Motion, vertical: bool) -> Accelerogram:
    if sine := motion.sine:
        return sine_wave(units.acceleration(sine.amplitude), sine.frequency, sine.cycles, sine.taper)
    from geoasia_py.motion.readers import Reading  # few cases need the readers

    path, interval = Path(motion.record or ""), seconds(motion.interval) if motion.interval else None
    reading = Reading(path, motion.unit, motion.component, interval, vertical)
    return _record(reading, hashlib.sha256(read_bytes(path)).digest()).corrected(motion.baseline)


def input_motions(case: Case, stage: Stage) -> dict[str, Accelerogram]:
    """The directions that a stage gives, corrected, cut and scaled."""
    quake, path, motions = stage.earthquake, f"stages.{stage.name}.earthquake", {}
    assert quake
    for direction, motion, key in ((HORIZONTAL, quake, path), (VERTICAL, quake.vertical, f"{path}.vertical")):
        if motion is None or (motion.record is None and motion.sine is None):
            continue
        try:
            given = _as_given(motion, direction == VERTICAL)
        except InputError as error:
            raise refusal(case, f"{key}.record", str(error).rstrip(".")) from None
        if quake.start and seconds(quake.start) > given.length - given.interval:
            raise refusal(case, f"{path}.start", f"the record ends at {given.length:g} s. Start earlier")
        motions[direction] = given.after(seconds(quake.start)) if quake.start else given
    factor = quake.scale
    if quake.peak:
        if motions[HORIZONTAL].peak < 1e-12:
            raise refusal(
                case, f"{path}.peak", "the record is zero throughout, so no factor gives it. Remove it"
            )
        factor *= units.acceleration(quake.peak) / motions[HORIZONTAL].peak
    for direction, given in motions.items():
        own = quake.vertical.scale if quake.vertical and direction == VERTICAL else 1.0
        motions[direction] = given.scaled(factor * own)
        if (peak := motions[direction].peak / units.GRAVITY) > STRONGEST:
            problem = f"its {direction} peak is {peak:.3g} g, over the limit of {STRONGEST:g} g"
            raise refusal(case, path, f"{problem}. Check the record's unit, and scale")
    return motions


def describe_motion(motion: Accelerogram) -> str:
    """Its peak, its length and its origin."""
    when = motion.times[np.abs(motion.values).argmax()]
    return (
        f"peak {motion.peak:.4g} m/s² ({motion.peak / units.GRAVITY:.4g} g) at {when:.6g} s; "
        f"{motion.length:.6g} s long, in samples of {motion.interval:.3g} s; {motion.origin}"
    )
