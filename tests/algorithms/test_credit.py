"""How `auto` shares its turns among methods."""

import math

import numpy as np
import pytest

from iqysp_bench.algorithms.auto.credit import Credit

LENGTHS = 1, 0.5, 1, 4


def shares(credit, turns, gaining=None):
    """Of the time. Only the method `gaining` finds anything: a new best in each turn."""
    spent = np.zeros(len(LENGTHS))
    for _ in range(turns):
        method = credit.choose(turns_left=math.inf)
        spent[method] += LENGTHS[method]
        if method == gaining:
            credit.reward(method, 90, rivals=[100])
    return spent / spent.sum()


def even_credit():
    return Credit([1] * len(LENGTHS), LENGTHS)


def test_while_nothing_gains_methods_get_equal_time_whatever_their_turns():
    assert shares(even_credit(), 1000) == pytest.approx([0.25] * 4, abs=0.03)


def test_a_short_run_tries_every_method():
    assert shares(even_credit(), 12).all()


def test_the_time_follows_the_gains_and_is_shared_again_when_they_end():
    credit = even_credit()
    for gaining in (0, 2):
        assert 0.75 < shares(credit, 2000, gaining)[gaining] < 1
    shares(credit, 500)
    assert shares(credit, 500) == pytest.approx([0.25] * 4, abs=0.04)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e30])
@pytest.mark.parametrize("lesser", [(99, [100]), (110, [100, 120]), (110, [100]), (90, [math.inf])])
def test_a_large_gain_on_the_best_earns_more_than_any_other_in_any_unit(lesser, unit):
    credit = even_credit()
    for method, (score, rivals) in ((0, (90, [100])), (2, lesser)):
        credit.reward(method, score * unit, [rival * unit for rival in rivals])
    found = shares(credit, 60)
    assert found[0] > found[2] > 0
