"""`de`: pymoo's differential evolution (Storn and Price, 1997), on random keys."""

from functools import partial
from typing import Annotated, Literal

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run


def de(
    run: Run,
    population_size: Annotated[int, Parameter("vectors of keys", 5, 100_000, tune=(5, 200), log=True)] = 10,
    base: Annotated[Literal["best", "rand"], Parameter("the vector that a difference is added to")] = "best",
    weight: Annotated[float, Parameter("F, the factor on a difference", 0, 2, tune=(0.1, 1))] = 0.3,
    crossover_rate: Annotated[float, Parameter("CR, the share of keys taken from the donor", 0, 1)] = 0.7,
    turbulence: Annotated[float, Parameter("the share of trial vectors that get one key drawn anew", 0, 1)] = 1.0,
    patience: Annotated[int, Parameter("idle generations before a restart; 0 for none", 0, 10**6, (5, 200))] = 50,
) -> None:
    from pymoo.algorithms.soo.nonconvex.de import DE

    from .shared.random_keys import Turbulence, evolve

    settings = {"variant": f"DE/{base}/1/bin", "F": weight, "CR": crossover_rate}
    population = partial(DE, pop_size=population_size, repair=Turbulence(turbulence, run.rng), **settings)
    evolve(run, population, population_size, patience)


def _prepare() -> None:
    import pymoo.algorithms.soo.nonconvex.de  # noqa: F401

    from .shared import random_keys  # noqa: F401


DE = Algorithm(
    "de",
    de,
    summary="Differential evolution on random keys, on pymoo (Storn and Price, 1997)",
    prepare=_prepare,
    choices=True,
)
