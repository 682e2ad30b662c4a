"""Geogrids, walls and ties against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

from geoasia_py import RunFailed, run, safety_factor
from tests.structures import rigs
from tests.structures.rigs import FINITE, FIRM, SMALL, along, built, geogrid, shape_of, tie, wall, weightless
from tests.theory.grounds import ELASTIC, MODULUS, after, final, load, read, stage
from tests.theory.measuring import within

EI = 4e4


def test_cantilever():
    results = run(rigs.cantilever())
    within("cantilever, tip", final(results, "top.ux_m"), 10 * 5**3 / (3 * EI), 0.02)
    within("cantilever, moment", final(results, "wall.moment_kNm_m"), 50.0, 0.02)
    # Its line runs upward and it is pulled to the right, so the tension is on its left.
    within("moments", along(results, "wall", "moment"), 10 * along(results, "wall", "y"), 0.02, 50.0)
    within("shear", along(results, "wall", "shear_force"), 10.0, 0.02)


@pytest.mark.parametrize("EA", [1e9, "rigid"])
def test_cantilever_at_large_rotation(EA):
    """The elastica, EI θ″ = −P cos θ, for PL²/EI = 2: the tip turns by 45°."""
    from scipy.integrate import solve_ivp

    def tip(curvature):
        def slopes(_, y):
            return y[1], -2 * np.cos(y[0]), np.sin(y[0]), np.cos(y[0])

        return solve_ivp(slopes, (0, 1), (0, curvature, 0, 0), rtol=1e-9).y[:, -1]

    _, _, across, up = 5 * tip(brentq(lambda curvature: tip(curvature)[1], 0.1, 2))
    results = run(rigs.cantilever(2 * EI / 25, 0.5, FINITE, EA=EA))
    moved = final(results, "top.ux_m"), final(results)
    within("elastica", moved, (across, 5 - up), 0.02)


@pytest.mark.parametrize("stiffness", [EI, "rigid"])
def test_a_cantilever_collapses_at_its_moment_capacity(stiffness):
    """Its head is pushed to and fro. The force is Mp/L, and the hinge stays turned."""
    moves = [{"name": "push", "x": [-0.01, 0.01], "ux": ux} for ux in (0.05, -0.004)]
    stages = [stage(name, 1, displacements=[move]) for name, move in zip("ab", moves, strict=True)]
    post = {"wall": wall([[0, -5], [0, 0]], EI=stiffness, moment_capacity=40)}
    results = run(weightless(post, stages, thickness=5.0, x=(-2, 2), nx=2))
    within("collapse", after(results, "a", "push.fx_kN"), 40 / 5, 0.02)
    unloaded = -8.0 if stiffness == "rigid" else 8 - 0.004 * 3 * EI / 5**3
    within("unloading", final(results, "push.fx_kN"), unloaded, 0.02)
    assert results.history["wall.moment_kNm_m"].max() <= 40 * (1 + 1e-12)
    assert any("'wall' has reached its moment_capacity" in each for each in results.summary["warnings"])


def test_beam_on_a_half_plane():
    """Biot (1937), smooth."""
    length = (2 * EI * (1 - 0.3**2) / 1e4) ** (1 / 3)
    moment = final(run(rigs.beam_on_half_plane()), "slab.moment_kNm_m")
    within("beam on a half-plane", moment, 2 * 100 * length / (3 * np.sqrt(3)), 0.02)


@pytest.mark.parametrize("strength", [None, 40.0])
def test_membrane(strength):
    """An arc of half-angle θ: T = qL/(2 sin θ), and T = EA (θ/sin θ − 1) until it yields."""
    angle = brentq(lambda t: min(2000 * (t / np.sin(t) - 1), strength or np.inf) - 20 / np.sin(t), 0.01, 1.5)
    results = run(rigs.membrane(strength=strength))
    within("membrane, force", final(results, "grid.force_kN_m"), 20 / np.sin(angle), 0.02)
    within("membrane, sag", final(results), np.tan(angle / 2), 0.02)
    assert any("reached its strength" in each for each in results.summary["warnings"]) == bool(strength)


@pytest.mark.parametrize("friction", [0.3, 0.6])
def test_a_geogrid_pulls_out_at_the_force_of_its_friction(friction):
    results = run(rigs.pull_out(friction))
    by_hand = 2 * 4 * friction * 2 * 18 * np.tan(np.radians(30))
    within("pull-out", final(results, "grid.force_kN_m"), by_hand, 0.05)
    assert any("'grid' pulls out" in each for each in results.summary["warnings"])


def test_a_geogrid_that_holds_gets_no_warning():
    assert not run(rigs.pull_out(pull=0.003)).summary["warnings"]


@pytest.mark.parametrize("friction", [None, 0.5])
def test_a_rigid_footing_tilts_under_an_eccentric_load(friction):
    """The soil's reactions are what is left of each node's force once the footing's own forces are taken off."""
    footing = {"footing": wall([[2, 0], [5, 0]], EA="rigid", EI="rigid", friction=friction)}
    stages = [stage("load", 1, loads=load(100.0, x=(4, 5)))]
    results = run(built(footing, stages, FIRM | {"E": 1e3}, nx=16, dz=0.5, solver={"tolerance": 1e-7}))
    points = shape_of(results, "footing")
    chord = points[-1] - points[0]
    assert np.angle(chord) < -0.03
    within("rigid, length", np.abs(np.diff(points)), 0.5, 1e-8)
    within("rigid, straightness", ((points - points[0]) / chord).imag, 0.0, 1e-8, 1.0)
    inner = (along(results, "footing", "force") - 1j * along(results, "footing", "shear_force"))[::2]
    loads = -100j * np.array([0, 0, 0, 0, 0.25, 0.5, 0.25])
    reactions = -np.diff(inner * chord / abs(chord), prepend=0, append=0) - loads
    moments = [(points.conj() * forces).imag.sum() for forces in (reactions, loads)]
    within("rigid, moment of the reactions", moments[0], -moments[1], 1e-6)
    assert reactions.imag[-1] > 3 * abs(reactions.imag[0])
    balance = results.summary["force_balance"]
    within("rigid, reaction", balance["reaction_kN"] - balance["weight_kN"], 100.0, 1e-6)


@pytest.mark.parametrize("analysis", ["plane_strain", "axisymmetric"])
def test_a_rigid_platen_spreads_its_load_and_its_weight(analysis):
    """Its ends are held too, so its constraints repeat each other."""
    platen = {"platen": wall([[0, 0], [8, 0]], EA="rigid", EI="rigid", weight=5.0)}
    stages = [stage("load", 1, loads=load(80.0, x=(0, 2)))]
    results = run(weightless(platen, stages, ELASTIC | {"free_draining": True}, analysis=analysis))
    mean = 80 / (16 if analysis == "axisymmetric" else 4) + 5
    within("platen", along(results, "platen", "settlement"), mean * 4 / MODULUS, 1e-6)
    assert results.summary["force_balance"]["largest_relative_error"] < 1e-6


def test_a_geogrid_is_slack_in_compression_and_a_tie_is_not():
    structures = {"grid": geogrid([[0, 0], [8, 0]]), "tie": tie([[0, 0], [8, 0]], strength=30.0)}
    moves = {"in": -0.01, "back": 0.01, "out": 0.04, "eased": -0.01}
    stages = [
        stage(name, 1, displacements=[{"name": "end", "side": "right", "ux": ux}])
        for name, ux in moves.items()
    ]
    results = run(weightless(structures, stages, boundaries={"right": {}, "bottom": {"fix": "y"}}))
    by_hand = [-12.5, 0.0, 10 + 30, 7.5 + 17.5]
    within("grid and tie", [after(results, name, "end.fx_kN") for name in moves], by_hand, 1e-3, 40.0)


def test_hoop_force_in_a_cylinder():
    """A pressure draws a ring wall outward: N = pR, and u = pR²/EA."""
    ring = {"ring": wall([[4, -4], [4, 0]], EA=1e5, EI=1.0)}
    pressed = stage("press", 1, pressures=[{"name": "p", "side": "right", "pressure": -50.0}])
    sides = {"right": {}, "bottom": {"fix": "y"}}
    results = run(weightless(ring, [pressed], x=(0, 4), nx=2, boundaries=sides, analysis="axisymmetric"))
    within("hoop force", final(results, "ring.hoop_force_kN_m"), 200.0, 1e-3)
    within("hoop stretch", along(results, "ring", "ux"), 50 * 16 / 1e5, 1e-3)
    assert final(results, "ring.force_kN_m") == final(results, "ring.hoop_force_kN_m")


def test_a_clamped_circular_plate():
    """With ν = 0: w = qa⁴/64D, and the moment is qa²/16 at the centre and qa²/8 at the rim."""
    plate, stages = {"plate": wall([[0, 0], [4, 0]])}, [stage("load", 1, steps=1, loads=load(20.0))]
    results = run(weightless(plate, stages, x=(0, 4), nx=64, dz=4.0, boundaries={"right": {"fix": "xy"}}, analysis="axisymmetric"))  # fmt: skip
    within("plate, deflection", final(results), 20 * 4**4 / (64 * EI), 0.02)
    within("plate, moments", along(results, "plate", "moment")[[0, -1]], (20.0, -40.0), 0.02)
    within("plate, hoop moment", along(results, "plate", "hoop_moment")[0], 20.0, 0.02)


def test_a_circular_membrane():
    """Hencky, for ν = 0: the sag goes as a (qa/EA)^⅓, and the force at the centre as (EA q²a²)^⅓."""
    disc, stages = {"disc": geogrid([[0, 0], [1, 0]])}, [stage("load", 1, loads=load(0.5))]
    keys = {
        "x": (0, 1),
        "nx": 16,
        "dz": 4.0,
        "boundaries": {"right": {"fix": "xy"}},
        "analysis": "axisymmetric",
    }
    results = run(weightless(disc, stages, kinematics=FINITE, **keys))
    sag, force = hencky()
    within("disc, sag", final(results), sag * (0.5 / 2000) ** (1 / 3), 0.02)
    within("disc, force", final(results, "disc.force_kN_m"), force * (2000 * 0.25) ** (1 / 3), 0.02)


def hencky():
    """Shoot on Föppl's equation,  r N″ + 3 N′ = −r/(8 N²),  until the rim has no hoop strain: N + r N′ = 0."""
    from scipy.integrate import solve_ivp

    def rim(centre):
        def slopes(r, y):
            return y[1], -3 * y[1] / r - 1 / (8 * y[0] ** 2), r / (2 * y[0])

        return solve_ivp(slopes, (1e-6, 1), (centre, 0, 0), rtol=1e-9).y[:, -1]

    centre = brentq(lambda centre: rim(centre)[:2].sum(), 0.38, 0.6)
    return rim(centre)[2], centre


@pytest.mark.parametrize("friction", [None, 0.0])
@pytest.mark.parametrize("permeable", [False, True])
def test_a_wall_stops_water_unless_it_is_permeable(permeable, friction):
    """A slab at mid-depth of a column that drains at the top."""
    slab = {"slab": wall([[0, -2], [1, -2]], permeable=permeable, friction=friction)}
    stages = [stage("load", 1e-3, loads=load(50.0)), stage("wait", 500)]
    results = run(weightless(slab, stages, ELASTIC, x=(0, 1), nx=1, dz=0.25))
    within("water, settlement", final(results), 50 * (4 if permeable else 2) / MODULUS, 0.005)
    within("water, pressure", final(results, "base.excess_kPa"), 0 if permeable else 50, 0.005, 50.0)
    if permeable:
        plain = run(weightless({}, stages, ELASTIC, x=(0, 1), nx=1, dz=0.25))
        within("water, rate", read(results, "base.excess_kPa", 20), read(plain, "base.excess_kPa", 20), 0.005)


@pytest.mark.parametrize("kinematics", [SMALL, FINITE])
def test_a_smooth_wall_cuts_off_the_settlement(kinematics):
    """The loaded side is an oedometer, and the other side stays where it is."""
    pile = {"pile": wall([[4, 0], [4, -4]], EI="rigid", friction=0)}
    stages = [stage("load", 1, loads=load(100.0, x=(0, 4)))]
    results = run(weightless(pile, stages, ELASTIC | {"free_draining": True}, kinematics))
    settled = results.snapshots[-1].profile(surface=True)["settlement"]
    strain = 100 / MODULUS if kinematics == SMALL else 1 - np.exp(-100 / MODULUS)
    within("cut-off", settled, 4 * strain * (np.arange(8) < 4), 0.005, 4 * strain)
    within("cut-off, slip", final(results, "pile.slip_m"), 4 * strain, 0.005)


def test_downdrag_on_a_wall_is_its_share_of_the_adhesion():
    clay = FIRM | {"model": "mohr_coulomb", "E": 2e3, "c": 100.0, "phi": 0.0, "tension": 100.0}
    pile = {"pile": wall([[4, 0], [4, -4]], friction=0.05)}
    results = run(weightless(pile, [stage("load", 1, loads=load(100.0))], clay, dz=0.25))
    middle = along(results, "pile", "distance").reshape(-1, 2).mean(axis=1)
    within("downdrag", along(results, "pile", "force")[::2], -2 * 5.0 * middle, 0.02, 40.0)


@pytest.mark.parametrize("friction", [None, 1.0, 0.0])
def test_the_factor_of_safety_of_a_rigid_footing(friction):
    """Prandtl: (2 + π) su, rough or smooth. Four-node elements overstate it."""
    clay = FIRM | {"model": "mohr_coulomb", "c": 20.0, "phi": 0.0, "tension": 1e3}
    footing = {"footing": wall([[0, 0], [2, 0]], EA="rigid", EI="rigid", friction=friction)}
    mesh = {"x": [0, 2, 8], "nx": [12, 16], "growth": [0.8, 1.25], "dz": 0.4, "surface_dz": 0.05}
    case = weightless(footing, [stage("load", 1, loads=load(200.0, x=(0, 0.5)))], clay, mesh=mesh)
    within("footing, factor", safety_factor(case).safety_factor, (2 + np.pi) * 20 / 50, 0.05)


@pytest.mark.slow
def test_a_jack_that_pulls_a_geogrid_out_stops_the_run():
    structures = {"grid": geogrid([[1, -2], [5, -2]], EA=2e4, friction=0.2), "jack": tie([[0, -2], [1, -2]], prestress=50.0)}  # fmt: skip
    with pytest.raises(RunFailed) as stopped:
        run(built(structures, [stage("pull", 1)], rigs.SAND, x=(0, 6), nx=6))
    by_hand = 2 * 4 * 0.2 * 36 * np.tan(np.radians(30))
    assert any("'grid' pulls out" in each for each in stopped.value.results.summary["warnings"])
    assert final(stopped.value.results, "jack.force_kN_m") < 1.5 * by_hand
