"""Commands for bearing capacity."""

from pathlib import Path
from typing import Annotated

import typer

from geoasia_py.cli.options import Encoding, Json, Sheet
from geoasia_py.cli.printing import print_json, versioned, warn

commands = typer.Typer()
_PANEL = "Site investigation"

Depth = Annotated[float, typer.Option(metavar="M", help="Depth of the footing's base, m.")]


@commands.command("plate-load", rich_help_panel=_PANEL)
def plate_load(
    load: Annotated[float, typer.Argument(metavar="LOAD", help="The plate's ultimate load, kN.")],
    unit_weight: Annotated[
        float, typer.Option(metavar="KN/M3", help="Of the bearing layer, kN/m³; submerged if under water.")
    ],
    width: Annotated[float, typer.Option(metavar="M", help="The footing's shorter side, m.")],
    length: Annotated[
        float | None, typer.Option(metavar="M", help="Its longer side, m. Omit it for a strip.")
    ] = None,
    depth: Depth = 0.0,
    embedment: Annotated[
        float, typer.Option(metavar="M", help="How far the base lies within the bearing layer, m.")
    ] = 0.0,
    cover_unit_weight: Annotated[
        float | None, typer.Option(metavar="KN/M3", help="Mean unit weight above the base, if different.")
    ] = None,
    diameter: Annotated[float, typer.Option(metavar="M", help="The plate's diameter, m.")] = 0.3,
    c: Annotated[
        float | None,
        typer.Option(metavar="KPA", help="Known cohesion in kPa, by default 0; φ is then found."),
    ] = None,
    phi: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Known φ in degrees; c is then found.")
    ] = None,
    factors: Annotated[
        tuple[float, float, float] | None,
        typer.Option(metavar="NC NQ NGAMMA", help="The footing's chart factors."),
    ] = None,
    safety_factor: Annotated[
        float, typer.Option(metavar="NUMBER", help="Ultimate over allowable pressure.")
    ] = 3.0,
    as_json: Json = False,
) -> None:
    """Find a footing's bearing capacity from a plate load test."""
    from geoasia_py import site

    plate = site.plate_strength(load, unit_weight=unit_weight, diameter=diameter, c_kPa=c, phi_deg=phi)
    footing = site.bearing_capacity(
        c_kPa=plate.c_kPa,
        phi_deg=plate.phi_deg,
        unit_weight=unit_weight,
        width=width,
        length=length,
        depth=depth,
        cover_unit_weight=cover_unit_weight,
        embedment=embedment,
        factors=factors,
        safety_factor=safety_factor,
    )
    warn([*plate.warnings, *footing.warnings])
    if as_json:
        print_json(versioned({"plate": plate, "footing": footing}))
        return
    print(f"Plate: {plate.formula}")
    print(f"  c = {plate.c_kPa:.1f} kPa, φ = {plate.phi_deg:.1f}°, Nγ = {plate.N_gamma:.1f}")
    print(f"Footing: {footing.formula}")
    print(f"  Nc = {footing.Nc:.1f}, Nq = {footing.Nq:.1f}, Nγ = {footing.N_gamma:.1f}")
    print(
        f"  Sc = {footing.Sc:.3f}, Sq = {footing.Sq:.3f}, Sγ = {footing.S_gamma:.3f}, κ = {footing.kappa:.3f}"
    )
    print(f"Ultimate load: {footing.ultimate_kN:.0f} kN{'' if length else ' on each metre'}")
    print(f"Allowable pressure: {footing.allowable_kPa:.0f} kPa")


@commands.command(rich_help_panel=_PANEL)
def sounding(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="Columns depth_m, load_kN, and half_turns or Nsw.")
    ],
    depth: Depth = 0.0,
    as_json: Json = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Find the allowable bearing pressure from a Swedish weight sounding."""
    from geoasia_py import site

    result = site.sounding_capacity(site.read_sounding(table, encoding=encoding, sheet=sheet), depth=depth)
    warn(result.warnings)
    if as_json:
        print_json(versioned(result))
        return
    print(f"Mean Nsw from {depth:g} to {depth + 2:g} m: {result.mean_Nsw:.1f}")
    print(
        f"{result.formula}: "
        + ("void" if result.allowable_kPa is None else f"{result.allowable_kPa:.1f} kPa")
    )
