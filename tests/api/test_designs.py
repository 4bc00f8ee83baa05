"""What shapes a comparison: labels, sweeps, budgets that grow, groups and a control."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from watching import stored

import iqysp_bench as iq
from iqysp_bench.api.algorithms import configure_all


class Data(NamedTuple):
    time: np.ndarray
    kind: str

    @property
    def machines(self):
        return self.time.shape[1]

    @property
    def broken(self):
        raise RuntimeError


@pytest.fixture
def tuned(command):
    for name in ("t.json", "a=b.json"):
        Path(name).write_text('{"algorithm": "ga", "best_parameters": {"population_size": 30, "mutation_rate": 0.5}}')


@pytest.fixture
def instances():
    iq.register(iq.Problem("toy", decode=lambda data, sequence: float(data.time[sequence[0]].sum())))
    sizes = [(3, 2, "odd"), (3, 4, "odd"), (10, 2, "even")]
    return [
        iq.Instance(Data(np.arange(jobs * machines).reshape(jobs, -1) + 1, kind), jobs, problem="toy")
        for jobs, machines, kind in sizes
    ]


def spend(run):
    while not run.done:
        run.evaluate(run.rng.permutation(run.size))


SPEND = iq.Algorithm("spend", spend)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("GA=ga", {"GA": 100}),
        ("ga:population_size=20", {"ga:population_size=20": 20}),
        ("ga=ga:population_size=20", {"ga": 20}),
        ("GA (n=20), small = ga:population_size=20", {"GA (n=20), small": 20}),
        ("ga:population_size=20|50", {"ga:population_size=20": 20, "ga:population_size=50": 50}),
        ("GA=ga:population_size=20|50,mutation_rate=0|1", {"GA-20-0": 20, "GA-20-1": 20, "GA-50-0": 50, "GA-50-1": 50}),
        ("t.json", {"ga:t": 30}),
        ("a=b.json", {"ga:a=b": 30}),
        ("T=a=b.json", {"T": 30}),
        ("t.json:population_size=8|9", {"ga:t,population_size=8": 8, "ga:t,population_size=9": 9}),
        ({"a=b": "t.json:population_size=8", "T": Path("t.json")}, {"a=b": 8, "T": 30}),
    ],
)
def test_labels_and_sweeps(tuned, given, expected):
    assert {each.label: each.parameters["population_size"] for each in configure_all(given)} == expected


def test_an_override_keeps_the_other_tuned_values_and_solve_takes_a_label(tuned):
    result = iq.solve(iq.generate(jobs=4), "T=t.json:population_size=8", evaluations=5)
    assert (result.label, result.parameters["population_size"], result.parameters["mutation_rate"]) == ("T", 8, 0.5)


def test_a_bar_in_an_outside_algorithms_text_is_no_sweep():
    iq.register(iq.Algorithm("own", lambda run, moves="swap", size=1: None))
    assert [each.parameters["moves"] for each in configure_all("own:moves=a|b,size=1|2")] == ["a|b"] * 2
    assert len(configure_all("mip:solver=highs|cbc")) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-a X=neh -a X=ga", "'X' is given 2 times"),
        ("-a =neh", "label of 'neh' is empty"),
        ("-a X=anneel", "did you mean 'anneal'"),
        ("-a unloaded:start=neh", "unknown algorithm 'unloaded'"),
        ("-a X=unloaded:start=neh", "unknown algorithm 'unloaded'"),
        ("-a X=missing.json", "missing.json"),
        ("-a ga:population_size=20|", "must be a whole number"),
        ("-a t.json:size=3", "t.json: ga: unknown parameter"),
        ("-a T=t.json:population_size=8 -o t.json", "would be overwritten"),
        ("-a GA=ga --control ga", "did you mean 'GA'"),
        ("--group-by truck", "did you mean 'trucks'"),
        ("--time-per-job 0", "positive number"),
        ("--time-per-job 1 --time-limit -1", "positive number"),
        ("--part boxes -o t.tex", "t.tex: a .tex file holds only tables"),
    ],
)
def test_a_slip_is_refused_before_any_run(tuned, command, demo, arguments, message):
    assert message in command("compare", demo, *arguments.split(), "--store", "s.db", expect=2).stderr
    assert not Path("s.db").exists()


def test_no_name_view_or_spelling_of_a_budget_repeats_a_run(command, demo):
    compare = "compare", demo, "--store", "s.db", "--workers", 1, "--json"
    command(*compare, "-a", "mjrha", "-a", "min-setup", "--time-limit", 0.3)
    before = stored()
    again = "-aJ=mjrha", "-aM=min-setup", "--control", "J", "--group-by", "trucks,jobs"
    shown = json.loads(command(*compare, *again, "--time-per-job", 0.1).stdout)
    command(*compare, *again, "--time-per-job", 5, "--time-limit", 0.3)
    assert stored() == before
    assert [run["label"] for run in shown["runs"]] == ["J", "M"]
    assert shown["groups"][0]["group"] == {"trucks": 2, "jobs": 3}
    assert json.loads(command("report", "s.db", "--json").stdout) == shown
    assert "groups" not in json.loads(command("report", "s.db", "--group-by", "instance", "--json").stdout)


def test_a_budget_is_a_function_of_the_instance_and_the_method_names_its_rule(instances, tmp_path):
    made = iq.compare(instances, {"S": SPEND}, evaluations=lambda i: 5 * i.size * i.data.machines, runs=2, seed=7)
    assert [run.evaluations for run in made.runs] == [30, 30, 60, 60, 100, 100]
    made.save(tmp_path / "method.md", "method")
    method = (tmp_path / "method.md").read_text()
    facts = "5 evaluations x jobs x machines", "seeds 7 to 8", "3 to 10 jobs", f"NumPy {np.__version__}"
    assert [fact for fact in facts if fact not in method] == []
    assert made.plot("convergence").axes[0].get_xlabel().startswith("% of the budget")


@pytest.mark.parametrize("limit", [lambda instance: None, lambda instance: 0, lambda instance: instance.machines])
def test_a_faulty_budget_names_the_instance(instances, limit):
    with pytest.raises(iq.InputError, match=r"^instance: "):
        iq.compare(instances, SPEND, time_limit=limit)


def test_a_store_groups_later_by_any_field_or_property_and_gives_a_frame(instances, tmp_path):
    iq.compare(instances, {"A": SPEND, "B": "neh"}, evaluations=20, store=tmp_path / "s.db")
    made = iq.report(tmp_path / "s.db", group_by=["kind", "machines"], control="B")
    assert [row[:3] for row in made.parts.tables(["table"])[0].rows] == [
        ["even", "2", "1"],
        ["odd", "2", "1"],
        ["odd", "4", "1"],
        ["mean", "", "3"],
    ]
    frame = made.to_frame()
    assert frame["machines"].tolist() == [2, 2, 4, 4, 2, 2]
    means = frame.groupby("label")["deviation"].mean().tolist()
    assert means == pytest.approx([row["mean_deviation"] for row in made.summary])


def test_a_frame_without_pandas_says_what_to_install(instances, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"iqysp-bench\[pandas\]"):
        iq.compare(instances[0], SPEND, evaluations=1).to_frame()


def test_report_shows_a_stored_sizing_as_compare_did(command):
    command("generate", "--cranes", 2, "--jobs", 9, "-o", "ship.json")
    sizes = "--cranes", "1..2", "--trucks", "2,3", "--evaluations", 30, "--workers", 1
    shown = command("compare", "ship.json", "-aneh", *sizes, "--store", "s.db", "-o", "a.md", "-o", "a.json").stdout
    assert "the fewest trucks" in shown
    assert command("report", "s.db", "-o", "b.md", "-o", "b.json").stdout == shown
    assert [Path(f"a.{kind}").read_text() == Path(f"b.{kind}").read_text() for kind in ("md", "json")] == [True] * 2
