"""The good sequences that all methods share. They are kept unlike each other, so that recombining them finds more."""

import math
import threading

import numpy as np

from ...framework.arrays import Ints
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ..shared.starts import Found

_ALIKE = 0.1
"""Two sequences are alike if less than this share of their neighbours differ."""
_BEST_SHARE = 0.5


class Pool:
    def __init__(self, run: Run, size: int) -> None:
        self._run, self._size = run, size
        self._members: list[Found] = []
        """The best comes first. The list is replaced and never changed, so workers may read it at any time."""
        self._lock = threading.Lock()

    def admit(self, found: Found) -> bool:
        """Tell whether a sequence adds something. It competes with the members like it, or else with the worst.

        It takes the place of its equal, so that a search can drift along a plateau.
        """
        if found.score == math.inf:
            return False
        with self._lock:
            rivals: list[Found] = []
            others: list[Found] = []
            for member in self._members:
                (rivals if _are_alike(member, found) else others).append(member)
            if any(rival.score < found.score for rival in rivals):
                return False
            self._members = sorted([found, *others], key=lambda member: member.score)[: self._size]
            return found.score <= self._members[-1].score and all(found.score < rival.score for rival in rivals)

    @property
    def scores(self) -> list[float]:
        """Return the scores in rising order, from the run's best on."""
        best = self._run.objective
        return [best, *(member.score for member in self._members if member.score > best)]

    @property
    def best(self) -> Found:
        """The run's best may have come from elsewhere, such as the user or the search for a proof."""
        run, members = self._run, self._members
        if members and members[0].score <= run.objective:
            return members[0]
        return Found(run.objective, np.asarray(run.incumbent))

    def draw(self, rng: np.random.Generator) -> Found:
        """Return the best, or else any member, the better the likelier."""
        if not (members := self._members) or rng.random() < _BEST_SHARE:
            return self.best
        return members[int(len(members) * rng.random() ** 2)]

    def recombine(self, rng: np.random.Generator) -> Ints:
        """In linear order crossover, a segment of one member keeps its place, and the rest take another's order."""
        if len(members := self._members) < 2:
            return self.best.sequence
        one, other = (members[k].sequence for k in rng.choice(len(members), 2, replace=False))
        first, end = np.sort(rng.integers(len(one) + 1, size=2))
        rest = other[~np.isin(jobs_of(other), jobs_of(one[first:end]))]
        child = np.insert(rest, first, one[first:end])
        self._run.stepper.repair(child[None])
        return child


def _are_alike(one: Found, other: Found) -> bool:
    places = np.argsort(jobs_of(other.sequence))[jobs_of(one.sequence)]
    parted = np.count_nonzero(abs(np.diff(places)) != 1)
    return bool(one.score == other.score or parted < _ALIKE * len(places))
