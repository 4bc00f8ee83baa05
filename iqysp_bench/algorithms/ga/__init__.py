"""`ga`: the genetic algorithm of Cao, Shi and Lee (2010), section 3."""

from typing import Annotated, Literal

from ...framework.algorithm import Algorithm
from ...framework.parameters import Parameter
from ...framework.run import Run


def ga(
    run: Run,
    population_size: Annotated[int, Parameter("sequences in a generation", 2, 100_000, tune=(10, 300), log=True)] = 100,
    crossover_rate: Annotated[float, Parameter("the share of pairs that are crossed", 0, 1)] = 0.8,
    mutation_rate: Annotated[float, Parameter("the share of children that get one swap", 0, 1)] = 0.2,
    survival: Annotated[
        Literal["elitist", "roulette"], Parameter("keep the best, or only the children as in the paper", tune=False)
    ] = "elitist",
) -> None:
    from .operators import evolve

    evolve(run, population_size, crossover_rate, mutation_rate, elitist=survival == "elitist")


def _prepare() -> None:
    from . import operators  # noqa: F401


GA = Algorithm("ga", ga, summary="The paper's genetic algorithm, on pymoo", prepare=_prepare, choices=True)
