"""Lets compiled code assign an array to a tensor of the state, as in `state.back = state.back + change`.

Numba types this, but has no conversion from an array to a part of a record. Importing this module adds one.
"""

from typing import Any

from numba import types
from numba.extending import lower_cast


def _require_fit(values: Any, length: int) -> None:
    if values.ndim != 1 or values.size != length or values.strides[0] != values.itemsize:
        raise ValueError("a tensor takes an array of four numbers")


@lower_cast(types.Array, types.NestedArray)
def _as_part_of_record(context: Any, builder: Any, given: Any, wanted: Any, value: Any) -> Any:
    """Both have the same form in memory, once the array is known to fit."""
    length = context.get_constant(types.intp, wanted.nitems)
    context.compile_internal(builder, _require_fit, types.none(given, types.intp), [value, length])
    return value
