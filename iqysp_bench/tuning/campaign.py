"""What a study is of: the problem, the space, the instances, and what each run gets and aims at."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..experiments.keys import lasting_instance_key, measures_key, outside_key
from ..experiments.tasks import Pickled
from ..framework.algorithm import Algorithm
from ..framework.arrays import FloatTable
from ..framework.budget import Budget
from ..framework.fingerprints.reach import fingerprint
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..reporting.indicators import Indicator
from .space import Space

TEST_SEEDS = 3
_CASES = 10
"""A trial meets at least this many pairs of instance and seed."""


class Case(NamedTuple):
    instance: Instance
    key: str
    """It stands for the instance in the study."""
    pickled: Pickled
    seed: int


@dataclass(frozen=True)
class Campaign:
    problem: Problem
    space: Space
    training: Sequence[Instance]
    test: Sequence[Instance]
    budget: Budget
    seed: int
    variation: float | None = None
    objectives: Sequence[str] = ()
    indicator: Indicator = "hypervolume"
    reference_fronts: Mapping[str, FloatTable] = field(default_factory=dict)
    origin: Mapping[str, object] = field(default_factory=dict)
    """It tells a reader where the instances came from."""

    @property
    def is_for_fronts(self) -> bool:
        return len(self.objectives) > 1

    @property
    def plugins(self) -> list[Problem | Algorithm]:
        return [self.problem, *(candidate.algorithm for candidate in self.space.candidates)]

    @property
    def training_seeds(self) -> int:
        return math.ceil(_CASES / len(self.training))

    @cached_property
    def training_cases(self) -> list[Case]:
        return _cases("training", self.training, self.seed, self.training_seeds)

    @cached_property
    def test_cases(self) -> list[Case]:
        return _cases("test", self.test, self.seed + self.training_seeds, TEST_SEEDS)

    @cached_property
    def settings(self) -> dict[str, object]:
        """A stored study resumes only under these. One that release 1 did not know is left out unless it is used."""
        plugins = list(map(outside_key, self.plugins))
        further: dict[str, object] = {}
        if self.objectives:
            further["objectives"] = list(self.objectives)
            plugins.append(measures_key(self.problem, lasting=True))
        if self.is_for_fronts:
            further |= {"indicator": self.indicator, "reference_fronts": fingerprint(dict(self.reference_fronts))}
        if self.variation:
            further["variation"] = float(self.variation)
        if conditions := {name: d.conditions for name, d in self.space.searched.items() if d.conditions}:
            further["conditions"] = conditions
        return {
            "problem": self.problem.name,
            "algorithm": self.space.names if self.space.has_several else self.space.names[0],
            "space": self.space.describe(),
            **asdict(self.budget),
            "seed": self.seed,
            **further,
            "instances": [[lasting_instance_key(self.problem, i) for i in part] for part in (self.training, self.test)],
            "plugins": plugins,
        }


def _cases(part: str, instances: Sequence[Instance], first_seed: int, seeds: int) -> list[Case]:
    pickles = [(each, f"{part} {k}", Pickled.of(each, each.name)) for k, each in enumerate(instances)]
    return [Case(*known, seed) for known in pickles for seed in range(first_seed, first_seed + seeds)]
