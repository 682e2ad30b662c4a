"""SYS Cam-clay, fitted to cyclic tests on loose Toyoura sand without static shear, forecasts those with it.

python -m benchmarks.toyoura

The tests were made at Shanghai Jiao Tong University, at a relative density of 20%. They are published under the MIT licence by
the Earth and Resource System Lab, Kyoto University: github.com/ku-geo/flow-liquefaction-prediction.
"""

from geoasia_py import lab

# The test, p0 and the static q in kPa, the stress ratio, and the cycles to flow.
_MEASURED = (
    ("SJT-08", 150.0, 30, 0.083, 7.2),
    ("SJT-09", 150.6, 9, 0.083, 26.4),
    ("SJT-10", 151.4, 0, 0.083, 22.8),
    ("SJT-11", 150.9, 18, 0.083, 22.4),
    ("SJT-15", 151.1, 9, 0.100, 7.7),
    ("SJT-16", 151.1, 0, 0.100, 7.8),
    ("SJT-18", 137.7, 18, 0.100, 9.8),
    ("SJT-21", 151.2, 30, 0.100, 5.2),
    ("SJT-24", 151.3, 0, 0.120, 4.8),
    ("SJT-28", 151.2, 30, 0.120, 1.2),
    ("SJT-29", 151.4, 9, 0.120, 4.7),
    ("SJT-34", 149.7, 0, 0.084, 22.7),
    ("SJT-35", 151.5, 18, 0.083, 26.4),
)
TESTS = [
    lab.CyclicTest(name, p0, ratio, cycles, static_q_kPa=static)
    for name, p0, static, ratio, cycles in sorted(_MEASURED, key=lambda row: (row[2], row[3]))
]


def fitted() -> lab.Calibration:
    """With every default of `calibrate`."""
    return lab.calibrate([test for test in TESTS if not test.static_q_kPa])


def main() -> None:
    fit = fitted()
    print(lab.material_block(fit, "sand"), *fit.warnings, sep="\n")
    print("test    static q  ratio  measured   model  model/measured")
    for test, cycles in zip(TESTS, lab.forecast_cycles(fit, TESTS), strict=True):
        print(
            f"{test.sample} {test.static_q_kPa:9g} {test.stress_ratio:6.3f} {test.cycles:9.1f} {cycles:7.1f} "
            f"{cycles / test.cycles:15.2f}"
        )


if __name__ == "__main__":
    main()
