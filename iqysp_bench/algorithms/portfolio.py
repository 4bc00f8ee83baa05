"""`auto`: a short trial of each method, then the budget to the ones that did best on this instance.

Times below are shares of the run's budget, so the same plan serves seconds and evaluations.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

from ..framework.arrays import Ints
from ..framework.problem import Estimate
from ..framework.run import Run
from .annealing import Annealer
from .insertion import Inserter
from .ladders import probe, widen
from .neighbours import nearest_successors
from .pacing import threads, together
from .rules import first_sequence
from .tree import TreeSearch, widest

_PROVABLE_JOBS = 24
_TRIAL_ENDS, _SEARCH_ENDS = 0.12, 0.65
_BRANCHING = 16
_MEGABYTES = 600
_CLEAR_LEAD = 0.015

Task = Callable[[Annealer, float], object]
"""Works with the thread's annealer until the run's progress reaches the given share."""


class Portfolio:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._start = first_sequence(run)
        self._nearest = nearest_successors(run)
        self._annealers = [Annealer(run, self._nearest, rng) for rng in run.rng.spawn(threads(run))]
        self._annealed = math.inf
        self._guides: list[tuple[float, Estimate | None]] = []

    def solve(self) -> None:
        run, lanes = self._run, len(self._annealers)
        if not run.stepper.compiled:
            self._anneal(self._annealers[0], 1)
            return
        if run.size <= _PROVABLE_JOBS:
            self._annealers[0].cool(self._start, 1, 1 / 8, 0.02, moves=10 * run.size**3)
            self._share([self._prove, *[self._improve] * (lanes - 1)], 0.5 if lanes > 1 else 0.35)
        self._share([self._trial, self._probe], run.progress + _TRIAL_ENDS)
        if run.done:
            return
        beams = [partial(self._beam, guide) for _, guide in self._guides]
        lead = (self._annealed - self._guides[0][0]) / (abs(run.objective) or 1)
        if lead > _CLEAR_LEAD:
            tasks: list[Task] = [*beams[:lanes], *[self._improve] * (lanes - len(beams))]
        elif lead < -_CLEAR_LEAD:
            tasks = [self._improve] * lanes
        else:
            tasks = [beams[0], *[self._improve] * max(1, lanes - 1)]
        self._share(tasks, _SEARCH_ENDS if lead >= -_CLEAR_LEAD else 0.85)
        self._share([self._polish] * lanes, 1)

    def _share(self, tasks: Sequence[Task], until: float) -> None:
        """Run the tasks, each on a thread, or one after another on a single one."""
        run = self._run
        if run.done:
            return
        if len(self._annealers) > 1:
            together(
                run, [partial(task, annealer, until) for task, annealer in zip(tasks, self._annealers, strict=False)]
            )
            return
        for left, task in zip(range(len(tasks), 0, -1), tasks, strict=True):
            task(self._annealers[0], run.progress + (until - run.progress) / left)

    def _best(self) -> Ints:
        best = self._run.best
        return self._start if best is None else best

    def _prove(self, annealer: Annealer, until: float) -> None:
        widen(self._run, TreeSearch(self._run), until, _MEGABYTES, growth=8, finish=False)

    def _trial(self, annealer: Annealer, until: float) -> None:
        self._annealed = annealer.cool(self._start, 0.7, 1 / 10, until)

    def _probe(self, annealer: Annealer, until: float) -> None:
        width = min(5000, widest(self._run, _MEGABYTES))
        self._guides = probe(self._run, self._nearest, _BRANCHING, until, width)

    def _beam(self, guide: Estimate | None, annealer: Annealer, until: float) -> None:
        run = self._run
        width = widest(run, _MEGABYTES / min(len(self._annealers), len(self._guides)))
        TreeSearch(run, guide, self._nearest, _BRANCHING if run.size > 60 else 0).descend(
            width, until=until, pruning=run.size <= 60
        )
        self._improve(annealer, until)

    def _improve(self, annealer: Annealer, until: float) -> None:
        """Iterated greedy where it is accelerated, and otherwise annealing."""
        run = self._run
        if run.problem.step_back:
            Inserter(run, run.rng.spawn(1)[0]).iterate(self._best(), until, 4, 0.4)
        else:
            self._anneal(annealer, until)

    def _anneal(self, annealer: Annealer, until: float) -> None:
        """Short sequences freeze long before the budget ends, and gain more from several coolings than one."""
        run = self._run
        while not run.done and run.progress < until:
            annealer.cool(self._best(), 1, 1 / 8, until, moves=40 * run.size**3)

    def _polish(self, annealer: Annealer, until: float) -> None:
        run = self._run
        for left, hot in zip((3, 2, 1), (0.35, 0.2, 0.1), strict=True):
            if not run.done:
                annealer.cool(self._best(), hot, 0.05, run.progress + (until - run.progress) / left)
