"""Checks of the water in the pores."""

from collections.abc import Iterator

from geoasia_py.analysis.audit.finding import Finding, describe_element, region_name, stage_name
from geoasia_py.analysis.ground.birth import water_weight
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats
from geoasia_py.case.contents import region_materials, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.water import table_at, table_rises
from geoasia_py.soil.states import places

VACUUM = -101.4  # kPa; just beyond the most that a pump can give
SWELLING = 0.1  # of an element's first volume
_NOTABLE_SUCTION = 20.0  # kPa
_NOTABLE_PLASTIC_STRAIN = 1e-3


def _levels(case: Case, state: State) -> Floats:
    points = state.current if case.kinematics == "finite_deformation" else state.mesh.points
    return points[state.mesh.cells, 1].mean(axis=1)


def _where(case: Case, state: State, element: int) -> str:
    return f"in {describe_element(case, state, element)}, in stage '{stage_name(case, state.ledger)}'"


def cavitation(case: Case, state: State) -> Iterator[Finding]:
    """Water under more suction than a vacuum. A weightless specimen has an unknown back pressure, and is left out."""
    if not case.gravity:
        return
    elements = state.elements
    pore = elements.wet * (
        elements.pressure - water_weight(case) * (_levels(case, state) + case.ground.water_table)
    )
    # The fringe's own suction is held by the finest pores, and was asked for.
    if pore.min() < VACUUM - water_weight(case) * case.ground.capillary_rise:
        yield Finding(
            "cavitation", "warning", -pore.min(), "kPa", worst := int(pore.argmin()),
            f"Pore pressure fell to {pore.min():.0f} kPa {_where(case, state, worst)}. Water cavitates at about -100 kPa, so real "
            "soil is weaker than this. Load or unload it more slowly, give it less dilation, or make it free_draining.",
        )  # fmt: skip


def dilation(case: Case, state: State) -> Iterator[Finding]:
    """With a constant angle of dilation, undrained soil never fails: suction grows with the shear strain."""
    elements, ledger = state.elements, state.ledger
    for region, (condition, material) in enumerate(
        zip(regions_of(case).values(), region_materials(case), strict=True)
    ):
        if not getattr(material, "psi", 0) or (at := places(type(material)).get("plastic_strain")) is None:
            continue
        table = table_at(case, ledger.stage, ledger.stage_share(ledger.time))
        table += table_rises(case, state.mesh.points[:, 0])[state.mesh.cells].mean(axis=1)
        suction = water_weight(case) * (table + case.ground.water_table) - elements.pressure
        sheared = elements.states[..., at].mean(axis=1) > _NOTABLE_PLASTIC_STRAIN
        # Suction that a pump or a falling head keeps up is no sign of it: there, water leaves the element.
        suction *= elements.wet & sheared & (elements.outflow <= 0) & (state.mesh.regions == region)
        if suction.max() > _NOTABLE_SUCTION:
            yield Finding(
                "dilation", "warning", suction.max(), "kPa", worst := int(suction.argmax()),
                f"Undrained dilation lowered the pore pressure by {suction.max():.0f} kPa {_where(case, state, worst)}. With psi above 0, "
                f"undrained soil gains strength without limit. Set materials.{condition.material}.psi = 0.",
            )  # fmt: skip


def swelling(case: Case, state: State) -> Iterator[Finding]:
    """Saturated soil that has taken in so much water that it is a slurry, or a crack full of water."""
    growth = state.elements.wet * (state.elements.volume / state.elements.birth_volume - 1)
    if growth.max() > SWELLING:
        worst = int(growth.argmax())
        remedy = (
            "Give the fill a drainage_blanket, or make it free_draining"
            if region_name(case, state, worst) in case.fills
            else "Keep more weight on it or lower the head beneath it; and check its stiffness in unloading"
        )
        yield Finding(
            "swelling", "warning", growth.max(), "", worst,
            f"The soil took in water and swelled by {growth.max():.0%} {_where(case, state, worst)}. Real soil would crack or "
            f"turn to slurry first, so its heave is no forecast. {remedy}.",
        )  # fmt: skip
