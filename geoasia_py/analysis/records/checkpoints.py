"""A state as named arrays, and the stored state that a run goes on from."""

import json
import math
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.migration import migrated
from geoasia_py.analysis.state import Elements, Hold, Ledger, Release, State
from geoasia_py.case.contents import hosts, in_ground, refusal, region_materials, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.named_files import digests, named_files, with_files
from geoasia_py.case.structures import installed
from geoasia_py.errors import InputError, suggest
from geoasia_py.fem.tally import Tally
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.results.archive import FORMAT, RESTORE, damaged, load_versioned
from geoasia_py.results.fields import FIELDS
from geoasia_py.results.history import HISTORY, Columns
from geoasia_py.results.results import CASE, open_results
from geoasia_py.results.snapshot import Snapshot
from geoasia_py.results.stores import CHECKPOINTS, LATEST, stage_checkpoint
from geoasia_py.soil.registry import known_models
from geoasia_py.soil.sending import change_of_code, describe
from geoasia_py.soil.states import row_size

_PARTS = ("mesh", "elements", "holds", "releases", "ledger", "kept", "contributions")
_ARRAYS = [column.name for column in fields(State) if column.name not in _PARTS]
# When a run goes on, these may differ, at least in part. Any other key of the case, a new one too, may not.
_MAY_DIFFER = (
    "format",
    "title",
    "materials",
    "mesh",
    "fills",
    "structures",
    "stages",
    "output",
    "solver",
    "checks",
)


class Restart(NamedTuple):
    """A stored state, and the record that led to it."""

    state: State
    tally: Tally
    rows: Columns
    snapshots: Sequence[Snapshot]


def as_arrays(model: Model, case_text: str, file_digests: dict[str, str]) -> dict[str, Any]:
    """Everything needed to go on exactly as if the run had not stopped."""
    state = model.state
    parts: dict[str, Any] = {"mesh": state.mesh, "elements": state.elements}
    parts |= {f"hold{i}": hold for i, hold in enumerate(state.holds.values())}
    parts |= {f"release{i}": release for i, release in enumerate(state.releases)}
    groups = {
        name: {each.name: getattr(part, each.name) for each in fields(part)} for name, part in parts.items()
    }
    groups |= {f"own{i}": groups[f"release{i}"].pop("own") for i in range(len(state.releases))}
    groups |= {f"contribution{i}": own for i, own in enumerate(state.contributions.values())} | state.kept
    record = {
        "ledger": asdict(state.ledger),
        "tally": asdict(model.tally),
        "holds": list(state.holds),
        "releases": len(state.releases),
        "files": file_digests,
        "kept": list(state.kept),
        "contributions": list(state.contributions),
    }
    return {
        "case": np.bytes_(case_text.encode()),
        "record": np.bytes_(json.dumps(record).encode()),
        **{name: getattr(state, name) for name in _ARRAYS},
        **{f"{owner}.{name}": array for owner, own in groups.items() for name, array in own.items()},
    }


def _from_arrays(arrays: dict[str, Any]) -> tuple[State, Tally]:
    def group(owner: str) -> dict[str, Any]:
        return {key[len(owner) + 1 :]: each for key, each in arrays.items() if key.startswith(f"{owner}.")}

    record = json.loads(arrays["record"].item())
    mesh = group("mesh")
    mesh["side_names"] = tuple(mesh["side_names"].tolist())
    state = State(
        Mesh(**mesh),
        Elements(**group("elements")),
        **{name: arrays[name] for name in _ARRAYS if name in arrays},
        holds={name: Hold(**group(f"hold{i}")) for i, name in enumerate(record["holds"])},
        releases=[Release(**group(f"release{i}"), own=group(f"own{i}")) for i in range(record["releases"])],
        ledger=Ledger(**record["ledger"]),
        kept={owner: group(owner) for owner in record.get("kept", ())},
        contributions={name: group(f"contribution{i}") for i, name in enumerate(record["contributions"])},
    )
    return state, Tally(**record["tally"])


def _history_of(case: Case, ledger: Ledger) -> dict[str, Any]:
    """The keys that shaped a run as far as a checkpoint."""
    stages = ledger.stage + ledger.begun
    data, done = case.to_dict(), case.stages[:stages]
    fills = {stage.fill.name for stage in done if stage.fill} | {
        stage.overlay.fill for stage in done if stage.overlay
    }
    layers, zones = (
        [layer.name for layer in case.ground.layers],
        [zone for stage in done for zone in stage.replace],
    )
    regions = {
        name: region
        for name, region in regions_of(case).items()
        if name in fills or name in layers or region in zones
    }
    datum = case.output.settlement_from
    return {
        **{key: value for key, value in data.items() if key not in _MAY_DIFFER},
        **{f"materials.{region.material}": data["materials"][region.material] for region in regions.values()},
        **{
            f"fills.{name}": data["fills"][name] | {"position": list(case.fills).index(name)}
            for name in fills
        },
        **{f"structures.{name}": data["structures"][name] for name in installed(case.structures, done)},
        **{
            f"stages.{stage['name']}": stage | {"position": i}
            for i, stage in enumerate(data["stages"][:stages])
        },
        # The parts of zones are numbered after the fills.
        "fills": list(case.fills) if zones else None,
        "output.settlement_from": datum if datum in [stage.name for stage in done] else None,
        "output.times": sorted({day for day in map(units.days, case.output.times) if day <= ledger.time}),
        "solver.min_pressure": case.solver.min_pressure,
    }


def _differences(stored: Any, given: Any, path: str = "") -> Iterator[str]:
    """The dotted keys at which two cases part."""
    if isinstance(stored, dict) and isinstance(given, dict):
        for key in stored | given:
            below = path if key == "position" else f"{path}.{key}".lstrip(".")
            yield from _differences(stored.get(key), given.get(key), below)
    elif isinstance(stored, list) and isinstance(given, list) and len(stored) == len(given):
        for index, (old, new) in enumerate(zip(stored, given, strict=True)):
            yield from _differences(
                old, new, f"{path}.{old.get('name', index)}" if isinstance(old, dict) else path
            )
    elif stored != given:
        yield path


def _first_difference(before: Case, then: dict[str, str], case: Case, ledger: Ledger) -> str | None:
    """A file counts by its content, wherever it lies. `then` has the digests that were stored with `before`."""
    now = digests(case)
    stored = _history_of(with_files(before, lambda key, name: then.get(key, name)), ledger)
    return next(_differences(stored, _history_of(with_files(case, lambda key, _: now[key]), ledger)), None)


def _grew_from(stored: Mesh, ground: Mesh, case: Case) -> bool:
    """Whether what is left of the original ground in a stored mesh is part of this one."""
    original = in_ground(case, stored.regions)
    kept = stored.numbers[original]
    return (
        np.array_equal(stored.points[: len(ground.points)], ground.points)
        and int(kept.max(initial=0)) < len(ground.cells)
        and np.array_equal(stored.origins[stored.cells[original]], ground.cells[kept])
        and np.array_equal(hosts(case)[stored.regions[original]], ground.regions[kept])
        and np.array_equal(
            np.array(stored.side_names)[stored.sides[original]],
            np.array(ground.side_names)[ground.sides[kept]],
        )
    )


def _follow_models(case: Case, state: State, stored: list[dict[str, Any]], folder: Path) -> None:
    """Check that the user's own models are as they were, and make room for the state of those in later fills."""
    for before in stored:
        name, now = before["name"], describe(known_models()[before["name"]])
        if now["variables"] != before["variables"]:
            raise InputError(
                f"{folder}: it was run when the soil model '{name}' had the variables {before['variables']}. "
                "Give the model as it was then, or run afresh."
            )
        if change := change_of_code(before, now):
            state.ledger.warn(
                f"The code of soil model '{name}' {change} at {units.describe_time(state.ledger.time)}."
            )
    size = row_size(*region_materials(case))
    kept = state.elements.states[..., :size]
    state.elements.states = np.pad(kept, ((0, 0), (0, 0), (0, size - kept.shape[2])))


def load_restart(case: Case, mesh: Mesh, folder: Path, stage: str | None) -> Restart:
    """The end of a stage of the run in a folder, or else its latest checkpoint, if it is part of this case."""
    earlier, name = open_results(folder), LATEST
    if stage is not None:
        ended = [record["name"] for record in earlier.summary["stages"]]
        if stage not in ended:
            raise InputError(f"{folder}: no stage '{stage}' has ended there. {suggest(stage, ended)}")
        name = stage_checkpoint(ended.index(stage))
    version, arrays = load_versioned(folder / CHECKPOINTS / name)
    try:
        # Read as a case, it gets the defaults of keys that were added after it was stored.
        before = Case.from_dict(tomllib.loads(arrays["case"].item().decode()), str(folder))
        state, tally = _from_arrays(migrated(arrays, version, before))
        then = json.loads(arrays["record"].item()).get("files", {})
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise damaged(folder / CHECKPOINTS / name) from None
    ledger = state.ledger
    differing = _first_difference(before, then, case, ledger)
    if name_now := named_files(case).get(differing or ""):
        problem = f"{name_now} does not hold what the run in {folder} read. Restore the file, or run afresh"
        raise refusal(case, differing or "", problem)
    if differing is None and not _grew_from(state.mesh, mesh, case):
        differing = (
            "mesh"
            if case.mesh.file
            else "mesh (whose lines also follow the corners of fills, pits, zones and structures)"
        )
    if differing:
        problem = f"it differs from the run stored in {folder}. Only later stages may change: give the earlier value, which is in {folder / CASE}, or run afresh"
        raise refusal(case, differing, problem)
    if ledger.steps and before.solver.step_scale != case.solver.step_scale:
        ledger.warn(
            f"Up to {units.describe_time(ledger.time)}, solver.step_scale was {before.solver.step_scale:g}."
        )
    if ledger.steps and (flux := "two_point" if version == 1 else before.solver.flux) != case.solver.flux:
        ledger.note(f'Up to {units.describe_time(ledger.time)}, solver.flux was "{flux}".')
    for later in range(version + 1, FORMAT + 1):
        ledger.older_stages[str(later)] = ledger.stage + ledger.begun
    _follow_models(case, state, earlier.summary.get("models", []), folder)
    history = earlier.history
    times = history["time_day"][ledger.steps :]
    if not (times.size and math.isclose(times[0], ledger.time, rel_tol=1e-13)):
        raise InputError(
            f"{folder / HISTORY}: it lacks the row of the checkpoint, so it was cut or edited. {RESTORE}"
        )
    if len(earlier.snapshots) < ledger.snapshots:
        raise InputError(f"{folder / FIELDS}: it lacks fields from before the checkpoint. {RESTORE}")
    rows = {name: values[: ledger.steps + 1] for name, values in history.items()}
    return Restart(state, tally, rows, earlier.snapshots)
