"""Commands for screening, the hand methods and the design flow."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geoasia_py.cli.lab.options import Samples, note_skipped
from geoasia_py.cli.options import Encoding, Json, Overwrite, Plot, Sheet
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import note, print_json, print_table, versioned, warn
from geoasia_py.errors import AnalysisError, InputError

commands = typer.Typer()
_PANEL = "Design"
_ANSWERS = {True: "yes", False: "no", None: "unknown"}

Layers = Annotated[
    Path,
    typer.Argument(metavar="LAYERS", help="Columns layer, thickness, unit_weight and, for clay, sample."),
]
Tests = Annotated[
    Path, typer.Option(metavar="FILE", help="The oedometer tests: a table, AGS4, XML or a folder.")
]
Height = Annotated[float, typer.Option(metavar="M", help="The embankment's height, m.")]
Crest = Annotated[float, typer.Option(metavar="M", help="The full width of its crest, m.")]
Slope = Annotated[float, typer.Option(metavar="NUMBER", help="n in its slope gradient 1:n.")]
UnitWeight = Annotated[float, typer.Option(metavar="KN/M3", help="The fill's unit weight, kN/m³.")]
WaterTable = Annotated[float, typer.Option(metavar="M", help="The depth of the water table, m.")]
Gradient = Annotated[float, typer.Option(metavar="PERCENT", help="The gradient of the transition, %.")]
Price = Annotated[float, typer.Option(metavar="NUMBER", help="The price of a cubic metre of pavement.")]
Monitor = Annotated[str | None, typer.Option(metavar="NAME", help="Use only this monitor.")]


@commands.command(rich_help_panel=_PANEL)
def screen(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help="Columns sample, Cc, Ccr or liquid_limit, sensitivity, pc and overburden; or oedometer tests in AGS4, XML or a folder.",
        ),
    ],
    load: Annotated[
        float | None, typer.Option(metavar="KPA", help="The stress increase in kPa, for rows without one.")
    ] = None,
    samples: Samples = None,
    as_json: Json = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Find which clays risk large, long-term settlement."""
    from geoasia_py.design import screen_table

    results = screen_table(
        table, load=load, samples=samples, encoding=encoding, sheet=sheet, on_skipped=note_skipped
    )
    if as_json:
        print_json([versioned(result) for result in results])
    else:
        print(f"A clay is {results[0].formula}.")
        rows = [(each.sample, _ANSWERS[each.at_risk], "; ".join(each.reasons)) for each in results]
        print_table(["sample", "at risk", "reasons"], rows)
    for result in results:
        warn(result.warnings, f"sample {result.sample}")


@commands.command("delta-e", rich_help_panel=_PANEL)
def delta_e(
    layers: Layers,
    tests: Tests,
    height: Height,
    crest: Crest,
    slope: Slope = 1.8,
    unit_weight: UnitWeight = 19.0,
    water_table: WaterTable = 0.0,
    sublayer: Annotated[float, typer.Option(metavar="M", help="The thickest sublayer, m.")] = 3.0,
    as_json: Json = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Estimate the final settlement by the Δe method, from oedometer curves."""
    from dataclasses import astuple, fields

    from geoasia_py import design, lab

    embankment = design.Embankment(height=height, crest_width=crest, slope=slope, unit_weight=unit_weight)
    curves = lab.read_oedometer(tests, encoding=encoding, on_skipped=note_skipped)
    profile = design.read_profile(layers, curves, water_table=water_table, encoding=encoding, sheet=sheet)
    result = design.delta_e_settlement(profile, embankment, sublayer=sublayer)
    if as_json:
        print_json(versioned(result))
    else:
        print_table([each.name for each in fields(result.sublayers[0])], map(astuple, result.sublayers))
        print(f"\n{result.formula}\nFinal settlement: {result.settlement_m:.3f} m")
    warn(result.warnings)


@commands.command("overlay-cost", rich_help_panel=_PANEL)
def overlay_cost(
    table: Annotated[
        Path | None, typer.Argument(metavar="TABLE", help="Columns S1 and S2 with their unit.")
    ] = None,
    overlay: Annotated[
        float | None, typer.Option(metavar="M", help="S1, the total overlay at the abutment, m.")
    ] = None,
    settlement: Annotated[
        float | None, typer.Option(metavar="M", help="S2, the settlement without overlays, m.")
    ] = None,
    width: Annotated[float, typer.Option(metavar="M", help="B, the width of the crest, m.")] = 26.0,
    gradient: Gradient = 0.5,
    price: Price = 30_000.0,
    as_json: Json = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Estimate the volume and cost of overlays at a bridge abutment."""
    from geoasia_py.design import overlay as method

    if table and overlay is None and settlement is None:
        pairs = method.read_overlays(table, encoding=encoding, sheet=sheet)
    elif not table and overlay is not None and settlement is not None:
        pairs = [(overlay, settlement)]
    else:
        raise InputError("Give either a table, or both --overlay and --settlement.")
    results = [method.overlay_cost(*pair, width=width, gradient=gradient, price=price) for pair in pairs]
    if as_json:
        print_json([versioned(result) for result in results])
    else:
        print(f"{method.FORMULA}, with B = {width:g} m, a = {gradient:g}% and {price:,g} a cubic metre")
        rows = [(r.overlay_m, r.settlement_m, r.length_m, r.volume_m3, r.cost) for r in results]
        print_table(["S1_m", "S2_m", "length_m", "volume_m3", "cost"], rows)
    warn(dict.fromkeys(warning for result in results for warning in result.warnings))


@commands.command(rich_help_panel=_PANEL)
def assess(
    layers: Layers,
    tests: Tests,
    height: Height,
    crest: Crest,
    samples: Samples = None,
    slope: Slope = 1.8,
    unit_weight: UnitWeight = 19.0,
    water_table: WaterTable = 0.0,
    history: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The history.csv of a run of this ground.")
    ] = None,
    opening: Annotated[
        str | None, typer.Option(metavar="TIME", help="When in that run the road opens: '2 year'.")
    ] = None,
    monitor: Monitor = None,
    residual: Annotated[
        float | None,
        typer.Option(metavar="M", help="The settlement after opening, m, in place of --history."),
    ] = None,
    two_year: Annotated[
        float | None, typer.Option(metavar="M", help="The part of --residual in the first two years, m.")
    ] = None,
    gradient: Gradient = 0.5,
    price: Price = 30_000.0,
    as_json: Json = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Follow the design flow, from screening to piles and camber, with reasons."""
    from geoasia_py import design, lab
    from geoasia_py.design.settlement_records import day_in, read_settlements

    if (history is None) != (opening is None) or (history and (residual, two_year) != (None, None)):
        raise InputError("Give --history together with --opening, or else --residual and --two-year.")
    if history and opening:
        record = max(read_settlements(history, monitor, encoding, None), key=lambda each: each.values[-1])
        residual, two_year = design.after_opening(record.time_day, record.values, day_in(record, opening))
    embankment = design.Embankment(height=height, crest_width=crest, slope=slope, unit_weight=unit_weight)
    curves = lab.read_oedometer(tests, samples=samples, encoding=encoding, on_skipped=note_skipped)
    profile = design.read_profile(layers, curves, water_table=water_table, encoding=encoding, sheet=sheet)
    result = design.assess(
        profile,
        embankment,
        residual_settlement=residual,
        two_year_settlement=two_year,
        gradient=gradient,
        price=price,
    )
    if as_json:
        print_json(versioned(result))
    else:
        for number, step in enumerate(result.steps, start=1):
            print(
                "\n   ".join([f"{number}. {step.question} {_ANSWERS[step.answer].title()}.", *step.reasons])
            )
        print("\n".join(["", *result.advice]))
    warn(result.warnings)


@commands.command(rich_help_panel=_PANEL)
def forecast(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="Columns time or date, and settlement, with their units.")
    ],
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="TIME",
            help="When the load became constant: '150 day', or a date. Default: found from the column 'fill'.",
        ),
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="The last reading to use.")] = None,
    interval: Annotated[
        str | None, typer.Option(metavar="TIME", help="Asaoka's Δt, such as '30 day'.")
    ] = None,
    monitor: Monitor = None,
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Extrapolate measured settlement by Asaoka's and the hyperbolic method."""
    from geoasia_py.design.settlement_records import both_forecasts, read_settlements

    records = read_settlements(table, monitor, encoding, sheet)
    if plot and len(records) > 1:
        raise InputError(f"{table} has {len(records)} monitors. Choose the one to draw with --monitor.")
    require_free([plot], overwrite, source=table)
    rows: list[dict[str, Any]] = []
    for record in records:
        forecasts, failures, notes = both_forecasts(record, start, end, interval)
        note(notes, record.monitor or "")
        rows += [{"monitor": record.monitor} | versioned(each, without=["points"]) for each in forecasts]
        rows += [
            versioned({"monitor": record.monitor, "method": name, "final_m": None, "error": why})
            for name, why in failures.items()
        ]
        if plot:
            from geoasia_py.report.forecast import draw_forecasts

            draw_forecasts(record.time_day, record.values, forecasts, plot)
    if as_json:
        print_json(rows)
    else:
        header = ["monitor", "method", "final_m", "remaining_m", "start_day", "end_day", "formula"]
        print_table(header, [[row.get(key) for key in header] for row in rows])
    for row in rows:
        about = ", ".join(filter(None, [row["monitor"], row["method"]]))
        warn([row["error"]] if "error" in row else row["warnings"], about)
    if all("error" in row for row in rows):
        raise AnalysisError(
            f"{table}: neither method gives a forecast. Use readings under constant load (--from)."
        )
