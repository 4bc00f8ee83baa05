"""What must hold for a problem. Each check takes a sample, and yields whatever it finds wrong."""

import math
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, islice, permutations
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from ..files.instance_json import instance_document
from ..files.instances import read_with
from ..files.output import json_bytes
from ..framework import registry
from ..framework.algorithm import Algorithm, Configuration
from ..framework.arrays import Ints
from ..framework.budget import Budget
from ..framework.fingerprints.reach import fingerprint
from ..framework.generation import generate
from ..framework.interpreting import advance, derived, interpret, judged_starts
from ..framework.numbers import exceeds, plain, same
from ..framework.objectives.aiming import aimed
from ..framework.objectives.figures import figure_names, figures_of, held_measures
from ..framework.problem import Problem
from ..framework.running.checked import checked_run, choice_faults, examine
from ..framework.running.execution import root_bounds
from ..framework.sequences.choices import choices_of, job_of, jobs_of
from ..framework.sequences.feasibility import is_feasible, is_infeasible, shown_score
from ..framework.variation.scenarios import independent
from .samples import Node, Sample, unbounded

_NODES_DELAYED, _RIVALS_DELAYED, _RIVALS_COMPARED = 30, 3, 40
_MIP_JOBS, _MIP_SEEDS = 4, 6
_SECONDS, _SPENDINGS = 60, 100
_BOUNDS = "no bound exceeds the optimum"


class Check(NamedTuple):
    """A fault of the `decoder` would show in every check, and a false `claim` in each `solver`'s."""

    name: str
    test: Callable[[Sample], Iterator[str]]
    level: Literal["decoder", "claim", "solver"]
    follows: str = ""
    """This names another check, whose fault would show here too."""


def checks(problem: Problem) -> list[Check]:
    """Return the checks that apply to what the problem offers."""
    has_own_format = bool(problem.read) == bool(problem.write) and (problem.read or problem.generate)
    has_estimates = problem.bounds and problem.step
    table: list[tuple[object, Check]] = [
        (True, Check("the generator and the decoder repeat", _repeats, "decoder")),
        (problem.schedule, Check("the schedule agrees with the decoder", _schedule, "decoder")),
        (
            problem.step or problem.compiled or problem.setups,
            Check("compiled agrees with interpreted", _compiled, "decoder"),
        ),
        (figure_names(problem)[1:], Check("each measure repeats, and compiled it agrees", _measures, "claim")),
        (problem.clocks, Check("the state behaves as clocks", _clocks, "claim")),
        (problem.step_back, Check("step_back mirrors the step", _step_back, "claim")),
        (problem.integral, Check("objectives are whole when integral says so", _integral, "claim")),
        (problem.bounds, Check(_BOUNDS, _bounds, "claim")),
        (has_estimates, Check("no estimate exceeds the best completion", _estimates, "claim", follows=_BOUNDS)),
        (problem.partial_bound, Check("no partial bound exceeds the best completion", _partial_bound, "claim")),
        (problem.guide, Check("the guide gives a number", _guide, "claim")),
        (problem.dominates, Check("dominance never drops a better state", _dominance, "claim")),
        (problem.stages, Check("stages has the right shape", _stages, "claim")),
        (problem.starts or problem.baselines, Check("starts and baselines are sequences", _starts, "claim")),
        (problem.scenario and problem.step, Check("scenarios differ only by their factors", _scenarios, "claim")),
        (has_own_format, Check("an instance survives its file", _round_trip, "claim")),
        (problem.step, Check("exact proves the optimum", _exact, "solver")),
        (problem.formulation and not problem.choices, Check("the MIP agrees with the decoder", _mip, "solver")),
    ]
    return [check for applies, check in table if applies]


def _repeats(sample: Sample) -> Iterator[str]:
    data = sample.instance.data
    if sample.options is not None:
        again = generate(sample.problem, sample.instance.size, sample.seed, sample.options)
        data = derived(sample.problem, again).data
        if fingerprint(data) != fingerprint(sample.instance.data):
            yield "the same seed gives other data; draw only from `rng`"
    for items in sample.some_sequences():
        if math.isnan(sample.objectives[items]):
            yield f"sequence {sample.shown(items)} has the objective nan"
        elif interpret(sample.problem, data, items) != sample.objectives[items]:
            yield f"sequence {sample.shown(items)} has another objective the second time; does the data change?"


def _schedule(sample: Sample) -> Iterator[str]:
    for items in sample.some_sequences():
        for fault in examine(sample.problem, sample.instance, items, sample.objectives[items])[1]:
            yield f"sequence {sample.shown(items)}: {fault}"


def _compiled(sample: Sample) -> Iterator[str]:
    from ..framework.compiling.rehearsal import rehearse
    from ..framework.compiling.stepper import Stepper

    rehearse(sample.problem, sample.instance)
    found = Stepper(sample.problem, sample.instance).scores(np.array(list(sample.objectives)))
    for (items, expected), score in zip(sample.objectives.items(), found, strict=True):
        # A decoder may judge by how much in its own way, beside a step.
        if not same(score, expected) and not (sample.problem.decode and is_infeasible(min(score, expected))):
            both = f"compiled gives {shown_score(score)}, plain Python {shown_score(expected)}"
            yield f"sequence {sample.shown(items)}: {both}"


def _measures(sample: Sample) -> Iterator[str]:
    """A measure must leave the state alone, since a search reads it between steps."""
    from ..framework.compiling.stepper import Stepper

    problem, instance, sequences = sample.problem, sample.instance, sample.some_sequences()
    for name in held_measures(problem, instance.data, sequences[0]) if sequences else ():
        compiled = Stepper(aimed(problem, instance, [name])[0], instance).scores(np.array(sequences))
        for items, score in zip(sequences, compiled, strict=True):
            figures, again = (figures_of(problem, instance.data, items, [name, problem.objective]) for _ in range(2))
            where = f"sequence {sample.shown(items)}: {name}"
            if math.isnan(figures[name]):
                yield f"{where} is nan"
            elif figures != again or not same(figures[problem.objective], sample.objectives[items]):
                yield f"{where} changes the state or the data"
            elif not same(score, figures[name]):
                yield f"{where} is {shown_score(score)} compiled, and {shown_score(figures[name])} in plain Python"


def _clocks(sample: Sample) -> Iterator[str]:
    problem, data, rng = sample.problem, sample.instance.data, np.random.default_rng(sample.seed)
    assert problem.value
    nodes = [node for node in sample.nodes if is_feasible(node.best)]
    for node in nodes[:: len(nodes) // _NODES_DELAYED + 1]:
        delay = 1 + abs(node.best) // 3
        states = [node.state.copy(), node.state + delay, node.state + delay * rng.random()]
        states += [other.state.copy() for other in nodes if _is_later_rival(other, node)][:_RIVALS_DELAYED]
        previous = node.last
        for item in _an_ending(sample, node):
            for state in states:
                advance(problem, data, state, previous, item)
            previous = job_of(item)
        objective, shifted, *later = (problem.value(data, state, previous) for state in states)
        after = f"after {sample.shown(node.order)}"
        if is_feasible(max(objective, shifted)) and not same(shifted, objective + delay):
            yield f"{after}, delaying all clocks by {plain(delay)} adds {plain(shifted - objective)}"
        if any(exceeds(objective, other) for other in later):
            yield f"{after}, later clocks give a lower objective"
    yield from _dominated(sample, lambda a, b: bool((a.state <= b.state).all()), "has earlier clocks than")


def _an_ending(sample: Sample, node: Node) -> tuple[int, ...]:
    orders = map(sample.turned, sample.objectives)
    return next(order for order in orders if order[: len(node.order)] == node.order)[len(node.order) :]


def _is_later_rival(other: Node, node: Node) -> bool:
    return other.last == node.last and len(other.order) == len(node.order) and bool((other.state >= node.state).all())


def _step_back(sample: Sample) -> Iterator[str]:
    problem, states = sample.problem, {node.order: node.state for node in sample.nodes}
    assert problem.step_back
    for items in sample.some_sequences():
        order, objective = sample.turned(items), sample.objectives[items]
        jobs, choices = [-1, *jobs_of(order).tolist()], choices_of(order).tolist()
        tail = np.zeros_like(states[order])
        for length in range(len(order), len(sample.fixed), -1):
            if not same(joined := (states[order[:length]] + tail).max(), objective):
                yield f"sequence {sample.shown(items)}: max(state + tail) is {plain(joined)}, not {plain(objective)}"
            choice = choices[length - 1 : length] if problem.choices else []
            problem.step_back(sample.instance.data, tail, jobs[length - 1], jobs[length], *choice)


def _integral(sample: Sample) -> Iterator[str]:
    if sample.problem.integral and sample.problem.integral(sample.instance.data):
        for items, score in sample.objectives.items():
            if is_feasible(score) and not score.is_integer():
                yield f"sequence {sample.shown(items)} has the objective {score}"


def _bounds(sample: Sample) -> Iterator[str]:
    for bound in root_bounds(sample.problem, sample.instance):
        if exceeds(bound.value, sample.optimum):
            yield f"bound {bound.name!r} is {shown_score(bound.value)}, but the optimum is {plain(sample.optimum)}"


def _estimates(sample: Sample) -> Iterator[str]:
    bounds = root_bounds(sample.problem, sample.instance)
    for name, estimate in ((bound.name, bound.estimate) for bound in bounds if bound.estimate):
        for node in sample.nodes:
            if len(left := sample.remaining(node)) >= estimate.horizon:
                value = estimate.weights @ node.state + estimate.prices[left].sum() + estimate.exits[node.last]
                yield from _too_high(sample, node, f"the estimate of {name!r}", value + estimate.closings[left].min())


def _partial_bound(sample: Sample) -> Iterator[str]:
    for node, value in _on_open_nodes(sample, sample.problem.partial_bound):
        yield from _too_high(sample, node, "the partial bound", value)
    if not sample.problem.bounds:
        yield from _bounds(sample)


def _guide(sample: Sample) -> Iterator[str]:
    for node, value in _on_open_nodes(sample, sample.problem.guide):
        if math.isnan(value):
            yield f"after {sample.shown(node.order)}, the guide is nan"


def _on_open_nodes(sample: Sample, offer: Callable[..., float] | None) -> Iterator[tuple[Node, float]]:
    for node in sample.nodes:
        if offer and (left := sample.remaining(node)):
            yield node, offer(sample.instance.data, node.state.copy(), node.last, np.array(left))


def _too_high(sample: Sample, node: Node, what: str, value: float) -> Iterator[str]:
    if exceeds(value, node.best):
        yield f"after {sample.shown(node.order)}, {what} is {shown_score(value)}, but {plain(node.best)} can be reached"


def _dominance(sample: Sample) -> Iterator[str]:
    dominates, data = sample.problem.dominates, sample.instance.data
    assert dominates
    return _dominated(sample, lambda a, b: dominates(data, a.state, b.state), "dominates")


def _dominated(sample: Sample, dominates: Callable[[Node, Node], bool], relation: str) -> Iterator[str]:
    rivals = defaultdict(list)
    for node in sample.nodes:
        rivals[node.jobs, node.last].append(node)
    for group in rivals.values():
        for a, b in permutations(group[:: len(group) // _RIVALS_COMPARED + 1], 2):
            if exceeds(a.best, b.best) and dominates(a, b):
                ends = f"reaches only {shown_score(a.best)} against {plain(b.best)}"
                yield f"{sample.shown(a.order)} {relation} {sample.shown(b.order)}, but {ends}"


def _stages(sample: Sample) -> Iterator[str]:
    assert sample.problem.stages
    if (shape := np.shape(sample.problem.stages(sample.instance))) != (2, sample.instance.size):
        yield f"stages has the shape {shape}, not {(2, sample.instance.size)}"


def _starts(sample: Sample) -> Iterator[str]:
    problem, instance, calls = sample.problem, sample.instance, count(1)
    rng = np.random.default_rng(sample.seed)

    def faults(items: Ints) -> list[str]:
        if sorted(jobs_of(items)) != list(range(instance.size)):
            return [f"{jobs_of(items).tolist()} does not hold each job once"]
        return choice_faults(problem, instance, items)

    def judge(items: Ints) -> float:
        return math.inf if faults(items) else interpret(problem, instance.data, items)

    search = problem.starts(instance, rng, lambda _: next(calls) / _SPENDINGS) if problem.starts else ()
    for starts in (search, problem.baselines(instance).values() if problem.baselines else ()):
        for _, items in islice(judged_starts(starts, problem, judge), _SPENDINGS):
            yield from faults(items)


def _scenarios(sample: Sample) -> Iterator[str]:
    problem, data, rng = sample.problem, sample.instance.data, np.random.default_rng(sample.seed)
    unvaried = next(independent(problem, data, 0, rng))
    best = min(sample.objectives, key=sample.objectives.__getitem__)
    score = interpret(replace(problem, decode=None), unvaried, best)
    if is_feasible(sample.optimum) and not same(score, sample.optimum):
        both = f"gives {shown_score(score)}, not {plain(sample.optimum)}"
        yield f"sequence {sample.shown(best)}: a scenario whose factors are all 1 {both}"


def _round_trip(sample: Sample) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        path.write_bytes(json_bytes(instance_document(sample.problem, sample.original)))
        (copy,) = read_with(sample.problem, path, {})
    copy = derived(sample.problem, copy)
    for items in sample.some_sequences():
        if not same(interpret(sample.problem, copy.data, items), sample.objectives[items]):
            yield f"sequence {sample.shown(items)} has another objective after writing and reading"


def _exact(sample: Sample) -> Iterator[str]:
    if not (sample.fixed and sample.problem.choices):  # Precedence cannot hold a job to its choice.
        yield from _proves(sample, sample.problem, "exact")


def _mip(sample: Sample) -> Iterator[str]:
    is_started = is_feasible(max(sample.objectives.values()))  # The solver needs a feasible start.
    if sample.instance.size <= _MIP_JOBS and sample.seed < _MIP_SEEDS and is_started:
        yield from _proves(sample, unbounded(sample.problem), "mip")


def _proves(sample: Sample, problem: Problem, algorithm: str) -> Iterator[str]:
    """The enumeration is of the decoder's own sequences, greedy or not."""
    configuration = Configuration.of(registry.find(Algorithm, algorithm), {})
    result = checked_run(replace(problem, greedy=False), sample.instance, configuration, Budget(_SECONDS))
    if result.status == "infeasible" and sample.optimum == math.inf:
        return
    if result.objective is None:
        yield result.message
    elif result.status != "optimal" or not same(result.objective, sample.optimum):
        found = f"{plain(result.objective)} and the bound {result.lower_bound}"
        yield f"{algorithm} ends with {found}, but the optimum is {plain(sample.optimum)}"
