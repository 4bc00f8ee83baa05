"""Compiled code gives what plain Python gives, or an error that names the plugin's line."""

import math
from dataclasses import replace
from functools import wraps
from typing import NamedTuple

import numpy as np
import pytest

import iqysp_bench as iq
from iqysp_bench.framework.compiling.stepper import Stepper

SEARCHES = ["auto", "anneal", "beam", "exact", "iterated-greedy", "ga"]


class Data(NamedTuple):
    time: np.ndarray
    limit: np.ndarray


def flow_time(data, state, previous, job):
    state[0] += data.time[job]
    state[1] += state[0]


BASE = iq.Problem("trial", start=lambda data: [0, 0], step=flow_time, value=lambda data, state, last: state[1])


def solve(algorithm="exact", time=(4, 2, 7, 1), limit=(0, 0, 0, 0), **offers):
    iq.register(replace(BASE, **offers), replace=True)
    instance = iq.Instance(Data(np.array(time), np.array(limit)), len(time), problem="trial")
    return iq.solve(instance, algorithm, evaluations=3000)


def line(function, offset=0):
    return rf"test_compiled_code.py, line {function.__code__.co_firstlineno + offset}:"


@pytest.mark.parametrize("is_blank", [math.isnan, np.isnan, lambda x: x != x, lambda x: not np.isfinite(x)])
def test_a_test_for_nan_is_kept(is_blank):
    def step(data, state, previous, job):
        state[0] += data.time[job]
        state[1] += state[0] * (10.0 if is_blank(data.limit[job]) else data.limit[job])

    result = solve(time=(1, 2), limit=(1, math.nan), step=step)
    assert (result.status, result.objective) == ("optimal", 2 * 10 + 3)


def rebinds(data, state, previous, job):
    state = np.array([state[0] + data.time[job], state[1] + state[0]])


def rebinds_half(data, state, previous, job):
    state[0] += data.time[job]
    state = np.array([state[0], state[1] + state[0]])


def unpacks(data, state, previous, job):
    clock, cost = state
    clock += data.time[job]
    cost += clock


@pytest.mark.parametrize(("step", "offset"), [(rebinds, 1), (rebinds_half, 2), (unpacks, 0)])
def test_a_step_that_loses_its_changes_is_refused(step, offset):
    with pytest.raises(iq.InputError, match=f"{line(step, offset)} .* in place"):
        solve(step=step)


def seldom(data, state, previous, job):
    if previous > job:
        state[1] -= 1


def adds_zeros(data, state, previous, job):
    state += data.limit[job]


def through_a_view(data, state, previous, job):
    state = state[1:]
    state[0] += data.time[job]


@pytest.mark.parametrize(("step", "optimum"), [(seldom, -3), (adds_zeros, 0), (through_a_view, 14)])
def test_a_sound_step_that_looks_like_those_is_solved(step, optimum):
    assert solve(step=step).objective == optimum


def overruns(data, state, previous, job):
    state[0] += data.time[job]
    state[1] += state[0] + data.limit[previous - job + 2]


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_an_index_out_of_range_on_a_later_order(algorithm):
    with pytest.raises(iq.InputError, match=f"{line(overruns, 2)} IndexError"):
        solve(algorithm, step=overruns)


def test_an_error_in_any_compiled_offer_names_its_line():
    def bound(data, state, last, remaining):
        return state[1] + data.limit[remaining[1]]

    def dominates(data, a, b):
        return math.isnan(1 / int(data.limit[0] + a[5]))

    with pytest.raises(iq.InputError, match=f"{line(bound, 1)} IndexError"):
        solve(partial_bound=bound)
    with pytest.raises(iq.InputError, match=line(dominates, 1)):
        solve(dominates=dominates)


def test_an_overflow_that_only_plain_python_has_is_an_error():
    def step(data, state, previous, job):
        state[1] += data.time[job] * data.limit[job]

    with pytest.warns(RuntimeWarning, match="overflow"):
        result = solve(time=np.int8([100]), limit=np.int8([3]), step=step)
    assert result.status == "error"
    assert line(step) in result.message


def test_false_promises_and_nan_are_no_proofs():
    def value(data, state, last):
        return math.nan if last == 0 else state[1]

    assert "the objective is nan" in solve(value=value).message
    assert "integral is true" in solve(time=(0.3, 0.2), limit=(0, 0), integral=lambda data: True).message


def test_an_infinite_value_on_the_way_rules_nothing_out():
    result = solve(value=lambda data, state, last: state[1] if state[0] == 14 else math.inf)
    assert (result.status, result.objective) == ("optimal", 1 + 3 + 7 + 14)


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_first_order_with_an_infinite_objective(algorithm):
    def step(data, state, previous, job):
        state[0] += data.time[job]
        state[1] += state[0] if state[0] <= data.limit[job] else math.inf

    assert solve(algorithm, limit=(14, 14, 7, 8), step=step).objective == 7 + 8 + 10 + 14


def test_built_in_data_with_too_few_jobs_is_refused():
    with pytest.raises(iq.InputError, match="IndexError"):
        iq.solve(iq.Instance(iq.generate("flowshop", jobs=3).data, 50, problem="flowshop"))


def test_a_step_that_borrows_a_built_in_name_is_checked_too():
    @wraps(iq.problem("iqysp").step)
    def borrower(data, state, previous, job):
        state[1] += data.limit[previous - job + 2]

    with pytest.raises(iq.InputError, match="IndexError"):
        solve(step=borrower)


@pytest.mark.parametrize("offset", [1e12, 1e15])
def test_a_huge_constant_hides_no_difference(offset):
    result = solve(value=lambda data, state, last: offset + state[1])
    assert (result.status, result.objective) == ("optimal", offset + 1 + 3 + 7 + 14)


def test_an_estimate_that_is_not_a_number_rules_nothing_out():
    estimate = iq.Estimate(np.array([0, 1.0, 0]), *np.zeros((3, 4)))
    result = solve("beam", start=lambda data: [0, 0, -math.inf], bounds=lambda _: [iq.Bound("none", 0, "", estimate)])
    assert result.objective == 1 + 3 + 7 + 14


def passes_it_on(data, state, previous, job):
    return flow_time(data, state, previous, job)


def returns_the_state(data, state, previous, job):
    state[1] += previous < job
    return state if job else None


def seldom_reports(data, state, previous, job):
    state[1] += 1 if previous else 0
    if state[1] > 99:
        return iq.infeasible()
    return None


def equals(data, state, previous, job):
    state[1] += previous == 2


@pytest.mark.parametrize(
    ("offers", "reports", "forgets_last"),
    [
        ({}, False, True),
        ({"step": passes_it_on}, False, True),
        ({"step": returns_the_state}, False, False),
        ({"step": seldom_reports}, True, False),
        ({"step": equals}, False, False),
        ({"value": lambda data, state, last: state[1] + data.time[last]}, False, False),
        ({"value": lambda data, state, last: state[1] + (last in range(2))}, False, False),
    ],
)
def test_the_types_tell_what_a_step_does(offers, reports, forgets_last):
    """A proof would be false if tree search merged states that differ in a last job that counts."""
    instance = iq.Instance(Data(np.arange(4), np.zeros(4)), 4)
    decoder = Stepper(replace(BASE, **offers), instance).decoder
    assert (decoder.reports, decoder.forgets_last) == (reports, forgets_last)
