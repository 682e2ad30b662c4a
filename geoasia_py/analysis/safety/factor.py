"""The factor of safety of a model as it stands."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.analysis.model import Model
from geoasia_py.analysis.safety.equations import Stiffness
from geoasia_py.analysis.safety.parts import (
    XX,
    XY,
    YY,
    ZZ,
    Strengths,
    soil_parts,
    strain_matrices,
    structure_parts,
)
from geoasia_py.analysis.safety.reduction import GREATEST_FACTOR, LEAST_FACTOR, Collapse, reduce_strength
from geoasia_py.analysis.safety.remarks import remarks
from geoasia_py.analysis.safety.strengths import ground_strength
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.contents import regions_of
from geoasia_py.errors import AnalysisError
from geoasia_py.fem.numbering import displacements_of
from geoasia_py.mesh.shapes import gauss_volumes
from geoasia_py.soil.layout import STRESS
from geoasia_py.units import describe_time

_MOST_OF_IT = 0.9  # of a mechanism's shear, which sets its depth
_BINDING = (
    2.0,
    4.0,
    8.0,
    16.0,
    32.0,
)  # kPa for each metre of `min_depth`; sand at 1:1.5 and F = 1.5 needs about 4
_MOST_BENDING = 0.006  # in problems with known answers, the factor is too high by about five times this share
_WORTH_REFINING = (0.4, 2.0)
_FACE_DEPTH, _FACE_SHARE = (
    1.0,
    0.25,
)  # a slide of a face is shallower than this many m, or this share of the relief


class Slip(NamedTuple):
    """A collapse, and where it shears the soil."""

    collapse: Collapse
    shear: Floats  # (elements,) the rate of shear strain, with a greatest value of 1
    shares: Floats  # (elements,) of the shear times the volume
    bending: float  # how much of the soil's work comes from strain that varies within elements


class Assessment:
    """Strength reduction on the present shape. It changes nothing in the model.

    The loads are whatever the present stresses and the model's `imbalance` add up to, so none is named here.
    """

    def __init__(self, model: Model, min_depth: float | None = None) -> None:
        case, state = self.case, self.state = model.case, model.state
        self.min_depth = max(min_depth or 0.0, case.safety.min_depth or 0.0)
        self.strength, self.axisymmetric = ground_strength(case, state), case.analysis == "axisymmetric"
        points = state.current if case.kinematics == "finite_deformation" else state.mesh.points
        self._model, self._corners = model, points[state.mesh.cells]
        self._volumes = gauss_volumes(self._corners, self.axisymmetric).sum(axis=1)
        self._unknowns = displacements_of(state.mesh.cells).reshape(-1, 8)
        x, y = (
            points[state.mesh.upward_surface.ravel()].T
            if state.mesh.upward_surface.size
            else np.zeros((2, 1))
        )
        # (elements, 4) of each corner below the surface above it
        self._depths = np.interp(self._corners[..., 0], np.maximum.accumulate(x), y) - self._corners[..., 1]
        self._relief = float(np.ptp(y))
        self._binding = np.zeros(state.mesh.cells.shape)
        self.shallow_factor: float | None = None
        self.slip = self._deep_slip()

    @property
    def factor(self) -> float:
        """By the peak strength."""
        return self.slip.collapse.factor

    @cached_property
    def large_strain_factor(self) -> float:
        """By the strength at large strain."""
        late = self.strength.large_strain
        return self.factor if late is None else min(self._reduce(late).collapse.factor, self.factor)

    def _reduce(self, strengths: Strengths) -> Slip:
        # The stress of the trial is the one that `residual` belongs to. A first stress may have been beyond yield.
        model, stress = self._model, self._model.skeleton.trial.states[..., STRESS]
        strengths = strengths._replace(binding=self._binding)
        groups = soil_parts(self._unknowns, self._corners, stress, strengths, self.axisymmetric)
        area = float(
            np.median(np.concatenate([np.abs(each.to_unknowns[:, 0]).max(axis=1) for each in groups]))
        )
        usual = 0.3 * max(np.abs(stress[..., :2]).mean(), 0.1 * np.abs(model.imbalance()).max() / area, 1e-3)
        for structure in model.added:
            capacities = [each for each in structure.capacities(self.state.solution()) if each.forces.size]
            groups += [structure_parts(each, strengths, area, usual) for each in capacities]
        equations = Stiffness(model.system.numbering, [group.unknowns for group in groups], model.held())
        collapse = reduce_strength(groups, model.residual * equations.free, equations, usual)
        if collapse is None:
            raise AnalysisError(
                f"The factor of safety at {describe_time(self.state.ledger.time)} did not converge. A steep face "
                "without strength in tension can cause this: set safety.min_depth, or give that soil some c and tension."
            )
        matrices = strain_matrices(self._corners, self.axisymmetric)
        strain = np.einsum("egij,ej->ieg", matrices, collapse.velocities[self._unknowns])
        half, xy = strain[XX] - strain[YY], strain[XY]
        at_points, of_mean = np.hypot(half, xy).mean(axis=1), np.hypot(half.mean(axis=1), xy.mean(axis=1))
        resisting = (strengths.c + strengths.tan_phi * stress[..., :2].mean(axis=2).clip(0)).mean(axis=1)
        work = np.nan_to_num(resisting, posinf=0.0) * self._volumes
        shear = at_points + np.abs(strain[ZZ]).mean(axis=1)
        shear /= max(shear.max(), 1e-300)
        shares = shear * self._volumes / max(shear @ self._volumes, 1e-300)
        return Slip(
            collapse, shear, shares, float(work @ (at_points - of_mean) / max(work @ of_mean, 1e-300))
        )

    def _reach(self, slip: Slip, depths: Floats) -> float:
        """The depth above which most of the shear lies."""
        order = np.argsort(depths)
        return float(depths[order][slip.shares[order].cumsum()[:-1].searchsorted(_MOST_OF_IT)])

    def _deep_slip(self) -> Slip:
        """A slide within `min_depth` is held by a cohesion in that skin, which is doubled until a deeper slip governs."""
        slip, tops, regions = (
            self._reduce(self.strength.peak),
            self._depths.min(axis=1),
            self.state.mesh.regions,
        )
        sliding: Flags = np.zeros(tops.size, dtype=bool)
        for binding in _BINDING:
            if not (self.min_depth and slip.shear.any() and self._reach(slip, tops) < self.min_depth):
                break
            self.shallow_factor = slip.collapse.factor if self.shallow_factor is None else self.shallow_factor
            sliding |= (np.bincount(regions, slip.shares) > 1 - _MOST_OF_IT)[regions] & (
                tops < self.min_depth
            )
            self._binding = binding * self.min_depth * sliding[:, None] * np.ones(4)
            slip = self._reduce(self.strength.peak)
        return slip

    @property
    def is_face_slide(self) -> bool:
        """Whether the slip is a shallow one in soil without cohesion."""
        peak = self.strength.peak
        loose = ((peak.c < 0.5) & (peak.tan_phi > 0)).all(axis=1)
        shallow = self._reach(self.slip, self._depths.min(axis=1)) < max(
            _FACE_DEPTH, _FACE_SHARE * self._relief
        )
        return bool(shallow and self.slip.shares[loose].sum() > 0.5)

    @property
    def is_coarse(self) -> bool:
        """Whether the elements are so large for the slip that a factor which matters may be over 3% too high."""
        return self.slip.bending > _MOST_BENDING and _WORTH_REFINING[0] < self.factor < _WORTH_REFINING[1]

    @property
    def slip_layer(self) -> str | None:
        """The region with the most shear."""
        by_region = np.bincount(self.state.mesh.regions, self.slip.shares)
        return list(regions_of(self.case))[int(by_region.argmax())] if self.slip.shear.any() else None

    def record(self) -> dict[str, Any]:
        """The result, as JSON can hold it."""
        collapse, slip = self.slip.collapse, self.slip
        return {
            "safety_factor": collapse.factor,
            "bracket": [collapse.low, collapse.high if np.isfinite(collapse.high) else None],
            "large_strain_safety_factor": self.large_strain_factor,
            "shallow_safety_factor": self.shallow_factor,
            "face_slide": self.is_face_slide,
            "slip_layer": self.slip_layer,
            "slip_depth_m": self._reach(slip, self._depths.mean(axis=1)) if slip.shear.any() else None,
        }

    def fields(self) -> dict[str, Floats]:
        """For a snapshot: the mechanism, and the undrained strength where that is used."""
        su = self.strength.peak.mean_c.mean(axis=1)
        return {
            "mechanism": self.slip.shear,
            "su_kPa": np.where(self.strength.undrained & np.isfinite(su), su, np.nan),
        }

    def strength_remarks(self) -> list[tuple[bool, str]]:
        """On the strengths; with whether each is a warning."""
        return list(remarks(self.case, self.state, self.strength))

    def slip_remarks(self) -> list[tuple[bool, str]]:
        """On the slip, likewise. They give no number, so that a run says each once."""
        skin = self._reach(self.slip, self._depths.min(axis=1)) < self.min_depth and self.slip.shear.any()
        said = (
            (self.factor == GREATEST_FACTOR, False, f"A factor of safety of {GREATEST_FACTOR:g} means at least that: nothing drives a slip."),
            (self.factor == 0, True, f"A factor of safety of 0 means below {LEAST_FACTOR:g}: no strength would hold the ground. Look in the mechanism for soil in tension, or soil that water lifts."),
            (self.is_face_slide and not self.min_depth, True, "A shallow slide of a face without cohesion governs the factor of safety, whatever the height. Set safety.min_depth to see the deep slip."),
            (self.is_coarse, False, "The elements are large for the slip, so the factor of safety may be over 3% too high. Check it with a higher mesh.refine."),
            (skin, True, "The slip that governs the factor of safety is still shallower than safety.min_depth. Lower that, or flatten the face."),
            (self.shallow_factor is not None, False, "A slide shallower than safety.min_depth was left out of the factor of safety; shallow_safety_factor is its own."),
        )  # fmt: skip
        return [(warns, text) for holds, warns, text in said if holds]
