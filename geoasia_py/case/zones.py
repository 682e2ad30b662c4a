"""Zones in which a stage changes the soil."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import Span
from geoasia_py.case.ground import Point, require_increasing
from geoasia_py.mesh.polygons import area, self_crossing
from geoasia_py.schema import ExclusiveKeys, Name, Number, key
from geoasia_py.soil.condition import Condition

MAX_CORNERS = 200


class Zone(Condition):
    """A box or a polygon of the ground or of a fill whose soil is changed. It takes the state keys of a layer."""

    material: str = key(doc="The new soil: a name under `materials`.")
    name: Name | None = key(None, doc="Its name in the results. Default: that of the material.")
    x: Span | None = key(None, doc="Range of original x of a box, m.")
    depth: Span | None = key(None, doc="Range of its original depth below y = 0, m; negative above.")
    polygon: Annotated[list[Point], Field(min_length=3, max_length=MAX_CORNERS)] | None = key(
        None, doc="Its corners as [x, level], in place of `x` and `depth`."
    )
    ratio: Number = key(
        1.0,
        doc="Area replacement ratio: the share of the plan area taken by columns of the new material. The soil between the columns is unchanged.",
        ge=0,
        le=1,
    )

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if self.polygon is None:
            if self.x is None or self.depth is None:
                raise ValueError("give x and depth for a box, or else a polygon")
            require_increasing("x", self.x)
            require_increasing("depth", self.depth)
        elif self.x or self.depth:
            raise ExclusiveKeys(
                "polygon",
                *(name for name in ("x", "depth") if getattr(self, name)),
                remedy="Keep the polygon or the box",
            )
        elif (x := self_crossing(zone_outline(self))) is not None:
            raise ValueError(
                f"the polygon crosses itself at x = {x:g} m. Give its corners in order around it"
            )
        elif area(zone_outline(self)) < 1e-9:
            raise ValueError("the polygon has no area. Give its corners as [x, level]")
        return self


def zone_outline(zone: Zone) -> Floats:
    """(corners + 1, 2) x and level, ending where it starts."""
    if zone.polygon:
        return np.array(zone.polygon + zone.polygon[:1] * (zone.polygon[0] != zone.polygon[-1]), dtype=float)
    assert zone.x and zone.depth
    return np.array([[zone.x[i], 0.0 - zone.depth[j]] for i, j in ((0, 0), (0, 1), (1, 1), (1, 0), (0, 0))])


class ZonePart(NamedTuple):
    """The part of a zone that lies in one other region. It is a region of its own."""

    name: str
    path: str  # the zone's key
    zone: Zone
    host: int  # the layer or fill that it lies in
    soil: int | None  # the region whose soil stays between its columns
