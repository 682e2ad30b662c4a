"""The model that a calibration fits: how values become its material, and which parts of a specimen's state are sought."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from geoasia_py.errors import InputError, suggest
from geoasia_py.lab.declared import declared_keys, kind_of_key
from geoasia_py.lab.prior import Prior
from geoasia_py.lab.targets import Target
from geoasia_py.soil.condition import Condition
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.models.cam_clay.materials import REFERENCE_PRESSURE, CamClay
from geoasia_py.soil.registry import known_models

_MOST = math.exp(12.0)
_STATE_SPREAD = 3.0
# A yield stress or a yield variable is sought as a multiple of the specimen's first vertical stress.
_STATES = {
    "structure": Prior(math.exp(2.0), _STATE_SPREAD, 1.0, _MOST, likely=(1.0, 20.0)),
    "ocr": Prior(math.exp(1.5), _STATE_SPREAD, 1.0, _MOST, likely=(1.0, 20.0)),
    "yield_stress": Prior(math.exp(1.0), _STATE_SPREAD, 1.0, _MOST, likely=(1.0, 20.0)),
}
_YIELD_VARIABLE = Prior(math.exp(1.0), _STATE_SPREAD, 0.2, _MOST, likely=(0.8, 20.0))


def model_named(model: str | type[SoilModel]) -> type[SoilModel]:
    """A registered model, or the class itself."""
    if isinstance(model, type) and issubclass(model, SoilModel):
        return model
    if model not in known_models():
        raise InputError(
            f"There is no model '{model}'. {suggest(str(model), known_models())} One of your own needs --plugin FILE.py."
        )
    return known_models()[str(model)]


@dataclass(frozen=True)
class Subject:
    """`settings` are the material's keys that are words, and `variables` the specimens' given first values."""

    model: type[SoilModel]
    settings: Mapping[str, str] = field(default_factory=dict)
    zeta0: float = 0.0
    variables: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def states(self) -> dict[str, Prior]:
        """What is sought of each specimen: any structure, and the size of any yield surface."""
        keys, size = self.model.layer_keys, self.model.yield_variable
        names = [*{"structure"} & {*keys}, *[name for name in ("ocr", "yield_stress") if name in keys][:1]]
        sized = size and size not in self.variables and not {"ocr", "yield_stress"} & {*keys}
        return {name: _STATES[name] for name in names} | ({size: _YIELD_VARIABLE} if sized else {})

    @cached_property
    def _whole(self) -> dict[str, Any]:
        kinds = {name: kind_of_key(key) for name, key in declared_keys(self.model)}
        return {name: kind for name, kind in kinds.items() if kind in (int, bool)}

    def material(self, values: Mapping[str, float]) -> SoilModel:
        """Impossible constants raise pydantic's `ValidationError`."""
        whole = {
            name: kind(values[name]) for name, kind in self._whole.items() if values.get(name, 0.5) % 1 == 0
        }
        return self.model.model_validate({**values, **whole, **self.settings})

    def layer_keys(self, target: Target, state: Mapping[str, float]) -> dict[str, float]:
        """A sought state as a layer gives it. A remoulded specimen has no structure."""
        keys = {
            name: value * (1.0 if name in ("structure", "ocr") else target.stress)
            for name, value in state.items()
        }
        return keys | ({"structure": 1.0} if target.specimen.remoulded and "structure" in keys else {})

    def condition(self, target: Target, keys: Mapping[str, float]) -> Condition:
        """A specimen at its first reading. Its measured volume serves a model that does not work out its own."""
        own = {name: value for name, value in keys.items() if name not in _STATES}
        values = {name: value for name, value in keys.items() if name in _STATES} | {
            "eta0": target.eta,
            "zeta0": self.zeta0 if "zeta0" in self.model.layer_keys else None,
            "v0": None if issubclass(self.model, CamClay) else target.v,
            "state": {**self.variables, **own} or None,
        }
        return Condition().model_copy(update=values)

    def first_guess(
        self, target: Target, material: SoilModel, state: Mapping[str, float]
    ) -> dict[str, float]:
        """In Cam-clay, the state nearest the given one that has the specimen's specific volume."""
        if not isinstance(material, CamClay) or target.v is None:
            return dict(state)
        log_structure = math.log(self.layer_keys(target, state).get("structure", 1.0))
        p = target.stress / (1 + 2 * target.eta / 3)
        assert material.N is not None
        above_line = target.v - material.N + material.lambda_ * math.log(p / REFERENCE_PRESSURE)
        looseness = above_line / (material.lambda_ - material.kappa) + math.log1p(
            (target.eta / material.M) ** 2
        )
        log_ocr = max(log_structure - looseness, 0.1)
        return {"structure": math.exp(min(looseness + log_ocr, 50.0)), "ocr": math.exp(min(log_ocr, 50.0))}
