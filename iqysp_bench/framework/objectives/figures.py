"""A sequence's figures, which are its objective and its measures, in plain Python."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Order
from ..errors import InputError, blaming, unknown
from ..interpreting import advance, interpret, score_from, start_state
from ..measures import Tally, own_origin
from ..problem import Problem
from ..sequences.choices import choice_of, choices_of, job_of, jobs_of
from ..sequences.feasibility import is_feasible, is_infeasible, scored, shown_score
from ..variants.schedules import leads_with_base

MOST_OBJECTIVES = 3


def figure_names(problem: Problem) -> list[str]:
    """Return the name of the problem's own objective, and then those of its measures."""
    return list(dict.fromkeys([problem.objective, *problem.measures]))


def checked_objectives(problem: Problem, asked: str | Iterable[str]) -> tuple[str, ...]:
    """Return the names that a user has asked to minimise, or none if that is just the problem's own objective."""
    names = (asked,) if isinstance(asked, str) else tuple(asked)
    for place, name in enumerate(names):
        if name not in figure_names(problem):
            raise InputError(f"{problem.name}: {unknown('objective', name, figure_names(problem))}")
        if name in names[:place]:
            raise InputError(f"the objective {name!r} is given twice")
    if len(names) > MOST_OBJECTIVES:
        raise InputError(f"{len(names)} objectives are past the limit of {MOST_OBJECTIVES}")
    return () if names == (problem.objective,) else names


def origin_of(problem: Problem, name: str) -> Any:
    """Return the `Origin` of a figure. In plain Python it can stand in for the problem that it names."""
    own: Any = problem.value or problem.decode
    return own_origin(problem, own) if name == problem.objective else problem.origins[name]


def empty_tally(tally: Tally, data: Any) -> Floats:
    return np.array(tally.start(data), dtype=np.float64).ravel()


def added_entries(problem: Problem, origin: Any, data: Any) -> int:
    """Count the entries that a variant has added to the end of its base's state, and hides from the base's measures."""
    return 0 if problem.start is origin.start else len(start_state(problem, data)) - len(start_state(origin, data))


def figures_of(problem: Problem, data: Any, items: Order, names: Sequence[str]) -> dict[str, float]:
    """Return these figures of a sequence, in one pass. If a step reports a violation, each is that score."""
    origins = {name: origin_of(problem, name) for name in names}
    if not problem.step:
        plan = jobs_of(items), choices_of(items)
        return {
            name: score_from(origin.measure, data, *(part.copy() for part in plan[: 1 + bool(origin.choices)]))
            for name, origin in origins.items()
        }
    state, previous, broken = start_state(problem, data), -1, 0.0
    seen = {name: state[: len(state) - added_entries(problem, origin, data)] for name, origin in origins.items()}
    tallies = {name: empty_tally(o.measure, data) for name, o in origins.items() if isinstance(o.measure, Tally)}
    for item in map(int, items[::-1] if problem.backward else items):
        broken += advance(problem, data, state, previous, item)
        for name, tally in tallies.items():
            choice = [choice_of(item)] if origins[name].choices else []
            origins[name].measure.step(data, seen[name], tally, previous, job_of(item), *choice)
        previous = job_of(item)

    def figure(name: str, measure: Any) -> float:
        if name in tallies:
            return score_from(measure.value, data, seen[name], tallies[name], previous)
        return score_from(measure, data, seen[name], previous)

    return {name: scored(figure(name, origin.measure), broken) for name, origin in origins.items()}


def checked_figures(problem: Problem, data: Any, items: Order, names: Sequence[str]) -> dict[str, float]:
    """Return `figures_of`, but refuse an inherited measure that may not hold."""
    for name in (name for name in names if not _holds(problem, name, data, items)):
        base = origin_of(problem, name).name
        raise InputError(
            f"{name} is a measure of {base}, and may not hold for {problem.name}, whose step does not call that of "
            f"{base} on the first entries of its state. Give the variant its own, in `measures`"
        )
    return figures_of(problem, data, items, names)


def measures_of(problem: Problem, data: Any, items: Order, objective: float) -> tuple[dict[str, float], list[str]]:
    """Return all the figures of a feasible sequence whose own objective is known, and notes on any that are left out.

    A problem without measures has none. A plan is worth more than its measures, so their errors are only noted.
    """
    names, figures, notes = figure_names(problem)[1:], {}, []
    try:
        with blaming("it failed"):
            held = held_measures(problem, data, items)
            figures = figures_of(problem, data, items, held) if held else {}
    except InputError as error:
        return {problem.objective: objective}, [f"the measures are left out: {error}"]
    if others := [name for name in names if name not in figures]:
        notes.append(f"left out, since this variant's step may have changed their meaning: {', '.join(others)}")
    for name in [name for name, figure in figures.items() if not is_feasible(abs(figure))]:
        notes.append(f"the measure {name} is left out: it is {shown_score(figures.pop(name))}")
    return ({problem.objective: objective, **figures} if names else {}), notes


def score_of(problem: Problem, data: Any, items: Order, objectives: Sequence[str]) -> float:
    """Return a sequence's score by the first of the objectives, or by the problem's own if there are none."""
    own = interpret(problem, data, items)
    if not objectives or objectives[0] == problem.objective or is_infeasible(own):
        return own
    return figures_of(problem, data, items, objectives[:1])[objectives[0]]


def held_measures(problem: Problem, data: Any, items: Order) -> list[str]:
    """Return the names of the problem's measures, without inherited ones that may not hold for this sequence."""
    return [name for name in figure_names(problem)[1:] if _holds(problem, name, data, items)]


def _holds(problem: Problem, name: str, data: Any, items: Order) -> bool:
    """Tell whether a figure that a variant has inherited means for this sequence what it meant in the base.

    A function of an unchanged state carries over as `value` does. So does a tally that reads nothing else.
    Otherwise the variant's state must begin with the base's, as the base's step has left it.
    """
    origin = origin_of(problem, name)
    is_laid_out_alike = problem.start is origin.start
    if is_laid_out_alike and (problem.step is origin.step or not _reads_data(origin, data)):
        return True
    return leads_with_base(origin, problem, data, np.asarray(items))


def _reads_data(origin: Any, data: Any) -> bool:
    """Tell whether a tally fails without the data, whose times a variant's own step may have replaced."""
    if not isinstance(measure := origin.measure, Tally):
        return False
    state, entries = start_state(origin, data), empty_tally(measure, data)
    try:
        for previous, job in (-1, 0), (0, 0):
            measure.step(None, state, entries, previous, job, *[0] * bool(origin.choices))
        measure.value(None, state, entries, 0)
    except Exception:
        return True
    return False
