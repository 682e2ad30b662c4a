"""The keys that describe a soil's first state."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from pydantic_core import core_schema

from geoasia_py.arrays import Floats
from geoasia_py.schema import ExclusiveKeys, Number, Table, at_most_one, key

OCR_ROUNDING = 1e-6  # a state this close to R = 1 counts as possible
VERTICAL = np.array([-1 / 3, 2 / 3, -1 / 3, 0.0])  # the deviator of a unit of vertical stress
YIELD_KEYS = ("yield_stress", "pop", "vertical_ocr")


class Varies:
    """Marks a key that takes a number within limits, or a pair of them as [top, base]."""

    def __init__(self, **limits: Any) -> None:
        self._one = core_schema.float_schema(strict=True, allow_inf_nan=False, **limits)
        self._two = core_schema.list_schema(self._one, min_length=2, max_length=2)

    def __get_pydantic_core_schema__(self, *_: Any) -> Any:
        return core_schema.tagged_union_schema({"one": self._one, "two": self._two}, _count)

    def __get_pydantic_json_schema__(self, _: Any, handler: Any) -> Any:
        return {"anyOf": [handler(self._one), handler(self._two)]}


def _count(value: Any) -> str:
    return "two" if isinstance(value, list | tuple) else "one"


def at_share(value: Any, share: Floats | float) -> Any:
    """The value of such a key at a share of the way from top to base."""
    return value[0] + share * (value[1] - value[0]) if isinstance(value, list) else value


class Condition(Table):
    """The state of a layer, a fill or a specimen, apart from its vertical stress."""

    e0: Annotated[Any, Varies(gt=0, le=49)] | None = key(None, doc="Void ratio.")
    v0: Annotated[Any, Varies(gt=1, le=50)] | None = key(
        None,
        doc="Specific volume 1 + e, in place of `e0`. With the material's `N`, the OCR follows from either.",
    )
    yield_stress: Annotated[Any, Varies(ge=0, le=1e7)] | None = key(
        None, doc="Vertical yield stress in an oedometer, kPa."
    )
    pop: Annotated[Any, Varies(ge=0, le=1e7)] | None = key(
        None, doc="Yield stress minus the effective overburden, kPa, in place of `yield_stress`."
    )
    vertical_ocr: Annotated[Any, Varies(ge=1, le=1e6)] | None = key(
        None, doc="Yield stress over the effective overburden, in place of `yield_stress`."
    )
    ocr: Annotated[Any, Varies(ge=1, le=1e12)] | None = key(
        None, doc="Overconsolidation 1/R, in place of `e0` and a yield stress. Cam-clay then needs `N`."
    )
    structure: Annotated[Any, Varies(ge=1, le=1e6)] = key(1.0, doc="Degree of structure 1/R*.")
    eta0: Annotated[Any, Varies(gt=-1.5, lt=3)] | None = key(
        None,
        doc="Stress ratio q/p. Default: the model's own. In Cam-clay that is the ratio of one-dimensional compression if a yield stress is given, and otherwise 0.",
    )
    K0: Annotated[Any, Varies(gt=0, le=20)] | None = key(
        None, doc="Horizontal over vertical stress, in place of `eta0`."
    )
    zeta0: Annotated[Any, Varies(gt=-1.5, lt=3)] | None = key(None, doc="Anisotropy ζ. Default: 0.")
    K_beta: Annotated[Any, Varies(gt=0, le=20)] | None = key(
        None, doc="Anisotropy as a stress ratio, in place of `zeta0`."
    )
    su: Annotated[Any, Varies(ge=0, le=1e6)] | None = key(
        None,
        doc="Measured undrained strength, kPa. In `mohr_coulomb` with `phi = 0` it is the cohesion. In a layer of another model only the factor of safety uses it, and it changes in proportion to the model's own strength.",
    )
    vs: Annotated[Any, Varies(ge=10, le=5000)] | None = key(
        None,
        doc="Shear-wave velocity in the first state, m/s. It gives the soil its stiffness at small strain. Not in a fill.",
    )
    reference_strain: Annotated[Any, Varies(ge=1e-5, le=0.02)] | None = key(
        None,
        doc="With `vs`: the shear strain, as a fraction, at which the secant modulus has halved. Default: Darendeli's, from `plasticity_index` and p′.",
    )
    plasticity_index: Annotated[Any, Varies(ge=0, le=1000)] | None = key(
        None, doc="With `vs`: Ip in per cent, for the default of `reference_strain`. Default: 0."
    )
    impossible_state: Literal["error", "add_structure"] = key(
        "error", doc="Where `v0` gives an OCR below 1: stop, or take OCR = 1 and the excess as structure."
    )
    state: dict[str, Number | Annotated[list[Number], Field(min_length=4, max_length=4)]] | None = key(
        None, doc="Initial values of the model's own variables, by name. A tensor is [xx, yy, zz, xy]."
    )

    @model_validator(mode="after")
    def _each_thing_once(self) -> Self:
        at_most_one(self, "e0", "v0")
        if self.e0 is not None and self.ocr is not None:
            raise ExclusiveKeys("e0", "ocr", remedy="For a laboratory's OCR, write vertical_ocr")
        at_most_one(self, "v0", "ocr")
        at_most_one(self, *YIELD_KEYS, "ocr")
        at_most_one(self, "eta0", "K0")
        at_most_one(self, "zeta0", "K_beta")
        for name in ("reference_strain", "plasticity_index"):
            if self.vs is None and getattr(self, name) is not None:
                raise ValueError(f"{name} is used only with vs. Add vs, or remove it")
        if self.su is not None and not np.any(self.su):
            raise ValueError("su is 0, which leaves no strength. Give it in kPa")
        return self


def paired_keys(condition: Condition) -> list[str]:
    """The keys of its state that are given for a top and a base."""
    return [name for name in Condition.model_fields if isinstance(getattr(condition, name), list)]


def yield_key(condition: Condition) -> str | None:
    """The key that gives its yield stress, if any does."""
    return next((name for name in YIELD_KEYS if getattr(condition, name) is not None), None)


def at_points(condition: Condition, vertical_stress: Floats, share: Floats | float = 0.5) -> Condition:
    """The condition as a model reads it: a pair as its value at each point, e0 as v0, and any yield stress in kPa."""
    values = {name: at_share(getattr(condition, name), share) for name in Condition.model_fields}
    if (e0 := values.pop("e0")) is not None:
        values["v0"] = 1 + e0
    if (pop := values.pop("pop")) is not None:
        values["yield_stress"] = vertical_stress + pop
    if (ratio := values.pop("vertical_ocr")) is not None:
        values["yield_stress"] = vertical_stress * ratio
    return condition.model_copy(update=values | dict.fromkeys(("e0", "pop", "vertical_ocr")))


def stress_ratio(given: Any, lateral: Any) -> Any:
    """η, or else 3(1 − K)/(1 + 2K)."""
    if lateral is None:
        return 0.0 if given is None else given
    return 3 * (1 - lateral) / (1 + 2 * lateral)
