"""`min-setup`: the benchmark strategy of Cao, Shi and Lee (2010), which is the nearest neighbour rule."""

from ..framework.algorithm import Algorithm
from ..framework.run import Run
from .shared.starts import nearest_neighbour


def min_setup(run: Run) -> None:
    assert run.problem.setups
    run.evaluate(nearest_neighbour(run.problem.setups(run.instance), run.instance.graph))


MIN_SETUP = Algorithm(
    "min-setup",
    min_setup,
    summary="The paper's benchmark strategy: always the smallest next setup",
    needs=["setups"],
    deterministic=True,
)
