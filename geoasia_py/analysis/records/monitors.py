"""Values at the monitors."""

from typing import Any, NamedTuple

import numpy as np

from geoasia_py.analysis.ground.pits import in_pit
from geoasia_py.analysis.model import Model
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.water import has_plain_water
from geoasia_py.compiled import kernel
from geoasia_py.fem.flow.conductances import edge_pressures
from geoasia_py.fem.flow.fans import Fans
from geoasia_py.fem.layout import Body, Conductance, Drainage
from geoasia_py.fem.numbering import X, Y, displacement_of, pressure_of
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.shapes import extent_at, locate, shape
from geoasia_py.soil.states import COMMON, own_fields


class Probe(NamedTuple):
    """A material point."""

    name: str
    number: int  # of its element
    local: Floats
    weights: Floats


def place_probes(case: Case, mesh: Mesh) -> list[Probe]:
    """The monitors in the original mesh. One on a pit's floor or wall takes the element that stays."""
    dug = np.zeros(len(mesh.cells), dtype=bool)
    for pit in (pit for stage in case.stages for pit in stage.excavate):
        dug |= in_pit(mesh, pit)
    order = np.argsort(dug, kind="stable")
    probes, corners = [], mesh.points[mesh.cells[order]]
    for monitor in case.monitors:
        found = locate(
            corners, np.array([monitor.x, mesh.surface_value(mesh.points[:, 1], monitor.x) - monitor.depth])
        )
        if found is None:
            problem = f"x = {monitor.x:g}, depth = {monitor.depth:g} is outside the mesh"
            raise refusal(
                case, f"monitors.{monitor.name}", f"{problem}. Keep to {extent_at(mesh, monitor.x)}"
            )
        probes.append(Probe(monitor.name, int(order[found[0]]), found[1], shape(found[1])))
    return probes


def element_of(mesh: Mesh, probe: Probe) -> int | None:
    """The probe's element, unless it has been dug out."""
    element = int(mesh.numbers.searchsorted(probe.number))
    return element if element < len(mesh.numbers) and mesh.numbers[element] == probe.number else None


def motion(mesh: Mesh, probe: Probe, element: int, unknowns: Floats) -> Floats:
    """The displacement at a probe, or its rate."""
    return probe.weights @ unknowns[: mesh.points.size].reshape(-1, 2)[mesh.cells[element]]


UX, SETTLEMENT, EXCESS, PORE = range(4)
GAUGED = ("ux_m", "settlement_m", "excess_kPa", "pore_kPa")


@kernel
def _interpolate(
    parts: tuple[tuple[Any, ...], ...],
    solution: Floats,
    elements: Indices,
    places: Floats,
    capillary_rise: float,
    out: Floats,
) -> None:
    """Put the values in `out`, which holds zeros. The head is linear from the centre to the edges' middles."""
    body = Body(*parts[0])
    edge_pressures(
        body, Drainage(*parts[1]), Fans(*parts[2]), solution, Conductance(*parts[3]), elements, out
    )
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
        pore += abs(xi) * out[index, 1 if xi > 0 else 3] + abs(eta) * out[index, 2 if eta > 0 else 0]
        hydrostatic = body.water_weight * max(body.water_level - level, -capillary_rise * body.wet[e])
        excess = pore - hydrostatic if body.wet[e] else solution[body.points.size + e]
        out[index, UX], out[index, SETTLEMENT] = ux, 0.0 - uy
        out[index, EXCESS], out[index, PORE] = excess, excess + hydrostatic


class Gauges:
    """The probes that a mesh still has."""

    def __init__(self, mesh: Mesh, probes: list[Probe]) -> None:
        self.mesh, self.probes = mesh, [probe for probe in probes if element_of(mesh, probe) is not None]
        self.names = [probe.name for probe in self.probes]
        self.elements = np.array([element_of(mesh, probe) for probe in self.probes], dtype=np.int64)
        self.regions = mesh.regions[self.elements]
        # The weights of each probe's four nodes, then its local coordinates.
        self.places = np.array([[*probe.weights, *probe.local] for probe in self.probes]).reshape(-1, 6)

    def read(self, model: Model, solution: Floats, spare: int = 0) -> Floats:
        """(probes, 4 + spare) UX, SETTLEMENT, EXCESS and PORE, then zeros."""
        flow, found = model.flow, np.zeros((len(self.names), len(GAUGED) + spare))
        # Numba takes plain tuples in half the time of named ones, and that is most of this call.
        parts = tuple(model.skeleton.body), tuple(flow.drainage), tuple(flow.fans), tuple(flow.conductance)
        _interpolate(
            parts, solution, self.elements, self.places, float(model.case.ground.capillary_rise), found
        )
        return found


def quantities(case: Case) -> list[str]:
    """The columns that each monitor has. A monitor lies in the original ground, so the fills' models add none."""
    fields = (*COMMON, *own_fields(case.materials[layer.material] for layer in case.ground.layers))
    pore = ["pore_kPa"] * (not has_plain_water(case))
    return ["settlement_m", "ux_m", "excess_kPa", *(field.column for field in fields), *pore]
