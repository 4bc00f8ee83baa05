"""Did tuning help? The test on unseen instances, and its outcome in plain words."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from ..experiments.tuned import HeldOutTest, Standing
from ..files.values import in_series
from ..framework.arrays import Floats, FloatTable
from ..reporting.differences import change, is_zero
from ..reporting.statistics import ALPHA, instances_needed, mean_interval, signed_rank


def run_change(objective: float | None, reference: float | None) -> float:
    """To lose the schedule is 100% worse, and to find one 100% better."""
    if objective is None or reference is None:
        return float(objective is None) - float(reference is None)
    return change(objective, reference)


def _instance_change(tuned: Floats, default: Floats) -> float:
    """Return an instance's relative change from its seeds' objectives, in which NaN is an unsolved run."""
    if not np.isnan([tuned, default]).any():
        return change(tuned.mean(), default.mean())
    runs = ([None if np.isnan(objective) else objective for objective in side] for side in (tuned, default))
    return fmean(map(run_change, *runs))


def held_out_test(default: FloatTable, tuned: FloatTable) -> HeldOutTest:
    """Test objectives given by instance and seed. The instance is the unit. The means cover what both solved."""
    gains = 0.0 - np.array(list(map(_instance_change, tuned, default)))
    solved = ~np.isnan(default + tuned)
    p_value, effect = signed_rank(gains)
    instances, seeds = default.shape
    return HeldOutTest(
        default=float(default[solved].mean()) if solved.any() else None,
        tuned=float(tuned[solved].mean()) if solved.any() else None,
        improvement=0.0 if is_zero(gains.mean()) else float(gains.mean()),
        interval=mean_interval(gains),
        p_value=p_value,
        instances=instances,
        seeds=seeds,
        effect=effect,
        wins=int((gains > 0).sum()),
        losses=int((gains < 0).sum()),
        unsolved=(int(np.isnan(default).sum()), int(np.isnan(tuned).sum())),
    )


def in_words(test: HeldOutTest | None, unchanged: bool) -> str:
    if not test:
        return "Too few instances to hold any back, so the result is untested and may fit only this one."
    words = _conclusion(test, unchanged)
    if any(test.unsolved):
        default, tuned = test.unsolved
        words += f" Runs without a feasible sequence: {default} with the defaults, {tuned} tuned;"
        words += " each counts as 100% worse."
    return words


def against_others(standings: Sequence[Standing]) -> Iterator[str]:
    """Yield a sentence on those that beat the tuned setting, one on those that it beats, and one on the rest."""
    behind: list[str] = []
    ahead: list[str] = []
    level: list[str] = []
    for standing in standings:
        test = standing.test
        assert test
        name = f"untuned {standing.algorithm}" if standing.role == "defaults" else standing.algorithm
        if test.p_value >= ALPHA or test.effect * test.improvement <= 0:
            level.append(name)
        else:
            (ahead if test.improvement > 0 else behind).append(f"{_gain_in_words(test.improvement)} than {name}")
    if behind:
        yield f"At this budget the tuned setting is still {in_series(behind)}."
    if ahead:
        yield f"It is {in_series(ahead)}." if behind else f"The tuned setting is {in_series(ahead)}."
    if level:
        yield f"The test cannot tell it from {' or '.join(level)}."


def _conclusion(test: HeldOutTest, unchanged: bool) -> str:
    if unchanged:
        return "Tuning did not help: no trial beat the defaults."
    if not test.wins and not test.losses:
        return "Tuning did not help: on unseen instances there is no difference from the defaults."
    if test.p_value < ALPHA:
        return _significant(test)
    if test.instances < (needed := instances_needed(1)):
        return f"Too few test instances to tell whether tuning helped: {test.instances}, where the test needs {needed}."
    return "Tuning did not help: on unseen instances the difference from the defaults is not significant."


def _significant(test: HeldOutTest) -> str:
    """The p-value belongs to the ranks, so the mean may be quoted with it only if it points the same way."""
    mean = _gain_in_words(test.improvement)
    if test.effect > 0 and test.improvement > 0:
        return f"Tuning helped: {mean} than the defaults on unseen instances."
    if test.effect < 0 and test.improvement < 0:
        return f"Tuning did not help: {mean} on unseen instances. Keep the defaults."
    favoured = "the tuned setting" if test.effect > 0 else "the defaults"
    return (
        f"No clear gain: the mean and the ranks disagree. The tuned setting is {mean} on average, "
        f"but the test favours {favoured}: of {test.instances} unseen instances, "
        f"tuned is better on {test.wins} and worse on {test.losses}."
    )


def _gain_in_words(gain: float) -> str:
    if not gain:
        return "no better"
    size = f"{abs(gain):.2%}"
    return f"{'under 0.01%' if size == '0.00%' else size} {'better' if gain > 0 else 'worse'}"
