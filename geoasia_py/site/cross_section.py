"""A case or a section file as the methods of slices see it: strata between lines, with their strengths."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import outline, pit_outline
from geoasia_py.case.contents import refusal, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.strata import strata
from geoasia_py.case.water import table_rises, water_after
from geoasia_py.mesh.lines import Line, corners_of, difference, level_at, level_line, lower_of
from geoasia_py.mesh.shapes import GAUSS_SHAPE, vertical_lengths
from geoasia_py.site.section import Section, case_of, layer_name
from geoasia_py.site.slices import Gain, Slope, Table
from geoasia_py.units import WATER_UNIT_WEIGHT

if TYPE_CHECKING:
    from geoasia_py.analysis.state import State

_VERTICALS, _SHARES = 41, 33
_OUT_OF_REACH = 1e5  # m, above or below all ground
_UNBREAKABLE = 1e9  # kPa


def higher_of(one: Line, other: Line) -> Line:
    """The line that follows whichever of the two is higher."""
    return lower_of(one * [1, -1], other * [1, -1]) * [1, -1]


def _walled(corners: Floats, beyond: float) -> Line:
    """A line that steps to another level at its two ends."""
    return np.vstack([[corners[0, 0], beyond], corners, [corners[-1, 0], beyond]])


class CrossSection:
    """The works at the end of a stage, by default the last. The strata are the fills from the top down, then the layers."""

    def __init__(self, source: Section | Case, after: str | None = None) -> None:
        from geoasia_py.analysis.ground.surface_loads import profiles_after

        self.section = source if isinstance(source, Section) else None
        self.case = case = case_of(source) if isinstance(source, Section) else source
        _require_lines(case)
        self.stages = len(case.stages)
        if after is not None:
            from geoasia_py.analysis.stability import stages_until

            self.stages = stages_until(case, after)
        self.heights = self._heights()
        self.names = [*reversed(self.heights), *(layer.name for layer in case.ground.layers)]
        self.load = self._load(profiles_after(case, self.stages))
        table = water_after(case, self.stages).table if case.gravity else -_OUT_OF_REACH
        x = np.array(case.ground.phreatic_line or [[0.0, 0.0]], dtype=float)[:, 0]
        self.water = corners_of(np.column_stack([x, table + table_rises(case, x)]))
        self._lines = self.lines(self.heights)
        if self.section:
            self._take_from_file(self.section)
        else:
            self._take_from_models()

    def _heights(self) -> dict[str, float]:
        """The level of each fill that stands, in the order of building."""
        heights: dict[str, float] = {}
        for stage in self.case.stages[: self.stages]:
            heights = {name: height for name, height in heights.items() if name not in stage.remove}
            if filling := stage.fill:
                heights[filling.name] = (
                    self.case.fills[filling.name].height or 0.0 if filling.level is None else filling.level
                )
        return heights

    def _load(self, profiles: list[tuple[Floats, Floats]]) -> Line:
        """A load that starts on a side of the mesh goes on beyond it as its mirror image, as the side implies."""
        lines, sides = [level_line(self.case.ground.surcharge)], self.case.mesh.x or [np.nan]
        for profile in profiles:
            lines.append(line := _walled(np.column_stack(profile), 0.0))
            touched = [
                side for side, end in ((sides[0], line[0, 0]), (sides[-1], line[-1, 0])) if side == end
            ]
            lines += [line[::-1] * [-1, 1] + [2 * side, 0] for side in touched]
        return corners_of(reduce(lambda total, line: difference(total, line * [1, -1]), lines))

    def lines(self, heights: dict[str, float]) -> list[Line]:
        """The surface and the base of each stratum, with each fill built up to a level."""
        lines, built = strata(self.case), []
        for stage in self.case.stages[: self.stages]:
            for pit in stage.excavate:
                floor = _walled(np.array(pit_outline(pit, float(lines[0][:, 1].max()))), _OUT_OF_REACH)
                lines = [lower_of(line, floor) for line in lines]
            if stage.fill and stage.fill.name in heights and stage.fill.name not in built:
                built.append(name := stage.fill.name)
                shape = _walled(np.array(outline(self.case.fills[name])), -_OUT_OF_REACH)
                lines.insert(0, higher_of(lines[0], lower_of(shape, level_line(heights[name]))))
        return lines

    def slope(
        self, heights: dict[str, float] | None = None, loaded: bool = True, gain: Gain | None = None
    ) -> Slope:
        """With some fills at other levels, or without the loads."""
        lines = self.lines(self.heights | heights) if heights else self._lines
        floor, depth = None, self.section.min_depth if self.section else self.case.safety.min_depth
        if depth is not None:  # a section file counts it from the original surface
            floor = level_line(-depth) if self.section else lines[0] - [0, depth]
        load = self.load if loaded else level_line(self.case.ground.surcharge)
        return Slope(lines, self.unit_weight, self.c, self.tan_phi, self.water, load, floor, gain)

    def _take_from_file(self, section: Section) -> None:
        soils = [*[section.embankment] * len(self.heights), *section.layers]
        self.names[len(self.heights) :] = [layer_name(section, index) for index in range(len(section.layers))]
        rises = [0.0] * len(self.heights) + [layer.c_gradient * layer.thickness for layer in section.layers]
        self.unit_weight = np.array([soil.unit_weight for soil in soils])
        self.c = layered([(soil.c, soil.c + rise) for soil, rise in zip(soils, rises, strict=True)])
        self.tan_phi = layered([(np.tan(np.radians(soil.phi)),) * 2 for soil in soils])

    def _take_from_models(self) -> None:
        """The weights and strengths that strength reduction takes. Undrained soil has the mean of its directions."""
        from geoasia_py.analysis.safety.strengths import ground_strength
        from geoasia_py.analysis.stability import built_at_once

        plain = [
            stage.model_copy(update={"replace": []}) for stage in self.case.stages
        ]  # circles see no zones
        self.state = state = built_at_once(self.case.model_copy(update={"stages": plain}), self.stages)
        self.regions = [list(regions_of(self.case)).index(name) for name in self.names]
        self.strength, elements = ground_strength(self.case, state), state.elements
        weights = (
            elements.weights.sum(axis=1)
            + WATER_UNIT_WEIGHT * self.case.gravity * elements.wet * elements.volume
        )
        totals = (
            np.bincount(state.mesh.regions, each, len(regions_of(self.case)))
            for each in (weights, elements.volume)
        )
        self.unit_weight = (next(totals) / (next(totals) + 1e-300))[self.regions]
        self.c = self.table(state, np.minimum(self.strength.peak.mean_c, _UNBREAKABLE))
        self.tan_phi = self.table(state, self.strength.peak.tan_phi)

    def table(self, state: "State", values: Floats) -> Table:
        """Values at the Gauss points, read along verticals."""
        mesh = state.mesh
        left, right = mesh.points[:, 0].min(), mesh.points[:, 0].max()
        verticals = np.linspace(left, right, _VERTICALS)
        levels, crossed = (
            mesh.points[mesh.cells, 1] @ GAUSS_SHAPE.T,
            [vertical_lengths(mesh, x) > 1e-9 for x in verticals],
        )
        found = np.zeros((len(self.names), _VERTICALS, _SHARES))
        for stratum, (region, lines) in enumerate(zip(self.regions, pairwise(self._lines), strict=True)):
            tops, bases = (level_at(line, verticals) for line in lines)
            known = [i for i, own in enumerate(crossed) if (own & (mesh.regions == region)).any()]
            for i in known:
                own = crossed[i] & (mesh.regions == region)
                found[stratum, i] = _profile(
                    levels[own], values[own], np.linspace(tops[i], bases[i], _SHARES)
                )
            if known:
                found[stratum] = found[
                    stratum, np.array(known)[np.abs(np.arange(_VERTICALS)[:, None] - known).argmin(axis=1)]
                ]
            elif (mesh.regions == region).any():  # it lies between two verticals
                found[stratum] = values[mesh.regions == region].mean()
        return (
            Table(verticals[:1], found[:, :1])
            if np.allclose(found, found[:, :1])
            else Table(verticals, found)
        )

    def omissions(self) -> Iterator[str]:
        """What the case has, and a circle does not see."""
        if self.section:
            return
        from geoasia_py.analysis.safety.remarks import remarks
        from geoasia_py.analysis.stability import left_out

        case, stages = self.case, self.case.stages[: self.stages]
        given = {
            key
            for stage in stages
            for key in ("install", "replace", "pressures")
            if getattr(stage, key, None)
        }
        seeps = water_after(case, self.stages).heads or any(layer.excess for layer in case.ground.layers)
        if unseen := [*sorted(given), *["the sides' heads or a layer's excess"] * bool(seeps)]:
            yield f"circles leave out {' and '.join(unseen)}; --method strength-reduction takes them in"
        said = [*left_out(case, self.stages), *(text for _, text in remarks(case, self.state, self.strength))]
        yield from (text.rstrip(".") for text in said)


def layered(pairs: list[tuple[float, float]]) -> Table:
    """From each stratum's values at its top and its base."""
    return Table(np.zeros(1), np.array(pairs, dtype=float)[:, None])


def _profile(levels: Floats, values: Floats, wanted: Floats) -> Floats:
    """Through the lower and the upper pair of Gauss points of each element, and straight on beyond the outermost."""
    order = np.argsort(levels, axis=1)
    y, known = (np.take_along_axis(each, order, 1).reshape(-1, 2).mean(axis=1) for each in (levels, values))
    y, known = np.sort(y), known[np.argsort(y)]
    slopes = np.diff(known) / np.maximum(np.diff(y), 1e-9)
    beyond = np.minimum(wanted - y[0], 0.0) * slopes[0] + np.maximum(wanted - y[-1], 0.0) * slopes[-1]
    return np.maximum(np.interp(wanted, y, known) + beyond, 0.0)


def _require_lines(case: Case) -> None:
    for wrong, path, problem in (
        (case.mesh.file, "mesh.file", "circles need the ground as layers and lines"),
        (case.analysis == "axisymmetric", "analysis", "circles need plane strain"),
    ):
        if wrong:
            raise refusal(
                case,
                path,
                f"{problem}. Use stability with --method strength-reduction, or fill.safety_factor",
            )
