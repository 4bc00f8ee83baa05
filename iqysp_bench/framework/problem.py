"""The problem contract: a decoder, and optional offers that unlock more algorithms and outputs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, FloatTable, Ints, Order
from .errors import PluginError, place_of
from .instance import Instance
from .parameters import check_arguments, declarations
from .schedule import Row, Schedule

_ARGUMENTS = {
    "decode": "data, sequence",
    "start": "data",
    "step": "data, state, previous, job",
    "value": "data, state, last",
    "step_back": "data, tail, previous, job",
    "partial_bound": "data, state, last, remaining",
    "dominates": "data, a, b",
    "generate": "jobs, rng",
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
    """A permutation problem to minimise. Give `decode`, or `start`, `step` and `value`, or both.

    The decoder's functions take the instance's data; all others take the `Instance`.
    `step`, `value`, `step_back`, `partial_bound` and `dominates` are compiled by numba.
    """

    name: str
    _: KW_ONLY
    summary: str = ""
    objective: str = "objective"
    """What tables call the objective."""

    decode: Callable[[Any, Ints], float] | None = None
    """`decode(data, sequence)`: the objective of a whole sequence, in plain Python."""
    start: Callable[[Any], ArrayLike] | None = None
    """`start(data)`: the state before the first job, a flat list of numbers."""
    step: Callable[[Any, Floats, int, int], None] | None = None
    """`step(data, state, previous, job)`: advance `state` in place. `previous` is -1 for the first job."""
    value: Callable[[Any, Floats, int], float] | None = None
    """`value(data, state, last)`: the objective if the sequence ends here."""
    backward: bool = False
    """The step runs from the sequence's end to its start."""
    clocks: bool = False
    """The state holds only clocks: delaying some never helps, and delaying all by x adds x to the objective."""
    step_back: Callable[[Any, Floats, int, int], None] | None = None
    """`step_back(data, tail, previous, job)`: where the objective is `max(state + tail)` and the last
    `tail` is all zeros, turn the tail after `job` into the tail before it (Taillard's acceleration)."""
    partial_bound: Callable[[Any, Floats, int, Ints], float] | None = None
    """`partial_bound(data, state, last, remaining)`: a lower bound on every way to place `remaining`."""
    dominates: Callable[[Any, Floats, Floats], bool] | None = None
    """`dominates(data, a, b)`: with the same jobs placed and the same last job, `a` never ends worse than `b`."""
    integral: Callable[[Any], bool] | None = None
    """`integral(data)`: every objective is a whole number, so bounds round up."""
    derive: Callable[[Any], Any] | None = None
    """`derive(data)`: the data with the fields that follow from others worked out anew, before each run."""

    bounds: Callable[[Instance], Iterable[Bound]] | None = None
    """Lower bounds, cheapest first. A run short of time stops asking; a name may come again, improved."""
    stages: Callable[[Instance], tuple[Floats, Floats]] | None = None
    """Each job's time on a first and a second stage, for Johnson's rule."""
    setups: Callable[[Instance], FloatTable] | None = None
    """`setups[i, j]` from job i to job j. One more row, the last, holds the setups of a first job."""
    formulation: Callable[[Instance, Sequence[int]], tuple[Any, Callable[[], Order]]] | None = None
    """`formulation(instance, start)`: a linear Pyomo model with its variables set to the sequence `start`,
    and a function that reads the sequence from their values."""
    schedule: Callable[[Instance, Sequence[int]], Schedule] | None = None
    """`schedule(instance, sequence)`: the timed schedule, in forward time."""
    audit: Callable[[Instance, Sequence[int], Sequence[Row]], tuple[float, list[str]]] | None = None
    """`audit(instance, sequence, rows)`: the objective of anyone's schedule, and each constraint it breaks."""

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

    def __post_init__(self) -> None:
        for offer, arguments in _ARGUMENTS.items():
            if function := getattr(self, offer):
                check_arguments(function, offer, arguments)
        for function in filter(None, (self.generate, self.read)):
            declarations(function)  # A bad one should fail here, where the line is known.
        missing = [part for part in ("start", "step", "value") if getattr(self, part) is None]
        if missing and (len(missing) < 3 or self.decode is None):
            raise PluginError(f"problem {self.name!r} needs decode, or start, step and value; {missing[0]} is missing")
        for offer in ("backward", "clocks", "step_back", "partial_bound", "dominates"):
            if missing and getattr(self, offer):
                raise PluginError(f"problem {self.name!r} offers {offer}, which needs a step")


def start_state(problem: Problem, data: Any) -> Floats:
    assert problem.start
    return np.array(problem.start(data), dtype=np.float64).ravel()


def final_state(problem: Problem, data: Any, sequence: Order) -> tuple[Floats, int]:
    """The state after every step, with nothing compiled, and the job that was stepped last."""
    assert problem.step
    step: Callable[..., object] = problem.step
    state, previous = start_state(problem, data), -1
    for job in map(int, sequence[::-1] if problem.backward else sequence):
        if (returned := step(data, state, previous, job)) is not None and returned is not state:
            raise PluginError(f"{place_of(step)}: a step must change `state` in place, and return nothing")
        previous = job
    return state, previous


def interpret(problem: Problem, data: Any, sequence: Order) -> float:
    """The objective of a sequence, with nothing compiled."""
    if problem.decode:
        return _number(problem.decode, data, np.array(sequence, dtype=np.int64))
    assert problem.value
    return _number(problem.value, data, *final_state(problem, data, sequence))


def _number(function: Callable[..., Any], *arguments: object) -> float:
    returned = function(*arguments)
    try:
        return float(returned)
    except (TypeError, ValueError):
        raise PluginError(f"{place_of(function)}: it must return one number, not {type(returned).__name__}") from None
