"""Ctrl-C at any moment exits 130 without a traceback, and keeps what has been found."""

import json
import os
import signal
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import pytest
from strangers import cost, machine, varied_times

import iqysp_bench as iq
from iqysp_bench.framework.running import varied as varied_run
from iqysp_bench.reporting.schedule import files

INTERRUPTING_IMPORT = """
import runpy, signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            sys.meta_path.remove(self)
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                pass  # As some libraries do.

sys.meta_path.insert(0, Finder())
{launch}
"""
LAUNCHES = {
    "script": "from iqysp_bench.cli import main; main()",
    "module": "runpy.run_module('iqysp_bench', run_name='__main__')",
}


def ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


def interrupting(function, call=1):
    calls = []

    def interrupted(*arguments, **options):
        calls.append(None)
        if len(calls) == call:
            ctrl_c()
        return function(*arguments, **options)

    return interrupted


@pytest.mark.parametrize(
    ("launch", "module", "arguments"),
    [
        ("script", "numpy", "list"),
        ("module", "numpy", "list"),
        ("module", "typer", "--help"),
        ("script", "numba", "solve demo.json"),
        ("script", "optuna", "tune"),
    ],
)
def test_ctrl_c_during_an_import_is_neither_lost_nor_a_traceback(demo, launch, module, arguments):
    program = INTERRUPTING_IMPORT.format(module=module, launch=LAUNCHES[launch])
    done = subprocess.run([sys.executable, "-c", program, *arguments.split()], cwd=demo.parent, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


def test_ctrl_c_in_generated_code_gives_the_same_status(cli, tmp_path):
    (tmp_path / "plugin.py").write_text("exec('raise KeyboardInterrupt')")
    cli("list", "--plugin", "plugin.py", expect=130)


def test_the_library_has_its_names_and_plugins_and_leaves_signals_alone():
    program = """
import signal
import iqysp_bench as iq
assert set(iq.__all__) <= set(dir(iq)) and not hasattr(iq, "missing")
from iqysp_bench import *
assert problem("flowshop").name == "flowshop" and solve is iq.solve
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("stage", "call", "is_forecast"),
    [("execute", 2, True), ("surely_best", 1, False), ("concluded", 1, True), ("forecasts", 1, False)],
)
def test_each_stage_of_a_varied_run_gives_the_best_so_far(monkeypatch, stage, call, is_forecast):
    instance = machine(6, scenario=varied_times)
    monkeypatch.setattr(varied_run, stage, interrupting(getattr(varied_run, stage), call))
    with pytest.raises(KeyboardInterrupt) as stop:
        iq.solve(instance, "anneal", evaluations=200, variation=0.2)
    result = stop.value.result
    assert result.objective == cost(instance.data, [int(job) - 1 for job in result.sequence])
    assert result.status == "feasible"
    assert bool(result.variation) == is_forecast != any("before the forecast" in note for note in result.notes)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("search", [1, 2])
def test_either_search_of_a_varied_run_gives_its_best_and_a_forecast(search):
    stopped = interrupting(lambda: None, search)
    algorithm = iq.Algorithm("tried", lambda run: (run.evaluate(range(run.size)), stopped()))
    with pytest.raises(KeyboardInterrupt) as stop:
        iq.solve(machine(6, scenario=varied_times), algorithm, evaluations=200, variation=0.2)
    assert list(stop.value.result.sequence) == list("123456")
    assert stop.value.result.variation["mean"] > 0


@pytest.mark.parametrize(("start", "latest", "kept"), [(0, 1, 1), (1, 0, 2)])
def test_ctrl_c_in_choosing_keeps_the_latest_plan_unless_the_start_is_better(monkeypatch, start, latest, kept):
    instance = machine(4, scenario=varied_times)
    orders = sorted(permutations(range(4)), key=lambda order: cost(instance.data, order))
    plans = orders[-1], orders[10], orders[0]  # From the worst to the best, at nominal times.
    searches = iter([plans[2], plans[latest]])
    algorithm = iq.Algorithm("scripted", lambda run: run.replace_best(next(searches)))
    monkeypatch.setattr(varied_run, "surely_best", ctrl_c)
    with pytest.raises(KeyboardInterrupt) as stop:
        iq.solve(instance, algorithm, evaluations=50, variation=0.2, start=[job + 1 for job in plans[start]])
    assert stop.value.result.objective == cost(instance.data, plans[kept])


def test_a_plan_without_its_forecast_is_saved_and_not_called_optimal(command, demo, monkeypatch):
    monkeypatch.setattr(varied_run, "forecasts", ctrl_c)
    outputs = "-o", "r.json", "-o", "r.xlsx", "-o", "r.html"
    done = command("solve", demo, "-a", "exact", "--variation", 0.2, *outputs, expect=130)
    assert "interrupted before the forecast" in done.stdout
    assert json.loads(Path("r.json").read_text())["status"] == "feasible"
    command("verify", demo, "r.xlsx")


def test_one_ctrl_c_waits_for_the_outputs(command, demo, monkeypatch):
    monkeypatch.setattr(files, "content", interrupting(files.content))
    done = command("solve", demo, "-a", "mjrha", "-o", "r.csv", "-o", "r.json", "--json", expect=130)
    assert json.loads(done.stdout) == json.loads(Path("r.json").read_text())
    command("verify", demo, "r.csv")


def test_a_second_ctrl_c_stops_the_writing_and_leaves_no_part_of_a_file(command, demo, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: (ctrl_c(), ctrl_c()))
    command("solve", demo, "-a", "mjrha", "-o", "r.csv", expect=130)
    assert list(demo.parent.iterdir()) == [demo]
