"""The annealer's fitted numbers. benchmarks/ablation.py shows what each part earns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnnealSettings:
    """A *heat* is a temperature in terms that carry over between problems: by how many moves go uphill."""

    uphill: float = 0.02
    """At a heat of 1, this share of the moves goes uphill and is taken."""
    uphill_in_shop: float = 0.1
    """Moves on a critical path all change something, so more of them should. With choices, that scatters the load."""
    uphill_power: float = 1.5
    """The share grows by this power of the heat."""
    steering: float = 0.4
    """A slice of moves corrects the temperature to this power."""
    leaving: float = 0.2
    """What a cooling meets in this share of its time is too near its start to count as its result."""
    quench: float = 0.1
    """In this last share, the temperature falls to nothing."""

    reaches: tuple[int, ...] = 3, 10, 40
    """Each shape of move comes with each of these reaches, with that of the whole sequence, and with NEAR."""
    three_opt: int = 60
    """This shape weighs 1 for each job, up to this; an ordinary one weighs 1. On few jobs its scan finds few moves."""
    new_choice: int = 60
    """This shape weighs as much as a job has choices, but no more than this."""
    drag: int = 8
    critical: int = 60
    critical_choice: int = 20
    """The weights of those shapes."""
    shop: float = 0.25
    """A problem is a shop if, on average, a step sets at most this share of its clocks."""
    load: float = 6
    """There a new choice must also pay this many times what it adds to the mean clock, when its job is alone."""
    guide: float = 2
    """The problem's guide is added to the objective at this many times its size."""
    unfiltered: float = 0.05
    """This share of the moves skips the filters, which is how they learn."""

    feasible: float = 0.1
    """The price of violations is steered so that this share of the moves starts from a feasible order."""
    repricing: tuple[float, float] = 1.15, 0.95
    """A slice raises or lowers it by these factors."""
    patience: int = 80
    """After this many slices without a feasible order, the price has frozen the search, and falls back."""
