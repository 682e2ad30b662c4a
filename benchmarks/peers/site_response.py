"""A shaken column of clay with `vs`, against pystrata's equivalent-linear analysis. Needs pystrata, and a PEER record.

    python -m benchmarks.peers.site_response NIS090.AT2

The column is 30 m of modified Cam-clay with a vertical OCR of 2 and Ip = 30, on bedrock of 600 m/s.
"""

import sys
from pathlib import Path

import numpy as np
import pystrata

import geoasia_py as gp
from geoasia_py.arrays import Floats

DEPTH, WEIGHT, PLASTICITY, K0 = 30, 16.0, 30, 0.7
TOP_VS, BASE_VS, ROCK_VS, ROCK_DENSITY = 100.0, 220.0, 600.0, 2.1
PERIODS = np.geomspace(0.1, 2, 40)


def ours(record: Path, scale: float, with_vs: bool) -> Floats:
    """The surface spectrum in g. Rayleigh damping stands for the soil's damping at the smallest strains."""
    layer = {"name": "Clay", "material": "clay", "thickness": DEPTH, "e0": 1.6, "vertical_ocr": 2, "K0": K0}
    layer |= {"vs": [TOP_VS, BASE_VS], "plasticity_index": PLASTICITY} if with_vs else {}
    quake = {
        "record": str(record.absolute()),
        "scale": scale,
        "base": {"vs": ROCK_VS, "density": ROCK_DENSITY},
        "damping": {"ratio": 0.01, "frequencies": [1.0, 8.0]},
    }
    clay = {
        "model": "modified_cam_clay",
        "Cc": 0.6,
        "Cs": 0.06,
        "phi": 28,
        "k": "1e-9 m/s",
        "unit_weight": WEIGHT,
    }
    case = {
        "format": 1,
        "materials": {"clay": clay},
        "ground": {"layers": [layer]},
        "mesh": {"x": [0, 1], "nx": [1], "dz": 0.5},
        "stages": [{"name": "earthquake", "earthquake": quake}],
        "monitors": [{"name": "surface", "x": 0}],
    }
    rows = gp.run(gp.Case.from_dict(case), fields=False).to_frame().query("stage == 'earthquake'")
    return gp.response_spectrum(rows["shaking_s"], rows["surface.ax_m_s2"], PERIODS) / 9.81


def theirs(motion: "pystrata.motion.TimeSeriesMotion") -> Floats:
    """The same, with Darendeli's curves at the same mean effective stresses."""
    layers = []
    for depth in np.arange(DEPTH) + 0.5:
        p = (WEIGHT - 9.81) * depth * (1 + 2 * K0) / 3
        soil = pystrata.site.DarendeliSoilType(WEIGHT, plas_index=PLASTICITY, ocr=1, stress_mean=p)
        layers.append(pystrata.site.Layer(soil, 1.0, TOP_VS + (BASE_VS - TOP_VS) * depth / DEPTH))
    rock = pystrata.site.SoilType("Rock", 9.81 * ROCK_DENSITY, None, 0.0)
    profile = pystrata.site.Profile([*layers, pystrata.site.Layer(rock, 0, ROCK_VS)])
    analysis, base = pystrata.propagation.EquivalentLinearCalculator(), profile.location("outcrop", index=-1)
    analysis(motion, profile, base)
    return motion.calc_osc_accels(
        1 / PERIODS, 0.05, analysis.calc_accel_tf(base, profile.location("outcrop", index=0))
    )


def main(record: Path) -> None:
    peak = pystrata.motion.TimeSeriesMotion.load_at2_file(str(record)).pga
    for wanted in (0.05, 0.15):
        expected = theirs(pystrata.motion.TimeSeriesMotion.load_at2_file(str(record), wanted / peak))
        for with_vs in (True, False):
            gaps = ours(record, wanted / peak, with_vs) / expected - 1
            print(
                f"{wanted:g} g, {'with' if with_vs else 'without'} vs: {np.abs(gaps).mean():.0%} apart on average, "
                f"from {gaps.min():+.0%} to {gaps.max():+.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
