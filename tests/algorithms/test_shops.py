"""The critical path that annealing finds in a plugin's step, and the moves on it, against the shop's own graph."""

import runpy
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strangers import machine, probe

import iqysp_bench as iq
from iqysp_bench.algorithms.anneal.annealer import Annealer
from iqysp_bench.algorithms.anneal.critical_path import PLACE, shop_of
from iqysp_bench.algorithms.anneal.settings import AnnealSettings
from iqysp_bench.algorithms.anneal.walker import ENERGY
from iqysp_bench.algorithms.auto import rounds
from iqysp_bench.algorithms.auto.settings import Settings
from iqysp_bench.framework import registry
from iqysp_bench.framework.sequences.choices import choices_of, jobs_of

ORDERS = MACHINES = 7
JOBS = ORDERS * MACHINES
CLOCKS = ORDERS + MACHINES


class Shop(NamedTuple):
    machine: np.ndarray
    time: np.ndarray
    """Both are by operation and choice."""
    setup: float


def by_clocks(data, state, previous, job, choice):
    order, own = job // MACHINES, ORDERS + data.machine[job, choice]
    state[order] = state[own] = max(state[order], state[own]) + data.time[job, choice]


def by_ends(data, state, previous, job, choice):
    """The state has each operation's end, so a step reads an entry that it does not set."""
    own = data.machine[job, choice]
    ready = state[MACHINES + job - 1] if job % MACHINES else 0.0
    state[own] = state[MACHINES + job] = max(ready, state[own]) + data.time[job, choice]


def with_setups(data, state, previous, job, choice):
    """Each machine's last job follows the clocks, and is compared exactly. Odd and even jobs differ in their setup."""
    order, own = job // MACHINES, ORDERS + data.machine[job, choice]
    free = state[own] + (data.setup if not state[own + MACHINES] or -state[own + MACHINES] % 2 == job % 2 else 0.0)
    state[order] = state[own] = max(state[order], free) + data.time[job, choice]
    state[own + MACHINES] = -1 - job


def makespan(data, state, last):
    return state[:CLOCKS].max()


def flow_time(data, state, last):
    return state[:ORDERS].sum()


STEPS = {by_clocks: CLOCKS, by_ends: MACHINES + JOBS, with_setups: CLOCKS + MACHINES}


def shop(step=by_clocks, value=makespan, choices=1, seed=0, scale=1.0):
    rng, entries = np.random.default_rng(seed), STEPS[step]
    routes = rng.permuted(np.tile(range(MACHINES), (ORDERS, 1)), axis=1).reshape(-1, 1)
    machines = (routes + np.arange(choices)) % MACHINES
    data = Shop(machines, scale * rng.uniform(1, 99, machines.shape), scale * 30 * (step is with_setups))
    offers = {"start": lambda data: [0] * entries, "choices": lambda data: data.time.shape[1]}
    registry.register(iq.Problem("shop", step=step, value=value, **offers), replace=True)
    return iq.Instance(data, JOBS, [(k - 1, k) for k in range(JOBS) if k % MACHINES], problem="shop")


def ends_and_causes(data, items):
    """Schedule by the disjunctive graph, without any step."""
    end, cause, last_on = {-1: 0.0}, {}, {}
    for job, choice in zip(jobs_of(items), choices_of(items), strict=True):
        before, rival = job - 1 if job % MACHINES else -1, last_on.get(data.machine[job, choice], -1)
        free = end[rival] + data.setup * (rival < 0 or job % 2 != rival % 2)
        cause[job] = before if end[before] > free else rival
        end[job], last_on[data.machine[job, choice]] = max(end[before], free) + data.time[job, choice], job
    return end, cause


def annealed(run):
    run.evaluate(range(JOBS))
    annealer = Annealer(run, np.empty((JOBS, 0), np.int64), run.rng, AnnealSettings())
    annealer.cool(run.incumbent, hot=3, cold=2, until=1)
    annealer._sweep(temperature=1, most=0)  # With the budget spent, this only surveys the last order.
    return annealer._walker, annealer._shop


@pytest.mark.parametrize("step", STEPS)
@settings(max_examples=15)
@given(seed=st.integers(0, 999), choices=st.integers(1, 3), scale=st.sampled_from([1e-9, 1.0, 1e12]))
def test_the_marks_find_the_graphs_longest_path(step, seed, choices, scale):
    instance = shop(step, choices=choices, seed=seed, scale=scale)
    walker, found = probe(instance, annealed, evaluations=2000, seed=seed)
    end, cause = ends_and_causes(instance.data, walker.order)
    path = [max(end, key=end.get)]
    while cause[path[-1]] >= 0:
        path.append(cause[path[-1]])
    assert jobs_of(walker.order[found.path[1 : found.path[0, 0] + 1, PLACE]]).tolist() == path
    assert walker.standing[ENERGY] == pytest.approx(max(end.values()), rel=1e-12)


@pytest.mark.parametrize("value", [makespan, flow_time])
def test_moves_keep_each_job_once_and_every_order_in_turn(value):
    walker, _ = probe(shop(value=value, choices=2), annealed, evaluations=30_000)
    places = np.argsort(jobs_of(walker.order))
    assert sorted(jobs_of(walker.order)) == list(range(JOBS))
    assert (np.diff(places.reshape(ORDERS, MACHINES)) > 0).all()


def test_moves_on_the_path_beat_blind_ones():
    runpy.run_path(str(Path(__file__).parents[2] / "examples/job_shop.py"))
    instances = [iq.generate("job-shop", jobs=225, seed=seed) for seed in range(4)]

    def mean(share):
        settings = Settings(annealing=AnnealSettings(shop=share))
        search = iq.Algorithm("probe", lambda run: rounds.solve(run, settings))
        return np.mean([iq.solve(instance, search, evaluations=100_000).objective for instance in instances])

    assert mean(AnnealSettings.shop) < 0.97 * mean(0)


@pytest.mark.parametrize("make", [lambda: machine(30), lambda: iq.generate("flowshop", jobs=30, machines=20)])
def test_a_step_that_sets_most_clocks_is_no_shop(make):
    def rows(run):
        run.evaluate(range(run.size))
        return len(shop_of(run, AnnealSettings()).before)

    assert probe(make(), rows, evaluations=10) == 0
