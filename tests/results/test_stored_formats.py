"""What users stored opens whole in every later release.

Never write `stored/format_1` again: if these tests fail, teach the readers the old layout. A new format gets a
folder beside it. The run was interrupted while a fill was being removed and a plate pushed down.

Nor `stored/format_1_unfinished`, written by commit 59c07a1. It has a zipped folder for each kind of stage that keeps a
record: `mid_fill` and `mid_overlay` were interrupted, and the others are as a kill leaves them. `unbroken.json` has the
last rows that the same commit gave without a break.

Nor `stored/format_2_unfinished`, written in the same way by commit 4599583: in steps of second order with drains,
between two lifts, and in an earthquake.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from geoasia_py import open_results, run

STORED = Path(__file__).parent / "stored/format_1"
UNFINISHED = STORED.with_name("format_1_unfinished")


def test_it_opens():
    results = open_results(STORED)
    assert (results.status, results.case.title) == ("interrupted", "Stored by an early release")
    assert (results.history["time_day"][-1], results.history["date"][-1]) == (112, "2020-07-22")
    assert [len(snapshot.cells) for snapshot in results.snapshots] == [3, 5, 3, 3]
    filled = results.snapshot_after("fill")
    assert -filled.displacement[0, 1] == pytest.approx(results.history["centre.settlement_m"][1], rel=1e-12)
    assert results.snapshots[0].state_at(1.0, 1.0).structure == pytest.approx(2.0)
    state = filled.state_at(1.0, 1.0)  # against what commit 59c07a1 reads there
    assert [state.stress[1], state.beta[1], state.structure, state.v] == pytest.approx(
        [37.3012887311, 9.9757e-06, 1.9861343039, 2.6159687221], abs=1e-9
    )


@pytest.mark.parametrize("after", [None, "fill"])
def test_it_resumes_or_branches_to_what_a_fresh_run_gives(tmp_path, after):
    stored = open_results(STORED)
    if after:
        results = run(stored.case, start_from=STORED, after=after)
    else:
        results = run(stored.case, shutil.copytree(STORED, tmp_path / "copy"), resume=True)
    fresh, kept = run(stored.case), 2 if after else 26
    assert results.status == "completed"
    for column in ("centre.settlement_m", "centre.excess_kPa", "plate.fy_kN", "reaction_kN"):
        np.testing.assert_array_equal(results.history[column][:kept], stored.history[column][:kept])
        # A later solver may iterate differently.
        assert results.history[column][-1] == pytest.approx(fresh.history[column][-1], rel=0.01)


@pytest.mark.parametrize("name", ["mid_fill", "mid_pile", "mid_overlay", "mid_until"])
def test_a_run_stopped_within_a_stage_ends_where_the_release_that_stored_it_did(tmp_path, name):
    shutil.unpack_archive(UNFINISHED / f"{name}.zip", tmp_path)
    unbroken, stored = json.loads((UNFINISHED / "unbroken.json").read_text())[name], open_results(tmp_path)
    assert stored.summary["format"] == 1 and 1 < len(stored.history["time_day"]) < unbroken["rows"]
    ground = stored.snapshots[0].state_at(1.0, 0.5)
    steps = []
    as_then = stored.case.with_values({"solver.flux": "two_point", "solver.time_order": 1})
    results = run(as_then, tmp_path, resume=True, progress=steps.append)
    assert (results.status, results.summary["format"]) == ("completed", 3)
    assert len(results.history["time_day"]) == unbroken["rows"]
    assert steps[0].time_day > results.history["time_day"][1]  # it did not start again
    last = {column: results.history[column][-1] for column in unbroken["last"]}
    # That release iterated differently, so the two agree to a tenth of the tolerance of the iteration.
    assert last == pytest.approx(unbroken["last"], rel=2e-5, abs=1e-9)
    assert results.snapshots[0].state_at(1.0, 0.5) == ground


@pytest.mark.parametrize("name", ["mid_wait", "mid_lift", "mid_quake"])
def test_a_run_of_format_2_ends_where_the_release_that_stored_it_did(tmp_path, name):
    folder = STORED.with_name("format_2_unfinished")
    shutil.unpack_archive(folder / f"{name}.zip", tmp_path)
    unbroken, stored = json.loads((folder / "unbroken.json").read_text())[name], open_results(tmp_path)
    assert (stored.status, stored.summary["format"]) == ("interrupted", 2)
    early, ground, steps = stored.history["top.settlement_m"][:20], stored.snapshots[0].state_at(0.5, 0.5), []
    results = run(stored.case, tmp_path, resume=True, progress=steps.append)
    assert (results.status, results.summary["format"]) == ("completed", 3)
    assert steps[0].time_day > results.history["time_day"][20]  # it did not start again
    np.testing.assert_array_equal(results.history["top.settlement_m"][:20], early)
    last = {column: results.history[column][-1] for column in unbroken["last"]}
    assert last == pytest.approx(unbroken["last"], rel=1e-3, abs=1e-9)
    assert results.snapshots[0].state_at(0.5, 0.5) == ground
