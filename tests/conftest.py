import csv
import json
import logging
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
from folders import CASES
from hypothesis import HealthCheck, settings

from iqysp_bench.cli import main
from iqysp_bench.cli import printing as console
from iqysp_bench.framework import registry

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A script's `&` makes a program ignore Ctrl-C, and each process that it starts. Several tests send one.
signal.signal(signal.SIGINT, signal.default_int_handler)


NO_CASES = "the reference cases are not beside this checkout"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that skips, unless it lacks the cases")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips") and NO_CASES not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", str(report.longrepr)
    return report


@pytest.fixture(scope="session")
def cases():
    """The folder of reference cases, which is not part of the project."""
    if not CASES.is_dir():
        pytest.skip(NO_CASES)
    return CASES


@pytest.fixture(scope="session")
def reference(cases):
    """`reference("edge.csv")` is that table's rows."""
    return lambda name: list(csv.DictReader((cases / name).read_text().splitlines()))


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in a scratch folder, 80 columns wide."""

    def run(*arguments, expect=0):
        command = [sys.executable, "-m", "iqysp_bench", *map(str, arguments)]
        environment = os.environ | {"COLUMNS": "80", "PYTHONUTF8": "1"}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == expect, done.stdout + done.stderr
        return done

    return run


@pytest.fixture(autouse=True)
def _forget_plugins():
    """What a test registers ends with it."""
    registry.broken()
    saved = [(table, dict(table)) for table in (registry._plugins, registry._broken)]
    yield
    for table, content in saved:
        table.clear()
        table.update(content)


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Like `cli`, in this process: much quicker, where a test needs no process of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(console.out, "width", 80)
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)

    def run(*arguments, expect=0):
        monkeypatch.setattr(sys, "argv", ["iqysp-bench", *map(str, arguments)])
        monkeypatch.setattr(logging.getLogger("iqysp_bench"), "handlers", [])
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        stdout, stderr = capfd.readouterr()
        assert stop.value.code == expect, stdout + stderr
        return SimpleNamespace(stdout=stdout, stderr=stderr)

    return run


@pytest.fixture
def demo(tmp_path):
    """Three jobs whose ids a spreadsheet or a page would mistake for something else."""
    document = {
        "name": "demo",
        "trucks": 2,
        "yard_time": 60,
        "jobs": [
            {"id": "=A1", "crane_time": 90, "travel_time": 300, "initial_setup": 20},
            {"id": "007", "crane_time": 80.5, "travel_time": 100, "initial_setup": 10},
            {"id": "<b>", "crane_time": 70, "travel_time": 200},
        ],
        "setup": [[0, 30, 15], [25, 0, 5], [40, 35, 0]],
        "precedence": [["=A1", "007"]],
    }
    (path := tmp_path / "demo.json").write_text(json.dumps(document))
    return path
