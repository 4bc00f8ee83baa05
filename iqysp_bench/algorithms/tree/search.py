"""Layered tree search with dominance: a beam if its width cuts a layer, and a proof if it never does."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...framework.arrays import Floats, Ints, IntTable, apart
from ...framework.compiling.native import Decoder
from ...framework.problem import Bound, Estimate
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ...framework.sequences.feasibility import NO_CUTOFF
from ..shared.starts import Found
from ..shared.threads import ThreadTeam
from .kernel import Forms, Layer, Tree
from .shard import SURPLUS, Growth, Shard

Guide: TypeAlias = Estimate | Literal["own"] | None
"""A linear form, the problem's own guide, or none."""

_NOTHING = Found(math.inf, np.empty(0, np.int64))
_SHARED_STEPS = 3000
"""A layer of fewer steps is done before another thread has woken."""
_WORDS_PER_NODE, _WORDS_PER_CHILD, _WORDS_PER_PLACE = 6, 10, 5
"""A node takes this many words besides its state, set and forms. The work arrays take the others."""
_MEMORY = 0.9
"""This share of a node's past cost is remembered from layer to layer."""
_MOST_GROWTH, _LEAST_WIDTH = 8, 64
_LEAST_TRIAL, _HOPELESS_OVERRUN = 0.3, 10
_BOUNDING_SHARE, _GUIDED_BOUNDING_SHARE = 0.25, 0.02


def estimates(run: Run) -> list[Estimate]:
    return [padded(run, bound.estimate) for bound in list(run.bounds.values()) if bound.estimate]


def padded(run: Run, estimate: Estimate) -> Estimate:
    """Return the estimate with a weight of 0 for each entry of the state that is not the problem's own."""
    decoder = run.stepper.decoder
    return estimate._replace(weights=np.append(estimate.weights, np.zeros(len(decoder.start) - decoder.size)))


def _item_type(run: Run) -> Any:
    return np.int32 if run.problem.choices else np.int16


def widest(run: Run, megabytes: float) -> int:
    """Return the width at which a search fills this much memory."""
    node = len(run.stepper.decoder.start) + run.size // 64 + len(estimates(run)) + _WORDS_PER_NODE
    words = 2 * node + SURPLUS * _WORDS_PER_CHILD + _WORDS_PER_PLACE
    history = (np.int32().itemsize + _item_type(run)().itemsize) * run.size
    return max(1, int(megabytes * 1e6 / (8 * words + history)))


def can_narrow(run: Run, nearest: IntTable, branching: int) -> bool:
    """Tell whether a node's children may be its nearest successors alone.

    Under hard constraints those may be infeasible.
    """
    return bool(nearest.size and branching and not run.constrained)


class TreeSearch:
    """Without a guide, nodes rank by their lower bound, so even a cut search proves a bound."""

    def __init__(
        self,
        run: Run,
        guide: Guide = None,
        nearest: IntTable | None = None,
        branching: int = 0,
        workers: int = 1,
        crowd: int = 0,
        is_bounded: bool = True,
    ) -> None:
        self._run = run
        self._decoder = _affordable(run, guide) if is_bounded else run.stepper.decoder._replace(partial_bound=0)
        if nearest is None or not can_narrow(run, nearest, branching):
            nearest, branching = np.empty((run.size, 0), np.int64), run.size
        self._tree = Tree(
            graph=run.stepper.precedence,
            nearest=nearest,
            branching=branching,
            forms=_forms(run, guide if isinstance(guide, Estimate) else None),
            has_own_guide=isinstance(guide, str),
            keys=np.random.default_rng(0).integers(2**63, size=(2, run.size)),
            shard=0,
            shards=1,
            crowd=crowd,
            state=self._decoder.start.copy(),
            jobs=np.empty((3, run.size), np.int64),
        )
        self._ranks_are_bounds = not guide and bool(self._decoder.partial_bound or len(self._tree.forms.horizon) > 1)
        self._whole = Shard(run, self._decoder, self._tree)
        self._shards = [Shard(run, self._decoder, _part(self._tree, k, workers)) for k in range(workers)]
        self.cut = math.inf
        """The least rank that the last descent left out."""
        self.cut_layers = 0
        """The last descent left something out in this many layers."""

    def descend(self, width: int, *, until: float = 1, narrowing: bool = True, pruning: bool = True) -> Found:
        """Search layer by layer, and return the best sequence reached. If there is none, its score is infinite.

        When the run's progress is at `until`, the descent is cut off, or has narrowed so as to be finished.
        """
        run, head = self._run, np.empty(0, np.int64)
        found = self._descend(head, self._decoder.start, width, until=until, narrowing=narrowing, pruning=pruning)
        if self.cut == math.inf or self._ranks_are_bounds:
            run.prove(Bound("tree search", min(self.cut, run.objective)))
        return found

    def _descend(self, head: Ints, state: Floats, width: int, *, until: float, narrowing: bool, pruning: bool) -> Found:
        """Return the best sequence found that begins with `head`, which leads to `state`."""
        run, layer, following = self._run, self._layer(width), self._layer(width)
        jobs, is_placed = run.size - len(head), np.isin(range(64 * layer.placed.shape[1]), jobs_of(head))
        layer.placed[0] = np.packbits(is_placed, bitorder="little").view("<i8")
        layer.state[0], layer.key[0], layer.last[0] = state, 0, head[-1] if len(head) else -1
        layer.owed[0] = self._tree.forms.prices.sum(axis=0)
        history: list[tuple[NDArray[np.int32], NDArray[Any]]] = []
        throttle = _throttle(run, width, until)
        size, self.cut, self.cut_layers, layer.rank[0] = 1, math.inf, 0, -math.inf
        begun = run.progress
        with ThreadTeam(run, len(self._shards)) as team:
            for left in range(jobs, 0, -1):
                if narrowing and size == 1 and _is_hopeless(run.progress - begun, until - begun, 1 - left / jobs):
                    self.cut = min(self.cut, layer.rank[0])
                    return _NOTHING
                self._guide(layer, size, left)
                allowed = throttle(size, left) if narrowing else width
                cutoff = run.cutoff if pruning else NO_CUTOFF
                growth = Growth(layer, size, left, cutoff, deadline=math.inf if narrowing else until)
                kept, cut = self._grow(team, growth, following, allowed)
                run.stepper.raise_failure()
                if kept is None:
                    self.cut = min(self.cut, layer.rank[:size].min())
                    return _NOTHING
                if left > 1:  # Whole sequences rank by their objective, so cutting them loses nothing.
                    self.cut = min(self.cut, cut)
                    self.cut_layers += bool(cut < math.inf)
                layer, following, size = following, layer, kept
                if not size:
                    return _NOTHING
                history.append((layer.parent[:size].astype(np.int32), layer.last[:size].astype(_item_type(run))))
        sequence = run.stepper.turn(np.append(head, _trace_back(history, int(layer.rank[:size].argmin()))))
        return Found(run.offer(sequence), sequence)

    def _guide(self, layer: Layer, size: int, left: int) -> None:
        """Let a guide that changes from layer to layer do so."""

    def _grow(self, team: ThreadTeam, growth: Growth, following: Layer, width: int) -> tuple[int | None, float]:
        """Return the size of the following layer, or None if time is up; and the least rank that it leaves out."""
        steps = growth.size * min(growth.left, self._tree.branching)
        share = width // len(self._shards)
        if len(self._shards) == 1 or steps < _SHARED_STEPS or share < _LEAST_WIDTH:
            return self._whole.grow(growth, following, width)
        parts = [Layer._make(column[k * share :] for column in following) for k in range(len(self._shards))]
        grown = team.run(
            [partial(shard.grow, growth, part, share) for shard, part in zip(self._shards, parts, strict=True)]
        )
        size = 0
        for part, (kept, _) in zip(parts, grown, strict=True):
            if kept is None:
                return None, -math.inf
            for column, source in zip(following, part if part is not parts[0] else (), strict=False):
                column[size : size + kept] = source[:kept]
            size += kept
        return size, min(cut for _, cut in grown)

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


def _affordable(run: Run, guide: Guide) -> Decoder:
    """Drop the problem's bound if it would leave no time to search, or carry one node far past the limit."""
    decoder, limit = run.stepper.decoder, run.budget.time_limit
    if not (decoder.partial_bound and limit) or estimates(run):  # With estimates, it is asked only near the end.
        return decoder
    calls = max(1, decoder.allowed.shape[1]) * run.size**2 / 4  # In a descent of width 1, at their cost at the root.
    share = 1 if run.budget.evaluations else _GUIDED_BOUNDING_SHARE if guide else _BOUNDING_SHARE
    return decoder if calls * run.stepper.bound_seconds < share * limit else decoder._replace(partial_bound=0)


def _is_hopeless(spent: float, allowed: float, made: float) -> bool:
    """Tell whether a descent that cannot narrow any more has shown that it would take many times what it is allowed."""
    return bool(made) and spent > allowed * max(_LEAST_TRIAL, _HOPELESS_OVERRUN * made) > 0


def _part(tree: Tree, shard: int, shards: int) -> Tree:
    """Return a shard's copy of the tree, with work arrays of its own."""
    forms = tree.forms._replace(closing=apart(tree.forms.closing))
    return tree._replace(shard=shard, shards=shards, forms=forms, state=apart(tree.state), jobs=apart(tree.jobs))


def _throttle(run: Run, width: int, until: float) -> Callable[[int, int], int]:
    """Return a function from a layer's size and jobs left to the next layer's width, at the measured cost of a node."""
    before, nodes, spent = run.progress, 0.0, 0.0

    def allowed(size: int, left: int) -> int:
        nonlocal before, nodes, spent
        now = run.progress
        spent, before = _MEMORY * spent + now - before, now
        affordable = nodes * (until - now) / (spent * left) if spent and nodes else math.inf
        nodes = _MEMORY * nodes + size
        return int(max(1, min(width, affordable, _MOST_GROWTH * size + _LEAST_WIDTH)))

    return allowed


def blank_estimate(run: Run) -> Estimate:
    return Estimate(np.zeros(len(run.stepper.decoder.start)), *np.zeros((3, run.size)))


def _forms(run: Run, guide: Estimate | None) -> Forms:
    blank = blank_estimate(run)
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


def _trace_back(history: Sequence[tuple[NDArray[np.int32], NDArray[Any]]], node: int) -> Ints:
    order = []
    for parents, jobs in reversed(history):
        order.append(jobs[node])
        node = parents[node]
    return np.array(order[::-1], dtype=np.int64)
