"""`beam`: beam searches of growing width, with dominance (iterative beam search: Libralesso and others, 2022)."""

from functools import partial
from typing import Annotated

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run
from .shared.budget import Memory, part
from .shared.neighbours import nearest_successors
from .shared.starts import first_sequence
from .shared.threads import together

Branching = Annotated[int, Parameter("children of a node, nearest setups first; 0 for all", 0, 5000, tune=(4, 64))]

_TRIAL_WIDTH, _TRIAL_SHARE = 100, 0.15
_END = 0.98


def beam(run: Run, branching: Branching = 16, memory: Memory = 1000) -> None:
    """The best guides get a worker each. Where workers outnumber guides, they share a search's layers."""
    from .tree.search import TreeSearch
    from .tree.widening import Race, team_sizes, widen

    first_sequence(run)
    nearest = nearest_successors(run)
    race = Race(run, nearest, branching)
    race.lap(run.workers, width=_TRIAL_WIDTH, until=part(run, _TRIAL_SHARE, 1))
    guides = race.leaders[: run.workers]
    teams = zip(guides, team_sizes(run.workers, len(guides)), strict=True)
    searches = [TreeSearch(run, guide, nearest, branching, workers=crew) for guide, crew in teams]
    widening = partial(widen, run, until=_END, megabytes=memory / len(searches), growth=4, finish=True)
    together(run, [partial(widening, search) for search in searches])


def _prepare() -> object:
    from ..framework.compiling.ahead import Ahead
    from .tree import widening  # noqa: F401
    from .tree.kernel import expand, select

    return Ahead(expand, select)


BEAM = Algorithm(
    "beam", beam, summary="Beam search of growing width, with dominance", needs=["step"], prepare=_prepare, choices=True
)
