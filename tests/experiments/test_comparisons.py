"""Comparisons under failure, interruption and concurrency, locally and on Dask."""

import json
import os
import signal
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from watching import running, stored, until

import iqysp_bench as iq

PLUGIN = """
import os, time
import iqysp_bench as iq

def search(run, pause=0.0):
    run.evaluate(run.rng.permutation(run.size))
    with open(LOG, "a") as log:
        log.write("logged\\n")
    time.sleep(pause)

def other(run):
    with open(LOG, "a") as log:
        log.write("other\\n")
    run.evaluate(range(run.size))

def faulty(run, how="raise"):
    if run.size == 9:
        {"raise": lambda: 1 / 0, "die": lambda: os._exit(3), "hang": lambda: time.sleep(600)}[how]()
    run.evaluate(range(run.size))

iq.register(iq.Algorithm("logged", search))
iq.register(iq.Algorithm("other", other, deterministic=True))
iq.register(iq.Algorithm("faulty", faulty))
"""
COMPARE = "compare", "--plugin", "plugin.py", "--workers", "2", "--json"


@pytest.fixture
def log(command, tmp_path):
    """Makes two instances and the plugins; returns a function that takes what has run since it was last called."""
    for jobs in (8, 9):
        command("generate", "--jobs", jobs, "-o", f"{jobs}.json")
    Path("plugin.py").write_text(f"LOG = {str(tmp_path / 'log')!r}\n{PLUGIN}")

    def taken():
        entries = sorted(Path("log").read_text().split()) if Path("log").exists() else []
        Path("log").unlink(missing_ok=True)
        return entries

    return taken


def outcomes(runs):
    return [(run["instance"], run["label"], run["seed"], run["objective"], run["sequence"]) for run in runs]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_store_does_only_what_is_missing(cli, log):
    def compare(*arguments):
        return json.loads(cli(*COMPARE, "--store", "s.db", "--evaluations", 5, *arguments).stdout)

    first = compare("8.json", "9.json", "-a", "logged", "-a", "other", "--runs", 2)
    assert log() == ["logged"] * 4 + ["other"] * 2
    Path("8.json").rename("renamed.json")
    again = compare("9.json", "renamed.json", "-a", "other", "-a", "logged", "--runs", 2)
    assert log() == []
    assert sorted(outcomes(again["runs"])) == sorted(outcomes(first["runs"]))
    Path("plugin.py").write_text("# A comment.\n" + Path("plugin.py").read_text().replace('"other\\n"', '"edited\\n"'))
    last = compare("9.json", "renamed.json", "-a", "other", "-a", "logged", "--runs", 3)
    assert log() == ["edited"] * 2 + ["logged"] * 2
    assert json.loads(cli("report", "s.db", "--json").stdout) == last
    assert json.loads(cli("report", "s.db", "--comparison", 1, "--json").stdout) == first
    assert last["environments"][0].keys() >= {"processor", "python", "numba"}
    assert [path.name for path in Path().glob("s.db*")] == ["s.db"]


def test_failures_become_rows_and_flatter_nothing(cli, log):
    algorithms = [f"-afaulty:how={how}" for how in ("raise", "die", "hang")]
    found = json.loads(
        cli(
            *COMPARE, "9.json", "8.json", *algorithms, "-amjrha", "--time-limit", 0.1, "--store", "s.db", expect=1
        ).stdout
    )
    causes = [run["message"] for run in found["runs"] if run["status"] == "error"]
    assert [
        part in cause for part, cause in zip(("plugin.py, line", "exit status 3", "hung"), causes, strict=True)
    ] == [True] * 3
    assert [(row["failed"], row["mean_gap"] is None) for row in found["summary"]] == [(1, True)] * 3 + [(0, False)]
    assert "Failed runs" in cli("report", "s.db", "-o", "r.html").stdout


@pytest.mark.slow
def test_failed_runs_are_repeated_only_on_request(cli, log):
    arguments = *COMPARE, "8.json", "-a", "other", "--store", "s.db"
    Path("log").mkdir()
    cli(*arguments, expect=1)
    Path("log").rmdir()
    cli(*arguments, expect=1)
    cli(*arguments, "--retry-failed")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_after_a_stop_nothing_finished_is_lost_or_repeated_and_no_worker_stays(cli, log, stop):
    arguments = *COMPARE, "8.json", "-a", "logged:pause=0.1", "--runs", 30, "--store", "s.db"
    with running("iqysp_bench", *arguments) as process:
        until(lambda: len(stored()) >= 3)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(stop)
        output = process.communicate(timeout=60)[0]
    assert workers
    until(lambda: all(map(is_gone, workers)))
    finished, _ = stored(), log()
    if stop == signal.SIGINT:
        assert (process.returncode, len(json.loads(output)["runs"])) == (130, len(finished))
    assert [run["status"] for run in json.loads(cli(*arguments).stdout)["runs"]] == ["feasible"] * 30
    assert len(log()) == 30 - len(finished)
    assert stored().items() >= finished.items()


@pytest.mark.slow
def test_two_commands_share_a_store(log):
    arguments = "iqysp_bench", *COMPARE, "8.json", "9.json", "-a", "logged", "--runs", 100, "--store", "s.db"
    with running(*arguments) as one, running(*arguments) as two:
        first, second = (json.loads(process.communicate(timeout=120)[0])["runs"] for process in (one, two))
    assert (one.returncode, two.returncode, len(stored())) == (0, 0, 200)
    assert first == second


def test_a_newer_store_is_refused_untouched(command, demo):
    iq.compare(demo, "mjrha", store="s.db")
    with closing(sqlite3.connect("s.db")) as database:
        database.execute("PRAGMA user_version = 2")
    before = Path("s.db").read_bytes()
    for arguments in (["report"], ["compare", demo, "--store"]):
        assert "format 2 is newer" in command(*arguments, "s.db", expect=2).stderr
    assert Path("s.db").read_bytes() == before


@pytest.mark.slow
def test_serial_parallel_and_dask_agree_even_if_a_worker_is_killed(cli, log, tmp_path):
    from distributed import Client

    cli("generate", "--jobs", 150, "-o", "large.json")  # Large enough to travel apart from its tasks.
    algorithms = "-a", "auto", "-a", "ga", "-a", "logged:pause=0.1"
    arguments = *COMPARE, "8.json", "large.json", *algorithms, "--runs", 6, "--evaluations", 500
    serial, parallel = (outcomes(json.loads(cli(*arguments, "--workers", count).stdout)["runs"]) for count in (1, 2))
    assert serial == parallel

    local = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        tmp_path / "scheduler.json",
    )
    worker = "distributed.cli.dask_worker", *local, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path
    with running("distributed.cli.dask_scheduler", *local, "--port", 0), running(*worker) as doomed, running(*worker):
        with Client(scheduler_file=str(local[-1]), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        with running("iqysp_bench", *arguments, "--scheduler", address, "--store", "s.db") as process:
            until(lambda: len(stored()) >= 20)
            children = psutil.Process(doomed.pid).children(recursive=True)
            os.kill(doomed.pid, signal.SIGKILL)
            assert len(stored()) < len(serial)
            assert outcomes(json.loads(process.communicate(timeout=120)[0])["runs"]) == serial
        until(lambda: all(map(is_gone, children)))


def test_instances_differ_by_their_content_whatever_holds_it():
    def generate(jobs, rng):
        return SimpleNamespace(cost=rng.random(jobs))

    iq.register(iq.Problem("opaque", generate=generate, decode=lambda data, sequence: data.cost[sequence[0]]))
    assert len({run.objective for run in iq.compare([], "neh", problem="opaque", evaluations=5).runs}) == 6
