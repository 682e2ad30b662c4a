"""Multifrontal LU without pivoting.

The order of elimination gives every unknown a pivot (see `numbering`), which makes this several times faster
than the pivoting libraries. `linear` checks each factorisation and falls back on them.

Rows are padded to whole lanes. A front's factors are its rows of U, then its columns of L, each with zeros up
to and on the diagonal; the reciprocals of the pivots follow.
"""

from typing import Any, NamedTuple

from numba import uint64

from geoasia_py.arrays import Floats
from geoasia_py.compiled import inner, kernel
from geoasia_py.fem.dissection import Fronts
from geoasia_py.lanes import WIDTH, read, total, write

_PANEL = 24  # pivots at a time, so that their rows stay in the processor's cache


class Factors(NamedTuple):
    """The fronts of a matrix, and the workspace in which they are factorised and solved."""

    fronts: Fronts
    work: Floats
    values: Floats
    local: Floats  # (2, widest front)
    middle: int  # the first front of the root's second half


@inner
def _eliminate(
    front: Floats, factors: Floats, start: int, end: int, pivots: int, width: int, stride: int
) -> None:
    """Crout's rule:  U_p = F_p − Σ L_pq U_q  and  L_p = (Fᵀ_p − Σ U_qp L_q)/U_pp,  over q < p in one panel."""
    lower = pivots * stride
    for p in range(start, end):
        row, first = p * stride, p - p % WIDTH
        for i in range(first, stride):
            factors[uint64(lower + row + i)] = front[uint64(i * stride + p)] if i < width else 0.0
        for j in range(first, stride, WIDTH):
            u, l = read(front, row + j), read(factors, lower + row + j)  # noqa: E741
            for q in range(start, p):
                u = u - factors[uint64(lower + q * stride + p)] * read(factors, q * stride + j)
                l = l - factors[uint64(q * stride + p)] * read(factors, lower + q * stride + j)  # noqa: E741
            write(factors, row + j, u)
            write(factors, lower + row + j, l)
        reciprocal = factors[2 * lower + p] = 1.0 / factors[row + p]
        for j in range(first, stride, WIDTH):
            write(factors, lower + row + j, reciprocal * read(factors, lower + row + j))
        for i in range(first, p + 1):
            factors[uint64(row + i)] = factors[uint64(lower + row + i)] = 0.0


@inner
def _complement(
    front: Floats, factors: Floats, start: int, end: int, pivots: int, width: int, stride: int
) -> None:
    """F₂₂ ← F₂₂ − L₂₁ U₁₂ for one panel, four rows at a time."""
    lower = pivots * stride
    for j in range(end - end % WIDTH, stride, WIDTH):
        for i in range(end - end % 4, width, 4):
            at = i * stride + j
            a, b = read(front, at), read(front, at + stride)
            c, d = read(front, at + 2 * stride), read(front, at + 3 * stride)
            for q in range(start, end):
                u, column = read(factors, q * stride + j), lower + q * stride + i
                a, b = a - factors[uint64(column)] * u, b - factors[uint64(column + 1)] * u
                c, d = c - factors[uint64(column + 2)] * u, d - factors[uint64(column + 3)] * u
            write(front, at, a)
            write(front, at + stride, b)
            write(front, at + 2 * stride, c)
            write(front, at + 3 * stride, d)


@kernel
def factorise(workspace: Factors, values: Floats, first: int, last: int) -> None:
    """For each front: F = its entries + its children's Schur complements; then eliminate its pivots."""
    fronts, work, factors = workspace.fronts, workspace.work, workspace.values
    for f in range(first, last):
        width, stride = fronts.starts[f + 1] - fronts.starts[f], fronts.strides[f]
        front = work[fronts.work_starts[f] : fronts.work_starts[f] + stride * stride]
        for i in range(front.size):
            front[i] = 0.0
        for i in range(fronts.entry_starts[f], fronts.entry_starts[f + 1]):
            front[uint64(fronts.targets[uint64(i)])] = values[uint64(fronts.sources[uint64(i)])]
        for side in range(2):
            child = fronts.children[f, side]
            if child < 0:
                continue
            done = fronts.pivots[child]
            places = fronts.in_parent[fronts.starts[child] + done : fronts.starts[child + 1]]
            for i in range(places.size):
                source, row = (
                    fronts.work_starts[child] + (done + i) * fronts.strides[child] + done,
                    places[i] * stride,
                )
                for j in range(places.size):
                    front[uint64(row + places[j])] += work[uint64(source + j)]
        own, pivots = factors[fronts.factor_starts[f] :], fronts.pivots[f]
        for start in range(0, pivots, _PANEL):
            end = min(start + _PANEL, pivots)
            _eliminate(front, own, start, end, pivots, width, stride)
            _complement(front, own, start, end, pivots, width, stride)


@kernel
def sweep(workspace: Factors, vectors: Floats, forward: Any, first: int, last: int) -> None:
    """x ← L⁻¹ x, or else x ← U⁻¹ x, over some fronts. x is the one row of `vectors`, or the row of the front's half."""
    fronts = workspace.fronts
    for visit in range(first, last):
        f = visit if forward else first + last - 1 - visit
        half = int(f >= workspace.middle)
        x, local = vectors[min(half, vectors.shape[0] - 1)], workspace.local[half]
        unknowns, pivots = fronts.unknowns[fronts.starts[f] : fronts.starts[f + 1]], fronts.pivots[f]
        own, stride = workspace.values[fronts.factor_starts[f] :], fronts.strides[f]
        for i in range(stride):
            local[i] = x[uint64(unknowns[i])] if i < unknowns.size else 0.0
        if forward:
            for p in range(pivots):
                known = local[p]
                for j in range(p - p % WIDTH, stride, WIDTH):
                    write(local, j, read(local, j) - known * read(own, (pivots + p) * stride + j))
        else:
            for p in range(pivots - 1, -1, -1):
                end = stride - WIDTH
                products = read(own, p * stride + end) * read(local, end)
                for j in range(end - WIDTH, p - WIDTH, -WIDTH):
                    products = products + read(own, p * stride + j) * read(local, j)
                local[p] = (local[p] - total(products)) * own[2 * pivots * stride + p]
        for i in range(unknowns.size if forward else pivots):
            x[uint64(unknowns[i])] = local[i]
