"""A whole tuning: the search, the test on unseen instances, and what came of them."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import optuna
from optuna.trial import FrozenTrial, TrialState

from ..experiments.tuned import Standing, Trial, Tuning, TuningCutShort, TuningUntested
from ..experiments.workers import Workers
from ..framework.errors import InputError, RunFailed
from ..reporting.indicators import CORNER
from . import edges, ranges, verdict
from .campaign import Campaign
from .importance import importances
from .runs import Runner
from .search import Search, best_trial
from .standings import FinalTest
from .storage import DIGESTS, FAILURE, STORE_ERRORS, open_study, store_failure

_FRONT_NOTE = (
    "Fronts count by their {}, against an instance's reference front or else the union of a run of the defaults and "
    f"one of auto. Objectives are scaled from 0 to 1 over those points, and the reference point is {CORNER} in each."
)


def tune(
    campaign: Campaign, trials: int, workers: Workers, store: Path | None, progress: Callable[[int, int], None]
) -> Tuning:
    trials = campaign.space.size(most=trials)
    with _quiet_optuna(), open_study(store, campaign) as study:
        runner = Runner(campaign, workers, study)
        search = Search(campaign, runner, study)
        try:
            progress(min(trials, len(search.finished)), trials)
            for _ in search.run(trials):
                progress(len(search.finished), trials)
            best = best_trial(search.finished).params
            standings = FinalTest(campaign, runner, study).standings(best) if campaign.test else []
            return _outcome(campaign, search.finished, standings)
        except (KeyboardInterrupt, RunFailed, InputError, *STORE_ERRORS) as stop:
            if not search.finished:
                raise
            untested = replace(_outcome(campaign, search.finished, []), verdict=_why_untested(stop, store))
            raise (TuningCutShort if isinstance(stop, KeyboardInterrupt) else TuningUntested)(untested) from None


def _outcome(campaign: Campaign, finished: Sequence[FrozenTrial], standings: Sequence[Standing]) -> Tuning:
    space, history = campaign.space, [_summary(campaign, trial) for trial in finished]
    winner, values = space.chosen(best_trial(finished).params)
    best, test = {**winner.defaults, **values}, standings[1].test if standings else None
    notes = edges.notes(winner, values)
    if space.size(most=len(history) + 1) <= len(history):
        notes.insert(0, f"The space is exhausted: every setting has been tried, {len(history)} in all.")
    if campaign.is_for_fronts:
        notes.append(_FRONT_NOTE.format(campaign.indicator))
    words = [verdict.in_words(test, unchanged=best == winner.defaults), *verdict.against_others(standings[2:])]
    if space.has_several:
        words.insert(0, f"Of the {len(space.names)} algorithms, {winner.algorithm.name} had the best trial.")
    return Tuning(
        problem=campaign.problem.name,
        algorithm=winner.algorithm.name,
        best_parameters=best,
        default_parameters=winner.defaults,
        test=test,
        verdict=" ".join(words),
        importance=importances(history, space),
        history=history,
        settings=_readable_settings(campaign),
        notes=notes,
        standings=standings,
    )


def _summary(campaign: Campaign, trial: FrozenTrial) -> Trial:
    scores = [score for case, score in trial.intermediate_values.items() if case < len(campaign.training_cases)]
    score = None if FAILURE in trial.user_attrs else fmean(scores)
    setting = campaign.space.in_order(trial.params)
    return Trial(trial.number, setting, score, len(scores), trial.state == TrialState.PRUNED)


def _readable_settings(campaign: Campaign) -> dict[str, object]:
    sizes = [instance.size for instance in (*campaign.training, *campaign.test)]
    return {
        **{key: value for key, value in campaign.settings.items() if key not in DIGESTS},
        "ranges": {name: ranges.written(declaration) for name, declaration in campaign.space.searched.items()},
        "objective": campaign.objectives[0] if campaign.objectives else campaign.problem.objective,
        **campaign.origin,
        "jobs": [min(sizes), max(sizes)],
        "training": [instance.name for instance in campaign.training],
        "test": [instance.name for instance in campaign.test],
    }


def _why_untested(stop: BaseException, store: Path | None) -> str:
    if isinstance(stop, KeyboardInterrupt):
        return "Interrupted before the test on unseen instances."
    if isinstance(stop, RunFailed):
        return f"The test on unseen instances failed: {stop}"
    cause = store_failure(store, stop) if isinstance(stop, STORE_ERRORS) else stop
    return f"Stopped before the test on unseen instances: {cause}."


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
