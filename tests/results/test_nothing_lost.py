"""Full disks, earlier results, damaged files and awkward names."""

import csv
import json
import shutil
import signal
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest

from geoasia_py import AnalysisError, InputError, files, open_results, run
from geoasia_py.results import history, stores


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != ".lock"}


@contextmanager
def file_size_limit():
    """Yield a function that makes the system cut writes short at a size, as a full disk does."""
    resource = pytest.importorskip("resource")
    before, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    try:
        yield lambda size: resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize(
    "victim", ["history.csv", "snapshots.part/00000.npz", "checkpoints/latest.npz", "results.h5"]
)
def test_a_full_disk_leaves_a_run_that_opens_and_resumes(cases, tmp_path, assert_same, victim):
    whole, out = tmp_path / "whole", tmp_path / "out"
    run(cases["strip"], whole)

    def fill_the_disk(progress):
        size = (whole if victim == "results.h5" else out).joinpath(victim).stat().st_size
        if progress.stage == "wait" and not limited:
            limited.append(limit(size + 20 if victim == "history.csv" else size - 200))

    limited = []
    with (
        file_size_limit() as limit,
        pytest.raises(AnalysisError, match=r"out: the results cannot be written.*--resume"),
    ):
        run(cases["strip"], out, progress=fill_the_disk)
    left = open_results(out)
    assert (whole / "history.csv").read_bytes().startswith((out / "history.csv").read_bytes())
    assert (out / "history.csv").read_bytes().endswith(b"\n")
    assert left.history["stage"][-1] == "wait" and left.snapshot_after("loading").time_day == 30
    run(cases["strip"], out, resume=True)
    assert_same(out, whole)


def test_snapshots_are_on_disk_before_the_checkpoint_that_counts_them(cases, tmp_path, monkeypatch):
    events, move = [], files.move
    monkeypatch.setattr(stores, "force_to_disk", lambda path: events.append(f"forced {path.name}"))
    monkeypatch.setattr(files, "move", lambda old, new: (move(old, new), events.append(new.parent.name)))
    run(cases["strip"], tmp_path)
    events = [each for each in events if each.endswith(("snapshots.part", "checkpoints"))]
    assert {later for first, later in pairwise(events) if first == "snapshots.part"} == {
        "snapshots.part",
        "forced snapshots.part",
    }


def test_earlier_results_are_replaced_only_when_asked(case_file, tmp_path, cli):
    command = ("run", case_file, "-o", tmp_path / "out", "--no-report")
    assert cli(*command).status == 0
    (tmp_path / "out/notes.txt").write_text("mine")
    before = contents(tmp_path / "out")
    for extra, words in (
        ([], "--overwrite"),
        (["--overwrite", "--resume"], "Choose one"),
        (["--overwrite", "--set", "monitors.centre.x=99"], "outside the mesh"),
        (["--overwrite", "--from", tmp_path / "out"], "another folder"),
        (["--overwrite", "--from", tmp_path / "absent"], "no summary.json"),
    ):
        outcome = cli(*command, *extra)
        assert outcome.status == 2 and words in outcome.err
        assert contents(tmp_path / "out") == before
    derived = [
        tmp_path / "out" / name for name in ("report.html", "figures/settlement.svg", "results.vtkhdf")
    ]
    for path in derived:
        path.parent.mkdir(exist_ok=True)
        path.write_text("of the earlier run")
    assert cli(*command, "--overwrite", "--set", "stages.wait=none").status == 0
    assert not any(path.exists() for path in derived)
    assert open_results(tmp_path / "out").summary["time_day"] == 30
    assert (tmp_path / "out/notes.txt").exists() and not (
        tmp_path / "out/checkpoints/stage_0001.npz"
    ).exists()


@pytest.mark.parametrize("deleted", [[], ["results.h5"], ["history.csv"]])
def test_resume_without_a_checkpoint_replaces_nothing(cases, tmp_path, deleted):
    run(cases["strip"], tmp_path)
    shutil.rmtree(tmp_path / "checkpoints")
    for name in deleted:
        (tmp_path / name).unlink()
    before = contents(tmp_path)
    with pytest.raises(InputError, match="no checkpoint"):
        run(cases["strip"], tmp_path, resume=True)
    assert contents(tmp_path) == before


def test_a_second_run_into_a_folder_is_refused_and_the_first_is_unharmed(cases, tmp_path, assert_same):
    def intrude(_):
        for flag in ("overwrite", "resume"):
            with pytest.raises(InputError, match="another run is writing here"):
                run(cases["strip"], tmp_path / "out", **{flag: True})

    run(cases["strip"], tmp_path / "out", progress=intrude)
    run(cases["strip"], tmp_path / "whole")
    assert_same(tmp_path / "out", tmp_path / "whole")


def test_a_run_can_be_read_while_it_goes_on(cases, tmp_path):
    seen = []
    results = run(cases["strip"], tmp_path, progress=lambda _: seen.append(open_results(tmp_path).snapshots))
    assert len(seen[0]) < len(results.snapshots)
    assert seen[0][-1].time_day == results.snapshots[len(seen[0]) - 1].time_day


@pytest.mark.parametrize("name", ["summary.json", "history.csv", "results.h5", "checkpoints/latest.npz"])
@pytest.mark.parametrize("kept", [None, 0.0, 0.5])
def test_a_missing_or_cut_file_is_named_and_the_rest_is_left_alone(cases, tmp_path, name, kept):
    run(cases["strip"], tmp_path)
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).unlink() if kept is None else (tmp_path / name).write_bytes(
        whole[: int(kept * len(whole))]
    )
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"{name}|no checkpoint"):
        run(cases["strip"], tmp_path, resume=True)
    assert contents(tmp_path) == before


def test_results_of_a_later_release_are_refused(cases, tmp_path):
    summary = run(cases["strip"], tmp_path).summary
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"format": summary["format"] + 1}))
    with pytest.raises(InputError, match="Upgrade"):
        open_results(tmp_path)


def test_half_a_last_row_is_left_out(tmp_path):
    (tmp_path / "history.csv").write_text("time_day,stage,a\n0,initial,1\n1,wait,2.5")
    assert history.read(tmp_path / "history.csv")["a"].tolist() == [1]


@pytest.mark.parametrize("name", ["=SUM(A1:A2)", "+5 m", "@x", "'=quoted", '盛土, "第1段" <b>$'])
def test_a_name_is_no_formula_and_comes_back_as_typed(cases, tmp_path, name):
    case = cases["strip"].with_values({"title": name, "stages.0.name": name, "monitors.0.name": name})
    run(case.with_values({"stages.wait": None}), tmp_path)
    run(case, tmp_path, resume=True)
    with (tmp_path / "history.csv").open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in header + [row[1] for row in rows])
    results = open_results(tmp_path)
    assert results.case.title == results.history["stage"][1] == results.snapshot_after(name).stage == name
    assert np.isfinite(results.history[f"{name}.settlement_m"]).all()
