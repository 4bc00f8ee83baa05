"""Pursuing a proof: tree searches ranked by bound, each four times as wide as the last.

They get a little time in any case, more while a proof nears or the best stands still, and all
that they need once a proof is in reach.
"""

import math
from typing import NamedTuple

from ...framework.run import Run
from ..shared.budget import moves_until, part
from ..shared.threads import threads
from ..tree.search import TreeSearch, widest

MEGABYTES = 600

_GROWTH, _COST_GROWTH = 4, 3
"""From one descent to the next, the width and the expected time grow by these factors."""
_LAYER_MOVES = 300
"""A layer's overhead takes as long as this many moves."""
_OPENING_SHARE, _CONSTRAINED_OPENING = 0.015, 0.15
"""Hard constraints can make a tree small at any size, and it finds feasible sequences too."""
_MEASURED_DESCENTS = 3
_MOST_SLOWING = 4
"""The layers that two descents have freed count for at most this many times those that the second did."""
_SHARES = 0.01, 0.12, 0.4
"""Proving gets a share of the time so far, by how many signs are good: a proof is nearing; the best stands still."""
_LEAST_RISE, _LEAST_THINNING = 0.04, 0.1
"""A proof is nearing if the cut rises by this share of the gap that is left, or this share fewer layers are cut."""
_STAGNATION = 8
"""The best stands still once the run is this many times as old as when it was found."""
_REACH, _MOST_OF_REST = 0.7, 0.9
"""A proof may be expected to take the first share of the time left, and may take the second."""
_OVERRUN = 2
"""A descent is cut off at this many times its allowance."""
_MOST_DESCENTS = 100


class Descent(NamedTuple):
    cost: float
    """The descent took this share of the budget."""
    cut: float
    """The least rank that the descent left out."""
    cut_layers: int


class Prover:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._search = TreeSearch(run, workers=threads(run)) if run.problem.step else None
        self._width, self._widest = 1, widest(run, MEGABYTES)
        self._descents: list[Descent] = []
        self._spent = 0.0
        self._next_cost = 0 if run.budget.evaluations else _LAYER_MOVES * run.size / moves_until(run, run.progress + 1)
        self._best, self._found_at = run.objective, run.progress

    def advance(self) -> None:
        """Descend for as long as the next width is affordable."""
        run = self._run
        if run.objective < self._best:
            self._best, self._found_at = run.objective, run.progress
        while self._search and not run.done and self._width <= self._widest:
            if (allowance := self._allowance()) <= self._next_cost:
                return
            self._descend(self._search, until=min(run.progress + _OVERRUN * allowance, part(run, _MOST_OF_REST, 1)))

    def _allowance(self) -> float:
        run, now = self._run, self._run.progress
        reach = _REACH * (1 - now)
        if self._cost_of_proof() < reach:
            return reach
        stands_still = now > _STAGNATION * max(self._found_at, _OPENING_SHARE)
        is_opening = run.constrained and len(self._descents) < _MEASURED_DESCENTS
        opening = _CONSTRAINED_OPENING if is_opening else _OPENING_SHARE
        return min(opening + _SHARES[self._is_nearing() + stands_still] * now - self._spent, reach)

    def _is_nearing(self) -> bool:
        """Tell whether the last descent raised the cut, or cut fewer layers, by enough to matter."""
        if len(self._descents) < 2:
            return False
        early, late = self._descents[-2:]
        is_rising = late.cut - early.cut > _LEAST_RISE * (self._run.objective - late.cut)
        return bool(is_rising or late.cut_layers < (1 - _LEAST_THINNING) * early.cut_layers)

    def _cost_of_proof(self) -> float:
        """A proof is there when no layer is cut, or when the least rank cut meets the best.

        Each descent brings both nearer by about as much as the last two did. Then half the way remains at most, as a
        rule, since both speed up towards the end. Where they slowed instead, the leap before came from a better best.
        """
        if len(self._descents) < _MEASURED_DESCENTS:
            return math.inf
        early, middle, late = self._descents[-_MEASURED_DESCENTS:]
        thinning = min(early.cut_layers - late.cut_layers, _MOST_SLOWING * (middle.cut_layers - late.cut_layers))
        ways = (late.cut_layers, thinning), (self._run.cutoff - late.cut, late.cut - early.cut)
        descents = min((left / made + 0.5 for left, made in ways if 0 < made < math.inf), default=math.inf)
        return float(late.cost * _COST_GROWTH ** min(max(1, descents), _MOST_DESCENTS))

    def _descend(self, search: TreeSearch, until: float) -> None:
        run = self._run
        begun = run.progress
        search.descend(self._width, until=until, narrowing=False)
        cost = run.progress - begun
        self._spent += cost
        if run.progress > until:  # Cut off. The same width is tried again, once there is more time.
            self._next_cost = _OVERRUN * cost
            return
        self._descents.append(Descent(cost, search.cut, search.cut_layers))
        self._next_cost = _COST_GROWTH * cost
        self._width = max(self._width + 1, min(_GROWTH * self._width, self._widest))
