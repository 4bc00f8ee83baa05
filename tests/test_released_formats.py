"""What users stored with a release opens whole. The files under released/ are never edited."""

import json
import shutil
import sqlite3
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


@pytest.mark.parametrize("name", ["terminal", "shop"])
def test_instances_and_results(stored, command, name):
    verdict = json.loads(command("verify", f"{name}.json", f"{name}-result.json", "--json").stdout)
    assert verdict["objective"] == stored(f"{name}-result.json")["objective"]


def test_a_comparison(stored, command):
    runs = json.loads(command("report", "comparison.db", "--json").stdout)["runs"]
    for now, then in zip(runs, stored("comparison.json")["runs"], strict=True):
        assert now.items() >= then.items()


def test_a_study_resumes_and_its_parameters_are_accepted(stored, command):
    resumed = json.loads(
        command("tune", "terminal.json", "--evaluations", 30, "--trials", 4, "--store", "study.db", "--json").stdout
    )
    assert (resumed["trials"], resumed["history"][:3]) == (4, stored("tuned.json")["history"])
    result = json.loads(command("solve", "terminal.json", "-a", "tuned.json", "--evaluations", 30, "--json").stdout)
    assert result["parameters"].items() >= stored("tuned.json")["best_parameters"].items()
