"""Commands on a boring log: constants and liquefaction."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from geoasia_py.cli.options import Encoding, Json, Overwrite, Plot, Sheet
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import fixed, print_table, warn
from geoasia_py.cli.site.logs import (
    Choice,
    Log,
    Soils,
    WaterTable,
    list_logs,
    print_each_as_json,
    print_heading,
    read_logs,
    warn_of_reading,
)
from geoasia_py.cli.site.starter import Assume, Laboratory, write_starter
from geoasia_py.errors import InputError

if TYPE_CHECKING:
    from geoasia_py.site import Boring, LayerConstants, Liquefaction

commands = typer.Typer()
_PANEL = "Site investigation"
_DESCRIPTION_WIDTH = 48


@commands.command(rich_help_panel=_PANEL)
def boring(
    table: Log,
    choice: Choice = None,
    qu_formula: Annotated[
        str, typer.Option(metavar="FORMULA", help="terzaghi-peck (12.5 N) or ohsaki (40 + 5 N).")
    ] = "terzaghi-peck",
    water_table: WaterTable = None,
    soil: Soils = None,
    starter: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a starter case to this TOML file.")
    ] = None,
    lab: Laboratory = None,
    assume: Assume = False,
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Derive the design N and soil constants for each layer of a boring log."""
    from geoasia_py import site

    if (lab or assume) and not starter:
        raise InputError("--lab and --assume serve the starter case. Add --starter FILE.")
    for source in (table, *(lab or ())):
        require_free([starter, plot], overwrite, source=source)
    logs = read_logs(table, choice, water_table, soil, encoding, sheet, one=bool(plot or starter))
    constants = [site.soil_constants(log, qu_formula=cast(Any, qu_formula)) for log in logs]
    if plot:
        from geoasia_py.report.site.boring import plot_boring

        plot_boring(logs[0], plot)
    if starter:
        write_starter(starter, logs[0], table, lab or [], assume, encoding)
    if as_json:
        print_each_as_json(
            [_as_json(*pair) for pair in zip(logs, constants, strict=True)], several=len(logs) > 1
        )
    for log, layers in zip(logs, constants, strict=True):
        if not as_json:
            print_heading(log, several=len(logs) > 1)
            _print_constants(layers)
        warn_of_reading(log, logs)
        for layer in layers:
            warn(layer.warnings, f"{log.name}, {layer.name}" if len(logs) > 1 else layer.name)
    list_logs(logs)


@commands.command(rich_help_panel=_PANEL)
def liquefaction(
    table: Log,
    choice: Choice = None,
    gal: Annotated[
        list[float] | None,
        typer.Option(metavar="GAL", help="AIJ 2001: peak surface acceleration. May be repeated."),
    ] = None,
    magnitude: Annotated[
        float | None, typer.Option(metavar="NUMBER", help="AIJ 2001: Mw, by default 7.5.")
    ] = None,
    chart: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="AIJ 2001: your table of cyclic strain, for Dcy.")
    ] = None,
    khg: Annotated[
        list[float] | None,
        typer.Option(metavar="NUMBER", help="Japan Road Association 2017: khgL. May be repeated."),
    ] = None,
    motion: Annotated[
        str | None, typer.Option(metavar="MOTION", help="With --khg: level1, type1 or type2.")
    ] = None,
    water_table: WaterTable = None,
    soil: Soils = None,
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Find FL by depth and PL, by AIJ 2001 (--gal) or Japan Road Association 2017 (--khg)."""
    if bool(gal) == bool(khg):
        raise InputError("Give either --gal (AIJ 2001) or --khg with --motion (Japan Road Association 2017).")
    if bool(khg) != bool(motion):
        raise InputError(
            "--khg and --motion (level1, type1 or type2) go together. Give both, or --gal alone."
        )
    if khg and (chart or magnitude is not None):
        raise InputError("--chart and --magnitude belong to AIJ 2001. Remove them, or use --gal.")
    from geoasia_py import site

    require_free([plot], overwrite, source=table)
    logs = read_logs(table, choice, water_table, soil, encoding, sheet, one=bool(plot))
    strains = site.read_strain_chart(chart) if chart else None
    mw = 7.5 if magnitude is None else magnitude

    def assess(log: "Boring") -> "list[Liquefaction]":
        by_aij = [
            site.liquefaction_aij(log, acceleration_gal=a, magnitude=mw, chart=strains) for a in gal or ()
        ]
        return by_aij + [site.liquefaction_jra(log, khg=k, motion=cast(Any, motion)) for k in khg or ()]

    assessed, refused = [], []
    for log in logs:
        warn_of_reading(log, logs)
        try:
            assessed.append((log, assess(log)))
        except InputError as error:
            refused.append(str(error))
    if not assessed:
        raise InputError("\n".join(dict.fromkeys(refused)))
    if plot:
        from geoasia_py.report.site.boring import plot_liquefaction

        plot_liquefaction(*assessed[0], plot)
    if as_json:
        print_each_as_json(
            [{"name": log.name, "results": results} for log, results in assessed], several=len(logs) > 1
        )
    for log, results in assessed:
        if not as_json:
            print_heading(log, several=len(logs) > 1)
            for result in results:
                _print_liquefaction(result)
        depths: dict[str, dict[str, None]] = {}
        for point in (point for result in results for point in result.points):
            for text in point.warnings:
                depths.setdefault(text, {})[f"{point.depth_m:g}"] = None
        by_depth = [f"{', '.join(where)} m: {text}" for text, where in depths.items()]
        warn(dict.fromkeys([*results[0].warnings, *by_depth]), log.name if len(logs) > 1 else "")
    warn(refused, "not assessed")
    list_logs(logs)


def _as_json(log: "Boring", layers: "tuple[LayerConstants, ...]") -> dict[str, Any]:
    return {
        "name": log.name,
        "water_table_m": log.water_table_m,
        "water_table_origin": log.water_table_origin,
        "layers": [
            asdict(constants) | {"samples": [asdict(sample) | {"N": sample.N} for sample in layer.samples]}
            for constants, layer in zip(layers, log.layers, strict=True)
        ],
    }


def _print_constants(layers: "tuple[LayerConstants, ...]") -> None:
    marks: dict[str, str] = {}
    rows = []
    for layer in layers:
        soil = layer.soil if layer.deposit == "alluvial" else f"{layer.soil}, {layer.deposit}"
        row = [layer.name, soil, f"{layer.top_m:g}–{layer.bottom_m:g}"]
        constants = (
            layer.design_N,
            layer.unit_weight_kN_m3,
            layer.c_kPa,
            layer.phi_deg,
            layer.E0_kPa,
            layer.vs_m_s,
        )
        for constant, decimals in zip(constants, (0, 1, 1, 1, 0, 0), strict=True):
            if constant is None:
                row.append("-  ")
                continue
            source = f"{constant.source}: {constant.formula}" if constant.formula else constant.source
            row.append(
                f"{constant.value:.{decimals}f} {marks.setdefault(source, chr(ord('a') + len(marks)))}"
            )
        words = "" if layer.description.lower() == layer.soil else layer.description
        rows.append(
            [*row, words if len(words) <= _DESCRIPTION_WIDTH else words[: _DESCRIPTION_WIDTH - 1] + "…"]
        )
    header = ("Layer", "Soil", "Depth m", "N  ", "γ kN/m³", "c kPa", "φ °", "E0 kPa", "Vs m/s")
    print_table(
        (*header, "Logged as" if any(row[-1] for row in rows) else ""), rows, words=(0, 1, len(header))
    )
    print("".join(f"\n{mark}  {source}" for source, mark in marks.items()), end="\n\n")


def _print_liquefaction(result: "Liquefaction") -> None:
    print(f"{result.method}: {result.shaking}; water table at {result.water_table_m:g} m")
    columns = [("z m", "depth_m", 2), ("N", "N", 1), ("σ′ kPa", "effective_stress_kPa", 1), ("Na", "Na", 2)]
    columns += [("R", "R", 3), ("L", "L", 3), ("FL", "FL", 3)]
    extras = (("DE", "DE", 2), ("γcy %", "strain_percent", 2))
    columns += [extra for extra in extras if any(getattr(p, extra[1]) is not None for p in result.points)]
    rows = [
        [p.layer, *(fixed(getattr(p, key), decimals) for _, key, decimals in columns), p.excluded or ""]
        for p in result.points
    ]
    print_table(["Layer", *(title for title, _, _ in columns), "Excluded"], rows, words=(0, len(columns) + 1))
    print(f"PL = {result.PL:.3f}: {result.PL_class} risk")
    if result.Dcy_cm is not None:
        print(f"Dcy = {result.Dcy_cm:.1f} cm: {result.Dcy_class}")
    print()
