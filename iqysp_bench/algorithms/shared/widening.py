"""Repeated tree searches of growing width: guided for good sequences, or by bound for a proof."""

import numpy as np

from ...framework.arrays import IntTable
from ...framework.problem import Estimate
from ...framework.run import Run
from .budget import shares
from .tree import Guide, TreeSearch, padded, widest

_MIXES = (0.015, 0.05, 0.1, 0.16, 0.25, 0.4)
"""The looser resource's share of a guide. A little keeps the beam from leaving all its hard jobs to the end."""


def guides(run: Run) -> list[Guide]:
    """The problem's own, or else mixes of the estimates behind the two resources with the highest bounds."""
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


def probe(run: Run, nearest: IntTable, branching: int, until: float, width: int) -> tuple[float, list[Guide]]:
    """Try each guide on a narrow beam. Returns the best objective, and the guides from best to worst.

    One beam's objective is noisy, so a guide is judged together with the mixes on either side of it.
    """
    candidates = guides(run)
    objectives = [
        TreeSearch(run, guide, nearest, branching).descend(width, until=share, pruning=False)[0]
        for guide, share in zip(candidates, shares(run, len(candidates), until), strict=True)
    ]
    scores = np.convolve(np.pad(objectives, 1, mode="edge"), [1, 2, 1], mode="valid")
    return min(objectives), [candidates[index] for index in np.argsort(scores, kind="stable")]


def widen(run: Run, search: TreeSearch, until: float, megabytes: float, growth: int, finish: bool) -> bool:
    """Descend ever wider until the run's progress is `until`. Returns False if memory ends the ladder first.

    With `finish`, the last descent narrows so as to end in time; otherwise it is cut off.
    """
    width, most = 1, widest(run, megabytes)
    while not run.done and run.progress < until:
        search.descend(width, until=until, narrowing=finish)
        if width == most:
            return False
        width = min(most, width * growth)
    return True
