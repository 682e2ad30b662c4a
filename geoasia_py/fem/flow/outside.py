"""The pressure of the water beyond a drained edge, and at the outlets of drains."""

from geoasia_py.arrays import Floats
from geoasia_py.compiled import inlined, kernel
from geoasia_py.fem.layout import HYDROSTATIC, SEEPAGE, Body, Outlets
from geoasia_py.fem.numbering import displacement_of


@inlined
def position(body: Body, solution: Floats, node: int, axis: int) -> float:
    """A coordinate of a node on the shape that the equations are written on."""
    return body.points[node, axis] + (solution[displacement_of(node, axis)] if body.finite else 0.0)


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


@kernel
def drain_pressures(body: Body, outlets: Outlets, solution: Floats, pressures: Floats) -> float:
    """u_drain = Σ share × u_outlet for each element. Returns the largest change to `pressures`.

    Above the level of its water a drain is empty, and has the least pressure of `outlets.outside[:, 2]`.
    """
    change, total, least = 0.0, 0.0, 0.0
    for i, e in enumerate(outlets.elements):
        head, pressure = outlets.outside[i, 0], outlets.outside[i, 1]
        total += (
            outlets.shares[i]
            * pressure_beyond(body, solution, outlets.edges[i], outlets.kinds[i], head, pressure)[0]
        )
        least += outlets.shares[i] * outlets.outside[i, 2]
        if i + 1 == outlets.elements.size or outlets.elements[i + 1] != e:
            level = 0.0
            for node in body.cells[e]:
                level += 0.25 * position(body, solution, node, 1)
            total = max(total, least + body.water_weight * (level - body.water_datum))
            change = max(change, abs(total - pressures[e]))
            pressures[e], total, least = total, 0.0, 0.0
    return change
