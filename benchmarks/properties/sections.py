"""Random sections with slopes, thin layers and layers that thin out: each is meshed, stands still, and bears its works."""

import time
from itertools import pairwise
from typing import Any

import numpy as np

import geoasia_py as gp
from geoasia_py.analysis.ground.meshing import build_mesh
from geoasia_py.arrays import Floats
from geoasia_py.case.followed import followed_paths
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.paths import distances_to, nodes_along
from geoasia_py.mesh.shapes import gauss_volumes, vertical_lengths

WIDTH = 60.0  # m
MOST_MOVEMENT = 0.001  # m in 100 years without a load
MOST_MESHING = 1.0  # s
MOST_MISS = 0.05  # of dz: the mean error in a layer's thickness, and that of a path's chain of nodes

_CLAY = {"Cc": 0.6, "Cs": 0.06, "phi": 32, "unit_weight": 16, "k": "1e-9 m/s"}
MATERIALS: dict[str, dict[str, Any]] = {
    "clay": {"model": "modified_cam_clay", **_CLAY},
    "structured": {"model": "sys_cam_clay", **_CLAY, "m": 2.0, "a": 0.5, "cs": 0.3, "br": 0.001, "mb": 1.0},
    "silt": {"model": "mohr_coulomb", "E": 8e3, "c": 5, "phi": 30, "unit_weight": 18, "k": "1e-8 m/s"},
    "sand": {"model": "mohr_coulomb", "E": 3e4, "c": 1, "phi": 36, "unit_weight": 19, "k": "1e-5 m/s"},
    "gravel": {
        "model": "mohr_coulomb",
        "E": 5e4,
        "c": 3,
        "phi": 38,
        "unit_weight": 20,
        "free_draining": True,
    },
    "stiff": {"model": "elastic", "E": 4e4, "nu": 0.3, "unit_weight": 18, "k": "1e-9 m/s"},
}
_SOILS = list(MATERIALS)


def _state(rng: np.random.Generator, material: str) -> dict[str, Any]:
    if "Cc" not in MATERIALS[material]:
        return {}
    structure = {"structure": round(rng.uniform(1.5, 4), 1)} if material == "structured" else {}
    return {"e0": [1.8, 1.6], "pop": round(rng.uniform(10, 60))} | structure


def _line(rng: np.random.Generator, level: float, relief: float, steepest: float) -> Floats:
    """A few corners, or a survey of many with a few centimetres of scatter."""
    x = np.sort(np.append(rng.uniform(0, WIDTH, rng.integers(0, 6)), [0, WIDTH]))
    rises = rng.normal(0, relief, x.size - 1).clip(-steepest * np.diff(x), steepest * np.diff(x))
    levels = np.append(0, np.cumsum(rises))
    if rng.random() < 0.1:
        surveyed = np.linspace(0, WIDTH, 41)
        x, levels = surveyed, np.interp(surveyed, x, levels) + rng.normal(0, 0.02, surveyed.size)
    return np.column_stack([x, level + levels - levels.mean()]).round(3)


def _ground(rng: np.random.Generator) -> dict[str, Any]:
    surface = _line(rng, rng.choice([0.0, 12.0]), rng.choice([0.0, 1.0, 2.5]), 1 / 3)
    above, layers, count = surface, [], int(rng.integers(2, 6))
    for index in range(count):
        kind, material = rng.choice(["thin", "wedge", "wedge", "thick"]), str(rng.choice(_SOILS))
        layer: dict[str, Any] = {"name": f"Layer {index}", "material": material, **_state(rng, material)}
        x = np.union1d(above[:, 0], np.linspace(0, WIDTH, 61))
        top = np.interp(x, *above.T)
        if index == count - 1:
            layer["bottom"] = _line(rng, top.min() - 8, 1.0, 0.5).tolist()
        elif kind == "thin":
            layer["thickness"] = round(10 ** rng.uniform(-2, -0.5), 3)
            above = above - [0, layer["thickness"]]
        else:
            bottom = _line(rng, 0.0, 2.0, 1.5)
            gaps = np.interp(x, *bottom.T) - top
            bottom[:, 1] -= (
                max(np.quantile(gaps, rng.uniform(0.2, 0.9)), gaps.min() + 0.1)
                if kind == "wedge"
                else gaps.max() + 1
            )
            layer["bottom"] = bottom.round(3).tolist()
            above = np.column_stack([x, np.minimum(top, np.interp(x, *bottom.T))])
        layers.append(layer)
    ground: dict[str, Any] = {"surface": surface.tolist(), "layers": layers}
    if rng.random() < 0.3:  # a subdued copy of the surface
        water = 0.5 * (surface[:, 1] + surface[:, 1].min()) - rng.choice([0.0, 0.7])
        return ground | {"phreatic_line": np.column_stack([surface[:, 0], water]).tolist()}
    return ground | {"water_table": round(rng.uniform(-1.5, 2.5) - surface[:, 1].min(), 2) or 0.01}


def _works(rng: np.random.Generator, surface: Floats) -> dict[str, Any]:
    centre, kind = round(rng.uniform(20, 40), 2), rng.choice(["fill", "fill", "load", "pit"])
    level, stage = float(np.interp(centre, *surface.T)), dict[str, Any](name="works", duration="200 day")
    case: dict[str, Any] = {"monitors": [{"name": "deep", "x": centre, "depth": 4.0}]}
    if kind == "fill":
        height = round(level + rng.uniform(1, 2.5), 2)
        fill = {"material": "gravel", "height": height, "crest_width": 8, "centre": centre, "slope": 2}
        case["fills"], stage["fill"] = (
            {"bank": fill | ({"base": height - 8} if height <= 0 else {})},
            {"name": "bank"},
        )
        case["monitors"].append({"name": "in_fill", "x": centre, "depth": -0.5})
    elif kind == "load":
        x = [centre + each for each in (-8, -4, 4, 8)]
        stage["loads"] = [{"name": "bank", "x": x, "pressure": [0, 35, 35, 0]}]
    else:
        stage["excavate"] = [
            {"x": [centre - 3, centre + 3], "level": round(level - rng.uniform(1, 2), 2), "slope": 3}
        ]
    if rng.random() < 0.4:
        corners = np.array(
            [[-5, 0.5], [-rng.uniform(1, 5), -5], [rng.uniform(1, 5), -6], [5, 0.5]]
        ) + np.array([centre, level])
        material, ratio = str(rng.choice(["stiff", "gravel", "silt"])), float(rng.choice([1.0, 0.2]))
        stage["replace"] = [{"polygon": corners.round(2).tolist(), "material": material, "ratio": ratio}]
    stages = [{"name": "rest", "duration": "100 year"}, stage, {"name": "wait", "duration": "10 year"}]
    return case | {"stages": stages}


def random_section(seed: int) -> gp.Case:
    """On the mesh that is chosen by default."""
    rng = np.random.default_rng([27, seed])
    ground = _ground(rng)
    case = {"format": 1, "materials": MATERIALS, "ground": ground, "mesh": {"x": [0, WIDTH]}}
    return gp.Case.from_dict(case | _works(rng, np.array(ground["surface"])), f"section {seed}")


def mesh_fault(case: gp.Case, mesh: Mesh) -> str | None:
    """What is wrong with the mesh of a section, judged from the lines as they are given."""
    assert case.ground.surface and case.mesh.x and case.mesh.dz
    areas, miss = gauss_volumes(mesh.points[mesh.cells], False), MOST_MISS * case.mesh.dz
    if areas.min() <= 0:
        return "an element is inverted"
    x = np.linspace(case.mesh.x[0], case.mesh.x[-1], 4001)
    surface = top = np.interp(x, *np.transpose(case.ground.surface))
    for region, layer in enumerate(case.ground.layers):
        base = (
            top - layer.thickness
            if layer.thickness
            else np.minimum(top, np.interp(x, *np.transpose(layer.bottom)))
        )
        wanted, found = np.trapezoid(top - base, x), areas[mesh.regions == region].sum()
        if abs(found - wanted) > min(0.1 * miss * np.ptp(x), 0.1 * wanted + 0.05):
            return f"'{layer.name}' has an area of {found:.4g} m², not {wanted:.4g}"
        top = base
    along, level = mesh.points[mesh.edges[mesh.exposed]].mean(axis=1).T
    inside = np.minimum(np.interp(along, x, surface) - level, level - np.interp(along, x, top)) > 4 * miss
    if (inside & (x[0] < along) & (along < x[-1])).any():
        return "there is a crack between elements"
    for start, end in (pair for path in followed_paths(case) for pair in pairwise(path)):
        points = np.linspace(start, end, 21)
        in_soil = points[[0 < at < WIDTH and _holds(mesh, at, height) for at, height in points]]
        if len(in_soil) > 1:
            dense = np.linspace(start, end, 2001)
            chain = mesh.points[
                nodes_along(mesh, dense[dense[:, 1] <= np.interp(dense[:, 0], x, surface)][[0, -1]])
            ]
            if (gap := distances_to(chain, in_soil).max()) > miss:
                return f"the edges miss a zone or a pit by {gap:.2g} m"
    return None


def _holds(mesh: Mesh, x: float, level: float) -> bool:
    return 0.3 < mesh.surface_value(mesh.levels, x) - level < vertical_lengths(mesh, x).sum() - 0.3


def section_finishes(seed: int) -> str | None:
    """None, or what broke. Nine cases in ten are solved on a coarse mesh, to save time."""
    case = random_section(seed)
    start = time.process_time()
    mesh = build_mesh(case)
    if (seconds := time.process_time() - start) > MOST_MESHING:
        return f"meshing took {seconds:.1f} s"
    if fault := mesh_fault(case, mesh):
        return fault
    if seed % 10:
        case = case.with_values({"mesh": {"x": [0, WIDTH], "nx": [24], "dz": 1.5}})
        if fault := mesh_fault(case, build_mesh(case)):
            return f"on the coarse mesh, {fault}"
    try:
        results = gp.run(case, threads=1)
    except (gp.RunFailed, gp.InputError) as failure:
        return str(failure)
    if (moved := np.abs(results.snapshot_after("rest").displacement).max()) > MOST_MOVEMENT:
        return f"without a load it moved by {moved:.2g} m"
    return None
