"""Studies on a machine or a cluster that fails."""

import errno
import json
import subprocess
import sys
import threading
from contextlib import nullcontext

import pytest
import yaml
from builders import content, diesel, written
from typer.testing import CliRunner

import islandmix
from islandmix.cli.main import app
from islandmix.studies import run, tasks, workers
from islandmix.studies.journal import JOURNAL

ISLAND = content([1, 1], thermal=diesel())
FUEL = "thermal.diesel.cost_per_mwh"


def as_bad_input(cause):
    error = islandmix.InputError("is not a workbook")
    error.__context__ = cause
    return error


FAULTS = [OSError(errno.ENOSPC, "No space left on device"), MemoryError(), as_bad_input(MemoryError())]


@pytest.fixture
def faults(monkeypatch):
    """Runs are done in this process. Each raises the next of these, while any are left."""
    waiting, solved = [], tasks._solved

    def unsteady(*arguments):
        if waiting and (fault := waiting.pop(0)):
            raise fault
        return solved(*arguments)

    def runner(items):
        return ((key, tasks.run_task(task)) for key, task in items)

    monkeypatch.setattr(tasks, "_solved", unsteady)
    monkeypatch.setattr(run, "local_runner", lambda _: nullcontext(runner))
    return waiting


@pytest.fixture
def command(tmp_path):
    words = ["study", written(tmp_path, yaml.safe_dump(ISLAND), "island.yaml"), "--vary", f"{FUEL}=1,2"]
    return lambda *more: CliRunner().invoke(app, [*words, "--out", str(tmp_path / "out"), *more])


def costs(tmp_path):
    return islandmix.load_result(tmp_path / "out")["annual_cost"].tolist()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_is_tried_again_in_the_same_study(faults, fault):
    faults.append(fault)
    assert islandmix.study(ISLAND, {FUEL: [1, 2]})["annual_cost"].tolist() == pytest.approx([8760, 17520])


@pytest.mark.parametrize("fault", [*FAULTS, islandmix.SolverError("HiGHS failed")])
def test_a_study_of_failures_exits_1_and_is_done_again(faults, command, tmp_path, fault):
    faults += [fault] * 4
    outcome = command()
    assert (outcome.exit_code, "No run of the study has a result" in outcome.stderr) == (1, True)
    assert not (tmp_path / "out/results.csv").exists()
    faults.clear()
    assert command().exit_code == 0
    assert costs(tmp_path) == pytest.approx([8760, 17520])


def test_only_the_failed_run_is_done_again(faults, command, tmp_path):
    faults += [None, MemoryError(), MemoryError()]
    outcome = command()
    assert (outcome.exit_code, "1 of 2 runs failed" in outcome.stderr) == (0, True)
    assert "1 runs were taken from the earlier study" in command().stdout
    assert costs(tmp_path) == pytest.approx([8760, 17520])


def test_a_failure_that_an_older_release_kept_is_done_again(faults, command, tmp_path):
    command()
    journal = tmp_path / "out" / JOURNAL
    first, second = (json.loads(line)[0] for line in journal.read_text().splitlines() if line)
    journal.write_text(json.dumps([first, tasks.failure("failed", "OSError")]) + "\n" + json.dumps([second, {}]))
    assert command().exit_code == 0
    assert costs(tmp_path) == pytest.approx([8760, 17520])


def test_a_study_without_a_plan_exits_3_with_its_reasons(faults, command, tmp_path):
    for _ in ("first", "resumed"):
        assert command("--set", "thermal.diesel.capacity_mw=0.5").exit_code == 3
    assert islandmix.load_result(tmp_path / "out")["status"].tolist() == ["infeasible"] * 2


def test_a_worker_sees_the_end_of_a_study_that_is_not_its_parent():
    """As on Windows, where the parent's id never changes."""
    with subprocess.Popen([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE) as study:
        watch = threading.Thread(target=workers._wait_for_end, args=(study.pid,), daemon=True)
        watch.start()
        watch.join(0.1)
        assert watch.is_alive()
        study.kill()
        watch.join()
    workers._wait_for_end(study.pid)


_SCHEDULER = """
import asyncio, distributed

async def main():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()

asyncio.run(main())
"""


@pytest.fixture
def scheduler():
    pytest.importorskip("distributed")
    words = [sys.executable, "-c", _SCHEDULER]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


# In a process of its own, so that whatever Dask prints from its threads or at exit is seen.
_STUDY = """
import sys, psutil
from islandmix.cli.main import app
from islandmix.studies import cluster

pid, act = int(sys.argv[1]), sys.argv[2]
wait = cluster.wait

def wait_after_the_fault(*arguments, **options):
    getattr(psutil.Process(pid), act)()
    return wait(*arguments, **options)

cluster.wait = wait_after_the_fault
if act == "is_running":
    cluster._WORKERS_S = 0
if act == "suspend":
    cluster._ANSWER_S = 1
app(sys.argv[3:])
"""


@pytest.mark.parametrize(
    ("act", "status", "message"),
    [("is_running", 2, "has had no workers"), ("kill", 1, "was lost"), ("suspend", 1, "was lost")],
)
def test_a_scheduler_that_is_empty_lost_or_silent_gets_one_line(scheduler, act, status, message):
    process, address = scheduler
    words = [sys.executable, "-c", _STUDY, str(process.pid), act, "study", "starter", "--scheduler", address]
    outcome = subprocess.run(words, capture_output=True, text=True)
    (line,) = [line for line in outcome.stderr.splitlines() if not line.startswith("Compiling")]
    assert (outcome.returncode, message in line, address in line) == (status, True, True)
