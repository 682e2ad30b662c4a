"""Commands on the stability of a case or a section: its factor of safety, and staged filling."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from geoasia_py.cli.options import Json, Overwrite, Plot, Plugins, Settings
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import fixed, note, print_json, print_table, versioned, warn
from geoasia_py.errors import AnalysisError

if TYPE_CHECKING:
    from geoasia_py.case.model import Case
    from geoasia_py.site.section import Section

commands = typer.Typer()
_PANEL = "Design"
_OTHER = {"ordinary": "bishop", "bishop": "ordinary"}
_REDUCTION = "strength-reduction"

Ground = Annotated[
    Path, typer.Argument(metavar="CASE", help="A case file, or its short form: a section file.")
]
Method = Annotated[str, typer.Option(metavar="METHOD", help="ordinary or bishop.")]
After = Annotated[
    str | None, typer.Option(metavar="STAGE", help="Take the works only up to the end of this stage.")
]


def _read(path: Path, settings: list[str] | None) -> "Section | Case":
    from geoasia_py.case.overrides import parse_setting
    from geoasia_py.site.section import read_section_or_case

    return read_section_or_case(path, dict(map(parse_setting, settings or [])))


@commands.command(rich_help_panel=_PANEL)
def stability(
    section: Ground,
    method: Annotated[
        str, typer.Option(metavar="METHOD", help=f"ordinary or bishop, for circles; or {_REDUCTION}.")
    ] = "ordinary",
    settings: Settings = None,
    plugins: Plugins = None,
    after: After = None,
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Find the factor of safety of all the works at once, on the ground's initial strength."""
    from geoasia_py.site.checks import require_choice

    require_choice("The method", method, (*_OTHER, _REDUCTION))
    require_free([plot], overwrite, source=section)
    if plot:
        from geoasia_py.plot.saving import require_format

        require_format(plot)
    ground = _read(section, settings)
    if method == _REDUCTION:
        _by_reduction(ground, after, plot, as_json)
    else:
        _by_circles(ground, method, after, plot, as_json)


def _by_reduction(ground: "Section | Case", after: str | None, plot: Path | None, as_json: bool) -> None:
    from geoasia_py.analysis.stability import safety_factor
    from geoasia_py.site.section import PARTS_OF_A_LAYER, Section, case_of

    result = safety_factor(
        case_of(ground, PARTS_OF_A_LAYER) if isinstance(ground, Section) else ground, after=after
    )
    if plot:
        from geoasia_py.report.site.slip import plot_mechanism

        plot_mechanism(result, plot)
    note(result.notes)
    warn(result.warnings)
    if as_json:
        print_json(versioned(vars(result), without=["snapshot"]))
        return
    (low, high), factor = result.bracket, result.safety_factor
    bracket = (
        f"at least {low:g}"
        if high is None
        else f"between {math.floor(1000 * low) / 1000:.3f} and {math.ceil(1000 * high) / 1000:.3f}"
    )
    print(f"F = {factor:.3f} (strength reduction), {bracket}")
    if result.slip_layer:
        print(
            f"The slip lies mostly in {result.slip_layer}; 90% of its shear is within {result.slip_depth_m:.1f} m of the surface"
        )
    if result.large_strain_safety_factor < factor:
        print(f"By the strength at large strain, F = {result.large_strain_safety_factor:.3f}")
    if result.shallow_safety_factor is not None:
        print(f"A slide shallower than safety.min_depth has F = {result.shallow_safety_factor:.3f}")


def _by_circles(
    source: "Section | Case", method: str, after: str | None, plot: Path | None, as_json: bool
) -> None:
    from geoasia_py.site.cross_section import CrossSection
    from geoasia_py.site.stability import stability_at, stability_of

    ground = CrossSection(source, after)
    result = stability_of(ground, cast(Any, method))
    if plot:
        from geoasia_py.report.site.slip import plot_stability

        plot_stability(ground, result, plot)
    other = stability_at(ground, cast(Any, _OTHER[method]), ground.slope())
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
    section: Ground,
    method: Method = "ordinary",
    settings: Settings = None,
    plugins: Plugins = None,
    after: After = None,
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Plan a fill in stages by circles: each limiting height, and the wait before the next."""
    from geoasia_py import site

    require_free([plot], overwrite, source=section)
    plan = site.staged_fill(_read(section, settings), method=cast(Any, method), after=after)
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
