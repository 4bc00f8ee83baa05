"""A problem *aimed* at a measure: a variant whose objective is that measure, and whose state ends with the tallies.

As a variant with another decoder, it has lost all bounds and other claims. It keeps the problem's hard constraints.
"""

from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

from ..arrays import Floats, Ints
from ..errors import place_of
from ..fingerprints.origins import is_own
from ..fingerprints.reach import cell_values
from ..instance import Instance
from ..interpreting import allowed_choices, start_state
from ..measures import Tally
from ..problem import Problem
from ..sequences.choices import with_first_choices
from ..sequences.feasibility import PROHIBITIVE, is_infeasible
from ..variants.variant import variant
from .figures import added_entries, checked_figures, empty_tally, origin_of


def aimed(problem: Problem, instance: Instance, objectives: Sequence[str]) -> list[Problem]:
    """Return a problem for each objective. They share their start and step, so one pass gives all the figures.

    Each has this problem as its `base`.
    """
    if not objectives:
        return [problem]
    items = with_first_choices(range(instance.size), allowed_choices(problem, instance))
    checked_figures(problem, instance.data, items, objectives)
    decoders = _stepped(problem, instance.data, objectives) if problem.step else _whole(problem, objectives)
    return [variant(problem, problem.name, objective=name, **decoders[name]) for name in objectives]


def _stepped(problem: Problem, data: Any, objectives: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Places are counted from the end of the state, since its beginning has another length in each instance."""
    origins = {name: origin_of(problem, name) for name in objectives}
    tallies = {name: origin.measure for name, origin in origins.items() if isinstance(origin.measure, Tally)}
    sizes = {name: len(empty_tally(tally, data)) for name, tally in tallies.items()}
    total = left = sum(sizes.values())
    step, tallied, values = problem.step, 0, {}
    for name, origin in origins.items():
        measure, added = origin.measure, added_entries(problem, origin, data)
        if name in tallies:
            tallied, left = tallied + sizes[name], left - sizes[name]
            parts = step, measure.step, tallied + added, sizes[name]
            step = _tallying_choices(*parts, bool(origin.choices)) if problem.choices else _tallying(*parts)
            values[name] = _of_tally(measure.value, total + added, sizes[name], left)
        else:
            values[name] = _of_state(measure, total + added)
    if objectives[0] != problem.objective:
        constrained = _constrained_without_branch if is_own(problem.step) and is_own(problem.value) else _constrained
        values[objectives[0]] = constrained(values[objectives[0]], _of_state(problem.value, total))

    def start(data: Any) -> list[float]:
        return [*start_state(problem, data), *(entry for t in tallies.values() for entry in empty_tally(t, data))]

    return {name: {"start": start, "step": step, "value": value} for name, value in values.items()}


def _whole(problem: Problem, objectives: Sequence[str]) -> dict[str, dict[str, Any]]:
    origins = {name: origin_of(problem, name) for name in objectives}
    decodes = {name: _of_sequence(origin.measure, bool(origin.choices)) for name, origin in origins.items()}
    if objectives[0] != problem.objective:
        decodes[objectives[0]] = _constrained(decodes[objectives[0]], problem.decode)
    return {name: {"decode": decode} for name, decode in decodes.items()}


def _tallying(step: Any, add: Any, hidden: int, size: int) -> Any:
    """Return a step whose state has one more tally, of this `size`. `add` does not see the last `hidden` entries."""

    def both(data: Any, state: Floats, previous: int, job: int) -> Any:
        violation = step(data, state[:-size], previous, job)
        add(data, state[:-hidden], state[-size:], previous, job)
        return violation

    return _on_behalf(both)


def _tallying_choices(step: Any, add: Any, hidden: int, size: int, takes_choice: bool) -> Any:
    """Return a step with one more tally, where jobs have choices. One from a base without them gets no choice."""
    count = int(takes_choice)

    def both(data: Any, state: Floats, previous: int, job: int, choice: int) -> Any:
        violation = step(data, state[:-size], previous, job, choice)
        add(data, state[:-hidden], state[-size:], previous, job, *(choice,)[:count])
        return violation

    return _on_behalf(both)


def _of_tally(read: Any, hidden: int, size: int, after: int) -> Any:
    def value(data: Any, state: Floats, last: int) -> Any:
        end = len(state) - after
        return read(data, state[:-hidden], state[end - size : end], last)

    return _on_behalf(value)


def _of_state(read: Any, hidden: int) -> Any:
    def value(data: Any, state: Floats, last: int) -> Any:
        return read(data, state[: len(state) - hidden], last)

    return _on_behalf(value)


def _of_sequence(read: Any, takes_choices: bool) -> Any:
    count = int(takes_choices)

    def decode(data: Any, sequence: Ints, *choices: Ints) -> Any:
        return read(data, sequence, *choices[:count])

    return _on_behalf(decode)


def _constrained(measure: Any, own: Any) -> Any:
    """The problem's `own` objective may report a hard constraint, which holds whatever is minimised."""

    def figure(data: Any, first: Any, *others: Any) -> Any:
        score = own(data, first, *others)
        return score if is_infeasible(score) else measure(data, first, *others)

    return _on_behalf(figure)


def _constrained_without_branch(measure: Any, own: Any) -> Any:
    """A built-in decoder leaves a whole state even where it is infeasible, and so can step eight scenarios at once."""

    def figure(data: Any, state: Floats, last: int) -> Any:
        return max(measure(data, state, last), own(data, state, last) - PROHIBITIVE)

    return _on_behalf(figure)


def _on_behalf(wrapper: Callable[..., Any]) -> Any:
    """Make a wrapper of outside code count as outside code, so that its indexes and exceptions are checked."""
    wrapped = [cell for cell in cell_values(wrapper) if callable(cell) and not is_own(cell)]  # type: ignore[arg-type]
    if not wrapped:
        return wrapper
    copy = FunctionType(wrapper.__code__, wrapper.__globals__ | {"__name__": "<plugin>"}, closure=wrapper.__closure__)
    vars(copy)["written_at"] = place_of(wrapped[0])
    return copy
