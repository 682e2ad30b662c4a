"""The linear solvers, and the choice between them."""

from functools import cached_property
from time import perf_counter
from typing import Any, Protocol

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.fem import frontal
from geoasia_py.fem.dissection import dissect
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.tally import Tally
from geoasia_py.fem.threads import run_over

NARROW_BAND = 200  # beyond this half bandwidth, the band takes too much memory
SOLVE_TOLERANCE = 1e-4  # Newton's iteration refines the rest


class Factorisation(Protocol):
    """A direct solver for one matrix. A singular matrix gives NaN, not an exception."""

    def factorise(self, values: Floats) -> None: ...

    def solve(self, right: Floats) -> Floats: ...


def _aligned(size: int) -> Floats:
    """Zeros that start on a cache line, so that no lanes straddle two."""
    spare = np.zeros(size + 8)
    return spare[-spare.ctypes.data // 8 % 8 :][:size]


class Frontal:
    """Our multifrontal solver. With threads, the two halves of the mesh are factorised at once."""

    def __init__(self, matrix: Matrix, threads: int = 1) -> None:
        fronts = dissect(matrix)
        local = _aligned(2 * int(fronts.strides.max())).reshape(2, -1)
        work, values = _aligned(fronts.work_starts[-1]), _aligned(fronts.factor_starts[-1])
        self._root, middle = fronts.pivots.size - 1, int(fronts.children[-1, 0]) + 1
        self._factors = frontal.Factors(fronts, work, values, local, middle)
        in_second = (middle <= fronts.front_of) & (fronts.front_of < self._root)
        self._shares = np.array([~in_second, in_second], dtype=float)  # of a right side, for each half
        self._halves = [(0, middle), (middle, self._root)] if threads > 1 else [(0, self._root)]

    def factorise(self, values: Floats) -> None:
        run_over(self._halves, frontal.factorise, self._factors, values)
        frontal.factorise(self._factors, values, self._root, self._root + 1)

    def solve(self, right: Floats) -> Floats:
        halves = self._shares * right  # both change the root's part, so each is swept in a row of its own
        run_over(self._halves, frontal.sweep, self._factors, halves, True)
        solution = halves[:1] + halves[1:]
        for forward in (True, False):
            frontal.sweep(self._factors, solution, forward, self._root, self._root + 1)
        run_over(self._halves, frontal.sweep, self._factors, solution, False)
        return solution[0]


def _band_order(matrix: Matrix) -> tuple[Indices, int]:
    """Ranks along the mesh's short side, and their half bandwidth. Cuthill–McKee would double it."""
    x, y = matrix.numbering.points[matrix.numbering.nodes].T
    ranks = [np.argsort(np.lexsort(keys)) for keys in ((x, y), (y, x))]
    widths = [int(np.abs(rank[matrix.rows] - rank[matrix.columns]).max()) for rank in ranks]
    return ranks[int(np.argmin(widths))], min(widths)


class Band:
    """LAPACK's band LU, with partial pivoting."""

    def __init__(self, matrix: Matrix) -> None:
        from scipy.linalg import lapack

        self._lapack = lapack
        self._rank, self._width = _band_order(matrix)
        self._order = np.argsort(self._rank)
        self._band = np.empty((self._rank.size, 3 * self._width + 1))
        rows, columns = self._rank[matrix.rows], self._rank[matrix.columns]
        self._places = columns * self._band.shape[1] + 2 * self._width + rows - columns

    def factorise(self, values: Floats) -> None:
        self._band[:] = 0.0
        self._band.ravel()[self._places] = values
        self._lu, self._swaps, _ = self._lapack.dgbtrf(
            self._band.T, self._width, self._width, overwrite_ab=True
        )

    def solve(self, right: Floats) -> Floats:
        return self._lapack.dgbtrs(self._lu, self._width, self._width, right[self._order], self._swaps)[0][
            self._rank
        ]


class SuperLU:
    """SuperLU in its symmetric mode, with threshold pivoting."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._lu: Any = None

    def factorise(self, values: Floats) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import splu

        matrix = csr_array((values, self._matrix.columns, self._matrix.row_starts)).tocsc()
        try:
            self._lu = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})
        except RuntimeError:
            self._lu = None

    def solve(self, right: Floats) -> Floats:
        return np.full_like(right, np.nan) if self._lu is None else self._lu.solve(right)


def pivoting_solver(matrix: Matrix) -> Factorisation:
    """The faster of the two libraries for a problem of this size."""
    return Band(matrix) if _band_order(matrix)[1] <= NARROW_BAND else SuperLU(matrix)


class LinearSolver:
    """The frontal solver, which is the fastest at every size. A solve that it gets wrong is redone with pivoting."""

    def __init__(self, matrix: Matrix, method: str, threads: int, tally: Tally) -> None:
        self.matrix, self.method, self._tally = matrix, "frontal" if method == "auto" else method, tally
        self._preferred: Factorisation = (
            Band(matrix)
            if method == "band"
            else SuperLU(matrix)
            if method == "superlu"
            else Frontal(matrix, threads)
        )

    @cached_property
    def _fallback(self) -> Factorisation:
        return pivoting_solver(self.matrix)

    def factorise(self) -> None:
        """Factorise the matrix as it stands."""
        started, self._active, self._is_trusted = perf_counter(), self._preferred, self.method != "frontal"
        self._active.factorise(self.matrix.values)
        self._tally.add("factorisations")
        self._tally.add_time("factorisation", started)

    def solve(self, right: Floats, row_scale: Floats) -> Floats:
        """The solution, which holds NaN if the matrix is singular. One good solve vouches for the factors."""
        started = perf_counter()
        solution = self._active.solve(right)
        if not self._is_trusted:
            miss, size = self.matrix.solve_error(solution, right, row_scale)
            self._is_trusted = size > 0.0
            if not miss <= SOLVE_TOLERANCE**2 * size:
                self._tally.add("pivoted_fallbacks")
                self._active, self._is_trusted = self._fallback, True
                self._active.factorise(self.matrix.values)
                solution = self._active.solve(right)
        self._tally.add_time("substitution", started)
        return solution
