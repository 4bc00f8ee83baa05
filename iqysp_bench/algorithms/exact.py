"""`exact`: dynamic programming over sets of jobs (Held and Karp, 1962), pruned by bounds and dominance."""

from ..framework.algorithm import Algorithm
from ..framework.run import Run
from .shared.budget import Memory
from .shared.neighbours import nearest_successors
from .shared.starts import first_sequence

_TRIVIAL_JOBS = 8
"""Past this size, a good incumbent prunes more than it costs."""


def exact(run: Run, memory: Memory = 1000) -> None:
    from .anneal.annealer import Annealer
    from .shared.tree import TreeSearch
    from .shared.widening import widen

    start = first_sequence(run)
    if run.size > _TRIVIAL_JOBS:
        annealer = Annealer(run, nearest_successors(run), run.rng)
        annealer.cool(start, hot=1, cold=1 / 8, until=0.1, moves=10 * run.size**3)
    if not widen(run, TreeSearch(run), until=1, megabytes=memory, growth=5, finish=False) and not run.done:
        run.explain(f"exact stopped at its memory limit of {memory} MB; raise it with exact:memory=...")


def _prepare() -> object:
    from ..framework.compiling.ahead import Ahead
    from .anneal import annealer  # noqa: F401
    from .anneal.kernel import reset, sweep
    from .shared import widening  # noqa: F401
    from .shared.tree_kernel import expand, select

    return Ahead(expand, select, sweep, reset)


EXACT = Algorithm(
    "exact",
    exact,
    summary="Dynamic programming with bounds; at a limit, its incumbent and a valid bound",
    needs=["step"],
    prepare=_prepare,
    choices=True,
)
