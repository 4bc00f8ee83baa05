"""The evaluator against plain models, from Python and from an author's compiled code."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import deadline_shop
import numba
import numpy as np
import oracles
import pytest
import strangers
from hypothesis import given, settings
from hypothesis import strategies as st

import iqysp_bench as iq


class Compiled:
    """Makes each call from `numba.njit` code."""

    def __init__(self, evaluator):
        self.evaluator = evaluator

    def __getattr__(self, method):
        def call(sequence, *arguments):
            arrays = (np.asarray(each, np.int64) if np.ndim(each) else each for each in (sequence, *arguments))
            return COMPILED[method](self.evaluator, *arrays)

        return call


COMPILED = {
    "value": numba.njit(lambda evaluator, sequence, choices=None: evaluator.value(sequence, choices)),
    "best_insertion": numba.njit(lambda e, sequence, job, choices=None: e.best_insertion(sequence, job, choices)),
    "best_move": numba.njit(lambda e, sequence, position, choices=None: e.best_move(sequence, position, choices)),
}
callers = pytest.mark.parametrize("caller", [lambda evaluator: evaluator, Compiled], ids=["python", "numba"])


def inserted(sequence, position, job):
    return [*sequence[:position], job, *sequence[position:]]


def positions(instance, sequence, job):
    """Those at which some whole sequence that keeps precedence has the job."""
    held = {*sequence, job}
    orders = {tuple(each for each in order if each in held) for order in oracles.sequences(instance)}
    return [k for k in range(len(sequence) + 1) if tuple(inserted(sequence, k, job)) in orders]


@callers
@pytest.mark.parametrize("problem", [*oracles.TERMINALS, *oracles.SHOPS])
@settings(max_examples=20)
@given(data=st.data())
def test_values_and_insertions_agree_with_the_model(problem, caller, data):
    """Several calls share an evaluator, so that each meets what the one before it has cached."""
    instance = data.draw(oracles.instances(problem, most=5))
    evaluator = caller(iq.evaluator(instance))
    for _ in range(4):
        order = data.draw(st.sampled_from(oracles.sequences(instance)))
        dropped = data.draw(st.sets(st.sampled_from(order), max_size=min(2, instance.size - 1)))
        whole = [job for job in order if job not in dropped]
        assert evaluator.value(whole) == pytest.approx(oracles.objective(instance, whole))

        origin = data.draw(st.integers(0, len(whole) - 1))
        job, rest = whole[origin], whole[:origin] + whole[origin + 1 :]
        tried = {k: oracles.objective(instance, inserted(rest, k, job)) for k in positions(instance, rest, job)}
        position, objective = evaluator.best_insertion(rest, job)
        assert [objective, tried[position]] == pytest.approx([min(tried.values())] * 2)

        tried[origin] = math.inf
        position, objective = evaluator.best_move(whole, origin)
        assert [objective, tried[position]] == pytest.approx([min(tried.values())] * 2)


@callers
@pytest.mark.parametrize("form", ["bare", "backward", "crude", "plain", "compiled"])
@settings(max_examples=30)
@given(instance=deadline_shop.shops(), data=st.data())
def test_choices_and_constraints_agree_with_the_model(form, caller, instance, data):
    iq.register((deadline_shop.STEPPED | deadline_shop.WHOLE)[form], replace=True)
    evaluator, may_use = caller(iq.evaluator(instance)), instance.data.may_use

    def cost(order, machines):
        return deadline_shop.cost(instance, order, machines, backward=form == "backward")

    def capped(score):
        return score if score < iq.infeasible(1e-9) else math.inf

    order = list(data.draw(st.sampled_from(oracles.sequences(instance))))
    machines = [data.draw(st.sampled_from(np.flatnonzero(may_use[job]).tolist())) for job in order]
    assert capped(evaluator.value(order, machines)) == cost(order, machines)
    assert capped(evaluator.value(order)) == cost(order, may_use[order].argmax(axis=1))

    origin = data.draw(st.integers(0, instance.size - 1))
    job, _ = order.pop(origin), machines.pop(origin)
    tried = {
        (k, machine): cost(inserted(order, k, job), inserted(machines, k, machine))
        for k in positions(instance, order, job)
        for machine in np.flatnonzero(may_use[job])
    }
    position, objective, machine = evaluator.best_insertion(order, job, machines)
    assert capped(objective) == tried[position, machine] == min(tried.values())
    assert objective == evaluator.value(inserted(order, position, job), inserted(machines, position, machine))


@callers
def test_a_sequence_that_breaks_precedence_is_repaired(caller):
    instance = strangers.machine(4, precedence=[(0, 1), (1, 2)])
    evaluator = caller(iq.evaluator(instance))
    assert evaluator.value([2, 3, 1, 0]) == strangers.cost(instance.data, [3, 0, 1, 2])
    assert evaluator.value([2, 0]) == strangers.cost(instance.data, [0, 2])
    position, objective = evaluator.best_insertion([2, 1, 0], 3)
    assert objective == evaluator.value(inserted([2, 1, 0], position, 3))
    assert objective == min(evaluator.value(inserted([2, 1, 0], k, 3)) for k in range(4))


@callers
@pytest.mark.parametrize(
    ("method", "arguments", "cause"),
    [
        ("value", [[0, 1, 1, 3]], "job number 1 comes 2 times"),
        ("value", [[0, 1, 2, 3, 0]], "job number 0 comes 2 times"),
        ("value", [[0, 1, 2, 4]], "no job number 4: they go from 0 to 3"),
        ("value", [[-1, 0]], "no job number -1"),
        ("value", [[2**32, 1, 2, 3]], "no job number 4294967296"),
        ("value", [[0, 1], [0, 1]], "job number 1 cannot take the choice 1"),
        ("value", [[0, 1], [0]], "one choice for each job"),
        ("best_insertion", [[0, 1], 1], "job number 1 is in the sequence already"),
        ("best_insertion", [[0, 1], 4], "no job number 4"),
        ("best_insertion", [[0, 0, 1], 2], "job number 0 comes 2 times"),
        ("best_move", [[0, 1], 2], "no position 2"),
        ("best_move", [[], 0], "no position 0"),
    ],
)
def test_a_sequence_that_is_not_valid_is_named_and_leaves_no_trace(caller, method, arguments, cause):
    def search(run):
        with pytest.raises(ValueError, match=cause):
            getattr(caller(run.evaluator), method)(*arguments)
        return run.best, run.evaluations, run.evaluator.value([3, 2, 1, 0])

    instance = strangers.machine(4)
    assert strangers.probe(instance, search) == (None, 0, strangers.cost(instance.data, [3, 2, 1, 0]))


@pytest.mark.parametrize("sequence", [[0.5, 1], ["0", "1"], [[0, 1]], [True, False], [math.nan], None])
def test_what_is_no_array_of_job_numbers_is_refused(sequence):
    with pytest.raises(ValueError, match="expected a flat array of whole numbers"):
        iq.evaluator(strangers.machine(4)).value(sequence)


@pytest.mark.parametrize("kind", [np.int64, np.int32, np.uint8])
def test_any_layout_of_whole_numbers_is_read(kind):
    instance, backward = strangers.machine(5), np.arange(5, dtype=kind)[::-1]
    evaluator = iq.evaluator(instance)
    expected = strangers.cost(instance.data, [4, 3, 2, 1, 0])
    assert evaluator.value(backward) == COMPILED["value"](evaluator, backward) == expected


def test_values_on_two_threads():
    instance = iq.generate("flowshop", jobs=50)
    rows = np.random.default_rng(0).permuted(np.tile(np.arange(50), (4000, 1)), axis=1)

    def search(run):
        return run.evaluator.values(rows), run.evaluations, run.objective

    found, evaluations, best = strangers.probe(instance, search, workers=2)
    assert found[::400].tolist() == [oracles.objective(instance, row.tolist()) for row in rows[::400]]
    assert (evaluations, best) == (len(rows), found.min())


@callers
def test_the_run_keeps_the_best_whole_sequence_and_no_partial_one(caller):
    def search(run):
        evaluator = caller(run.evaluator)
        evaluator.value([0, 1, 2])
        evaluator.best_insertion([0, 1], 2)
        assert (run.best, run.evaluations) == (None, 1 + 3)
        position, objective = evaluator.best_insertion([0, 1, 2], 3)
        return (run.best.tolist(), run.objective) == (inserted([0, 1, 2], position, 3), objective)

    assert strangers.probe(strangers.machine(4), search)


@numba.njit(nogil=True)
def for_ever(evaluator, sequence):
    while True:
        evaluator.best_insertion(sequence[1:], sequence[0])


def in_threads(run, jobs):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: for_ever(run.evaluator, jobs), range(2)))


DOORS = {
    "value": lambda run, jobs: run.evaluator.value(jobs),
    "partial": lambda run, jobs: run.evaluator.value(jobs[:3]),
    "values": lambda run, jobs: run.evaluator.values([jobs] * 77),
    "insertion": lambda run, jobs: run.evaluator.best_insertion(jobs[1:], 0),
    "compiled": lambda run, jobs: for_ever(run.evaluator, jobs),
    "threads": in_threads,
    "start": lambda run, jobs: run.start("neh"),
    "nested start": lambda run, jobs: run.start("vns", share=1),
    "mixed": lambda run, jobs: [run.evaluator.value(jobs), run.evaluate(jobs), run.evaluator.value(jobs)],
}


@pytest.mark.parametrize("budget", [1, 40, 1234])
@pytest.mark.parametrize("door", DOORS)
def test_no_door_gives_more_than_the_budget(door, budget):
    """The decoder counts for itself. It also decodes each new best once more, and the result."""
    decoded = []

    def decode(data, sequence):
        decoded.append(1)
        return 1.0

    def greedy(run):
        run.offer(range(run.size))
        decoded.clear()
        try:
            while True:
                DOORS[door](run, np.arange(run.size))
        finally:
            counts.append(len(decoded))

    counts = []
    result = iq.solve(strangers.machine(12, decode=decode), iq.Algorithm("greedy", greedy), evaluations=budget)
    assert (result.status, result.message) == ("feasible", "")
    assert budget - 12 <= result.evaluations <= budget
    assert "start" in door or counts[0] == result.evaluations


def test_a_compiled_loop_ends_at_the_time_limit():
    endless = iq.Algorithm("endless", lambda run: for_ever(run.evaluator, np.arange(run.size)))
    assert iq.solve(strangers.machine(30), endless, time_limit=0.05).status == "feasible"


def test_the_threads_of_a_prange_are_refused():
    @numba.njit(parallel=True)
    def shared(evaluator, rows):
        total = 0.0
        for row in numba.prange(len(rows)):
            total += evaluator.value(rows[row])
        return total

    def search(run):
        while not run.done:
            shared(run.evaluator, np.tile(np.arange(5), (1000, 1)))

    result = iq.solve(strangers.machine(5), iq.Algorithm("mine", search), evaluations=10**7)
    assert result.status == "error"
    assert "cannot be shared by the threads of a `prange`" in result.message


@callers
def test_an_error_in_the_decoder_is_reported(caller):
    def decode(data, sequence):
        if sequence[0] == 3:
            raise ZeroDivisionError("no third job first")
        return 1.0

    search = iq.Algorithm("mine", lambda run: caller(run.evaluator).value([3, 2, 1, 0]))
    result = iq.solve(strangers.machine(4, decode=decode), search)
    assert result.status == "error"
    assert "no third job first" in result.message


def test_with_variation_an_objective_is_the_mean():
    """Each job is late, so the cost is linear in the times, whose means over the scenarios are their nominal values."""
    late = strangers.machine(6, latest_due=0, scenario=strangers.varied_times)
    assert iq.evaluator(late, variation=0.3).value(range(6)) == pytest.approx(strangers.cost(late.data, range(6)), 1e-3)

    ends = np.cumsum(late.data.setup[[-1, *range(5)], range(6)] + late.data.time)
    punctual = replace(late, data=late.data._replace(due=ends))
    evaluator = iq.evaluator(punctual, variation=0.3)
    assert iq.evaluator(punctual).value(range(6)) == 0 < evaluator.value(range(6))
    assert evaluator.best_insertion(range(5), 5)[1] == min(evaluator.value(inserted(range(5), k, 5)) for k in range(6))
