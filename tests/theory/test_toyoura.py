"""SYS Cam-clay against measured cyclic tests on loose Toyoura sand."""

import pytest

from benchmarks.toyoura import TESTS, fitted
from geoasia_py import lab


@pytest.mark.slow
def test_the_tests_without_static_shear_are_fitted_within_a_factor_of_one_and_a_half():
    tests = [test for test in TESTS if not test.static_q_kPa]
    ratios = [
        cycles / test.cycles for test, cycles in zip(tests, lab.forecast_cycles(fitted(), tests), strict=True)
    ]
    assert len(ratios) == 4 and all(1 / 1.5 < ratio < 1.5 for ratio in ratios)
