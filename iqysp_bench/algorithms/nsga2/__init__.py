"""`nsga2`: pymoo's NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), on sequences."""

from typing import Annotated

from ...framework.algorithm import Algorithm
from ...framework.parameters import Parameter
from ...framework.run import Run


def nsga2(
    run: Run,
    population_size: Annotated[int, Parameter("sequences in a generation", 4, 10_000, tune=(10, 300), log=True)] = 100,
    crossover_rate: Annotated[float, Parameter("the share of pairs that are crossed", 0, 1)] = 0.5,
    mutation_rate: Annotated[float, Parameter("the share of children that get one move", 0, 1)] = 1.0,
    inversions: Annotated[float, Parameter("the share of those moves that invert; the rest insert", 0, 1)] = 0.5,
) -> None:
    from .operators import evolve

    evolve(run, population_size, crossover_rate, mutation_rate, inversions)


def _prepare() -> None:
    from . import operators  # noqa: F401


NSGA2 = Algorithm(
    "nsga2",
    nsga2,
    summary="NSGA-II for several objectives, on pymoo (Deb and others, 2002)",
    prepare=_prepare,
    choices=True,
    fronts=True,
)
