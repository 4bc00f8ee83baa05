"""The fitted numbers of the search of routes."""

from dataclasses import dataclass
from typing import NamedTuple

from .recutting import Moves

_SWEEP_MOVES = Moves(shifting=0.15, leading=0.0, further=0.5, whole=0.3, staying=0.0, anywhere=0.1)
_MOVES = Moves(shifting=0.2, leading=0.25, further=0.4, whole=0.7, staying=0.4, anywhere=0.2)


class Ranking(NamedTuple):
    """A ranking is one style of the beam that fits jobs to the pool."""

    softness: float
    """The softness is in mean jobs' times, divided by the number of choices."""
    pacing: float = 0.0
    branching: int = 12
    """With 1, jobs keep their order. That pays where times vary, and they would miss their helpers anyway."""


@dataclass(frozen=True)
class RouteSettings:
    """A pair of heats is the first and the last of a cooling."""

    ordering: float = 0.1
    sweeping: float = 0.12
    trying: float = 0.08
    choosing: float = 0.1
    refining: float = 0.95
    reordering: float = 0.1
    racing: float = 0.25
    fitting: float = 0.97
    """Each stage takes this share of the time that is left. Without a pool, sweeping takes that of refining."""

    order_heats: tuple[float, float] = 0.6, 0.08
    reorder_heats: tuple[float, float] = 0.3, 0.08
    """These are in mean setups."""
    sweep_heats: tuple[float, float] = 0.003, 0.0004
    heats: tuple[float, float] = 0.004, 0.0005
    """These are shares of the latest clock: for sweeps, and for outlines of any form."""
    coolings: int = 3
    """Each of the problem's outlines is annealed so many times as a sweep."""
    spells: int = 4
    """Refining has so many spells, and all workers begin each from the best outline."""
    sweep_moves: Moves = _SWEEP_MOVES
    moves: Moves = _MOVES
    balance: float = 0.4
    """This share of the energy is the choices' root mean square finish, which has no plateaus."""

    max_wait: float = 0.3
    """In the beam, the pool may wait this share of a mean job for one choice while another is ready."""
    pool_weight: float = 2.0
    """The pool counts for so many choices in its ranks."""
    rankings: tuple[Ranking, ...] = (
        Ranking(0.03, pacing=0.9),
        Ranking(0.003),
        Ranking(0.01),
        Ranking(0.1),
        Ranking(0.1, pacing=0.9, branching=1),
        Ranking(0.3),
    )
    """These race each other. The first also chooses among outlines."""
