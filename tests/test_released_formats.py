"""What users stored with a release opens whole. The files under released/ are never edited."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest


@pytest.fixture(params=sorted(Path(__file__).with_name("released").iterdir()), ids=lambda path: path.name)
def stored(request, tmp_path, command):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    for dump in tmp_path.glob("*.sql"):
        with closing(sqlite3.connect(dump.with_suffix(".db"))) as database:
            database.executescript(dump.read_text())
    return lambda name: json.loads(Path(name).read_text())


def test_instances_and_results(stored, command):
    results = sorted(Path().glob("*-result.json"))
    assert results
    for path in results:
        result, instance = stored(path), path.name.replace("-result", "")
        forecast = result.get("variation", {})
        flags = ["--variation", forecast["cv"]] if forecast else []
        verdict = json.loads(command("verify", instance, path, *flags, "--json").stdout)
        assert verdict["objective"] == result["objective"]
        assert verdict.get("variation", {}).get("mean", 0) == pytest.approx(forecast.get("mean", 0), rel=0.01)


def test_a_comparison(stored, command):
    for store in {Path("comparison.db"), *Path().glob("*-comparison.db")}:
        runs = json.loads(command("report", store, "--json").stdout)["runs"]
        for now, then in zip(runs, stored(store.with_suffix(".json"))["runs"], strict=True):
            assert now.items() >= then.items()
        shaped = "--group-by", "jobs", "--control", runs[0]["label"]
        command("report", store, *shaped, "-o", "r.html", "-o", "r.xlsx", "-o", "r.tex")
        assert "iqysp-bench 0." in Path("r.html").read_text("utf-8")


def test_a_study_resumes_and_its_parameters_are_accepted(stored, command):
    resumed = json.loads(
        command("tune", "terminal.json", "--evaluations", 30, "--trials", 4, "--store", "study.db", "--json").stdout
    )
    assert (resumed["trials"], resumed["history"][:3]) == (4, stored("tuned.json")["history"])
    result = json.loads(command("solve", "terminal.json", "-a", "tuned.json", "--evaluations", 30, "--json").stdout)
    assert result["parameters"].items() >= stored("tuned.json")["best_parameters"].items()


def test_a_study_of_outside_plugins_resumes_unless_they_have_changed(stored, cli):
    """A plugin's key holds its bytecode, which was Python 3.11's. Another Python has to take the plugin on trust."""
    tune = "tune", "-p", "queue", "-a", "draw", "--jobs", 6, "--evaluations", 50, "--store", "plugin-study.db"
    Path("edited.py").write_text(Path("plugins.py").read_text().replace("RATE = 2", "RATE = 3"))
    if sys.version_info[:2] != (3, 11):
        assert "was begun on Python 3.11" in cli(*tune, "--plugin", "plugins.py", "--trials", 3).stderr
    for trials in (3, 4):
        assert "plugins changed" in cli(*tune, "--plugin", "edited.py", expect=2).stderr
        resumed = cli(*tune, "--plugin", "plugins.py", "--trials", trials, "--json")
        assert json.loads(resumed.stdout)["trials"] == trials
