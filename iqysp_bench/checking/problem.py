"""What must hold for a problem. Each check takes a sample, and yields whatever it finds wrong."""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np

from ..files.instance_json import instance_document
from ..files.instances import read_with
from ..files.output import json_bytes
from ..framework import registry
from ..framework.algorithm import Algorithm, Configuration
from ..framework.execution import root_bounds
from ..framework.fingerprints.reach import fingerprint
from ..framework.generation import generate
from ..framework.numbers import exceeds, plain, same
from ..framework.problem import Problem, interpret
from ..framework.run import Budget
from .result import checked_run, examine
from .samples import Node, Sample, unbounded

Check = Callable[[Sample], Iterator[str]]


def checks(problem: Problem) -> dict[str, Check]:
    """Those that apply to what the problem offers."""
    table: list[tuple[object, str, Check]] = [
        (True, "the generator and the decoder repeat", _repeats),
        (problem.schedule, "the schedule agrees with the decoder", _schedule),
        (problem.step, "compiled agrees with interpreted", _compiled),
        (problem.clocks, "the state behaves as clocks", _clocks),
        (problem.step_back, "step_back mirrors the step", _step_back),
        (problem.integral, "objectives are whole when integral says so", _integral),
        (problem.bounds or problem.partial_bound, "no bound exceeds the optimum", _bounds),
        (problem.bounds and problem.step, "no estimate exceeds the best completion", _estimates),
        (problem.partial_bound, "no partial bound exceeds the best completion", _partial_bound),
        (problem.dominates, "dominance never drops a better state", _dominance),
        (problem.stages or problem.setups, "stages and setups have the right shapes", _shapes),
        (problem.step, "exact proves the optimum", _exact),
        (problem.formulation, "the MIP agrees with the decoder", _mip),
        (bool(problem.read) == bool(problem.write), "an instance survives its file", _round_trip),
    ]
    return {name: check for applies, name, check in table if applies}


def _repeats(sample: Sample) -> Iterator[str]:
    again = generate(sample.problem, sample.instance.size, sample.seed, sample.options)
    if fingerprint(again.data) != fingerprint(sample.instance.data):
        yield "the same seed gives other data; draw only from `rng`"
    for sequence in sample.some_sequences():
        if interpret(sample.problem, again.data, sequence) != sample.objectives[sequence]:
            yield f"sequence {list(sequence)} has another objective the second time; does the decoder change its data?"


def _schedule(sample: Sample) -> Iterator[str]:
    for sequence in sample.some_sequences():
        for fault in examine(sample.problem, sample.instance, sequence, sample.objectives[sequence])[1]:
            yield f"sequence {list(sequence)}: {fault}"


def _compiled(sample: Sample) -> Iterator[str]:
    from ..framework.compiling.stepper import Stepper

    interpret(replace(sample.problem, decode=None), sample.instance.data, range(sample.instance.size))
    if sample.instance.size >= 5 and len({node.state.tobytes() for node in sample.nodes}) == 1:
        yield "the step never changes the state; it must do so in place, as in state[0] = ..."
    found = Stepper(sample.problem, sample.instance).objectives(np.array(list(sample.objectives)))
    for (sequence, expected), objective in zip(sample.objectives.items(), found, strict=True):
        if not same(objective, expected):
            yield f"sequence {list(sequence)}: compiled gives {plain(objective)}, plain Python {plain(expected)}"


def _clocks(sample: Sample) -> Iterator[str]:
    problem, data, rng = sample.problem, sample.instance.data, np.random.default_rng(sample.seed)
    assert problem.step and problem.value
    for node in sample.nodes[:: len(sample.nodes) // 30 + 1]:
        delay = 1 + abs(node.best) // 3
        states = [node.state.copy(), node.state + delay, node.state + delay * rng.random()]
        states += [other.state.copy() for other in sample.nodes if _is_later_rival(other, node)][:3]
        previous = node.order[-1]
        for job in sample.remaining(node):
            for state in states:
                problem.step(data, state, previous, job)
            previous = job
        objective, shifted, *later = (problem.value(data, state, previous) for state in states)
        if not same(shifted, objective + delay):
            yield f"after {list(node.order)}, delaying all clocks by {plain(delay)} adds {plain(shifted - objective)}"
        if any(exceeds(objective, other) for other in later):
            yield f"after {list(node.order)}, later clocks give a lower objective"


def _is_later_rival(other: Node, node: Node) -> bool:
    return (
        other.order[-1] == node.order[-1]
        and len(other.order) == len(node.order)
        and bool((other.state >= node.state).all())
    )


def _step_back(sample: Sample) -> Iterator[str]:
    assert sample.problem.step_back
    states = {node.order: node.state for node in sample.nodes}
    for sequence in sample.some_sequences():
        order = sequence[::-1] if sample.problem.backward else sequence
        tail = np.zeros_like(states[order])
        for length in range(len(order), 0, -1):
            if not same(joined := (states[order[:length]] + tail).max(), objective := sample.objectives[sequence]):
                yield f"sequence {list(sequence)}: max(state + tail) is {plain(joined)}, not {plain(objective)}"
            sample.problem.step_back(
                sample.instance.data, tail, order[length - 2] if length > 1 else -1, order[length - 1]
            )


def _integral(sample: Sample) -> Iterator[str]:
    if sample.problem.integral and sample.problem.integral(sample.instance.data):
        yield from (
            f"sequence {list(s)} has the objective {o}" for s, o in sample.objectives.items() if not o.is_integer()
        )


def _bounds(sample: Sample) -> Iterator[str]:
    for bound in root_bounds(sample.problem, sample.instance):
        if exceeds(bound.value, sample.optimum):
            yield f"bound {bound.name!r} is {plain(bound.value)}, but the optimum is {plain(sample.optimum)}"


def _estimates(sample: Sample) -> Iterator[str]:
    for bound in root_bounds(sample.problem, sample.instance):
        for node in sample.nodes if bound.estimate else ():
            if (estimate := bound.estimate) and len(left := sample.remaining(node)) >= estimate.horizon:
                value = estimate.weights @ node.state + estimate.prices[left].sum() + estimate.exits[node.order[-1]]
                value += estimate.closings[left].min()
                yield from _too_high(f"the estimate of {bound.name!r}", value, node)


def _partial_bound(sample: Sample) -> Iterator[str]:
    assert sample.problem.partial_bound
    for node in sample.nodes:
        if left := sample.remaining(node):
            value = sample.problem.partial_bound(
                sample.instance.data, node.state.copy(), node.order[-1], np.array(left)
            )
            yield from _too_high("the partial bound", value, node)


def _too_high(what: str, value: float, node: Node) -> Iterator[str]:
    if exceeds(value, node.best):
        yield f"after {list(node.order)}, {what} is {plain(value)}, but {plain(node.best)} can be reached"


def _dominance(sample: Sample) -> Iterator[str]:
    assert sample.problem.dominates
    rivals = defaultdict(list)
    for node in sample.nodes:
        rivals[frozenset(node.order), node.order[-1]].append(node)
    for a, b in (pair for group in rivals.values() for pair in permutations(group[:40], 2)):
        if exceeds(a.best, b.best) and sample.problem.dominates(sample.instance.data, a.state, b.state):
            yield f"{list(a.order)} dominates {list(b.order)}, but reaches only {plain(a.best)} against {plain(b.best)}"


def _shapes(sample: Sample) -> Iterator[str]:
    problem, jobs = sample.problem, sample.instance.size
    if problem.stages and (shape := np.shape(problem.stages(sample.instance))) != (2, jobs):
        yield f"stages has the shape {shape}, not {(2, jobs)}"
    if problem.setups and (shape := np.shape(problem.setups(sample.instance))) != (jobs + 1, jobs):
        yield f"setups has the shape {shape}, not {(jobs + 1, jobs)}: the last row is for a first job"


def _exact(sample: Sample) -> Iterator[str]:
    return _proves(sample, sample.problem, "exact")


def _mip(sample: Sample) -> Iterator[str]:
    if sample.instance.size <= 4 and sample.seed < 6:
        yield from _proves(sample, unbounded(sample.problem), "mip")


def _proves(sample: Sample, problem: Problem, algorithm: str) -> Iterator[str]:
    result = checked_run(
        problem, sample.instance, Configuration.of(registry.find(Algorithm, algorithm), {}), Budget(60)
    )
    if result.objective is None:
        yield result.message
    elif result.status != "optimal" or not same(result.objective, sample.optimum):
        found = f"{plain(result.objective)} and the bound {result.lower_bound}"
        yield f"{algorithm} ends with {found}, but the optimum is {plain(sample.optimum)}"


def _round_trip(sample: Sample) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "instance.json")).write_bytes(
            json_bytes(instance_document(sample.problem, sample.instance))
        )
        (copy,) = read_with(sample.problem, path, {})
    for sequence in sample.some_sequences():
        if not same(interpret(sample.problem, copy.data, sequence), sample.objectives[sequence]):
            yield f"sequence {list(sequence)} has another objective after writing and reading"
