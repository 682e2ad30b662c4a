"""The two earthquakes that are timed beside OpenSees. All inputs but the sands' constants are assumed.

To write them out for a profile:  python -m benchmarks.speed.shaken_cases FOLDER
"""

import sys
from pathlib import Path
from typing import Any

from benchmarks.synthetic.motion import as_table, synthetic_motion
from geoasia_py import Case, load_example, units

STEP = 0.005  # s
_BEDROCK = {"vs": 400.0, "density": 2.0}


def elastic_column(folder: Path) -> Case:
    """30 m of saturated ground with Vs = 200 m/s in 60 elements, under 30 s of motion."""
    density, vs, nu = 1.8, 200.0, 0.3
    soil = {"model": "elastic", "E": 2 * (1 + nu) * density * vs**2, "nu": nu, "k": "1e-7 m/s"}
    case = {
        "materials": {"soil": soil | {"unit_weight": density * units.WATER_UNIT_WEIGHT}},
        "ground": {"layers": [{"name": "Soil", "material": "soil", "thickness": 30.0}]},
        "mesh": {"x": [0.0, 1.0], "nx": [1], "dz": 0.5},
        "stages": [_earthquake(folder, length=30.0, peak=0.2)],
        "monitors": [{"name": "surface", "x": 0.0}, {"name": "middle", "x": 0.5, "depth": 15.25}],
    }
    return Case.from_dict(case | {"format": 1, "title": "Elastic column"}, "elastic column")


def liquefying_section(folder: Path) -> Case:
    """A fill 4 m high on 10 m of the loose sand of `sand_shaking` without its vs, in cells of 1 m, under 6 s of motion."""
    sand = load_example("sand_shaking").to_dict()
    del sand["ground"]["layers"][0]["vs"]
    placed = {"material": "fill", "v0": 1.57, "structure": 1.25, "K0": 0.6, "K_beta": 0.72}
    damping = {"ratio": 0.02, "frequencies": [1.0, 5.0]}
    case = {
        "materials": sand["materials"] | {"fill": load_example("n_district").to_dict()["materials"]["fill"]},
        "ground": sand["ground"],
        "fills": {"road": placed | {"height": 4.0, "crest_width": 12.0, "slope": 2.0}},
        "mesh": {"x": [-46.0, 46.0], "nx": [92], "dz": 1.0},
        "stages": [
            {"name": "filling", "duration": "60 day", "fill": {"name": "road", "lifts": 4}},
            _earthquake(folder, length=6.0, peak=0.3, damping=damping),
        ],
        "monitors": [
            {"name": "surface", "x": -40.0},
            {"name": "upper", "x": -39.5, "depth": 3.5},
            {"name": "lower", "x": -39.5, "depth": 7.5},
            {"name": "beneath", "x": 0.5, "depth": 3.5},
        ],
    }
    return Case.from_dict(case | {"format": 1, "title": "Liquefying section"}, "liquefying section")


def _earthquake(folder: Path, length: float, peak: float, **more: Any) -> dict[str, Any]:
    """Write a record with this peak in g, and give the stage that follows it in equal steps."""
    folder.mkdir(parents=True, exist_ok=True)
    record = folder.resolve() / "motion.csv"
    times, values = synthetic_motion(1, length, 2.0)
    record.write_text(as_table(times, peak * values), encoding="utf-8")
    quake = {"record": str(record), "base": _BEDROCK, **more}
    return {"name": "earthquake", "steps": round(length / STEP), "earthquake": quake}


if __name__ == "__main__":
    for write in (elastic_column, liquefying_section):
        place = Path(sys.argv[1], write.__name__)
        text = write(place).to_toml()
        (place / "case.toml").write_text(text, encoding="utf-8")
