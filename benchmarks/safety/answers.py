"""The factor of safety beside published slopes and closed forms.

python -m benchmarks.safety.answers
"""

import csv
from pathlib import Path

import geoasia_py as gp
from benchmarks.safety import closed_forms
from benchmarks.tables import print_table, target
from geoasia_py import site

CASES = Path(__file__).with_name("cases")
_PROBLEMS = ("prandtl", "rough_strip", "smooth_strip", "rough_circle", "sand_face", "vertical_cut")


def _published() -> None:
    rows = []
    with (CASES / "expected.csv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table):
            case = gp.load_case(CASES / f"{row['case']}.toml")
            found = gp.safety_factor(case)
            refined = any("mesh.refine = 2" in note for note in found.notes)
            factor, finer = (
                found.safety_factor,
                gp.safety_factor(case.with_values({"mesh.refine": 2 + 2 * refined})).safety_factor,
            )
            rows.append(
                [
                    row["case"],
                    f"{len(found.snapshot.cells)}{' (refined)' * refined}",
                    target(
                        f"{factor:.3f} in {row['low']} to {row['high']}",
                        float(row["low"]) <= factor <= float(row["high"]),
                    ),
                    target(f"{finer:.3f}, {finer / factor - 1:+.1%}", abs(finer / factor - 1) < 0.03),
                    f"{site.slope_stability(case, method='bishop').safety_factor:.3f}",
                    row["answers"],
                ]
            )
    print_table(
        "Published slopes", ["Case", "Elements", "F", "Twice as fine", "Our Bishop", "Published"], rows
    )


def _closed_forms() -> None:
    found = {f"su at pc/p′ = {ocr}": closed_forms.cam_clay_strength(ocr) for ocr in (1, 2, 4, 20)}
    found |= {name: getattr(closed_forms, name)() for name in _PROBLEMS}
    found |= {
        f"pushed strip, {name}": closed_forms.pushed_strip(name == "rough") for name in ("rough", "smooth")
    }
    rows = [
        [name, f"{ours:.4g}", f"{answer:.4g}", f"{ours / answer - 1:+z.1%}"]
        for name, (ours, answer) in found.items()
    ]
    print_table("Closed forms", ["Problem", "Ours", "Answer", "Error"], rows)
    stops = {name: closed_forms.at_the_stop(*soil) for name, soil in closed_forms.UNDRAINED_SOILS.items()}
    rows = [[name, f"{height:.2f}", f"{factor:.3f}"] for name, (factor, height) in stops.items()]
    print_table("Where an undrained run stops", ["Soil", "Height, m", "F of that height"], rows)


if __name__ == "__main__":
    _published()
    _closed_forms()
