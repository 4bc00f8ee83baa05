"""The paper's genetic algorithm, as pymoo operators that each work on a whole population at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.crossover import Crossover
from pymoo.core.individual import Individual
from pymoo.core.mating import Mating
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination

from ...framework.arrays import Floats, Ints, IntTable
from ...framework.errors import InputError
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of, with_random_choices
from .kernel import order_crossover, place_cuts, swap

_MAX_GENES = 20_000_000
_WORST = 1e300
"""It stands for an infinite score, of which no difference or share can be taken."""


def evolve(run: Run, size: int, crossover_rate: float, mutation_rate: float, elitist: bool) -> None:
    algorithm = _Algorithm(
        pop_size=size,
        sampling=RandomStart(run.incumbent, run.stepper.allowed),
        mating=ArrayMating(Roulette(), OrderCrossover(crossover_rate), Swap(mutation_rate, run.stepper.allowed)),
        survival=_Elitist() if elitist else _Generational(),
        eliminate_duplicates=False,
    )
    breed(run, algorithm)


def breed(run: Run, algorithm: Any) -> None:
    """Run one of pymoo's genetic algorithms on the run's decoder. An infeasible sequence is worse in each objective."""
    if (size := algorithm.pop_size) * run.size > _MAX_GENES:
        raise InputError(f"a population of {size:,} with {run.size:,} jobs is past the limit of {_MAX_GENES:,} genes")
    problem = Problem(n_var=run.size, n_obj=len(run.objectives))
    algorithm.setup(problem, termination=NoTermination(), seed=int(run.rng.integers(2**63)))
    while not run.done:
        offspring = algorithm.ask()[: int(min(size, run.evaluations_left))]
        sequences = _sequences(offspring)
        if len(run.instance.precedence):
            for individual, sequence in zip(offspring, sequences := run.repair(sequences), strict=True):
                individual.X[:] = sequence
        points = np.minimum(run.evaluate_points(sequences), _WORST)
        for individual, point in zip(offspring.tolist(), points, strict=True):
            individual.F = point
        algorithm.tell(infills=offspring)


# pymoo's `Population.get` and `.new` look every attribute up by name, which costs more than decoding.
def _sequences(population: Any) -> IntTable:
    return np.array([individual.X for individual in population.tolist()])


def _objectives(population: Any) -> Floats:
    return np.array([individual.F.item() for individual in population.tolist()])


class _Child(Individual):
    """It has a sequence and objectives. To set up pymoo's constraints and gradients too costs more than decoding."""

    X: Any = None
    F: Any = None

    def __init__(self, sequence: Ints) -> None:
        self.X = sequence.copy()  # A view would keep its whole generation in memory.
        self.data: dict[str, Any] = {}


class _Algorithm(GeneticAlgorithm):
    """It keeps none of pymoo's records of a generation, which in a small population take most of the time."""

    def infill(self) -> Any:
        return self._infill() if self.is_initialized else super().infill()

    def _advance(self, infills: Any = None, **_: Any) -> None:
        entrants = np.concatenate([self.pop, infills])
        self.pop: Any = self.survival._do(self.problem, entrants, n_survive=self.pop_size).view(Population)

    def _set_optimum(self) -> None:
        """The run keeps the best."""


class RandomStart(Sampling):
    def __init__(self, start: Ints | None, allowed: IntTable) -> None:
        super().__init__()
        self._start, self._allowed = start, allowed

    def _do(self, problem: Any, count: int, *, random_state: np.random.Generator, **_: Any) -> IntTable:
        sequences = random_state.permuted(np.tile(np.arange(problem.n_var), (count, 1)), axis=1)
        if self._allowed.size:
            sequences = with_random_choices(sequences, self._allowed, random_state)
        if self._start is not None:
            sequences[0] = self._start
        return sequences


class Roulette(Selection):
    """Equation (20): the chance of being a parent is in proportion to 1 / objective."""

    def _do(
        self, problem: Any, population: Any, matings: int, parents: int, *, random_state: np.random.Generator, **_: Any
    ) -> IntTable:
        objectives = _objectives(population)
        if (least := objectives.min()) <= 0:
            objectives += 1 - least
        wheel = (1 / objectives).cumsum()
        return np.asarray(wheel.searchsorted(wheel[-1] * random_state.random((matings, parents))))


class OrderCrossover(Crossover):
    """Crosses each pair with probability `rate`; the other pairs are copied."""

    def __init__(self, rate: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=1.0)
        self._rate = rate

    def _do(self, problem: Any, parents: Any, *, random_state: np.random.Generator, **_: Any) -> Any:
        matings, jobs = parents.shape[1:]
        cuts = random_state.integers(jobs, size=(matings, 2))
        place_cuts(cuts, random_state.random(matings), self._rate, jobs)
        children, taken = np.empty_like(parents), np.empty(jobs, np.int64)
        for donor in (0, 1):
            order_crossover(parents[donor], parents[1 - donor], cuts, taken, children[donor])
        return children


class Swap(Mutation):
    """Section 3.5: with probability `rate`, two different jobs of a child trade places.

    Where jobs have choices, one of them also draws a new choice with that probability.
    """

    def __init__(self, rate: float, allowed: IntTable | None = None) -> None:
        super().__init__(prob=1.0)
        self._rate, self._allowed = rate, allowed

    def _do(self, problem: Any, sequences: IntTable, *, random_state: np.random.Generator, **_: Any) -> IntTable:
        swap(sequences, random_state.random((3, len(sequences))), self._rate)
        return sequences if self._allowed is None else rechoose(sequences, self._rate, self._allowed, random_state)


def rechoose(sequences: IntTable, rate: float, allowed: IntTable, rng: np.random.Generator) -> IntTable:
    """In this share of the sequences, one job draws a new choice, if it has any."""
    if allowed.size:
        rows = np.flatnonzero(rng.random(len(sequences)) < rate)
        cells = rows, rng.integers(sequences.shape[1], size=len(rows))
        sequences[cells] = with_random_choices(jobs_of(sequences[cells]), allowed, rng)
    return sequences


def copies(population: Any) -> NDArray[np.bool_]:
    """Mark each sequence that comes again later."""
    genes = [individual.X.tobytes() for individual in population.tolist()]
    last = {sequence: row for row, sequence in enumerate(genes)}
    return np.array([last[sequence] != row for row, sequence in enumerate(genes)])


class ArrayMating(Mating):
    """Hands arrays from operator to operator, where pymoo's own would build a population after each."""

    def do(self, problem: Any, population: Any, count: int, *, random_state: np.random.Generator, **_: Any) -> Any:
        pairs = self.selection._do(problem, population, (count + 1) // 2, 2, random_state=random_state)
        parents = _sequences(population).take(pairs.T, axis=0)
        children = self.crossover._do(problem, parents, random_state=random_state).reshape(-1, problem.n_var)
        mutated = self.mutation._do(problem, children[:count], random_state=random_state)
        return np.fromiter(map(_Child, mutated), object, count).view(Population)


class _Elitist(Survival):
    """The best of parents and children. Copies come last, or they would soon be the whole population."""

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: Any, population: Any, *, n_survive: int, **_: Any) -> Any:
        return population[np.lexsort((_objectives(population), copies(population)))[:n_survive]]


class _Generational(_Elitist):
    """The paper's replacement: the children, whose parents the roulette chose, are the next generation."""

    def _do(self, problem: Any, population: Any, *, n_survive: int, **_: Any) -> Any:
        return population[-n_survive:]
