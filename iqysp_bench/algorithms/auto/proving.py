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
from .settings import Settings

MEGABYTES = 600

_GROWTH, _COST_GROWTH = 4, 3
"""From one descent to the next, the width and the expected time grow by these factors."""
_LAYER_MOVES = 300
"""A layer's overhead takes as long as this many moves."""
_MEASURED_DESCENTS = 3
_MOST_SLOWING = 4
"""The layers that two descents have freed count for at most this many times those that the second did."""
_OVERRUN, _MOST_OF_REST = 2, 0.9
"""A descent is cut off at this many times its allowance, or at this share of the time left."""
_MOST_DESCENTS = 100


class Descent(NamedTuple):
    cost: float
    """The descent took this share of the budget."""
    cut: float
    """The least rank that the descent left out."""
    cut_layers: int


class Prover:
    def __init__(self, run: Run, settings: Settings) -> None:
        self._run, self._settings = run, settings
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
        run, settings, now = self._run, self._settings, self._run.progress
        reach = settings.within_reach * (1 - now)
        if self._cost_of_proof() < reach:
            return reach
        stands_still = now > settings.stagnation * max(self._found_at, settings.opening[0])
        opening = settings.opening[run.constrained and len(self._descents) < _MEASURED_DESCENTS]
        return min(opening + settings.proving[self._is_nearing() + stands_still] * now - self._spent, reach)

    def _is_nearing(self) -> bool:
        """Tell whether the last descent raised the cut, or cut fewer layers, by enough to matter."""
        if len(self._descents) < 2:
            return False
        early, late = self._descents[-2:]
        is_rising = late.cut - early.cut > self._settings.nearing * (self._run.objective - late.cut)
        return bool(is_rising or late.cut_layers < (1 - 2 * self._settings.nearing) * early.cut_layers)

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
