"""Commands that turn laboratory tests into a case's material and layers."""

import math
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoasia_py.cli.lab.options import PANEL, Borings, FigureFormat, Figures, Only, Samples, note_skipped
from geoasia_py.cli.options import Encoding, Json, Overwrite, Plot, Plugins, Sheet
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import print_json, print_table, versioned, warn
from geoasia_py.errors import AnalysisError, InputError

if TYPE_CHECKING:
    from geoasia_py.lab import Calibration

commands = typer.Typer()


@commands.command(rich_help_panel=PANEL)
def calibrate(
    table: Annotated[
        Path | None,
        typer.Argument(
            metavar="TESTS",
            help="Oedometer tests, remoulded and undisturbed: a table, AGS4, XML or a folder.",
        ),
    ] = None,
    triaxial: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Triaxial tests, undrained or drained: a table, AGS4 or a folder."),
    ] = None,
    cyclic: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Undrained cyclic triaxial tests: stress ratios and cycles, or records."
        ),
    ] = None,
    model: Annotated[str, typer.Option(metavar="NAME", help="The soil model to fit.")] = "sys_cam_clay",
    plugin: Plugins = None,
    samples: Samples = None,
    only: Only = None,
    borings: Borings = None,
    layer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use only the samples of this layer.")
    ] = None,
    each: Annotated[bool, typer.Option("--each", help="Fit each test alone, as a soil of its own.")] = False,
    fix: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="Fix a constant: M=1.9. May be repeated.")
    ] = None,
    bound: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Limit a constant: a=0.1:0.5. May be repeated."),
    ] = None,
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Search about this value: E=5000. May be repeated."),
    ] = None,
    state: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="The first value of a variable of your model. May be repeated."
        ),
    ] = None,
    until_strain: Annotated[
        float, typer.Option(metavar="STRAIN", help="The double amplitude at which a cyclic test has failed.")
    ] = 0.05,
    liquid_limit: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Liquid limit in %, for the defaults.")
    ] = None,
    law: Annotated[
        str, typer.Option(metavar="LAW", help="The structure law: mixed or plastic_work.")
    ] = "mixed",
    creep: Annotated[bool, typer.Option("--creep", help="Fit C_alpha too, to the time readings.")] = False,
    zeta0: Annotated[float, typer.Option(metavar="NUMBER", help="The specimens' anisotropy.")] = 0.0,
    rho_s: Annotated[float | None, typer.Option(metavar="T/M3", help="The grains' density, t/m³.")] = None,
    permeability: Annotated[
        str | None, typer.Option(metavar="SPEED", help="In place of the load steps' k: '1e-7 cm/s'.")
    ] = None,
    name: Annotated[str, typer.Option(metavar="NAME", help="The material's name.")] = "clay",
    out: Annotated[
        Path | None,
        typer.Option(
            "-o", "--out", metavar="DIR", help="A folder for material.toml, calibration.json and the plot."
        ),
    ] = None,
    figures: Figures = FigureFormat.svg,
    as_json: Json = False,
    overwrite: Overwrite = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Fit a soil model to laboratory tests, and write a material for a case."""
    from geoasia_py.lab import blocks, calibration, read_cyclic, selection
    from geoasia_py.lab.specimens import file_names

    if not (table or triaxial or cyclic):
        raise InputError("Give a table of oedometer tests, or --triaxial, or --cyclic, or several of them.")
    fit = partial(
        calibration.calibrate,
        model=model,
        fix=selection.parse_fixed(fix or []),
        bounds=selection.parse_bounds(bound or []),
        start=selection.parse_fixed(start or []),
        state=selection.parse_state(state or []),
        liquid_limit=liquid_limit,
        structure_law=law,
    )
    found, cyclic_tests = selection.gathered(table, triaxial, samples, encoding, sheet, note_skipped), []
    if cyclic:
        own_sheet = None if table or triaxial else sheet
        cyclic_tests = read_cyclic(
            cyclic,
            until_strain=until_strain,
            samples=samples,
            encoding=encoding,
            sheet=own_sheet,
            on_skipped=note_skipped,
        )
        found += cyclic_tests
    tests, faults, phi = selection.selected(found, only, borings, layer)
    warn(faults, "left out")
    groups = [[test] for test in tests] if each else [tests]
    folders = file_names([test.sample for test in tests]) if each else [""]
    if out:
        files = (blocks.FILE_NAME, "material.toml", f"fit.{figures}")
        require_free([out / folder / file for folder in folders for file in files], overwrite)
    printed: list[dict[str, Any]] = []
    for group, folder in zip(groups, folders, strict=True):
        try:
            result = fit(group, zeta0=zeta0, rho_s=rho_s, k=permeability, phi=phi, creep=creep)
        except AnalysisError as error:
            if not each:
                raise
            warn([str(error)], f"sample {group[0].sample}")
            continue
        printed.append(blocks.calibration_json(result))
        if out:
            blocks.save_calibration(result, out / folder, name=name)
        if out and figures != FigureFormat.none:
            from geoasia_py.report.lab.calibration import draw_calibration

            draw_calibration(result, out / folder / f"fit.{figures}")
        if not as_json:
            _print_specimens(result)
            _print_cycles(result, [] if each else cyclic_tests)
            print(blocks.material_block(result, name))
        warn(result.warnings)
    if as_json:
        print_json(printed if each else printed[0])
    if len(printed) < len(groups):
        raise AnalysisError(f"{len(groups) - len(printed)} of {len(groups)} tests could not be fitted.")


def _print_specimens(result: "Calibration") -> None:
    fits = [fit for fit in result.specimens if "cycles" not in fit.measured]
    if not fits:
        return
    parts = (
        {"1/R*": "structure", "from": "structure_low", "to": "structure_high"}
        if "structure" in fits[0].state
        else {}
    )
    parts |= {"1/R": "ocr"} if "ocr" in fits[0].state else {}
    sought = [fit.state | fit.variables for fit in fits]
    own = [
        name for name, value in sought[0].items() if name not in parts.values() and isinstance(value, float)
    ]
    print_table(
        ["sample", "test", "stress_kPa", "v0", *parts, *own, "RMS_%"],
        [
            (
                *(fit.sample, fit.test, fit.stress_kPa, fit.v0),
                *(getattr(fit, name) for name in parts.values()),
                *(values[name] for name in own),
                100 * fit.relative_rms,
            )
            for fit, values in zip(fits, sought, strict=True)
        ],
    )


def _print_cycles(result: "Calibration", tests: list[Any]) -> None:
    """The cycles of the tests that were fitted, and a forecast of those that were not chosen."""
    from geoasia_py.lab import CyclicTest, forecast_cycles

    rows = [
        (
            fit.sample,
            "fitted",
            *fit.measured["stress_ratio"],
            *fit.measured["cycles"],
            *(fit.model["cycles"] or ["no failure"]),
        )
        for fit in result.specimens
        if "cycles" in fit.measured
    ]
    fitted = {fit.sample for fit in result.specimens}
    for test in (each for each in tests if isinstance(each, CyclicTest) and each.sample not in fitted):
        with suppress(InputError, AnalysisError):  # a test of another density has no fitted state
            (cycles,) = forecast_cycles(result, [test])
            rows.append(
                (
                    test.sample,
                    "forecast",
                    test.stress_ratio,
                    test.cycles,
                    "no failure" if math.isnan(cycles) else cycles,
                )
            )
    if rows:
        print_table(["sample", "use", "stress_ratio", "cycles", "model"], rows)


@commands.command("in-situ", rich_help_panel=PANEL)
def in_situ(
    calibration: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that calibrate wrote.")],
    thickness: Annotated[float, typer.Option(metavar="M", help="The layer's thickness, m.")],
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="The undisturbed oedometer sample.")
    ] = None,
    overburden: Annotated[
        float | None, typer.Option(metavar="KPA", help="The effective stress at its depth, kPa.")
    ] = None,
    k0: Annotated[float, typer.Option("--k0", "--K0", metavar="NUMBER", help="K0 in the ground.")] = 0.5,
    v0: Annotated[
        float | None,
        typer.Option(metavar="NUMBER", help="The ground's specific volume, if not the specimen's."),
    ] = None,
    pc: Annotated[
        float | None, typer.Option(metavar="KPA", help="The yield stress in kPa, if not the specimen's.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="NAME", help="The layer's name.")] = None,
    out: Annotated[
        Path | None, typer.Option("-o", "--out", metavar="FILE", help="Write the layer to this file.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Estimate the ground's state from a disturbed specimen, and write a layer for a case."""
    from geoasia_py.files import write_text
    from geoasia_py.lab import blocks, in_situ_state

    require_free([out, plot], overwrite)
    fitted, material = blocks.read_stored(calibration)
    state = in_situ_state(fitted, sample, overburden=overburden, K0=k0, v0=v0, pc=pc)
    block = blocks.layer_block(fitted, state, thickness, name=name, material=material)
    if plot:
        from geoasia_py.report.lab.calibration import draw_in_situ

        draw_in_situ(fitted, state, plot)
    if out:
        write_text(out, block)
    if as_json:
        print_json(versioned(state))
    else:
        print(block.strip())
    warn(state.warnings)
