"""Repeated tree searches: a race among guides for good sequences, and a ladder of growing widths."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...framework.arrays import IntTable
from ...framework.problem import Estimate
from ...framework.run import Run
from ...framework.sequences.feasibility import NO_CUTOFF
from ..shared.budget import moves_until, shares
from ..shared.starts import Found
from ..shared.threads import together
from .search import Guide, TreeSearch, can_narrow, padded, widest

_MIXES = (0.015, 0.05, 0.1, 0.16, 0.25, 0.4)
"""The looser resource's share of a guide. A little keeps the beam from leaving all its hard jobs to the end."""
_LEAST_LAYER = 750
"""A layer needs the time of this many moves. With less, a beam is too narrow to tell anything."""
_STEPS_PER_MOVE = 25
_BRANCHING_POWER, _LEAST_BRANCHING = 0.28, 4
"""A layer's time is shared between width and branching, which is at most this power of its moves."""
_LEAP_SHARE = 0.5
"""A descent that widens by more than the usual growth may be expected to take this share of the time left."""


def _guides(run: Run) -> list[Guide]:
    """Return the problem's own, or else mixes of the estimates behind the two resources with the highest bounds."""
    if run.problem.guide:
        return ["own"]
    ranked = sorted((b for b in list(run.bounds.values()) if b.estimate), key=lambda bound: bound.value)
    by_resource = {bound.resource: bound for bound in ranked}
    tight = sorted(by_resource.values(), key=lambda bound: -bound.value)[:2]
    forms = [padded(run, bound.estimate) for bound in tight if bound.estimate]
    if len(forms) < 2:
        return [*forms] or [None]
    return [_blend(forms[0], forms[1], share) for share in _MIXES]


def _blend(a: Estimate, b: Estimate, share: float) -> Estimate:
    weights, prices, exits, closings = ((1 - share) * x + share * y for x, y in zip(a[:4], b[:4], strict=True))
    return Estimate(weights, prices, exits, closings)


def _layer_moves(run: Run, until: float) -> float:
    """Return a worker's effort for each layer of a beam. One evaluation pays for a step in every layer."""
    return moves_until(run, until) / (1 if run.budget.evaluations else run.size)


def has_time_for_beam(run: Run) -> bool:
    """Tell whether a beam fits in half of the budget that is left."""
    return bool(run.problem.step) and _layer_moves(run, 1) >= 2 * _LEAST_LAYER + run.allowed.sum() / _STEPS_PER_MOVE


class Race:
    """The problem's guides race each other. After each lap, the worse half drops out."""

    def __init__(self, run: Run, nearest: IntTable, branching: int) -> None:
        self._run, self._nearest, self._branching = run, nearest, branching
        self._guides = _guides(run)
        self._ranking = list(range(len(self._guides)))
        self._is_narrow = True
        """Only a node's nearest successors are its children."""
        self.can_narrow = can_narrow(run, nearest, branching)

    @property
    def leaders(self) -> list[Guide]:
        return [self._guides[k] for k in self._ranking]

    def keep(self, count: int) -> None:
        del self._ranking[count:]

    def lap(self, workers: int, *, width: int, until: float) -> list[Found]:
        """Run a beam for each guide that there is time for. Nothing is pruned, so each ends in a sequence if it can."""
        run = self._run
        layer_moves = workers * _layer_moves(run, until)
        fitting = max(1, int(layer_moves / _LEAST_LAYER))
        entrants = sorted(self._ranking)[:: math.ceil(len(self._ranking) / fitting)]
        branching = self._branching_for(layer_moves / len(entrants))
        threads = min(workers, len(entrants))

        def descend(own: Sequence[int], team: int) -> list[Found]:
            searches = (TreeSearch(run, self._guides[k], self._nearest, branching, workers=team) for k in own)
            ends = shares(run, len(own), until)
            return [search.descend(width, until=end, pruning=False) for search, end in zip(searches, ends, strict=True)]

        teams = team_sizes(workers, threads)
        tasks = [partial(descend, entrants[thread::threads], team) for thread, team in enumerate(teams)]
        by_thread = together(run, tasks)
        found = [by_thread[k % threads][k // threads] for k in range(len(entrants))]
        if len(entrants) > 1:
            self._ranking = _ranked(sorted(self._ranking), entrants, found)
            self.keep(max(run.workers, len(self._ranking) // 2))
        return found

    def challenge(self, best: float, workers: int, *, width: int, until: float) -> Found:
        """The leader runs with the other branching, which stays if it beats the lap's `best`.

        The nearest successors mislead where jobs have dates.
        """
        run, self._is_narrow = self._run, not self._is_narrow
        branching = self._branching_for(workers * _layer_moves(run, until))
        search = TreeSearch(run, self.leaders[0], self._nearest, branching, workers=workers)
        found = search.descend(width, until=until, pruning=False)
        if found.score >= best:
            self._is_narrow = not self._is_narrow
        else:  # The guides that dropped out did so under the worse branching.
            self._ranking += [k for k in range(len(self._guides)) if k not in self._ranking]
        return found

    def _branching_for(self, layer_moves: float) -> int:
        """Return the most children that a node may have, or 0 for all."""
        affordable: int = max(_LEAST_BRANCHING, round(layer_moves**_BRANCHING_POWER))
        return min(affordable, self._branching) if self._is_narrow else 0


def team_sizes(workers: int, searches: int) -> list[int]:
    """Return how many workers each search gets."""
    return [len(range(search, workers, searches)) for search in range(searches)]


def _ranked(mixes: Sequence[int], entrants: Sequence[int], found: Sequence[Found]) -> list[int]:
    """Rank the mixes, best first. One beam is noisy, so a mix is judged together with those on either side."""
    mixes = [mix for mix in mixes if mix <= entrants[-1]]
    scores = np.interp(mixes, entrants, np.minimum([each.score for each in found], NO_CUTOFF))
    smoothed = np.convolve(np.pad(scores, 1, mode="edge"), [1, 2, 1], mode="valid")
    return [mixes[k] for k in np.argsort(smoothed, kind="stable")]


def widen(run: Run, search: TreeSearch, until: float, megabytes: float, growth: int, finish: bool) -> bool:
    """Descend ever wider until the run's progress is `until`. Returns False if memory ends the ladder first.

    With `finish`, the last descent takes the time of all that would not fit, and narrows so as to end in time.
    Otherwise it is cut off; and since only the last descent proves, the others are few while time is ample.
    """
    width, most = 1, widest(run, megabytes)
    while not run.done and (begun := run.progress) < until:
        search.descend(width, until=until, narrowing=finish)
        if width == most:
            return False
        cost, left = run.progress - begun, until - run.progress
        if finish:
            width = most if growth**2 * cost > left else width * growth
        else:
            width *= int(np.clip(_LEAP_SHARE * left / cost if cost else math.inf, growth, growth**2))
        width = min(most, width)
    return True
