"""The fitted numbers of `auto`. benchmarks/ablation.py shows what each part earns."""

from dataclasses import dataclass, field

from ..anneal.settings import AnnealSettings
from ..routes.settings import RouteSettings


@dataclass(frozen=True)
class FrontSettings:
    """These are for several objectives. A pair goes from the first turn's value to the last one's."""

    enumerating: float = 0.7
    """Every sequence is tried if that takes no more than this share."""
    alone: float = 0.4
    """The objectives share this much for a search of each alone, which finds the ends of the front."""
    turns: tuple[float, float] = 0.008, 0.0015
    """Each turn anneals under weights of its own for this long, but for no more than `ample_moves`."""
    heats: tuple[float, float] = 1.3, 0.2
    cooling: float = 2.5
    """It begins at that heat, which falls by this factor."""
    evenness: float = 0.7
    """The weights follow Dirichlet's distribution with this parameter. Below 1, it favours the ends."""
    least_range: float = 0.01
    """They are for objectives over their ranges on the front, which count as at least this share of their size."""
    anywhere: float = 0.5
    """This share of the turns starts from a random point, and the rest from the best for their weights."""


@dataclass(frozen=True)
class Settings:
    """Times are shares of the run's budget, so the same plan serves seconds and evaluations."""

    heat: float = 1.0
    pool: int = 8
    turn: float = 15.0
    branching: int = 16
    """These four are the parameters that users set, and `auto` describes them."""
    annealing: AnnealSettings = field(default_factory=AnnealSettings)
    routes: RouteSettings = field(default_factory=RouteSettings)
    front: FrontSettings = field(default_factory=FrontSettings)

    trials: int = 2
    """At most so many trial rounds come before the last."""
    round_growth: int = 4
    shortest_round: int = 4000
    """A round has at least this many moves for each job. A shorter one would measure nothing but overhead."""
    building: tuple[float, float] = 0.15, 0.9
    """Building takes half of a trial round, and between these shares of the last."""
    catching_up: float = 1 / 3
    """A builder stays in the race while it is behind by no more than this share of its last gain."""
    cooling: float = 8
    """Annealing builds from a heat of 1, which falls by this factor."""
    ample_moves: int = 300
    """Past this many moves for each pair of jobs, the pool gains more than a cooling does."""
    mending: tuple[float, float] = 0.12, 0.25
    """This share of the building beams' time goes to annealing their best. Any beam's is annealed from this heat."""
    inserting_moves: int = 1000
    """With so many moves for each pair of jobs and choice, iterated greedy races even without `step_back`."""
    mean_moves: int = 10
    route_moves: int = 2000
    """With fewer moves for each pair of jobs, annealing gains nothing on `starts` in a mean, or on routes."""

    reheats: tuple[float, ...] = 0.1, 0.4, 1.5
    """A cycle of turns anneals a member of the pool from each of these heats."""
    reheat_cooling: float = 4
    """In a turn, a heat of up to 1 falls by this factor. A higher one ends where 1 does."""
    inserting: tuple[int, int] = 1, 20
    """Iterated greedy's turns in a cycle: as a rule, and where `step_back` makes it far faster."""
    tails: int = 4
    tail_width: int = 200
    """The turns of the beams that reorder a tail, and their width."""
    lengthening: float = 1.1
    """Turns grow by this factor after each that finds no new best. One that does halves them again."""
    fewest_turns: int = 6
    """No turn is so long that fewer would fit the time left."""
    alike: float = 0.1
    """The pool keeps only the better of two sequences in which less than this share of the neighbours differ."""

    opening: tuple[float, float] = 0.015, 0.15
    """Proving gets this at the start: as a rule, and under hard constraints, which can keep any tree small."""
    proving: tuple[float, float, float] = 0.01, 0.12, 0.4
    """It gets a share of the time so far, by how many signs are good: a proof is nearing; the best stands still."""
    nearing: float = 0.05
    """A proof is nearing if a descent closes this share of the way that is left."""
    stagnation: float = 8
    """The best stands still once the run is this many times as old as when it was found."""
    within_reach: float = 0.7
    """A proof gets all that it needs if that is forecast to be less than this share of the time left."""
