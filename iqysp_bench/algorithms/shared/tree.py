"""Layered tree search with dominance: a beam if its width cuts a layer, and a proof if it never does."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...framework.arrays import Ints, IntTable
from ...framework.problem import Bound, Estimate
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ...framework.sequences.feasibility import INFEASIBLE
from .budget import Pace
from .tree_kernel import Children, Forms, Layer, Tree, expand, select

Guide: TypeAlias = Estimate | Literal["own"] | None
"""A linear form, the problem's own guide, or none."""

_SURPLUS = 2
"""Children kept for each place in a layer, since dominance will remove some."""
_SELECT_CELLS, _CELLS_PER_CHILD = 1_000_000, 40
_CACHED_NODES = 20_000
_WORDS_PER_NODE, _WORDS_PER_CHILD, _WORDS_PER_PLACE = 6, 10, 5
"""Besides a node's state, set and forms; and of the work arrays for each child, and for each place in a layer."""
_MEMORY = 0.9
"""Of the past cost of a node, from layer to layer."""
_MOST_GROWTH, _LEAST_WIDTH = 8, 64


def estimates(run: Run) -> list[Estimate]:
    return [padded(run, bound.estimate) for bound in list(run.bounds.values()) if bound.estimate]


def padded(run: Run, estimate: Estimate) -> Estimate:
    """With a weight of 0 for the entry of the state that sums violations."""
    return estimate._replace(weights=np.append(estimate.weights, 0)) if run.stepper.decoder.reports else estimate


def _item_type(run: Run) -> Any:
    return np.int32 if run.problem.choices else np.int16


def widest(run: Run, megabytes: float) -> int:
    """The width at which a search fills this much memory."""
    node = len(run.stepper.decoder.start) + run.size // 64 + len(estimates(run)) + _WORDS_PER_NODE
    words = 2 * node + _SURPLUS * _WORDS_PER_CHILD + _WORDS_PER_PLACE
    history = (np.int32().itemsize + _item_type(run)().itemsize) * run.size
    return max(1, int(megabytes * 1e6 / (8 * words + history)))


class TreeSearch:
    """Without a guide, nodes rank by their lower bound, so even a cut search proves a bound."""

    def __init__(self, run: Run, guide: Guide = None, nearest: IntTable | None = None, branching: int = 0):
        self._run, self._decoder = run, run.stepper.decoder
        if nearest is None or not nearest.size or not branching or run.constrained:  # The nearest may be infeasible.
            nearest, branching = np.empty((run.size, 0), np.int64), run.size
        forms = _forms(run, guide if isinstance(guide, Estimate) else None)
        self._choices = max(1, self._decoder.allowed.shape[1])
        keys = np.random.default_rng(0).integers(2**63, size=(2, run.size))
        jobs = np.empty((3, run.size), np.int64)
        self._tree = Tree(
            graph=run.stepper.precedence,
            nearest=nearest,
            branching=branching,
            forms=forms,
            has_own_guide=isinstance(guide, str),
            keys=keys,
            state=self._decoder.start.copy(),
            jobs=jobs,
        )
        self._ranks_are_bounds = not guide and bool(self._decoder.partial_bound or len(forms.horizon) > 1)
        self._pace = Pace(run, steps_each=branching * self._choices)
        self._credit = 0
        self._cut = math.inf

    def descend(
        self, width: int, *, until: float = 1, narrowing: bool = True, pruning: bool = True
    ) -> tuple[float, Ints | None]:
        """Search layer by layer, and return the best sequence reached, if any, after its objective.

        When the run's progress is at `until`, the descent is cut off, or has narrowed so as to be finished.
        """
        run, sequence = self._run, None
        layer, following = self._layer(width), self._layer(width)
        self._plant(layer)
        room = 2 * _SURPLUS * width + 2 * run.size * self._choices
        children = Children(np.empty(room), np.empty(room, np.int64), np.empty(room, np.int64))
        history: list[tuple[NDArray[np.int32], NDArray[Any]]] = []
        throttle = _throttle(run, width, until)
        size, self._cut, objective = 1, math.inf, math.inf
        for left in range(run.size, 0, -1):
            allowed = throttle(size, left) if narrowing else width
            cutoff = run.cutoff if pruning else INFEASIBLE
            cut = self._cut
            count = self._expand(layer, size, children, left=left, keep=_SURPLUS * allowed, cutoff=cutoff)
            kept = None if count is None else self._select(layer, children, count, following, allowed)
            if kept is None or (not narrowing and run.progress > until):
                self._cut = min(self._cut, layer.rank[:size].min())
                break
            layer, following, size = following, layer, kept
            if left == 1:  # Whole sequences rank by their objective, so cutting them loses nothing.
                self._cut = cut
            if not size:
                break
            history.append((layer.parent[:size].astype(np.int32), layer.last[:size].astype(_item_type(run))))
        else:
            objective = run.offer(sequence := run.stepper.turn(_trace_back(history, int(layer.rank[:size].argmin()))))
        run.stepper.raise_failure()
        if self._cut == math.inf or self._ranks_are_bounds:
            run.prove(Bound("tree search", min(self._cut, run.objective)))
        return objective, sequence

    def _layer(self, width: int) -> Layer:
        return Layer(
            state=np.empty((width, len(self._decoder.start))),
            placed=np.empty((width, self._run.size // 64 + 1), np.int64),
            key=np.empty(width, np.int64),
            owed=np.empty((width, len(self._tree.forms.horizon))),
            rank=np.empty(width),
            parent=np.empty(width, np.int64),
            last=np.empty(width, np.int64),
        )

    def _plant(self, layer: Layer) -> None:
        """Make its first node the empty sequence."""
        layer.state[0] = self._decoder.start
        layer.placed[0] = layer.key[0] = 0
        layer.last[0] = -1
        layer.owed[0] = self._tree.forms.prices.sum(axis=0)
        layer.rank[0] = -math.inf

    def _expand(
        self, layer: Layer, size: int, children: Children, *, left: int, keep: int, cutoff: float
    ) -> int | None:
        """Fill `children` with at least the best `keep` of them. Returns their count, or None if the run is done."""
        node, count, threshold = 0, 0, math.inf
        room = Children._make(column[: 2 * keep + 2 * left * self._choices] for column in children)
        while node < size:
            end = min(size, node + self._pace.begin())
            if not self._pay((end - node) * min(left, self._tree.branching) * self._choices):
                return None
            first = node
            while node < end:
                node, count, narrowed = expand(
                    self._decoder, self._tree, layer, node, end, left, room, count, threshold, cutoff
                )
                if narrowed:
                    self._cut = -math.inf
                if node < end:
                    threshold, count = _keep_best(room, count, keep), keep
                    self._cut = min(self._cut, threshold)
            self._pace.end(end - first)
            self._run.stepper.raise_failure()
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


def _throttle(run: Run, width: int, until: float) -> Callable[[int, int], int]:
    """A function from a layer's size and jobs left to the next layer's width, at the measured cost of a node."""
    before, nodes, spent = run.progress, 0.0, 0.0

    def allowed(size: int, left: int) -> int:
        nonlocal before, nodes, spent
        now = run.progress
        spent, before = _MEMORY * spent + now - before, now
        affordable = nodes * (until - now) / (spent * left) if spent and nodes else math.inf
        nodes = _MEMORY * nodes + size
        return int(max(1, min(width, affordable, _MOST_GROWTH * size + _LEAST_WIDTH)))

    return allowed


def _forms(run: Run, guide: Estimate | None) -> Forms:
    nothing = np.zeros(run.size)
    blank = Estimate(np.zeros(len(run.stepper.decoder.start)), nothing, nothing, nothing)
    forms = [guide or blank, *estimates(run)]
    if any([np.shape(part) for part in form[:4]] != [part.shape for part in blank[:4]] for form in forms):
        raise ValueError("an Estimate needs a weight for each state entry, and its other parts for each job")
    weights, prices, exits, closings = (np.array([form[part] for form in forms], np.float64) for part in range(4))
    return Forms(
        weights=weights,
        prices=prices.T.copy(),
        exits=exits.T.copy(),
        closings=closings,
        closers=np.argsort(closings, kind="stable"),
        closing=np.zeros((len(forms), 3)),
        horizon=np.array([form.horizon for form in forms]),
        guided=bool(guide),
    )


def _keep_best(children: Children, count: int, keep: int) -> float:
    """Move the best `keep` children to the front. Returns the least rank among the others."""
    order = np.argpartition(children.rank[:count], keep)
    least_cut = float(children.rank[order[keep]])
    for column in children:
        column[:keep] = column[order[:keep]]
    return least_cut


def _trace_back(history: Sequence[tuple[NDArray[np.int32], NDArray[Any]]], node: int) -> Ints:
    order = []
    for parents, jobs in reversed(history):
        order.append(jobs[node])
        node = parents[node]
    return np.array(order[::-1], dtype=np.int64)
