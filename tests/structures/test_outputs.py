"""Structures in figures, the report, ParaView and sweeps."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import geoasia_py as gp
from geoasia_py import study
from tests.report.test_export import read_with_vtk
from tests.structures.rigs import SAND, along, built, geogrid, tie, wall
from tests.theory.grounds import final, load, stage

NAME = "矢板 <$b$>"


def works():
    structures = {NAME: wall([[4, 0], [4, -3]], friction=0.3), "grid": geogrid([[0, -1], [3, -1]]), "rod": tie([[4, 0], [7, -1]])}  # fmt: skip
    stages = [
        stage("load", 1, steps=4, loads=load(40.0, x=(0, 4))),
        stage("out", 1, steps=1, remove=["grid"]),
    ]
    return built(structures, stages, SAND | {"c": 10.0})


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return gp.run(works(), tmp_path_factory.mktemp("works"))


def test_a_wall_is_drawn_against_its_level_and_a_geogrid_against_x(results):
    upright, level = Figure().subplots(2)
    moment, levels = gp.plot.structure(results, NAME, ax=upright).lines[0].get_data()
    assert np.array_equal([moment, levels], [along(results, NAME, each) for each in ("moment", "y")])
    x, force = gp.plot.structure(results, "grid", time=["load", "out"], ax=level).lines[0].get_data()
    assert (x.max(), force.max()) == pytest.approx((3, results.history["grid.force_kN_m"][4]))
    with pytest.raises(gp.InputError, match="no structure 'grid'"):
        gp.plot.structure(results, "grid", ax=level)
    with pytest.raises(gp.InputError, match="no field 'moment'"):
        gp.plot.structure(results, "rod", "moment", ax=level)


@pytest.mark.slow
def test_the_report(results):
    page = gp.write_report(results).read_text(encoding="utf-8")
    assert "Along the wall ‘矢板 &lt;$b$&gt;’" in page
    assert "Along the geogrid ‘grid’" in page
    assert f"{results.history['rod.force_kN_m'].max():.4g}" in page


def test_paraview_has_a_line_for_each_segment(results, tmp_path):
    to_numpy = pytest.importorskip("vtkmodules.util.numpy_support").vtk_to_numpy
    grids = read_with_vtk(gp.export(results, tmp_path / "a.vtkhdf"))
    for snapshot, (_, grid) in zip(results.snapshots[::-1], grids, strict=True):
        cells = [grid.GetCell(index).GetClassName() for index in range(grid.GetNumberOfCells())]
        forces = np.concatenate([[], *(rows["force"] for rows in snapshot.structures.values())])
        assert cells.count("vtkLine") == forces.size // 2
        found = to_numpy(grid.GetPointData().GetArray("force_kN_m"))
        assert np.array_equal(found[np.isfinite(found)], forces)


def test_a_sweep_lists_the_forces(results, tmp_path):
    table = study.sweep(works(), tmp_path, vary={"structures.grid.EA": [2000, "rigid"]}, jobs=1).table
    assert table["grid.peak_force_kN_m"][0] == pytest.approx(results.history["grid.force_kN_m"].max())
    assert table["grid.peak_force_kN_m"][1] > 2 * table["grid.peak_force_kN_m"][0]
    assert table[f"{NAME}.moment_kNm_m"][0] == pytest.approx(final(results, f"{NAME}.moment_kNm_m"))
