import os
import signal
import sys

import pytest

import kofn
from tests.builders import kofn_command
from tests.runtime.processes import Family, assert_same_results, start_kofn, wait_until


def checkpoints(folder):
    return len(list(folder.glob("checkpoint/*.npz")))


def test_a_lost_worker_path_and_table_change_no_bit(undisturbed, tmp_path):
    arguments, expected = undisturbed["adaptive"]
    with start_kofn(*arguments, "executor=ray", "out=run", cwd=tmp_path) as run:
        wait_until(lambda: run.members("ray::replicate"))[0].kill()
        wait_until(lambda: checkpoints(tmp_path / "run"))
        for actor in run.members("ray::PathActor") + run.members("ray::RegionTable"):
            actor.kill()
        run.finish()
    assert (
        kofn.load_run(tmp_path / "run").info["executor"]["actors_replaced"] >= 3
    )  # the table, and the paths still in use
    assert_same_results(expected, tmp_path / "run")


@pytest.mark.parametrize(("search", "number"), [("paper", signal.SIGINT), ("adaptive", signal.SIGKILL)])
def test_a_driver_stopped_on_ray_leaves_no_process_and_resumes(undisturbed, tmp_path, search, number):
    arguments, expected = undisturbed[search]
    with start_kofn(*arguments, "executor=ray", "out=run", cwd=tmp_path) as run:
        wait_until(lambda: checkpoints(tmp_path / "run") >= (2 if search == "paper" else 1))
        with pytest.raises(kofn.InputError, match="in use"):
            kofn.resume(tmp_path / "run")
        (os.killpg if number == signal.SIGINT else os.kill)(run.head.pid, number)
        errors = run.finish(130 if number == signal.SIGINT else -number)
    if number == signal.SIGINT:
        assert "To finish the run: kofn resume run" in errors
        assert kofn.evaluate("wind_farm", tmp_path / "run/best.yaml", 100).summary.availability > 0.9
    kofn_command("resume", "run", "executor=serial", cwd=tmp_path)
    assert_same_results(expected, tmp_path / "run")


# Dies by kill -9 when a file is written but does not have its name yet.
DYING = """
import os, pathlib, sys
from kofn.cli.main import main
from kofn.results import journal

journal.SECONDS_BETWEEN = 0.02
replace = pathlib.Path.replace

def dying(self, target):
    if str(target).endswith(sys.argv[1]) and b'"running"' not in self.read_bytes():
        os.kill(os.getpid(), 9)
    return replace(self, target)

pathlib.Path.replace = dying
main(sys.argv[2:])
"""
SEARCH = "optimize case=pump_station search.budget=8000"
SWEEP = "evaluate -m strategy.teams=1,2 seed=0,1 replications=20"


@pytest.mark.parametrize(
    ("command", "file"),
    [
        (SEARCH, "scores-000003.npz"),
        (SEARCH, "run/trace.parquet"),
        (SEARCH, "run/run.json"),
        ("evaluate precision=0.00004", "replications-000001.npz"),
        (SWEEP, "job-2/summary.parquet"),
        (SWEEP, "run/summary.parquet"),
        (f"{SEARCH} -m seed=0,1", "job-1/checkpoint/scores-000001.npz"),
    ],
)
def test_a_driver_killed_while_it_writes_resumes_to_the_same_result(cli, tmp_path, command, file):
    arguments = [*command.split(), "executor=serial", "report=false"]
    with Family([sys.executable, "-c", DYING, file, *arguments, "out=run"], tmp_path) as run:
        run.finish(-signal.SIGKILL)
    with pytest.raises(kofn.InputError, match="not finished"):
        kofn.load_run("run")
    cli("resume", "run")
    cli(*arguments, "out=whole")
    assert_same_results(tmp_path / "whole", tmp_path / "run")
