"""`auto`: a short trial of each method, then the budget to the ones that did best on this instance.

Times below are shares of the run's budget, so the same plan serves seconds and evaluations.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle

from ...framework.arrays import Ints
from ...framework.problem import Estimate
from ...framework.run import Run
from ..anneal.annealer import Annealer
from ..shared.budget import phase, shares, threads, together
from ..shared.insertion import Inserter
from ..shared.neighbours import nearest_successors
from ..shared.starts import first_sequence
from ..shared.tree import TreeSearch, widest
from ..shared.widening import probe, widen

_TINY_JOBS, _PROVABLE_JOBS, _SHORT_JOBS = 24, 64, 100
_TRIAL_SHARE = 0.12
_PROMISING_GAP = 0.015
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
        self._annealed = self._probed = math.inf
        self._proof_is_near = False
        self._guides: list[Estimate | None] = []

    def solve(self) -> None:
        run, lanes = self._run, len(self._annealers)
        if not run.stepper.compiled:
            self._anneal(self._annealers[0], 1)
            return
        if run.size <= _TINY_JOBS:
            self._annealers[0].cool(self._start, hot=1, cold=0.1, until=0.02, moves=10 * run.size**3)
            self._share([self._prove, *[self._improve] * (lanes - 1)], 0.5)
        self._share([self._trial, self._probe], run.progress + _TRIAL_SHARE)
        if _TINY_JOBS < run.size <= _PROVABLE_JOBS and self._relative(run.objective - run.lower_bound) < _PROMISING_GAP:
            self._share([self._try_proof, *[self._improve] * (lanes - 1)], run.progress + _TRIAL_SHARE)
        if not run.done:
            self._share(*self._main_tasks(lanes))
        self._share([self._polish] * lanes, 1)

    def _main_tasks(self, lanes: int) -> tuple[list[Task], float]:
        if self._proof_is_near:
            return [self._prove, *[self._improve] * (lanes - 1)], 0.9
        guides = self._guides
        lead = self._relative(self._annealed - self._probed)
        if lead < -_CLEAR_LEAD or self._run.problem.step_back:
            return [self._improve] * lanes, 0.85
        # On a short sequence annealing's trial is near its best, while a beam has much to gain from width.
        # Which guide is best is then a matter of luck, and several fit in the time.
        is_short = self._run.size <= _SHORT_JOBS
        beams_lead = lead > (-_CLEAR_LEAD / 3 if is_short else _CLEAR_LEAD)
        beams = min(len(guides), lanes if beams_lead else max(1, lanes // 2))
        tried = guides[: beams * (2 if is_short else 1)]
        tasks: list[Task] = [partial(self._beam, tried[lane::beams], _MEGABYTES / beams) for lane in range(beams)]
        return tasks + [self._improve] * max(lanes - beams, not beams_lead), 0.8

    def _relative(self, difference: float) -> float:
        return difference / (abs(self._run.objective) or 1)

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
        for task, share in zip(tasks, shares(run, len(tasks), until), strict=True):
            task(self._annealers[0], share)

    def _best(self) -> Ints:
        best = self._run.best
        return self._start if best is None else best

    def _prove(self, annealer: Annealer, until: float) -> None:
        widen(self._run, TreeSearch(self._run), until, _MEGABYTES, growth=5, finish=False)
        self._improve(annealer, until)

    def _try_proof(self, annealer: Annealer, until: float) -> None:
        """A bound that rises quickly will soon meet the best, and on the way guides to better sequences."""
        run, before = self._run, self._run.lower_bound
        self._prove(annealer, until)
        self._proof_is_near = run.lower_bound - before > (run.objective - before) / 5

    def _trial(self, annealer: Annealer, until: float) -> None:
        self._annealed = annealer.cool(self._start, hot=0.7, cold=0.1, until=until)

    def _probe(self, annealer: Annealer, until: float) -> None:
        width = min(10_000, widest(self._run, _MEGABYTES))
        self._probed, self._guides = probe(self._run, self._nearest, _BRANCHING, until, width)

    def _beam(self, guides: Sequence[Estimate | None], megabytes: float, annealer: Annealer, until: float) -> None:
        """Without pruning, a beam that cannot beat the best still ends in a sequence, which annealing may mend."""
        run = self._run
        for guide, share in zip(guides, shares(run, len(guides), until), strict=True):
            search = TreeSearch(run, guide, self._nearest, _BRANCHING)
            finish = share - (share - run.progress) / 7
            _, sequence = search.descend(widest(run, megabytes), until=finish, pruning=False)
            annealer.cool(self._best() if sequence is None else sequence, hot=0.3, cold=0.05, until=share)

    def _improve(self, annealer: Annealer, until: float) -> None:
        """Iterated greedy where it is accelerated, and otherwise annealing."""
        run = self._run
        if run.problem.step_back:
            Inserter(run, run.rng.spawn(1)[0]).iterate(self._best(), until, removed=4, temperature=0.4)
        else:
            self._anneal(annealer, until)

    def _anneal(self, annealer: Annealer, until: float) -> None:
        """Short sequences freeze long before the budget ends, and gain more from several coolings than one."""
        run = self._run
        for hot, _ in zip(cycle((0.7, 1.0, 0.45)), phase(run, until)):
            annealer.cool(self._best(), hot=hot, cold=0.1, until=until, moves=30 * run.size**3)

    def _polish(self, annealer: Annealer, until: float) -> None:
        run = self._run
        for hot, share in zip((0.35, 0.2, 0.1), shares(run, 3, until), strict=True):
            annealer.cool(self._best(), hot=hot, cold=0.05, until=share)
