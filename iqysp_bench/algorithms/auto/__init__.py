"""`auto`: the other methods, each for as long as it earns on this instance."""

from ...framework.algorithm import Algorithm
from ...framework.run import Run


def auto(run: Run) -> None:
    from .portfolio import Portfolio

    Portfolio(run).solve()


def _prepare() -> object:
    from ...framework.compiling.ahead import Ahead
    from ..anneal.kernel import reset, sweep
    from ..shared.tree_kernel import expand, select
    from . import portfolio  # noqa: F401

    return Ahead(expand, select, sweep, reset)


AUTO = Algorithm(
    "auto",
    auto,
    summary="Tries the methods below, gives the budget to the best, and stops at a proof",
    prepare=_prepare,
    choices=True,
)
