"""Improving the pool in turns, one method after another."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from itertools import cycle

import numpy as np

from ...framework.arrays import Ints, IntTable
from ...framework.run import Run
from ..anneal.annealer import Annealer
from ..shared.budget import phase
from ..shared.insertion import REMOVED, TEMPERATURE, Inserter
from ..shared.starts import Found, best_of
from ..tree.tail import TailSearch, can_learn
from .pool import Pool
from .settings import Settings


class Worker:
    """Each thread has searches of its own. A method works until the run's progress is `until`."""

    def __init__(self, run: Run, pool: Pool, nearest: IntTable, rng: np.random.Generator, settings: Settings) -> None:
        self._run, self._pool, self._settings, self.rng = run, pool, settings, rng
        self.annealer = Annealer(run, nearest, rng, settings.annealing)
        self._inserted: float | None = None

    @cached_property
    def inserter(self) -> Inserter:
        return Inserter(self._run, self.rng)

    @cached_property
    def _tails(self) -> TailSearch:
        return TailSearch(self._run, self.rng)

    def reheat(self, until: float, hot: float) -> Found:
        return self.cool(self._pool.draw(self.rng).sequence, hot, until)

    def reinsert(self, until: float, start: Ints | None = None) -> Found:
        """Without a `start`, iterated greedy walks on from where it was, unless the best has left it behind."""
        if start is None and (self._inserted is None or self._run.objective < self._inserted):
            start = self._pool.best.sequence
        found = self.inserter.iterate(start, until=until, removed=REMOVED, temperature=TEMPERATURE)
        self._inserted = found.score
        return found

    def reorder(self, until: float) -> Found:
        """Run one beam on a tail, and anneal its sequence for as long again, even if it is worse than the old one."""
        run, settings, sequence = self._run, self._settings, self._pool.draw(self.rng).sequence
        self._tails.learn(sequence)
        begun = run.progress
        found = self._tails.reorder(sequence, self._tails.random_length(), width=settings.tail_width)
        if found.score == math.inf:
            return found
        return best_of([found, self.cool(found.sequence, settings.mending[1], min(1, 2 * run.progress - begun))])

    def cool(self, sequence: Ints, hot: float, until: float) -> Found:
        heat, cold = self._settings.heat, min(hot, 1) / self._settings.reheat_cooling
        return self.annealer.cool(sequence, hot=heat * hot, cold=heat * cold, until=until)


class Improver:
    def __init__(self, run: Run, pool: Pool, settings: Settings) -> None:
        self._run, self._pool, self._lengthening, self._stretch = run, pool, settings.lengthening, 1.0
        methods: list[Callable[[Worker, float], Found]] = [
            *(partial(Worker.reheat, hot=hot) for hot in settings.reheats),
            *[Worker.reorder] * (settings.tails * can_learn(run)),
            *[Worker.reinsert] * settings.inserting[bool(run.stepper.decoder.step_back)],
        ]
        self._methods = cycle(methods)

    def take_turns(self, worker: Worker, shortest: float, longest: float, until: float) -> None:
        """A method goes on while it finds a new best. Turns lengthen while they find none."""
        run, method = self._run, None
        for _ in phase(run, until):
            best, turn = run.objective, min(shortest * self._stretch, longest)
            method, end = method or next(self._methods), run.progress + turn
            self._pool.admit(found := method(worker, end if end + turn / 2 < until else until))
            if found.score < best:
                self._stretch = max(1, self._stretch / 2)
            else:
                method, self._stretch = None, self._stretch * (self._lengthening if turn < longest else 1)
