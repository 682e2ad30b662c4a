"""Element tests that start from a point of the ground, as it was at first or after any stage."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.analysis.runner import check
from geoasia_py.case.consistency import INITIAL_STAGE
from geoasia_py.case.contents import region_materials, regions_of, source_of
from geoasia_py.case.model import Case
from geoasia_py.case.reading import validate
from geoasia_py.errors import AnalysisError, InputError, suggest
from geoasia_py.mesh.shapes import extent_at, locate
from geoasia_py.results.results import Results
from geoasia_py.results.snapshot import Snapshot, surface_level
from geoasia_py.soil.condition import Condition
from geoasia_py.soil.cyclic_tests import StrengthCurve, cyclic_strength
from geoasia_py.soil.element_path import ElementPath
from geoasia_py.soil.element_tests import PerTarget, Test, element_test, specimen
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.specimen_state import SoilState
from geoasia_py.soil.stiffness_tests import StiffnessCurve, cyclic_stiffness
from geoasia_py.tables.writing import write_table
from geoasia_py.units import describe_time

COLUMNS = {
    "axial_strain": "axial_strain",
    "volumetric_strain": "volumetric_strain",
    "axial_stress_kPa": "axial_stress",
    "radial_stress_kPa": "radial_stress",
    "p_kPa": "p",
    "q_kPa": "q",
    "excess_kPa": "excess",
    "v": "v",
    "structure": "structure",
    "ocr": "ocr",
}
_DEFAULT_STRESS, _DEFAULT_STRAIN = 1280.0, 0.15
_MOST_TARGETS_SHOWN = 6


class Sample(NamedTuple):
    """A specimen, with a short name and where it comes from."""

    name: str
    origin: str
    material: SoilModel
    state: SoilState


def point_test(
    source: Results | Case,
    test: Test,
    *,
    x: float,
    depth: float,
    after: str = INITIAL_STAGE,
    stress: Sequence[float] | None = None,
    strain: Sequence[float] | None = None,
    cycles: int = 1,
    strain_step: float = 0.001,
    hold: PerTarget = None,
    strain_rate: PerTarget = None,
    until_strain: float | None = None,
    until_ru: float | None = None,
) -> ElementPath:
    """Run `element_test` on the soil at an original x and depth below y = 0, as it was after a stage.

    The specimen's axis is vertical, and it starts with the point's whole stress, anisotropy and structure.
    A `Case` offers only its initial ground.
    """
    (sample,) = samples_at(source, (x, depth), [after])
    return element_test(
        sample.material,
        sample.state,
        test,
        stress=stress,
        strain=strain,
        cycles=cycles,
        strain_step=strain_step,
        hold=hold,
        strain_rate=strain_rate,
        until_strain=until_strain,
        until_ru=until_ru,
    )


def samples_at(
    source: Results | Case, place: tuple[float, float] | str, stages: Sequence[str] | None
) -> list[Sample]:
    """The soil at (x, depth), or at a monitor, after each stage. By default: at first, and as the run ended."""
    case = source if isinstance(source, Case) else source.case
    ending = [] if isinstance(source, Case) else [snapshot.stage for snapshot in source.snapshots[-1:]]
    stages = stages or [INITIAL_STAGE, *ending]
    if isinstance(source, Case) and set(stages) != {INITIAL_STAGE}:
        raise InputError(
            "A case has only its initial ground. To test after a stage, run it and give its results."
        )
    read = (lambda _: check(case)) if isinstance(source, Case) else source.snapshot_after
    x, depth = _monitor_place(case, read(INITIAL_STAGE), place) if isinstance(place, str) else place
    samples = []
    for stage in dict.fromkeys(stages):
        snapshot = read(stage)
        found = locate(snapshot.points[snapshot.cells], np.array([x, -depth], dtype=float))
        if found is None:
            extent = extent_at(snapshot.points[snapshot.cells], x, 0.0)
            raise InputError(
                f"No element holds x = {x:g} m, depth = {depth:g} m in stage '{stage}'. Keep to {extent}."
            )
        region = snapshot.regions[found[0]]
        origin = f"{list(regions_of(case))[region]} at x = {x:g} m, depth {depth:g} m"
        name = stage if stage == INITIAL_STAGE else _stage_label(source, snapshot)
        samples.append(Sample(name, origin, region_materials(case)[region], snapshot.state_at(x, depth)))
    return samples


def _stage_label(source: Any, snapshot: Snapshot) -> str:
    """A stage that failed or was stopped has no end to be after."""
    if any(stage["name"] == snapshot.stage for stage in source.summary["stages"]):
        return f"after {snapshot.stage}"
    return f"during {snapshot.stage}, at {describe_time(snapshot.time_day)}"


def _monitor_place(case: Case, initial: Snapshot, name: str) -> tuple[float, float]:
    monitors = {monitor.name: monitor for monitor in case.monitors}
    if name not in monitors:
        raise InputError(f"There is no monitor '{name}'. {suggest(name, monitors)}")
    monitor = monitors[name]
    return monitor.x, monitor.depth - surface_level(initial, monitor.x)


def made_sample(
    source: Results | Case, material: str, condition: Mapping[str, Any], vertical_stress: float
) -> Sample:
    """A specimen of one of a case's materials, in a state given by the keys of a layer."""
    case = source if isinstance(source, Case) else source.case
    if material not in case.materials:
        raise InputError(
            f"{source_of(case)}: there is no material '{material}'. {suggest(material, case.materials)}"
        )
    state = specimen(case.materials[material], validate(Condition, condition, "--state"), vertical_stress)
    keys = ", ".join(f"{key} = {value}" for key, value in condition.items())
    origin = f"{material} under {vertical_stress:g} kPa" + f", {keys}" * bool(keys)
    return Sample(material, origin, case.materials[material], state)


def run_tests(
    samples: Sequence[Sample],
    test: Test,
    stress: list[float] | None,
    strain: list[float] | None,
    **options: Any,
) -> dict[str, ElementPath]:
    """The same test on each sample, to a laboratory's usual end if no targets are given."""
    if stress is None and strain is None:
        stress, strain = (None, [_DEFAULT_STRAIN]) if "drained" in test else ([_DEFAULT_STRESS], None)
    paths = {}
    for name, _, material, state in samples:
        with _naming(name):
            paths[name] = element_test(material, state, test, stress=stress, strain=strain, **options)
    return paths


def run_cyclic_tests(
    samples: Sequence[Sample], test: Test, ratios: list[float], **options: Any
) -> dict[str, StrengthCurve]:
    """The strength curve of each sample."""
    curves = {}
    for name, _, material, state in samples:
        with _naming(name):
            curves[name] = cyclic_strength(material, state, test, ratios, **options)
    return curves


def run_stiffness_tests(
    samples: Sequence[Sample], strains: list[float] | None, rate: str | None
) -> dict[str, StiffnessCurve]:
    """The modulus and damping of each sample."""
    curves = {}
    for name, _, material, state in samples:
        with _naming(name):
            curves[name] = cyclic_stiffness(material, state, strains, strain_rate=rate)
    return curves


@contextmanager
def _naming(sample: str) -> Iterator[None]:
    try:
        yield
    except AnalysisError as error:
        raise AnalysisError(f"{sample}: {error}") from None


def landmarks(path: ElementPath, test: Test) -> dict[str, int]:
    """The rows worth printing, in order."""
    legs = list(enumerate(path.leg_ends.tolist(), 1))[:-1][:_MOST_TARGETS_SHOWN]
    rows = {"start": 0, **{f"target {count}": row for count, row in legs}}
    if test.endswith("triaxial"):
        rows["peak |q|"] = int(np.abs(path.q).argmax())
    if test.endswith("shear"):
        rows["peak |τ|"] = int(np.abs(path.shear_stress).argmax())
    return dict(sorted((rows | {"end": len(path.q) - 1}).items(), key=lambda item: item[1]))


def _columns(path: ElementPath) -> dict[str, Any]:
    """Time, and the strain and stress of simple shear, appear only in tests that have them."""
    columns = {column: getattr(path, field) for column, field in COLUMNS.items() if field not in path.lacks}
    columns |= path.fields
    if path.shear_strain.any():
        columns |= {"shear_strain": path.shear_strain, "shear_stress_kPa": path.shear_stress}
    return columns | ({"time_day": path.time_day} if path.time_day.any() else {})


def write_paths(file: Path, paths: Mapping[str, ElementPath]) -> None:
    """One tidy table: a row an increment, with the specimen and the target that it is heading for."""
    tables = []
    for name, path in paths.items():
        targets = np.searchsorted(path.leg_ends, np.arange(len(path.q))) + 1
        tables.append({"specimen": name, "target": targets} | _columns(path))
    _write_joined(file, tables)


def write_curves(file: Path, curves: Mapping[str, StrengthCurve]) -> None:
    """Likewise for cyclic tests. Each row repeats its test's cycles to the limit, which is empty if it was not reached."""
    tables = [
        {"specimen": name, "stress_ratio": ratio, "cycles_to_limit": cycles, "cycle": cycle, "ru": ru}
        | _columns(path)
        for name, curve in curves.items()
        for ratio, cycles, cycle, ru, path in zip(
            curve.stress_ratio, curve.cycles, curve.cycle, curve.ru, curve.paths, strict=True
        )
    ]
    _write_joined(file, tables)


def write_stiffness(file: Path, curves: Mapping[str, StiffnessCurve]) -> None:
    """A row for each amplitude of strain."""
    tables = [
        {
            "specimen": name,
            "shear_strain": each.shear_strain,
            "G_kPa": each.G,
            "G_over_G0": each.G / each.G0,
            "damping": each.damping,
        }
        for name, each in curves.items()
    ]
    _write_joined(file, tables)


def _write_joined(file: Path, tables: list[dict[str, Any]]) -> None:
    header = list(dict.fromkeys(column for table in tables for column in table))
    rows: list[Any] = []
    for table in tables:
        columns = np.broadcast_arrays(*(table.get(column, np.nan) for column in header))
        rows += zip(*(column.tolist() for column in columns), strict=True)
    write_table(file, header, rows)
