"""The tests against SciPy's own, and against published examples."""

import numpy as np
import pytest
from scipy import stats

from iqysp_bench.reporting import statistics

# Darwin's 15 differences in height between crossed and self-fertilised maize, as in SciPy's manual for `wilcoxon`.
MAIZE = np.array([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75.0])


def test_darwins_maize():
    p_value, effect = statistics.signed_rank(MAIZE)
    assert (p_value, effect) == pytest.approx((0.041259765625, (96 - 24) / 120))


@pytest.mark.parametrize("count", [2, 5, 8, 14, 30, 60])
@pytest.mark.parametrize("levels", [4, 10**6], ids=["tied", "untied"])
def test_signed_ranks_agree_with_scipy(count, levels):
    rng = np.random.default_rng(count)
    gains = rng.integers(1, levels, count) * rng.choice([-1.0, 1, 1], count)
    assert statistics.signed_rank(gains)[0] == pytest.approx(stats.wilcoxon(gains).pvalue)


def test_the_ages_at_diagnosis_of_scipys_manual():
    p_value, effect = statistics.between_runs([19, 22, 16, 29, 24], [20, 11, 17, 12])
    assert (p_value, effect) == pytest.approx((1 / 9, 1 - 2 * 17 / 20))


@pytest.mark.parametrize("count", [3, 5, 9, 12, 30])
@pytest.mark.parametrize("levels", [4, 10**6], ids=["tied", "untied"])
def test_rank_sums_agree_with_scipy(count, levels):
    rng = np.random.default_rng(count)
    first, second = rng.integers(0, levels, count), rng.integers(levels // 4, levels, count)
    expected = stats.mannwhitneyu(first, second, method=stats.PermutationMethod() if count <= 8 else "asymptotic")
    found = statistics.between_runs(first.tolist(), second.tolist())
    assert found == pytest.approx((expected.pvalue, 1 - 2 * expected.statistic / count**2))


def test_a_control_is_corrected_only_for_its_own_tests():
    scores = np.random.default_rng(0).uniform(100, 110, (20, 4)) + np.array([0, 1, 3, 6])
    pairs = statistics.pairwise(list("abcd"), scores, control="b")
    others, control = scores[:, [0, 2, 3]], scores[:, [1]]
    raw = stats.wilcoxon((control - others) / np.maximum(control, others)).pvalue
    order = np.argsort(raw)
    stepped = np.minimum(1, np.maximum.accumulate(raw[order] * [3, 2, 1]))
    assert [(pair.first, pair.second) for pair in pairs] == [("a", "b"), ("c", "b"), ("d", "b")]
    assert [pairs[place].p_holm for place in order] == pytest.approx(stepped)
    assert pairs[2].effect < 0 < pairs[2].losses - pairs[2].wins


def test_friedman_agrees_with_scipy_where_scores_tie():
    scores = np.random.default_rng(0).integers(0, 4, (15, 4)).astype(float)
    found, expected = statistics.friedman(scores), stats.friedmanchisquare(*scores.T)
    assert (found.statistic, found.p_value) == pytest.approx((expected.statistic, expected.pvalue))
