"""`exact`: dynamic programming over sets of jobs (Held and Karp, 1962), pruned by bounds and dominance."""

from ..framework.algorithm import Algorithm
from ..framework.run import Run
from .shared.budget import Memory
from .shared.starts import first_sequence
from .shared.threads import threads

_TRIVIAL_JOBS = 8
"""Past this size, a good incumbent prunes more than it costs."""
_ANNEALING_SHARE, _ANNEALING_MOVES = 0.1, 10
"""At most: of the budget, and for each job cubed."""
_HOT, _COLD = 1, 1 / 8


def exact(run: Run, memory: Memory = 1000) -> None:
    from .anneal.annealer import cool_on_each_thread
    from .tree.search import TreeSearch
    from .tree.widening import widen

    start = first_sequence(run)
    if run.size > _TRIVIAL_JOBS:
        moves = _ANNEALING_MOVES * run.size**3
        cool_on_each_thread(run, start, hot=_HOT, cold=_COLD, until=_ANNEALING_SHARE, moves=moves)
    search = TreeSearch(run, workers=threads(run))
    if not widen(run, search, until=1, megabytes=memory, growth=5, finish=False) and not run.done:
        run.explain(f"exact stopped at its memory limit of {memory} MB; raise it with exact:memory=...")


def _prepare() -> object:
    from ..framework.compiling.ahead import Ahead
    from .anneal import annealer  # noqa: F401
    from .anneal.kernel import sweep
    from .tree import widening  # noqa: F401
    from .tree.kernel import expand, select

    return Ahead(expand, select, sweep)


EXACT = Algorithm(
    "exact",
    exact,
    summary="Dynamic programming with bounds; at a limit, its incumbent and a valid bound",
    needs=["step"],
    prepare=_prepare,
    choices=True,
)
