"""Tests for comparisons, from SciPy unless it is too slow for every row of a table. Lower values are better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from ..framework.arrays import Floats, FloatTable, IntTable
from .differences import settled

ALPHA = 0.05
_MOST_SIGNS = 13
"""Up to this many ranks SciPy enumerates their signs too, but slowly where some are tied."""
_MOST_SPLITS = 20_000
"""The rank-sum test is exact up to this many ways to split the runs, which covers eight runs against eight."""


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
    return _wilcoxon(signed), float(signed.sum() / sizes.sum())


def _wilcoxon(signed_ranks: Floats) -> float:
    from scipy import stats

    sizes = np.abs(signed_ranks)
    if len(sizes) > _MOST_SIGNS:
        return float(stats.wilcoxon(signed_ranks).pvalue)
    sums = np.zeros(1)
    for size in sizes:
        sums = np.concatenate([sums - size, sums + size])
    return float((abs(sums) >= abs(signed_ranks.sum())).mean())


def between_runs(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """Return the two-sided p-value and the effect size for two algorithms' runs on one instance.

    That is Mann and Whitney's rank-sum test. A single value stands for a deterministic algorithm, against which the
    other's runs get the signed-rank test.
    """
    pooled, size = np.array(settled([*first, *second])), len(first)
    if 1 in (size, len(second)):
        return signed_rank(relative_gains(*np.broadcast_arrays(pooled[:size], pooled[size:])))
    ordered, count = np.sort(pooled), len(pooled)
    centred = (ordered.searchsorted(pooled, "left") + ordered.searchsorted(pooled, "right") - count) / 2
    if not (observed := centred[:size].sum()):
        return 1.0, 0.0
    if math.comb(count, size) > _MOST_SPLITS:  # The normal approximation, corrected for ties and for continuity.
        variance = size * len(second) * (centred @ centred) / (count * (count - 1))
        p_value = math.erfc((abs(observed) - 0.5) / math.sqrt(2 * variance))
    else:  # With ties, that approximation could call three runs against three significant.
        shifts = centred[_splits(count, size)].sum(axis=1)
        p_value = 2 * min((shifts <= observed).mean(), (shifts >= observed).mean(), 0.5)
    return float(p_value), float(-2 * observed / (size * len(second)))


@cache
def _splits(count: int, size: int) -> IntTable:
    return np.array(list(combinations(range(count), size)))


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = list(p_values), 0.0
    for smaller, index in enumerate(np.argsort(p_values)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p_values) - smaller) * p_values[index]))
    return adjusted


def family(labels: Sequence[str], control: str | None) -> list[tuple[int, int]]:
    """Return the pairs to test, which Holm's correction covers: each other against the control, or else all."""
    if control is None:
        return list(combinations(range(len(labels)), 2))
    return [(place, labels.index(control)) for place, label in enumerate(labels) if label != control]


def pairwise(labels: Sequence[str], scores: FloatTable, control: str | None = None) -> list[Pair]:
    if len(scores) < 2:
        return []
    pairs = family(labels, control)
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
