"""Optuna's TPE over the parameters, with losers pruned across cases, then a test on unseen ones."""

import logging
import math
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
import optuna
from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances
from optuna.trial import FrozenTrial, TrialState

from ..algorithms.auto import AUTO
from ..experiments.keys import lasting_instance_key, measures_key, outside_key
from ..experiments.tasks import Outcome, Pickled, Task
from ..experiments.tuned import HeldOutTest, Trial, Tuning, TuningCutShort, TuningUntested
from ..experiments.workers import Workers, collect
from ..framework.algorithm import Algorithm, Configuration
from ..framework.arrays import FloatTable
from ..framework.budget import Budget
from ..framework.errors import InputError, RunFailed
from ..framework.fingerprints.reach import fingerprint
from ..framework.instance import Instance
from ..framework.parameters import Value
from ..framework.problem import Problem
from ..framework.result import Result
from ..reporting.differences import settled, shares_tied
from ..reporting.indicators import CORNER, Indicator, Yardstick, points_of
from . import verdict
from .sampler import FreshSampler
from .space import Space
from .storage import DIGESTS, STORE_ERRORS, open_study, store_failure

log = logging.getLogger(__name__)

_CASES = 10
"""A trial meets at least this many pairs of instance and seed."""
_TEST_SEEDS = 3
_FRONTS = "fronts"
_FRONT_NOTE = (
    "Fronts count by their {}, against an instance's reference front or else the union of a run of the defaults and "
    f"one of auto. Objectives are scaled from 0 to 1 over those points, and the reference point is {CORNER} in each."
)


class Case(NamedTuple):
    instance: Instance
    key: str
    """It stands for the instance in the study."""
    pickled: Pickled
    seed: int


@dataclass(frozen=True)
class Campaign:
    problem: Problem
    algorithm: Algorithm
    space: Space
    training: Sequence[Instance]
    test: Sequence[Instance]
    budget: Budget
    seed: int
    objectives: Sequence[str] = ()
    indicator: Indicator = "hypervolume"
    reference_fronts: Mapping[str, FloatTable] = field(default_factory=dict)

    @property
    def is_for_fronts(self) -> bool:
        return len(self.objectives) > 1

    @cached_property
    def settings(self) -> dict[str, object]:
        plugins = [outside_key(self.problem), outside_key(self.algorithm)]
        aims: dict[str, object] = {}
        if self.objectives:
            aims["objectives"] = list(self.objectives)
            plugins.append(measures_key(self.problem, lasting=True))
        if self.is_for_fronts:
            aims |= {"indicator": self.indicator, "reference_fronts": fingerprint(dict(self.reference_fronts))}
        return {
            "problem": self.problem.name,
            "algorithm": self.algorithm.name,
            "space": self.space.describe(),
            **asdict(self.budget),
            "seed": self.seed,
            "instances": [[lasting_instance_key(self.problem, i) for i in part] for part in (self.training, self.test)],
            "plugins": plugins,
            **aims,
        }


class Tuner:
    """Trials follow each other and share out their cases, so the number of workers changes no result."""

    def __init__(self, campaign: Campaign, workers: Workers, progress: Callable[[int, int], None]) -> None:
        self._campaign, self._workers, self._progress = campaign, workers, progress
        self._problem = Pickled.of(campaign.problem, campaign.problem.name)
        self._seeds = math.ceil(_CASES / len(campaign.training))
        self._cases = _cases("training", campaign.training, campaign.seed, self._seeds)
        self._yardsticks: dict[str, Yardstick | None] = {}

    def tune(self, trials: int, store: Path | None) -> Tuning:
        trials = min(trials, self._campaign.space.size)
        plugins = self._campaign.problem, self._campaign.algorithm
        with _quiet_optuna(), open_study(store, self._campaign.settings, plugins) as study:
            try:
                while (done := len(_finished(study))) < trials:
                    self._progress(done, trials)
                    self._try(study)
                self._progress(trials, trials)
                return self._outcome(study, self._test(study))
            except (KeyboardInterrupt, RunFailed, InputError, *STORE_ERRORS) as stop:
                if not _finished(study):
                    raise
                untested = replace(self._outcome(study, None), verdict=_why_untested(stop, store))
                raise (TuningCutShort if isinstance(stop, KeyboardInterrupt) else TuningUntested)(untested) from None

    def _try(self, study: optuna.Study) -> None:
        """A trial's randomness comes from its place in the study, so a resumed study replays nothing."""
        finished = _finished(study)
        done = len(finished)
        space, rng = self._campaign.space, np.random.default_rng([self._campaign.seed, done])
        study.sampler = FreshSampler(space, tried=[trial.params for trial in finished], seed=int(rng.integers(2**32)))
        if not done and not study.get_trials(deepcopy=False, states=[TrialState.WAITING]):
            study.enqueue_trial(space.first_trial())
        reference = finished[0].user_attrs["objectives"] if done else None
        rival = study.best_trial.intermediate_values if done else {}
        trial = study.ask(space.distributions())
        order = rng.permutation(len(self._cases)).tolist() if done else range(len(self._cases))
        objectives, scores, state = [], [], TrialState.COMPLETE
        try:
            with closing(self._objectives(study, trial.params, [self._cases[case] for case in order])) as results:
                for case, objective in zip(order, results, strict=True):
                    objectives.append(objective)
                    score = verdict.run_change(objective, reference[case]) if reference else 0.0
                    # The pruner takes any difference from the best trial for real, so noise must not reach it.
                    scores.append(rival[case] if rival and shares_tied(score, rival[case]) else score)
                    trial.report(scores[-1], case)
                    if len(scores) < len(order) and trial.should_prune():
                        state = TrialState.PRUNED
                        break
        except RunFailed as failure:
            if not done:
                raise RunFailed(f"the first trial, with the defaults, failed: {failure}") from None
            log.warning("Trial %d failed, and counts as pruned: %s", trial.number, failure)
            trial.set_user_attr("failure", str(failure))
            study.tell(trial, state=TrialState.PRUNED)
            return
        if not done:
            trial.set_user_attr("objectives", objectives)
        if state == TrialState.PRUNED:
            # TPE ranks pruned trials by their last step: make that the cases survived, with the mean score.
            trial.report(fmean(scores), len(order) + len(scores))
        study.tell(trial, fmean(scores) if state == TrialState.COMPLETE else None, state)

    def _objectives(
        self, study: optuna.Study, chosen: Mapping[str, Value], cases: Sequence[Case]
    ) -> Generator[float | None, None, None]:
        """Yield each case's objective, or its front's indicator; None if it has no schedule."""
        campaign = self._campaign
        if campaign.is_for_fronts:
            self._gauge(study, cases)
        with closing(self._results(self._configured(chosen), cases)) as results:
            for case, result in zip(cases, results, strict=True):
                yield self._loss(case, result) if campaign.is_for_fronts else result.objective

    def _loss(self, case: Case, result: Result) -> float | None:
        """A front is its own yardstick on an instance that has no other, so to find one counts in full."""
        if not result.front:
            return None
        points = points_of(result)
        return (self._yardsticks[case.key] or Yardstick(points)).loss(points, self._campaign.indicator)

    def _gauge(self, study: optuna.Study, cases: Sequence[Case]) -> None:
        """Give each instance a yardstick for all trials: its reference front, or the union of two runs.

        Those are of the defaults and of `auto`, at the trials' budget. The study keeps their points.
        """
        new = {case.key: case for case in cases if case.key not in self._yardsticks}
        if not new:
            return
        given, stored = self._campaign.reference_fronts, study.user_attrs.get(_FRONTS, {})
        unmet = [case for case in new.values() if case.key not in stored and case.instance.name not in given]
        for configuration in self._configured({}), Configuration.of(AUTO, {}):
            for case, result in zip(unmet, self._results(configuration, unmet), strict=True):
                stored[case.key] = [*stored.get(case.key, ()), *points_of(result).tolist()]
        study.set_user_attr(_FRONTS, stored)
        for key, case in new.items():
            points = given.get(case.instance.name, stored.get(key))
            self._yardsticks[key] = Yardstick(points) if len(points) else None

    def _configured(self, chosen: Mapping[str, Value]) -> Configuration:
        return Configuration.of(self._campaign.algorithm, {**self._campaign.space.defaults, **chosen})

    def _results(self, configuration: Configuration, cases: Sequence[Case]) -> Generator[Result, None, None]:
        """The workers run a few cases ahead."""
        campaign = self._campaign
        method, waiting = Pickled.of(configuration, configuration.label), deque(cases)
        running: deque[tuple[Task, Future[Outcome]]] = deque()
        try:
            while waiting or running:
                while waiting and len(running) <= self._workers.count:
                    case = waiting.popleft()
                    task = Task.of(case.instance, configuration, campaign.budget, case.seed, None, campaign.objectives)
                    running.append((task, self._workers.submit(task, self._problem, case.pickled, method)))
                result = collect(*running.popleft(), self._workers).result
                if result.status == "error":
                    raise RunFailed(f"{result.label} on {result.instance}: {result.message}")
                yield result
        finally:
            for _, future in running:
                future.cancel()

    def _test(self, study: optuna.Study) -> HeldOutTest | None:
        campaign, best = self._campaign, _best(study)
        if not campaign.test:
            return None
        known = study.user_attrs.get("test", {})
        if not known or study.get_trials(deepcopy=False)[known["trial"]].params != best.params:
            cases = _cases("test", campaign.test, campaign.seed + self._seeds, _TEST_SEEDS)
            default = known.get("default") or list(self._objectives(study, {}, cases))
            unchanged = best.params.items() <= campaign.space.defaults.items()
            tuned = default if unchanged else list(self._objectives(study, best.params, cases))
            study.set_user_attr("test", known := {"trial": best.number, "default": default, "tuned": tuned})
        test = verdict.held_out_test(
            *(np.array(known[side], dtype=np.float64).reshape(-1, _TEST_SEEDS) for side in ("default", "tuned"))
        )
        if campaign.is_for_fronts:  # A hypervolume was minimised with its sign turned.
            return replace(test, default=test.default and abs(test.default), tuned=test.tuned and abs(test.tuned))
        return test

    def _outcome(self, study: optuna.Study, test: HeldOutTest | None) -> Tuning:
        campaign, history = self._campaign, [self._summary(trial) for trial in _finished(study)]
        best = {**campaign.space.defaults, **_best(study).params}
        names = {"training": [i.name for i in campaign.training], "test": [i.name for i in campaign.test]}
        notes = campaign.space.edges(best)
        if len(history) >= campaign.space.size:
            notes.insert(0, f"The space is exhausted: every setting has been tried, {len(history)} in all.")
        if campaign.is_for_fronts:
            notes.append(_FRONT_NOTE.format(campaign.indicator))
        return Tuning(
            problem=campaign.problem.name,
            algorithm=campaign.algorithm.name,
            best_parameters=best,
            default_parameters=campaign.space.defaults,
            test=test,
            verdict=verdict.in_words(test, unchanged=best == campaign.space.defaults),
            importance=_importance(history, campaign.space),
            history=history,
            settings={key: value for key, value in campaign.settings.items() if key not in DIGESTS} | names,
            notes=notes,
        )

    def _summary(self, trial: FrozenTrial) -> Trial:
        scores = [score for case, score in trial.intermediate_values.items() if case < len(self._cases)]
        score = None if "failure" in trial.user_attrs else fmean(scores)
        return Trial(trial.number, trial.params, score, len(scores), trial.state == TrialState.PRUNED)


def _why_untested(stop: BaseException, store: Path | None) -> str:
    if isinstance(stop, KeyboardInterrupt):
        return "Interrupted before the test on unseen instances."
    if isinstance(stop, RunFailed):
        return f"The test on unseen instances failed: {stop}"
    cause = store_failure(store, stop) if isinstance(stop, STORE_ERRORS) else stop
    return f"Stopped before the test on unseen instances: {cause}."


def _cases(part: str, instances: Sequence[Instance], first_seed: int, seeds: int) -> list[Case]:
    pickles = [(each, f"{part} {k}", Pickled.of(each, each.name)) for k, each in enumerate(instances)]
    return [Case(*known, seed) for known in pickles for seed in range(first_seed, first_seed + seeds)]


def _finished(study: optuna.Study) -> list[FrozenTrial]:
    """Return one trial for each setting. Where a study of release 1 repeats one, the first that was not pruned."""
    distinct: dict[frozenset[tuple[str, Value]], FrozenTrial] = {}
    for state in (TrialState.COMPLETE, TrialState.PRUNED):
        for trial in study.get_trials(deepcopy=False, states=[state]):
            distinct.setdefault(frozenset(trial.params.items()), trial)
    return sorted(distinct.values(), key=lambda trial: trial.number)


def _best(study: optuna.Study) -> FrozenTrial:
    """Return the best trial: among equals the earliest, so that the defaults stay unless something beats them."""
    complete = [trial for trial in _finished(study) if trial.state == TrialState.COMPLETE]
    scores = settled([trial.value or 0 for trial in complete], shares=True)
    return complete[scores.index(min(scores))]


def _importance(history: Sequence[Trial], space: Space) -> dict[str, float | None]:
    """Rate the parameters by PED-ANOVA. Optuna would leave out pruned trials, which show what goes wrong."""
    scored = [trial for trial in history if trial.score is not None]
    scores = settled([trial.score or 0 for trial in scored], shares=True)
    shares: Mapping[str, float] = {}
    if len(scored) >= 10 and len(set(scores)) > 1:
        study, distributions = optuna.create_study(), space.distributions()
        study.add_trials(
            optuna.create_trial(params=dict(t.parameters), distributions=distributions, value=score)
            for t, score in zip(scored, scores, strict=True)
        )
        shares = get_param_importances(study, evaluator=PedAnovaImportanceEvaluator())
    return {name: float(shares[name]) if math.isfinite(shares.get(name, math.nan)) else None for name in space.searched}


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
