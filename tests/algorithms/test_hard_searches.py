"""Searches that must get somewhere: to a feasible sequence, or to a rare good choice."""

from typing import NamedTuple

import numpy as np
import pytest

import iqysp_bench as iq
from iqysp_bench.framework import registry

FLOWSHOP = iq.problem("flowshop")


def summing_step(data, state, previous, job):
    FLOWSHOP.step(data, state[:-1], previous, job)
    state[-1] += state[-2]


def capped_flow_time(data, state, last):
    return iq.infeasible(state[-2] - data.cap) if state[-2] > data.cap else state[-1]


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "iterated-greedy", "tabu", "vns"])
@pytest.mark.parametrize("seed", range(3))
def test_a_constraint_that_only_the_value_reports_is_met(algorithm, seed):
    """`neh` on the plain flow shop shows that the cap can be met."""
    offers = {"start": lambda data: [*FLOWSHOP.start(data), 0], "step": summing_step, "value": capped_flow_time}
    registry.register(iq.variant(FLOWSHOP, "capped", extras={"cap": iq.Extra(per_job=False)}, **offers))
    cap = iq.solve(iq.generate("flowshop", jobs=30, seed=seed), "neh").objective
    instance = iq.generate("capped", jobs=30, seed=seed, cap=cap)
    assert iq.solve(instance, algorithm, evaluations=1_000_000).status == "feasible"


class Modes(NamedTuple):
    cost: np.ndarray


def pay(data, state, previous, job, mode):
    state[0] += data.cost[job, mode]


@pytest.mark.parametrize("algorithm", ["auto", "anneal"])
def test_each_job_finds_its_one_free_mode_among_many(algorithm):
    offers = {"choices": lambda data: 300, "start": lambda data: [0], "value": lambda data, state, last: state[0]}
    registry.register(iq.Problem("modes", step=pay, **offers))
    cost = np.random.default_rng(0).permuted(np.tile(np.arange(300), (100, 1)), axis=1)
    assert iq.solve(iq.Instance(Modes(cost), 100, problem="modes"), algorithm, evaluations=400_000).objective == 0


class Tour(NamedTuple):
    place: np.ndarray
    opens: np.ndarray
    closes: np.ndarray


def visit(data, state, previous, job):
    leg = abs(data.place[job] - data.place[previous]) if previous >= 0 else 0
    arrival = max(state[0] + leg, data.opens[job])
    state[0], state[1] = min(arrival, data.closes[job]), state[1] + leg
    return iq.infeasible(arrival - data.closes[job])


@pytest.mark.parametrize("algorithm", ["auto", "anneal"])
def test_a_long_tour_meets_its_windows(algorithm):
    """The windows lie around the arrivals of a hidden tour."""
    rng, jobs = np.random.default_rng(1), 1200
    place, hidden, arrival = rng.integers(80, size=jobs), rng.permutation(jobs), np.zeros(jobs)
    arrival[hidden[1:]] = abs(np.diff(place[hidden])).cumsum()
    data = Tour(place, arrival - rng.integers(50, size=jobs), arrival + rng.integers(50, size=jobs))
    offers = {"start": lambda data: [0, 0], "value": lambda data, state, last: state[1]}
    registry.register(iq.Problem("tour", step=visit, **offers))
    assert iq.solve(iq.Instance(data, jobs, problem="tour"), algorithm, evaluations=1_500_000).status == "feasible"


def test_one_job_that_cannot_be_on_time_is_infeasible():
    offers = {"start": lambda data: [0, 0], "value": lambda data, state, last: state[1]}
    registry.register(iq.Problem("tour", step=visit, **offers))
    late = iq.Instance(Tour(np.zeros(1), opens=np.ones(1), closes=np.zeros(1)), 1, problem="tour")
    assert iq.solve(late, evaluations=1000).status == "infeasible"
