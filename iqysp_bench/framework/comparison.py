"""The outcome of a comparison: what `compare` makes, a store holds and reports read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from .result import Result


@dataclass(frozen=True)
class Comparison:
    """`runs` have no schedules, and may be read from disk on each pass: iterate, and keep only what you need.

    The pair of `problem` and `instance` names one instance, and `label` one configuration.
    """

    runs: Collection[Result]
    environments: Sequence[Mapping[str, str]] = ()
    """The package versions and hardware of each distinct machine that ran something."""
    settings: Mapping[str, object] = field(default_factory=dict)
    """The budget, runs and seed, for captions."""
    planned: int = 0
    """How many runs were asked for: more than `len(runs)` after an interruption."""
