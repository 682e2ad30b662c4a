"""One field against another, as a point of the ground or a specimen moves through them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from geoasia_py.arrays import Floats
from geoasia_py.mesh.shapes import locate
from geoasia_py.plot.sources import Point, Runs, follow, joined, look_of, points_of, runs_of, several
from geoasia_py.plot.style import axes_or_new, label_axis, log_axis, next_colour, own_legend, point_down
from geoasia_py.results.quantities import SETTLEMENT, choose, field_of
from geoasia_py.results.results import Results
from geoasia_py.results.snapshot import surface_level
from geoasia_py.soil.element_path import ElementPath, columns_of
from geoasia_py.soil.interface import Field, SoilModel
from geoasia_py.soil.models.cam_clay.materials import REFERENCE_PRESSURE, CamClay

P_LABEL = field_of("p").caption
_MOST_STAGES = 20
_GUIDE = {"color": "#888888", "linewidth": 0.9, "zorder": 1, "scalex": False, "scaley": False}
_CRITICAL, _COMPRESSION = "critical state", "remoulded soil, isotropic compression"


class _Trace(NamedTuple):
    name: str
    fields: list[Field]
    values: list[Floats]
    material: SoilModel | None = None
    stage_ends: tuple[int, ...] = ()
    sparse: bool = False


def path(
    source: Runs | ElementPath | Mapping[str, ElementPath],
    horizontal: str = "p",
    vertical: str = "q",
    *,
    monitor: str | Iterable[str] | None = None,
    x: float | None = None,
    depth: float = 0.0,
    material: SoilModel | None = None,
    ax: Axes | None = None,
    legend: bool = True,
    **line: Any,
) -> Axes:
    """One field against another: by default the stress path, p′–q. An open circle is the start.

    source: one run or several; or an element test, or a dict of them.
    monitor, x, depth: the points, as in `history`. Default: the first monitor below the surface.
    material: whose critical state line to add in p′–q, or compression line in p′–v. Default: that at the point.
    line: for Matplotlib's `plot`, such as color and label.
    """
    tests = source if isinstance(source, Mapping) else dict(enumerate(several(source)))
    if tests and all(isinstance(test, ElementPath) for test in tests.values()):
        traces = [
            _of_test(
                f"test {name + 1}" * (len(tests) > 1) if isinstance(name, int) else name,
                test,
                material,
                horizontal,
                vertical,
            )
            for name, test in tests.items()
        ]
    else:
        traces = list(_of_runs(runs_of(source), monitor, x, depth, horizontal, vertical))
    ax = axes_or_new(ax)
    for trace in traces:
        look: dict[str, Any] = {"color": next_colour(ax), "label": trace.name} | look_of(trace.sparse)
        ax.plot(*trace.values, **look)[0].set(**line)
        ax.plot(
            *(values[:1] for values in trace.values),
            "o",
            color="#222222",
            markerfacecolor="white",
            label="start",
        )
        if trace.stage_ends:
            ends = (values[list(trace.stage_ends)] for values in trace.values)
            ax.plot(*ends, "o", color="#222222", markersize=3, label="end of a stage")
    across, up = traces[0].fields
    materials = [material or trace.material for trace in traces]
    shared = materials[0] if all(each == materials[0] for each in materials) else None
    if (across.name, up.name) == ("p", "q"):
        critical_state_line(ax, shared)
    elif (across.name, up.name) == ("p", "v"):
        compression_line(ax, shared)
    elif up == SETTLEMENT:
        point_down(ax)
    label_axis(ax.xaxis, across.caption)
    label_axis(ax.yaxis, up.caption)
    own_legend(ax, legend)
    return ax


def _of_test(name: str, test: Any, material: SoilModel | None, *names: str) -> _Trace:
    own = material.fields if material else ()
    columns = {field_of(column, own): values for column, values in columns_of(test).items()}
    fields = [choose(name, columns) for name in names]
    return _Trace(name, fields, [columns[field] for field in fields])


def _of_runs(
    runs: dict[str, Results], monitor: str | Iterable[str] | None, x: float | None, depth: float, *names: str
) -> Iterator[_Trace]:
    for name, results in runs.items():
        points = points_of(results, monitor, x, depth)
        for point in points if monitor else sorted(points, key=lambda point: point.depth == 0)[:1]:
            readings, fields, sparse = follow(results, point, *names)
            stages = readings["stage"]
            ends = [*np.flatnonzero(stages[1:] != stages[:-1])[1:].tolist(), len(stages) - 1]
            finished = tuple(ends[: min(len(results.summary["stages"]), _MOST_STAGES)]) if len(stages) else ()
            layer = layer_at(results, point)
            material = (
                None if layer is None else results.case.materials[results.case.ground.layers[layer].material]
            )
            values = [readings[field.column] for field in fields]
            yield _Trace(joined(name, point.name), fields, values, material, finished, sparse)


def layer_at(results: Results, point: Point) -> int | None:
    """The position of the point's layer, if fields are stored."""
    if not results.snapshots:
        return None
    initial = results.snapshots[0]
    place = np.array([point.x, surface_level(initial, point.x) - point.depth])
    found = locate(initial.points[initial.cells], place)
    return int(initial.regions[found[0]]) if found else None


def critical_state_line(axes: Any, material: SoilModel | None) -> list[tuple[Any, str]]:
    """Start p′–q axes from the origin and add q = ±M p′. Returns its entry for a legend."""
    axes.update_datalim([(0.0, 0.0)])
    axes.set(xlabel=P_LABEL, ylabel=field_of("q").caption)
    if not isinstance(material, CamClay):
        axes.autoscale()
        return []
    drawn = np.vstack([[0, 0], *(each.get_xydata() for each in axes.lines if each.get_label() != _CRITICAL)])
    (_, low), (p, high) = 1.05 * np.nanmin(drawn, axis=0), 1.05 * np.nanmax(drawn, axis=0)
    axes.set(xlim=(0, p or 1), ylim=(low if low < -0.01 * high else 0, max(high, 0.3 * p) or 1))
    line = axes.plot([p, 0, p], [material.M * p, 0, -material.M * p], "--", label=_CRITICAL, **_GUIDE)[0]
    return [(line, _CRITICAL)]


def compression_line(axes: Any, material: SoilModel | None, label: str = P_LABEL) -> list[tuple[Any, str]]:
    """Finish v–p′ axes, with the remoulded soil's v = N − λ ln(p′/p′ref). Returns its entry for a legend."""
    axes.set(xlabel=label, ylabel=field_of("v").caption)
    axes.ticklabel_format(axis="y", useOffset=False)
    drawn = np.concatenate([each.get_xdata() for each in axes.lines if each.get_label() != _COMPRESSION])
    if not isinstance(material, CamClay) or not (drawn := drawn[drawn > 0]).size:
        return []
    p = np.array([min(drawn.min(), (high := drawn.max()) / 5) / 1.5, high * 1.5])
    log_axis(axes)
    axes.set_xlim(*p)
    if p[1] / p[0] < 300:
        ticks = np.outer(10.0 ** np.arange(-6, 9), (1, 2, 5)).ravel()
        axes.set_xticks(ticks[(p[0] <= ticks) & (ticks <= p[1])])
        axes.set_xticks([], minor=True)
    if material.N is None:  # it follows from the layer, and differs from point to point
        return []
    v = material.N - material.lambda_ * np.log(p / REFERENCE_PRESSURE)
    axes.update_datalim([(high, material.N - material.lambda_ * np.log(high / REFERENCE_PRESSURE))])
    axes.autoscale_view(scalex=False)
    axes.set_ylim(axes.get_ylim(), auto=None)
    return [(axes.plot(p, v, "-", label=_COMPRESSION, **_GUIDE)[0], _COMPRESSION)]
