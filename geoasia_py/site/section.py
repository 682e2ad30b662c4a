"""A section file: the short form of a case with one embankment on level ground."""

import math
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geoasia_py.case.loading import load_case
from geoasia_py.case.model import Case
from geoasia_py.case.overrides import apply_override
from geoasia_py.case.reading import read_toml, validate
from geoasia_py.schema import Number, Table
from geoasia_py.tables.units import LENGTH, TIME
from geoasia_py.units import WATER_UNIT_WEIGHT

PARTS_OF_A_LAYER = 8  # see `case_of`


def _square_metres_a_day(text: object) -> float:
    plain = unicodedata.normalize("NFKC", str(text)).strip().lower()
    parts = re.fullmatch(r"(\d+(?:\.\d*)?(?:e[+-]?\d+)?) *([a-z]+)\^?2 */ *(\w+)", plain)
    if not parts or parts[2] not in LENGTH or parts[3] not in TIME:
        raise ValueError(f'{text!r} needs a number and a unit, in quotes. Write it like "100 cm2/day"')
    return float(parts[1]) * LENGTH[parts[2]] ** 2 / TIME[parts[3]]


def _checked_cv(text: object) -> object:
    if not 1e-7 <= _square_metres_a_day(text) <= 1e6:
        raise ValueError(f"{text!r} is out of range. Give a value from 0.001 cm2/day to 1e6 m2/day")
    return text


Diffusivity = Annotated[str, BeforeValidator(_checked_cv)]
Size = Annotated[Number, Field(ge=0.01, le=1000)]
Stress = Annotated[Number, Field(ge=0, le=1e6)]
SafetyFactor = Annotated[Number, Field(ge=0.5, le=10)]


class _Soil(Table):
    unit_weight: Number = Field(ge=0.1, le=35)
    c: Stress = 0.0
    phi: Number = Field(0.0, ge=0, le=60)


class Berm(Table):
    """A counterweight of fill against each side."""

    height: Size
    width: Size


class Embankment(_Soil):
    """A symmetric fill. `slope` is the run for a unit rise; `surcharge` is traffic on the crest."""

    height: Number = Field(ge=0, le=300)
    crest_width: Size
    slope: Number = Field(ge=0, le=100)
    surcharge: Stress = 0.0
    berm: Berm | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.height == 0 and self.surcharge == 0:
            raise ValueError("nothing loads the ground. Give a height or a surcharge")
        if self.height > 0 and self.c == 0 and self.phi == 0:
            raise ValueError("the fill has no strength. Give c or phi")
        if self.berm and self.berm.height >= self.height:
            raise ValueError("the berm is not lower than the embankment. Lower berm.height")
        return self


class SectionLayer(_Soil):
    """A level layer. `c` holds at its top. It consolidates with `cv`, and gains strength with `m` or `Ip`."""

    name: str = ""
    thickness: Size
    c_gradient: Number = Field(0.0, ge=0, le=1000)
    m: Number | None = Field(None, ge=0, le=1)
    Ip: Number | None = Field(None, ge=0, le=240)
    pc: Stress | None = None
    cv: Diffusivity | None = None

    @property
    def _cv_m2_day(self) -> float:
        """cv as a number, which is 0 for a layer that drains freely."""
        return _square_metres_a_day(self.cv) if self.cv else 0.0

    @property
    def _gain_ratio(self) -> float:
        """m as given, or else Skempton's 0.11 + 0.0037 Ip."""
        if self.m is not None:
            return self.m
        return 0.0 if self.Ip is None else 0.11 + 0.0037 * self.Ip

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.c == 0 and self.phi == 0 and self.c_gradient == 0:
            raise ValueError("the layer has no strength. Give c or phi")
        return self


class Drains(Table):
    """Ideal vertical drains through every layer that consolidates."""

    pitch: Size
    diameter: Size
    pattern: Literal["square", "triangular"] = "square"
    ch_over_cv: Number = Field(1.0, ge=0.01, le=100)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.diameter >= self.pitch:
            raise ValueError("the drains touch. Give a diameter below the pitch, both in m")
        return self


class Filling(Table):
    """The rules of a staged fill. `consolidation` is the degree U waited for between lifts."""

    safety_factor: SafetyFactor = 1.1
    service_safety_factor: SafetyFactor = 1.25
    consolidation: Number = Field(0.8, ge=0.1, le=0.99)
    base: Literal["closed", "drained"] = "closed"
    drains: Drains | None = None


class Section(Table):
    """The input of a slip analysis. Slips stay within the layers, and reach `min_depth` if it is given."""

    format: Literal[1] = 1
    title: str = ""
    water_table: Number = Field(0.0, ge=0)
    min_depth: Number | None = Field(None, ge=0)
    embankment: Embankment
    layers: list[SectionLayer] = Field(min_length=1, max_length=100)
    filling: Filling = Filling()

    @model_validator(mode="after")
    def _check(self) -> Self:
        depth = 0.0
        for index, layer in enumerate(self.layers):
            depth += layer.thickness
            if depth > self.water_table and layer.unit_weight <= WATER_UNIT_WEIGHT:
                raise ValueError(
                    f"{layer_name(self, index)} would float. Give its total unit_weight, in kN/m³"
                )
        if self.min_depth is not None and self.min_depth >= depth:
            raise ValueError(f"min_depth must be less than the depth of the layers, {depth:g} m")
        return self


def layer_name(section: Section, index: int) -> str:
    """A layer's name, or else its number from 1."""
    return section.layers[index].name or f"Layer {index + 1}"


def read_section(path: Path | str) -> Section:
    """Read and validate a section file."""
    return validate(Section, read_toml(Path(path)), str(path))


def case_of(section: Section, parts: int = 1) -> Case:
    """The case that a section is short for. Its strengths are total ones, so every soil drains freely.

    A case has no c that rises with depth beside a φ. Such a layer is cut into `parts`, each with its mean c.
    """
    fill, materials, layers = section.embankment, {}, []

    def material(name: str, soil: _Soil, c: float) -> str:
        apex = c / max(math.tan(math.radians(soil.phi)), 0.01)  # circles have no cut-off in tension
        strength = {"c": min(c, 1e6), "phi": soil.phi, "tension": min(apex, 1e6)}
        materials[name] = {
            "model": "mohr_coulomb",
            "E": 2e4,
            "unit_weight": soil.unit_weight,
            "free_draining": True,
        } | strength
        return name

    names = ["embankment", *(layer_name(section, index) for index in range(len(section.layers)))]
    for index, (name, layer) in enumerate(zip(names[1:], section.layers, strict=True)):
        rise, count = layer.c_gradient * layer.thickness, parts if layer.phi and layer.c_gradient else 1
        for part in range(count):
            own = (
                name
                if count == 1 and names.count(name) == 1 and name.isprintable()
                else f"Layer {index + 1}.{part + 1}"
            )
            entry = {"name": own[:200], "thickness": layer.thickness / count}
            entry["material"] = material(own[:200], layer, layer.c + rise * (part + 0.5) / count)
            layers.append(
                entry | ({"su": [layer.c, min(layer.c + rise, 1e6)]} if rise and not layer.phi else {})
            )
    stage: dict[str, Any] = {"name": "all", "duration": "1 day"}
    fills, half = {}, fill.crest_width / 2
    if fill.height:
        shape = {"height": fill.height, "crest_width": fill.crest_width, "slope": fill.slope}
        berms = [{"level": fill.berm.height, "width": fill.berm.width}] if fill.berm else []
        fills["embankment"] = {"material": material("embankment", fill, fill.c), **shape, "berms": berms}
        stage["fill"] = {"name": "embankment"}
    if fill.surcharge:
        stage["loads"] = [{"name": "surcharge", "x": [-half, half], "pressure": fill.surcharge}]
    ground = {"layers": layers, "water_table": min(section.water_table, 1e6)}
    content = {
        "format": 1,
        "title": section.title[:1000],
        "materials": materials,
        "ground": ground,
        "fills": fills,
    }
    safety = {"min_depth": section.min_depth} if section.min_depth else {}
    return Case.from_dict(content | {"stages": [stage], "safety": safety}, "section")


def read_section_or_case(path: Path, values: Mapping[str, Any]) -> Section | Case:
    """A file of either kind, with some keys changed."""
    data = read_toml(path)
    if {"embankment", "layers"}.isdisjoint(data):
        return load_case(path, values)
    for key, value in values.items():
        if key.startswith("filling."):
            data.setdefault("filling", {})
        apply_override(data, key, value, str(path))
    return validate(Section, data, str(path))
