"""The *builders*: ways to make new sequences, each on as many workers as it is given."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from itertools import cycle

import numpy as np

from ...framework.arrays import IntTable
from ...framework.run import Run
from ..shared.budget import part, shares
from ..shared.insertion import Inserter
from ..shared.starts import Found, best_of, offered_start
from ..shared.threads import together
from ..tree.search import widest
from ..tree.widening import Race
from .proving import MEGABYTES
from .worker import Worker

_FIRST_HOT, _COOLING = 1.5, 12
_TRIAL_SPREAD, _LAST_SPREAD = 3.2, 1.7
"""The heats of a round's coolings differ by this factor at most."""
_AMPLE_MOVES, _AMPLE_SHARE = 300, 0.33
"""Past this many moves for each pair of jobs, and this share of the budget, the pool gains more than a cooling."""
_MENDING_SHARE = 0.12


class Builder(ABC):
    _FIRST_GAIN_SHARE = 1 / 3
    """Only this share counts of a gain over the first sequence, which is easy to beat."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._is_first = True
        self.score = run.objective
        """This is the score of the builder's best in the last round."""
        self.gain = 0.0
        """The last round gained this much over the round before."""

    def build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        built = self._build(workers, until, is_last)
        score = best_of(built).score
        gain = (self.score - score) * (self._FIRST_GAIN_SHARE if self._is_first else 1)
        self.score, self.gain, self._is_first = score, gain if math.isfinite(gain) else 0.0, False
        return built

    @abstractmethod
    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]: ...


class Annealing(Builder):
    """This builder cools from the first sequence, at several heats. The next round's are nearer the best."""

    def __init__(self, run: Run, heat: float) -> None:
        super().__init__(run)
        self._start, self._hot = np.asarray(run.incumbent), _FIRST_HOT * heat

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        spread, count = (_LAST_SPREAD, len(workers)) if is_last else (_TRIAL_SPREAD, max(2, len(workers)))
        hots = self._hot * spread ** np.linspace(0.5, -0.5, count) if count > 1 else np.array([self._hot])
        tasks = [
            partial(self._cool, worker, own, until)
            for worker, own in zip(workers, np.array_split(hots, len(workers)), strict=True)
        ]
        built = [found for own in together(self._run, tasks) for found in own]
        self._hot = math.sqrt(self._hot * hots[np.argmin([found.score for found in built])])
        return built

    def _cool(self, worker: Worker, hots: Sequence[float], until: float) -> list[Found]:
        run = self._run
        ample = max(_AMPLE_SHARE, _AMPLE_MOVES * run.size**2 * worker.annealer.move_cost)
        ends = shares(run, len(hots), min(until, run.progress + ample))
        return [
            worker.annealer.cool(self._start, hot=hot, cold=hot / _COOLING, until=end)
            for hot, end in zip(hots, ends, strict=True)
        ]


class Inserting(Builder):
    """This builder runs NEH, and iterated greedy from there, in place of annealing where the problem accelerates it."""

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        if self._is_first:
            Inserter(self._run, workers[0].rng).construct()
        return together(self._run, [partial(worker.reinsert, until) for worker in workers])


class Offered(Builder):
    """This builder runs the problem's own `starts`, afresh on each worker."""

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        return together(self._run, [partial(offered_start, self._run, worker.rng, until) for worker in workers])


class Beams(Builder):
    """This builder runs a beam for each guide that is still in the race; then the best are mended.

    Those without a guide are not, since they would stay in the race on the merit of the mending alone.
    """

    _FIRST_GAIN_SHARE = 1.0
    """The first beams share their time among all guides, so they show less than they can do."""

    def __init__(self, run: Run, nearest: IntTable, branching: int) -> None:
        super().__init__(run)
        self._race = Race(run, nearest, branching)

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        run = self._run
        if self._race.leaders[0] is None:  # With no guide, a lead is mostly luck, and more width seldom keeps it.
            return self._lap(len(workers), min(until, run.progress + _AMPLE_SHARE), is_last)
        built = self._lap(len(workers), part(run, 1 - _MENDING_SHARE, until), is_last)
        mendings = [partial(worker.mend, found, until) for worker, found in zip(workers, cycle(built))]
        return built + together(run, mendings)

    def _lap(self, workers: int, until: float, is_last: bool) -> list[Found]:
        run, race, width = self._run, self._race, widest(self._run, MEGABYTES / workers)
        if is_last:
            race.keep(workers)
        is_challenged = race.can_narrow and not is_last
        beams = len(race.leaders)
        built = race.lap(workers, width=width, until=part(run, beams / (beams + is_challenged), until))
        if is_challenged:
            best = best_of(built).score
            built.append(race.challenge(best, workers, width=width, until=until))
            if built[-1].score < best:  # That is a gain too, and a sign of more to come.
                self.score = max(self.score, best)
        return sorted(built, key=lambda found: found.score)
