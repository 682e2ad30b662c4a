"""Gather the tests and the options of a calibration, as the command line gives them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from geoasia_py.errors import InputError, suggest
from geoasia_py.lab.calibration import Test, target_of
from geoasia_py.lab.measured import median
from geoasia_py.lab.readers.sources import OnSkipped, read_oedometer, read_shear
from geoasia_py.lab.specimens import chosen_names
from geoasia_py.lab.triaxial_tests import Strength


class Selection(NamedTuple):
    """The tests that can be fitted, why each of the others cannot, and the friction angle of any in AGS4."""

    tests: list[Test]
    faults: list[str]
    phi: float | None


def gathered(
    oedometer: Path | None,
    triaxial: Path | None,
    samples: Path | None,
    encoding: str | None,
    sheet: str | None,
    on_skipped: OnSkipped,
) -> list[Test | Strength]:
    """Every test in these files or folders."""
    tests: list[Test | Strength] = []
    if oedometer:
        tests += read_oedometer(
            oedometer, samples=samples, encoding=encoding, sheet=sheet, on_skipped=on_skipped
        )
    if triaxial:
        tests += read_shear(triaxial, samples, encoding, None if oedometer else sheet, on_skipped)
    return tests


def selected(
    tests: Sequence[Test | Strength],
    only: Sequence[str] | None,
    borings: Sequence[str] | None,
    layer: str | None,
) -> Selection:
    """The tests of these samples, borings and layer."""
    names = chosen_names([(test.sample, test.specimen) for test in tests], only, borings)
    layers = sorted({test.specimen.layer for test in tests if test.specimen.layer})
    if layer is not None and layer not in layers:
        raise InputError(f"No sample is of layer '{layer}'. {suggest(layer, layers)}")
    usable, faults, angles = [], [], []
    for test in tests:
        chosen = test.sample in names and layer in (None, test.specimen.layer)
        if isinstance(test, Strength):
            if chosen and test.specimen.phi:
                angles.append(test.specimen.phi)
            else:
                why = "it is not among those chosen" if test.specimen.phi else "it gives no friction angle"
                faults.append(f"Triaxial sample '{test.sample}': {why}.")
        elif chosen:
            try:
                target_of(test)
                usable.append(test)
            except InputError as error:
                faults.append(str(error))
    if not usable:
        remedy = ["AGS4 holds no triaxial curves, so give oedometer tests too."] if angles else []
        raise InputError(" ".join(["No test can be fitted.", *remedy, *faults[:3]]))
    return Selection(usable, faults, median(angles))


def parse_fixed(texts: Sequence[str]) -> dict[str, float]:
    """`M=1.9`."""
    return {name: value for name, (value,) in (_setting(text, 1, "M=1.9") for text in texts)}


def parse_state(texts: Sequence[str]) -> dict[str, float | list[float]]:
    """`e=0.9`, or a tensor as `back=0:0:0:0`."""
    settings = (_setting(text, 4 if ":" in text else 1, "e=0.9") for text in texts)
    return {name: values if len(values) > 1 else values[0] for name, values in settings}


def parse_bounds(texts: Sequence[str]) -> dict[str, tuple[float, float]]:
    """`a=0.1:0.5`."""
    return {name: (low, high) for name, (low, high) in (_setting(text, 2, "a=0.1:0.5") for text in texts)}


def _setting(text: str, count: int, example: str) -> tuple[str, list[float]]:
    name, _, values = text.partition("=")
    try:
        numbers = [float(value) for value in values.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise InputError(f"'{text}' cannot be read. Write it like {example}.")
    return name.strip(), numbers
