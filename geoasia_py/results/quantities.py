"""The names, words and units of what a run records."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from geoasia_py.display import data_frame, html_table, listed
from geoasia_py.errors import InputError, suggest
from geoasia_py.soil.interface import Field
from geoasia_py.soil.states import COMMON

if TYPE_CHECKING:
    from pandas import DataFrame

SETTLEMENT = Field("settlement", "Settlement", "m")
EXCESS = Field("excess", "Excess pore pressure", "kPa")
PORE_PRESSURE = Field("pore_pressure", "Pore pressure", "kPa")
AT_NODES = (
    SETTLEMENT,
    Field("ux", "Horizontal movement", "m"),
    Field("uy", "Upward movement", "m"),
    Field("movement", "Size of the movement", "m"),
)
STORED = (EXCESS, PORE_PRESSURE, *COMMON, Field("shear_strain", "Shear strain"))
STRESSES = (  # in the order of a state's row
    Field("sigma_x", "Horizontal effective stress", "kPa"),
    Field("sigma_y", "Vertical effective stress", "kPa"),
    Field("sigma_z", "Out-of-plane effective stress", "kPa"),
    Field("tau_xy", "Shear stress τxy", "kPa"),
)
STRESS_RATIO = Field("eta", "Stress ratio q/p′")
FORCE, HOOP_FORCE = Field("force", "Axial force", "kN/m"), Field("hoop_force", "Hoop force", "kN/m")
MOMENT, HOOP_MOMENT = Field("moment", "Bending moment", "kNm/m"), Field("hoop_moment", "Hoop moment", "kNm/m")
SHEAR_FORCE = Field("shear_force", "Shear force", "kN/m")
SLIP, FRICTION = Field("slip", "Slip of the soil", "m"), Field("friction", "Friction on its faces", "kPa")
OF_STRUCTURES = (FORCE, MOMENT, SHEAR_FORCE, HOOP_FORCE, HOOP_MOMENT, SLIP, FRICTION)
ELSEWHERE = (  # in histories and element tests
    Field("time", "Time", "day"),
    Field("settlement_since", "Settlement", "m"),
    Field("load", "Load", "kPa"),
    Field("crest_level", "Crest level", "m"),
    Field("safety_factor", "Factor of safety"),
    Field("large_strain_safety_factor", "Factor of safety at large strain"),
    Field("mechanism", "Relative rate of shear"),
    Field("su", "Undrained strength su", "kPa"),
    Field("reaction", "Reaction", "kN"),
    Field("fx", "Horizontal force", "kN"),
    Field("fy", "Upward force", "kN"),
    Field("ax", "Horizontal acceleration", "m/s2"),
    Field("ay", "Upward acceleration", "m/s2"),
    Field("input_ax", "Horizontal input acceleration", "m/s2"),
    Field("input_ay", "Upward input acceleration", "m/s2"),
    Field("ru", "Pore-pressure ratio ru"),
    Field("axial_strain", "Axial strain"),
    Field("volumetric_strain", "Volumetric strain"),
    Field("axial_stress", "Axial effective stress", "kPa"),
    Field("radial_stress", "Radial effective stress", "kPa"),
)
_KNOWN = (*AT_NODES, *STORED, *STRESSES, STRESS_RATIO, *OF_STRUCTURES, *ELSEWHERE)
_ALIASES = {"pore": "pore_pressure", "pore_kPa": "pore_pressure"}
_UNITS = ("m", "m3", "kPa", "kN", "day", "s", "g")


def field_of(name: str, own: Iterable[Field] = ()) -> Field:
    """The field of a name or a column. One that nothing declares takes its words from its spelling."""
    name = _ALIASES.get(name, name)
    for field in (*own, *_KNOWN):
        if name in (field.name, field.column):
            return field
    stem, _, unit = name.rpartition("_")
    stem, unit = (stem, unit) if stem and unit in _UNITS else (name, "")
    return Field(stem, stem.replace("_", " ").capitalize(), unit)


def choose(name: str, offered: Iterable[Field]) -> Field:
    """The one among some fields that a user's name or column means."""
    offered = list(offered)
    if (field := field_of(str(name), offered)) not in offered:
        raise InputError(f"There is no field '{name}'. {suggest(str(name), [each.name for each in offered])}")
    return field


class Readings(dict[str, NDArray[Any]]):
    """Arrays of one length, by column. A column's unit may be left off its name."""

    def __init__(self, title: str, columns: dict[str, NDArray[Any]], own: Iterable[Field] = ()) -> None:
        super().__init__(columns)
        self._title, self._own = title, list(own)

    def __missing__(self, name: str) -> NDArray[Any]:
        if (column := field_of(name, self._own).column) in self or (column := f"{name}_m") in self:
            return self[column]
        raise KeyError(f"There is no column '{name}'. {suggest(name, self)}")

    def __repr__(self) -> str:
        return f"<{self._title}: {len(next(iter(self.values()))):,} rows of {listed(self)}>"

    def _repr_html_(self) -> str:
        rows = zip(*self.values(), strict=True)
        cells = [[f"{cell:z.4g}" if isinstance(cell, float) else cell for cell in row] for row in rows]
        return html_table(self._title, cells, list(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:  # IPython would print the whole dict
        printer.text(repr(self))

    def to_frame(self) -> "DataFrame":
        """The columns as a pandas data frame."""
        return data_frame(self)


def along_structure(name: str, columns: dict[str, NDArray[Any]]) -> Readings:
    """The readings of one structure, with a row at both ends of each segment."""
    return Readings(f"Structure '{name}'", columns)
