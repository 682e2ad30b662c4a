"""Columns and the soil between them as one material. Both take the same strain:  σ = a σ_columns + (1 − a) σ_soil.

Its row of state is the mean stress and the soil's v, then a whole row of the columns, then a whole row of the soil.
"""

from functools import cache
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.interface import Field, SoilModel, Variable
from geoasia_py.soil.layout import STRESS, VARIABLES, V
from geoasia_py.soil.states import row_size, shown

_FIELDS = (
    Field("column_stress", "Vertical effective stress in the columns", "kPa"),
    Field("soil_stress", "Vertical effective stress between the columns", "kPa"),
)
# The water flows through the soil between the columns.
_OF_THE_SOIL = ("k", "cv", "kh", "Ck", "k_exponent", "free_draining", "rho_s", "unit_weight")


class Mixture(SoilModel):
    """`mixture` makes one. It is no model that a case can name, and `mixture_update` has its stress update."""

    model: str = "columns"
    columns: SoilModel
    soil: SoilModel
    ratio: float

    def __reduce__(self) -> Any:
        return mixture, (self.columns, self.soil, self.ratio)

    def rows(self, columns: Floats, soil: Floats) -> Floats:
        """Its states, from those of its two parts."""
        stress = self.ratio * columns[..., STRESS] + (1 - self.ratio) * soil[..., STRESS]
        parts = columns[..., : row_size(self.columns)], soil[..., : row_size(self.soil)]
        return np.concatenate([stress, soil[..., V : V + 1], *parts], axis=-1)

    def parts(self, rows: Floats) -> tuple[Floats, Floats]:
        """The states of the columns and of the soil."""
        split = VARIABLES + row_size(self.columns)
        return rows[..., VARIABLES:split], rows[..., split : row_size(self)]

    def show(self, stress: Floats, state: Any) -> dict[str, Any]:
        """The soil's own fields, and how the two parts share the load."""
        own = [getattr(state, variable.name) for variable in self.variables]
        columns, soil = self.parts(np.vstack([stress, state.v, *own]).T)
        found = shown(self.soil, soil)
        return {name: values for name, values in found.items() if name not in ("p", "q")} | {
            "column_stress": columns[:, 1],
            "soil_stress": soil[:, 1],
        }


def mixture(columns: SoilModel, soil: SoilModel, ratio: float) -> Mixture:
    """Columns that take a share of the plan area."""
    keys = {name: getattr(soil, name) for name in _OF_THE_SOIL}
    kind = _kind_for(type(columns), type(soil))
    return kind.model_construct(
        model=f"{columns.model} columns in {soil.model}", columns=columns, soil=soil, ratio=ratio, **keys
    )


@cache
def _kind_for(columns: type[SoilModel], soil: type[SoilModel]) -> type[Mixture]:
    """A model declares its variables on its class, so each pair of models has a class of its own."""
    whole_row = (Variable("stress", tensor=True), Variable("v"))

    class Pair(Mixture):
        fields = (*soil.fields, *_FIELDS)
        thread_safe = columns.thread_safe and soil.thread_safe
        variables = tuple(
            Variable(f"{part}.{each.name}", tensor=each.tensor)
            for part, model in (("columns", columns), ("soil", soil))
            for each in (*whole_row, *model.variables)
        )

    return Pair
