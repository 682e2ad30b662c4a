"""The linear equations of the strength reduction, in the run's own numbering and solver."""

from collections.abc import Sequence

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.fem.linear import Frontal
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import Numbering

_ROUNDING = 1e-13  # added to the diagonal, of its own size: near collapse the matrix is all but singular


class Stiffness:
    """A positive definite matrix, so it needs no pivoting. Unknowns that no part joins, such as pressures, are held."""

    def __init__(self, numbering: Numbering, joins: Sequence[Indices], held: Flags) -> None:
        self._matrix = matrix = Matrix(numbering, joins)
        self._entries = np.concatenate(
            [matrix.entries(each[:, :, None], each[:, None, :]).ravel() for each in joins]
        )
        self._held = held | (
            np.bincount(np.concatenate([each.ravel() for each in joins]), minlength=held.size) == 0
        )
        self.free, self._solver = 1.0 * ~self._held, Frontal(matrix)

    def factorise(self, blocks: Sequence[Floats]) -> None:
        """Sum a (parts, k, k) block for each of the joins."""
        matrix = self._matrix
        matrix.values[:] = np.bincount(
            self._entries, np.concatenate([each.ravel() for each in blocks]), matrix.values.size
        )
        matrix.values[matrix.diagonal] *= 1 + _ROUNDING
        matrix.hold(self._held | (matrix.values[matrix.diagonal] == 0))
        self._solver.factorise(matrix.values)

    def solve(self, right: Floats) -> Floats:
        """Held unknowns do not move."""
        return self._solver.solve(right * self.free) * self.free
