"""`auto`: builds, improves and proves, each for as long as it earns on this instance."""

from typing import Annotated

from ...framework.algorithm import Algorithm
from ...framework.parameters import Parameter
from ...framework.run import Run

Heat = Annotated[float, Parameter("a factor on all temperatures", 0.01, 10, tune=(0.2, 4), log=True)]
Pool = Annotated[int, Parameter("good, unlike sequences kept for improving", 1, 1000, tune=(2, 24))]
Turn = Annotated[float, Parameter("moves in a turn at improving, per job squared", 0.1, 1e4, tune=(3, 200), log=True)]
Branching = Annotated[int, Parameter("children of a node, nearest setups first; 0 for all", 0, 5000, tune=(4, 32))]


def auto(run: Run, heat: Heat = 1.0, pool: Pool = 8, turn: Turn = 15.0, branching: Branching = 16) -> None:
    from .front import find_front
    from .rounds import solve
    from .settings import Settings

    (find_front if run.archive else solve)(run, Settings(heat, pool, turn, branching))


def _prepare() -> object:
    from ...framework.compiling.ahead import Ahead
    from ..anneal.kernel import sweep
    from ..tree.kernel import expand, select
    from . import front  # noqa: F401

    return Ahead(expand, select, sweep)


AUTO = Algorithm(
    "auto",
    auto,
    summary="Gives the budget to the methods that gain most on the instance, and stops at a proof",
    prepare=_prepare,
    choices=True,
    fronts=True,
)
