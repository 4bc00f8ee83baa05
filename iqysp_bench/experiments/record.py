"""The runs of a comparison: what `compare` makes, a store holds and reports read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..framework.budget import Budget
from ..framework.result import Result
from .traits import Traits


class Runs(Iterable[Result], Protocol):
    def __len__(self) -> int: ...


@dataclass(frozen=True)
class Record:
    """`runs` have no schedules, and may be read from disk on each pass: iterate, and keep only what you need."""

    runs: Runs
    environments: Sequence[Mapping[str, str]]
    """The package versions and hardware of each kind of machine that ran something."""
    settings: Mapping[str, Any]
    planned: int
    """This many runs were asked for, which is more than `len(runs)` after an interruption."""
    proofs: Sequence[Result] = ()
    """Runs that seek each instance's optimum, on a budget of their own. They are no part of `runs`."""
    reference_fronts: Mapping[str, Any] = field(default_factory=dict)
    """By instance, these are the points that its runs' fronts are held against."""
    traits: Mapping[str, Traits] = field(default_factory=dict)
    """These are by instance. The stores of releases 1 and 2 have none."""
    sizing: Mapping[str, Any] = field(default_factory=dict)
    """A finished comparison of sizes keeps its report on them, as JSON."""
    number: int = 0
    """The comparison has this number in its store."""

    def budget(self, instance: str) -> Budget:
        """Return the budget of each run on an instance. The settings list them only where they differ."""
        limits = self.settings.get("budgets", {}).get(instance, self.settings)
        return Budget(limits["time_limit"], limits["evaluations"])
