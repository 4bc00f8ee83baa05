"""The *builders*: ways to make new sequences, each on as many workers as it is given."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import cycle

import numpy as np

from ...framework.arrays import Ints, IntTable
from ...framework.routes import Routes
from ...framework.run import Run
from ..routes.search import RouteSearch
from ..shared.budget import moves_until, part
from ..shared.starts import Found, best_of, offered_start
from ..shared.threads import together
from ..tree.search import widest
from ..tree.widening import Race
from .improving import Worker
from .proving import MEGABYTES
from .settings import Settings


class Builder(ABC):
    STARTS_SLOWLY = False
    """Such a builder shows little in a short trial."""
    _DISCOUNTS_FIRST_GAIN = True

    def __init__(self, run: Run, settings: Settings) -> None:
        self._run, self._settings = run, settings
        self._is_first = True
        self.score = run.objective
        """This is the score of the builder's best in the last round."""
        self.gain = 0.0
        """The last round gained this much over the round before. A gain over the first sequence counts less."""

    def build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        built = self._build(workers, until, is_last)
        score, is_easy = best_of(built).score, self._is_first and self._DISCOUNTS_FIRST_GAIN
        gain = (self.score - score) * (self._settings.catching_up if is_easy else 1)
        self.score, self.gain, self._is_first = score, gain if math.isfinite(gain) else 0.0, False
        return built

    def may_reach(self, score: float) -> bool:
        return self.score <= score + self._settings.catching_up * max(0, self.gain)

    @abstractmethod
    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]: ...


class Annealing(Builder):
    """This builder cools from the first sequence on each worker. With few moves for each choice, it starts colder."""

    def __init__(self, run: Run, settings: Settings) -> None:
        super().__init__(run, settings)
        self._start = np.asarray(run.incumbent)

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        run, settings = self._run, self._settings
        thoroughness = moves_until(run, until) / (settings.ample_moves * max(1, run.allowed.sum()))
        hot = settings.heat * np.clip(thoroughness, 0.01, 1)
        ample = max(settings.building[0], settings.ample_moves * run.size**2 * workers[0].annealer.move_cost)
        cooling = {"hot": hot, "cold": hot / settings.cooling, "until": min(until, run.progress + ample)}
        return together(run, [partial(worker.annealer.cool, self._start, **cooling) for worker in workers])


class Inserting(Builder):
    """This builder runs NEH, and then iterated greedy on each worker, from its own best of the last round."""

    _start: Ints | None = None

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        if self._start is None:
            self._start = workers[0].inserter.construct().sequence
        built = together(self._run, [partial(worker.reinsert, until, self._start) for worker in workers])
        self._start = best_of(built).sequence
        return built


class Offered(Builder):
    """This builder runs the problem's own `starts`, afresh on each worker."""

    STARTS_SLOWLY = True

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        return together(self._run, [partial(offered_start, self._run, worker.rng, until) for worker in workers])


class Routing(Builder):
    """This builder plans whole tasks, for a problem that offers `routes`."""

    STARTS_SLOWLY = True

    @cached_property
    def _routes(self) -> Routes:
        assert self._run.problem.routes
        return self._run.problem.routes(self._run.instance)

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        run, rngs = self._run, [worker.rng for worker in workers]
        found = [] if run.done else RouteSearch(run, self._routes, rngs, self._settings.routes, until).search()
        return found or [Found(run.objective, np.asarray(run.incumbent))]


class Beams(Builder):
    """This builder runs a beam for each guide that is still in the race.

    Its first gain counts in full: the first beams share their time among all guides, and show less than they can do.
    """

    _DISCOUNTS_FIRST_GAIN = False
    _has_new_branching = False

    def __init__(self, run: Run, settings: Settings, nearest: IntTable) -> None:
        super().__init__(run, settings)
        self._race = Race(run, nearest, settings.branching)

    def build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        """A beam's sequence is good at large, and leaves small things to cold annealing. That earns it nothing."""
        share, heat = self._settings.mending
        built = super().build(workers, part(self._run, 1 - share, until), is_last)
        whole = sorted((found for found in built if found.score < math.inf), key=lambda found: found.score)
        mendings = [partial(worker.cool, found.sequence, heat, until) for worker, found in zip(workers, cycle(whole))]
        return built + (together(self._run, mendings) if mendings else [])

    def may_reach(self, score: float) -> bool:
        """A branching that has just won has not yet been tried with a wide beam."""
        return self._has_new_branching or super().may_reach(score)

    def _build(self, workers: Sequence[Worker], until: float, is_last: bool) -> list[Found]:
        run, race, threads = self._run, self._race, len(workers)
        width = widest(run, MEGABYTES / threads)
        if is_last:
            race.keep(threads)
        is_challenged = race.can_narrow and not is_last
        beams = len(race.leaders)
        built = race.lap(threads, width=width, until=part(run, beams / (beams + is_challenged), until))
        if is_challenged:
            best = best_of(built).score
            built.append(race.challenge(best, threads, width=width, until=until))
            self._has_new_branching = built[-1].score < best
        return built
