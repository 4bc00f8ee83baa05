"""Trying every sequence, which proves a front where the jobs are few."""

import math
from itertools import permutations

import numpy as np

from ...framework.problem import Bound
from ...framework.run import Run
from ...framework.sequences.choices import items_of

_MOST_ORDERS, _MOST_MIXES = math.factorial(9), 100_000
"""Every order of the jobs is held at once, and every mix of their choices."""
_ORDERS_A_SECOND = 500_000
"""Listing the orders cannot be cut short, so at this pace it must fit the time left."""
_FIRST_ROWS, _MOST_ROWS = 16, 20_000
_TRIAL_SHARE = 0.02
"""After this share of its time, an enumeration must be on schedule."""


def enumerate_all(run: Run, until: float) -> None:
    """Offer the front every sequence, unless a first part shows that this would not end by the progress `until`."""
    assert run.archive
    options = [np.flatnonzero(row) for row in run.allowed] if run.problem.choices else [[0]] * run.size
    most_orders = min(_MOST_ORDERS, _ORDERS_A_SECOND * run.seconds_left)
    if math.factorial(run.size) > most_orders or math.prod(map(len, options)) > _MOST_MIXES:
        return
    orders = np.array(list(permutations(range(run.size))))
    places, pairs = orders.argsort(axis=1), run.instance.precedence
    orders = orders[(places[:, pairs[:, 0]] < places[:, pairs[:, 1]]).all(axis=1)]
    mixes = np.stack(np.meshgrid(*options), axis=-1).reshape(-1, run.size)
    begun, total, tried, rows = run.progress, len(orders) * len(mixes), 0, _FIRST_ROWS
    if run.budget.evaluations and total > (until - begun) * run.budget.evaluations:
        return
    while tried < total:
        spent = (run.progress - begun) / (until - begun or 1)
        if run.done or spent > max(_TRIAL_SHARE, tried / total):
            return
        order, mix = np.divmod(np.arange(tried, tried + run.spend(min(rows, total - tried))), len(mixes))
        run.take(items_of(orders[order], np.take_along_axis(mixes[mix], orders[order], axis=1)))
        tried, rows = tried + len(order), min(2 * rows, _MOST_ROWS) if run.stepper.compiled else rows
    run.archive.has_met_all = True
    if not run.feasible:
        run.prove(Bound("enumeration", math.inf))
