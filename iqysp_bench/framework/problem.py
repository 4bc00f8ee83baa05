"""The problem contract: a decoder, and optional offers that unlock more algorithms and outputs."""

import inspect
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, FloatTable, Ints, Order
from .errors import PluginError
from .instance import Instance
from .measures import Measure, Origin, origins_of
from .offers import declared_in, described, offer
from .parameters import check_arguments, declarations
from .report import Report
from .routes import Routes
from .schedule import Row, Schedule

Start: TypeAlias = Order | tuple[Order, Order]
"""A start is a sequence or, where jobs have choices, a sequence and its choices."""
Search: TypeAlias = Generator[Start, float, None]
"""A search yields starts, and each `yield` gives back the score of its sequence."""
Spend: TypeAlias = Callable[[int], float]
"""A search calls this to pay for so many of the decoder's steps, and learns the share of its effort that is spent."""
Vary: TypeAlias = Callable[[ArrayLike], Floats]
"""A scenario calls this to multiply each time by a random factor of its own."""


class Estimate(NamedTuple):
    """An estimate is a lower bound, linear in the state, on every way to finish a partial sequence.

    It is `weights @ state + prices[left].sum() + exits[last] + closings[left].min()`, where `left` is the jobs that are
    left. Tree search prunes with each estimate, and `beam` ranks by mixes of two resources' estimates.

    Parameters
    ----------
    weights
        A factor for each entry of the state.
    prices
        By job, what it adds if it is still to be placed.
    exits
        By job, what it adds if it is the one placed last so far.
    closings
        By job, what it adds if it ends the sequence.
    horizon
        The estimate holds only while this many jobs or more are left.

    Examples
    --------
    A flow shop's first machine has all the jobs left to do, and the last of them must then pass the other machines.

    >>> time = np.array([[4.0, 2.0], [1.0, 5.0], [3.0, 3.0]])
    >>> first = iq.Estimate(np.array([1.0, 0.0]), prices=time[:, 0], exits=np.zeros(3), closings=time[:, 1])
    >>> bound = iq.Bound("first machine", first.prices.sum() + first.closings.min(), estimate=first)
    >>> float(bound.value)
    10.0
    """

    weights: Floats
    prices: Floats
    exits: Floats
    closings: Floats
    horizon: int = 1


class Bound(NamedTuple):
    """A bound says that no sequence has an objective below some value.

    Parameters
    ----------
    name
        What tables call it. A name may be given again, with a better value.
    value
        The lower bound. Infinity says that no sequence is feasible.
    resource
        What limits the schedule if the bound is tight.
    estimate
        An `Estimate`, which extends the bound to partial sequences.

    Examples
    --------
    >>> def bounds(instance):
    ...     yield iq.Bound("busiest machine", instance.data.time.sum(axis=0).max(), resource="machine")
    >>> _ = iq.register(iq.variant(iq.problem("flowshop"), "simple", bounds=bounds))
    >>> iq.solve(iq.generate("simple", jobs=6), "neh").bounds
    {'busiest machine': 362.0}
    """

    name: str
    value: float
    resource: str = ""
    estimate: Estimate | None = None


_decoder = partial(offer, "The decoder", is_decoder=True)
_kind = partial(offer, "For more kinds of problem")
_speed = partial(offer, "For faster searches")
_proof = partial(offer, "For gaps and proofs", is_claim=True, is_nominal=True)
_algorithms = partial(offer, "For more algorithms")
_outputs = partial(offer, "For tables, charts and `verify`")
_instances = partial(offer, "For instances", affects_runs=False)


@dataclass(frozen=True, eq=False)
class Problem:
    """A problem is a way to score a sequence of jobs, lowest best. It needs a `name`, `start`, `step` and `value`.

    Jobs are numbers from 0, and `data` is the instance's own. numba compiles the functions that are marked as compiled.
    All the other keywords are optional *offers*, which are listed after the example by what they unlock.

    Parameters
    ----------
    name
        What `-p` and `Instance` call it, once it is registered.
    {decoder}

    Examples
    --------
    One machine does the jobs in turn, and the objective is the sum of the times at which they end.

    >>> class Data(NamedTuple):
    ...     time: np.ndarray
    >>> def step(data, state, previous, job):
    ...     state[0] += data.time[job]
    ...     state[1] += state[0]
    >>> queue = iq.Problem("queue", start=lambda data: [0, 0], step=step, value=lambda data, state, last: state[1])
    >>> instance = iq.Instance(Data(np.array([4, 1, 2])), 3, problem=iq.register(queue).name)
    >>> iq.solve(instance).sequence
    ['2', '3', '1']
    {others}

    Other Parameters
    ----------------
    base
        The problem that this one is a variant of, which `variant` sets. It is not public, and may change.
    origins
        The decoder that each measure was written for. It is not public either.
    """

    name: str
    _: KW_ONLY

    start: Callable[[Any], ArrayLike] | None = _decoder("data", form="step")
    """The state before the first job: a flat list of numbers."""
    step: Callable[..., float | None] | None = _decoder(
        "data, state, previous, job", choice_argument="choice", form="step", is_compiled=True, noun="a compiled step"
    )
    """Advances `state` in place by one job. `previous` is -1 at first. It may return `infeasible(by)`."""
    value: Callable[[Any, Floats, int], float] | None = _decoder("data, state, last", form="step", is_compiled=True)
    """The objective if the sequence ended here."""

    decode: Callable[..., float] | None = _kind(
        "data, sequence", choice_argument="choices", form="decode", is_decoder=True
    )
    """The objective of a whole sequence: in place of `start`, `step` and `value`, without `beam` and `exact`, or beside
    them as a second opinion."""
    choices: Callable[[Any], ArrayLike] | None = _kind("data", is_decoder=True)
    """The modes of a job: a count, a count for each job, or a table of True where a job may take a mode. The steps then
    get the job's choice too, and `decode` and `schedule` the sequence's choices."""
    measures: Mapping[str, Measure] = _kind(default=dict, affects_runs=False)
    """Further figures of a sequence, by name, any of which can be an objective. Each is a `Tally`, or a function with
    the signature of `value` or, without a step, of `decode`. A variant inherits them, and can add its own."""
    backward: bool = _kind(default=False, form="step", is_decoder=True)
    """The step runs from the sequence's end, so `previous` is the job after."""
    greedy: bool | Callable[[Any], bool] = _kind(default=False)
    """The decoder decides some things by a rule, and so misses schedules. Nothing is then called optimal or infeasible,
    and only `bounds` are reported. A function of the data can say this of some instances, and there `bounds` prove."""
    scenario: Callable[[Any, Vary], Any] | None = _kind("data, vary")
    """The data on a day when times vary. `vary(times)` gives each its own random factor. With a step, it gives
    `--variation`."""

    compiled: bool = _speed(default=False, form="decode")
    """numba compiles `decode`, for a decoder that has no step."""
    clocks: bool = _speed(default=False, form="step", is_claim=True)
    """The state holds only clocks: delaying some never helps, and delaying all by x adds x to the objective. It gives
    faster moves, and dominance."""
    step_back: Callable[..., None] | None = _speed(
        "data, tail, previous, job",
        choice_argument="choice",
        form="step",
        is_compiled=True,
        is_claim=True,
        is_nominal=True,
    )
    """Where the objective is `max(state + tail)` and the last `tail` is zeros, it turns the tail after `job` into the
    one before (Taillard's acceleration)."""
    guide: Callable[[Any, Floats, int, Ints], float] | None = _speed(
        "data, state, last, remaining", form="step", is_compiled=True, tied_to="start"
    )
    """Ranks partial sequences of one length for the beam, lowest first; it need not be a bound. If it also takes an
    empty `remaining`, annealing uses it to cross plateaus."""
    starts: Callable[[Instance, np.random.Generator, Spend], Iterable[Start]] | None = _speed(
        "instance, rng, spend", tied_to="choices"
    )
    """Yields good sequences for `auto` from the problem's own rules or search, the quickest first, on all workers at
    once. A search calls `spend(steps)` every few milliseconds with its work in decoder steps. That returns the share of
    its effort that is spent: at 1 it must yield, or end. Each `yield` gives back the sequence's objective, or with
    `--variation` its mean."""
    routes: Callable[[Instance], Routes] | None = _speed("instance", form="step", tied_to="choices")
    """The `Routes` of a problem whose choices are machines. With `lag`, they let `auto` move whole runs of jobs."""
    lag: Callable[[Any, int, int, int, int], float] | None = _speed(
        "data, job, choice, later, later_choice", form="step", is_compiled=True, tied_to="choices"
    )
    """For `routes`, the least time from a job's end to the start of a `later` one: on one choice their setup, and on
    two a negative number unless they are in each other's way. `job` is -1 before a choice's first, and `later` after
    its last."""

    bounds: Callable[[Instance], Iterable[Bound]] | None = _proof("instance")
    """Yields `Bound`s, cheapest first. A run stops asking after a quarter of its time."""
    partial_bound: Callable[[Any, Floats, int, Ints], float] | None = _proof(
        "data, state, last, remaining", form="step", is_compiled=True
    )
    """A lower bound on every feasible way to place the `remaining` jobs, of which there is at least one; infinity if
    there is none. With `last` = -1 it is the root bound, if there is no `bounds`."""
    dominates: Callable[[Any, Floats, Floats], bool] | None = _proof("data, a, b", form="step", is_compiled=True)
    """Given the same jobs and last job, state `a` never ends worse than `b`, nor infeasible where `b` does not."""
    integral: Callable[[Any], bool] | None = _proof("data")
    """Every objective is a whole number, so bounds round up."""
    derive: Callable[[Any], Any] | None = _proof("data", is_claim=False, is_nominal=False)
    """The data with the fields that follow from others worked out anew. It is called before each run, so that bounds
    follow a change to the data."""

    stages: Callable[[Instance], tuple[Floats, Floats]] | None = _algorithms("instance", noun="two-stage times")
    """For `mjrha`, two arrays: each job's time on a first and a second stage."""
    setups: Callable[[Instance], FloatTable] | None = _algorithms("instance", noun="setup times")
    """For `min-setup` and focused moves: job-to-job setups, with one more row, the last, for a first job."""
    formulation: Callable[..., tuple[Any, Callable[[], Start]]] | None = _algorithms(
        "instance, start", is_claim=True, is_nominal=True, noun="a Pyomo formulation"
    )
    """For `mip`: a linear Pyomo model set to the sequence `start`, and a function that reads the sequence from its
    values. With choices, each of the two is a pair of a sequence and its choices."""

    summary: str = _outputs(default="", tied_to="name", affects_runs=False)
    """A line for `list`."""
    objective: str = _outputs(default="objective", affects_runs=False)
    """What tables and `--objective` call the objective."""
    times_in_seconds: bool = _outputs(default=False, affects_runs=False)
    """Summaries give a makespan in hours and minutes too."""
    schedule: Callable[..., Schedule | None] | None = _outputs("instance, sequence", choice_argument="choices")
    """A `Schedule`, in forward time. It gives work lists and the Gantt chart."""
    report: Callable[[Instance, Any], Report] | None = _outputs("instance, result", affects_runs=False)
    """A `Report` with the problem's own lines, tables and charts for a `Result` of `solve`."""
    audit: Callable[[Instance, Sequence[int], Sequence[Row]], tuple[float, list[str]]] | None = _outputs(
        "instance, sequence, rows", is_claim=True
    )
    """The objective of anyone's schedule rows, and a list of the constraints that they break. It checks each result
    independently, and lets `verify` take schedules with slack."""
    sequence_of: Callable[[Instance, Sequence[int], Sequence[Row]], Start] | None = _outputs(
        "instance, jobs, rows", tied_to="choices"
    )
    """The sequence behind anyone's schedule, whose rows may then come in any order and need no `choice`."""
    tidy_plan: Callable[[Instance, Sequence[Row]], tuple[Sequence[Row], Sequence[str]]] | None = _outputs(
        "instance, rows", tied_to="choices", affects_runs=False
    )
    """The rows of a person's plan in the terms of `schedule`, and notes on what that assumed. It may rename columns,
    number resources, and add jobs that people leave out."""
    schedule_from: Callable[[Instance, Sequence[int], Sequence[Row]], Schedule] | None = _outputs(
        "instance, sequence, rows", is_claim=True, tied_to="schedule", affects_runs=False
    )
    """The `Schedule` of anyone's valid rows, at their own times. With it, `verify` draws a plan as it stands."""
    remainder: Callable[[Instance, Sequence[int], Sequence[Row], str], Instance] | None = _outputs(
        "instance, sequence, rows, until", is_claim=True, tied_to="schedule", affects_runs=False
    )
    """The `Instance` of the jobs that timed rows leave to be planned anew, from the time in the text `until`. Its notes
    say what has changed. With `schedule_from`, and an `audit` that takes rows whose `kept` is "yes" as past, it gives
    `--keep-until`."""
    baselines: Callable[[Instance], Mapping[str, Start]] | None = _outputs("instance", tied_to="choices")
    """Sequences of common practice, by name. `solve` reports their objectives beside its own, and there `auto` starts
    from the best."""

    generate: Callable[..., Any] | None = _instances("jobs, rng")
    """Random data, or an `Instance`. Further keyword arguments are parameters. It gives `generate`, `tune`, `check`,
    JSON files and the suite `sample`."""
    read: Callable[..., Instance | Iterable[Instance]] | None = _instances("path")
    """The `Instance` in a file, or several. Further keyword arguments are parameters."""
    recognises: Callable[[Path], bool] | None = _instances("path", tied_to="name")
    """Whether a file that names no problem is one of this problem's, so that it needs no `-p`."""
    write: Callable[[Instance], Mapping[str, object]] | None = _instances("instance")
    """The problem's own keys of a JSON instance file. Without `read` and `write`, the data is stored as it is."""
    suites: Mapping[str, Callable[[], Iterable[Instance]]] = _instances(default=dict)
    """Named sets of instances, each a function that yields them. The first is the default."""
    prepare: Callable[[], object] | None = _instances("", affects_runs=True)
    """Slow imports and the like, called before the clock starts."""

    base: "Problem | None" = field(default=None, repr=False)
    origins: Mapping[str, Origin] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        given = {name: declared for name, declared in OFFERS.items() if getattr(self, name)}
        for name, declared in given.items():
            if declared.arguments is not None:
                more = f", {declared.choice_argument}" if self.choices and declared.choice_argument else ""
                check_arguments(getattr(self, name), name, declared.arguments + more)
        for function in filter(None, (self.generate, self.read)):
            declarations(function)  # A bad one should fail here, where the line is known.
        missing = [part for part in STEP_PARTS if part not in given]
        if missing and (len(missing) < len(STEP_PARTS) or self.decode is None):
            raise PluginError(f"problem {self.name!r} needs decode, or start, step and value; {missing[0]} is missing")
        for name, declared in given.items():
            if missing and declared.form == "step":
                raise PluginError(f"problem {self.name!r} offers {name}, which needs a step")
        if self.routes and not (self.lag and self.choices):
            raise PluginError(f"problem {self.name!r} offers routes, which need lag and choices")
        origins = origins_of(self)
        vars(self).update(origins=origins, measures={name: origin.measure for name, origin in origins.items()})


STEP_PARTS = ("start", "step", "value")
OFFERS = declared_in(Problem)
_first, *_others = described(OFFERS)
Problem.__doc__ = inspect.cleandoc(Problem.__doc__ or "").format(decoder=_first, others="\n".join(_others))
Problem.__init__.__annotations__ = {}  # In `help`, the types would fill the first screen. Each field keeps its own.


def without(*names: str) -> dict[str, Any]:
    """Return the values that these offers have where a problem does not make them."""
    return {each.name: each.default for each in fields(Problem) if each.name in names}
