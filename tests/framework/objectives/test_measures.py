"""Measures: their values against the schedules, what variants inherit, and what minimising one drops and keeps."""

from dataclasses import replace
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import iqysp_bench as iq

SHOP = iq.problem("flowshop")
TERMINAL = iq.problem("iqysp")
UNCLAIMED = dict.fromkeys(["bounds", "partial_bound", "integral"])


def planned(instance, sequence, **options):
    return iq.solve(instance, iq.Algorithm("given", lambda run: run.evaluate(sequence)), **options)


def flow_time(data, sequence):
    return sum(oracles.flow_shop(data, sequence[:end]) for end in range(1, len(sequence) + 1))


@pytest.mark.parametrize("problem", [*oracles.TERMINALS, *oracles.SHOPS])
@settings(max_examples=25)
@given(st.data())
def test_built_in_measures_are_those_of_the_schedule_in_plain_python_and_compiled(problem, data):
    instance = data.draw(oracles.instances(problem))
    sequence = data.draw(st.sampled_from(oracles.sequences(instance)))
    result = planned(instance, sequence)
    expected = {"makespan": oracles.objective(instance, sequence)}
    expected["flow-time"] = sum(row["completion"] for row in result.schedule)
    if problem in oracles.TERMINALS:
        expected["setup-time"] = sum(instance.data.setup[pair] for pair in pairwise([-1, *sequence]))
    assert result.measures == pytest.approx(expected)
    assert iq.evaluator(instance, objectives=expected).objectives(sequence) == pytest.approx([*expected.values()])


@pytest.mark.parametrize("start_bays", [[], [1, 30]])
def test_a_ships_measures_are_those_of_its_schedule(start_bays):
    ship = iq.generate("iqysp-ship", jobs=40, cranes=2)
    data = ship.data._replace(start_bays=np.array(start_bays, np.int64))
    ship = iq.Instance(data, ship.jobs, ship.precedence, problem="iqysp-ship")
    result = iq.solve(ship, "anneal", evaluations=300, objectives=["gantry-time"])
    gantry = 0
    for crane in (1, 2):
        bays = [data.bay[ship.jobs.index(row["job"])] for row in result.schedule if row["crane"] == crane]
        gantry += sum(data.gantry_time + data.bay_time * abs(a - b) for a, b in pairwise(bays) if a != b)
        gantry += data.bay_time * abs(bays[0] - start_bays[crane - 1]) if start_bays and bays else 0
    empty = sum(activity.end - activity.start for activity in result.activities if activity.kind == "empty")
    makespan = max(row["completion"] for row in result.schedule)
    assert result.measures == pytest.approx({"makespan": makespan, "empty-driving": empty, "gantry-time": gantry})
    assert result.objective == gantry
    assert f"makespan {makespan:.0f}" in result.report.charts[0].title


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@settings(max_examples=20)
@given(oracles.instances("flowshop"))
def test_a_measures_proof_is_true_and_rests_on_no_bound_for_the_makespan(algorithm, instance):
    result = iq.solve(instance, algorithm, objectives=["flow-time"])
    least = min(flow_time(instance.data, sequence) for sequence in oracles.sequences(instance))
    assert (result.status, result.objective) == ("optimal", pytest.approx(least))
    assert list(result.bounds) == ["tree search"]


def test_nothing_of_the_own_objective_is_reused_for_a_smaller_measure():
    """The makespan's bounds lie above any sum of setups, and would prove the first sequence optimal."""
    instance = iq.generate(jobs=30)
    known = iq.Instance(instance.data, 30, problem="iqysp", best_known=5000)
    result = iq.solve(known, "anneal", evaluations=20_000, objectives="setup-time")
    assert (result.status, result.lower_bound, result.best_known, result.evaluations) == (
        "feasible",
        None,
        None,
        20_000,
    )
    assert result.objective == result.measures["setup-time"] < iq.solve(known, "min-setup").measures["setup-time"]
    with pytest.raises(iq.InputError, match="iqysp does not offer for setup-time"):
        iq.solve(known, "mip", objectives=["setup-time"])


def test_asking_for_the_own_objective_changes_nothing():
    instance = iq.generate(jobs=6)
    asked, usual = iq.solve(instance, objectives=["makespan"]), iq.solve(instance)
    assert (asked.objectives, asked.bounds, asked.sequence) == ((), usual.bounds, usual.sequence)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["flowtime"], "did you mean 'flow-time'"),
        (["makespan", "makespan"], "'makespan' is given twice"),
    ],
)
def test_bad_objectives_are_refused(names, message):
    with pytest.raises(iq.InputError, match=message):
        iq.solve(iq.generate(jobs=3), objectives=names)


def released_step(data, state, previous, job):
    state[0] = max(state[0], 50 * job)
    SHOP.step(data, state, previous, job)


def counting_step(data, state, previous, job):
    released_step(data, state[:-1], previous, job)
    state[-1] += 1


def counting_first_step(data, state, previous, job):
    released_step(data, state[1:], previous, job)
    state[0] += 1


def rewritten_step(data, state, previous, job):
    clock = 50.0 * job
    for machine in range(len(state)):
        clock = state[machine] = max(clock, state[machine]) + data.time[job, machine]


def longer(step, value):
    return {"start": lambda data: [0] * (data.time.shape[1] + 1), "step": step, "value": value, "objective": "end"}


@pytest.mark.parametrize(
    "offers",
    [{"step": released_step}, {"step": rewritten_step}, longer(counting_step, lambda data, state, last: state[-2])],
    ids=["delayed", "rewritten", "longer"],
)
def test_a_variant_inherits_measures_with_its_own_times(offers):
    iq.register(iq.variant(SHOP, "released", **offers))
    instance, sequence = iq.generate("released", jobs=6, machines=2), [3, 0, 5, 1, 4, 2]
    first = second = total = 0
    for job in sequence:
        first = max(first, 50 * job) + instance.data.time[job, 0]
        second = max(first, second) + instance.data.time[job, 1]
        total += second
    result = planned(instance, sequence, objectives=["flow-time"])
    assert (result.objective, result.measures["makespan"]) == (total, second)


def quick_trucks(data, state, previous, job):
    state[0] += data.crane_time[job]
    state[1] = max(state[1], state[0] + data.travel_time[job] / 2)


@pytest.mark.parametrize(
    "make",
    [
        lambda: iq.variant(SHOP, "other", **longer(counting_first_step, lambda data, state, last: state[-1])),
        lambda: iq.variant(TERMINAL, "other", step=quick_trucks),
        lambda: replace(TERMINAL, name="other", step=quick_trucks, schedule=None, **UNCLAIMED),
    ],
    ids=["shifted state", "other times", "a plain copy"],
)
def test_a_measure_that_may_not_hold_for_a_variant_is_left_out_and_refused(make):
    instance = iq.generate(iq.register(make()).name, jobs=4)
    result = planned(instance, range(4))
    assert "flow-time" not in result.measures
    assert any("left out" in note and "flow-time" in note for note in result.notes)
    with pytest.raises(iq.InputError, match="Give the variant its own"):
        iq.solve(instance, objectives=["flow-time"])


def test_a_variant_vouches_for_a_measure_by_giving_it_again():
    iq.register(
        iq.variant(TERMINAL, "quick", step=quick_trucks, measures={"setup-time": TERMINAL.measures["setup-time"]})
    )
    instance = iq.generate("quick", jobs=3)
    assert planned(instance, [2, 0, 1]).measures["setup-time"] == instance.data.setup[[-1, 2, 0], [2, 0, 1]].sum()


def test_a_variant_in_another_form_has_none_of_the_bases_measures():
    assert not iq.variant(SHOP, "whole", decode=lambda data, sequence: 0).measures


class Jobs(NamedTuple):
    time: np.ndarray


def queue_step(data, state, previous, job):
    state[0] += data.time[job]
    state[1] += state[0]


def waiting(data, sequence):
    return data.time[sequence].cumsum().sum()


QUEUE = {"start": lambda data: [0, 0], "step": queue_step}
FORMS = {
    "value": {
        **QUEUE,
        "value": lambda data, state, last: state[0] + iq.infeasible(1 - last),
        "measures": {"waiting": lambda data, state, last: state[1]},
    },
    "decode": {"decode": lambda data, sequence: 1 + iq.infeasible(1 - sequence[-1]), "measures": {"waiting": waiting}},
}
FORMS["compiled"] = {**FORMS["decode"], "compiled": True}


@pytest.mark.parametrize("form", FORMS)
def test_a_constraint_that_the_own_objective_reports_holds_for_a_measure(form):
    """The longest job would be best last, where it may not be."""
    iq.register(iq.Problem("queue", **FORMS[form]))
    data = Jobs(np.array([9.0, 1, 2, 3]))
    least = min(waiting(data, list(order)) for order in permutations(range(4)) if order[-1])
    assert iq.solve(iq.Instance(data, 4, problem="queue"), evaluations=2000, objectives=["waiting"]).objective == least


def broken(data, state, last):
    return data.time[last + 100]


def test_a_measure_that_fails_costs_no_plan_unless_it_is_the_objective():
    iq.register(iq.Problem("queue", **QUEUE, value=lambda data, state, last: state[1], measures={"broken": broken}))
    instance = iq.Instance(Jobs(np.array([2.0, 1])), 2, problem="queue")
    result = iq.solve(instance)
    assert (result.objective, result.measures) == (4, {"objective": 4})
    assert f"line {broken.__code__.co_firstlineno + 1}: IndexError" in result.notes[0]
    with pytest.raises(iq.InputError, match=f"line {broken.__code__.co_firstlineno + 1}: IndexError"):
        iq.solve(instance, objectives=["broken"])


def rarely_broken(data, state, tally, previous, job):
    tally[0] += data.time[100 if (previous, job) == (2, 0) else job, 0]


@pytest.mark.parametrize("objectives", [["rare"], ["makespan", "rare"]])
def test_an_index_is_checked_in_an_outside_measure_of_a_built_in_step(objectives):
    iq.register(iq.variant(SHOP, "rare", measures={"rare": iq.Tally(rarely_broken)}))
    with pytest.raises(iq.InputError, match=f"line {rarely_broken.__code__.co_firstlineno + 1}: IndexError"):
        iq.solve(iq.generate("rare", jobs=4), objectives=objectives)


def overflowing(data, state, last):
    return (int(state[0]) * 2**62 * 4) // 2**62


def meddling(data, state, tally, previous, job):
    state[0] += 1


@pytest.mark.parametrize(
    ("measure", "fault"), [(overflowing, "compiled, and .* in plain Python"), (iq.Tally(meddling), "changes the state")]
)
def test_check_finds_a_bad_measure(measure, fault):
    offers = {"value": lambda data, state, last: state[1], "generate": lambda jobs, rng: Jobs(rng.integers(1, 9, jobs))}
    with pytest.raises(AssertionError, match=fault):
        iq.check(iq.Problem("queue", **QUEUE, **offers, measures={"bad": measure}))


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ([broken], "must map names to functions"),
        ({"late": waiting}, r"'late' must be a function of \(data, state, last\)"),
        ({"late": iq.Tally(broken)}, r"the step of the measure 'late' must be a function of \(data, state, tally"),
    ],
)
def test_a_measure_with_the_wrong_form_is_refused_where_it_is_written(measures, message):
    with pytest.raises(iq.InputError, match=message):
        iq.variant(SHOP, "wrong", measures=measures)


def test_a_measure_can_vary_too():
    instance = iq.generate("flowshop", jobs=6)
    result = iq.solve(instance, evaluations=3000, variation=0.05, objectives=["flow-time"])
    assert result.objective == flow_time(instance.data, [int(job) - 1 for job in result.sequence])
    assert result.variation["mean"] == pytest.approx(result.objective, rel=0.03)


def test_verify_checks_a_saved_results_claim_against_its_measure(tmp_path):
    instance = iq.generate("flowshop", jobs=6)
    result = iq.solve(instance, objectives=["flow-time"])
    verdict = iq.verify(instance, result)
    assert (verdict.faults, verdict.measures) == ([], result.measures)
    replace(result, objective=result.objective + 1, status="feasible").save(tmp_path / "false.json")
    assert "the file states the flow-time" in iq.verify(instance, tmp_path / "false.json").faults[0]
