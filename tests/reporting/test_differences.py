"""Noise is no difference, zero and negative objectives give figures, and a verdict follows its own test."""

import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import iqysp_bench as iq
from iqysp_bench.experiments.record import Record
from iqysp_bench.reporting import statistics
from iqysp_bench.reporting.comparison import files as comparison_files
from iqysp_bench.reporting.comparison import tables as comparison_tables
from iqysp_bench.reporting.comparison.analysis import Analysis
from iqysp_bench.reporting.comparison.parts import Parts
from iqysp_bench.reporting.formats.cells import Best
from iqysp_bench.tuning.verdict import held_out_test, in_words

NOISY_PAIRS = [
    (0.7 + 0.1, 0.8),
    (-0.7 - 0.1, -0.8),
    (0.7 + 0.1 - 0.8, 0.0),
    (1e-14, -1e-14),
    (2.00000000005 - 1e-15, 2.00000000005 + 1e-15),  # They round apart at 11 digits.
]


def analyse(*instances):
    """Each instance is its bound, then the objectives of a and b. Runs find a worse schedule first."""
    runs = [
        iq.Result(
            problem="p",
            instance=f"i{number}",
            jobs=5,
            algorithm=label,
            label=label,
            parameters={},
            seed=0,
            status="feasible",
            objective=objective,
            lower_bound=bound,
            seconds=1.0,
            trace=[(0.01, 1, objective + 1), (0.25, 2, objective)],
        )
        for number, (bound, *objectives) in enumerate(instances)
        for label, objective in zip("ab", objectives, strict=True)
    ]
    settings = {"problem": "p", "objective": "cost", "algorithms": ["a", "b"], "runs": 1, "seed": 0}
    return Analysis(Record(runs, [], settings | {"time_limit": 1, "evaluations": None}, len(runs)))


def drawn(analysis, title):
    """The lines of the plot's first panel."""
    figure = Figure()
    next(plot for plot in Parts(analysis).charts() if plot.title == title).draw(figure)
    return figure.axes[0].lines


def verdict(default, tuned):
    test = held_out_test(np.c_[default], np.c_[tuned])
    return test, in_words(test, unchanged=False)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_mean_against_the_ranks_is_no_verdict(direction):
    steps = np.array([-80, *np.linspace(0.1, 2, 15)])
    test, words = verdict(np.full(16, 500.0), 500 + direction * steps)
    assert test.p_value < 0.05
    assert direction * test.improvement > 0 > direction * test.effect
    assert "disagree" in words
    assert "helped" not in words
    assert ("worse on 15" if direction > 0 else "better on 15") in words


@pytest.mark.parametrize(
    ("default", "tuned", "expected"),
    [
        (-50, -55, "Tuning helped: 10.00% better"),
        (-50, -45, "10.00% worse"),
        (0, -3, "Tuning helped: 100.00% better"),
        (1e9, 1e9 - 1, "Tuning helped: under 0.01% better"),
        (2e-9, 1.999e-9, "Tuning helped: 0.05% better"),
    ],
)
def test_real_differences_count_at_any_sign_and_scale(default, tuned, expected):
    assert expected in verdict([default] * 7, [tuned] * 7)[1]


@pytest.mark.parametrize("pair", [*NOISY_PAIRS, *(pair[::-1] for pair in NOISY_PAIRS)])
def test_noise_is_no_difference(pair):
    test, words = verdict([pair[0]] * 9, [pair[1]] * 9)
    assert (test.improvement, test.p_value) == (0, 1)
    assert "no difference" in words
    analysis = analyse(*[(min(pair), *pair)] * 9)
    assert [(s.wins, s.mean_rank, s.mean_gap, s.mean_deviation) for s in analysis.standings] == [(9, 1.5, 0, 0)] * 2
    assert analysis.pairs[0].ties == 9
    assert all(isinstance(row[4], Best) for row in comparison_tables.per_instance(analysis).rows)


def test_noise_does_not_rank_equal_gains():
    assert statistics.signed_rank(np.array([1e-7 + 1e-16, -1e-7]))[1] == 0


def test_zero_negative_and_missing_references_give_figures():
    analysis = analyse((0, 0, 7), (-20, -10, -5), (None, 40, 50), (10, 11, 11))
    document = json.loads(b"".join(comparison_files.json_chunks(analysis)))
    assert [row["mean_gap"] for row in document["summary"]] == pytest.approx([0.6 / 3, 1.85 / 3])
    assert [row["mean_deviation"] for row in document["summary"]] == pytest.approx([0, 1.75 / 4])
    assert document["coverage"] == {"instances": 4, "no_bound": 1, "zero_bound": 1, "zero_best": 1}
    notes = " ".join(comparison_tables.summary(analysis).notes)
    assert all(words in notes for words in ("with a bound: 3 of 4", "whose best is 0", "negative"))
    assert [line.get_ydata()[-1] for line in drawn(analysis, "Convergence")] == pytest.approx([0, 175 / 4])
    assert [line.get_ydata()[-1] for line in drawn(analysis, "Performance profiles")] == [1, 1]


def test_a_comparison_says_where_the_mean_and_the_ranks_disagree():
    analysis = analyse((None, 900, 500), *[(None, 500, 501 + step) for step in range(15)])
    assert "the test favours a, the mean dev b" in " ".join(comparison_tables.tests(analysis).notes)


def test_the_time_plot_shows_when_the_best_was_found():
    lines = drawn(analyse((1, 2, 3)), "Time against size")
    assert [list(line.get_ydata()) for line in lines] == [[0.25], [0.25]]
