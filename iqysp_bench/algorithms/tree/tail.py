"""A beam that puts the tail of a good sequence in a new order, with a guide learned from that sequence.

It is large neighbourhood beam search (Kuroiwa and Beck, 2023). The guide is `rates @ state` plus the prices of the jobs
left. A *rate* is what a unit of an entry of the state, such as a clock, costs in the end. A job's *price* is the least
that it would add to the first term at any later place.
"""

import math

import numpy as np

from ...framework.arrays import FloatTable, Ints, IntTable
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ..shared.starts import Found
from .kernel import Layer
from .search import TreeSearch, blank_estimate

_SHORTEST_TAIL, _LONGEST_TAIL = 10, 80
_OVERDRAW = 1.6
"""A tail's length is drawn up to this many times the longest, and then cut, so the longest comes often."""
_KNOTS, _SAMPLES = 6, 150
"""Rates are fitted at so many places, each time from so many more pairs of sequences."""
_MOST_CELLS = 3_000_000
"""There are fewer pairs if their states would have more numbers than this, since no time limit can cut that short."""
_STIRRED, _SHAKE = 8, 1.5
"""The sequences of a pair differ in the order of so many jobs before that place. A job moves about so far."""
_MEMORY, _RIDGE, _FINITE = 0.95, 0.05, 1e50
_LARGEST_STATE, _CROWD = 200, 4


def can_learn(run: Run) -> bool:
    is_small = len(run.stepper.decoder.start) < min(run.size, _LARGEST_STATE) and run.allowed.shape[1] < _LARGEST_STATE
    return is_small and run.size > _SHORTEST_TAIL and not run.problem.backward


class TailSearch(TreeSearch):
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        super().__init__(run, blank_estimate(run), crowd=_CROWD, is_bounded=False)
        self._rng, self._knots = rng, np.linspace(max(_STIRRED, run.size - _LONGEST_TAIL), run.size, _KNOTS).astype(int)
        self._moments = np.zeros((_KNOTS, *[len(self._decoder.start) + 1] * 2))
        self._rates = self._prices = np.empty((0, 0))
        """The rates are by jobs placed and entry, and the prices by jobs left and job."""

    def learn(self, order: Ints) -> None:
        """Fit the rates by ridge regression. An entry that never differs has a rate of 0."""
        samples = [self._differences(order, knot) for knot in self._knots]
        self._moments = _MEMORY * self._moments + [np.einsum("si,sj->ij", each, each) for each in samples]
        spread = np.sqrt(np.einsum("kii->ki", self._moments)[:, :-1])
        spread[spread == 0] = math.inf
        scaled = self._moments[:, :-1] / spread[:, :, None]
        correlation = scaled[:, :, :-1] / spread[:, None] + _RIDGE * np.eye(spread.shape[1])
        rates = np.linalg.solve(correlation, scaled[:, :, -1:])[:, :, 0] / spread
        self._rates = np.column_stack([np.interp(range(len(order) + 1), self._knots, each) for each in rates.T])

    def _differences(self, order: Ints, place: int) -> FloatTable:
        """Return how pairs of sequences near `order` differ in their states at `place`, and in their objectives."""
        wanted = min(_SAMPLES, 1 + _MOST_CELLS // (len(order) * len(self._decoder.start)))
        stepper, count = self._run.stepper, 0 if self._run.done else self._run.spend(2 * wanted) // 2
        pairs = np.tile(self._shaken(np.tile(order, (count, 1))), (2, 1))
        pairs[count:, place - _STIRRED : place] = self._shaken(pairs[count:, place - _STIRRED : place])
        stepper.repair(pairs)
        states = stepper.walked(self._decoder.start, -1, pairs[:, :place])
        samples = np.column_stack([states, stepper.scores(pairs, relaxed=True)]).reshape(2, count, states.shape[1] + 1)
        return np.concatenate(np.diff(samples[:, (abs(samples) < _FINITE).all(axis=(0, 2))], axis=0))

    def _shaken(self, rows: IntTable) -> IntTable:
        places = self._rng.normal(np.arange(rows.shape[1]), _SHAKE, rows.shape)
        return np.take_along_axis(rows, places.argsort(), axis=1)

    def random_length(self) -> int:
        longest = min(_LONGEST_TAIL, self._run.size)
        return min(longest, int(self._rng.uniform(_SHORTEST_TAIL, _OVERDRAW * longest)))

    def reorder(self, order: Ints, jobs: int, *, width: int) -> Found:
        """Return the best sequence found that differs from this one only in its last jobs."""
        run, first = self._run, self._run.size - jobs
        states, tail = run.stepper.states(order), order[first:]
        run.spend(1 + jobs**2 // run.size)
        prices = np.zeros((jobs + 1, run.size))
        for place in range(first, run.size):
            previous = order[place - 1] if place else -1
            others = tail[tail != previous]
            added = run.stepper.walked(states[place], previous, others[:, None]) - states[place]
            breaks = added[:, self._decoder.size :].any(axis=1)
            prices[run.size - place, jobs_of(tail)] = math.inf
            prices[run.size - place, jobs_of(others[~breaks])] = added[~breaks] @ self._rates[place + 1]
        is_finite = abs(prices) < _FINITE
        prices[~is_finite] = jobs * abs(prices[is_finite]).max()
        self._prices = np.vstack([prices[:1], np.minimum.accumulate(prices[1:])])
        return self._descend(order[:first], states[first], width, until=1, narrowing=True, pruning=False)

    def _guide(self, layer: Layer, size: int, left: int) -> None:
        forms = self._tree.forms
        forms.weights[0], forms.prices[:, 0] = self._rates[self._run.size - left + 1], self._prices[left - 1]
        is_left = np.unpackbits(~layer.placed[:size].view(np.uint8), axis=1, count=self._run.size, bitorder="little")
        layer.owed[:size] = np.einsum("nj,jf->nf", is_left, forms.prices)
