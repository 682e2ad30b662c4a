"""However a run stops, it goes on to the results of an unbroken one."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from geoasia_py import InputError, RunFailed, open_results, run
from geoasia_py.analysis import runner
from geoasia_py.results.archive import load_arrays, save_arrays

pytestmark = pytest.mark.usefixtures("every_checkpoint")


def checkpoint(folder):
    return json.loads(load_arrays(folder / "checkpoints/latest.npz")["record"].item())["ledger"]


def recorded(ledger, owner, name):
    return ledger["records"].get(owner, {}).get(name)


def interrupt_at(step):
    """A `progress` that presses Ctrl-C."""
    steps = iter(range(1, step + 1))

    def progress(_):
        if next(steps) == step:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize(
    ("name", "moments"),
    [
        (
            "road",
            {
                "mid-fill": lambda at: at["stage"] == 0 and recorded(at, "Lifts", "done") == 1,
                "mid-removal": lambda at: at["stage"] == 2 and at["begun"],
                "after the removal": lambda at: at["stage"] == 3,
                "among overlays": lambda at: recorded(at, "Overlays", "count") == 2,
            },
        ),
        ("pile", {"mid-pile": lambda at: recorded(at, "Cycles", "done") == 3, "after the pile": lambda at: at["stage"] == 1}),
    ],
)  # fmt: skip
def test_a_run_resumes_in_the_middle_of_construction(cases, tmp_path, assert_same, name, moments):
    whole, waiting = tmp_path / "whole", dict(moments)

    def copy_as_a_kill_would_leave_it(_):
        at = checkpoint(whole)
        for moment in [moment for moment, has_come in waiting.items() if has_come(at)]:
            shutil.copytree(whole, tmp_path / moment)
            del waiting[moment]

    run(cases[name], whole, progress=copy_as_a_kill_would_leave_it)
    for moment in moments:
        assert open_results(tmp_path / moment).status == "running"
        run(cases[name], tmp_path / moment, resume=True)
        assert_same(tmp_path / moment, whole)


def test_a_kill_at_any_write_loses_nothing_even_while_resuming(cases, tmp_path, assert_same, monkeypatch):
    case = cases["strip"].with_values({"stages.loading.steps": 1, "stages.wait.steps": 2})
    whole, copies, rename = tmp_path / "whole", [], Path.replace

    def copy_and_rename(scratch, target):
        copies.append(shutil.copytree(whole, tmp_path / str(len(copies))))
        return rename(scratch, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copy_and_rename)
        with pytest.raises(KeyboardInterrupt):
            run(case, whole, progress=interrupt_at(2))
        run(case, whole, resume=True)
    assert len(copies) > 20
    for copy in copies:
        if (copy / "checkpoints/latest.npz").exists():
            left = open_results(copy)
            assert len(list(left.snapshots)) and len(left.history["time_day"])
        run(case, copy, resume=True)
        assert_same(copy, whole)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_real_ctrl_c_and_a_real_kill_in_mid_fill(cases, tmp_path, assert_same):
    # The child says when it has come to a step, and waits there for its signal.
    child = """if True:
        import itertools, signal, sys, time
        from geoasia_py.analysis.marching import simulation
        from geoasia_py.cli.app import main

        signal.signal(signal.SIGINT, signal.default_int_handler)
        simulation.CHECKPOINT_SECONDS, simulation.monotonic = 0.0, lambda: 0.0
        record, steps = simulation.Simulation.record, itertools.count()

        def record_and_wait(*arguments):
            record(*arguments)
            if next(steps) == 10:
                print("ready", flush=True)
                time.sleep(600)

        simulation.Simulation.record = record_and_wait
        main(sys.argv[1:])
    """
    case, out = tmp_path / "road.toml", tmp_path / "out"
    case.write_text(cases["road"].with_values({"stages.service": None, "output": {}}).to_toml())
    run(case, tmp_path / "whole")
    command = [sys.executable, "-c", child, "run", case, "-o", out, "--resume", "--no-report"]
    for stop, exit_status, status in ((signal.SIGINT, 130, "interrupted"), (signal.SIGKILL, -9, "running")):
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout.readline() == "ready\n"
                with pytest.raises(InputError, match="another run is writing here"):
                    run(case, out, overwrite=True)
            finally:
                process.send_signal(stop)
            message = process.communicate()[1]
        assert (process.returncode, open_results(out).status) == (exit_status, status)
        assert "Traceback" not in message and ("--resume" in message) == (stop == signal.SIGINT)
    assert checkpoint(out)["steps"] > 0
    run(case, out, resume=True)
    assert_same(out, tmp_path / "whole")


def test_ctrl_c_between_any_two_calls_leaves_a_run_that_resumes(cases, tmp_path, assert_same):
    case = cases["road"].with_values(
        {"stages.service": None, "output": {}, "stages.fill.fill.lifts": 1, "stages.removal.steps": 1}
    )
    calls = []

    def run_until_call(last, out):
        def count(frame, event, _):
            # An interrupt that lands in a generator being collected would be swallowed.
            if (
                event == "call"
                and "geoasia_py" in frame.f_code.co_filename
                and not frame.f_code.co_flags & 0x20
            ):
                calls.append(frame.f_code.co_name)
                if len(calls) == last:
                    raise KeyboardInterrupt

        calls.clear()
        sys.setprofile(count)
        try:
            run(case, out)
        finally:
            sys.setprofile(None)

    run(case)  # so that nothing is loaded or compiled while calls are counted
    run_until_call(None, tmp_path / "whole")
    # Half-way through placing and removing elements, and at random.
    chosen = [
        calls.index(name, calls.index("_run_stage")) + 1 for name in ("new_elements", "joined", "commit")
    ]
    chosen += [len(calls) - calls[::-1].index("keeping")]
    chosen += np.random.default_rng(5).integers(calls.index("_run_stage"), len(calls) - 50, 6).tolist()
    for last in chosen:
        with pytest.raises(KeyboardInterrupt):
            run_until_call(last, tmp_path / str(last))
        assert len(open_results(tmp_path / str(last)).history["time_day"])
        run(case, tmp_path / str(last), resume=True)
        assert_same(tmp_path / str(last), tmp_path / "whole")


def test_a_run_out_of_steps_goes_on_with_a_higher_limit(cases, tmp_path, assert_same):
    with pytest.raises(RunFailed, match="max_steps"):
        run(cases["strip"].with_values({"solver.max_steps": 6}), tmp_path / "out")
    run(cases["strip"], tmp_path / "out", resume=True)
    run(cases["strip"], tmp_path / "whole")
    assert_same(tmp_path / "out", tmp_path / "whole")


def test_one_pile_serves_other_embankments(cases, tmp_path, assert_same, cli):
    run(cases["pile"], tmp_path / "first")
    stored = {path: path.read_bytes() for path in (tmp_path / "first").rglob("*.*")}
    stages = cases["pile"].to_dict()["stages"]
    other = cases["pile"].with_values(
        {
            "stages": [*stages, {"name": "wait", "duration": "1 year", "steps": 2}],
            "stages.loading.loads.bank.scale": 2.0,
        }
    )
    (tmp_path / "other.toml").write_text(other.to_toml())
    outcome = cli(
        "run",
        tmp_path / "other.toml",
        "-o",
        tmp_path / "branch",
        "--from",
        tmp_path / "first",
        "--after",
        "pile",
        "--no-report",
    )
    assert outcome.status == 0 and "pile:" not in outcome.err
    run(other.with_values({"title": "other"}), tmp_path / "fresh")  # as its file is named
    assert_same(tmp_path / "branch", tmp_path / "fresh")
    assert stored == {path: path.read_bytes() for path in stored}


@pytest.fixture(scope="module")
def finished(cases, tmp_path_factory):
    return run(cases["strip"], tmp_path_factory.mktemp("finished")).folder


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("materials.clay.M", 1.2),
        ("materials.clay.kh", "1e-6 cm/s"),
        ("ground.layers.Clay.ocr", 1.3),
        ("boundaries.bottom.water", "hydrostatic"),
        ("kinematics", "small_strain"),
        ("stages.loading.loads.strip.scale", 2.0),
        ("stages.loading", None),
        ("monitors.centre.x", 1.0),
        ("mesh", {"x": [0.0, 12.0], "nx": [5], "dz": 2.0}),
        ("output.times", ["10 day"]),
        ("output.settlement_from", "loading"),
    ],
)
def test_a_change_to_what_has_been_run_is_refused_by_key(cases, finished, tmp_path, key, value):
    changed = cases["strip"].with_values({key: value})
    with pytest.raises(InputError, match=f"case: {key}[^:]*: it differs"):
        run(changed, tmp_path / "branch", start_from=finished, after="loading")
    with pytest.raises(InputError, match="it differs"):
        run(changed, finished, resume=True)
    assert open_results(finished).status == "completed" and not (tmp_path / "branch").exists()


def test_what_lies_ahead_may_change_and_other_steps_are_declared(cases, finished):
    ahead = {
        "title": "New",
        "output.times": ["90 day"],
        "output.settlement_from": "wait",
        "solver.step_scale": 0.5,
    }
    results = run(cases["strip"].with_values(ahead), start_from=finished, after="loading")
    assert 90 in results.history["time_day"]
    assert results.summary["warnings"] == ["Up to 30 days, solver.step_scale was 1."]


def test_going_on_does_not_bring_the_initial_ground_to_equilibrium_again(
    cases, finished, tmp_path, monkeypatch
):
    monkeypatch.setattr(runner, "equilibrated", lambda *_: pytest.fail("the initial ground was solved"))
    assert run(cases["strip"], start_from=finished, after="loading").status == "completed"
    assert (
        run(cases["strip"], shutil.copytree(finished, tmp_path / "copy"), resume=True).status == "completed"
    )


def test_a_checkpoint_from_before_a_key_or_a_field_existed_takes_its_default(cases, finished, tmp_path):
    path = shutil.copytree(finished, tmp_path / "older") / "checkpoints/stage_0000.npz"
    arrays = load_arrays(path)
    later = b'"coming_load": 0.0,'
    assert later in arrays["record"].item() and b"gravity" not in arrays["case"].item()
    arrays["record"] = np.bytes_(arrays["record"].item().replace(later, b""))
    save_arrays(path, arrays)
    results = run(cases["strip"], start_from=tmp_path / "older", after="loading")
    assert results.summary["monitors"] == open_results(finished).summary["monitors"]


def test_an_unknown_stage_to_start_after_is_refused(cases, finished):
    with pytest.raises(InputError, match="Did you mean 'loading'"):
        run(cases["strip"], start_from=finished, after="loadnig")


def test_a_branch_after_the_only_fill_has_gone(cases, tmp_path, assert_same):
    stages = [
        {"name": "fill", "duration": "60 day", "fill": {"name": "bank", "lifts": 1}, "steps": 2},
        {"name": "removal", "duration": "10 day", "remove": ["bank"], "steps": 2},
        {"name": "service", "duration": "1 year", "steps": 2},
    ]
    case = cases["road"].with_values({"stages": stages})
    run(case, tmp_path / "whole")
    run(case, tmp_path / "branch", start_from=tmp_path / "whole", after="removal")
    assert_same(tmp_path / "branch", tmp_path / "whole")
