"""Precedence between jobs: validated once, in the form that compiled loops read."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, chain
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Ints, IntTable
from ..errors import InputError


class Precedence(NamedTuple):
    """The direct successors of job `j` are `after[after_start[j]:after_start[j + 1]]`; `before` likewise.

    Pairs that others imply are left out, so equal constraints give equal searches however they were written.
    """

    after_start: Ints
    after: Ints
    before_start: Ints
    before: Ints

    @classmethod
    def of(cls, pairs: IntTable, jobs: Sequence[str]) -> Self:
        after = _direct_successors(pairs, jobs)
        before: list[list[int]] = [[] for _ in jobs]
        for job, successors in enumerate(after):
            for successor in successors:
                before[successor].append(job)
        return cls(*_flatten(after), *_flatten(before))

    def flipped(self) -> "Precedence":
        """The same constraints on the reversed sequence."""
        return Precedence(self.before_start, self.before, self.after_start, self.after)

    def pairs(self) -> IntTable:
        jobs = np.arange(len(self.after_start) - 1)
        return np.column_stack([np.repeat(jobs, np.diff(self.after_start)), self.after])


def _flatten(lists: list[list[int]]) -> tuple[Ints, Ints]:
    starts = np.fromiter(accumulate(map(len, lists), initial=0), np.int64)
    return starts, np.fromiter(chain.from_iterable(lists), np.int64)


def _direct_successors(pairs: IntTable, jobs: Sequence[str]) -> list[list[int]]:
    """The transitive reduction, with one Python integer as each job's set of descendants."""
    after: list[list[int]] = [[] for _ in jobs]
    if not len(pairs):
        return after
    for first, second in zip(*pairs.T.tolist(), strict=True):
        after[first].append(second)
    try:
        last_first = list(TopologicalSorter(dict(enumerate(after))).static_order())
    except CycleError as error:
        cycle = " -> ".join(repr(jobs[job]) for job in reversed(error.args[1]))
        raise InputError(f"precedence has a cycle: {cycle}") from None
    rank = {job: place for place, job in enumerate(last_first)}
    descendants = [0] * len(jobs)
    for job in last_first:
        direct = []
        for successor in sorted(after[job], key=rank.__getitem__, reverse=True):
            if not descendants[job] >> successor & 1:
                direct.append(successor)
                descendants[job] |= descendants[successor] | 1 << successor
        after[job] = sorted(direct)
    return after
