"""The `element-test` command."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoasia_py.cli.options import Overwrite, Plugins, Settings, read_case
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import print_table, warn
from geoasia_py.errors import GeoasiaWarning, InputError, suggest
from geoasia_py.units import describe_time

if TYPE_CHECKING:
    from geoasia_py import Case, ElementPath, Results
    from geoasia_py.analysis.point_tests import Sample
    from geoasia_py.soil.cyclic_tests import StrengthCurve
    from geoasia_py.soil.element_tests import Test
    from geoasia_py.soil.stiffness_tests import StiffnessCurve

commands = typer.Typer()
_MOST_FIELDS_SHOWN = 3  # of a user's model; its table has them all
_TESTS: "dict[str, Test]" = {
    "oedometer": "oedometer",
    "isotropic": "isotropic",
    "drained": "drained_triaxial",
    "undrained": "undrained_triaxial",
    "simple-shear": "undrained_simple_shear",
    "stiffness": "undrained_simple_shear",
}


def _from(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="The specimen")


def _how(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Time, cycles and limits")


@commands.command(rich_help_panel="Results")
def element_test(
    source: Annotated[
        Path,
        typer.Argument(metavar="SOURCE", help="A case file, or the folder of a run.", show_default=False),
    ],
    test: Annotated[
        str,
        typer.Argument(
            metavar="TEST",
            help="oedometer, isotropic, drained, undrained, simple-shear, or stiffness for G/G0 and damping.",
            show_default=False,
        ),
    ],
    x: Annotated[float | None, _from("--x", "M", "Original x of a point.")] = None,
    depth: Annotated[float | None, _from("--depth", "M", "Its original depth below y = 0.")] = None,
    monitor: Annotated[str | None, _from("--monitor", "NAME", "A monitor, in place of x and depth.")] = None,
    after: Annotated[
        list[str] | None, _from("--after", "STAGE", "Its state after a stage, or `initial`. May be repeated.")
    ] = None,
    material: Annotated[str | None, _from("--material", "NAME", "A material, in place of a point.")] = None,
    vertical_stress: Annotated[
        float | None, _from("--vertical-stress", "KPA", "The effective stress on that material.")
    ] = None,
    state: Annotated[
        list[str] | None, _from("--state", "KEY=VALUE", "Its state, as in a layer: ocr=2. May be repeated.")
    ] = None,
    stress: Annotated[
        str | None,
        typer.Option(metavar="KPA,...", help="Target stresses in order, kPa. Default in compression: 1280."),
    ] = None,
    strain: Annotated[
        str | None,
        typer.Option(
            metavar="FRACTION,...",
            help="Target strains in order. Default in shear: 0.15. In stiffness: amplitudes.",
        ),
    ] = None,
    hold: Annotated[str | None, _how("TIME,...", "How long each target is kept, such as '1 day'.")] = None,
    strain_rate: Annotated[
        str | None, _how("RATE,...", "Strain rate, such as '1 %/h'. Default: instant loading.")
    ] = None,
    stress_ratio: Annotated[
        str | None, _how("RATIO,...", "Cyclic stress ratios, in place of targets: one test at each.")
    ] = None,
    cycles: Annotated[
        int | None,
        _how("N", "Repeats of the targets (default 1), or with --stress-ratio the most cycles (200)."),
    ] = None,
    until_strain: Annotated[
        float | None, _how("FRACTION", "End at this range of strain: in cycles, the double amplitude.")
    ] = None,
    until_ru: Annotated[float | None, _how("RATIO", "End at this pore-pressure ratio.")] = None,
    strain_step: Annotated[
        float, typer.Option(metavar="FRACTION", help="The largest strain increment between rows.")
    ] = 0.001,
    settings: Settings = None,
    plugins: Plugins = None,
    out: Annotated[Path, typer.Option("-o", "--out", metavar="FILE", help="The table, as CSV.")] = Path(
        "element_test.csv"
    ),
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The figure: SVG, PNG or PDF. Default: SVG, beside the table."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Test one element, from a given state or from the ground after any stage."""
    kind = _TESTS.get(test.lower().replace("_", "-").removesuffix("-triaxial").removeprefix("undrained-"))
    if kind is None:
        raise InputError(f"There is no test '{test}'. {suggest(test, _TESTS)}")
    if out.suffix.lower() != ".csv":
        raise InputError(f"{out}: the table's name must end in .csv.")
    plot = plot or out.with_suffix(".svg")
    require_free([out, plot], overwrite)
    targets = _numbers("--stress", stress), _numbers("--strain", strain)
    ratios = _numbers("--stress-ratio", stress_ratio)
    if ratios and (stress, strain, hold) != (None,) * 3:
        raise InputError("--stress-ratio sets the targets itself. Remove --stress, --strain and --hold.")
    of_stiffness = test.lower() == "stiffness"
    if of_stiffness and (stress, ratios, hold, cycles, until_strain, until_ru) != (None,) * 6:
        raise InputError("The stiffness test takes only --strain, for its amplitudes, and --strain-rate.")
    given = {
        "hold": hold and hold.split(","),
        "strain_rate": strain_rate and strain_rate.split(","),
        "cycles": cycles,
        "strain_step": strain_step,
        "until_strain": until_strain,
        "until_ru": until_ru,
    }
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    at_point = (x, depth, monitor, after) != (None,) * 4
    place = (
        monitor
        if x is None and depth is None
        else None
        if x is None or depth is None or monitor
        else (x, depth)
    )
    if material is not None and vertical_stress is not None and not at_point:
        samples = _made(source, settings, material, state or [], vertical_stress)
    elif place is not None and (material, vertical_stress, state) == (None,) * 3:
        samples = _taken(source, settings, place, after)
    else:
        raise InputError(
            "Say where the specimen comes from, in one way: --x with --depth; or --monitor; "
            "or --material with --vertical-stress and --state."
        )
    from geoasia_py.analysis.point_tests import (
        run_cyclic_tests,
        run_stiffness_tests,
        run_tests,
        write_curves,
        write_paths,
        write_stiffness,
    )
    from geoasia_py.report.lab.cyclic_tests import draw_curves
    from geoasia_py.report.lab.element_tests import draw_tests
    from geoasia_py.report.lab.stiffness import draw_stiffness
    from geoasia_py.soil.viscosity import creeps

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GeoasiaWarning)
        curves = run_cyclic_tests(samples, kind, ratios, **options) if ratios else {}
        moduli = run_stiffness_tests(samples, targets[1], strain_rate) if of_stiffness else {}
        paths = {} if ratios or of_stiffness else run_tests(samples, kind, *targets, **options)
    if not (hold or strain_rate) and any(creeps(sample.material) for sample in samples):
        warn(["This test has no time, so creep is left out. To include it, give --hold or --strain-rate."])
    warn(dict.fromkeys(str(warning.message) for warning in caught if warning.category is GeoasiaWarning))
    if of_stiffness:
        draw_stiffness(plot, moduli, samples[0].origin)
        write_stiffness(out, moduli)
        _print_stiffness(moduli, samples[0].origin)
    elif ratios:
        draw_curves(plot, curves, kind, samples[0].origin)
        write_curves(out, curves)
        _print_strengths(curves, samples[0].origin)
    else:
        draw_tests(plot, paths, kind, samples[0].material, samples[0].origin)
        write_paths(out, paths)
        _print_landmarks(paths, kind, samples[0].origin)
    print(f"Wrote {out} and {plot}")


def _numbers(option: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} {text}: give plain numbers with commas between, such as 0.1,0.") from None


def _opened(source: Path, settings: list[str] | None) -> "Results | Case":
    if not source.is_dir():
        return read_case(source, settings)
    if settings:
        raise InputError("--set changes a case file. Stored states belong to the case as it was run.")
    from geoasia_py.results.results import open_results

    return open_results(source)


def _made(
    source: Path, settings: list[str] | None, material: str, state: list[str], stress: float
) -> "list[Sample]":
    from geoasia_py.analysis.point_tests import made_sample
    from geoasia_py.case.overrides import parse_setting

    if wrong := [text for text in state if "=" not in text]:
        raise InputError(f"--state {wrong[0]}: write KEY=VALUE, such as ocr=2.")
    return [made_sample(_opened(source, settings), material, dict(map(parse_setting, state)), stress)]


def _taken(
    source: Path, settings: list[str] | None, place: tuple[float, float] | str, after: list[str] | None
) -> "list[Sample]":
    from geoasia_py.analysis.point_tests import samples_at

    return samples_at(_opened(source, settings), place, after)


def _print_landmarks(paths: "dict[str, ElementPath]", test: "Test", origin: str) -> None:
    from geoasia_py.analysis.point_tests import landmarks

    simple, timed = test.endswith("shear"), any(path.time_day.any() for path in paths.values())
    header = [
        "specimen",
        "at",
        "γ %" if simple else "εa %",
        "σ′a kPa",
        "p′ kPa",
        "τ kPa" if simple else "q kPa",
    ]
    first = next(iter(paths.values()))
    common = {
        name: title for name, title in (("structure", "1/R*"), ("ocr", "1/R")) if name not in first.lacks
    }
    own = list(first.fields)[:_MOST_FIELDS_SHOWN] if first.lacks else []
    header += ["Δu kPa", "v", *common.values(), *own] + ["time"] * timed
    rows = []
    for name, path in paths.items():
        strain, shear = (path.shear_strain, path.shear_stress) if simple else (path.axial_strain, path.q)
        stresses = (path.axial_stress, path.p, shear, path.excess)
        for event, row in landmarks(path, test).items():
            cells = [f"{100 * strain[row]:z.2f}", *(f"{values[row]:z.1f}" for values in stresses)]
            cells += [f"{path.v[row]:.3f}", *(f"{getattr(path, each)[row]:.2f}" for each in common)]
            cells += [f"{path.fields[each][row]:z.4g}" if each in path.fields else "" for each in own]
            cells += [describe_time(path.time_day[row])] * timed
            rows.append([name * (event == "start"), event, *cells])
    print(origin)
    print_table(header, rows, words=(0, 1))


def _print_stiffness(curves: "dict[str, StiffnessCurve]", origin: str) -> None:
    print(origin)
    for name, curve in curves.items():
        known = curve.reference_strain
        print(
            f"{name}: G0 = {curve.G0:.5g} kPa"
            + (f", reference strain {known:.3g}" if known else ", without vs")
        )
        rows = zip(curve.shear_strain, curve.G / curve.G0, curve.damping, strict=True)
        print_table(
            ["γ", "G/G0", "damping %"], [[f"{a:.2e}", f"{b:.3f}", f"{100 * c:z.1f}"] for a, b, c in rows]
        )


def _print_strengths(curves: "dict[str, StrengthCurve]", origin: str) -> None:
    rows = []
    for name, curve in curves.items():
        for i, (path, cycles) in enumerate(zip(curve.paths, curve.cycles, strict=True)):
            strain = path.axial_strain + path.shear_strain
            count = f"over {curve.cycle[i][-1]:g}" if math.isnan(cycles) else f"{cycles:.2f}"
            cells = [count, f"{curve.ru[i].max():.2f}", f"{100 * (strain.max() - strain.min()):.2f}"]
            rows.append([name * (i == 0), f"{curve.stress_ratio[i]:g}", *cells])
    print(f"{origin}\nCycles to {curve.limit}")
    print_table(["specimen", "stress ratio", "cycles", "highest ru", "range of strain %"], rows, words=(0,))
