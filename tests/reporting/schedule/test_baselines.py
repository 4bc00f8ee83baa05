"""A summary states the gain over the best baseline only, and says plainly when there is none."""

from dataclasses import replace

import numpy as np
import pytest
from strangers import machine

import iqysp_bench as iq
from iqysp_bench.reporting.schedule.tables import summary


def lines(**facts):
    result = replace(iq.solve(machine(3), "neh"), **facts)
    return [line for line in summary(result).notes if line.startswith("with ") and "variation" not in line]


@pytest.mark.parametrize(("own", "words"), [(190, "5.0% better"), (200, "no better"), (220, "10.0% worse")])
def test_only_the_best_baseline_has_a_gain(own, words):
    shown = lines(objective=own, baselines={"weak": 400, "strong": 200})
    assert shown == [f"with strong: 200; this plan is {words}", "with weak: 400"]


def test_where_times_vary_the_best_is_that_with_the_least_mean():
    forecast = {"cv": 0.2, "mean": 270, "p90": 280, "scenarios": 2000, "baselines": {"tight": 330, "steady": 300}}
    shown = lines(objective=190, baselines={"tight": 200, "steady": 250}, variation=forecast)
    assert shown == ["with steady: 300; this plan is 10.0% better", "with tight: 330"]


def test_a_named_algorithm_keeps_its_own_plan_with_a_note_and_auto_takes_the_baseline():
    """One order in 12! is better than all the others, and only the baseline knows it."""
    needle = np.random.default_rng(1).permutation(12)
    offers = {"decode": lambda data, order: float((order != needle).any()), "baselines": lambda _: {"needle": needle}}
    instance = machine(12, **offers)
    named, auto = (iq.solve(instance, name, evaluations=20) for name in ("ga", "auto"))
    assert (named.objective, auto.objective) == (1, 0)
    assert "the needle baseline is better" in named.notes[-1]
    assert not any("baseline" in note for note in auto.notes)
