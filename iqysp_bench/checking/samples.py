"""Small instances, smallest first, and every sequence of each with every choice.

A given instance is usually too large for that. Then all but its last few jobs stay as a good sequence has them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from ..framework import registry
from ..framework.algorithm import Algorithm, Configuration
from ..framework.arrays import Floats
from ..framework.budget import Budget
from ..framework.errors import InputError
from ..framework.generation import generate
from ..framework.instance import Instance, altered
from ..framework.interpreting import advance, allowed_choices, derived, interpret, start_state
from ..framework.parameters import Declaration, declarations
from ..framework.problem import Problem
from ..framework.running.execution import execute
from ..framework.sequences.choices import choice_of, items_of, job_of, jobs_of, with_first_choices
from ..framework.sequences.feasibility import is_infeasible

Items = tuple[int, ...]

_SAMPLES_BY_JOBS = {1: 5, 2: 20, 3: 30, 4: 30, 5: 12, 6: 3}
_MOST_SEQUENCES = 2_000
_MOST_STEPS = 100_000
_SEQUENCES_SHOWN = 24
_PAIR_SHARE = 0.25
_EVALUATIONS = 20_000


class Node(NamedTuple):
    """A feasible partial sequence in step order, its state, and the best score of any way to finish it."""

    order: Items
    state: Floats
    best: float

    @property
    def last(self) -> int:
        return job_of(self.order[-1])

    @property
    def jobs(self) -> frozenset[int]:
        return frozenset(job_of(item) for item in self.order)


@dataclass(frozen=True)
class Sample:
    problem: Problem
    instance: Instance
    original: Instance
    """This is the instance before the checks added precedence, which a reader may take to mean more than an order."""
    seed: int
    options: dict[str, object] | None
    """These are the generator's options, or None for a given instance."""
    fixed: Items = ()
    """The items that every sequence begins with, in step order."""

    @cached_property
    def objectives(self) -> dict[Items, float]:
        """Return the score of every sequence that keeps precedence."""
        return {items: interpret(self.problem, self.instance.data, items) for items in self._sequences()}

    def _sequences(self) -> Iterator[Items]:
        pairs, allowed = self.instance.precedence, allowed_choices(self.problem, self.instance)
        for jobs in permutations(sorted(set(range(self.instance.size)) - set(jobs_of(self.fixed).tolist()))):
            place = np.argsort(jobs_of(self.turned((*self.fixed, *jobs))))
            if (place[pairs[:, 0]] < place[pairs[:, 1]]).all():
                options = [np.flatnonzero(allowed[job]).tolist() if allowed.size else [0] for job in jobs]
                for choices in product(*options):
                    yield self.turned((*self.fixed, *items_of(jobs, choices).tolist()))

    def turned(self, items: Items) -> Items:
        return items[::-1] if self.problem.backward else items

    @property
    def optimum(self) -> float:
        """Return the least objective, which is infinite if no sequence is feasible."""
        return _attainable(min(self.objectives.values()))

    def some_sequences(self) -> list[Items]:
        """Return a few of the feasible sequences, evenly spaced."""
        feasible = [items for items, score in self.objectives.items() if not is_infeasible(score)]
        return feasible[:: len(feasible) // _SEQUENCES_SHOWN + 1]

    @cached_property
    def nodes(self) -> list[Node]:
        """Return every partial sequence with at least one job and no violation, each after its own prefixes."""
        best: dict[Items, float] = {}
        for items, score in self.objectives.items():
            for length in range(max(1, len(self.fixed)), len(items) + 1):
                order = self.turned(items)[:length]
                best[order] = min(_attainable(score), best.get(order, math.inf))
        states: dict[Items, Floats] = {(): start_state(self.problem, self.instance.data)}
        for order in [*(self.fixed[:length] for length in range(1, len(self.fixed))), *best]:
            if order[:-1] in states:
                state, previous = states[order[:-1]].copy(), job_of(order[-2]) if order[1:] else -1
                if not advance(self.problem, self.instance.data, state, previous, order[-1]):
                    states[order] = state
        return [Node(order, states[order], score) for order, score in best.items() if order in states]

    def remaining(self, node: Node) -> list[int]:
        return sorted(set(range(self.instance.size)) - node.jobs)

    def shown(self, items: Items) -> str:
        """Write job numbers, each with its choice after a colon. The fixed ones are left out."""
        if self.fixed:
            items = tuple(item for item in items if item not in self.fixed)
        words = [f"{job_of(item)}:{choice_of(item)}" if self.problem.choices else str(item) for item in items]
        return f"[{', '.join(['...', *words] if self.fixed else words)}]"


def _attainable(score: float) -> float:
    return math.inf if is_infeasible(score) else score


def samples(problem: Problem, given: Sequence[Instance] = ()) -> Iterator[Sample]:
    if not (problem.generate or given):
        raise InputError(f"{problem.name} has no generator, so give instance files to check it on")
    if problem.generate:
        yield from _generated(problem)
    for seed, instance in enumerate(sorted(given, key=lambda instance: instance.size)):
        yield _given(problem, altered(instance, problem=problem.name), seed)


def _generated(problem: Problem) -> Iterator[Sample]:
    """The generator's options vary over their tuning ranges, and every third instance gets some precedence."""
    assert problem.generate
    varied = [declaration for declaration in declarations(problem.generate).values() if declaration.tunable]
    for jobs, count in _SAMPLES_BY_JOBS.items():
        for seed in range(count):
            rng = np.random.default_rng([jobs, seed])
            options = {declaration.name: _draw(declaration, rng) for declaration in varied if seed % 4 != 3}
            instance = derived(problem, original := generate(problem, jobs, seed, options))
            if seed % 3 == 2 and not len(instance.precedence):
                pairs = [pair for pair in combinations(rng.permutation(jobs).tolist(), 2) if rng.random() < _PAIR_SHARE]
                instance = Instance(instance.data, instance.jobs, pairs, name=instance.name, problem=problem.name)
            first = with_first_choices(range(jobs), allowed_choices(problem, instance))
            sample = Sample(problem, instance, original, seed, options)
            if _free_jobs(problem, instance) == jobs:
                yield sample
            elif not len(instance.precedence):
                yield _with_fixed_jobs(sample, tuple(first.tolist()))


def _given(problem: Problem, instance: Instance, seed: int) -> Sample:
    sample = Sample(problem, derived(problem, instance), instance, seed, options=None)
    if _free_jobs(problem, instance) == instance.size:
        return sample
    annealing = Configuration.of(registry.find(Algorithm, "anneal"), {})
    run = execute(unbounded(problem), instance, annealing, Budget(evaluations=_EVALUATIONS + 20 * instance.size**2))
    if run.incumbent is None:
        raise InputError(f"{instance.name}: {run.failure}")
    return _with_fixed_jobs(sample, tuple(run.incumbent.tolist()))


def _free_jobs(problem: Problem, instance: Instance) -> int:
    """Count the jobs whose sequences are few enough to enumerate."""
    choices = max(1, allowed_choices(problem, instance).shape[1])
    most = min(_MOST_SEQUENCES, _MOST_STEPS // instance.size)
    counts = range(1, min(instance.size, max(_SAMPLES_BY_JOBS)) + 1)
    return max((jobs for jobs in counts if math.factorial(jobs) * choices**jobs <= most), default=1)


def _with_fixed_jobs(sample: Sample, items: Items) -> Sample:
    """Hold all but the last few of these items in place. Precedence does so for the solvers too."""
    instance, order = sample.instance, sample.turned(items)
    fixed = order[: -_free_jobs(sample.problem, instance)]
    jobs = jobs_of(order).tolist()
    pairs = [*pairwise(jobs[: len(fixed)]), *((jobs[len(fixed) - 1], job) for job in jobs[len(fixed) :])]
    precedence = [*instance.precedence.tolist(), *map(sample.turned, pairs)]
    held = Instance(instance.data, instance.jobs, precedence, name=instance.name, problem=instance.problem)
    return replace(sample, instance=held, fixed=fixed)


@cache
def unbounded(problem: Problem) -> Problem:
    """Return the problem without its bounds, whose quick proofs would hide a wrong model or a late stop."""
    return replace(problem, bounds=None, partial_bound=None)


def _draw(declaration: Declaration, rng: np.random.Generator) -> object:
    if declaration.choices or not declaration.tuning_range:
        return declaration.choices[rng.integers(len(declaration.choices))]
    low, high = declaration.tuning_range
    share = max(0.0, rng.uniform(-0.25, 1))  # The low end is where most edge cases are.
    if declaration.kind is int:
        return round(low + share * (high - low))
    return min(high, low + round(share * (high - low), 2))
