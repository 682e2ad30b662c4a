"""A soil model made from a compiled UMAT."""

import inspect
import math
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from pydantic import PrivateAttr, create_model

from geoasia_py import units
from geoasia_py.arrays import Floats, Indices
from geoasia_py.errors import InputError
from geoasia_py.soil.interface import Field, SoilModel, Variable, constant
from geoasia_py.soil.registry import MOST_NUMBERS, RESERVED_FIELDS, register_model
from geoasia_py.soil.umat import arguments, update
from geoasia_py.soil.umat.library import Library, entry_of, read_library

AXES = Variable(
    "umat_axes", first=(1.0, -1.0, 0.0, 0.0), tensor=True
)  # turned by θ, it holds cos 2θ and sin 2θ
KEPT_FOR_IT = (Variable("umat_strain", tensor=True), AXES, Variable("umat_time"), Variable("umat_increments"))
_WATCHED = 4  # places beyond PROPS and STATEV in a run. The trials before it watch the whole margin.


class Umat(SoilModel):
    """The base of the models that `umat_model` makes. Its private properties are what `update` reads."""

    _library: ClassVar[Library]
    _constants: ClassVar[tuple[str, ...]]
    _ntens: ClassVar[int]
    _units_a_day: ClassVar[float]
    _cmname: ClassVar[str]

    _beyond_props: float = PrivateAttr(math.nan)
    _watched: int = PrivateAttr(_WATCHED)

    update: ClassVar[Any] = update.update

    @property
    def _routine(self) -> int:
        return entry_of(self._library).routine

    @property
    def _guard(self) -> int:
        return entry_of(self._library).guard

    @property
    def _nprops(self) -> int:
        return len(self._constants)

    @property
    def _props(self) -> Floats:
        """This row and the next have one length in every model, so that the models share compiled code."""
        values = np.full(arguments.MOST_CONSTANTS + arguments.MARGIN, self._beyond_props)
        values[: self._nprops] = [getattr(self, name) for name in self._constants]
        return values

    @property
    def _kinds(self) -> Indices:
        """Of each variable, and then zeros."""
        kinds, own = np.zeros(MOST_NUMBERS, dtype=int), self.variables[: -len(KEPT_FOR_IT)]
        kinds[: len(own)] = [update.TENSOR if each.tensor else update.NUMBER for each in own]
        return kinds

    @property
    def _statev(self) -> int:
        return sum(self._ntens if each.tensor else 1 for each in self.variables[: -len(KEPT_FOR_IT)])

    @property
    def _name(self) -> Floats:
        """CMNAME, as the numbers that have its bytes."""
        text = self._cmname.encode("ascii", "replace").ljust(arguments.NAME_LENGTH)
        return np.frombuffer(text[: arguments.NAME_LENGTH], dtype=np.float64)

    @classmethod
    def _state_parts(cls, parts: list[Any]) -> list[Any]:
        """The routine's own variables are one row."""
        v, *own = parts[: -len(KEPT_FOR_IT)]
        return [
            v,
            ("statev", "f8", (sum(math.prod(shape) for *_, shape in own),)),
            *parts[-len(KEPT_FOR_IT) :],
        ]


def umat_model(
    name: str,
    library: str | PathLike[str],
    *,
    constants: Sequence[str] | Mapping[str, Any],
    variables: Sequence[str | Variable] | int = (),
    components: int = 6,
    symbol: str | None = None,
    material_name: str | None = None,
    time_unit: str = "day",
    yield_variable: str = "",
    needs_pressure: bool = False,
    thread_safe: bool = False,
) -> type[SoilModel]:
    """Make and register a soil model that calls an Abaqus UMAT in a compiled library.

    name: the model's name in a case
    library: the shared library, relative to the file that calls this function
    constants: the keys of a material, in the order of PROPS; or each key with its `constant(...)`
    variables: STATEV in order, as names or `Variable`s; or only their number
    components: NTENS, 6 or 4
    symbol: the routine's name in the library, if it is not umat
    material_name: CMNAME; by default `name` in capitals
    time_unit: that of TIME and DTIME, such as "s"
    yield_variable: the variable that a layer's yield stress sets
    needs_pressure: whether the soil has no stiffness without stress
    thread_safe: whether several threads may call the routine at once; not if it has COMMON or SAVE data
    """
    frame = inspect.currentframe()
    caller = frame.f_back.f_globals if frame and frame.f_back else {}
    keys, own = _keys(name, constants), _variables(name, variables)
    if components not in (4, 6):
        raise InputError(f"umat_model '{name}': components is {components!r}. Give 6 or 4.")
    try:
        units_a_day = 1 / units.days(f"1 {time_unit}")
    except ValueError:
        raise InputError(
            f"umat_model '{name}': time_unit is {time_unit!r}. Give s, min, h, day or year."
        ) from None
    folder = Path(caller["__file__"]).parent if "__file__" in caller else Path()
    model: Any = create_model(
        str(name),
        __base__=Umat,
        __module__=caller.get("__name__", "__main__"),
        __doc__="A model in a compiled UMAT.",
        model=(str, name),
        **keys,
    )
    model._library, model._constants = read_library(folder / library, symbol), tuple(keys)
    model._ntens, model._units_a_day, model._cmname = (
        components,
        units_a_day,
        material_name or str(name).upper(),
    )
    model.variables = (*own, *KEPT_FOR_IT)
    shown = [] if isinstance(variables, int) else [each.name for each in own if not each.tensor]
    model.fields = tuple(
        Field(each, each[0].upper() + each[1:].replace("_", " ") if "_" in each else each)
        for each in shown
        if each not in RESERVED_FIELDS
    )
    model.yield_variable, model.needs_pressure, model.thread_safe = (
        yield_variable,
        needs_pressure,
        thread_safe,
    )
    return register_model(model)


def _keys(name: str, constants: Sequence[str] | Mapping[str, Any]) -> dict[str, Any]:
    names: list[Any] = (
        list(constants)
        if isinstance(constants, Sequence | Mapping) and not isinstance(constants, str)
        else [None]
    )
    if not all(isinstance(each, str) and each.isidentifier() and each[0] != "_" for each in names):
        raise InputError(
            f'umat_model \'{name}\': give constants as names in the order of PROPS, such as ["E", "nu"].'
        )
    for each in map(str, names):
        if names.count(each) > 1 or each in Umat.model_fields or hasattr(Umat, each):
            raise InputError(f"umat_model '{name}': the name '{each}' is taken. Give that constant another.")
    if len(names) > arguments.MOST_CONSTANTS:
        raise InputError(
            f"umat_model '{name}': it has over {arguments.MOST_CONSTANTS} constants. Give fewer."
        )
    keys = {}
    for place, each in enumerate(map(str, names), 1):
        given = constants[each] if isinstance(constants, Mapping) else None
        if given is None or isinstance(given, int | float):  # a number is its default
            given = constant(... if given is None else float(given), doc=f"PROPS({place}).")
        keys[each] = (float, given)
    return keys


def _variables(name: str, variables: Sequence[str | Variable] | int) -> list[Variable]:
    if isinstance(variables, int) and 0 <= variables <= arguments.MOST_STATEV:
        return [Variable(f"statev_{place}") for place in range(1, variables + 1)]
    if isinstance(variables, str | int) or not all(
        isinstance(each, str | Variable) and each for each in variables
    ):
        raise InputError(
            f"umat_model '{name}': give variables as names in the order of STATEV, such as [\"e\"], or as their number."
        )
    return [Variable(each) if isinstance(each, str) else each for each in variables]
