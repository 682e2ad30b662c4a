"""A boring log: layers, the tests made in them, and the water table."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Soil = Literal["clay", "silt", "peat", "sand", "gravel", "rock", "paving", "unknown"]
Deposit = Literal["alluvial", "fill", "diluvial"]

COHESIVE = ("clay", "silt", "peat")
GRANULAR = ("sand", "gravel")
SOILS = (*COHESIVE, *GRANULAR, "rock", "paving")
DEEPEST_LOG_M = 1000.0
FULL_DRIVE_CM = 30.0
LARGEST_N = 100.0


@dataclass(frozen=True, kw_only=True)
class Sample:
    """What was measured at one depth: a standard penetration test, a grading, or both.

    `depth_m` is the log's own. Delivered logs give a test's start, `to_middle_m` above the middle of its drive.
    """

    depth_m: float
    blows: float | None = None
    penetration_cm: float = FULL_DRIVE_CM
    fines_percent: float | None = None
    clay_percent: float | None = None
    plasticity_index: float | None = None
    D50_mm: float | None = None
    D10_mm: float | None = None
    to_middle_m: float = 0.0

    @property
    def middle_m(self) -> float:
        """The depth for which the test stands."""
        return round(self.depth_m + self.to_middle_m, 9)

    @property
    def N(self) -> float | None:
        """N = blows × 30 cm / penetration, at most 100; None where no test was driven."""
        if self.blows is None:
            return None
        return LARGEST_N if self.capped else self.blows * FULL_DRIVE_CM / self.penetration_cm

    @property
    def capped(self) -> bool:
        """Whether the converted N exceeds 100, as it does when the sampler bounces."""
        return self.blows is not None and self.blows * FULL_DRIVE_CM > LARGEST_N * self.penetration_cm


@dataclass(frozen=True, kw_only=True)
class BoringLayer:
    """One layer, with its samples from the top down. A constant is None unless the log gives it."""

    name: str
    soil: Soil
    top_m: float
    bottom_m: float
    deposit: Deposit = "alluvial"
    samples: tuple[Sample, ...] = ()
    design_N: float | None = None
    unit_weight_kN_m3: float | None = None
    density_t_m3: float | None = None
    qu_kPa: float | None = None
    c_kPa: float | None = None
    phi_deg: float | None = None
    E0_kPa: float | None = None
    vs_m_s: float | None = None
    description: str = field(default="", compare=False)


@dataclass(frozen=True, kw_only=True)
class Boring:
    """A log whose layers follow one another from the surface down. Made by `read_boring`."""

    name: str
    layers: tuple[BoringLayer, ...]
    water_table_m: float | None = None
    unread_columns: tuple[str, ...] = ()
    water_table_origin: str = field(default="", compare=False)
    file: Path | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = ()


def driven_samples(layer: BoringLayer) -> list[tuple[Sample, float]]:
    """The samples that have an N value, each with that value."""
    return [(sample, sample.N) for sample in layer.samples if sample.N is not None]
