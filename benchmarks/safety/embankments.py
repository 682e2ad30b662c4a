"""Seeded random embankments, safe and unsafe: each must give a factor, within a narrow bracket.

python -m benchmarks.safety.embankments [COUNT]
"""

import sys
from time import process_time
from typing import Any

import numpy as np

import geoasia_py as gp
from benchmarks.survey.ground import between, clay_layer
from benchmarks.tables import print_table, target


def _soil(rng: np.random.Generator, name: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Cam-clay with or without a measured strength, a clay in total stress, a silt or a sand."""
    kind, thickness = (
        rng.choice(["cam", "measured", "total", "silt", "sand"], p=[0.35, 0.15, 0.2, 0.15, 0.15]),
        between(rng, 1, 12),
    )
    su = between(rng, 6, 40)
    if kind in ("cam", "measured"):
        material, layer = clay_layer(rng, name, thickness)
        return material, layer | {"pop": round(su / 0.25)} | (
            {"su": [su, su + thickness]} if kind == "measured" else {}
        )
    material = {"model": "mohr_coulomb", "E": between(rng, 3e3, 3e4), "unit_weight": between(rng, 15, 20)}
    layer: dict[str, Any] = {"name": name, "material": name, "thickness": thickness}
    if kind == "total":
        return material | {"phi": 0, "k": "1e-9 m/s"}, layer | {
            "su": [su, su + between(rng, 0.1, 2) * thickness]
        }
    if kind == "silt":
        return material | {"c": between(rng, 3, 15), "phi": between(rng, 18, 30), "k": "1e-8 m/s"}, layer
    return material | {"phi": between(rng, 28, 38), "k": "1e-4 m/s"}, layer


def embankment(seed: int) -> gp.Case:
    """One to four soils, level or dipping, wet or dry, under a fill from flat to vertical, with or without cohesion."""
    rng = np.random.default_rng([28, seed])
    soils = [_soil(rng, f"soil{index}") for index in range(rng.integers(1, 5))]
    materials, layers = {layer["name"]: material for material, layer in soils}, [layer for _, layer in soils]
    height, crest, c = between(rng, 1, 10), between(rng, 4, 40), float(rng.choice([0, 0, 2, 5, 10, 25]))
    materials["fill"] = {
        "model": "mohr_coulomb",
        "E": 20000,
        "c": c,
        "phi": between(rng, 25, 40),
        "unit_weight": 19,
    }
    materials["fill"] |= {"free_draining": True, "tension": c * rng.integers(2)}
    slopes = [float(rng.choice([0, 0.5, 1, 1.5, 2, 3], p=[0.05, 0.05, 0.1, 0.3, 0.3, 0.2])) for _ in range(2)]
    fill = {"material": "fill", "height": height, "crest_width": crest, "slope": slopes[0]}
    stage: dict[str, Any] = {
        "name": "build",
        "duration": f"{between(rng, 10, 400)} day",
        "fill": {"name": "bank"},
    }
    ground = {"layers": layers, "water_table": float(rng.choice([0, 0, 0.5, 2, -1.5]))}
    case: dict[str, Any] = {
        "format": 1,
        "materials": materials,
        "ground": ground,
        "fills": {"bank": fill},
        "stages": [stage],
    }
    shape = rng.random()
    if shape < 0.12:
        case["analysis"] = "axisymmetric"
    elif shape < 0.24:
        fill["slope"] = slopes
    elif shape < 0.36:
        depth = layers[0].pop("thickness")
        layers[0]["bottom"] = [[-crest, -0.4 * depth], [crest, -1.6 * depth]]
    if rng.random() < 0.2:
        fill["berms"] = [{"level": round(0.4 * height, 2), "width": between(rng, 2, 15)}]
    if rng.random() < 0.25:
        stage["loads"] = [
            {"name": "traffic", "x": [0 if shape < 0.12 else -crest / 2, crest / 2], "pressure": 10}
        ]
    case["safety"] = {"min_depth": between(rng, 0.5, 2)} if rng.random() < 0.3 else {}
    case["safety"] |= {"strength": "drained"} if rng.random() < 0.1 else {}
    return gp.Case.from_dict(case, f"embankment {seed}")


def main(count: int = 300) -> None:
    found, seconds, failures = [], [], []
    for seed in range(count):
        case, start = embankment(seed), process_time()
        try:
            found.append(gp.safety_factor(case).bracket)
        except gp.GeoasiaError as error:
            failures.append(f"{seed}: {error}")
        seconds.append(process_time() - start)
    factors = np.array([low for low, _ in found])
    widths = [high - low for low, high in found if high]
    rows = [
        ["Gave a factor", f"{len(found)} of {count}", target("all", not failures)],
        [
            "Factors: least, median, greatest",
            ", ".join(f"{value:.2f}" for value in np.quantile(factors, [0, 0.5, 1])),
            "",
        ],
        ["Below 1; of those, below 0.02", f"{(factors < 1).sum()}; {(factors == 0).sum()}", ""],
        ["Widest bracket", f"{max(widths):.3f}", ""],
        ["CPU seconds: median, longest", f"{np.median(seconds):.2f}, {max(seconds):.1f}", ""],
    ]
    print_table("Random embankments", ["Measure", "Result", "Target"], rows)
    print(*failures, sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
