"""Constraints, combined in each way that an author would, against enumeration in whole tenths."""

import math
from itertools import accumulate, permutations
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import iqysp_bench as iq
from iqysp_bench.framework.compiling import stepper


class Data(NamedTuple):
    """One machine. A job has a deadline, and a limit on the load carried so far."""

    time: np.ndarray
    deadline: np.ndarray
    load: np.ndarray
    limit: np.ndarray
    weight: float


CLOCK, LOAD, FLOW, LATE, HEAVY = range(5)


def advance(data, state, job):
    state[CLOCK] += data.time[job]
    state[LOAD] += data.load[job]
    state[FLOW] += data.weight * state[CLOCK]
    return state[CLOCK] - data.deadline[job], state[LOAD] - data.limit[job]


def by_sum(objective, late, heavy):
    return objective + iq.infeasible(late) + iq.infeasible(heavy)


def by_max(objective, late, heavy):
    return max(iq.infeasible(late), iq.infeasible(heavy), objective)


def by_or(objective, late, heavy):
    return iq.infeasible(late) or iq.infeasible(heavy) or objective


def by_returns(objective, late, heavy):
    if late > 0:
        return iq.infeasible(late)
    if heavy > 0:
        return iq.infeasible(heavy)
    return objective


def by_one_guard(objective, late, heavy):
    return iq.infeasible(late) + iq.infeasible(heavy) if late > 0 or heavy > 0 else objective


def in_step(combine):
    def step(data, state, previous, job):
        late, heavy = advance(data, state, job)
        return combine(0.0, late, heavy)

    return {"start": lambda data: [0] * 3, "step": step, "value": lambda data, state, last: state[FLOW]}


def in_step_that_returns_early(combine):
    def step(data, state, previous, job):
        state[CLOCK] += data.time[job]
        state[LOAD] += data.load[job]
        broken = combine(0.0, state[CLOCK] - data.deadline[job], state[LOAD] - data.limit[job])
        if broken:
            return broken
        state[FLOW] += data.weight * state[CLOCK]
        return None

    return in_step(combine) | {"step": step}


def in_value(combine):
    """The state keeps the clock and the load at job 0, which alone has constraints here."""

    def step(data, state, previous, job):
        advance(data, state, job)
        if job == 0:
            state[LATE], state[HEAVY] = state[CLOCK], state[LOAD]

    def value(data, state, last):
        return combine(state[FLOW], state[LATE] - data.deadline[0], state[HEAVY] - data.limit[0])

    return {"start": lambda data: [0] * 5, "step": step, "value": value}


def in_compiled_decode(combine):
    def decode(data, sequence):
        clock = load = flow = 0.0
        late = heavy = -1.0
        for job in sequence:
            clock += data.time[job]
            load += data.load[job]
            flow += data.weight * clock
            late, heavy = max(late, clock - data.deadline[job]), max(heavy, load - data.limit[job])
        return combine(flow, late, heavy)

    return {"decode": decode, "compiled": True}


def in_plain_decode(combine):
    def decode(data, sequence):
        ends, loads = data.time[sequence].cumsum(), np.cumsum(data.load[sequence])
        late, heavy = (ends - data.deadline[sequence]).max(), max(loads - data.limit[sequence])
        return combine(data.weight * ends.sum(), late, heavy)

    return {"decode": decode}


@st.composite
def tenths(draw):
    """Times, deadlines, loads and limits. Each bound is a sum of some amounts, so that many are met exactly."""
    jobs, columns = draw(st.integers(1, 4)), []
    for _ in range(2):
        amounts = [draw(st.sampled_from([1, 2, 7, 11, 902, 1004])) for _ in range(jobs)]
        others = st.lists(st.sampled_from(range(jobs)), unique=True)
        columns += amounts, [sum(amounts[k] for k in {job, *draw(others)}) for job in range(jobs)]
    return columns


def flow_time(columns, order, constrained):
    time, deadline, load, limit = columns
    ends, loads = (list(accumulate(amounts[job] for job in order)) for amounts in (time, load))
    places = [place for place, job in enumerate(order) if job in constrained]
    is_feasible = all(ends[k] <= deadline[order[k]] and loads[k] <= limit[order[k]] for k in places)
    return sum(ends) / 10 if is_feasible else math.inf


def solved(offers, columns, algorithm, weight=1.0):
    iq.register(iq.Problem("combined", **offers), replace=True)
    instance = iq.Instance(Data(*np.array(columns) / 10, weight), len(columns[0]), problem="combined")
    return instance, iq.solve(instance, algorithm)


def try_all(run):
    run.evaluate_all(list(permutations(range(run.size))))


@pytest.mark.parametrize("combine", [by_sum, by_max, by_or, by_returns, by_one_guard])
@pytest.mark.parametrize("place", [in_step, in_step_that_returns_early, in_value, in_compiled_decode, in_plain_decode])
@given(columns=tenths(), weight=st.sampled_from([1.0, 1.0, 1.0, 0.0]))
@example(columns=[[902, 1004], [1906, 1004], [1, 2], [3, 3]], weight=1.0)
@example(columns=[[10, 100], [990, 100], [1, 1], [9, 9]], weight=1.0)
def test_each_way_of_combining_gives_the_optimum(place, combine, columns, weight):
    jobs, offers = range(len(columns[0])), place(combine)
    flows = {order: flow_time(columns, order, [0] if place is in_value else jobs) for order in permutations(jobs)}
    best, is_stepped = min(flows.values()), "step" in offers
    instance, result = solved(offers, columns, "exact" if is_stepped else iq.Algorithm("all", try_all), weight)
    if best == math.inf:
        assert result.status == ("infeasible" if is_stepped else "no-solution")
    else:
        assert result.status == ("optimal" if is_stepped else "feasible")
        assert result.objective == pytest.approx(weight * best, abs=1e-9)
    order = tuple(jobs)[::-1]
    assert bool(iq.verify(instance, [str(job + 1) for job in order]).faults) == (flows[order] == math.inf)


@pytest.mark.parametrize("place", [in_step, in_value])
@pytest.mark.parametrize("unit", [1e-7, 1e8 + 0.1])
def test_rounding_error_is_told_from_a_violation_at_any_scale(place, unit):
    for missing, status in ((0, "optimal"), (1, "infeasible")):
        columns = np.array([[1, 2, 7], [10 - missing] * 3, [1, 1, 1], [3, 3, 3]]) * unit
        iq.register(iq.Problem("combined", **place(by_sum)), replace=True)
        instance = iq.Instance(Data(*columns / 10, 1.0), 3, [(1, 0), (2, 0)], problem="combined")
        assert iq.solve(instance, "exact").status == status


def test_a_constraint_that_a_search_has_stopped_doubting_is_still_checked(monkeypatch):
    monkeypatch.setattr(stepper, "_MOST_DOUBTED_ENTRIES", 0)
    _, result = solved(in_step(by_returns), [[1, 2], [1, 3], [1, 1], [1, 1]], "exact")
    assert result.status == "error"
    assert "return the sum of them all" in result.message


def test_a_tie_that_decimals_cannot_settle_is_no_proof():
    def value(data, state, last):
        excess = math.sqrt(state[CLOCK]) ** 2 - data.deadline[0]
        return iq.infeasible(excess) if excess > 0 else state[FLOW]

    def plain(data, state, last):
        excess = math.sqrt(state[CLOCK]) ** 2 - float(data.deadline[0])
        return iq.infeasible(excess) if excess > 0 else state[FLOW]

    columns = [[20], [20], [1], [1]]
    assert solved(in_value(by_sum) | {"value": value}, columns, "exact")[1].status == "optimal"
    _, result = solved(in_value(by_sum) | {"value": plain}, columns, "exact")
    assert result.status == "no-solution"
    assert "may be rounding error" in result.message


def test_an_unbroken_constraint_is_never_taken_for_an_objective():
    def value(data, state, last):
        return iq.infeasible(state[LATE] - data.deadline[0]) if state[LATE] >= data.deadline[0] else state[FLOW]

    _, result = solved(in_value(by_sum) | {"value": value}, [[10, 20], [30, 30], [1, 1], [9, 9]], "exact")
    assert result.status == "error"
    assert f"line {value.__code__.co_firstlineno}: it returns `infeasible(by)` alone" in result.message


def test_an_unbroken_constraint_is_no_bound_on_a_negative_objective():
    offers = in_step(by_sum) | {"partial_bound": lambda data, state, last, remaining: iq.infeasible(-1.0)}
    _, result = solved(offers, [[10, 20, 30], [99] * 3, [1] * 3, [9] * 3], "exact", weight=-1.0)
    assert (result.status, result.objective) == ("optimal", -(3 + 5 + 6))
