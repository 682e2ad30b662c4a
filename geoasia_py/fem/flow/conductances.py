"""Darcy's law between element centres: the multi-point flux (MPFA-O), with the two-point flux as a special case.

In each corner of an element, pressure is linear between the centre and the middles of the corner's two edges.
Around each node, the pressures on the edges are eliminated by the continuity of flux. Any field that is linear in
each element is then passed exactly, whatever the skew, the anisotropy and the contrast of permeability.
"""

import math

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.compiled import inlined, inner, kernel
from geoasia_py.fem.element import position
from geoasia_py.fem.flow.fans import Fans
from geoasia_py.fem.layout import HYDROSTATIC, NEIGHBOUR, SEEPAGE, Body, Conductance, Drainage
from geoasia_py.fem.numbering import pressure_of
from geoasia_py.lanes import WIDTH, read, write
from geoasia_py.units import WATER_UNIT_WEIGHT

_MOST_COUPLED = 0.95  # cos² of a corner's angle, beyond which water could flow from low pressure to high


def unfilled(body: Body, drainage: Drainage, fans: Fans) -> Conductance:
    """The arrays for a mesh's conductances."""
    count, fan_sizes, ends = len(body.cells), np.diff(fans.starts), np.roll(fans.nodes, -1, axis=1)
    drained = (drainage.kinds > NEIGHBOUR) & (fans.nodes != ends)
    drained_at = np.bincount(np.append(fans.nodes[drained], ends[drained]), minlength=fan_sizes.size)
    link_starts, most = np.append(0, np.cumsum(drained_at * fan_sizes)), 3 * fan_sizes.max()
    links = link_starts[-1]
    return Conductance(
        between=np.zeros(fans.others.size),
        links=np.zeros((links, 2), dtype=np.int64),
        link_starts=link_starts,
        to_outside=np.zeros(links),
        tilts=np.zeros(links),
        drain=np.zeros(count),
        total=np.zeros(count),
        corners=np.zeros((count, 4, 4)),
        local=np.zeros((most + 1) * (most + WIDTH)),
        edges=np.zeros(most, dtype=np.int64),
    )


@inlined
def _edge_before(cells: Indices, e: int, k: int) -> int:
    """The edge that ends at corner k. A triangle's fourth edge has no length, and is passed over."""
    return (k + 2) % 4 if cells[e, (k + 3) % 4] == cells[e, k] else (k + 3) % 4


@inlined
def _edge(
    body: Body, solution: Floats, e: int, k: int, x: float, y: float
) -> tuple[float, float, float, float]:
    """l from (x, y) to the edge's middle, and its outward normal n times half its area."""
    a, b = body.cells[e, k], body.cells[e, (k + 1) % 4]
    xa, ya = position(body, solution, a, 0), position(body, solution, a, 1)
    xb, yb = position(body, solution, b, 0), position(body, solution, b, 1)
    half = 0.25 * (xa + xb) if body.axisymmetric else 0.5
    return 0.5 * (xa + xb) - x, 0.5 * (ya + yb) - y, half * (yb - ya), half * (xa - xb)


@inlined
def _two_point(edge: tuple[float, float, float, float], kx: float, ky: float) -> float:
    """t = (n·k·n) A (l·n)/|l|²."""
    lx, ly, nx, ny = edge
    return (
        (kx * nx * nx + ky * ny * ny)
        * abs(lx * nx + ly * ny)
        / ((nx * nx + ny * ny + 1e-300) * (lx * lx + ly * ly))
    )


@inner
def _corners(
    body: Body, solution: Floats, e: int, kx: float, ky: float, two_point: bool, out: Floats
) -> None:
    """Λ in  f_i = −n_i·k ∇u = Σ Λ_ij (u − u_j),  for the edges a and b that start and end at each corner.

    A corner so distorted that its Λ is not positive definite moves toward the two-point Λ until it is.
    """
    x, y, count = 0.0, 0.0, 0
    for k in range(4):
        if body.cells[e, k] != body.cells[e, (k + 1) % 4]:
            x, y = (
                x + position(body, solution, body.cells[e, k], 0),
                y + position(body, solution, body.cells[e, k], 1),
            )
            count += 1
    x, y = x / count, y / count
    before = _edge(body, solution, e, _edge_before(body.cells, e, 0), x, y)
    for k in range(4):
        if body.cells[e, k] == body.cells[e, (k + 1) % 4]:
            continue
        a, b = _edge(body, solution, e, k, x, y), before
        over = 1.0 / (a[0] * b[1] - a[1] * b[0])
        aa, ab = over * (kx * a[2] * b[1] - ky * a[3] * b[0]), over * (ky * a[3] * a[0] - kx * a[2] * a[1])
        ba, bb = over * (kx * b[2] * b[1] - ky * b[3] * b[0]), over * (ky * b[3] * a[0] - kx * b[2] * a[1])
        for left in range(10, 0, -1):
            if not two_point and aa > 0.0 and (ab + ba) ** 2 < 4.0 * _MOST_COUPLED * aa * bb:
                break
            kept = 0.0 if two_point else 1.0 - 1.0 / left
            aa, ab = kept * aa + (1.0 - kept) * _two_point(a, kx, ky), kept * ab
            bb, ba = kept * bb + (1.0 - kept) * _two_point(b, kx, ky), kept * ba
            if two_point:
                break
        out[k, 0], out[k, 1], out[k, 2], out[k, 3], before = aa, ab, ba, bb, a


@inner
def _solve_fan(body: Body, drainage: Drainage, fan: Indices, out: Conductance) -> tuple[int, int]:
    """Fill `out.local` for the corners around one node, and return its size and its stride.

    Its unknowns are the n elements, the edge that starts at each corner, and the edges that only end at one.
    `out.edges` names those edges. Afterwards the rows hold elements and drained edges alone, and their own pivot.
    """
    n, local, edges = fan.size, out.local, out.edges
    size = 2 * n
    for i in range(n):
        edges[n + i] = fan[i]
    for i in range(n):  # which unknown is the edge that ends at corner i
        e = fan[i] // 4
        k = _edge_before(body.cells, e, fan[i] % 4)
        edges[i] = size
        for j in range(n if drainage.kinds[e, k] == NEIGHBOUR else 0):
            if fan[j] == drainage.twins[e, k]:
                edges[i] = n + j
        if edges[i] == size:
            edges[size] = 4 * e + k
            size += 1
    stride = (size + WIDTH - 1) // WIDTH * WIDTH
    for i in range(size * stride):
        local[i] = 0.0
    for i in range(n):
        a, b, at = n + i, edges[i], 4 * fan[i]
        aa, ab, ba, bb = (
            out.corners.flat[at],
            out.corners.flat[at + 1],
            out.corners.flat[at + 2],
            out.corners.flat[at + 3],
        )
        local[i * stride + a], local[i * stride + b] = -aa - ba, -ab - bb
        local[a * stride + i], local[b * stride + i] = -aa - ab, -ba - bb
        local[a * stride + a] += aa
        local[a * stride + b] += ab
        local[b * stride + a] += ba
        local[b * stride + b] += bb
    for pivot in range(n, size):
        if drainage.kinds.flat[edges[pivot]] > NEIGHBOUR or not local[pivot * stride + pivot] > 0.0:
            continue
        over = 1.0 / local[pivot * stride + pivot]
        for row in range(size):
            factor = over * local[row * stride + pivot]
            if row != pivot and factor != 0.0:
                for j in range(0, stride, WIDTH):
                    write(
                        local,
                        row * stride + j,
                        read(local, row * stride + j) - factor * read(local, pivot * stride + j),
                    )
    return size, stride


@inlined
def tilt(body: Body, solution: Floats, corner: int, edge: int) -> float:
    """How far the middle of a neighbour's edge lies above the corner at which it ends. Nil for an element's own edge.

    It is held through a step, like the conductances. An element's flow then depends on no other element's nodes.
    """
    if edge // 4 == corner // 4:
        return 0.0
    a, b = body.cells[edge // 4, edge % 4], body.cells[edge // 4, (edge + 1) % 4]
    middle = 0.5 * (position(body, solution, a, 1) + position(body, solution, b, 1))
    return middle - position(body, solution, body.cells[corner // 4, corner % 4], 1)


@kernel
def conduct_corners(
    body: Body, drainage: Drainage, solution: Floats, volume: Floats, out: Conductance, first: int, last: int
) -> None:
    """The Λ of some elements' corners. Vertical drains take 8 kh V/(γw μ de²)."""
    for e in range(first, last):
        ratio = volume[e] / drainage.birth_volume[e]
        factor = 1.0 / WATER_UNIT_WEIGHT
        if drainage.exponential[e] or drainage.power[e]:
            factor *= (
                math.exp(drainage.exponential[e] * (ratio - 1.0)) * max(ratio, 1e-6) ** drainage.power[e]
            )
        kx, ky = factor * drainage.permeability[e, 0], factor * drainage.permeability[e, 1]
        if body.wet[e]:
            _corners(body, solution, e, kx, ky, drainage.two_point, out.corners[e])
        out.drain[e] = drainage.drains[e] * kx * (volume[e] if body.finite else drainage.birth_volume[e])
        out.total[e] = 0.0


@kernel
def join_corners(
    body: Body, drainage: Drainage, fans: Fans, solution: Floats, out: Conductance, first: int, last: int
) -> None:
    """The T of  outflow_e = Σ T (u_e − u_other),  over the elements and drained edges that share a node with e.

    It writes the rows of elements first to last, and passes over the nodes that none of them has.
    """
    for i in range(fans.row_starts[first], fans.row_starts[last]):
        out.between[i] = 0.0
    pair = 0
    for node in range(fans.starts.size - 1):
        fan, size, stride = fans.corners[fans.starts[node] : fans.starts[node + 1]], 0, 0
        for i in range(fan.size):
            e = fan[i] // 4
            if first <= e < last:
                if not size:
                    size, stride = _solve_fan(body, drainage, fan, out)
                for j in range(fan.size):
                    if i != j:
                        out.between[fans.pairs[pair + j]] -= out.local[i * stride + j]
                        out.total[e] -= out.local[i * stride + j]
                link = out.link_starts[node] + i
                for j in range(fan.size, size):
                    if drainage.kinds.flat[out.edges[j]] > NEIGHBOUR:
                        out.links[link, 0], out.links[link, 1] = fan[i], out.edges[j]
                        out.to_outside[link] = -out.local[i * stride + j]
                        out.tilts[link] = tilt(body, solution, fan[i], out.edges[j])
                        out.total[e] += out.to_outside[link]
                        link += fan.size
            pair += fan.size


@inlined
def pressure_beyond(
    body: Body, solution: Floats, edge: int, kind: int, head: float, pressure: float
) -> tuple[float, float]:
    """The pressure unknown at the middle of edge 4 e + k, and its derivative by the edge's level. See `layout`."""
    a, b = body.cells[edge // 4, edge % 4], body.cells[edge // 4, (edge + 1) % 4]
    level = 0.5 * (position(body, solution, a, 1) + position(body, solution, b, 1))
    on_surface = body.water_weight * (level - body.water_datum) + pressure
    if kind == HYDROSTATIC or (kind == SEEPAGE and on_surface <= head):
        return head, 0.0
    return on_surface, body.water_weight if body.finite else 0.0


@inlined
def beyond(body: Body, drainage: Drainage, solution: Floats, edge: int) -> tuple[float, float]:
    """`pressure_beyond` for a drained edge of the mesh."""
    head, pressure = drainage.outside.flat[2 * edge], drainage.outside.flat[2 * edge + 1]
    return pressure_beyond(body, solution, edge, int(drainage.kinds.flat[edge]), head, pressure)


@kernel
def edge_pressures(
    body: Body,
    drainage: Drainage,
    fans: Fans,
    solution: Floats,
    out: Conductance,
    elements: Indices,
    found: Floats,
) -> None:
    """Add to found[i, k] the pressure unknown at the middle of edge k of elements[i], less that at its centre."""
    pressure = solution[pressure_of(body.points, 0) :]
    for index, e in enumerate(elements):
        for k in range(4 if body.wet[e] else 0):
            if body.cells[e, k] == body.cells[e, (k + 1) % 4]:  # a triangle has no fourth corner
                continue
            fan = fans.corners[fans.starts[fans.nodes[e, k]] : fans.starts[fans.nodes[e, k] + 1]]
            size, stride = _solve_fan(body, drainage, fan, out)
            rises, own = (
                out.local[size * stride :],
                0,
            )  # at each unknown of the fan; nil on the edges that were eliminated
            for j in range(size):
                rises[j] = 0.0
                if j < fan.size:
                    rises[j] = pressure[fan[j] // 4] - pressure[e]
                    own = j if fan[j] == 4 * e + k else own
                elif drainage.kinds.flat[out.edges[j]] > NEIGHBOUR:
                    rises[j] = beyond(body, drainage, solution, out.edges[j])[0] - pressure[e]
            for edge, row in ((k, fan.size + own), (_edge_before(body.cells, e, k), out.edges[own])):
                rise = rises[row]
                if drainage.kinds.flat[out.edges[row]] <= NEIGHBOUR:
                    for j in range(size):
                        rise -= out.local[row * stride + j] * rises[j]
                    rise /= out.local[row * stride + row] + 1e-300
                found[index, edge] += 0.5 * rise
