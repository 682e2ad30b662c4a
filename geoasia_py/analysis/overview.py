"""What `check` shows: the mesh, the initial profile and the stages, as text."""

import numpy as np

from geoasia_py.analysis.audit.finding import warnings_and_notes
from geoasia_py.analysis.ground import description
from geoasia_py.analysis.ground.birth import states_at_rest
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.preparation import dry_run, equilibrated
from geoasia_py.analysis.records import shaking, snapshots
from geoasia_py.analysis.state import Ledger
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.consistency import INITIAL_STAGE
from geoasia_py.case.contents import region_materials, regions_of, source_of
from geoasia_py.case.model import Case
from geoasia_py.case.stages import actions_of
from geoasia_py.case.strata import surface_of
from geoasia_py.mesh.lines import level_at
from geoasia_py.mesh.shapes import vertical_lengths
from geoasia_py.soil.layout import STRESS
from geoasia_py.soil.models.cam_clay.materials import OCR
from geoasia_py.soil.states import common_fields, element_means, is_shipped, own_fields, shown

_UNDER_A_LIFT = 10.0  # kPa
_PROFILE = ("depth m", "σ′v kPa", "u kPa", "p′ kPa", "q kPa", "v")
_SHORT_NAMES = {"structure": "1/R*", "ocr": "1/R"}
_MOST_OWN_FIELDS = 4


def overview(case: Case) -> str:
    """Check a case in full, and describe it."""
    foreseen = Ledger()
    model = equilibrated(case, dry_run(case, foreseen)[0], None)
    mesh, ground = model.state.mesh, snapshots.snapshot(model, INITIAL_STAGE)
    corners = mesh.points[mesh.cells]
    widths, heights = np.ptp(corners, axis=1).T
    (left, bottom), (right, top) = mesh.points.min(axis=0), mesh.points.max(axis=0)
    x = case.monitors[0].x if case.monitors else left
    lines = [
        f"{source_of(case)} is valid: {case.title or 'untitled'}",
        f"{case.analysis}, {case.kinematics}".replace("_", " "),
        "",
        f"Mesh: {len(mesh.cells):,} elements and {len(mesh.points):,} nodes; x from {left:g} to {right:g} m, y from {bottom:g} to {top:g} m",
        f"Elements are {widths.min():.3g} to {widths.max():.3g} m wide and {heights.min():.3g} to {heights.max():.3g} m high",
        *description.choices(case),
        "",
        f"Initial profile at x = {x:g} m, in the top and bottom element of each layer:",
    ]
    depth, vertical = (
        (level_at(surface_of(case), corners[..., 0]) - corners[..., 1]).mean(axis=1),
        model.state.elements.states[:, :, STRESS][..., 1].mean(axis=1),
    )
    column = np.flatnonzero(vertical_lengths(mesh, x) > 0)
    column = column[np.argsort(depth[column])]
    table = np.column_stack([depth, vertical, ground.pore_pressure, ground.p, ground.q, ground.v])
    lines += _profile(model, column, table)
    if became := [*description.materials(case), *description.layers(case, model.state, column)]:
        lines += ["", *became]
    for name in case.fills:
        regions = np.array([list(regions_of(case)).index(name)])
        states, (unit_weight,) = states_at_rest(case, regions, np.full((1, 4), _UNDER_A_LIFT))
        material = region_materials(case)[regions[0]]
        state = f", with 1/R = {shown(material, states)['ocr'].mean():.3g} under {_UNDER_A_LIFT:g} kPa"
        lines.append(f"Fill '{name}' is placed at {unit_weight:.1f} kN/m³" + state * (OCR in material.fields))
    lines += [*shaking.overview(model), "", "Stages:"]
    for stage in case.stages:
        end = stage.end_time or stage.end_date
        timing = (
            [f"for {stage.duration}"] * bool(stage.duration)
            + [f"to {end}"] * bool(end)
            + ["until its condition"] * bool(stage.until)
        )
        lines.append(f"  {stage.name}: " + ", ".join(actions_of(stage) + timing))
    warnings, notes = warnings_and_notes(model.state.ledger)
    lines += [f"note: {note}" for note in dict.fromkeys(notes + foreseen.notes)]
    lines += [f"warning: {warning}" for warning in dict.fromkeys(warnings + foreseen.warnings)]
    return "\n".join(lines)


def _profile(model: Model, column: Indices, table: Floats) -> list[str]:
    """The rows of a table that are at each layer's top and bottom, with the fields that its soil model has."""
    layers, regions = model.case.ground.layers, model.state.mesh.regions[column]
    means = element_means(model.materials, regions, model.state.elements.states[column], all_common=False)
    materials = model.materials[: len(layers)]
    fields = [field for field in common_fields(materials) if field.name in _SHORT_NAMES]
    fields += own_fields(each for each in materials if not is_shipped(each))[:_MOST_OWN_FIELDS]
    titles = [*_PROFILE, *(_SHORT_NAMES.get(field.name, field.column) for field in fields)]
    values = np.column_stack([table[column], *(means[field] for field in fields)])
    lines = [f"{'layer':12}" + "".join(f" {title:>7}" for title in titles)]
    for region, layer in enumerate(layers):
        own = np.flatnonzero(regions == region).tolist()
        for row in dict.fromkeys(own[:1] + own[-1:]):
            cells = [f"{value:.{2 if value >= 1e4 else 4}g}".replace("nan", "") for value in values[row]]
            padded = [cell.rjust(max(len(title), 7)) for cell, title in zip(cells, titles, strict=True)]
            lines.append(" ".join([f"{layer.name:12}", *padded]).rstrip())
    return lines
