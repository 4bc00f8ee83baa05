"""`brkga`: pymoo's biased random-key genetic algorithm (Gonçalves and Resende, 2011)."""

from functools import partial
from typing import Annotated

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run


def brkga(
    run: Run,
    population_size: Annotated[int, Parameter("vectors of keys", 5, 10_000, tune=(20, 500), log=True)] = 100,
    elite_share: Annotated[float, Parameter("the share that lives on unchanged", 0, 0.5, tune=(0.1, 0.3))] = 0.2,
    mutant_share: Annotated[float, Parameter("the share that is drawn anew", 0, 0.4, tune=(0.05, 0.3))] = 0.1,
    bias: Annotated[float, Parameter("the chance that a key is the elite parent's", 0.5, 0.99, (0.55, 0.9))] = 0.7,
    patience: Annotated[int, Parameter("idle generations before a restart; 0 for none", 0, 10**6, (5, 200))] = 50,
) -> None:
    from pymoo.algorithms.soo.nonconvex.brkga import BRKGA

    from .shared.random_keys import evolve

    elites, mutants = (max(1, int(share * population_size)) for share in (elite_share, mutant_share))
    sizes = {"n_elites": elites, "n_mutants": mutants, "n_offsprings": population_size - elites - mutants}
    evolve(run, partial(BRKGA, **sizes, bias=bias, eliminate_duplicates=True), population_size, patience)


def _prepare() -> None:
    import pymoo.algorithms.soo.nonconvex.brkga  # noqa: F401

    from .shared import random_keys  # noqa: F401


BRKGA = Algorithm(
    "brkga",
    brkga,
    summary="Biased random-key genetic algorithm, on pymoo (Gonçalves and Resende, 2011)",
    prepare=_prepare,
    choices=True,
)
