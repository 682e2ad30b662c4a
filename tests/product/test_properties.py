"""A quick sample of the properties that `python -m benchmarks.properties` tries on 500 cases each."""

import pytest

from benchmarks.properties.__main__ import PROPERTIES, breaks

MIXED = [name for name, module in PROPERTIES.items() if module in ("invariance", "fills")]


@pytest.mark.parametrize("name", MIXED)
@pytest.mark.parametrize("seed", range(5))
def test_it_holds(seed, name):
    assert breaks(name, seed) is None


@pytest.mark.parametrize(("name", "seed"), [("free_draining_and_high_k", 46), ("fill_keeps_its_volume", 159)])
def test_it_holds_of_a_fill_on_a_membrane_and_of_one_over_a_dry_pit(name, seed):
    assert breaks(name, seed) is None
