"""Commands on an embankment's section: circular slip and staged filling."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from geoasia_py.cli.options import Json, Overwrite, Plot
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import fixed, print_json, print_table, versioned, warn
from geoasia_py.errors import AnalysisError

commands = typer.Typer()
_PANEL = "Site investigation"
_OTHER = {"ordinary": "bishop", "bishop": "ordinary"}

SectionFile = Annotated[
    Path, typer.Argument(metavar="SECTION", help="The embankment and its ground: a TOML section file.")
]
Method = Annotated[str, typer.Option(metavar="METHOD", help="ordinary or bishop.")]


@commands.command(rich_help_panel=_PANEL)
def stability(
    section: SectionFile,
    method: Method = "ordinary",
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Find an embankment's critical slip circle and its factor of safety."""
    from geoasia_py import site

    require_free([plot], overwrite, source=section)
    model = site.read_section(section)
    result = site.slope_stability(model, method=cast(Any, method))
    if plot:
        from geoasia_py.report.site.slip import plot_stability

        plot_stability(model, result, plot)
    other = site.slope_stability(model, method=cast(Any, _OTHER[method]))
    warn(result.warnings)
    if as_json:
        factors = {each.method: each.safety_factor for each in (result, other)}
        print_json(versioned(result) | {"safety_factor_by_method": factors})
        return
    rows = [
        [
            c.layer,
            f"{c.safety_factor:.3f}",
            *(f"{v:.2f}" for v in (*c.centre, c.radius, c.entry[0], c.exit[0])),
        ]
        for c in result.by_layer
    ]
    print_table(
        ("Lowest point in", "F", "Centre x", "Centre y", "Radius", "Entry x", "Exit x"), rows, words=[0]
    )
    print(f"F = {result.safety_factor:.3f} ({result.method}), in {result.critical.layer}")
    print(f"By --method {other.method}, F = {other.safety_factor:.3f}, in {other.critical.layer}")


@commands.command("staged-fill", rich_help_panel=_PANEL)
def staged_fill(
    section: SectionFile,
    method: Method = "ordinary",
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Plan a fill in stages: each limiting height, and the wait before the next."""
    from geoasia_py import site

    require_free([plot], overwrite, source=section)
    plan = site.staged_fill(site.read_section(section), method=cast(Any, method))
    if plot:
        from geoasia_py.report.site.slip import plot_fill_plan

        plot_fill_plan(plan, plot)
    if as_json:
        print_json(versioned(plan))
    else:
        rows = [["start", "0.00", "-", "-", "-", *(fixed(c, 1) for c in plan.initial_c_kPa)]]
        for count, stage in enumerate(plan.stages, start=1):
            values = (
                (stage.height_m, 2),
                (stage.safety_factor, 3),
                (stage.wait_day, 0),
                (stage.consolidation, 2),
            )
            strengths = [fixed(c, 1) for c in stage.needed_c_kPa or [None] * len(plan.layers)]
            rows.append([str(count), *(fixed(*value) for value in values), *strengths])
        needs = [f"c kPa, {name}" for name in plan.layers]
        print_table(["Stage", "Height m", "F", "Then wait, days", "U", *needs], rows, words=[0])
        print("c = c0 + m max(0, p0 + Δp − pc) U after the wait, at mid-layer on the centre line")
        print(
            f"F is by --method {method}. --method {_OTHER[method]} gives other factors, and so other heights"
        )
        if plan.shortfall is None:
            waited = sum(stage.wait_day or 0 for stage in plan.stages)
            print(f"In service after {waited:.0f} days of waiting: F = {plan.service_safety_factor:.3f}")
    warn(plan.warnings)
    if plan.shortfall:
        raise AnalysisError(f"{section}: {plan.shortfall}.")
