"""The runs on unseen instances: the tuned setting against the defaults, the best simple rule and `auto`."""

import json
import logging
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np
import optuna

from ..algorithms.auto import AUTO
from ..algorithms.min_setup import MIN_SETUP
from ..algorithms.mjrha import MJRHA
from ..algorithms.neh import NEH
from ..experiments.tuned import Role, Standing
from ..framework.algorithm import Algorithm, Configuration, mismatch
from ..framework.arrays import FloatTable
from ..framework.errors import RunFailed
from ..framework.result import gap
from .campaign import TEST_SEEDS, Campaign
from .runs import Runner
from .space import Setting
from .verdict import held_out_test

log = logging.getLogger(__name__)

_RULES = NEH, MJRHA, MIN_SETUP
_UNSEEN = "unseen"
_RELEASED = "test"
"""Under this key, releases 1 and 2 kept the objectives of the defaults and of one trial."""


class _Runs(NamedTuple):
    """The lists go by test case."""

    figures: list[float | None]
    bounds: list[float | None]
    seconds: float | None

    @property
    def table(self) -> FloatTable:
        return np.array(self.figures, dtype=np.float64).reshape(-1, TEST_SEEDS)


class FinalTest:
    """The study keeps each configuration's runs, so that none is repeated on resuming."""

    def __init__(self, campaign: Campaign, runner: Runner, study: optuna.Study) -> None:
        self._campaign, self._runner, self._study = campaign, runner, study
        self._known = self._released() | {key: _Runs(*runs) for key, runs in study.user_attrs.get(_UNSEEN, {}).items()}

    def standings(self, best: Setting) -> list[Standing]:
        """Return the tuned setting's standing, that of its algorithm's defaults, and then the others'."""
        campaign, space = self._campaign, self._campaign.space
        self._runner.gauge(campaign.test_cases)
        winner, _ = space.chosen(best)
        tuned = self._runs(space.configured(best))
        rows: list[tuple[str, Role, _Runs]] = [(winner.algorithm.name, "tuned", tuned)]
        rows.append((winner.algorithm.name, "defaults", self._runs(winner.configured())))
        others = [candidate.configured() for candidate in space.candidates if candidate is not winner]
        rows += [(name, "defaults", runs) for name, runs in self._references(others).items()]
        rules = self._references(self._fitting(_RULES))
        best_rule = sorted(rules, key=lambda rule: -held_out_test(tuned.table, rules[rule].table).improvement)[:1]
        further: list[tuple[str, Role, _Runs]] = [(name, "best rule", rules[name]) for name in best_rule]
        further += [(name, "reference", runs) for name, runs in self._references(self._fitting([AUTO])).items()]
        rows += [row for row in further if not any(row[2] is runs for *_, runs in rows)]  # It may be in the study.
        proved = np.array([runs.bounds for *_, runs in rows], dtype=np.float64).reshape(len(rows), -1, TEST_SEEDS)
        bounds = np.fmax.reduce(proved, axis=(0, 2)).repeat(TEST_SEEDS).tolist()
        return [self._standing(name, role, runs, tuned, bounds) for name, role, runs in rows]

    def _fitting(self, algorithms: Sequence[Algorithm]) -> list[Configuration]:
        problem, objectives = self._campaign.problem, self._campaign.objectives
        return [Configuration.of(each, {}) for each in algorithms if not mismatch(each, problem, objectives)]

    def _references(self, configurations: Sequence[Configuration]) -> dict[str, _Runs]:
        """The verdict does not rest on these, so one that fails is only left out."""
        found = {}
        for configuration in configurations:
            try:
                found[configuration.algorithm.name] = self._runs(configuration)
            except RunFailed as failure:
                log.warning("A run failed, so %s is left out of the test: %s", configuration.algorithm.name, failure)
        return found

    def _runs(self, configuration: Configuration) -> _Runs:
        if (key := _key(configuration)) not in self._known:
            campaign, step = self._campaign, TEST_SEEDS if configuration.algorithm.deterministic else 1
            results = self._runner.results(configuration, campaign.test_cases[::step])
            results = [result for result in results for _ in range(step)]
            is_bounded = not (campaign.variation or campaign.is_for_fronts)
            self._known[key] = _Runs(
                figures=list(map(self._runner.figure, campaign.test_cases, results)),
                bounds=[result.lower_bound if is_bounded else None for result in results],
                seconds=fmean(result.seconds for result in results),
            )
            self._study.set_user_attr(_UNSEEN, self._known)
        return self._known[key]

    def _released(self) -> dict[str, _Runs]:
        if not (test := self._study.user_attrs.get(_RELEASED)):
            return {}
        space, trial = self._campaign.space, self._study.get_trials(deepcopy=False)[test["trial"]]
        sides = {"default": space.candidates[0].configured(), "tuned": space.configured(trial.params)}
        return {_key(each): _Runs(test[side], [None] * len(test[side]), None) for side, each in sides.items()}

    def _standing(self, name: str, role: Role, runs: _Runs, tuned: _Runs, bounds: Sequence[float]) -> Standing:
        solved = [(figure, bound) for figure, bound in zip(runs.figures, bounds, strict=True) if figure is not None]
        gaps = [share for figure, bound in solved if (share := gap(figure, bound)) is not None]
        mean = fmean(figure for figure, _ in solved) if solved else None
        test = None if role == "tuned" else held_out_test(runs.table, tuned.table)
        if self._campaign.is_for_fronts:  # A hypervolume was minimised with its sign turned.
            mean = mean and abs(mean)
            test = test and replace(
                test, default=test.default and abs(test.default), tuned=test.tuned and abs(test.tuned)
            )
        mean_gap = fmean(gaps) if solved and len(gaps) == len(solved) else None
        return Standing(name, role, mean, mean_gap, runs.seconds, len(runs.figures) - len(solved), test)


def _key(configuration: Configuration) -> str:
    return json.dumps([configuration.algorithm.name, configuration.parameters], sort_keys=True)
