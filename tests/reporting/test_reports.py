"""Statistics against published and hand-worked values, and users' names in every format."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import iqysp_bench as iq
from iqysp_bench.experiments.record import Record
from iqysp_bench.reporting import statistics
from iqysp_bench.reporting.comparison import tables as comparison_tables
from iqysp_bench.reporting.comparison.analysis import Analysis

NAMES = ["=1+1", "<b>", "[red]", "a_b%&", "$x^{2$ \\ #~|", "港 é"]


def analyse(table):
    """`table[instance][algorithm]` lists objectives; None is a failure."""
    runs = [
        iq.Result(
            problem="p",
            instance=name,
            jobs=5,
            algorithm=label,
            label=label,
            parameters={},
            seed=0,
            status="feasible",
            objective=value,
            lower_bound=10,
        )
        for name, cells in table.items()
        for label, values in cells.items()
        for value in values
    ]
    return Analysis(Record(runs, [], {"objective": "cost", "algorithms": ["a", "b"]}, len(runs)))


def test_summary_worked_by_hand():
    a, b = analyse(
        {"x": {"a": [10, 14], "b": [15, 15]}, "y": {"a": [20], "b": [20]}, "unfinished": {"a": [99]}}
    ).standings
    assert (a.wins, a.mean_rank, b.wins, b.mean_rank) == (2, 1.25, 1, 1.75)
    assert (a.mean_gap, a.mean_deviation, b.mean_deviation) == pytest.approx((0.6, 0.1, 0.25))


def test_a_lucky_run_does_not_hide_a_failed_one():
    analysis = analyse({"x": {"a": [10, None], "b": [50, 50]}, "y": {"a": [None], "b": [50]}})
    assert [(s.wins, s.mean_rank, s.mean_objective) for s in analysis.standings] == [(0, 2, None), (2, 1, 50)]
    assert analysis.pairs[0].losses == 2


def test_small_samples_and_ties_are_owned_up_to():
    notes = comparison_tables.tests(analysis := analyse({name: {"a": [12], "b": [12]} for name in "xyz"})).notes
    assert (analysis.pairs[0].ties, analysis.pairs[0].p_value) == (3, 1)
    assert "fewer than 6" in notes[-1]


def test_wilcoxon_is_exact_and_drops_ties():
    assert statistics.signed_rank(np.array([1, 2, 3, 4, 5, 6, 0, 0.0])) == (pytest.approx(2 / 2**6), 1)
    assert statistics.signed_rank(np.array([-1, 2, 3, 4, 5, 6.0])) == pytest.approx((4 / 2**6, 19 / 21))


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_friedman_with_a_unanimous_order_is_n_times_k_less_one():
    assert statistics.friedman(np.tile([1.0, 2, 3, 4], (5, 1))).statistic == pytest.approx(15)
    assert statistics.friedman(np.ones((5, 4))) is None


def test_interval_against_the_t_table():
    assert statistics.mean_interval(np.array([1.0, 2, 3])) == pytest.approx(
        (2 - 4.303 / 3**0.5, 2 + 4.303 / 3**0.5), abs=1e-3
    )


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    instances = [
        iq.Instance(iq.generate(jobs=5 + n).data, 5 + n, name=name, problem="iqysp") for n, name in enumerate(NAMES)
    ]
    algorithms = [
        iq.Algorithm(name, lambda run: run.evaluate(run.rng.permutation(run.size))) for name in ("<b>$_$", "_[red]")
    ]
    comparison = iq.compare(instances, [*algorithms, "neh"], evaluations=100, store=folder / "s.db")
    for suffix in ("csv", "json", "md", "tex", "html", "png", "svg", "pdf", "xlsx"):
        comparison.save(folder / f"r.{suffix}")
    return folder


def test_names_come_out_as_text(awkward, command):
    def text(suffix):
        return (awkward / f"r.{suffix}").read_text("utf-8-sig")

    assert {row["instance"] for row in csv.DictReader(text("csv").splitlines())} == {"'=1+1", *NAMES[1:]}
    assert {run["instance"] for run in json.loads(text("json"))["runs"]} == set(NAMES)
    assert all(escaped in text("md") for escaped in ("&lt;b&gt;", r"\[red\]", r"a\_b%&amp;", r"\|"))
    assert all(escaped in text("tex") for escaped in (r"a\_b\%\&", r"\textless{}b", "{[}red{]}", r"\toprule"))
    assert "<b>" not in text("html") + text("svg")
    assert "_[red]" in text("svg")
    shown = command("report", awkward / "s.db").stdout
    assert all(name in shown for name in NAMES[:4])


def test_the_page_is_self_contained(awkward):
    page = (awkward / "r.html").read_text("utf-8")
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 5
    assert "href=" not in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(awkward, tmp_path):
    subprocess.run(
        ["pdflatex", "-halt-on-error", Path(awkward, "r.tex")], cwd=tmp_path, stdin=subprocess.DEVNULL, check=True
    )
    assert (tmp_path / "r.pdf").exists()
