"""The `oedometer` command."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geoasia_py.cli.lab.options import PANEL, Borings, FigureFormat, Figures, Only, Samples, note_skipped
from geoasia_py.cli.options import Encoding, Json, Overwrite, Sheet
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import note, print_json, print_table, versioned, warn_by_owner
from geoasia_py.errors import InputError

if TYPE_CHECKING:
    from geoasia_py.lab import OedometerResult, OedometerTest

commands = typer.Typer()


class Method(StrEnum):
    mikasa = "mikasa"
    casagrande = "casagrande"


@commands.command(rich_help_panel=PANEL)
def oedometer(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TESTS",
            help="A table of sample, stress_kPa and void_ratio; AGS4; JIS A 1217 XML; or a folder.",
        ),
    ],
    samples: Samples = None,
    only: Only = None,
    borings: Borings = None,
    liquid_limit: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Liquid limit in %, for samples that have none.")
    ] = None,
    method: Annotated[Method, typer.Option(help="The construction that gives pc.")] = Method.mikasa,
    steps: Annotated[
        bool, typer.Option("--steps", help="Print each load step: t90, cv, mv, k, C_alpha.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            "-o", "--out", metavar="DIR", help="A folder for oedometer.csv, steps.csv and the constructions."
        ),
    ] = None,
    figures: Figures = FigureFormat.svg,
    as_json: Json = False,
    overwrite: Overwrite = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Find Cc, Cs, the yield stress, cv and k of oedometer tests."""
    from geoasia_py.lab import interpret_oedometer, read_oedometer
    from geoasia_py.lab.specimens import chosen_names

    tests = read_oedometer(
        table,
        samples=samples,
        liquid_limit=liquid_limit,
        encoding=encoding,
        sheet=sheet,
        on_skipped=note_skipped,
    )
    names = chosen_names([(test.sample, test.specimen) for test in tests], only, borings)
    results = interpret_oedometer(tests, method=method.value)
    pairs = [(test, result) for test, result in zip(tests, results, strict=True) if test.sample in names]
    results = [result for _, result in pairs]
    if out:
        _write(pairs, out, figures, overwrite, table)
    if as_json:
        print_json([versioned(result) for result in results])
    else:
        _print_samples(results)
        # A test of too few loads for a curve has nothing else to show.
        _print_steps([result for result in results if steps or (result.error and _timed(result))])
    doubts = {
        each.sample: [f"not interpreted: {each.error}"] if each.error else each.warnings for each in results
    }
    warn_by_owner(doubts, "sample")
    if all(result.error and not _timed(result) for result in results):
        raise InputError(f"no sample of {table} could be interpreted. The first: {results[0].error}")


def _timed(result: "OedometerResult") -> bool:
    return any(step.t90_min for step in result.steps)


def _write(
    pairs: "list[tuple[OedometerTest, OedometerResult]]",
    out: Path,
    figures: FigureFormat,
    overwrite: bool,
    source: Path,
) -> None:
    from geoasia_py.lab.indices import write_indices, write_steps
    from geoasia_py.lab.specimens import file_names
    from geoasia_py.report.lab.oedometer import draw_oedometer
    from geoasia_py.report.lab.time_curves import draw_time_curves

    drawings = []
    for (test, result), name in zip(pairs, file_names([test.sample for test, _ in pairs]), strict=True):
        if figures != FigureFormat.none and not result.error:
            drawings.append((draw_oedometer, test, out / f"{name}.{figures}"))
        if figures != FigureFormat.none and _timed(result):
            drawings.append((draw_time_curves, test, out / f"{name}.time.{figures}"))
    tables = [out / "oedometer.csv", out / "steps.csv"]
    require_free([*tables, *(path for _, _, path in drawings)], overwrite, source=source)
    write_indices(tables[0], pairs)
    write_steps(tables[1], [result for _, result in pairs])
    for draw, test, path in drawings:
        draw(test, path)


def _print_samples(results: "list[OedometerResult]") -> None:
    """Where a sample was taken, and its rates, are shown only if some sample has them."""

    def given(**columns: str) -> dict[str, str]:
        return {label: key for label, key in columns.items() if any(getattr(each, key) for each in results)}

    columns = {
        "sample": "sample",
        **given(boring="boring", depth_m="depth_m"),
        **{"Cc": "Cc", "Cs": "Cs", "pc_kPa": "pc_kPa", "Mikasa": "pc_mikasa_kPa"},
        **{"Casagrande": "pc_casagrande_kPa", "Ccr": "Ccr", "Cc/Ccr": "Cc_ratio"},
        **given(**{"cv_m2/year": "cv_m2_per_year", "k_m/s": "k_m_per_s"}, Ck="Ck", C_alpha="C_alpha"),
    }
    print_table(list(columns), [[getattr(each, key) for key in columns.values()] for each in results])


def _print_steps(results: "list[OedometerResult]") -> None:
    header = [
        "stress_kPa",
        "e",
        "t90_min",
        "t50_min",
        "cv_m2/year",
        "by_log_time",
        "mv_m2/MN",
        "k_m/s",
        "C_alpha",
        "",
    ]
    for result in results:
        print(f"\nSample {result.sample}")
        print_table(
            header,
            [
                (
                    *(
                        s.stress_kPa,
                        s.void_ratio,
                        s.t90_min,
                        s.t50_min,
                        s.cv_m2_per_year,
                        s.cv_log_m2_per_year,
                    ),
                    *(s.mv_m2_per_MN, s.k_m_per_s, s.C_alpha, "*" if s.too_fast else ""),
                )
                for s in result.steps
            ],
        )
    if any(step.too_fast for result in results for step in result.steps):
        note(["* marks a step too fast for its first readings. Its cv and k may be too low."])
