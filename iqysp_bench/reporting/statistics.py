"""Tests for comparisons, from SciPy. The unit is always the instance, and lower values are better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..framework.arrays import Floats, FloatTable
from .differences import settled

ALPHA = 0.05


@dataclass(frozen=True)
class Friedman:
    statistic: float
    p_value: float


@dataclass(frozen=True)
class Pair:
    """A pair tests `first` against `second`. `effect` is the rank-biserial correlation: 1 if first is always better."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    effect: float
    p_value: float
    p_holm: float


def ranks(scores: FloatTable) -> FloatTable:
    """Return each algorithm's rank on each instance, with ties sharing the mean."""
    below, equal = (compare(scores[:, None, :], scores[:, :, None]).sum(axis=2) for compare in (np.less, np.equal))
    return np.asarray(below + (equal + 1) / 2, dtype=np.float64)


def friedman(scores: FloatTable) -> Friedman | None:
    """Return Friedman's test, or None with fewer than three algorithms or two instances, or if all are tied."""
    from scipy import stats

    if len(scores) < 2 or scores.shape[1] < 3 or (scores == scores[:, :1]).all():
        return None
    test = stats.friedmanchisquare(*ranks(scores).T)
    return Friedman(float(test.statistic), float(test.pvalue))


def relative_gains(first: Floats, second: Floats) -> Floats:
    """Return how much lower `first` is, as a share of the larger, so that big instances weigh no more than small.

    An infinite value is a failure, and loses by more than any finite one can.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        gains = (second - first) / np.maximum(abs(first), abs(second))
    failed = np.isinf(first) | np.isinf(second)
    return np.where(first == second, 0, np.where(failed, np.where(first < second, 3, -3), gains))


def signed_rank(gains: Floats) -> tuple[float, float]:
    """Return Wilcoxon's two-sided p-value, and the effect size. Ties are dropped, as Wilcoxon did."""
    from scipy import stats

    gains = gains[gains != 0]
    if not len(gains):
        return 1.0, 0.0
    sizes = stats.rankdata(settled(abs(gains).tolist(), shares=True))
    signed = np.sign(gains) * sizes
    p_value = stats.wilcoxon(signed).pvalue if len(gains) > 1 else 1.0
    return float(p_value), float(signed.sum() / sizes.sum())


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = list(p_values), 0.0
    for smaller, index in enumerate(np.argsort(p_values)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p_values) - smaller) * p_values[index]))
    return adjusted


def pairwise(labels: Sequence[str], scores: FloatTable) -> list[Pair]:
    if len(scores) < 2:
        return []
    pairs = list(combinations(range(len(labels)), 2))
    gains = [relative_gains(scores[:, a], scores[:, b]) for a, b in pairs]
    tests = [signed_rank(gain) for gain in gains]
    adjusted = holm([p_value for p_value, _ in tests])
    found = []
    for (a, b), gain, (p_value, effect), p_holm in zip(pairs, gains, tests, adjusted, strict=True):
        wins, ties, losses = (int(outcome.sum()) for outcome in (gain > 0, gain == 0, gain < 0))
        found.append(Pair(labels[a], labels[b], wins, ties, losses, effect, p_value, p_holm))
    return found


def instances_needed(comparisons: int) -> int:
    """Count the instances below which not even a win on every one is significant."""
    return math.floor(math.log2(2 * max(1, comparisons) / ALPHA)) + 1


def mean_interval(values: Floats) -> tuple[float, float] | None:
    """Return Student's 95% confidence interval of the mean."""
    from scipy import stats

    if len(values) < 2:
        return None
    half = stats.t.ppf(1 - ALPHA / 2, len(values) - 1) * stats.sem(values)
    return float(values.mean() - half), float(values.mean() + half)
