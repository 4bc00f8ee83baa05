"""One worker's part in making a layer: its children are listed in slices, between visits to the run, and selected."""

import math
from typing import NamedTuple

import numpy as np

from ...framework.arrays import Ints
from ...framework.compiling.native import Decoder
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ..shared.budget import Pace
from .kernel import Children, Layer, Part, Tree, expand, select

SURPLUS = 2
"""This many children are kept for each place in a layer, since dominance will remove some."""
_SELECT_CELLS, _CELLS_PER_CHILD = 1_000_000, 40
_CACHED_NODES = 20_000
_PART_CELLS = 30_000_000
"""The most work between two visits to the run, counted in entries of states and of lists of jobs."""


class Growth(NamedTuple):
    """The first `size` nodes of `layer` are to grow, until the run's progress is at the `deadline`."""

    layer: Layer
    size: int
    left: int
    cutoff: float
    deadline: float


class Shard:
    def __init__(self, run: Run, decoder: Decoder, tree: Tree) -> None:
        self._run, self._decoder, self._tree = run, decoder, tree
        self._choices = max(1, self._decoder.allowed.shape[1])
        self._pace = Pace(run, steps_each=tree.branching * self._choices)
        jobs_listed = run.size if run.problem.guide or run.problem.partial_bound else 0
        child_cells = len(self._decoder.start) + _CELLS_PER_CHILD + jobs_listed
        self._part_size = max(1, _PART_CELLS // (child_cells * self._choices))
        self._credit = 0
        self._cut = math.inf

    def grow(self, growth: Growth, following: Layer, width: int) -> tuple[int | None, float]:
        """Return the count of nodes put into `following`, or None if time is up; and the least rank left out."""
        self._cut, keep = math.inf, SURPLUS * width
        room = 2 * keep + 2 * min(growth.left, self._part_size) * self._choices
        children = Children(np.empty(room), np.empty(room, np.int64), np.empty(room, np.int64))
        count = self._list(growth, children, keep)
        size = None if count is None else self._select(growth.layer, children, count, following, width)
        return size, self._cut

    def _list(self, growth: Growth, children: Children, keep: int) -> int | None:
        """Fill `children` with at least the best `keep` of them. Returns their count."""
        layer, size, left, cutoff, deadline = growth
        first, count, threshold = 0, 0, math.inf
        parts = [Part(branch, min(left, branch + self._part_size)) for branch in range(0, left, self._part_size)]
        steps_each = min(left, self._tree.branching) * self._choices // len(parts)
        while first < size:
            end = min(size, first + self._pace.begin())
            for part in parts:
                if self._run.progress > deadline or not self._pay((end - first) * steps_each // self._tree.shards):
                    return None
                node = first
                while node < end:
                    node, count, narrowed = expand(
                        self._decoder, self._tree, layer, node, end, left, part, children, count, threshold, cutoff
                    )
                    if narrowed:
                        self._cut = -math.inf
                    if node < end:
                        threshold, count = _keep_best(children, count, keep), keep
                        self._cut = min(self._cut, threshold)
            self._pace.end(end - first)
            self._run.stepper.raise_failure()
            first = end
        return count

    def _select(self, layer: Layer, children: Children, count: int, following: Layer, width: int) -> int | None:
        """Make the best undominated children the following layer. Returns its size, or None if the run is done."""
        ranking = np.argsort(children.rank[:count])
        buckets, links = np.full(1 << min(count, width).bit_length() + 1, -1), np.empty(width, np.int64)
        batch = _SELECT_CELLS // (len(self._decoder.start) + _CELLS_PER_CHILD) + 1
        size = grouped = 0
        while len(ranking) and size < width:
            if grouped <= 0:
                grouped = self._group(layer, children, ranking[: width - size])
            taken, size = select(
                self._decoder, self._tree, layer, children, ranking[:batch], following, size, width, buckets, links
            )
            ranking = ranking[taken:]
            grouped -= taken
            if len(ranking) and size < width and self._run.done:
                return None
        if len(ranking):
            self._cut = min(self._cut, children.rank[ranking[0]])
        return size

    def _group(self, layer: Layer, children: Children, fitting: Ints) -> int:
        """Bring rivals together among children that are sure to fit, so that they lie together in memory too.

        Returns how many were grouped. A wide layer is otherwise one cache miss for each comparison.
        """
        if len(fitting) < _CACHED_NODES or not (self._decoder.clocks or self._decoder.dominates):
            return 0
        placed, last = self._tree.keys[:, jobs_of(children.item[fitting])]
        fitting[:] = fitting[np.argsort(layer.key[children.parent[fitting]] ^ placed ^ last, kind="stable")]
        return len(fitting)

    def _pay(self, steps: int) -> bool:
        """As many steps as there are jobs make one evaluation. With a plain decoder, each step costs one."""
        run = self._run
        if run.done and (steps > self._credit or run.evaluations_left):
            return False
        price = run.size if run.stepper.compiled else 1
        self._credit += price * run.spend(max(0, math.ceil((steps - self._credit) / price))) - steps
        return self._credit >= 0


def _keep_best(children: Children, count: int, keep: int) -> float:
    """Move the best `keep` children to the front. Returns the least rank among the others."""
    order = np.argpartition(children.rank[:count], keep)
    least_cut = float(children.rank[order[keep]])
    for column in children:
        column[:keep] = column[order[:keep]]
    return least_cut
