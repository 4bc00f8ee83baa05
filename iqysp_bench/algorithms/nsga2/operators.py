"""NSGA-II with pymoo's own ranks and crowding. Its other operators work on a whole population at once, as `ga`'s do."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.selection import Selection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from ...framework.arrays import IntTable
from ...framework.run import Run
from ..ga.operators import ArrayMating, OrderCrossover, RandomStart, breed, copies, rechoose


def evolve(run: Run, size: int, crossover_rate: float, mutation_rate: float, inversions: float) -> None:
    mutation = _InversionOrInsertion(mutation_rate, inversions, run.stepper.allowed)
    algorithm = _Algorithm(
        pop_size=size,
        sampling=RandomStart(run.incumbent, run.stepper.allowed),
        mating=ArrayMating(_CrowdedTournament(), OrderCrossover(crossover_rate), mutation),
        survival=_DistinctFirst(),
        eliminate_duplicates=False,
    )
    breed(run, algorithm)


class _Algorithm(NSGA2):
    def _set_optimum(self) -> None:
        """The run keeps the front."""


class _CrowdedTournament(Selection):
    """Of two at random, the one with the lower rank is a parent, or else the one that is less crowded."""

    def _do(
        self, problem: Any, population: Any, matings: int, parents: int, *, random_state: np.random.Generator, **_: Any
    ) -> IntTable:
        standing = np.array([(each.data["rank"], -each.data["crowding"]) for each in population])
        best_first = np.lexsort(standing.T[::-1])
        return np.asarray(best_first[random_state.integers(len(population), size=(2, matings, parents)).min(axis=0)])


class _InversionOrInsertion(Mutation):
    """A stretch of a child is turned round, or the job at one of its ends moves to the other."""

    def __init__(self, rate: float, inversions: float, allowed: IntTable) -> None:
        super().__init__(prob=1.0)
        self._rate, self._inversions, self._allowed = rate, inversions, allowed

    def _do(self, problem: Any, sequences: IntTable, *, random_state: np.random.Generator, **_: Any) -> IntTable:
        count, jobs = sequences.shape
        places, (source, target) = np.arange(jobs), random_state.integers(jobs, size=(2, count, 1))
        chance, kind = random_state.random((2, count, 1))
        is_moved = (
            (chance < self._rate) & (np.minimum(source, target) <= places) & (places <= np.maximum(source, target))
        )
        inserted = np.where(places == target, source, places + np.sign(target - source))
        origins = np.where(kind < self._inversions, source + target - places, inserted)
        children = np.take_along_axis(sequences, np.where(is_moved, origins, places), axis=1)
        return rechoose(children, self._rate / 2, self._allowed, random_state)


class _DistinctFirst(RankAndCrowding):
    """Copies are left out while there are enough others, as pymoo's slower test for duplicates would have it."""

    def __init__(self) -> None:
        super().__init__()
        self.filter_infeasible = False

    def _do(self, problem: Any, population: Any, *, n_survive: int, **options: Any) -> Any:
        is_copy = copies(population)
        entrants = np.argsort(is_copy, kind="stable")[: max(n_survive, np.count_nonzero(~is_copy))]
        return super()._do(problem, population[entrants], n_survive=n_survive, **options)
