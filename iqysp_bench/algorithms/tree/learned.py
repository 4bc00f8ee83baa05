"""A beam that puts a window of a good sequence in a new order, with a guide learned from that sequence.

The window is large neighbourhood beam search (Kuroiwa and Beck, 2023). The guide is a Lagrangian estimate:

    the value so far  +  rates @ state  +  the prices of the jobs left

A *rate* is what one unit of an entry of the state, such as a clock, will cost the jobs still to come. A state's *worth*
is the first two terms. A job's *price* is the least that it would add to the worth at any later place of the sequence.
"""

import math
from typing import Any

import numpy as np

from ...framework.arrays import FloatTable, Ints
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ..shared.budget import Pace, phase
from ..shared.starts import Found, has_small_state
from .kernel import Tree
from .learned_kernel import Window, appraise, expand_window, sample
from .search import TreeSearch

SHORTEST_WINDOW = 10

_LARGEST_STATE, _MOST_CELLS_PER_JOB = 200, 2000
_KNOTS, _FIRST_KNOT = 8, 5
_MEMORY = 0.95
_RIDGE = 0.05
_BATCH = 50
_FINITE, _CONSTANT = 1e50, 1e-9
_FORBIDDING = 10
"""A job that fits no later place has this many times the price of the whole window."""
_CROWD = 4


def can_learn(run: Run) -> bool:
    entries, choices = len(run.stepper.decoder.start), run.stepper.allowed.shape[1]
    is_affordable = entries <= _LARGEST_STATE and entries * choices <= _MOST_CELLS_PER_JOB
    return is_affordable and has_small_state(run) and run.size > SHORTEST_WINDOW


class Rates:
    """Rates are fitted by ridge regression at a few places, the *knots*, over sequences near those shown."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self._run, self._seed = run, rng.integers(2**63, size=1)
        self._knots = np.unique(np.linspace(_FIRST_KNOT, run.size - 2, _KNOTS).astype(int))
        columns = len(run.stepper.decoder.start) + 1
        self._moments = np.zeros((len(self._knots), columns, columns))
        self._pace = Pace(run, steps_each=_KNOTS * run.size)

    def learn(self, sequence: Ints, until: float) -> FloatTable:
        """Return the rates by jobs placed, and entry of the state."""
        run, stepper = self._run, self._run.stepper
        order = stepper.turn(sequence)
        trial, state = order.copy(), stepper.decoder.start.copy()
        self._moments *= _MEMORY
        for _ in phase(run, until):
            count = min(_BATCH, self._pace.begin())
            for knot, moments in zip(self._knots, self._moments, strict=True):
                samples = np.empty((run.spend(2 * count) // 2, len(moments)))
                sample(stepper.decoder, stepper.precedence, order, knot, self._seed, trial, state, samples)
                finite = samples[(abs(samples) < _FINITE).all(axis=1)]
                moments += np.einsum("si,sj->ij", finite, finite)
            self._pace.end(count)
            stepper.raise_failure()
        places, knots = np.arange(run.size + 1), [*self._knots, run.size]
        return np.column_stack([np.interp(places, knots, [*rates, 0]) for rates in self._fit().T])

    def _fit(self) -> FloatTable:
        """Return each knot's rates. An entry that never differs has a rate of 0."""
        spread = np.sqrt(np.einsum("kii->ki", self._moments)[:, :-1])
        spread[spread < _CONSTANT] = math.inf
        scaled = self._moments[:, :-1] / spread[:, :, None]
        correlation = scaled[:, :, :-1] / spread[:, None] + _RIDGE * np.eye(spread.shape[1])
        rates: FloatTable = np.linalg.solve(correlation, scaled[:, :, -1:])[:, :, 0] / spread
        return rates


class WindowSearch(TreeSearch):
    def __init__(self, run: Run) -> None:
        super().__init__(run, crowd=_CROWD)

    def reorder(self, sequence: Ints, window: range, rates: FloatTable, *, width: int, until: float) -> Found:
        """Return the best sequence that differs from this one only in the window, whose places count by steps."""
        order, first, end = self._run.stepper.turn(sequence), window.start, window.stop
        jobs, states = end - first, np.empty((end + 1, len(self._decoder.start)))
        self._window = Window(order, first, end, rates[first : end + 1], prices=np.zeros((jobs + 1, jobs)))
        self._run.spend(1 + jobs**2 // len(order))
        appraise(self._decoder, self._window, states, self._tree.state)
        _settle(self._window.prices[:jobs])

        layer = self._layer(width)
        is_placed = np.ones(64 * layer.placed.shape[1], bool)
        is_placed[jobs_of(order[first:end])] = False
        layer.placed[0] = np.packbits(is_placed, bitorder="little").view("<i8")
        layer.state[0] = states[first]
        layer.key[0] = layer.owed[0] = 0
        layer.last[0] = order[first - 1] if first else -1
        items = self._descend(layer, jobs, until=until, narrowing=True, pruning=False)
        return self._offer(None if items is None else np.concatenate([order[:first], items, order[end:]]))

    def _expand(self, tree: Tree, *arguments: Any) -> tuple[int, int, bool]:
        return expand_window(self._decoder, self._window, tree, *arguments)


def _settle(prices: FloatTable) -> None:
    """Turn what each job would add at each place into the least at that place or a later one."""
    is_finite = abs(prices) < _FINITE
    prices[~is_finite] = _FORBIDDING * abs(prices.diagonal()[is_finite.diagonal()]).sum()
    prices[:] = np.minimum.accumulate(prices[::-1])[::-1]
