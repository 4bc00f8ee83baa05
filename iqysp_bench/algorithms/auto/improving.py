"""Improving the pool in turns. A method's share of the time follows its *credit*: what it has gained lately."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...framework.run import Run
from ..shared.budget import phase
from ..shared.starts import Found
from ..tree.learned import can_learn
from .lane import Lane
from .pool import Pool

_ASSURED_SHARE = 0.25
"""Of the time, which the methods share by their weights whatever they gain."""
_LEARNING_RATE, _FORGETTING = 0.2, 0.005
"""While nothing gains, the credit drifts back to the weights."""
_ADMISSION_REWARD, _MOST_REWARD = 0.05, 2
"""For a sequence that the pool takes, and for a new best. A gain of the usual size is worth 1."""
_GAIN_MEMORY = 0.7
_ACCELERATED_WEIGHT = 20
"""Where the problem steps back, iterated greedy tries a place in a tenth of the time or less."""


class Method(NamedTuple):
    work: Callable[[Lane, float], Found]
    weight: float = 1
    length: float = 1
    """Of its turns, against the usual."""


def _methods(run: Run) -> list[Method]:
    local = [
        Method(partial(Lane.reheat, hot=0.07)),
        Method(partial(Lane.reheat, hot=0.4)),
        Method(partial(Lane.reheat, hot=2), length=4),
        Method(partial(Lane.recombine, hot=0.1)),
        Method(partial(Lane.recombine, hot=0.8), length=2),
        Method(Lane.reinsert, weight=_ACCELERATED_WEIGHT if run.stepper.decoder.step_back else 1),
    ]
    return [*local, Method(Lane.reorder), Method(Lane.rebuild, length=8)] if can_learn(run) else local


class Improver:
    def __init__(self, run: Run, pool: Pool) -> None:
        self._run, self._pool = run, pool
        self._methods = _methods(run)
        self._lengths = np.array([method.length for method in self._methods])
        self._weights = np.array([method.weight for method in self._methods], float)
        self._weights /= self._weights.sum()
        self._credit = self._weights.copy()
        self._usual_gain = 0.0
        self._lock = threading.Lock()

    def take_turns(self, lane: Lane, turn: float, until: float) -> None:
        """Turns of about `turn`, a share of the budget, until the run's progress is `until`."""
        run = self._run
        for _ in phase(run, until):
            shares = (1 - _ASSURED_SHARE) * self._credit + _ASSURED_SHARE * self._weights
            chances = shares / self._lengths
            drawn = lane.rng.choice(len(chances), p=chances / chances.sum())
            method, best = self._methods[drawn], run.objective
            end = run.progress + turn * method.length
            found = method.work(lane, end if end + turn / 2 < until else until)
            surprise = math.sqrt(self._weights[drawn] / shares[drawn])  # A method with less time has fewer chances.
            with self._lock:
                self._credit[drawn] += _LEARNING_RATE * surprise * self._reward(found, best)
                self._credit += _FORGETTING * method.length * self._weights
                self._credit /= self._credit.sum()

    def _reward(self, found: Found, best: float) -> float:
        is_admitted = self._pool.admit(found)
        if not 0 < (gain := best - found.score) < math.inf:
            return _ADMISSION_REWARD * is_admitted
        self._usual_gain = _GAIN_MEMORY * (self._usual_gain or gain) + (1 - _GAIN_MEMORY) * gain
        return min(_MOST_REWARD, math.sqrt(gain / self._usual_gain))
