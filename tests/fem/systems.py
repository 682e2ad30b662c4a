"""Small systems of equations on meshes that no case file describes."""

import numpy as np
from scipy.sparse import csr_array

from geoasia_py.fem.contribution import Step
from geoasia_py.fem.flow.ponds import Ponds
from geoasia_py.fem.flow.pore_water import Flow
from geoasia_py.fem.layout import CLOSED, NEIGHBOUR, Body, Drainage
from geoasia_py.fem.numbering import Numbering
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.system import System
from geoasia_py.fem.tally import Tally
from geoasia_py.mesh.cells import joined
from geoasia_py.mesh.lines import level_line
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.rows import Rows
from geoasia_py.mesh.section import Section, cells_of
from geoasia_py.mesh.shapes import gauss_volumes
from geoasia_py.soil.compiling import laws_of
from geoasia_py.soil.specimen_state import row_of


def unit_square():
    return np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]), np.array([[0, 1, 2, 3]])


def distorted(columns, rows, seed=0, amount=0.3):
    """Unit squares from x = 1 and below y = 0, with their inner nodes moved at random."""
    x = 1.0 + np.arange(columns + 1)
    mesh = joined(x, cells_of(Section([level_line(0.0), level_line(-rows)]), x, [Rows(1.0)], 1.0))
    shift = np.random.default_rng(seed).uniform(-amount, amount, mesh.points.shape)
    shift[mesh.edges[mesh.exposed]] = 0
    return mesh.points + shift, mesh.cells


def topology(points, cells):
    numbers = np.arange(len(cells))
    return Mesh(points, points[:, 1], cells, 0 * cells, 0 * numbers, numbers, ("top",))


def on_boundary(points, cells):
    mesh = topology(points, cells)
    return np.isin(np.arange(len(points)), mesh.edges[mesh.exposed])


def system_of(
    points,
    cells,
    soil,
    *,
    axisymmetric=False,
    finite=True,
    water=0.0,
    outside=CLOSED,
    ponded=False,
    method="auto",
    threads=1,
    added=(),
):
    count, twins = len(cells), topology(points, cells).twins
    body = Body(
        points=np.ascontiguousarray(points),
        cells=np.ascontiguousarray(cells),
        materials=np.zeros(count, dtype=np.int64),
        laws=laws_of([soil]).table,
        constants=laws_of([soil]).constants,
        weights=np.zeros((count, 4)),
        wet=np.ones(count, dtype=bool),
        axisymmetric=axisymmetric,
        finite=finite,
        water_weight=water,
        water_level=0.0,
    )
    drainage = Drainage(
        kinds=np.where(twins < 0, outside, NEIGHBOUR),
        twins=twins,
        permeability=np.tile([2e-3, 1e-3], (count, 1)),
        exponential=np.zeros(count),
        power=np.zeros(count),
        birth_volume=gauss_volumes(points[cells], axisymmetric).sum(axis=1),
        drains=np.zeros(count),
        drain_pressure=np.zeros(count),
        outside=np.zeros((count, 4, 2)),
        ponds=np.flatnonzero((twins < 0) & ponded),
    )
    return Soil(body, drainage, method, threads, added)


class Soil(System):
    """Skeleton, flow and ponds, with their parts at hand. The conductances stay until `conduct` is called."""

    def __init__(self, body, drainage, method, threads, added):
        self.skeleton = Skeleton(body, Tally(), threads)
        self.flow, self.ponds = Flow(self.skeleton, drainage), Ponds(self.skeleton, drainage.ponds)
        self.body, self.drainage, self.trial = body, drainage, self.skeleton.trial
        self.flow.water_volume, self.flow.same_shape = drainage.birth_volume, np.inf
        numbering = Numbering(body.points, body.cells, {each.name: each.own for each in added})
        parts = [self.skeleton, self.flow, self.ponds, *added]
        super().__init__(numbering, parts, self.skeleton.tally, method, threads)

    def conduct(self, solution):
        self.flow.conduct(solution, self.trial.volume)


def uniform_states(system, soil, state):
    return np.tile(row_of(soil, state), (len(system.body.cells), 4, 1))


def unknowns(system, displacement=0.0, pressure=0.0):
    body = system.body
    found = np.zeros(system.numbering.size)
    found[system.numbering.displacements] = (displacement + 0 * body.points).ravel()
    found[system.numbering.pressures] = pressure
    return found


def residual(system, old, states, solution, dt=0.0, held=False):
    """With the conductances as they stand. The soil is given no time."""
    system.skeleton.old_states = states
    system.begin(Step(0.0, 0.0, dt, old, np.zeros(old.size, dtype=bool) | held, old), afresh=False)
    return system.residual(solution)


def matrix(system):
    return csr_array((system.matrix.values, system.matrix.columns, system.matrix.row_starts))
