"""Trials side by side, on simulated workers whose runs take random times and follow a known function."""

import heapq
import math
from concurrent.futures import Future
from dataclasses import replace
from itertools import count
from typing import Annotated

import numpy as np
import optuna
import pytest

import iqysp_bench as iq
from iqysp_bench.experiments.tasks import Outcome
from iqysp_bench.experiments.tuned import Trial
from iqysp_bench.framework.budget import Budget
from iqysp_bench.tuning import instances, runs
from iqysp_bench.tuning.campaign import Campaign
from iqysp_bench.tuning.importance import importances
from iqysp_bench.tuning.search import Search, best_trial
from iqysp_bench.tuning.space import Space

Share = Annotated[float, iq.Parameter("", 0, 1)]


def bowl(run, x: Share = 0.9, y: Share = 0.9, idle: Share = 0.5):
    """The simulated workers answer in its place."""


SPACE = Space([(iq.Algorithm("bowl", bowl), {})])


def depth(setting):
    return 10 * (setting["x"] - 0.3) ** 2 + (setting["y"] - 0.6) ** 2


class SimulatedWorkers:
    def __init__(self, workers):
        self.count, self.now = workers, 0.0
        self._waiting, self._running, self._numbers = [], [], count()
        self._rng = np.random.default_rng(workers)

    def submit(self, task, *_):
        self._waiting.append((task, future := Future()))
        return future

    def first_done(self, futures, _):
        while not (done := {future for future in futures if future.done()}):
            while self._waiting and len(self._running) < self.count:
                task, future = self._waiting.pop(0)
                if future.set_running_or_notify_cancel():
                    end = self.now + self._rng.uniform(0.5, 1.5)
                    heapq.heappush(self._running, (end, next(self._numbers), task.blank, future))
            self.now, _, blank, future = heapq.heappop(self._running)
            noise = math.sin(1000 * (sum(blank.parameters.values()) + int(blank.instance[-2:])))
            objective = 10 + depth(blank.parameters) + 0.05 * noise
            future.set_result(Outcome(replace(blank, status="feasible", objective=objective), {}))
        return done


@pytest.fixture
def search(monkeypatch):
    """Returns a function that goes on with a study, and gives its trials and the simulated time that they took."""
    problem = iq.problem("flowshop")
    campaign = Campaign(problem, SPACE, *instances.generated(problem, 2, 0, {}), Budget(), seed=0)

    def run(trials, workers, study=None):
        pool, study = SimulatedWorkers(workers), study or optuna.create_study()
        monkeypatch.setattr(runs, "first_done", pool.first_done)
        list(Search(campaign, runs.Runner(campaign, pool, study), study).run(trials))
        return study.trials, pool.now

    return run


def outline(trials):
    return [(trial.params, trial.state, trial.intermediate_values) for trial in trials]


def test_up_to_eight_workers_and_any_resumption_give_the_same_trials(search):
    serial, study = outline(search(30, workers=1)[0]), optuna.create_study()
    assert outline(search(30, workers=8)[0]) == serial
    for trials, workers in (1, 2), (17, 5), (30, 3):
        assert outline(search(trials, workers, study)[0]) == serial[:trials]


def test_later_trials_gather_near_the_best_setting(search):
    depths = [depth(trial.params) for trial in search(60, workers=2)[0]]
    at_random = [depth({"x": x, "y": y}) for x, y in np.random.default_rng(0).random((1000, 2))]
    assert np.median(depths[30:]) < np.median(at_random) / 3


def test_workers_beyond_one_trials_cases_still_help_and_the_best_is_still_found(search):
    (_, ten), (trials, forty) = search(120, workers=10), search(120, workers=40)
    assert forty < 0.4 * ten
    assert depth(best_trial(trials).params) < 0.03


@pytest.mark.filterwarnings("ignore")
def test_a_trial_is_pruned_where_optunas_own_pruner_would_stop_it(search):
    trials, _ = search(40, workers=1)
    pruner, stopped = optuna.pruners.WilcoxonPruner(p_threshold=0.1), []
    for trial in trials[1:]:
        known = optuna.create_study()
        known.add_trials(trials[: max(1, trial.number - 3)])
        scores = [(case, score) for case, score in trial.intermediate_values.items() if case < 10]
        begun = [
            optuna.create_trial(state=optuna.trial.TrialState.RUNNING, intermediate_values=dict(scores[:met]))
            for met in range(1, min(9, len(scores)) + 1)
        ]
        stopped.append(next((met for met, part in enumerate(begun, 1) if pruner.prune(known, part)), 10))
        assert len(scores) == stopped[-1]
    assert {4, 10} < set(stopped)


def rated(trials, score, seed=0):
    rng = np.random.default_rng(seed)
    settings = [dict(zip(SPACE.searched, rng.random(3).tolist(), strict=True)) for _ in range(trials)]
    return importances([Trial(k, each, score(each, rng), 10, False) for k, each in enumerate(settings)], SPACE)


def test_importances_are_shares_of_variance():
    """Uniform terms with weights 2 and 1 have variances of 4 to 1."""
    shares = rated(2000, lambda setting, rng: 2 * setting["x"] + setting["y"] + rng.normal())
    assert shares == pytest.approx({"x": 0.8, "y": 0.2, "idle": 0}, abs=0.06)


def test_importances_need_enough_trials_and_more_than_noise():
    assert rated(30, lambda setting, _: depth(setting))["x"] > 0.5
    assert set(rated(29, lambda setting, _: depth(setting)).values()) == {None}
    assert set(rated(60, lambda *_: 0.0).values()) == {None}
    assert sum(rated(60, lambda _, rng: rng.random(), seed)["x"] is not None for seed in range(200)) <= 16
