"""Precedence between jobs: validated once, in the form that compiled loops read."""

import heapq
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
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
        direct = [(job, other) for job, others in enumerate(_direct_successors(pairs, jobs)) for other in others]
        return cls.listing(np.array(direct, np.int64).reshape(-1, 2), len(jobs))

    @classmethod
    def listing(cls, pairs: IntTable, jobs: int) -> Self:
        """Return the graph of exactly these pairs, without looking for cycles or implied ones."""
        return cls(*_grouped(pairs, jobs), *_grouped(pairs[:, ::-1], jobs))

    def successors(self, job: int) -> Ints:
        return self.after[self.after_start[job] : self.after_start[job + 1]]

    def flipped(self) -> "Precedence":
        """Return the same constraints on the reversed sequence."""
        return Precedence(self.before_start, self.before, self.after_start, self.after)

    def pairs(self) -> IntTable:
        jobs = np.arange(len(self.after_start) - 1)
        return np.column_stack([np.repeat(jobs, np.diff(self.after_start)), self.after])


def _grouped(pairs: IntTable, jobs: int) -> tuple[Ints, Ints]:
    starts = np.append(0, np.bincount(pairs[:, 0], minlength=jobs).cumsum())
    return starts, pairs[np.argsort(pairs[:, 0], kind="stable"), 1]


def in_order(graph: Precedence, jobs: Sequence[int]) -> list[int]:
    """Reorder jobs so that each waits for its predecessors, as the kernels' repair does, but with nothing compiled."""
    waiting, place = np.diff(graph.before_start).tolist(), {job: place for place, job in enumerate(jobs)}
    ready, ordered = [place[job] for job in jobs if not waiting[job]], []
    while ready:
        ordered.append(jobs[heapq.heappop(ready)])
        for successor in graph.successors(ordered[-1]).tolist():
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, place[successor])
    return ordered


def broken_pairs(pairs: IntTable, sequence: Sequence[int], jobs: int) -> IntTable:
    """Return the pairs that a sequence, which may lack some of the jobs, has the wrong way round."""
    place = np.full(jobs, -1)
    place[list(sequence)] = range(len(sequence))
    first, second = place[pairs].T
    broken: IntTable = pairs[(first > second) & (second >= 0)]
    return broken


def _direct_successors(pairs: IntTable, jobs: Sequence[str]) -> list[list[int]]:
    """Return the transitive reduction. One Python integer serves as each job's set of descendants."""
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
