"""Commands that turn laboratory tests into a case's material and layers."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoasia_py.cli.lab.options import PANEL, Borings, FigureFormat, Figures, Only, Samples, note_skipped
from geoasia_py.cli.options import Encoding, Json, Overwrite, Plot, Sheet
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import print_json, print_table, versioned, warn
from geoasia_py.errors import AnalysisError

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
    """Fit SYS Cam-clay to laboratory tests, and write a material for a case."""
    from geoasia_py.lab import blocks, calibration, selection
    from geoasia_py.lab.specimens import file_names

    held, bounds = selection.parse_fixed(fix or []), selection.parse_bounds(bound or [])
    fit = partial(
        calibration.calibrate, fix=held, bounds=bounds, liquid_limit=liquid_limit, structure_law=law
    )
    found = selection.gathered(table, triaxial, samples, encoding, sheet, note_skipped)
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
            print(blocks.material_block(result, name))
        warn(result.warnings)
    if as_json:
        print_json(printed if each else printed[0])
    if len(printed) < len(groups):
        raise AnalysisError(f"{len(groups) - len(printed)} of {len(groups)} tests could not be fitted.")


def _print_specimens(result: "Calibration") -> None:
    print_table(
        ["sample", "test", "stress_kPa", "v0", "1/R*", "from", "to", "1/R", "RMS_%"],
        [
            (
                *(fit.sample, fit.test, fit.stress_kPa, fit.v0),
                *(fit.structure, fit.structure_low, fit.structure_high, fit.ocr, 100 * fit.relative_rms),
            )
            for fit in result.specimens
        ],
    )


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
