"""The critical path of any shop, found by carrying marks through its step.

A *clock* is an entry of the state that never falls, and in a *shop* each job sets only a few. To learn which clock a
job waited for, it is stepped again with each clock later by a trifle of its own, its *mark*. The mark of the one that
held it up comes out in the result. The job that set that clock is next on the path, which begins at the objective.
"""

from typing import NamedTuple

import numpy as np

from ...framework.arrays import Floats, FloatTable, IntTable, apart
from ...framework.compiling.jit import inline
from ...framework.compiling.native import Decoder, below, choice_of, copy, job_of, step, value
from ...framework.run import Run
from ...framework.sequences.choices import item_of
from .settings import AnnealSettings
from .walker import Walker

PLACE, CLOCK = range(2)

_TRIFLE = 1e-12
"""Marks differ by this share of the latest clock, which is far more than its rounding error."""
_SPARE_WIDTH = 3
"""A footprint has room for this many times the most that one step changed, since a rule may pick the machine."""
_MOST_CELLS = 10_000_000


class Shop(NamedTuple):
    """What is known of a shop and of the walker's order in it. For other problems the tables have no rows."""

    footprints: IntTable
    """By job and choice, the entries that the step has been seen to change: their count, and then those."""
    before: FloatTable
    """By place, what those entries were."""
    loads: Floats
    """By job and choice, a price that draws the jobs that are not critical to their quick choices."""
    marks: Floats
    """By entry, and 0 for what is not a clock. The first is so large that no sum of marks looks like one."""
    trifle: float
    marked: Floats
    path: IntTable
    """The first row has the count of the critical jobs. Each then has its place, and the clock that it waited for."""


def shop_of(run: Run, settings: AnnealSettings) -> Shop:
    """Look at the steps of the run's best sequence.

    Parallel machines and factories are no shop: no precedence links their clocks, and few sets of those move together.
    """
    stepper, start, rows = run.stepper, run.stepper.decoder.start, max(run.size, run.allowed.size)
    is_fit = run.problem.step and stepper.parts == 1 and not run.constrained and rows * len(start) <= _MOST_CELLS
    states = stepper.states(np.asarray(run.incumbent)) if is_fit and settings.shop * len(start) >= 1 else start[None]
    is_set, never_falls = states[1:] != states[:-1], (states[1:] >= states[:-1]).all(axis=0)
    is_clock = is_set.any(axis=0) & never_falls & np.isfinite(states[-1])
    sets, path = is_set[:, is_clock], apart(np.zeros((run.size + 1, 2), np.int64))
    is_sparse = sets.size and sets.mean() <= settings.shop
    if not (is_sparse and (len(stepper.precedence.after) or len(np.unique(sets, axis=0)) > 2 * is_clock.sum())):
        return Shop(path[:0], np.empty((0, 0)), start[:0], start, 0.0, start, path)
    loads, (choices, jobs) = np.zeros(run.allowed.size), np.nonzero(run.allowed.T)
    alone = stepper.walked(start, -1, item_of(jobs, choices)[:, None]) - start
    loads[choices * run.size + jobs] = settings.load * alone[:, is_clock].mean(axis=1)
    trifle, width = _TRIFLE * (abs(states[-1, is_clock]).max() or 1), 1 + _SPARE_WIDTH * is_set.sum(axis=1).max()
    marks = trifle * (len(start) + np.arange(len(start))) * never_falls
    footprints, before = apart(np.zeros((rows, width), np.int64)), apart(np.zeros((run.size, width)))
    return Shop(footprints, before, loads, marks, trifle, apart(start), path)


@inline
def row_of(shop: Shop, item: int) -> int:
    return choice_of(item) * len(shop.before) + job_of(item)


@inline
def noted_step(decoder: Decoder, walker: Walker, shop: Shop, place: int, is_survey: bool) -> None:
    """Take a step, and note what it overwrites. In a survey, or for a new choice, look at the whole state."""
    state, item, previous = walker.state, walker.order[place], walker.order[place - 1] if place else -1
    footprint = shop.footprints[row_of(shop, item)]
    if is_survey or not footprint[0]:
        copy(state, shop.marked)
        step(decoder, shop.marked, previous, item)
        for entry in range(len(state)):
            shop.marks[entry] *= shop.marked[entry] >= state[entry]
            if shop.marked[entry] != state[entry] and footprint[0] + 1 < len(footprint):
                footprint[footprint[0] + 1], k = entry, 1
                while footprint[k] != entry:
                    k += 1
                footprint[0] = max(footprint[0], k)
    k = footprint[0]
    while k:  # The optimiser would unroll a `for`, which costs more than so short a loop.
        shop.before[place, k] = state[footprint[k]]
        k -= 1
    step(decoder, state, previous, item)


@inline
def _marked_clock(shop: Shop, excess: float) -> int:
    """Return the clock whose mark this is, or -1."""
    clock = excess / shop.trifle - len(shop.marks) + 0.5
    return int(clock) if 0 <= clock < len(shop.marks) else -1


@inline
def find_path(decoder: Decoder, walker: Walker, shop: Shop) -> None:
    """Go back from the walker's last state. If the objective is a sum, the path is that to a random clock."""
    order, state, marked, footprints, before = walker.order, walker.state, shop.marked, shop.footprints, shop.before
    for entry in range(len(state)):
        marked[entry] = state[entry] + shop.marks[entry]
    clock = _marked_clock(shop, value(decoder, marked, order[-1]) - value(decoder, state, order[-1]))
    if clock < 0:
        clock = below(walker.seed, len(state))
    count, place = 0, len(order)
    while place and clock >= 0:
        place -= 1
        row, end = row_of(shop, order[place]), state[clock]
        k = footprints[row, 0]
        while k and footprints[row, k] != clock:
            k -= 1
        if k and before[place, k] != end:
            for k in range(1, footprints[row, 0] + 1):
                entry = footprints[row, k]
                state[entry], marked[entry] = before[place, k], before[place, k] + shop.marks[entry]
            step(decoder, marked, order[place - 1] if place else -1, order[place])
            count, clock = count + 1, _marked_clock(shop, marked[clock] - end)
            shop.path[count, PLACE], shop.path[count, CLOCK] = place, clock
    shop.path[0, 0] = count
