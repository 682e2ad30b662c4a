"""Properties of the multi-point flux on random meshes."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from geoasia_py import Elastic
from geoasia_py.fem.layout import CLOSED, HYDROSTATIC
from tests.fem.systems import distorted, system_of, unknowns

SOIL = Elastic(E=1000.0, nu=0.3)


def flowing(seed, outside, amount=0.3, triangles=False):
    points, cells = distorted(5, 4, seed, amount)
    if triangles:
        cells = np.vstack([cells[::2], cells[1::2][:, [0, 1, 2, 2]], cells[1::2][:, [0, 2, 3, 0]]])
    system = system_of(points, cells, SOIL, outside=outside, finite=False)
    distinct = cells != np.roll(cells, -1, axis=1)
    centres = (points[cells] * distinct[..., None]).sum(axis=1) / distinct.sum(axis=1)[:, None]
    return system, centres, (points[cells] + points[np.roll(cells, -1, axis=1)]) / 2


def outflow(system, pressure):
    return system.flow.find_outflow(unknowns(system, pressure=pressure), system.drainage.birth_volume)


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_linear_field_is_passed_exactly(seed, triangles):
    system, centres, middles = flowing(seed, HYDROSTATIC, 0.2, triangles)
    slope = np.random.default_rng(seed).normal(size=2)
    system.drainage.outside[..., 0] = middles @ slope
    assert np.abs(outflow(system, centres @ slope)).max() < 1e-12 * system.flow.conductance.total.max()
    rises = system.flow.toward_edges(unknowns(system, pressure=centres @ slope), np.arange(len(centres)))
    real = system.body.cells != np.roll(system.body.cells, -1, axis=1)
    assert rises[real] == pytest.approx(((middles - centres[:, None]) @ slope)[real], abs=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_water_is_conserved_and_flows_downhill_whatever_the_contrast(seed):
    system, centres, _ = flowing(seed, CLOSED, 0.42)
    random = np.random.default_rng(seed)
    system.drainage.permeability[:] = 10 ** random.uniform(-6, 0, (len(centres), 1)) * [
        10 ** random.uniform(0, 2),
        1,
    ]
    flows = outflow(system, random.normal(size=len(centres)))
    assert abs(flows.sum()) < 1e-12 * np.abs(flows).max()
    fans = system.flow.fans
    matrix = (
        np.diag(system.flow.conductance.total)
        - csr_array((system.flow.conductance.between, fans.others, fans.row_starts)).toarray()
    )
    assert np.linalg.eigvalsh(matrix + matrix.T).min() > -1e-12 * matrix.max()
