"""The good sequences that all methods share. They are kept unlike each other, so that turns on them find more."""

import math
import threading

import numpy as np

from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ..shared.starts import Found


class Pool:
    def __init__(self, run: Run, size: int, alike: float) -> None:
        self._run, self._size, self._alike = run, size, alike
        self._members: list[Found] = []
        """The best comes first. The list is replaced and never changed, so workers may read it at any time."""
        self._lock = threading.Lock()

    def admit(self, found: Found) -> None:
        """A sequence competes with the members like it, or else with the worst.

        It takes the place of its equal, so that a search can drift along a plateau.
        """
        with self._lock:
            better = [member for member in self._members if member.score < found.score]
            if found.score < math.inf and not any(self._are_alike(member, found) for member in better):
                worse = [member for member in self._members[len(better) :] if not self._are_alike(member, found)]
                self._members = [*better, found, *worse][: self._size]

    @property
    def best(self) -> Found:
        """The run's best may have come from elsewhere, such as the user or the search for a proof."""
        run, members = self._run, self._members
        if members and members[0].score <= run.objective:
            return members[0]
        return Found(run.objective, np.asarray(run.incumbent))

    def draw(self, rng: np.random.Generator) -> Found:
        """Return the best in half of the draws, and else any member, the better the likelier."""
        if not (members := self._members) or rng.random() < 0.5:
            return self.best
        return members[int(len(members) * rng.random() ** 2)]

    def _are_alike(self, one: Found, other: Found) -> bool:
        places = np.argsort(jobs_of(other.sequence))[jobs_of(one.sequence)]
        parted = np.count_nonzero(abs(np.diff(places)) != 1)
        return bool(one.score == other.score or parted < self._alike * len(places))
