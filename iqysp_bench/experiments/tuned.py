"""The outcome of tuning, and the JSON file that `-a` accepts."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeAlias

from ..framework.errors import RunFailed
from ..framework.parameters import Value

FORMAT = 1

Role: TypeAlias = Literal["tuned", "defaults", "best rule", "reference"]


@dataclass(frozen=True)
class Trial:
    number: int
    parameters: Mapping[str, Value]
    """The tuned ones that count. Among several algorithms, they are `algorithm` and names such as `anneal.hot`."""
    score: float | None
    """The mean relative change from the first trial's objectives on the cases that it met; None if it failed."""
    cases: int
    pruned: bool


@dataclass(frozen=True)
class HeldOutTest:
    """The tuned setting is tested against the defaults, on instances and seeds that tuning never saw."""

    default: float | None
    tuned: float | None
    """The mean objectives, over the runs in which both found a feasible sequence."""
    improvement: float
    """The mean over instances of the relative fall in the objective."""
    interval: tuple[float, float] | None
    """The 95% confidence interval of `improvement`."""
    p_value: float
    instances: int
    seeds: int
    effect: float = 0.0
    """The direction of the test behind `p_value`: the rank-biserial correlation, 1 if tuned is always better."""
    wins: int = 0
    losses: int = 0
    """These count the instances on which the tuned setting was better, and worse."""
    unsolved: tuple[int, int] = (0, 0)
    """The runs of the defaults, and of the tuned setting, that found no feasible sequence."""


@dataclass(frozen=True)
class Standing:
    """A standing says how an algorithm fared on the unseen instances, at the trials' budget."""

    algorithm: str
    role: Role
    mean: float | None
    """The mean objective, or indicator of a front, over the runs that found a feasible sequence."""
    gap: float | None
    """How far those are above the best lower bound that any run proved, on average and as a fraction of it."""
    seconds: float | None
    unsolved: int
    """The runs that found no feasible sequence. A rule's one run on an instance stands for every seed."""
    test: HeldOutTest | None
    """The tuned setting is tested against this one, which takes the place of the defaults."""


@dataclass(frozen=True, repr=False)
class Tuning:
    """`algorithm` is that of the best trial, and `best_parameters` has all its parameters, the fixed ones too."""

    problem: str
    algorithm: str
    best_parameters: Mapping[str, Value]
    default_parameters: Mapping[str, Value]
    test: HeldOutTest | None
    verdict: str
    importance: Mapping[str, float | None]
    """Each tuned parameter has its share, or None where the trials are too few or too alike to tell."""
    history: Sequence[Trial]
    settings: Mapping[str, object]
    notes: Sequence[str] = ()
    """A note says that every setting has been tried, or that a best value lies on the edge of its range."""
    standings: Sequence[Standing] = ()

    @property
    def trials(self) -> int:
        """Count the complete and the pruned trials, each of which has a setting of its own."""
        return len(self.history)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `tune --json` prints."""
        document = {"format": FORMAT, "trials": self.trials, "p_value": self.test and self.test.p_value}
        return document | asdict(self)


class TuningCutShort(KeyboardInterrupt):
    """Ctrl-C has stopped tuning. `tuning` has the finished trials, and no test."""

    def __init__(self, tuning: Tuning) -> None:
        super().__init__()
        self.tuning = tuning


class TuningUntested(RunFailed):
    """A run of the final test failed, or the workers or the store were lost. `tuning` has the finished trials."""

    def __init__(self, tuning: Tuning) -> None:
        super().__init__(tuning.verdict)
        self.tuning = tuning
