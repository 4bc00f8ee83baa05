"""Each worker thread has searches of its own. These are its ways to improve on the pool.

Each works until the run's progress reaches `until`, and returns what it found.
"""

import math
from functools import cached_property

import numpy as np

from ...framework.arrays import FloatTable, Ints, IntTable
from ...framework.run import Run
from ..anneal.annealer import Annealer
from ..shared.budget import part, phase
from ..shared.insertion import REMOVED, TEMPERATURE, Inserter
from ..shared.starts import Found, best_of
from ..tree.learned import SHORTEST_WINDOW, Rates, WindowSearch
from ..tree.search import widest
from .pool import Pool

_HEAT_NOISE, _RATE_NOISE, _WIDTH_NOISE = 0.4, 0.3, 0.6
"""Each is the sigma of a lognormal factor, so that no two turns are alike."""
_MENDING_HOT, _MENDING_COLD, _MENDING_SHARE = 0.15, 0.04, 0.2
_LEARNING_SHARE = 0.1
_SHORT_WINDOW, _LONG_WINDOW = 50, 250
_SHORT_WIDTH, _LONG_MEGABYTES = 150, 100


class Worker:
    def __init__(self, run: Run, pool: Pool, nearest: IntTable, rng: np.random.Generator, heat: float) -> None:
        self._run, self._pool, self._heat = run, pool, heat
        self.rng = rng
        self.annealer = Annealer(run, nearest, rng)
        self._inserted: float | None = None

    @cached_property
    def _inserter(self) -> Inserter:
        return Inserter(self._run, self.rng)

    @cached_property
    def _rates(self) -> Rates:
        return Rates(self._run, self.rng)

    @cached_property
    def _windows(self) -> WindowSearch:
        return WindowSearch(self._run)

    def reheat(self, until: float, hot: float) -> Found:
        return self._cool(self._pool.draw(self.rng).sequence, hot, until)

    def recombine(self, until: float, hot: float) -> Found:
        return self._cool(self._pool.recombine(self.rng), hot, until)

    def reinsert(self, until: float) -> Found:
        """Iterated greedy walks on from where it was, unless the best has left it behind."""
        is_behind = self._inserted is None or self._run.objective < self._inserted
        start = self._pool.best.sequence if is_behind else None
        found = self._inserter.iterate(start, until=until, removed=REMOVED, temperature=TEMPERATURE)
        self._inserted = found.score
        return found

    def reorder(self, until: float, at_end: bool = False) -> Found:
        """Run narrow beams on short windows. Only those `at_end` help if any change upsets the tail."""
        best = self._pool.draw(self.rng)
        rates = self._rates.learn(best.sequence, until=part(self._run, _LEARNING_SHARE, until))
        for _ in phase(self._run, until):
            jobs = round(SHORTEST_WINDOW * (_SHORT_WINDOW / SHORTEST_WINDOW) ** self.rng.random())
            jobs = min(jobs, self._run.size)
            window = self._last_window(jobs) if at_end else self._window(jobs)
            width = round(_SHORT_WIDTH * self.rng.lognormal(sigma=_WIDTH_NOISE))
            found = self._search(best.sequence, window, rates, width, until)
            best = best_of([found, best])
        return best

    def rebuild(self, until: float) -> Found:
        """Run one beam on a long window. If it can, that runs to the end, since no tail then has to fit."""
        run, sequence = self._run, self._pool.draw(self.rng).sequence
        rates = self._rates.learn(sequence, until=part(run, _LEARNING_SHARE / 2, until))
        jobs = round(min(run.size, _LONG_WINDOW) * min(1, self.rng.uniform(0.3, 1.3)))
        window = range(run.size - jobs, run.size) if run.size <= _LONG_WINDOW else self._window(jobs)
        finish = part(run, 1 - _MENDING_SHARE, until)
        return self.mend(self._search(sequence, window, rates, widest(run, _LONG_MEGABYTES), finish), until)

    def mend(self, found: Found, until: float) -> Found:
        """A beam's sequence is good at large, and leaves small things to cold annealing."""
        if found.score == math.inf:
            return found
        hot, cold = _MENDING_HOT * self._heat, _MENDING_COLD * self._heat
        return best_of([self.annealer.cool(found.sequence, hot=hot, cold=cold, until=until), found])

    def _cool(self, sequence: Ints, hot: float, until: float) -> Found:
        """A cold start falls to a third, and a hot one ends near a heat of a third."""
        hot *= self._heat * self.rng.lognormal(sigma=_HEAT_NOISE)
        return self.annealer.cool(sequence, hot=hot, cold=hot / (1 + hot) / 3, until=until)

    def _window(self, jobs: int) -> range:
        """Draw a window anywhere. It is drawn past the ends and pushed back, so that they get their due."""
        last, overhang = self._run.size - jobs, jobs // 4
        first = min(max(0, int(self.rng.integers(-overhang, last + overhang + 1))), last)
        return range(first, first + jobs)

    def _last_window(self, jobs: int) -> range:
        """Draw a window near the end, which leaves a short tail at most."""
        end = self._run.size - max(0, int(self.rng.integers(-jobs // 4, jobs // 4 + 1)))
        return range(max(0, end - jobs), end)

    def _search(self, sequence: Ints, window: range, rates: FloatTable, width: int, until: float) -> Found:
        rates = rates * self.rng.lognormal(sigma=_RATE_NOISE)
        return self._windows.reorder(sequence, window, rates, width=width, until=until)
