"""Patch tests and objectivity."""

import numpy as np
import pytest

from geoasia_py import Condition, Elastic, specimen
from geoasia_py.fem.divergence import Diverged
from geoasia_py.soil.layout import STRESS, V
from tests.fem.systems import distorted, on_boundary, residual, system_of, uniform_states, unknowns
from tests.soil.points import BETA, soil_and_state
from tests.soil.rate_equations import matrix
from tests.theory.measuring import within

ELASTIC = Elastic(E=2600.0, nu=0.3)
LAME, SHEAR = 1500.0, 1000.0
ISOTROPIC = specimen(ELASTIC, Condition(K0=1.0), 100.0)


def turn(angle):
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def follow(system, soil, state, gradients):
    """Take the whole mesh through uniform deformation gradients. Returns the last states and residual."""
    old, states, points = unknowns(system), uniform_states(system, soil, state), system.body.points
    for gradient in gradients:
        solution = unknowns(system, points @ gradient[:2, :2].T - points, 30.0)
        forces = residual(system, old, states, solution)[: points.size].reshape(-1, 2)
        old, states = solution, system.trial.states.copy()
    return states.reshape(-1, states.shape[-1]), forces


@pytest.mark.parametrize("finite", [False, True])
@pytest.mark.parametrize("axisymmetric", [False, True])
def test_patch(axisymmetric, finite):
    """A uniform strain gives Hooke's stress at every Gauss point, and no force on any inner node."""
    points, cells = distorted(4, 3)
    system = system_of(points, cells, ELASTIC, axisymmetric=axisymmetric, finite=finite)
    strain = matrix((0.2, -0.3, 0.2, 0.0) if axisymmetric else (0.2, -0.3, 0.0, 0.1))
    values, vectors = np.linalg.eigh(strain)
    stretches = [vectors * np.exp(share * values) @ vectors.T for share in np.linspace(0, 1, 201)[1:]]
    states, forces = follow(system, ELASTIC, ISOTROPIC, stretches if finite else [np.eye(3) + strain])
    hooke = (100 - LAME * np.trace(strain)) * np.eye(3) - 2 * SHEAR * strain
    within(
        "stress",
        [matrix(row[STRESS]) for row in states],
        hooke,
        1e-6 if finite else 1e-12,
        np.abs(hooke).max(),
    )
    within("inner forces", forces[~on_boundary(points, cells)], 0, 1e-12, np.abs(forces).max())


@pytest.mark.parametrize("steps", [1, 7])
def test_rigid_rotation(steps):
    soil, state = soil_and_state("mixed clay")
    states, _ = follow(
        system_of(*distorted(2, 2), soil), soil, state, map(turn, np.linspace(0, 2.0, steps + 1)[1:])
    )
    for part, start in ((STRESS, state.stress), (BETA, state.beta)):
        turned = turn(2.0) @ matrix(start) @ turn(2.0).T
        within("tensor", [matrix(row[part]) for row in states], turned, 1e-12, np.abs(turned).max())
    assert states[:, V] == pytest.approx(state.v, rel=1e-13)


def test_a_rotation_laid_over_plastic_straining_only_turns_the_stress():
    soil, state = soil_and_state("mixed clay")
    system, shares = system_of(*distorted(2, 2), soil), np.linspace(0, 1, 101)[1:]
    stretches = [np.diag([1 + 0.1 * share, 1 - 0.15 * share, 1]) for share in shares]
    still = matrix(follow(system, soil, state, stretches)[0][0, STRESS])
    spun = follow(
        system, soil, state, [turn(share) @ stretch for share, stretch in zip(shares, stretches, strict=True)]
    )
    within("stress", matrix(spun[0][0, STRESS]), turn(1) @ still @ turn(1).T, 1e-4, np.abs(still).max())


def test_simple_shear_follows_dienes_solution_for_the_green_naghdi_rate():
    shear = 3.0
    gradients = [np.array([[1, amount], [0, 1]]) for amount in np.linspace(0, shear, 301)[1:]]
    xx, _, _, xy = follow(system_of(*distorted(2, 2), ELASTIC), ELASTIC, ISOTROPIC, gradients)[0][0, STRESS]
    b = np.arctan(shear / 2)
    normal = 4 * SHEAR * (np.cos(2 * b) * np.log(np.cos(b)) + b * np.sin(2 * b) - np.sin(b) ** 2)
    tangential = 2 * SHEAR * np.cos(2 * b) * (2 * b - 2 * np.tan(2 * b) * np.log(np.cos(b)) - np.tan(b))
    within("stress", [100 - xx, -xy], [normal, tangential], 1e-4)


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_still_water_balances_on_a_distorted_mesh(axisymmetric):
    points, cells = distorted(4, 3)
    system = system_of(points, cells, ELASTIC, axisymmetric=axisymmetric, water=9.81)
    found = residual(
        system, unknowns(system), uniform_states(system, ELASTIC, ISOTROPIC), unknowns(system), dt=1e3
    )
    assert np.abs(found[: points.size].reshape(-1, 2)[~on_boundary(points, cells)]).max() < 1e-10
    assert np.abs(found[points.size :]).max() < 1e-12


def test_an_inverted_element_is_rejected():
    system = system_of(*distorted(2, 2), ELASTIC)
    solution = unknowns(system, system.body.points * [0, -1.5])
    with pytest.raises(Diverged, match="inside out"):
        residual(system, unknowns(system), uniform_states(system, ELASTIC, ISOTROPIC), solution)


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_a_submerged_block_without_grains_or_stress_is_in_balance(axisymmetric):
    points, cells = distorted(4, 3)
    points = points + points[:, :1] * [0, 0.3] - [0, 5]
    system = system_of(points, cells, ELASTIC, axisymmetric=axisymmetric, water=9.81, ponded=True)
    states = uniform_states(system, ELASTIC, ISOTROPIC)
    states[..., STRESS] = 0
    assert np.abs(residual(system, unknowns(system), states, unknowns(system))[: points.size]).max() < 1e-10
