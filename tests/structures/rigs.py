"""Small cases with structures."""

import numpy as np

from tests.theory.grounds import ground, load, stage

AIR = {
    "model": "elastic",
    "E": 1e-3,
    "nu": 0.0,
    "free_draining": True,
}  # it only gives the structures their nodes
FIRM = {"model": "elastic", "E": 1e4, "nu": 0.3, "unit_weight": 18.0, "free_draining": True}
SAND = FIRM | {"model": "mohr_coulomb", "E": 3e4, "c": 0.0, "phi": 30.0}
SMALL, FINITE = "small_strain", "finite_deformation"


def wall(line, **keys):
    return {"type": "wall", "line": line, "EA": 2e6, "EI": 4e4} | keys


def geogrid(line, **keys):
    return {"type": "geogrid", "line": line, "EA": 2000} | keys


def tie(line, **keys):
    return {"type": "tie", "line": line, "EA": 1e4} | keys


def built(structures, stages, soil=FIRM, thickness=4.0, x=(0.0, 8.0), nx=8, dz=1.0, **keys):
    """The first stage installs them all, unless a stage says what it installs."""
    if not any("install" in each for each in stages):
        stages = [stages[0] | {"install": list(structures)}, *stages[1:]]
    keys = {"mesh": {"x": list(x), "nx": [nx], "dz": dz}, "site": {"water_table": 100.0}} | keys
    return ground(stages, soil, thickness=thickness, structures=structures, **keys)


def weightless(structures, stages, soil=AIR, kinematics=SMALL, **keys):
    return built(structures, stages, soil, gravity=False, kinematics=kinematics, site={}, **keys)


def cantilever(force=10.0, dz=1.0, kinematics=SMALL, **keys):
    """5 m tall, and clamped in the base. A jack pulls at its head from so far off that it stays level."""
    structures = {"wall": wall([[0, -5], [0, 0]], **keys), "jack": tie([[0, 0], [5000, 0]], prestress=force)}
    mesh = {"x": [-5000.0, 0.0, 5000.0], "nx": [1, 1], "dz": dz}
    stages = [stage("pull", 1)]
    return weightless(structures, stages, AIR, kinematics, thickness=5.0, mesh=mesh, watch=0.0)


def beam_on_half_plane(refine=1):
    """Half of it, under half of 100 kN."""
    slab = {"slab": wall([[0, 0], [30, 0]], friction=0)}
    mesh = {"x": [0.0, 30.0, 120.0], "nx": [28, 8], "growth": [1.12, 1.25], "dz": 12.0, "surface_dz": 0.2, "refine": refine}  # fmt: skip
    return weightless(
        slab, [stage("load", 1, steps=1, loads=load(5e4, x=(0, 0.001)))], FIRM, thickness=100.0, mesh=mesh
    )


def membrane(nx=16, **keys):
    """2 m between fixed ends, under 20 kPa across it."""
    pressed = stage("press", 1, pressures=[{"name": "q", "side": "top", "pressure": 20.0}])
    held = {"left": {"fix": "xy"}, "right": {"fix": "xy"}}
    structures = {"grid": geogrid([[0, 0], [2, 0]], **keys)}
    return weightless(structures, [pressed], AIR, FINITE, x=(0, 2), nx=nx, dz=4.0, boundaries=held, watch=1.0)


def pull_out(friction=0.6, nx=12, pull=0.08, **keys):
    """4 m of geogrid under 2 m of sand, which is drawn out through the side of a box."""
    structures = {"grid": geogrid([[0, -2], [4, -2]], **{"EA": 2e4, "friction": friction} | keys)}
    move = {"name": "pull", "side": "left", "depth": [1.99, 2.01], "ux": -pull}
    return built(structures, [stage("pull", 1, displacements=[move])], SAND, x=(0, 6), nx=nx, dz=0.5)


def along(results, name, column, snapshot=-1):
    return results.snapshots[snapshot].structures[name][column]


def shape_of(results, name):
    """x + iy of a structure's nodes at the end."""
    rows = results.snapshots[-1].structures[name]
    points = rows["x_m"] + rows["ux_m"] + 1j * (rows["y_m"] - rows["settlement_m"])
    return np.append(points[::2], points[-1])
