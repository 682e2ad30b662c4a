"""Values at the monitors."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.ground.pits import in_pit
from geoasia_py.analysis.model import Model
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import in_ground, refusal, region_materials
from geoasia_py.case.model import Case
from geoasia_py.case.water import has_plain_water, table_rises
from geoasia_py.compiled import kernel
from geoasia_py.fem.layout import Body
from geoasia_py.fem.numbering import X, Y, displacement_of, displacements_of, pressure_of
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.shapes import extent_at, locate, shape
from geoasia_py.soil.states import common_fields, own_fields


class Probe(NamedTuple):
    """A material point."""

    name: str
    number: int  # of its element; −1 in a fill that is still to be placed
    local: Floats
    weights: Floats
    start: Floats = np.zeros(2)  # its displacement when the fill reached it, from which its movement counts


def place_probes(case: Case, mesh: Mesh) -> list[Probe]:
    """The monitors in the original mesh. One on a pit's floor or wall takes the element that stays."""
    dug = np.zeros(len(mesh.cells), dtype=bool)
    for pit in (pit for stage in case.stages for pit in stage.excavate):
        dug |= in_pit(mesh, pit)
    order = np.argsort(dug, kind="stable")
    probes, corners = [], mesh.points[mesh.cells[order]]
    for monitor in case.monitors:
        if monitor.depth < 0 and case.fills:
            probes.append(Probe(monitor.name, -1, np.zeros(2), np.zeros(4)))
            continue
        surface = mesh.surface_value(mesh.points[:, 1], monitor.x)
        found = locate(corners, np.array([monitor.x, surface - monitor.depth]))
        if found is None:
            problem = f"x = {monitor.x:g}, depth = {monitor.depth:g} is outside the mesh"
            raise refusal(
                case,
                f"monitors.{monitor.name}",
                f"{problem}. Keep to {extent_at(corners, monitor.x, surface)}",
            )
        probes.append(Probe(monitor.name, int(order[found[0]]), found[1], shape(found[1])))
    return probes


def element_of(mesh: Mesh, probe: Probe) -> int | None:
    """The probe's element, unless it has been dug out or is still to be placed."""
    element = int(mesh.numbers.searchsorted(probe.number))
    return element if element < len(mesh.numbers) and mesh.numbers[element] == probe.number else None


def motion(mesh: Mesh, probe: Probe, element: int, unknowns: Floats) -> Floats:
    """The displacement at a probe, or its rate."""
    return probe.weights @ unknowns[displacements_of(mesh.cells[element])]


UX, SETTLEMENT, EXCESS, PORE = range(4)
GAUGED = ("ux_m", "settlement_m", "excess_kPa", "pore_kPa")


@kernel
def _interpolate(
    body: Body,
    solution: Floats,
    elements: Indices,
    places: Floats,
    tables: Floats,
    rises: Floats,
    out: Floats,
) -> None:
    """Put the values in `out`. The head is linear from the centre to the edges' middles, where it `rises`.

    `tables` has the rise of the phreatic line at each probe, and that of the capillary fringe.
    """
    for index, e in enumerate(elements):
        xi, eta, ux, uy, level = places[index, 4], places[index, 5], 0.0, 0.0, 0.0
        for k in range(4):
            node, weight = body.cells[e, k], places[index, k]
            ux, uy = (
                ux + weight * solution[displacement_of(node, X)],
                uy + weight * solution[displacement_of(node, Y)],
            )
            level += weight * (body.points[node, 1] + body.finite * solution[displacement_of(node, Y)])
        pore = solution[pressure_of(body.points, e)] + body.water_weight * (body.water_datum - level)
        pore += abs(xi) * rises[index, 1 if xi > 0 else 3] + abs(eta) * rises[index, 2 if eta > 0 else 0]
        hydrostatic = body.water_weight * max(
            body.water_level + tables[index, 0] - level, -tables[index, 1] * body.wet[e]
        )
        excess = pore - hydrostatic if body.wet[e] else solution[pressure_of(body.points, e)]
        out[index, UX], out[index, SETTLEMENT] = ux, 0.0 - uy
        out[index, EXCESS], out[index, PORE] = excess, excess + hydrostatic


class Gauges:
    """The probes that a mesh still has."""

    def __init__(self, case: Case, mesh: Mesh, probes: list[Probe]) -> None:
        self.mesh, self.probes = mesh, [probe for probe in probes if element_of(mesh, probe) is not None]
        self.names = [probe.name for probe in self.probes]
        self.elements = np.array([element_of(mesh, probe) for probe in self.probes], dtype=np.int64)
        self.regions = mesh.regions[self.elements]
        # The weights of each probe's four nodes, then its local coordinates.
        self.places = np.array([[*probe.weights, *probe.local] for probe in self.probes]).reshape(-1, 6)
        x = (self.places[:, :4] * mesh.points[mesh.cells[self.elements], 0]).sum(axis=1)
        fringe = case.ground.capillary_rise * in_ground(case, self.regions)
        self._tables = np.column_stack([table_rises(case, x), fringe])
        starts = np.array([probe.start for probe in self.probes]).reshape(-1, 2)
        self._starts = starts * [1, -1] if starts.any() else None

    def read(self, model: Model, solution: Floats, spare: int = 0) -> Floats:
        """(probes, 4 + spare) UX, SETTLEMENT, EXCESS and PORE, then zeros."""
        found = np.zeros((len(self.names), len(GAUGED) + spare))
        rises = model.flow.toward_edges(solution, self.elements)
        _interpolate(model.skeleton.body, solution, self.elements, self.places, self._tables, rises, found)
        if self._starts is not None:
            found[:, [UX, SETTLEMENT]] -= self._starts
        return found


def quantities(case: Case) -> list[str]:
    """The columns that each monitor has. The fills' models add theirs only if a monitor lies in a fill."""
    materials, in_fill = region_materials(case), any(monitor.depth < 0 for monitor in case.monitors)
    watched = in_ground(case, np.arange(len(materials))) | in_fill
    materials = list(compress(materials, watched))
    fields = (*common_fields(materials), *own_fields(materials))
    pore = ["pore_kPa"] * (not has_plain_water(case))
    return ["settlement_m", "ux_m", "excess_kPa", *(field.column for field in fields), *pore]
