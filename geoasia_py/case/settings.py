"""What is watched and stored, and the few settings of the solver."""

from typing import Literal

from geoasia_py.schema import Count, Length, Name, Number, Table, Time, key
from geoasia_py.soil.interface import DEFAULT_MIN_PRESSURE


class Monitor(Table):
    """A material point of the ground or of a fill whose history is recorded."""

    name: Name = key(doc="The prefix of its columns.")
    x: Length = key(doc="Original x, m.")
    depth: Length = key(
        0.0,
        doc="Original depth below the surface at that x, m. It is negative in a fill, and movement then counts from when the fill rises past it.",
    )


class Output(Table):
    """What is stored."""

    settlement_from: str | None = key(None, doc="Also count settlement from the start of this stage.")
    times: list[Time] = key(
        [], doc="Further times at which a step ends and fields are stored.", max_length=10_000
    )


class Safety(Table):
    """How the factor of safety is found, wherever it is asked for."""

    strength: Literal["undrained", "drained"] = key(
        "undrained",
        doc="`undrained` takes su in soil that is slow to drain. `drained` takes c and φ everywhere, with the present pore pressure, which overstates the safety of a staged fill.",
    )
    min_depth: Number | None = key(
        None, doc="Leave out slides that are shallower than this below the surface, m.", gt=0, le=1000
    )
    service_safety_factor: Number = key(
        1.25, doc="For `staged-fill`: the factor that is needed under the loads.", ge=0.5, le=10
    )
    consolidation: Number = key(
        0.8, doc="For `staged-fill`: the degree U that is waited for between lifts.", ge=0.1, le=0.99
    )


class Solver(Table):
    """Settings for studies of accuracy. The defaults need no tuning."""

    step_scale: Number = key(1.0, doc="Factor on every time step: 0.25 quarters them.", ge=0.01, le=10)
    tolerance: Number = key(
        2e-4,
        doc="Newton's iteration ends when the residual of every force and pressure is below this fraction of the stress around it.",
        ge=1e-9,
        le=1e-2,
    )
    step_tolerance: Number = key(
        3e-4,
        doc="The error of displacement that one step may add, as a share of the largest displacement. "
        "Pressure is allowed 5 times this share. It does not apply to fixed `steps` or to earthquakes.",
        ge=1e-7,
        le=0.1,
    )
    time_order: Literal[1, 2] = key(
        2, doc="The highest order of the time scheme. 1 is backward Euler throughout, and takes more steps."
    )
    min_pressure: Number = key(
        DEFAULT_MIN_PRESSURE,
        doc="Mean stress below which Cam-clay moduli stop falling, kPa.",
        ge=1e-4,
        le=100,
    )
    flux: Literal["multi_point", "two_point"] = key(
        "multi_point",
        doc="The flow between elements. `two_point` is the thesis's, and is wrong on skewed elements.",
    )
    linear_solver: Literal["auto", "band", "frontal", "superlu"] = key(
        "auto", doc="`auto` is `frontal`, with `band` or `superlu`, by size, where it needs pivoting."
    )
    max_steps: Count = key(200_000, doc="Stop after this many steps.", ge=1, le=100_000_000)
