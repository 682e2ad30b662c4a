"""The keys of an earthquake."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from geoasia_py import units
from geoasia_py.schema import Acceleration, File, Name, Number, Table, Time, at_most_one, exactly_one, key

Frequency = Annotated[Number, Field(ge=1e-6, le=1000)]
Factor = Annotated[Number, Field(ge=-1e6, le=1e6)]


class Sine(Table):
    """A sine wave of acceleration."""

    amplitude: Acceleration = key(doc='Such as "0.2 g" or "200 gal".')
    frequency: Frequency = key(doc="Hz.")
    cycles: Number = key(doc="The number of cycles.", ge=0.25, le=5000)
    taper: Number = key(0.0, doc="Cycles over which it grows at its start, and fades at its end.", ge=0)

    @model_validator(mode="after")
    def _reaches_its_amplitude(self) -> Self:
        if 2 * self.taper > self.cycles:
            raise ValueError("taper is over half of cycles. Shorten it, or add cycles")
        return self


class Motion(Table):
    """One direction of the input motion."""

    record: Annotated[str | None, File()] = key(
        None, doc="A table, or a PEER AT2, K-NET, KiK-net or JMA file, relative to the case."
    )
    sine: Sine | None = key(None, doc="A sine wave, in place of `record`.")
    unit: Annotated[str, AfterValidator(units.acceleration_unit)] | None = key(
        None, doc="`g`, `gal` or `m/s2`, for a record that does not state its own."
    )
    component: Name | None = key(None, doc="The column to read: `NS`, `EW` or `UD` in a JMA file.")
    interval: Time | None = key(None, doc="The time between samples, for a record without times.")
    baseline: Literal["none", "mean", "linear"] | None = key(
        None,
        doc="What is subtracted from the record. Default: `mean` for K-NET, KiK-net and JMA, else `none`.",
    )
    scale: Factor = key(1.0, doc="Factor on the accelerations.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        at_most_one(self, "record", "sine")
        for name in ("unit", "component", "interval", "baseline"):
            if getattr(self, name) is not None and self.record is None:
                raise ValueError(f"{name} describes a record, and there is none. Remove it")
        return self


class Base(Table):
    """Elastic bedrock, into which waves pass. The horizontal record is then that of its outcrop."""

    vs: Number = key(doc="Its shear-wave velocity, m/s.", ge=1, le=1e5)
    density: Number = key(doc="Its density, t/m³.", ge=0.5, le=20)


class Damping(Table):
    """Rayleigh damping, besides what the soil itself dissipates."""

    ratio: Number = key(doc="Damping ratio at the two frequencies, such as 0.02.", ge=0, le=0.5)
    frequencies: list[Frequency] = key(doc="The two frequencies, Hz.", min_length=2, max_length=2)


class Earthquake(Motion):
    """Shaking, with inertia. `record` or `sine` gives the horizontal motion, and the stage's default duration."""

    vertical: Motion | None = key(
        None, doc="Upward motion of the base. The earthquake's `scale` applies too."
    )
    peak: Acceleration | None = key(
        None,
        doc='Scale both directions so that the horizontal peak is this, such as "0.3 g", before `scale`.',
    )
    start: Time | None = key(None, doc="Skip this much of the records.")
    base: Base | None = key(None, doc="A compliant base. Default: a rigid base, whose motion is the record.")
    sides: Literal["tied", "fixed"] = key(
        "tied", doc="Whether the two sides move together, or keep their supports like the walls of a box."
    )
    damping: Damping | None = key(None, doc="Default: none.")

    @property
    def sideways(self) -> bool:
        """Whether it has a horizontal motion."""
        return self.record is not None or self.sine is not None

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.vertical is None or self.peak is not None or self.base is not None:
            exactly_one(self, "record", "sine")
        if self.vertical is not None and self.vertical.record is None and self.vertical.sine is None:
            raise ValueError("vertical has no motion. Give it a record or a sine")
        return self
