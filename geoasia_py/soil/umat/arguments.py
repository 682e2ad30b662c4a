"""A UMAT's 37 arguments as places in one array of work, and the call itself."""

import ctypes
from itertools import accumulate
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from geoasia_py.arrays import Floats

MOST_CONSTANTS, MOST_STATEV = 200, 750
MARGIN = 300  # after PROPS and after STATEV, for a routine that takes more than was declared
NAME_LENGTH = 80

# In the order of the call, with their lengths in numbers of 8 bytes. A whole number takes the first half of one.
_LENGTHS = {
    "STRESS": 6, "STATEV": MOST_STATEV + MARGIN, "DDSDDE": 36, "SSE": 1, "SPD": 1, "SCD": 1,
    "RPL": 1, "DDSDDT": 6, "DRPLDE": 6, "DRPLDT": 1,
    "STRAN": 6, "DSTRAN": 6, "TIME": 2, "DTIME": 1, "TEMP": 1, "DTEMP": 1, "PREDEF": 1, "DPRED": 1,
    "CMNAME": NAME_LENGTH // 8, "NDI": 1, "NSHR": 1, "NTENS": 1, "NSTATV": 1,
    "PROPS": MOST_CONSTANTS + MARGIN, "NPROPS": 1, "COORDS": 3, "DROT": 9, "PNEWDT": 1, "CELENT": 1,
    "DFGRD0": 9, "DFGRD1": 9, "NOEL": 1, "NPT": 1, "LAYER": 1, "KSPT": 1, "KSTEP": 2, "KINC": 1,
}  # fmt: skip
_IN_MEMORY = sorted(_LENGTHS, key=lambda name: name in ("STATEV", "PROPS"))  # the short ones together, first
*_starts, WORK = accumulate((_LENGTHS[name] for name in _IN_MEMORY), initial=0)
_AT = dict(zip(_IN_MEMORY, _starts, strict=True))

STRESS, STRAN, DSTRAN, STATEV, PROPS = (
    _AT[name] for name in ("STRESS", "STRAN", "DSTRAN", "STATEV", "PROPS")
)
TIME, DTIME, PNEWDT, CMNAME, CELENT = (_AT[name] for name in ("TIME", "DTIME", "PNEWDT", "CMNAME", "CELENT"))
DROT, DFGRD0, DFGRD1 = (_AT[name] for name in ("DROT", "DFGRD0", "DFGRD1"))
# These are places in the same array, seen as whole numbers of 4 bytes.
NDI, NSHR, NTENS, NSTATV, NPROPS = (2 * _AT[name] for name in ("NDI", "NSHR", "NTENS", "NSTATV", "NPROPS"))
NOEL, KSTEP, KINC = (2 * _AT[name] for name in ("NOEL", "KSTEP", "KINC"))

_BYTES_IN = [8 * _AT[name] for name in _LENGTHS]
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_size_t] * (len(_LENGTHS) + 2))


def call(address: int, routine: int, work: Floats) -> int:
    """Call `address` with a UMAT's arguments, the hidden length of CMNAME, and `routine`, which only a guard reads."""
    return _PROTOTYPE(address)(*(work.ctypes.data + offset for offset in _BYTES_IN), NAME_LENGTH, routine)


@intrinsic
def _by_address(_: Any, address: Any, routine: Any, start: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        word = ir.IntType(64)
        words = [
            *(builder.add(values[2], word(offset)) for offset in _BYTES_IN),
            word(NAME_LENGTH),
            values[1],
        ]
        kind = ir.FunctionType(ir.IntType(32), [word] * len(words))
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), words)

    return types.int32(types.int64, types.int64, types.uint64), emit


@overload(call)
def _compiled_call(address, routine, work):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda address, routine, work: _by_address(address, routine, work.ctypes.data)


vars(call)["has_compiled_form"] = (
    True  # so a model's code is compiled with that, and not with a copy of `call`
)
