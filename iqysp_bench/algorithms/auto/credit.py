"""Sharing time among methods by their *credit*: what they have gained lately. Time counts in turns."""

import math
import threading
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

_ASSURED_CREDIT = 2.5
"""The methods share this much credit by their weights, whatever they gain."""
_CREDIT_POWER = 0.8
"""Time brings credit, so at a power of 1 an early leader would crowd out a better method."""
_MEMORY = 0.985
"""This share of the credit, and of the time spent, is remembered after a turn."""
_ADMISSION_REWARD, _MOST_REWARD = 0.2, 4
"""Any sequence that the pool takes earns the first, and a gain at most the second. A usual new best earns 1."""
_GAIN_POWER, _GAIN_MEMORY = 0.8, 0.8


class Credit:
    def __init__(self, weights: Sequence[float], lengths: Sequence[float]) -> None:
        self._assured = _ASSURED_CREDIT * np.array(weights) / sum(weights)
        self._lengths = np.array(lengths)
        self._earned, self._spent = np.zeros((2, len(weights)))
        self._usual_gain = 0.0
        self._lock = threading.Lock()

    def choose(self, turns_left: float) -> int:
        """Return the method that would be furthest behind its share, halfway through its turn.

        So long turns wait until short ones stop gaining. Drawing lots would leave some methods untried in a short run.
        """
        with self._lock:
            shares = (self._assured + self._earned) ** _CREDIT_POWER
            method = int(np.argmin((self._spent + self._lengths / 2) / shares))
            length = min(self._lengths[method], turns_left)
            self._spent[method] += length
            self._spent *= _MEMORY**length
            self._earned *= _MEMORY**length
        return method

    def reward(self, method: int, score: float, rivals: Sequence[float]) -> None:
        """Reward a method for a sequence that the pool has taken.

        It gains on the next worse of its `rivals`, which come best first.
        A gain counts less with each rival that is still ahead, since a poor sequence is easy to improve.
        """
        ahead = bisect_right(rivals, score)
        gain = rivals[ahead] - score if ahead < len(rivals) else math.inf
        with self._lock:
            self._earned[method] += _ADMISSION_REWARD * min(1, self._lengths[method])
            if gain < math.inf:
                self._usual_gain = (self._usual_gain or gain) ** _GAIN_MEMORY * gain ** (1 - _GAIN_MEMORY)
                worth = min(_MOST_REWARD, (gain / self._usual_gain) ** _GAIN_POWER)
                self._earned[method] += worth / (1 + ahead) ** 2
