"""Everything that a run has to remember. It is plain data, so it can be copied, stored and restored."""

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.mesh.mesh import Mesh

if TYPE_CHECKING:  # figures use a state, and must not wait for Numba
    from geoasia_py.fem.numbering import Numbering

Record = TypeVar("Record")
LAST_STEP = "last_step"  # in `State.kept`; see `scheme`
UNKNOWNS, RATES = "unknowns", "rates"  # in the state of each added contribution: those of its own
SAFETY_FIELDS = "safety"  # in `State.kept`, while a snapshot with a factor of safety is taken


@dataclass
class Elements:
    """A row for each element of the mesh."""

    states: Floats  # (elements, 4, STATE_SIZE)
    pressure: Floats  # the unknown of `fem`
    weights: Floats  # (elements, 4) see `Body`
    wet: Flags
    birth_volume: Floats
    birth_v: Floats
    birth_k: Floats  # m/day, where the material gives cv; otherwise 0
    volume: Floats
    water_volume: Floats  # the volume by the water account, which carries any remainder to the next step
    outflow: Floats
    pressure_rate: Floats
    shear_strain: Floats
    tension: Floats  # the greatest effective tension so far
    surface_level: Floats  # of the original surface above it; −∞ for a fill
    opened: Flags  # (elements, 4) edges that a pile drains
    cell_pressure: Floats  # (elements, 4) on the edges of confined sides
    outcomes: Indices  # every flag that the soil has raised

    def keeping(self, kept: Flags | Indices) -> "Elements":
        """Some of the rows."""
        return Elements(*(getattr(self, column.name)[kept] for column in fields(self)))

    def joined(self, other: "Elements") -> "Elements":
        """These rows, then the other's."""
        return Elements(
            *(
                np.concatenate([getattr(part, column.name) for part in (self, other)])
                for column in fields(self)
            )
        )


@dataclass
class Hold:
    """Prescribed unknowns: base + shape × (a factor that is piecewise linear in time)."""

    unknowns: Indices
    base: Floats
    shape: Floats
    times: Floats
    factors: Floats

    def at(self, time: float) -> Floats:
        """Their values."""
        return self.base + self.shape * np.interp(time, self.times, self.factors)


@dataclass
class Release:
    """Nodal forces that stand in for what construction changed, and fade: linearly from one time to the next."""

    forces: Floats
    times: Floats
    shares: Floats  # of the forces that is left at each time
    own: dict[str, Floats] = field(default_factory=dict)  # forces on contributions' own unknowns, by name


@dataclass
class Ledger:
    """The run's numbers and records, all of which JSON can hold."""

    time: float = 0.0
    dt: float = 1e30
    stage: int = 0
    stage_start: float = 0.0
    stage_end: float = 0.0
    begun: bool = False  # false between stages
    coming_load: float = 0.0  # kPa that the stage will add, other than by surface loads
    records: dict[str, Any] = field(default_factory=dict)  # see `record`
    next_number: int = 0
    steps: int = 0
    snapshots: int = 0
    snapshot_step: int = -1
    peak_pressure: float = 0.0
    expelled: float = 0.0
    shrinkage: float = 0.0
    peak_force: float = 1e-9
    force_error: float = 0.0
    datum: dict[str, float] = field(default_factory=dict)  # monitors' settlement at `output.settlement_from`
    latest: dict[str, Any] = field(default_factory=dict)  # the last row of the history
    forces: dict[str, float] = field(default_factory=dict)
    stages: list[dict[str, Any]] = field(default_factory=list)
    overlays: list[dict[str, Any]] = field(default_factory=list)
    safety: list[dict[str, Any]] = field(default_factory=list)  # each factor that was asked for
    near_failure: dict[str, Any] = field(default_factory=dict)  # the least factor, if it is low
    earthquakes: list[dict[str, Any]] = field(default_factory=list)
    earthworks: dict[str, dict[str, float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: dict[str, dict[str, Any]] = field(default_factory=dict)  # of the audit, by kind
    largest_ux: dict[str, float] = field(default_factory=dict)  # see `records.works`
    safety_of_fills: bool = False  # find the factor wherever a stage has raised a fill, unless it says not to
    older_stages: dict[str, int] = field(default_factory=dict)  # see `stages_before`

    def record(self, kind: type[Record]) -> Record:
        """A module's own record of the stage under way: a dataclass with defaults, stored under its class name."""
        if not isinstance(kept := self.records.get(kind.__name__, {}), kind):
            kept = self.records[kind.__name__] = kind(**kept)
        return kept

    def end_stage(self) -> None:
        """Go on to the next stage, and forget what belonged to this one."""
        self.stage, self.begun, self.coming_load, self.records = self.stage + 1, False, 0.0, {}

    def stages_before(self, version: int) -> int:
        """How many stages were begun in checkpoints older than a format. Their works keep the rules of that time."""
        return self.older_stages.get(str(version), 0)

    def stage_share(self, time: float) -> float:
        """How much of the stage under way has passed at a time. Between stages, none."""
        return (time - self.stage_start) / (self.stage_end - self.stage_start) if self.begun else 0.0

    def warn(self, text: str) -> None:
        """Keep, once, something that calls for action. It gives the size, the place and the remedy."""
        if text not in self.warnings:
            self.warnings.append(text)

    def note(self, text: str) -> None:
        """Keep, once, something that is worth knowing and needs no action."""
        if text not in self.notes:
            self.notes.append(text)

    def book(self, region: str, **amounts: float) -> None:
        """Add to the account of what was placed in or removed from a layer or fill."""
        account = self.earthworks.setdefault(region, {"placed_m3": 0.0, "placed_kN": 0.0, "removed_m3": 0.0})
        for name, amount in amounts.items():
            account[name] += amount


@dataclass
class State:
    """The ground and the works at the last converged step."""

    mesh: Mesh
    elements: Elements
    displacement: Floats  # (nodes, 2)
    velocity: Floats  # (nodes, 2)
    standing: Floats  # (nodes, 2) dead forces that stay
    holds: dict[str, Hold] = field(default_factory=dict)
    releases: list[Release] = field(default_factory=list)
    ledger: Ledger = field(default_factory=Ledger)
    kept: dict[str, dict[str, Floats]] = field(default_factory=dict)  # modules' own arrays, by owner and name
    contributions: dict[str, dict[str, Floats]] = field(default_factory=dict)  # the state of each added one

    @property
    def current(self) -> Floats:
        """(nodes, 2) positions."""
        return self.mesh.points + self.displacement

    def solution(self) -> Floats:
        """The unknowns, in the order of `Numbering`."""
        own = [each[UNKNOWNS] for each in self.contributions.values()]
        return np.concatenate([self.displacement.ravel(), self.elements.pressure, *own])

    def rates(self) -> Floats:
        """Their rates."""
        own = [each[RATES] for each in self.contributions.values()]
        return np.concatenate([self.velocity.ravel(), self.elements.pressure_rate, *own])

    def take(self, numbering: "Numbering", solution: Floats, rates: Floats) -> None:
        """Set the unknowns and their rates."""
        nodes, pressures = numbering.displacements, numbering.pressures
        self.displacement, self.velocity = solution[nodes].reshape(-1, 2), rates[nodes].reshape(-1, 2)
        self.elements.pressure, self.elements.pressure_rate = solution[pressures], rates[pressures]
        for name, own in self.contributions.items():
            own[UNKNOWNS], own[RATES] = solution[numbering.spans[name]], rates[numbering.spans[name]]

    def close_water_account(self, leaving: Flags) -> None:
        """Some elements take no further step as saturated soil, so the remainder that they carried is never expelled."""
        elements = self.elements
        self.ledger.expelled -= float((elements.volume - elements.water_volume)[leaving & elements.wet].sum())

    def forget_last_step(self) -> None:
        """Make the next step one of first order."""
        self.kept.pop(LAST_STEP, None)

    def stop(self) -> None:
        """Forget the rates: they are no guide once the loading changes."""
        self.forget_last_step()
        self.velocity = np.zeros_like(self.velocity)
        self.elements.pressure_rate = np.zeros_like(self.elements.pressure_rate)
        for own in self.contributions.values():
            own[RATES] = np.zeros_like(own[RATES])

    def grow(self, mesh: Mesh, parents: Indices) -> None:
        """Take a mesh with more nodes, each of which starts with its parent's displacement."""
        added = np.zeros((parents.size, 2))
        self.mesh = mesh
        self.forget_last_step()
        self.displacement = np.vstack([self.displacement, self.displacement[parents]])
        self.velocity, self.standing = np.vstack([self.velocity, added]), np.vstack([self.standing, added])
        self.releases = [replace(old, forces=np.append(old.forces, added)) for old in self.releases]
