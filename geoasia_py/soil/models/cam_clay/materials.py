"""The constants, first state and fields of the two Cam-clays."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, ValidationError, model_serializer, model_validator

from geoasia_py import units
from geoasia_py.arrays import Floats
from geoasia_py.schema import ExclusiveKeys, Number, Time, key
from geoasia_py.soil.algebra import contract, deviator, mean
from geoasia_py.soil.condition import VERTICAL, Condition, stress_ratio
from geoasia_py.soil.interface import Field, SoilModel, Variable, _named_in_schema
from geoasia_py.soil.models.cam_clay.one_dimensional import compression_ratio, matched_poisson_ratio

REFERENCE_PRESSURE = 98.1  # kPa, at which the normal consolidation line has v = N
STRUCTURE, OCR = Field("structure", "Structure 1/R*"), Field("ocr", "Overconsolidation 1/R")
_LN_10 = math.log(10)
_EITHER = (("lambda_", "Cc"), ("kappa", "Cs"), ("M", "phi"))

if TYPE_CHECKING:
    Derived = float
else:
    Derived = Number | None  # a key that may be left out, and is then worked out from the others


def _either_in_schema(schema: dict[str, Any]) -> None:
    _named_in_schema(schema)
    schema["allOf"] = [{"oneOf": [{"required": [name.rstrip("_")]} for name in pair]} for pair in _EITHER]


class CamClay(SoilModel):
    """What the two share."""

    model_config = ConfigDict(json_schema_extra=_either_in_schema)

    variables = (Variable("beta", tensor=True), Variable("log_r_star"), Variable("N"))
    needs_pressure = True
    _in_lanes = "geoasia_py.soil.models.cam_clay.update"

    Cc: Number | None = key(
        None,
        doc="Compression index, per log10 cycle. In `sys_cam_clay`, that of remoulded soil.",
        gt=0,
        le=46,
    )
    Cs: Number | None = key(None, doc="Swelling index, per log10 cycle.", ge=2.5e-5)
    phi: Number | None = key(
        None, doc="Effective friction angle at the critical state, degrees.", ge=2, le=70
    )
    lambda_: Derived = key(
        None, doc="Compression index λ, on ln p, in place of `Cc`.", alias="lambda", gt=0, le=20
    )
    kappa: Derived = key(None, doc="Swelling index κ, on ln p, in place of `Cs`.", ge=1e-5)
    M: Derived = key(None, doc="Critical state stress ratio, in place of `phi`.", ge=0.05, lt=3)
    nu: Derived = key(
        None,
        doc="Poisson's ratio of the skeleton. Default: the value that gives the slope `Cs` in oedometer unloading; 0.4 for a `phi` of 30°.",
        ge=0,
        lt=0.5,
    )
    N: Number | None = key(
        None,
        doc="Specific volume of remoulded soil at an isotropic 98.1 kPa. Default: at each point, from `e0` and the yield stress.",
        gt=1,
        le=50,
    )
    C_alpha: Number | None = key(
        None,
        doc="Creep: the fall of void ratio per log10 cycle of time. In `sys_cam_clay`, an extension of our own.",
        ge=0,
    )
    reference_time: Time | None = key(
        None,
        doc="With `C_alpha`: how long each load was held in the test that gave the yield stress. Default: 1 day.",
    )

    @model_validator(mode="after")
    def _from_laboratory_constants(self) -> Self:
        self._require_one_of_each()
        if self.Cc is not None:
            self._derive("lambda_", self.Cc / _LN_10)
        if self.Cs is not None:
            self._derive("kappa", self.Cs / _LN_10)
        if self.phi is not None:
            sine = math.sin(math.radians(self.phi))
            self._derive("M", 6 * sine / (3 - sine))
        if self.kappa >= self.lambda_:
            swelling = f"Cs ({self.Cs:g})" if self.Cs else f"kappa ({self.kappa:g})"
            compression = f"Cc ({self.Cc:g})" if self.Cc else f"lambda ({self.lambda_:g})"
            raise ValueError(f"{swelling} must be below {compression}. Correct one")
        if self.C_alpha and not 1e-12 <= self.psi < self.lambda_ - self.kappa:
            most = (self.lambda_ - self.kappa) * _LN_10
            raise ValueError(
                f"C_alpha ({self.C_alpha:g}) must be 0, or lie between 1e-11 and Cc − Cs ({most:.3g}). "
                "Give it as a change of void ratio, which is about 0.04 Cc in clay"
            )
        if not self._typed("nu"):
            self._derive("nu", matched_poisson_ratio(self.M))
        if self.cv is not None and self.k_exponent is None and not self._typed("Ck"):
            self._derive("Ck", self.lambda_ * _LN_10)  # k then falls as the stiffness rises, and cv holds
        return self

    def _require_one_of_each(self) -> None:
        missing: list[Any] = []
        for own, measured in _EITHER:
            name = own.rstrip("_")
            if self._typed(own) and self._typed(measured):
                raise ExclusiveKeys(measured, name)
            if getattr(self, own) is None and not self._typed(measured):
                error = ValueError(f"missing. Add it, or {measured}")
                missing.append(
                    {"type": "value_error", "loc": (name,), "input": None, "ctx": {"error": error}}
                )
        if missing:  # in this form, each error names its key
            raise ValidationError.from_exception_data(type(self).__name__, missing)

    def _typed(self, name: str) -> bool:
        return name in self.model_fields_set and getattr(self, name) is not None

    def _derive(self, name: str, value: float) -> None:
        """Give an attribute its value, without making it a key that was typed."""
        vars(self)[name] = value
        self.model_fields_set.discard(name)

    @model_serializer(mode="wrap")
    def _as_typed(self, dump: Any) -> Any:
        """What was worked out is left out, so that it follows a change of the keys."""
        derived = [
            name for name in ("lambda_", "kappa", "M", "nu", "Ck") if name not in self.model_fields_set
        ]
        derived += ["lambda"] * ("lambda_" in derived)
        return {name: value for name, value in dump(self).items() if name not in derived}

    @property
    def one_dimensional_eta(self) -> float:
        """q/p in one-dimensional compression on the normal line, without structure or anisotropy."""
        return compression_ratio(self.lambda_, self.kappa, self.M, self.nu)

    @property
    def psi(self) -> float:
        """ψ: `C_alpha` on ln t."""
        return (self.C_alpha or 0.0) / _LN_10

    @property
    def reference_days(self) -> float:
        """τ: `reference_time` in days."""
        return units.days(self.reference_time) if self.reference_time else 1.0

    @property
    def _least_yield_stress(self) -> float:
        """A normal line through e0 at no stress would leave no voids under any load."""
        return 10 * self.min_pressure

    def _possible_yield(self, yield_stress: Any, vertical_stress: Any) -> Any:
        return np.maximum(np.maximum(yield_stress, vertical_stress), self._least_yield_stress)

    def _log_pressure(self, p: Any) -> Any:
        """ln(p/98.1), which goes on in a straight line below the least pressure. See `update`."""
        scale = np.maximum(p, self.min_pressure)
        return np.log(scale / REFERENCE_PRESSURE) + (p - scale) / self.min_pressure

    def _log_ocr(self, stress: Floats, beta: Floats, log_r_star: Any, above_n: Any) -> Floats:
        """−ln R, from the state equation, given v − N."""
        p, least = mean(stress), self.min_pressure
        scale = np.maximum(p, least)
        shifted = deviator(stress) / (scale * np.exp(np.expm1((p - scale) / least))) - beta
        looseness = above_n + self.lambda_ * self._log_pressure(p)
        surface = np.log1p(1.5 * contract(shifted, shifted) / self.M**2)
        return -(surface + log_r_star + looseness / (self.lambda_ - self.kappa))

    def _below_n(self, vertical_stress: Any, yield_stress: Any, beta: Floats, log_r_star: Any) -> Any:
        """N − v0, for the one-dimensional normal line through the yield point, where vp = v0 − κ ln(σp/σ0).

        N = vp + λ ln(σp / (98.1 (1 + 2η/3))) + (λ − κ) ln[(1 + η*²/M²) R*]
        """
        eta = self.one_dimensional_eta
        first, yielding = (
            self._log_pressure(each / (1 + 2 * eta / 3)) for each in (vertical_stress, yield_stress)
        )
        surface = np.log1p(((eta - 1.5 * beta[1]) / self.M) ** 2)
        return self.kappa * first + (self.lambda_ - self.kappa) * (yielding + surface + log_r_star)

    def first_state(self, layer: Condition, stress: Floats) -> dict[str, Any]:
        beta = np.outer(VERTICAL, stress_ratio(layer.zeta0, layer.K_beta))
        log_r_star = -(np.log if np.ndim(layer.structure) else math.log)(layer.structure)
        v: Any = layer.v0
        N: Any = self.N
        if layer.ocr is not None:
            log_ocr = (np.log if np.ndim(layer.ocr) else math.log)(layer.ocr)
            v = N + (self.lambda_ - self.kappa) * (self._log_ocr(stress, beta, log_r_star, 0.0) - log_ocr)
        elif layer.yield_stress is not None:
            gap = self._below_n(
                stress[1], self._possible_yield(layer.yield_stress, stress[1]), beta, log_r_star
            )
            v, N = (N - gap, N) if v is None else (v, v + gap)
        return {"beta": beta, "log_r_star": log_r_star, "v": v, "N": N}

    def show(self, stress: Floats, state: Any) -> dict[str, Any]:
        log_ocr = self._log_ocr(stress, state.beta, state.log_r_star, state.v - state.N)
        return {"structure": np.exp(-state.log_r_star), "ocr": np.exp(np.minimum(log_ocr, 200))}

    def _yield_point(self, stress: Floats, state: Any) -> tuple[Floats, Floats]:
        """σp and vp: the reverse of `_below_n`. Below the least pressure, those of that pressure."""
        least = self.min_pressure * (1 + 2 * self.one_dimensional_eta / 3)
        start = np.maximum(stress[1], least)
        gap = state.N - state.v - self._below_n(stress[1], start, state.beta, state.log_r_star)
        rise = np.clip(gap / (self.lambda_ - self.kappa), 0.0, 30.0)
        return start * np.exp(rise), np.maximum(state.v - self.kappa * rise, 1.0)

    def oedometer_modulus(self, stress: Floats, state: Any) -> tuple[Any, Any]:
        """vp σp/λ: the stiffness just past the yield stress."""
        yield_stress, v = self._yield_point(stress, state)
        return v * yield_stress / self.lambda_, v

    def _update_module(self) -> str:
        return "geoasia_py.soil.models.cam_clay.creep" if self.C_alpha else self._in_lanes

    def _creep_constants(self) -> dict[str, float]:
        """ln(Ma² − η²) of one-dimensional compression is the parabola in ζ through its values at 0, M/2 and M."""
        none, half, full = (
            math.log(
                self.M**2 + zeta**2 - compression_ratio(self.lambda_, self.kappa, self.M, self.nu, zeta) ** 2
            )
            for zeta in (0.0, self.M / 2, self.M)
        )
        return {
            "creep_power": (self.lambda_ - self.kappa) / self.psi,
            "over_creep_power": self.psi / (self.lambda_ - self.kappa),
            "log_creep_rate": math.log(self.psi / self.reference_days) - none,
            "divisor_slope": (4 * half - 3 * none - full) / self.M,
            "divisor_curve": 2 * (none - 2 * half + full) / self.M**2,
        }

    def _lane_constants(self) -> dict[str, float]:
        # Reciprocals, because a division costs ten multiplications.
        return {
            **{name: getattr(self, name, 0) or 0.0 for name in ("M", "m", "a", "b", "c", "cs", "br", "mb")},
            "subloading": isinstance(self, SysCamClay),
            "plastic_work": getattr(self, "structure_law", "") == "plastic_work",
            "lam": self.lambda_,
            "over_kappa": 1 / self.kappa,
            "over_plastic_slope": 1 / (self.lambda_ - self.kappa),
            "over_m_squared": 1 / self.M**2,
            "shear_ratio": 1.5 * (1 - 2 * self.nu) / (1 + self.nu),
            "min_pressure": self.min_pressure,
            "log_min_pressure": math.log(self.min_pressure),
            **(self._creep_constants() if self.C_alpha else {}),
        }


class ModifiedCamClay(CamClay):
    """Modified Cam-clay, elastic inside its yield surface."""

    fields = (OCR,)
    layer_keys = ("ocr", "yield_stress")

    model: Literal["modified_cam_clay"] = "modified_cam_clay"


class SysCamClay(CamClay):
    """Super/subloading yield surface Cam-clay: structure, overconsolidation and anisotropy."""

    fields = (STRUCTURE, OCR)
    layer_keys = ("ocr", "yield_stress", "structure", "zeta0", "K_beta", "impossible_state")

    model: Literal["sys_cam_clay"] = "sys_cam_clay"
    structure_law: Literal["mixed", "plastic_work"] = key("mixed", doc="What drives the loss of structure.")
    m: Number = key(doc="Rate of loss of overconsolidation.", gt=0, le=1000)
    a: Number = key(doc="Rate of loss of structure; in 1/kPa for `plastic_work`.", ge=0, le=1000)
    b: Number = key(1.0, doc="Exponent of R* in the structure law.", gt=0, le=20)
    c: Number = key(1.0, doc="Exponent of 1 − R* in the structure law.", gt=0, le=50)
    cs: Number | None = key(None, doc="Share of shear in the `mixed` law, which needs it.", ge=0, le=1)
    br: Number = key(doc="Rate of rotational hardening.", ge=0, le=1000)
    mb: Number = key(doc="Limit of rotational hardening.", ge=0, le=3)

    @model_validator(mode="after")
    def _cs_belongs_to_the_mixed_law(self) -> Self:
        if self.structure_law == "mixed" and self.cs is None:
            raise ValueError("cs is missing. The mixed structure law needs it, from 0 to 1")
        return self
