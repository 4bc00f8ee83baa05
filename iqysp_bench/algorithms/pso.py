"""`pso`: pymoo's particle swarm (Kennedy and Eberhart, 1995), on random keys."""

from functools import partial
from typing import Annotated

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run


def pso(
    run: Run,
    swarm_size: Annotated[int, Parameter("particles", 3, 10_000, tune=(10, 200), log=True)] = 15,
    inertia: Annotated[float, Parameter("the share of its velocity that a particle keeps", 0, 1.5, (0.1, 1))] = 0.2,
    cognitive: Annotated[float, Parameter("the pull to a particle's own best", 0, 4, tune=(0.5, 2.5))] = 1.5,
    social: Annotated[float, Parameter("the pull to the swarm's best", 0, 4, tune=(0.5, 2.5))] = 1.5,
    adaptive: Annotated[bool, Parameter("those three follow the swarm's spread, as in Zhan and others (2009)")] = False,
    top_speed: Annotated[float, Parameter("the most that a key moves in a step", 1e-3, 1, (0.02, 0.5), log=True)] = 0.2,
    turbulence: Annotated[float, Parameter("the share of particles in which a step draws one key anew", 0, 1)] = 1.0,
    patience: Annotated[int, Parameter("idle generations before a restart; 0 for none", 0, 10**6, (5, 200))] = 50,
) -> None:
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    from .shared.random_keys import Turbulence, evolve

    pulls = {"w": inertia, "c1": cognitive, "c2": social, "adaptive": adaptive, "max_velocity_rate": top_speed}
    swarm = partial(PSO, pop_size=swarm_size, repair=Turbulence(turbulence, run.rng), **pulls)
    evolve(run, swarm, swarm_size, patience)


def _prepare() -> None:
    import pymoo.algorithms.soo.nonconvex.pso  # noqa: F401

    from .shared import random_keys  # noqa: F401


PSO = Algorithm(
    "pso",
    pso,
    summary="Particle swarm on random keys, on pymoo (Kennedy and Eberhart, 1995)",
    prepare=_prepare,
    choices=True,
)
