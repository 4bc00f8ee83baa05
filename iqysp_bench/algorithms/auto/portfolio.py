"""`auto`: a short trial of each method, then the budget to the ones that did best on this instance.

Times below are shares of the run's budget, so the same plan serves seconds and evaluations. A *lane* is a thread
with an annealer of its own.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle

import numpy as np

from ...framework.arrays import Ints
from ...framework.run import Run
from ..anneal.annealer import Annealer
from ..shared.budget import phase, shares, threads, together
from ..shared.insertion import Inserter
from ..shared.neighbours import nearest_successors
from ..shared.starts import first_sequence
from ..shared.tree import Guide, TreeSearch, widest
from ..shared.widening import probe, widen

# Sizes, in jobs, up to which a proof is likely, a proof is worth a try, and annealing's trial is near its best.
_TINY_JOBS, _PROVABLE_JOBS, _SHORT_JOBS = 24, 64, 100

# Shares of the budget.
_INCUMBENT_SHARE = 0.02
_TRIAL_SHARE = 0.12
_TINY_PROOF_END, _CONSTRAINED_PROOF_END = 0.5, 0.3
_PROOF_END, _IMPROVING_END, _BEAMS_END = 0.9, 0.85, 0.8
_MENDING_DIVISOR = 7
"""This part of a beam's time is kept for annealing its sequence."""

# Shares of the objective, and of the gap.
_PROMISING_GAP = 0.015
_CLEAR_LEAD = 0.015
_SLIGHT_LEAD = _CLEAR_LEAD / 3
_PROMISING_RISE = 1 / 5

# Temperatures, on the annealer's scale, and lengths of a cooling in moves for each job cubed.
_TRIAL_HOT, _MENDING_HOT = 0.7, 0.3
_RESTART_HOTS, _POLISHING_HOTS = (0.7, 1.0, 0.45), (0.35, 0.2, 0.1)
_COLD, _FROZEN = 0.1, 0.05
_INCUMBENT_MOVES, _RESTART_MOVES = 10, 30

_BRANCHING = 16
_PROBE_WIDTH = 10_000
_MEGABYTES = 600

Task = Callable[[Annealer, float], object]
"""Works with the lane's annealer until the run's progress reaches the given share."""


class Portfolio:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._start = first_sequence(run)
        self._nearest = nearest_successors(run)
        self._annealers = [Annealer(run, self._nearest, rng) for rng in run.rng.spawn(threads(run))]
        self._annealed = self._probed = math.inf
        self._proof_is_near = False
        self._guides: list[Guide] = []

    def solve(self) -> None:
        run, lanes = self._run, len(self._annealers)
        if not run.problem.step:
            self._share([self._anneal] * lanes, until=1)
            return
        others: list[Task] = [self._improve] * (lanes - 1)
        if run.size <= _TINY_JOBS:
            moves = _INCUMBENT_MOVES * run.size**3
            self._annealers[0].cool(self._start, hot=1, cold=_COLD, until=_INCUMBENT_SHARE, moves=moves)
            self._share([self._prove, *others], until=_PROOF_END if run.problem.choices else _TINY_PROOF_END)
        elif run.constrained:  # Constraints can make a tree small at any size, and it finds feasible sequences too.
            self._annealers[0].cool(self._start, hot=1, cold=_COLD, until=_INCUMBENT_SHARE)
            self._share([self._prove, *others], until=_CONSTRAINED_PROOF_END)
            self._start = self._best()
        self._share([self._trial, self._probe], until=run.progress + _TRIAL_SHARE)
        if _TINY_JOBS < run.size <= _PROVABLE_JOBS and self._relative(run.objective - run.lower_bound) < _PROMISING_GAP:
            self._share([self._try_proof, *others], until=run.progress + _TRIAL_SHARE)
        if not run.done:
            self._share(*self._main_tasks(lanes))
        self._share([self._polish] * lanes, until=1)

    def _main_tasks(self, lanes: int) -> tuple[list[Task], float]:
        if self._proof_is_near:
            return [self._prove, *[self._improve] * (lanes - 1)], _PROOF_END
        lead = self._relative(self._annealed - self._probed)
        if lead < -_CLEAR_LEAD or self._run.problem.step_back:
            return [self._improve] * lanes, _IMPROVING_END
        # On a short sequence a beam has much to gain from width, and annealing little from time.
        # Which guide is best is then a matter of luck, and several fit in the time.
        is_short = self._run.size <= _SHORT_JOBS
        beams_lead = lead > (-_SLIGHT_LEAD if is_short else _CLEAR_LEAD)
        beams = min(len(self._guides), lanes if beams_lead else max(1, lanes // 2))
        tried = self._guides[: beams * (2 if is_short else 1)]
        tasks: list[Task] = [partial(self._beam, tried[lane::beams], _MEGABYTES / beams) for lane in range(beams)]
        return tasks + [self._improve] * max(lanes - beams, not beams_lead), _BEAMS_END

    def _relative(self, difference: float) -> float:
        return difference / (abs(self._run.objective) or 1)

    def _share(self, tasks: Sequence[Task], until: float) -> None:
        """Run the tasks, each on a lane, or one after another on a single one."""
        run = self._run
        if run.done:
            return
        if len(self._annealers) > 1:
            lanes = zip(tasks, self._annealers, strict=False)
            together(run, [partial(task, annealer, until) for task, annealer in lanes])
            return
        for task, share in zip(tasks, shares(run, len(tasks), until), strict=True):
            task(self._annealers[0], share)

    def _best(self) -> Ints:
        return np.asarray(self._run.incumbent)

    def _prove(self, annealer: Annealer, until: float) -> None:
        widen(self._run, TreeSearch(self._run), until=until, megabytes=_MEGABYTES, growth=5, finish=False)
        self._improve(annealer, until)

    def _try_proof(self, annealer: Annealer, until: float) -> None:
        """A bound that rises quickly will soon meet the best, and on the way guides to better sequences."""
        run, before = self._run, self._run.lower_bound
        self._prove(annealer, until)
        self._proof_is_near = run.lower_bound - before > _PROMISING_RISE * (run.objective - before)

    def _trial(self, annealer: Annealer, until: float) -> None:
        self._annealed = annealer.cool(self._start, hot=_TRIAL_HOT, cold=_COLD, until=until)

    def _probe(self, annealer: Annealer, until: float) -> None:
        width = min(_PROBE_WIDTH, widest(self._run, _MEGABYTES))
        self._probed, self._guides = probe(self._run, self._nearest, _BRANCHING, until=until, width=width)

    def _beam(self, guides: Sequence[Guide], megabytes: float, annealer: Annealer, until: float) -> None:
        """Without pruning, a beam that cannot beat the best still ends in a sequence, which annealing may mend."""
        run = self._run
        for guide, share in zip(guides, shares(run, len(guides), until), strict=True):
            search = TreeSearch(run, guide, self._nearest, _BRANCHING)
            finish = share - (share - run.progress) / _MENDING_DIVISOR
            _, sequence = search.descend(widest(run, megabytes), until=finish, pruning=False)
            annealer.cool(self._best() if sequence is None else sequence, hot=_MENDING_HOT, cold=_FROZEN, until=share)

    def _improve(self, annealer: Annealer, until: float) -> None:
        """Iterated greedy, with its authors' settings, where it is accelerated; otherwise annealing."""
        run = self._run
        if run.stepper.decoder.step_back:
            Inserter(run, run.rng.spawn(1)[0]).iterate(self._best(), until=until, removed=4, temperature=0.4)
        else:
            self._anneal(annealer, until)

    def _anneal(self, annealer: Annealer, until: float) -> None:
        """Short sequences freeze long before the budget ends, and gain more from several coolings than one."""
        run = self._run
        moves = _RESTART_MOVES * run.size**3 * max(1, run.allowed.shape[1])
        for hot, _ in zip(cycle(_RESTART_HOTS), phase(run, until)):
            annealer.cool(self._best(), hot=hot, cold=_COLD, until=until, moves=moves)

    def _polish(self, annealer: Annealer, until: float) -> None:
        for hot, share in zip(_POLISHING_HOTS, shares(self._run, len(_POLISHING_HOTS), until), strict=True):
            annealer.cool(self._best(), hot=hot, cold=_FROZEN, until=share)
