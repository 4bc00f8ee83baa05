"""The run object and the check of its result: no algorithm is trusted."""

import os
import signal
from typing import Annotated, Literal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import iqysp_bench as iq
from iqysp_bench.framework.result import gap


def attempt(search, instance=None, **budget):
    return iq.solve(instance or iq.generate(jobs=12), iq.Algorithm("probe", search), **budget)


def test_an_algorithm_cannot_exceed_its_budget():
    def greedy(run):
        while True:
            run.evaluate(run.rng.permutation(run.size))

    assert attempt(greedy, evaluations=25).evaluations == 25
    assert attempt(greedy, time_limit=0.05).status == "feasible"


def test_the_trace_ends_at_the_result():
    result = iq.solve(iq.generate(jobs=30), "ga", evaluations=3000)
    _, evaluations, objectives = zip(*result.trace, strict=True)
    assert list(evaluations) == sorted(evaluations)
    assert list(objectives) == sorted(set(objectives), reverse=True)
    assert objectives[-1] == result.objective


@pytest.mark.parametrize(
    ("search", "status", "message"),
    [
        (lambda run: None, "no-solution", "found no sequence"),
        (lambda run: 1 / 0, "error", "test_run.py, line"),
        (lambda run: run.evaluate([0] * 12), "error", "each job number from 0 to 11 once"),
        (lambda run: run.evaluate(range(1, 13)), "error", "each job number"),
        (lambda run: run.evaluate(range(5)), "error", "each job number"),
        (lambda run: run.prove(iq.Bound("wishful", run.evaluate(range(12)) + 5)), "error", "bound 'wishful'"),
    ],
)
def test_a_faulty_algorithm_gets_no_objective(search, status, message):
    result = attempt(search)
    assert (result.status, result.objective) == (status, None)
    assert message in result.message


@given(
    st.permutations(range(7)), st.lists(st.lists(st.integers(0, 6), min_size=2, max_size=2, unique=True).map(sorted))
)
def test_repair_takes_the_first_job_whose_predecessors_are_done(priorities, pairs):
    expected = []
    while len(expected) < 7:
        expected.append(
            next(j for j in priorities if j not in expected and all(a in expected for a, b in pairs if b == j))
        )
    instance = iq.Instance(iq.generate(jobs=7).data, 7, pairs, problem="iqysp")
    assert attempt(lambda run: run.evaluate(priorities), instance).sequence == [str(job + 1) for job in expected]


def test_ctrl_c_carries_the_best_so_far():
    def interrupted(run):
        run.evaluate(range(run.size))
        os.kill(os.getpid(), signal.SIGINT)
        while not run.done:
            pass

    with pytest.raises(KeyboardInterrupt) as stop:
        attempt(interrupted, evaluations=10)
    assert stop.value.result.status == "feasible"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("objective", "bound", "expected"), [(110, 100, 0.1), (0, 0, 0), (5, 0, None), (5, None, None)]
)
def test_gap(objective, bound, expected):
    assert gap(objective, bound) == expected


def declared(
    run, size: Annotated[int, iq.Parameter("", 1, 9)] = 3, rate=0.5, mode: Literal["up", "down"] = "up", fast=False
):
    run.evaluate(np.arange(run.size))


def test_parameters_are_parsed_from_text():
    iq.register(iq.Algorithm("declared", declared))
    result = iq.solve(iq.generate(jobs=3), "declared: size=4, fast=true,mode=down")
    assert result.parameters == {"size": 4, "rate": 0.5, "mode": "down", "fast": True}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("size=0", "size must be a whole number from 1 to 9, not '0'"),
        ("size=2.5", "whole number"),
        ("rate=nan", "rate must be a number"),
        ("fast=maybe", "false or true"),
        ("mode=dwn", "did you mean 'down'"),
        ("sise=2", "did you mean 'size'"),
        ("size", "expected name=value"),
        ("size=1,size=2", "given twice"),
    ],
)
def test_bad_parameters(text, message):
    iq.register(iq.Algorithm("declared", declared))
    with pytest.raises(iq.InputError, match=message):
        iq.solve(iq.generate(jobs=3), f"declared:{text}")


def test_a_generous_time_limit_changes_no_result():
    instance = iq.generate(jobs=40)
    alone, beside = (iq.solve(instance, evaluations=20_000, time_limit=limit) for limit in (None, 3600))
    assert alone.sequence == beside.sequence


def test_time_ends_a_search_that_offers_only_at_its_end():
    def reticent(run):
        while not run.done:
            run.spend(1)
        run.offer(range(run.size))

    assert attempt(reticent, time_limit=0.02).status == "feasible"
