"""Scenarios, and the decoder of their mean."""

from itertools import islice

import numpy as np
import pytest
import strangers
from oracles import SHOPS, TERMINALS
from strangers import machine, varied_times

import iqysp_bench as iq
from iqysp_bench.framework.compiling.stepper import Stepper
from iqysp_bench.framework.interpreting import interpret
from iqysp_bench.framework.sequences.choices import items_of
from iqysp_bench.framework.variation.mean import MeanStepper
from iqysp_bench.framework.variation.scenarios import independent, stratified


def branching_step(data, state, previous, job):
    state[0] += data.time[job]
    if state[0] > data.due[job]:
        state[1] += 1


def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("variation", [0.2, 1])
def test_each_time_has_a_lognormal_factor_of_its_own(variation):
    data = iq.generate("iqysp", jobs=50).data
    drawn = list(islice(independent(iq.problem("iqysp"), data, variation, rng()), 2000))
    lifts = np.array([scenario.crane_time for scenario in drawn]) / data.crane_time
    out = np.array([scenario.travel_time for scenario in drawn]) / data.travel_time
    back = np.array([scenario.return_time for scenario in drawn]) / data.travel_time
    for factors in (lifts, out, back):
        assert factors.mean() == pytest.approx(1, abs=0.01)
        assert factors.std() == pytest.approx(variation, rel=0.04)
        assert np.median(factors) == pytest.approx((1 + variation**2) ** -0.5, abs=0.01)
    assert abs(np.corrcoef([lifts.ravel(), out.ravel(), back.ravel()]) - np.eye(3)).max() < 0.02
    assert (drawn[0].setup == data.setup).all()


def test_in_a_search_no_job_is_lucky_throughout():
    data = iq.generate("flowshop", jobs=9).data
    times = np.array([scenario.time for scenario in stratified(iq.problem("flowshop"), data, 0.3, rng(), 64)])
    assert times.mean(axis=0) == pytest.approx(data.time)
    assert times.std(axis=0) == pytest.approx(0.3 * data.time, rel=0.03)


def means(instance):
    """The stepper, and random sequences' scores: by it, and by plain Python in each of its scenarios."""
    problem, draw = iq.problem(instance.problem), rng()
    stepper = MeanStepper(problem, instance, variation=0.3, rng=rng())
    sample = stratified(problem, instance.data, 0.3, rng(), stepper.scenarios)
    jobs = draw.permuted(np.tile(np.arange(instance.size), (3, 1)), axis=1)
    rows = items_of(jobs, draw.integers(max(1, stepper.allowed.shape[1]), size=jobs.shape))
    return stepper, stepper.scores(rows), [np.mean([interpret(problem, s, row) for s in sample]) for row in rows]


@pytest.mark.parametrize("name", [*TERMINALS, *SHOPS, "iqysp-ship"])
def test_eight_scenarios_at_once_give_what_each_gives_alone(name):
    stepper, found, expected = means(iq.generate(name, jobs=14))
    assert stepper.is_vectorised
    assert found == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("step", "is_vectorised"), [(strangers.step, True), (branching_step, False)])
def test_only_a_step_that_compares_times_goes_one_scenario_at_a_time(step, is_vectorised, monkeypatch):
    monkeypatch.setattr(strangers, "step", step)
    stepper, found, expected = means(machine(10, scenario=varied_times))
    assert stepper.is_vectorised == is_vectorised
    assert found == pytest.approx(expected, rel=1e-12)


def test_what_follows_from_the_times_is_derived_anew():
    instance = machine(6, scenario=varied_times, derive=lambda data: data._replace(due=2.0 * data.time))
    scenario = next(independent(iq.problem("machine"), instance.data, 0.5, rng()))
    assert (scenario.due == 2 * scenario.time).all()
    assert (scenario.time != instance.data.time).all()


def test_a_scenario_leaves_the_nominal_stepper_as_it_was():
    instance, rows = iq.generate("iqysp", jobs=8), np.arange(8)[None]
    stepper = Stepper(problem := iq.problem("iqysp"), instance)
    twin = stepper.in_scenario(next(independent(problem, instance.data, 0.5, rng())))
    assert twin.scores(rows) != stepper.scores(rows) == interpret(problem, instance.data, rows[0])


def test_check_finds_a_scenario_that_changes_more_than_its_factors():
    instance = machine(4, scenario=lambda data, vary: data._replace(time=vary(data.due)))
    with pytest.raises(AssertionError, match="factors are all 1"):
        iq.check("machine", instances=[instance])
