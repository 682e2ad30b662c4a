"""The linear solvers, and the choice between them."""

from functools import cached_property
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.fem import frontal
from geoasia_py.fem.assembly import solve_error
from geoasia_py.fem.dissection import dissect
from geoasia_py.fem.layout import Matrix
from geoasia_py.fem.pattern import Pattern
from geoasia_py.fem.threads import run_over

NARROW_BAND = 200  # beyond this half bandwidth, the band takes too much memory
SOLVE_TOLERANCE = 1e-4  # Newton's iteration refines the rest


class Factorisation(Protocol):
    """A direct solver for one pattern. A singular matrix gives NaN, not an exception."""

    def factorise(self, values: Floats) -> None: ...

    def solve(self, right: Floats) -> Floats: ...


def _aligned(size: int) -> Floats:
    """Zeros that start on a cache line, so that no lanes straddle two."""
    spare = np.zeros(size + 8)
    return spare[-spare.ctypes.data // 8 % 8 :][:size]


class Frontal:
    """Our multifrontal solver. With threads, the two halves of the mesh are factorised at once."""

    def __init__(self, pattern: Pattern, threads: int = 1) -> None:
        fronts = dissect(pattern)
        local, halves = (
            _aligned(2 * int(fronts.strides.max())).reshape(2, -1),
            np.zeros((2, pattern.owners.size)),
        )
        work, values = _aligned(fronts.work_starts[-1]), _aligned(fronts.factor_starts[-1])
        self.factors = frontal.Factors(fronts, work, values, local, halves, np.zeros(1, dtype=bool))
        self._root, middle = fronts.pivots.size - 1, int(frontal.middle_of(fronts))
        self._halves = [(0, middle), (middle, self._root)] if threads > 1 and middle else [(0, self._root)]

    def factorise(self, values: Floats) -> None:
        run_over(self._halves, frontal.factorise, self.factors, values)
        frontal.factorise(self.factors, values, self._root, self._root + 1)

    def solve(self, right: Floats) -> Floats:
        workspace, solution = self.factors, np.empty(right.size)
        if len(self._halves) == 1:
            frontal.substitute(workspace, right, solution)
            return solution
        workspace.halves[:] = right
        run_over(
            self._halves,
            lambda first, last: frontal.sweep(workspace, workspace.halves[min(first, 1)], True, first, last),
        )
        frontal.join_halves(workspace, right, solution)
        run_over(self._halves, frontal.sweep, workspace, solution, False)
        return solution


@kernel
def passes_check(
    factors: frontal.Factors, matrix: Matrix, right: Floats, scale: Floats, found: Floats
) -> bool:
    """Whether a frontal solve is right, as it need not be without pivoting. One good solve vouches for the factors."""
    miss, size = solve_error(matrix, found, right, scale)
    is_right = miss <= SOLVE_TOLERANCE**2 * size
    factors.trusted[0] = is_right and size > 0.0
    return is_right


def _band_order(pattern: Pattern) -> tuple[Indices, int]:
    """Ranks along the mesh's short side, and their half bandwidth. Cuthill–McKee would double it."""
    x, y = pattern.points[pattern.owners].T
    ranks = [np.argsort(np.lexsort(keys)) for keys in ((x, y), (y, x))]
    widths = [int(np.abs(rank[pattern.rows] - rank[pattern.columns]).max()) for rank in ranks]
    return ranks[int(np.argmin(widths))], min(widths)


class Band:
    """LAPACK's band LU, with partial pivoting."""

    def __init__(self, pattern: Pattern) -> None:
        from scipy.linalg import lapack

        self._lapack = lapack
        self._rank, self._width = _band_order(pattern)
        self._order = np.argsort(self._rank)
        self._band = np.empty((self._rank.size, 3 * self._width + 1))
        rows, columns = self._rank[pattern.rows], self._rank[pattern.columns]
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

    def __init__(self, pattern: Pattern) -> None:
        self._pattern = pattern
        self._lu: Any = None

    def factorise(self, values: Floats) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import splu

        matrix = csr_array((values, self._pattern.columns, self._pattern.row_starts)).tocsc()
        try:
            self._lu = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})
        except RuntimeError:
            self._lu = None

    def solve(self, right: Floats) -> Floats:
        return np.full_like(right, np.nan) if self._lu is None else self._lu.solve(right)


def pivoting_solver(pattern: Pattern) -> Factorisation:
    """The faster of the two libraries for a problem of this size."""
    return Band(pattern) if _band_order(pattern)[1] <= NARROW_BAND else SuperLU(pattern)


class LinearSolver:
    """The frontal solver, which is the fastest at every size. A solve that it gets wrong is redone with pivoting."""

    def __init__(self, pattern: Pattern, method: str, threads: int) -> None:
        self.method, self.fallbacks = "frontal" if method == "auto" else method, 0
        self.values = np.zeros(pattern.columns.size)
        self.matrix = Matrix(
            pattern.row_starts, pattern.columns, pattern.diagonal, pattern.places, self.values
        )
        shares = np.linspace(0, self.values.size, threads + 1)
        self._pattern, self.rows = pattern, list(pairwise(pattern.row_starts.searchsorted(shares).tolist()))
        self.preferred: Factorisation = (
            Band(pattern)
            if method == "band"
            else SuperLU(pattern)
            if method == "superlu"
            else Frontal(pattern, threads)
        )
        self.active: Factorisation = self.preferred

    @cached_property
    def _fallback(self) -> Factorisation:
        return pivoting_solver(self._pattern)

    def factorise(self) -> None:
        """Factorise `values`."""
        self.active = self.preferred
        self.active.factorise(self.values)

    def solve(self, right: Floats, row_scale: Floats) -> Floats:
        """The solution, which holds NaN if the matrix is singular."""
        solution = self.active.solve(right)
        if not isinstance(self.active, Frontal) or self.active.factors.trusted[0]:
            return solution
        if passes_check(self.active.factors, self.matrix, right, row_scale, solution):
            return solution
        self.fallbacks += 1
        self.active = self._fallback
        self.active.factorise(self.values)
        return self.active.solve(right)
