"""The sparse matrix of the equations, in compressed rows."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numba import uint64

from geoasia_py.arrays import Flags, Floats, Indices, Places
from geoasia_py.compiled import kernel
from geoasia_py.fem.numbering import Numbering


class Matrix:
    """It has an entry on the diagonal, and one for every two unknowns that share a group of `joins`."""

    def __init__(self, numbering: Numbering, joins: Sequence[Indices]) -> None:
        self.numbering, self._joins, size = numbering, joins, numbering.size
        diagonal = (size + 1) * np.arange(size)
        distinct = {id(groups): groups for groups in joins}.values()
        keys = [self._key(groups[:, :, None], groups[:, None, :]).ravel() for groups in distinct]
        ordered = np.sort(np.concatenate([diagonal, *keys]))
        self._keys = ordered[np.append(True, ordered[1:] != ordered[:-1])]
        self.row_starts = self._keys.searchsorted(size * np.arange(size + 1))
        self.columns: Places = (self._keys % size).astype(np.uint32)
        self.diagonal, self.values = self._keys.searchsorted(diagonal), np.zeros(self._keys.size)

    def _key(self, rows: Indices, columns: Indices) -> Indices:
        equations = self.numbering.equations
        return equations.size * equations[rows] + equations[columns]

    @property
    def rows(self) -> Indices:
        """The row of each entry."""
        return np.repeat(np.arange(self.diagonal.size), np.diff(self.row_starts))

    def serves(self, numbering: Numbering, joins: Sequence[Indices]) -> bool:
        """Whether a matrix made for these would be the same."""
        old, new = (
            [each.nodes, each.equations, each.multipliers, *groups]
            for each, groups in ((self.numbering, self._joins), (numbering, joins))
        )
        return len(old) == len(new) and all(map(np.array_equal, old, new))

    def entries(self, rows: Indices, columns: Indices) -> Places:
        """Where some entries are in `values`."""
        keys = self._key(rows, columns)
        found = self._keys.searchsorted(keys)
        if not np.array_equal(self._keys[found], keys):
            raise LookupError("The matrix has no such entry: `joins` must put the two unknowns in one group.")
        return found.astype(np.uint32)

    @cached_property
    def element_entries(self) -> Places:
        """(elements, 9, 9) those of `Numbering.of_elements`."""
        unknowns = self.numbering.of_elements
        return self.entries(unknowns[:, :, None], unknowns[:, None, :])

    def add(self, groups: Indices, blocks: Floats) -> None:
        """Add a block (n, n) for each of the groups (groups, n) of unknowns."""
        np.add.at(self.values, self.entries(groups[:, :, None], groups[:, None, :]), blocks)

    def hold(self, held: Flags) -> None:
        """Give some unknowns a row of the identity."""
        _hold(self.row_starts, self.diagonal, held, self.values)

    def solve_error(self, solution: Floats, right: Floats, scale: Floats) -> tuple[float, float]:
        """‖S (A x − b)‖² and ‖S b‖²."""
        return _solve_error(self.row_starts, self.columns, self.values, solution, right, scale)


@kernel
def _hold(row_starts: Indices, diagonal: Indices, held: Flags, values: Floats) -> None:
    for row in range(held.size):
        if held[row]:
            for i in range(row_starts[row], row_starts[row + 1]):
                values[i] = 0.0
            values[diagonal[row]] = 1.0


@kernel
def _solve_error(
    row_starts: Indices, columns: Places, values: Floats, solution: Floats, right: Floats, scale: Floats
) -> tuple[float, float]:
    miss, size = 0.0, 0.0
    for row in range(right.size):
        found = -right[row]
        for i in range(uint64(row_starts[row]), uint64(row_starts[row + 1])):
            found += values[i] * solution[columns[i]]
        miss += (scale[row] * found) ** 2
        size += (scale[row] * right[row]) ** 2
    return miss, size
