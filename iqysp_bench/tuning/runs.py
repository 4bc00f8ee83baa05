"""A study's runs: sending them to the workers, and the one figure that each counts by."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from typing import NamedTuple

import optuna

from ..algorithms.auto import AUTO
from ..experiments.tasks import Outcome, Pickled, Task
from ..experiments.workers import Workers, collect, first_done
from ..framework.algorithm import Configuration
from ..framework.errors import RunFailed
from ..framework.result import Result
from ..reporting.indicators import Yardstick, points_of
from .campaign import Campaign, Case

_FRONTS = "fronts"
_RUNS_PER_WORKER = 2
"""One runs, and one waits, so that no worker is idle while the driver thinks."""


class Sent(NamedTuple):
    task: Task
    future: Future[Outcome]


class Runner:
    def __init__(self, campaign: Campaign, workers: Workers, study: optuna.Study) -> None:
        self._campaign, self.workers, self._study = campaign, workers, study
        self._problem = Pickled.of(campaign.problem, campaign.problem.name)
        self._yardsticks: dict[str, Yardstick | None] = {}
        self._awaited: set[Future[Outcome]] = set()

    @property
    def has_room(self) -> bool:
        return len(self._awaited) < _RUNS_PER_WORKER * self.workers.count

    def send(self, configuration: Configuration, pickled: Pickled, case: Case) -> Sent:
        campaign = self._campaign
        task = Task.of(
            case.instance, configuration, campaign.budget, case.seed, campaign.variation, campaign.objectives
        )
        self._awaited.add(future := self.workers.submit(task, self._problem, case.pickled, pickled))
        return Sent(task, future)

    def wait(self) -> None:
        """Wait until a run has ended that had not by the last call."""
        if self._awaited:
            self._awaited -= first_done(self._awaited, self.workers)

    def cancel(self, runs: Iterable[Sent]) -> None:
        """Drop those of the runs that have not begun."""
        self._awaited -= {sent.future for sent in runs if sent.future.cancel()}

    def result(self, sent: Sent) -> Result:
        result = collect(*sent, self.workers).result
        if result.status == "error":
            raise RunFailed(f"{result.label} on {result.instance}: {result.message}")
        return result

    def results(self, configuration: Configuration, cases: Sequence[Case]) -> list[Result]:
        """Run a configuration on each case. The first failure ends it."""
        pickled, sent, results = Pickled.of(configuration, configuration.label), [], []
        try:
            for case in cases:
                sent.append(self.send(configuration, pickled, case))
                while not self.has_room:
                    self.wait()
                while sent and sent[0].future.done():
                    results.append(self.result(sent.pop(0)))
            return [*results, *map(self.result, sent)]
        finally:
            self.cancel(sent)

    def figure(self, case: Case, result: Result) -> float | None:
        """Return the objective, its mean if times vary, or the front's indicator as a loss; None without a schedule.

        A front is its own yardstick on an instance that has no other, so to find one counts in full.
        """
        if not self._campaign.is_for_fronts:
            return result.variation.get("mean") if self._campaign.variation else result.objective
        if not result.front:
            return None
        points = points_of(result)
        return (self._yardsticks[case.key] or Yardstick(points)).loss(points, self._campaign.indicator)

    def gauge(self, cases: Sequence[Case]) -> None:
        """For fronts, give each instance a yardstick: its reference front, or the union of some runs.

        Those are of each algorithm's defaults and of `auto`, at the trials' budget. The study keeps their points.
        """
        campaign, by_instance = self._campaign, {case.key: case for case in cases}
        if not campaign.is_for_fronts:
            return
        given, stored = campaign.reference_fronts, self._study.user_attrs.get(_FRONTS, {})
        unmet = [case for key, case in by_instance.items() if key not in stored and case.instance.name not in given]
        for configuration in *(each.configured() for each in campaign.space.candidates), Configuration.of(AUTO, {}):
            for case, result in zip(unmet, self.results(configuration, unmet), strict=True):
                stored[case.key] = [*stored.get(case.key, ()), *points_of(result).tolist()]
        self._study.set_user_attr(_FRONTS, stored)
        for key, case in by_instance.items():
            points = given.get(case.instance.name, stored.get(key))
            self._yardsticks[key] = Yardstick(points) if len(points) else None
