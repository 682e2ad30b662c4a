"""The fields at one time."""

import dataclasses
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import in_ground, regions_of
from geoasia_py.case.model import Case
from geoasia_py.display import data_frame, html_table
from geoasia_py.errors import InputError
from geoasia_py.mesh.shapes import GAUSS_SHAPE, extent_at, locate, shape
from geoasia_py.results import lines
from geoasia_py.results.quantities import (
    AT_NODES,
    STORED,
    STRESS_RATIO,
    STRESSES,
    Readings,
    along_structure,
    choose,
    field_of,
)
from geoasia_py.results.times import rounded_time
from geoasia_py.soil.interface import Field, SoilModel
from geoasia_py.soil.layout import STRESS
from geoasia_py.soil.specimen_state import SoilState, state_of
from geoasia_py.soil.states import own_fields, rows_of_format_1

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Snapshot:
    """The mesh and its fields. An element's value is the mean of its Gauss points; stresses are in kPa."""

    time_day: float
    stage: str
    points: Floats  # (nodes, 2) original positions; add `displacement` for the current ones
    displacement: Floats  # (nodes, 2) a fill's node starts with that of the node beneath it
    cells: (
        Indices  # (elements, 4) anticlockwise; a triangle repeats a node; removed elements leave their nodes
    )
    surface: Indices  # (edges, 2) the exposed surface from left to right, without vertical walls
    numbers: Indices  # (elements,) kept for life
    regions: (
        Indices  # (elements,) position among the case's layers, then its fills, then the parts of its zones
    )
    excess: Floats
    pore_pressure: Floats
    p: Floats
    q: Floats
    v: Floats
    structure: Floats
    ocr: Floats
    shear_strain: Floats  # accumulated √(2/3) ‖dev Δε‖
    fields: dict[str, Floats]  # what the soil models show besides, by column; NaN where a model lacks it
    # By name, those in place: their movements and forces, in a row at both ends of each segment.
    structures: dict[str, Readings] = dataclasses.field(default_factory=dict)
    _states: Floats  # (elements, 4, row)
    _materials: Sequence[SoilModel]  # by region
    _case: Case

    def __repr__(self) -> str:
        return (
            f"<Snapshot at {rounded_time(self.time_day)}, stage {self.stage!r}: {len(self.cells):,} elements>"
        )

    def _repr_html_(self) -> str:
        rows = []
        for field in fields_of(self):
            values = self._values(field)
            ends = np.fmin.reduce(values), np.fmax.reduce(values)
            rows.append([field.name, field.caption, *(f"{end:z.4g}" for end in ends)])
        return html_table(repr(self)[1:-1], rows, ["Field", "Meaning", "Least", "Greatest"])

    def values(self, field: str) -> Floats:
        """Any field by name: a movement at each node, or another field in each element."""
        return self._values(choose(field, fields_of(self)))

    def _values(self, found: Field) -> Floats:
        if found in AT_NODES:
            ux, uy = self.displacement.T
            return (0.0 - uy, ux, uy, np.hypot(ux, uy))[AT_NODES.index(found)]
        if found in STRESSES:
            return self._states[..., STRESS][..., STRESSES.index(found)].mean(axis=1)
        if found == STRESS_RATIO:
            return self.q / np.where(self.p > 0, self.p, np.nan)
        return getattr(self, found.name) if found in STORED else self.fields[found.column]

    def profile(
        self,
        *,
        x: float | None = None,
        depth: float | None = None,
        y: float | None = None,
        surface: bool = False,
        fills: bool = False,
        ends: bool = False,
    ) -> Readings:
        """Every field along one line: the vertical at `x`, the level at `depth` or `y`, or the `surface`.

        Positions are the original ones, and depth is below y = 0. The line covers the ground, and with `fills`
        the fills too. Each element gives a row at the middle of its part of the line; with `ends`, one at each end.
        """
        if sum(place is not None for place in (x, depth, y)) + bool(surface) != 1:
            raise InputError("A profile follows one line. Give one of x, depth, y and surface=True.")
        wanted = fills | in_ground(self._case, self.regions)
        if surface:
            where, found = "along the surface", lines.surface(self.points, self.cells, self.surface, wanted)
        else:
            axis, place = (0, x) if x is not None else (1, y if y is not None else 0.0 - (depth or 0.0))
            where = f"at {'xy'[axis]} = {place:g} m"
            found = lines.straight(self.points, self.cells, wanted, axis, place)
        if not found.elements.size:
            remedy = f"Keep to {_extent(self)}" + ", or add fills=True" * (not wanted.all())
            raise InputError(f"There is no ground {where} at {rounded_time(self.time_day)}. {remedy}.")
        columns = self._columns(
            found.elements.repeat(1 + ends),
            lambda nodal: found.of(nodal).ravel() if ends else found.of(nodal).mean(axis=1),
        )
        return Readings(f"Profile {where}, at {rounded_time(self.time_day)}", columns, fields_of(self))

    def to_frame(self, *, nodes: bool = False) -> "DataFrame":
        """A pandas data frame with a row for each element, at its centre; with `nodes`, for each node in use."""
        if not nodes:
            return data_frame(self._columns(np.arange(len(self.cells)), self._at_centres))
        used = np.unique(self.cells)
        columns = {"node": used, "x_m": self.points[used, 0], "y_m": self.points[used, 1]}
        return data_frame(columns | {field.column: self._values(field)[used] for field in AT_NODES})

    def _at_centres(self, nodal: Floats) -> Floats:
        distinct = self.cells != np.roll(self.cells, 1, axis=1)
        return np.average(nodal[self.cells], axis=1, weights=distinct)

    def _columns(self, elements: Indices, from_nodes: Callable[[Floats], Floats]) -> dict[str, Any]:
        """Every field at points in some elements."""
        x, y = map(from_nodes, self.points.T)
        layers = np.array(list(regions_of(self._case)))[self.regions[elements]]
        columns = {"element": self.numbers[elements], "layer": layers, "x_m": x, "y_m": y, "depth_m": 0.0 - y}
        for field in fields_of(self):
            values = self._values(field)
            columns[field.column] = from_nodes(values) if field in AT_NODES else values[elements]
        return columns

    def state_at(self, x: float, depth: float) -> SoilState:
        """The state of the Gauss point nearest to an original x and depth below y = 0, to start a test from."""
        point = np.array([x, -depth], dtype=float)
        found = locate(self.points[self.cells], point)
        if found is None:
            extent = extent_at(self.points[self.cells], x, 0.0)
            raise InputError(f"No element holds x = {x:g} m, depth = {depth:g} m. Keep to {extent}.")
        distances = np.linalg.norm(GAUSS_SHAPE @ self.points[self.cells[found[0]]] - point, axis=1)
        return state_of(self._materials[self.regions[found[0]]], self._states[found[0], np.argmin(distances)])

    def _arrays(self) -> dict[str, Any]:
        own: dict[str, Any] = {_OWN + column: values for column, values in self.fields.items()}
        if self.structures:  # a user's name might not suit a file, so the arrays go by position
            own["structures"] = json.dumps({name: list(rows) for name, rows in self.structures.items()})
        for index, rows in enumerate(self.structures.values()):
            own |= {f"structures.{index}.{column}": values for column, values in rows.items()}
        return {name.lstrip("_"): getattr(self, name) for name in _STORED} | own


_OWN = "field."
_STORED = [
    field.name
    for field in fields(Snapshot)
    if field.name not in ("fields", "structures", "_materials", "_case")
]


def case_of(snapshot: Snapshot) -> Case:
    """The case that it came from."""
    return snapshot._case


def fields_of(snapshot: Snapshot) -> list[Field]:
    """All that `Snapshot.values` offers. A soil model's own field hides a derived one of the same name."""
    declared = own_fields(snapshot._materials)
    own = [field_of(column, declared) for column in snapshot.fields]
    derived = [field for field in (*STRESSES, STRESS_RATIO) if field.name not in [each.name for each in own]]
    return [*AT_NODES, *STORED, *derived, *own]


def lightened(snapshot: Snapshot) -> Snapshot:
    """A snapshot for drawing only: of its bulky Gauss-point states, it keeps the mean stress."""
    return replace(snapshot, _states=snapshot._states[..., STRESS].mean(axis=1, keepdims=True))


def surface_level(initial: Snapshot, x: float) -> float:
    """The level of the original surface."""
    return float(np.interp(x, *initial.points[initial.surface.ravel()].T))


def follow(snapshots: Sequence[Snapshot], x: float, depth: float) -> dict[str, Any]:
    """Every field, in each snapshot, at a point below the original surface. It is NaN once it is dug out."""
    initial = snapshots[0]
    found = locate(initial.points[initial.cells], np.array([x, surface_level(initial, x) - depth], float))
    if found is None:
        extent = extent_at(initial.points[initial.cells], x, surface_level(initial, x))
        raise InputError(f"No element holds x = {x:g} m, depth = {depth:g} m. Keep to {extent}.")
    weights, shown = shape(found[1]), fields_of(initial)
    table, times, stages = np.full((len(shown), len(snapshots)), np.nan), [], []
    for row, snapshot in enumerate(snapshots):
        times.append(snapshot.time_day)
        stages.append(snapshot.stage)
        for element in np.flatnonzero(snapshot.numbers == initial.numbers[found[0]]):
            for index, field in enumerate(shown):
                values = snapshot._values(field)
                table[index, row] = (
                    weights @ values[snapshot.cells[element]] if field in AT_NODES else values[element]
                )
    columns = {field.column: values for field, values in zip(shown, table, strict=True)}
    return {"time_day": np.array(times), "stage": np.array(stages)} | columns


def _extent(snapshot: Snapshot) -> str:
    (left, bottom), (right, top) = snapshot.points.min(axis=0), snapshot.points.max(axis=0)
    return f"x from {left:g} to {right:g} m, and y from {bottom:g} to {top:.4g} m"


def stored_snapshot(
    stored: Mapping[str, Any], version: int, materials: Sequence[SoilModel], case: Case
) -> Snapshot:
    """A snapshot from its arrays, in any format."""
    values: dict[str, Any] = {name: stored[name.lstrip("_")] for name in _STORED}
    values.update(time_day=float(values["time_day"]), stage=str(values["stage"]))
    if version == 1:
        values["_states"] = rows_of_format_1(materials, values["regions"], values["_states"])
    own = {name.removeprefix(_OWN): stored[name] for name in stored if name.startswith(_OWN)}
    # A run that went on from another holds its snapshots, which lack the fields of soil that was added since.
    for field in own_fields(materials):
        own.setdefault(field.column, np.full(len(values["cells"]), np.nan))
    structures = {
        name: along_structure(name, {column: stored[f"structures.{index}.{column}"] for column in columns})
        for index, (name, columns) in enumerate(json.loads(str(stored.get("structures", "{}"))).items())
    }
    return Snapshot(**values, fields=own, structures=structures, _materials=materials, _case=case)
