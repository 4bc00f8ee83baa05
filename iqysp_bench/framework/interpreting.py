"""Calling a problem's offers in plain Python, with items where they take jobs and choices."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .arrays import Floats, Ints, IntTable, Order
from .errors import PluginError, at, place_of
from .instance import Instance, altered
from .problem import Problem, Start
from .schedule import Schedule
from .sequences.choices import allowed_table, choice_of, choices_of, items_of, job_of, jobs_of
from .sequences.decimals import in_decimals
from .sequences.feasibility import SLIGHT, Unbroken, is_rounding_error, is_slight, scored, step_violation


def allowed_choices(problem: Problem, instance: Instance) -> IntTable:
    """Return a table by job and choice, with 1 where it is allowed. It has no columns if the problem has no choices."""
    if not problem.choices:
        return np.empty((instance.size, 0), np.int64)
    with at(place_of(problem.choices)):
        return allowed_table(problem.choices(instance.data), instance.size)


def derived(problem: Problem, instance: Instance) -> Instance:
    return altered(instance, data=problem.derive(instance.data)) if problem.derive else instance


def is_greedy(problem: Problem, instance: Instance) -> bool:
    return bool(problem.greedy(instance.data) if callable(problem.greedy) else problem.greedy)


def items_from(problem: Problem, start: Any) -> Ints:
    """Return the items of a sequence that `starts`, `baselines` or `sequence_of` gave."""
    if problem.choices and not (len(start) == 2 and np.ndim(start[0]) == 1):
        raise PluginError(f"the jobs of {problem.name} have choices, so its offers must give (sequence, choices)")
    return items_of(*start) if problem.choices else items_of(start, None)


def judged_starts(
    starts: Iterable[Start], problem: Problem, judge: Callable[[Ints], float]
) -> Iterator[tuple[float, Ints]]:
    """Yield the score and the items of each start, and send the score back to a generator."""
    offered, score = iter(starts), None
    while True:
        try:
            start = offered.send(score) if isinstance(offered, Generator) else next(offered)
        except StopIteration:
            return
        items = items_from(problem, start).copy()
        yield (score := judge(items)), items


def start_state(problem: Problem, data: Any) -> Floats:
    assert problem.start
    return np.array(problem.start(data), dtype=np.float64).ravel()


def advance(problem: Problem, data: Any, state: Floats, previous: int, item: int) -> float:
    """Take one step from the job `previous`, with nothing compiled, and return its violation."""
    assert problem.step
    jobs = (previous, job_of(item), choice_of(item)) if problem.choices else (previous, item)
    before = state.copy()
    amount = violation_of(problem, problem.step(data, state, *jobs), state)
    if not 0 < amount <= SLIGHT:
        return amount
    with suppress(Exception):  # Not all code can work with decimals.
        exact = violation_of(problem, problem.step(in_decimals(data), in_decimals(before), *jobs))
        if not 0 < exact <= SLIGHT:
            state[:] = before
            return exact
    return 0.0 if is_rounding_error(amount, state) else amount


def violation_of(problem: Problem, returned: Any, state: Floats | None = None) -> float:
    """Return the violation that a step reports by what it returns."""
    if returned is None or (np.ndim(returned) and state is not None and np.may_share_memory(returned, state)):
        return 0.0
    try:
        return step_violation(float(returned) if np.ndim(returned) == 0 else 1.0)
    except (TypeError, ValueError) as error:
        raise PluginError(f"{place_of(problem.step)}: {error}") from None


def final_state(problem: Problem, data: Any, items: Order) -> tuple[Floats, int, float]:
    """Return the state after every step, the job that was stepped last, and the sum of the steps' violations."""
    state, previous, broken = start_state(problem, data), -1, 0.0
    for item in map(int, items[::-1] if problem.backward else items):
        broken += advance(problem, data, state, previous, item)
        previous = job_of(item)
    return state, previous, broken


def interpret(problem: Problem, data: Any, items: Order) -> float:
    """Return the score of a sequence, with nothing compiled."""
    if problem.decode:
        return score_from(problem.decode, data, jobs_of(items), *([choices_of(items)] if problem.choices else []))
    assert problem.value
    state, last, broken = final_state(problem, data, items)
    return scored(score_from(problem.value, data, state, last), broken)


def schedule_of(problem: Problem, instance: Instance, items: Order, **options: object) -> Schedule | None:
    if not problem.schedule:
        return None
    choices = [choices_of(items).tolist()] if problem.choices else []
    return problem.schedule(instance, jobs_of(items).tolist(), *choices, **options)


def score_from(function: Callable[..., Any], *arguments: object) -> float:
    """Call a `value` or a `decode`. If it reports a slight violation, its answer in decimals counts."""
    score = _number(function, function(*arguments))
    if is_slight(score):
        with suppress(Exception):  # Not all code can work with decimals.
            return _number(function, function(*in_decimals(arguments)))
    return score


def _number(function: Callable[..., Any], returned: Any) -> float:
    if isinstance(returned, Unbroken):
        raise PluginError(
            f"{place_of(function)}: it returns `infeasible(by)` alone where `by` is not above 0, and so no objective. "
            "Return `objective + infeasible(by)`"
        )
    try:
        return float(returned)
    except (TypeError, ValueError):
        cause = f"it must return one number, not {type(returned).__name__}"
    if isinstance(returned, tuple | list | dict | np.ndarray) and len(returned) > 1:
        cause = (
            f"it returns {len(returned)} values, but a problem has one objective. "
            "Give the others as `measures`, and ask for their front with --objective"
        )
    raise PluginError(f"{place_of(function)}: {cause}")
