"""First states that lie outside their model: which are mended, and how the rest are refused."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.compiling import laws_of
from geoasia_py.soil.condition import OCR_ROUNDING, Condition, at_points, yield_key
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import SHEAR, V
from geoasia_py.soil.models.cam_clay.materials import CamClay, SysCamClay
from geoasia_py.soil.registry import SHIPPED
from geoasia_py.soil.small_strain import has_small_strain, present_values, without_small_strain
from geoasia_py.soil.states import add_structure, places, row_size, shown, unpacked
from geoasia_py.soil.strain_paths import follow
from geoasia_py.soil.trials import troubles
from geoasia_py.soil.yield_point import LEAST_STRESS, shown_yield_stress

_YIELD_ROUNDING = 0.01  # a yield stress this little below the overburden is taken to be the overburden
_VOLUME_ROUNDING = (0.0005, 0.005)  # half the last digit of v0 is kept within these


class Finding(NamedTuple):
    """Something to say of a first state."""

    kind: str  # "error", "warning" or "note"
    key: str  # of the condition, if one is to blame
    text: str


def admit(
    material: SoilModel, condition: Condition, rows: Floats, shares: Floats, place: Callable[[int], str]
) -> list[Finding]:
    """Mend rows of state in place, and try a user's model from them. `place` gives words such as "at depth 2 m"."""
    findings = admit_states(material, condition, rows, shares, place)
    if any(each.kind == "error" for each in findings):
        return findings
    return findings + trial_findings(material, rows)


def trial_findings(material: SoilModel, rows: Floats) -> list[Finding]:
    """What trials show of a model whose update is not the package's own."""
    own = without_small_strain(material)
    if any(type(material).update is each.update for each in SHIPPED.values()):
        return []
    return [Finding(kind, "", text) for kind, text in troubles(own, rows[:, : row_size(own)])]


def admit_states(
    material: SoilModel, condition: Condition, rows: Floats, shares: Floats, place: Callable[[int], str]
) -> list[Finding]:
    """Mend rows of state in place, up to the first error."""
    found, vertical, key = shown(material, rows), rows[:, 1], yield_key(condition)
    ocr, v = found["ocr"], rows[:, V]
    if key:
        given = np.zeros_like(vertical) + np.asarray(at_points(condition, vertical, shares).yield_stress)
        if (short := (1 - _YIELD_ROUNDING) * vertical - given).max() > 1e-9:
            row = int(short.argmax())
            problem = f"{place(row)} it is {given[row]:.4g} kPa, below the effective overburden of {vertical[row]:.4g} kPa"
            return [Finding("error", key, f"{problem}. Raise it, or give pop or vertical_ocr instead")]
    if v.min() <= 1:
        problem = (
            f"{place(int(v.argmin()))} this {key or 'ocr'} gives v = {v.min():.3g}, which leaves no voids"
        )
        return [Finding("error", "", f"{problem}. Check {key or 'ocr'}, N and lambda")]
    findings = _beyond_failure(material, found, place) + _softer_than_the_model(material, rows, place)
    if key and isinstance(material, CamClay) and given.min() < (least := material._least_yield_stress):
        deepest = int(np.where(given < least, vertical, -1.0).argmax())
        text = f"{place(deepest)} and above, the yield stress is taken as {least:g} kPa, ten times solver.min_pressure"
        findings, given = [*findings, Finding("note", key, text)], np.maximum(given, least)
    if key and isinstance(material, SysCamClay):
        findings += [Finding("note", key, text) for text in _unreached(material, rows, given, place)]
    if ocr.min() >= 1 - OCR_ROUNDING:
        return findings
    where, volume = place(int(ocr.argmin())), "v0" if condition.e0 is None else "e0"
    problem = f"{where}, {volume} and structure give OCR {ocr.min():.3g}"
    if condition.impossible_state == "add_structure" and not key:
        add_structure(material, rows)
        most, count = shown(material, rows)["structure"].max(), np.count_nonzero(ocr < 1 - OCR_ROUNDING)
        text = f"{problem}. {count} Gauss points start at OCR 1 instead, with structure up to {most:.4g}"
        return [*findings, Finding("warning", "impossible_state", text)]
    if isinstance(material, CamClay):
        looser = (material.lambda_ - material.kappa) * np.maximum(-np.log(ocr), 0.0)
        if key or looser.max() <= _rounding(condition):
            rows[:, places(type(material))["N"]] += looser
            text = (
                f"{where}, the first stress lies outside the yield surface that {key} gives. It starts on the "
                f"surface instead, which raises the yield stress by {1 / ocr.min() - 1:.1%}. Leave out K0 to avoid this"
                if key
                else f"{where}, {volume} lies {looser.max():.1g} above the normal line. "
                "This is taken as rounding, and the soil starts at OCR 1"
            )
            return [*findings, Finding("warning" if ocr.min() < 0.8 and key else "note", key or volume, text)]
    remedy = f'Lower {volume}, raise structure, give ocr instead, or (sys_cam_clay) set impossible_state = "add_structure"'
    return [Finding("error", "", f"impossible initial state: {problem}, below 1. {remedy}")]


def _unreached(
    material: SysCamClay, rows: Floats, given: Floats, place: Callable[[int], str]
) -> Iterator[str]:
    """A structured clay may need a load well above its overburden to yield, even at R = 1."""
    tested = np.flatnonzero(rows[:, 1] >= LEAST_STRESS)
    if not tested.size:
        return
    ratios = given[tested] / rows[tested, 1]
    for row in dict.fromkeys(tested[[ratios.argmin(), ratios.argmax()]].tolist()):
        found = shown_yield_stress(material, rows[row], given[row])
        if abs(found / given[row] - 1) > 0.05:
            yield (
                f"{place(row)}, an oedometer would show a yield stress of {found:.4g} kPa, not {given[row]:.4g}. "
                "No state with this structure and these constants comes nearer"
            )
            return


def _softer_than_the_model(material: SoilModel, rows: Floats, place: Callable[[int], str]) -> list[Finding]:
    """`vs` can only add stiffness."""
    if not has_small_strain(material):
        return []
    stress, state = unpacked(material, rows)
    G0, laws = present_values(material, stress, vars(state))[0], laws_of([without_small_strain(material)])
    for row in (int(rows[:, 1].argmax()), int(G0.argmin())):
        if (own := follow(laws, rows[row], np.zeros(4)).block[SHEAR, 0]) > 1.02 * G0[row]:
            text = (
                f"{place(row)}, vs gives G0 = {G0[row]:.4g} kPa, below the model's own shear modulus of {own:.4g} kPa, "
                "and so has no effect there. Check vs, which is in m/s, and the material's stiffness"
            )
            return [Finding("warning", "vs", text)]
    return []


def _rounding(condition: Condition) -> float:
    """How far the void ratio, as it was typed, may be from the true one."""
    typed = np.ravel(condition.e0 or condition.v0 or 0.0).tolist()
    last_digit = min(float(Decimal(repr(value)).as_tuple().exponent) for value in typed)
    return float(np.clip(0.5 * 10**last_digit, *_VOLUME_ROUNDING))


def _beyond_failure(
    material: SoilModel, found: dict[str, Floats], place: Callable[[int], str]
) -> list[Finding]:
    ratio = found["q"] / np.maximum(found["p"], 1e-9)
    if not isinstance(material, CamClay) or ratio.max() <= material.M:
        return []
    text = (
        f"{place(int(ratio.argmax()))} it starts beyond failure: its stress ratio is {ratio.max():.3g}, and M is "
        f"{material.M:.3g}. Check K0 or eta0, which is a stress ratio; the void ratio is e0"
    )
    return [Finding("warning", "eta0", text)]
