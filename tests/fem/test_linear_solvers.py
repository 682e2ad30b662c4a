"""The linear solvers agree, on any mesh and with any number of threads."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

from geoasia_py import run
from geoasia_py.fem.dissection import dissect
from geoasia_py.fem.layout import ZERO_PRESSURE
from tests.fem.systems import (
    distorted,
    matrix,
    on_boundary,
    residual,
    system_of,
    uniform_states,
    unit_square,
    unknowns,
)
from tests.soil.points import soil_and_state
from tests.theory.grounds import CLAY, ground, load, stage


def shuffled():
    (points, cells), random = distorted(11, 9), np.random.default_rng(1)
    order = random.permutation(len(points))
    return points[order], random.permutation(np.argsort(order)[cells])


def holed():
    """Some nodes belong to no element, as after an excavation."""
    points, cells = distorted(12, 8)
    return points, cells[np.linalg.norm(points[cells].mean(axis=1) - [6, -2], axis=1) > 2.5]


def split_in_two():
    points, cells = distorted(13, 6)
    return points, cells[np.abs(points[cells, 0].mean(axis=1) - 7.5) > 1.4]


def unstructured():
    """Delaunay triangles, each cut into three quadrilaterals."""
    corners = distorted(5, 4, seed=2)[0]
    triangles = corners[Delaunay(corners).simplices]
    ahead, behind = ((triangles + np.roll(triangles, shift, axis=1)) / 2 for shift in (-1, 1))
    centres = np.broadcast_to(triangles.mean(axis=1, keepdims=True), triangles.shape)
    quads = np.stack([triangles, ahead, centres, behind], axis=2)
    points, cells = np.unique(quads.reshape(-1, 2), axis=0, return_inverse=True)
    return points, cells.reshape(-1, 4)


MESHES = [unit_square, shuffled, holed, split_in_two, unstructured, lambda: distorted(1, 60)]


def factorised(mesh, dt, **options):
    (points, cells), (soil, state) = mesh, soil_and_state("mixed clay")
    system = system_of(points, cells, soil, outside=ZERO_PRESSURE, **options)
    solution = unknowns(system, points * [0, -0.002])
    base = on_boundary(points, cells) & (points[:, 1] < points[:, 1].min() + 1e-9)
    unused = ~np.isin(np.arange(len(points)), cells)
    held = unknowns(system, (base | unused)[:, None]) > 0
    residual(system, unknowns(system), uniform_states(system, soil, state), solution, dt, held)
    system.factorise(solution)
    return system


@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize("dt", [0.0, 1e-6, 100.0])
@pytest.mark.parametrize(("method", "threads"), [("band", 1), ("superlu", 1), ("frontal", 1), ("frontal", 2)])
def test_each_solver_recovers_a_known_solution(mesh, dt, method, threads):
    system = factorised(mesh(), dt, method=method, threads=threads)
    size = np.where(unknowns(system, 1.0) > 0, 1e-3, 10.0)
    known = size * np.random.default_rng(3).normal(size=size.size)
    assert np.abs((system.solve(matrix(system) @ known) - known) / size).max() < 1e-5
    if dt == 100.0:
        assert "pivoted_fallbacks" not in system.tally.counts


@pytest.mark.parametrize("mesh", MESHES)
def test_dissection_eliminates_each_unknown_once_and_places_each_entry_once(mesh):
    pattern = factorised(mesh(), 1.0).matrix
    fronts = dissect(pattern)
    pivots = [
        fronts.unknowns[start : start + count]
        for start, count in zip(fronts.starts, fronts.pivots, strict=False)
    ]
    assert np.array_equal(np.sort(np.concatenate(pivots)), np.arange(pattern.diagonal.size))
    assert np.array_equal(np.sort(fronts.sources), np.arange(pattern.columns.size))


def strip(method):
    return ground(
        [stage("load", 30, steps=6, loads=load(30.0, x=(0, 3))), stage("wait", 300, steps=4)],
        soil=CLAY,
        state={"ocr": 2.0, "structure": 4.0, "K0": 0.6},
        site={"surcharge": 20.0},
        mesh={"x": [0.0, 12.0], "nx": [12], "dz": 0.5},
        solver={"linear_solver": method},
    )


def test_a_run_is_the_same_with_each_solver():
    first, *others = (run(strip(method)) for method in ("frontal", "band", "superlu"))
    for other in others:
        assert other.summary["solver"]["linear_solver"] != "frontal"
        # Rounding can change where Newton stops, by far less than its tolerance.
        assert other.snapshots[-1].displacement == pytest.approx(first.snapshots[-1].displacement, abs=1e-6)


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_change_no_bit(threads):
    alone, shared = (run(strip("frontal"), threads=count).snapshots[-1] for count in (1, threads))
    assert np.array_equal(alone.displacement, shared.displacement)
    assert np.array_equal(alone.excess, shared.excess)
