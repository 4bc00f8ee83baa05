"""Small instances, smallest first, and every sequence of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from ..framework.arrays import Floats
from ..framework.errors import InputError
from ..framework.generation import generate
from ..framework.instance import Instance
from ..framework.parameters import Declaration, declarations
from ..framework.problem import Problem, interpret, start_state

_COUNTS = {1: 5, 2: 20, 3: 30, 4: 30, 5: 12, 6: 3}


class Node(NamedTuple):
    """A partial sequence in step order, its state, and the best objective of any way to finish it."""

    order: tuple[int, ...]
    state: Floats
    best: float


@dataclass(frozen=True)
class Sample:
    problem: Problem
    instance: Instance
    seed: int
    options: dict[str, object]

    @cached_property
    def objectives(self) -> dict[tuple[int, ...], float]:
        """Of every sequence that keeps precedence."""
        pairs = self.instance.precedence.tolist()
        valid = (s for s in permutations(range(self.instance.size)) if all(s.index(a) < s.index(b) for a, b in pairs))
        return {sequence: interpret(self.problem, self.instance.data, sequence) for sequence in valid}

    @property
    def optimum(self) -> float:
        return min(self.objectives.values())

    def some_sequences(self) -> list[tuple[int, ...]]:
        return list(self.objectives)[:: len(self.objectives) // 24 + 1]

    @cached_property
    def nodes(self) -> list[Node]:
        """Every partial sequence with at least one job, each after its own prefixes."""
        assert self.problem.step
        best: dict[tuple[int, ...], float] = {}
        for sequence, objective in self.objectives.items():
            order = sequence[::-1] if self.problem.backward else sequence
            for length in range(1, len(order) + 1):
                best[order[:length]] = min(objective, best.get(order[:length], math.inf))
        states: dict[tuple[int, ...], Floats] = {(): start_state(self.problem, self.instance.data)}
        for order in best:
            states[order] = states[order[:-1]].copy()
            self.problem.step(self.instance.data, states[order], order[-2] if order[1:] else -1, order[-1])
        return [Node(order, states[order], objective) for order, objective in best.items()]

    def remaining(self, node: Node) -> list[int]:
        return [job for job in range(self.instance.size) if job not in node.order]


def samples(problem: Problem) -> Iterator[Sample]:
    """The generator's options vary over their tuning ranges, and every third instance gets some precedence."""
    if not problem.generate:
        raise InputError(f"{problem.name} has no generator, so there are no instances to check it on")
    varied = [declaration for declaration in declarations(problem.generate).values() if declaration.tunable]
    for jobs, count in _COUNTS.items():
        for seed in range(count):
            rng = np.random.default_rng([jobs, seed])
            options = {declaration.name: _draw(declaration, rng) for declaration in varied if seed % 4 != 3}
            instance = generate(problem, jobs, seed, options)
            if seed % 3 == 2 and not len(instance.precedence):
                pairs = [pair for pair in combinations(rng.permutation(jobs).tolist(), 2) if rng.random() < 0.25]
                instance = Instance(instance.data, instance.jobs, pairs, name=instance.name, problem=problem.name)
            yield Sample(problem, instance, seed, options)


@cache
def unbounded(problem: Problem) -> Problem:
    """Without its bounds, whose quick proofs would hide a wrong model or a late stop."""
    return replace(problem, bounds=None, partial_bound=None)


def _draw(declaration: Declaration, rng: np.random.Generator) -> object:
    if declaration.choices or not declaration.tuning_range:
        return declaration.choices[rng.integers(len(declaration.choices))]
    low, high = declaration.tuning_range
    share = max(0.0, rng.uniform(-0.25, 1))  # The low end is where most edge cases are.
    return (
        round(low + share * (high - low))
        if declaration.kind is int
        else min(high, low + round(share * (high - low), 2))
    )
