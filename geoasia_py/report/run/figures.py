"""Which figures a run's report has, and in which of its sections."""

from collections.abc import Callable, Iterable
from functools import partial

from geoasia_py.case.contents import region_materials
from geoasia_py.report.run import histories, profiles, safety, shaking, structures
from geoasia_py.report.run.contours import contours, has_contours
from geoasia_py.report.run.parts import Plate, default_nu_remark
from geoasia_py.report.run.paths import element_paths
from geoasia_py.report.run.section import section
from geoasia_py.report.run.view import View
from geoasia_py.soil.states import own_fields

Draw = Callable[[View], Iterable[Plate]]  # which draws only if there is anything to show
Job = tuple[str, Draw]  # with its section
# Every file that a job may write, so that none is left over from an earlier report.
FILES = (
    "section settlement settlement_since excess_history pore_history isochrones excess structure shear_strain "
    "field_* paths movements lateral_history forces initial_profile shaking_* safety mechanism structures structures_*"
)
_HISTORIES = {
    "excess_history": (
        "excess_kPa",
        "Pore pressure above hydrostatic at the point's current level. It is negative beneath a drained surface "
        "that has sunk below the water table, and under suction or pumping.",
    ),
    "pore_history": ("pore_kPa", "Total pore pressure, at the depth to which the point has sunk."),
    "lateral_history": ("ux_m", "Horizontal movement, positive toward greater x."),
}


def _history(name: str) -> Draw:
    quantity, caption = _HISTORIES[name]
    return lambda view: histories.at_monitors(
        view, name, quantity, caption + default_nu_remark(view.case) * (quantity == "ux_m")
    )


def _section(view: View) -> Iterable[Plate]:
    return section(view.canvas, view.results)


def jobs(view: View) -> list[Job]:
    """In the order of each section."""
    found: list[Job] = [
        ("Section", _section),
        ("Settlement", histories.settlement),
        ("Settlement", histories.settlement_since),
        ("Pore pressure", _history("excess_history")),
        ("Pore pressure", _history("pore_history")),
    ]
    if len(view.snapshots) > 1:
        sheared = view.results.status == "failed" or not has_contours(view, "structure")
        found += [
            ("Pore pressure", profiles.isochrones),
            ("Pore pressure", partial(contours, name="excess")),
            *(("Soil", partial(contours, name=name)) for name in ["structure", *["shear_strain"] * sheared]),
            *(
                ("Soil", partial(contours, name=field.name, file=f"field_{field.name}"))
                for field in own_fields(region_materials(view.case))
            ),
            ("Soil", element_paths),
            ("Movement", partial(contours, name="settlement", file="field_settlement")),
            ("Movement", partial(contours, name="ux", file="field_ux")),
            ("Movement", profiles.movements),
        ]
    found += [("Movement", _history("lateral_history")), ("Construction", histories.forces)]
    found += [(safety.SECTION, safety.factors), (safety.SECTION, safety.mechanism)]
    found += [(structures.SECTION, structures.histories), (structures.SECTION, structures.along_each)]
    found += shaking.jobs(view)
    if view.snapshots:
        found.append(("Initial ground", profiles.initial_profile))
    return found
