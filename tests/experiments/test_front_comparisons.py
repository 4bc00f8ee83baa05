"""Comparing and tuning on fronts and on measures."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from watching import running, stored, until

import iqysp_bench as iq
from iqysp_bench.files.fronts import reference_fronts
from iqysp_bench.reporting.indicators import Yardstick

BOTH = ["makespan", "flow-time"]
ASKED = "--objective", "makespan", "--objective", "flow-time"


def area(points, corner):
    """Add up the strips of a staircase."""
    total, ceiling = 0, corner[1]
    for across, up in sorted(map(tuple, points)):
        if across < corner[0] and up < ceiling:
            total, ceiling = total + (corner[0] - across) * (ceiling - up), up
    return total


def igd_plus(points, reference, ranges):
    return np.mean([min(np.linalg.norm(np.maximum(0, p - r) / ranges) for p in points) for r in reference])


def points_of(run):
    return np.array([point["objectives"] for point in run["front"]])


@pytest.fixture
def shops(command):
    command("generate", "-p", "flowshop", "--jobs", 15, "--count", 3, "-o", "shops")
    return sorted(Path("shops").iterdir())


def test_indicators_are_against_the_union_of_an_instances_runs(command, shops):
    options = "--evaluations", 2000, "--runs", 2, "--store", "runs.db"
    document = json.loads(command("compare", *shops, *ASKED, *options, "--json").stdout)
    assert [row["algorithm"] for row in document["summary"]] == ["auto", "nsga2"]
    for run in document["runs"]:
        union = np.vstack([points_of(other) for other in document["runs"] if other["instance"] == run["instance"]])
        best = np.unique([p for p in union if not ((union <= p).all(axis=1) & (union < p).any(axis=1)).any()], axis=0)
        corner = union.max(axis=0) + np.ptp(union, axis=0) / 5
        assert document["reference_fronts"][run["instance"]]["reference_point"] == pytest.approx(corner)
        assert run["hypervolume"] == pytest.approx(area(points_of(run), corner) / area(best, corner))
        assert run["igd_plus"] == pytest.approx(igd_plus(points_of(run), best, np.ptp(union, axis=0)))
    volumes = np.array([run["hypervolume"] for run in document["runs"]]).reshape(3, 2, 2).mean(axis=2)
    assert [row["mean_hypervolume"] for row in document["summary"]] == pytest.approx(volumes.mean(axis=0))
    assert document["statistics"]["pairwise"][0]["wins"] == (volumes[:, 0] > volumes[:, 1]).sum()

    files = [f"report.{suffix}" for suffix in ("csv", "html", "md", "tex", "png")]
    shown = command("report", "runs.db", *(word for file in files for word in ("-o", file))).stdout
    assert all(words in shown for words in ("Reference points", "tests by hypervolume", "tests by IGD+"))
    assert max(map(len, shown.splitlines())) <= 80
    rows = list(csv.DictReader(Path("report.csv").read_text().splitlines()))
    assert [float(row["igd_plus"]) for row in rows] == pytest.approx([run["igd_plus"] for run in document["runs"]])
    assert iq.pick(shops[0], next(iter(iq.report("runs.db").runs)), 1).schedule


def test_a_reference_front_from_a_file_is_stored_and_repeats_no_run(command, shops):
    command("solve", shops[0], *ASKED, "--evaluations", 200_000, "-o", "best.csv", "-o", "best.json")
    arguments = "compare", shops[0], "-a", "nsga2", *ASKED, "--evaluations", 3000, "--store", "runs.db", "--json"
    (alone,) = json.loads(command(*arguments).stdout)["runs"]
    (run,) = json.loads(command(*arguments, "--reference-front", "best.csv").stdout)["runs"]
    best = points_of(json.loads(Path("best.json").read_text()))
    corner = best.max(axis=0) + np.ptp(best, axis=0) / 5
    assert (alone["hypervolume"], alone["igd_plus"], alone["seconds"]) == (1, 0, run["seconds"])
    assert run["hypervolume"] == pytest.approx(area(points_of(run), corner) / area(best, corner))
    assert iq.report("runs.db").summary[0]["mean_hypervolume"] == run["hypervolume"] < 1
    assert iq.report("runs.db", 1, reference_front="best.json").summary[0]["mean_hypervolume"] == run["hypervolume"]


def test_a_front_of_one_point_has_a_hypervolume():
    yardstick = Yardstick([[10, 0]])
    assert yardstick.hypervolume(np.array([[10.0, 0]])) == 1
    assert yardstick.hypervolume(np.array([[16.0, 0]])) == pytest.approx(0.5)


@pytest.mark.parametrize(
    "text",
    [
        "makespan,flow-time\n1,20.5\n3,10\n",
        "Our best front\n\nFlow time;Makespan (s)\n20,5;1\n10;3\n",
        "instance,makespan,flow_time\nother,9,9\na.txt,1,20.5\nA,3,10\n",
        "# from a paper\n1   20.5\n 3.0e+00  1.0e+01 \n",
        "1\t20.5\n3\t10\n",
        "1,20.5\n3,10\n",
        "point,makespan,flow-time\n,s,-\n1,1,20.5\n2,3,10\nMean,2,15.25\n",
    ],
)
def test_reference_fronts_as_people_keep_them(text, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    assert reference_fronts(tmp_path / "a.txt", ["a", "b"], BOTH)["a"].tolist() == [[1, 20.5], [3, 10]]


def test_a_reference_front_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in BOTH[::-1], [20.5, 1]:
        book.active.append(row)
    book.save(tmp_path / "front.xlsx")
    assert reference_fronts(tmp_path / "front.xlsx", ["a"], BOTH)["a"].tolist() == [[1, 20.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("makespan,energy\n1,2\n", "found no columns called makespan and flow-time"),
        ("makespan,flow-time\n1,x\n", "row 2, column 'flow-time': 'x' is not a number"),
        ("makespan,flow-time\n", "expected one or more points"),
        ("1 2 3\n", "nor bare rows of 2 numbers"),
        ("instance,makespan,flow-time\nc,1,2\n", "for none of the instances"),
    ],
)
def test_a_bad_reference_front_is_refused(text, message, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(iq.InputError, match=message):
        reference_fronts(tmp_path / "a.csv", ["a"], BOTH)


def test_measures_are_columns_and_the_objective_is_part_of_a_runs_key(command, shops):
    arguments = "compare", *shops, "-a", "neh", "--store", "runs.db"
    shown = command(*arguments, "-o", "runs.csv").stdout
    flow_times = [iq.solve(shop, "neh").measures["flow-time"] for shop in shops]
    assert [float(row["flow-time"]) for row in csv.DictReader(Path("runs.csv").read_text().splitlines())] == flow_times
    assert iq.report("runs.db").summary[0]["mean_measures"] == {"flow-time": pytest.approx(np.mean(flow_times))}
    assert "Measures" in shown
    runs = json.loads(command(*arguments, "--objective", "flow-time", "--json").stdout)["runs"]
    assert [run["objective"] for run in runs] == [iq.solve(s, "neh", objectives="flow-time").objective for s in shops]


def test_a_changed_measure_repeats_its_runs(tmp_path):
    def compared(factor):
        measures = {"scaled": lambda data, state, last: factor * state[-1]}
        iq.register(iq.variant(iq.problem("flowshop"), "scaled", measures=measures), replace=True)
        (run,) = iq.compare(iq.generate("scaled", jobs=4), "neh", store=tmp_path / "runs.db").runs
        return run.measures["scaled"] / run.objective

    assert [compared(2), compared(3)] == [2, 3]


@pytest.mark.slow
def test_a_comparison_of_fronts_survives_a_kill_and_resumes(command, shops):
    arguments = "compare", *map(str, shops), *ASKED, "--evaluations", "20000", "--runs", "3", "--json"
    with running("iqysp_bench", *arguments, "--store", "runs.db") as process:
        until(lambda: len(stored("runs.db")) >= 2)
        process.kill()
    before = [run.seconds for run in iq.report("runs.db").runs]
    resumed, whole = (json.loads(command(*arguments, *store).stdout)["runs"] for store in (["--store", "runs.db"], []))
    assert 2 <= len(before) < len(resumed) == 18
    assert set(before) <= {run["seconds"] for run in resumed}
    assert [(run["front"], run["hypervolume"]) for run in resumed] == [(r["front"], r["hypervolume"]) for r in whole]


@pytest.mark.parametrize("indicator", ["hypervolume", "igd+"])
def test_tuning_on_fronts_finds_that_a_search_beats_none_and_resumes(indicator, tmp_path):
    def shuffle(run, searches: bool = False):
        run.evaluator.objectives(run.rng.permuted(np.tile(range(run.size), (300 if searches else 1, 1)), axis=1))

    algorithm = iq.Algorithm("shuffle", shuffle, fronts=True)
    options = {"problem": "flowshop", "jobs": 6, "evaluations": 300, "store": tmp_path / "study.db"}
    iq.tune(algorithm=algorithm, objectives=BOTH, indicator=indicator, trials=1, **options)
    tuning = iq.tune(algorithm=algorithm, objectives=BOTH, indicator=indicator, trials=2, **options)
    assert tuning.best_parameters == {"searches": True}
    assert tuning.verdict.startswith("Tuning helped")
    assert (tuning.test.tuned > tuning.test.default) == (indicator == "hypervolume")
    with pytest.raises(iq.InputError, match="other settings: objectives"):
        iq.tune(algorithm=algorithm, **options)


def test_a_study_of_the_own_objective_does_not_resume_for_a_measure(tmp_path):
    options = {"problem": "flowshop", "jobs": 6, "evaluations": 20, "trials": 1, "store": tmp_path / "study.db"}
    iq.tune(**options)
    with pytest.raises(iq.InputError, match="other settings: objectives"):
        iq.tune(**options, objectives=["flow-time"])
