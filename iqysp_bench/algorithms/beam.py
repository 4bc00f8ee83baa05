"""`beam`: beam searches of growing width, with dominance (iterative beam search: Libralesso and others, 2022)."""

from functools import partial
from typing import Annotated

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run
from .shared.budget import Memory, together
from .shared.neighbours import nearest_successors
from .shared.starts import first_sequence

Branching = Annotated[int, Parameter("children of a node, nearest setups first; 0 for all", 0, 5000, tune=(4, 64))]


def beam(run: Run, branching: Branching = 16, memory: Memory = 1000) -> None:
    from .shared.tree import TreeSearch
    from .shared.widening import probe, widen

    first_sequence(run)
    nearest = nearest_successors(run)
    _, guides = probe(run, nearest, branching, until=0.15, width=100)
    searches = [TreeSearch(run, guide, nearest, branching) for guide in guides[: run.workers]]
    widening = partial(widen, run, until=0.98, megabytes=memory / len(searches), growth=4, finish=True)
    together(run, [partial(widening, search) for search in searches])


def _prepare() -> object:
    from ..framework.compiling.ahead import Ahead
    from .shared import widening  # noqa: F401
    from .shared.tree_kernel import expand, select

    return Ahead(expand, select)


BEAM = Algorithm(
    "beam", beam, summary="Beam search of growing width, with dominance", needs=["step"], prepare=_prepare, choices=True
)
