"""`anneal`: simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), one cooling on each thread."""

from typing import Annotated

from ...framework.algorithm import Algorithm
from ...framework.parameters import Parameter
from ...framework.run import Run
from ..shared.starts import first_sequence

Hot = Annotated[float, Parameter("first temperature; at 1, 2% of moves go uphill", 1e-3, 100, tune=(0.1, 4), log=True)]
Cold = Annotated[float, Parameter("last temperature, on the same scale", 1e-3, 100, tune=(0.01, 0.5), log=True)]


def anneal(run: Run, hot: Hot = 1.0, cold: Cold = 0.1) -> None:
    from .annealer import cool_on_each_thread

    cool_on_each_thread(run, first_sequence(run), hot=hot, cold=cold, until=1)


def _prepare() -> object:
    from ...framework.compiling.ahead import Ahead
    from . import annealer  # noqa: F401
    from .kernel import sweep

    return Ahead(sweep)


ANNEAL = Algorithm(
    "anneal",
    anneal,
    summary="Simulated annealing over swaps, insertions, reversals and segment moves",
    prepare=_prepare,
    choices=True,
)
