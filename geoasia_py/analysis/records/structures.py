"""The forces in structures: along each for a snapshot, and their greatest for the history."""

from collections.abc import Iterator

import numpy as np

from geoasia_py.analysis.ground.structures.layout import layouts
from geoasia_py.analysis.ground.structures.members import friction_of, members_of
from geoasia_py.analysis.model import Model
from geoasia_py.arrays import Floats
from geoasia_py.case.model import Case
from geoasia_py.case.structures import installed
from geoasia_py.fem.structures.member import AXIAL, BENDING, HOOP, HOOP_BENDING, Member
from geoasia_py.fem.structures.wall import SHEAR
from geoasia_py.results import quantities as fields
from geoasia_py.results.quantities import Readings, along_structure
from geoasia_py.soil.interface import Field

_FIELDS = {
    AXIAL: fields.FORCE,
    BENDING: fields.MOMENT,
    SHEAR: fields.SHEAR_FORCE,
    HOOP: fields.HOOP_FORCE,
    HOOP_BENDING: fields.HOOP_MOMENT,
}
_IN_HISTORY = {
    fields.FORCE: (AXIAL, HOOP),
    fields.MOMENT: (BENDING, HOOP_BENDING),
    fields.HOOP_FORCE: (HOOP,),
}


def _in_history(case: Case) -> Iterator[tuple[str, Field]]:
    for name, structure in installed(case.structures, case.stages).items():
        has_hoop = case.analysis == "axisymmetric" and structure.type != "tie"
        yield name, fields.FORCE
        yield from [(name, fields.MOMENT)] * (structure.type == "wall")
        yield from [(name, fields.HOOP_FORCE)] * has_hoop
        yield from [(name, fields.SLIP)] * (structure.friction is not None)


def columns(case: Case) -> list[str]:
    """Those of the history."""
    return [f"{name}.{field.column}" for name, field in _in_history(case)]


def _values(model: Model, name: str, member: Member) -> dict[Field, Floats]:
    """(segments, 2) of each field that a structure has."""
    values = {_FIELDS[kind]: forces for kind, forces in member.forces().items()}
    if model.case.structures[name].friction is not None:
        slip = friction_of(model.added).on(member)
        values |= {fields.SLIP: slip.slip, fields.FRICTION: slip.shear / slip.areas}
    return values


def read(model: Model) -> dict[str, float]:
    """The largest magnitudes, whether along a structure or around it. One that is not in place has none."""
    members, row = members_of(model.case, model.added), {}
    for name, field in _in_history(model.case):
        row[f"{name}.{field.column}"] = _greatest(model, members[name], field) if name in members else 0.0
    return row


def _greatest(model: Model, member: Member, field: Field) -> float:
    if field == fields.SLIP:
        return friction_of(model.added).greatest_slip(member)
    return max(
        float(np.abs(member.per_metre(kind)).max()) for kind in _IN_HISTORY[field] if kind in member.parts
    )


def along(model: Model) -> dict[str, Readings]:
    """For each structure in place, a row at both ends of each segment."""
    found, state = {}, model.state
    for name, member in members_of(model.case, model.added).items():
        nodes, spans = member.segments.nodes.ravel(), layouts(model.case, state)[name].spans
        (x, y), (ux, uy) = state.mesh.points[nodes].T, state.displacement[nodes].T
        place = {"node": nodes, "distance_m": spans[member.segments.labels].ravel(), "x_m": x, "y_m": y}
        forces = {field.column: values.ravel() for field, values in _values(model, name, member).items()}
        found[name] = along_structure(name, place | {"ux_m": ux, "settlement_m": 0.0 - uy} | forces)
    return found
