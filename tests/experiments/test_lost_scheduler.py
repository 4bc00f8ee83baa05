"""A Dask scheduler that goes away costs only the unfinished work."""

import json
import signal
import subprocess
from pathlib import Path

import pytest
from watching import running, until

PLUGIN = """
import time
import iqysp_bench as iq

def slow(run, first: bool = False, second: bool = False, third: bool = False):
    run.evaluate(range(run.size))
    with open(LOG, "a") as log:
        log.write("x")
    if len(open(LOG).read()) > 12:
        time.sleep(60)

iq.register(iq.Algorithm("slow", slow))
"""
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "at.json"


@pytest.mark.parametrize(
    ("arguments", "stop", "finished"),
    [
        ("compare demo.json --runs 99", signal.SIGKILL, lambda document: len(document["runs"])),
        ("tune --jobs 4", signal.SIGTERM, lambda document: document["trials"]),
    ],
    ids=["compare", "tune"],
)
@pytest.mark.slow
def test_the_finished_work_is_shown_and_saved_with_a_message(demo, monkeypatch, arguments, stop, finished):
    from distributed import Client

    monkeypatch.chdir(demo.parent)
    (log := demo.parent / "log").touch()
    Path("slow.py").write_text(f"LOG = {str(log)!r}\n{PLUGIN}")
    worker = "distributed.cli.dask_worker", *LOCAL, "--nthreads", 1, "--no-nanny", "--local-directory", "."
    with running("distributed.cli.dask_scheduler", *LOCAL, "--port", 0) as scheduler, running(*worker):
        with Client(scheduler_file="at.json", timeout=120) as client:
            client.wait_for_workers(1, timeout=120)
            address = client.scheduler.address
        flags = "-a", "slow", "--plugin", "slow.py", "--evaluations", 5, "--scheduler", address, "-o", "r.json"
        with running("iqysp_bench", *arguments.split(), *flags, "--json", stderr=subprocess.PIPE) as process:
            until(lambda: log.stat().st_size > 12)
            scheduler.send_signal(stop)
            printed, errors = process.communicate(timeout=120)
    assert (process.returncode, "Dask scheduler" in errors, "Traceback" in errors) == (1, True, False), errors
    assert finished(json.loads(printed)) == finished(json.loads(Path("r.json").read_text())) > 0
