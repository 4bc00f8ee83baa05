"""The problem contract: a decoder, and optional offers that unlock more algorithms and outputs."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, FloatTable, Ints, IntTable, Order
from .errors import PluginError, at, place_of
from .instance import Instance, altered
from .parameters import check_arguments, declarations
from .schedule import Row, Schedule
from .sequences.choices import CHOICE_SHIFT, JOB_MASK, allowed_table, choices_of, items_of, jobs_of
from .sequences.decimals import in_decimals
from .sequences.feasibility import SLIGHT, Unbroken, is_rounding_error, is_slight, scored, step_violation

Start: TypeAlias = Order | tuple[Order, Order]
"""A sequence or, where jobs have choices, a sequence and its choices."""
Search: TypeAlias = Generator[Start, float, None]
"""Each `yield` gives back the score of its sequence."""
Spend: TypeAlias = Callable[[int], float]
"""Pays for so many of the decoder's steps, and returns the share of the search's effort that is spent."""
Vary: TypeAlias = Callable[[ArrayLike], Floats]
"""Multiplies each time by a random factor of its own."""

_ARGUMENTS = {
    "decode": "data, sequence",
    "start": "data",
    "step": "data, state, previous, job",
    "value": "data, state, last",
    "step_back": "data, tail, previous, job",
    "partial_bound": "data, state, last, remaining",
    "guide": "data, state, last, remaining",
    "dominates": "data, a, b",
    "choices": "data",
    "starts": "instance, rng, spend",
    "baselines": "instance",
    "sequence_of": "instance, jobs, rows",
    "tidy_plan": "instance, rows",
    "scenario": "data, vary",
    "generate": "jobs, rng",
}
_ARGUMENTS_WITH_CHOICES = _ARGUMENTS | {
    "decode": "data, sequence, choices",
    "step": "data, state, previous, job, choice",
    "step_back": "data, tail, previous, job, choice",
    "schedule": "instance, sequence, choices",
}


class Estimate(NamedTuple):
    """A lower bound, linear in the state, on every way to finish a sequence with `horizon` or more jobs left:

        weights @ state + prices[jobs left].sum() + exits[last job] + closings[jobs left].min()

    Tree search prunes with each estimate, and ranks by mixes of them.
    """

    weights: Floats
    prices: Floats
    exits: Floats
    closings: Floats
    horizon: int = 1


class Bound(NamedTuple):
    """No sequence is better than `value`. `resource` says what limits the schedule if this bound is tight."""

    name: str
    value: float
    resource: str = ""
    estimate: Estimate | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """A permutation problem to minimise. Give `start`, `step` and `value`, or `decode`, or both.

    All else is optional, and grouped by what it unlocks. A function of `data` takes the instance's own data;
    numba compiles those that take a state.
    """

    name: str
    _: KW_ONLY

    # The decoder: one job at a time, or the whole sequence at once.
    start: Callable[[Any], ArrayLike] | None = None
    """`start(data)`: the state before the first job, a flat list of numbers."""
    step: Callable[..., float | None] | None = None
    """`step(data, state, previous, job)`: advance `state` in place. `previous` is -1 for the first job.
    It may return `infeasible(by)`."""
    value: Callable[[Any, Floats, int], float] | None = None
    """`value(data, state, last)`: the objective if the sequence ends here."""
    decode: Callable[..., float] | None = None
    """`decode(data, sequence)`: the objective of a whole sequence."""

    # More kinds of problem.
    choices: Callable[[Any], ArrayLike] | None = None
    """`choices(data)`: how many modes a job has, for all or for each; or a table of those that each may take.
    The steps then get the job's choice too, and `decode` and `schedule` the sequence's choices."""
    backward: bool = False
    """The step runs from the sequence's end to its start."""
    greedy: bool = False
    """The decoder decides some things by a rule, and so misses schedules: a search proves nothing."""
    scenario: Callable[[Any, Vary], Any] | None = None
    """`scenario(data, vary)`: the data on a day when times vary. `vary(times)` gives each its own random factor."""

    # Faster searches.
    compiled: bool = False
    """numba compiles `decode`."""
    clocks: bool = False
    """The state holds only clocks: delaying some never helps, and delaying all by x adds x to the objective."""
    step_back: Callable[..., None] | None = None
    """`step_back(data, tail, previous, job)`: where the objective is `max(state + tail)` and the last
    `tail` is all zeros, turn the tail after `job` into the tail before it (Taillard's acceleration)."""
    guide: Callable[[Any, Floats, int, Ints], float] | None = None
    """`guide(data, state, last, remaining)`: ranks partial sequences of one length for the beam, lowest first."""
    starts: Callable[[Instance, np.random.Generator, Spend], Iterable[Start]] | None = None
    """`starts(instance, rng, spend)`: good sequences from the problem's own rules or search, the quickest first.
    A search calls `spend(steps)` every few milliseconds, and ends when that returns 1 or more."""

    # Gaps and proofs.
    bounds: Callable[[Instance], Iterable[Bound]] | None = None
    """Lower bounds, cheapest first. A run short of time stops asking; a name may come again, improved."""
    partial_bound: Callable[[Any, Floats, int, Ints], float] | None = None
    """`partial_bound(data, state, last, remaining)`: a lower bound on every feasible way to place `remaining`."""
    dominates: Callable[[Any, Floats, Floats], bool] | None = None
    """`dominates(data, a, b)`: with the same jobs placed and the same last job, `a` never ends worse than `b`."""
    integral: Callable[[Any], bool] | None = None
    """`integral(data)`: every objective is a whole number, so bounds round up."""
    derive: Callable[[Any], Any] | None = None
    """`derive(data)`: the data with the fields that follow from others worked out anew, before each run."""

    # More algorithms.
    stages: Callable[[Instance], tuple[Floats, Floats]] | None = None
    """Each job's time on a first and a second stage, for Johnson's rule."""
    setups: Callable[[Instance], FloatTable] | None = None
    """`setups[i, j]` from job i to job j. One more row, the last, holds the setups of a first job."""
    formulation: Callable[[Instance, Sequence[int]], tuple[Any, Callable[[], Order]]] | None = None
    """`formulation(instance, start)`: a linear Pyomo model with its variables set to the sequence `start`,
    and a function that reads the sequence from their values."""

    # Tables, charts, and the check of anyone's plan.
    summary: str = ""
    objective: str = "objective"
    """What tables call the objective."""
    schedule: Callable[..., Schedule | None] | None = None
    """`schedule(instance, sequence)`: the timed schedule, in forward time."""
    audit: Callable[[Instance, Sequence[int], Sequence[Row]], tuple[float, list[str]]] | None = None
    """`audit(instance, sequence, rows)`: the objective of anyone's schedule, and each constraint it breaks."""
    sequence_of: Callable[[Instance, Sequence[int], Sequence[Row]], Start] | None = None
    """`sequence_of(instance, jobs, rows)`: the sequence behind anyone's schedule, whose rows may come in any order
    and need no `choice`."""
    tidy_plan: Callable[[Instance, Sequence[Row]], tuple[Sequence[Row], Sequence[str]]] | None = None
    """`tidy_plan(instance, rows)`: the rows of a person's plan in the terms of `schedule`, and notes on what that
    assumed. It may rename columns, number resources, and add jobs that people leave out."""
    baselines: Callable[[Instance], Mapping[str, Start]] | None = None
    """`baselines(instance)`: the sequences of common practice by name, which `solve` reports beside its own."""

    # Instances.
    generate: Callable[..., Any] | None = None
    """`generate(jobs, rng, ...)`: random data, or an `Instance`. Keyword arguments are declared parameters."""
    read: Callable[..., Instance | Iterable[Instance]] | None = None
    """`read(path, ...)`: the instance or instances in a file. Keyword arguments are declared parameters."""
    write: Callable[[Instance], Mapping[str, object]] | None = None
    """The problem's own keys of a JSON instance file. Without `read` and `write`, the data is stored as it is."""
    suites: Mapping[str, Callable[[], Iterable[Instance]]] = field(default_factory=dict)
    """Named sets of instances. The first is the default."""
    prepare: Callable[[], object] | None = None
    """Slow imports and the like, called before the clock starts."""
    base: "Problem | None" = field(default=None, repr=False)
    """The problem that `variant` built this one on."""

    def __post_init__(self) -> None:
        for offer, arguments in (_ARGUMENTS_WITH_CHOICES if self.choices else _ARGUMENTS).items():
            if function := getattr(self, offer):
                check_arguments(function, offer, arguments)
        for function in filter(None, (self.generate, self.read)):
            declarations(function)  # A bad one should fail here, where the line is known.
        missing = [part for part in ("start", "step", "value") if getattr(self, part) is None]
        if missing and (len(missing) < 3 or self.decode is None):
            raise PluginError(f"problem {self.name!r} needs decode, or start, step and value; {missing[0]} is missing")
        for offer in ("backward", "clocks", "step_back", "partial_bound", "guide", "dominates"):
            if missing and getattr(self, offer):
                raise PluginError(f"problem {self.name!r} offers {offer}, which needs a step")


def allowed_choices(problem: Problem, instance: Instance) -> IntTable:
    """By job and choice; no columns if the problem has no choices."""
    if not problem.choices:
        return np.empty((instance.size, 0), np.int64)
    with at(place_of(problem.choices)):
        return allowed_table(problem.choices(instance.data), instance.size)


def derived(problem: Problem, instance: Instance) -> Instance:
    return altered(instance, data=problem.derive(instance.data)) if problem.derive else instance


def items_from(problem: Problem, start: Any) -> Ints:
    """Of what `starts`, `baselines` or `sequence_of` gives."""
    if problem.choices and not (len(start) == 2 and np.ndim(start[0]) == 1):
        raise PluginError(f"the jobs of {problem.name} have choices, so its offers must give (sequence, choices)")
    return items_of(*start) if problem.choices else items_of(start, None)


def judged_starts(
    starts: Iterable[Start], problem: Problem, judge: Callable[[Ints], float]
) -> Iterator[tuple[float, Ints]]:
    """The score and the items of each. A generator hears that score."""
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
    jobs = (previous, item & JOB_MASK, item >> CHOICE_SHIFT) if problem.choices else (previous, item)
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
    if returned is None or returned is state:
        return 0.0
    try:
        return step_violation(float(returned) if np.ndim(returned) == 0 else 1.0)
    except (TypeError, ValueError) as error:
        raise PluginError(f"{place_of(problem.step)}: {error}") from None


def final_state(problem: Problem, data: Any, items: Order) -> tuple[Floats, int, float]:
    """The state after every step, the job that was stepped last, and the sum of the steps' violations."""
    state, previous, broken = start_state(problem, data), -1, 0.0
    for item in map(int, items[::-1] if problem.backward else items):
        broken += advance(problem, data, state, previous, item)
        previous = item & JOB_MASK
    return state, previous, broken


def interpret(problem: Problem, data: Any, items: Order) -> float:
    """The score of a sequence, with nothing compiled."""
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
            "Return a weighted sum, or make the others constraints with `infeasible`"
        )
    raise PluginError(f"{place_of(function)}: {cause}")
