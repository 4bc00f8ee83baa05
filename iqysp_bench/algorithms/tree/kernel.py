"""The inner loops of layered tree search: Held and Karp's (1962) states, searched as a beam.

*Layer* k holds *nodes*: partial sequences of k jobs. `expand` lists their *children*, and `select` makes the next layer
of the best that no *rival*, a node with the same jobs and last job, dominates. A *form* is an `Estimate`: a bound or a
guide that is linear in the state, so a child's costs no pass over the jobs left. Children *rank* by a guide if there
is one, and otherwise by their bound. A child that breaks a hard constraint is dropped at once.
"""

import math
from typing import NamedTuple

import numpy as np

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import (
    Decoder,
    broken,
    copy,
    dominates,
    guide,
    item_of,
    job_of,
    partial_bound,
    step,
    value,
)
from ...framework.sequences.precedence import Precedence

_GUIDED_ENDGAME, _ENDGAME = 6, 200
"""Where there are linear bounds, the problem's own, costlier one is asked only when so few jobs are left."""
_LAST_RANK = 1e100
"""A node ranks here if its value or guide is not finite, which says nothing about the ways to finish it."""
_ODD_MULTIPLIER = 0x2545F4914F6CDD1D
_RIVALS = 400
"""The most nodes to test a child against. Missing a dominance costs only room; a longer search would be quadratic."""


class Layer(NamedTuple):
    state: FloatTable
    placed: IntTable
    """A node's row is the set of its jobs, as bits."""
    key: Ints
    """A node's key is a hash of the set of its jobs."""
    owed: FloatTable
    """For each linear form, a node owes the prices of the jobs left."""
    rank: Floats
    parent: Ints
    last: Ints
    """A node's last job is kept with its choice, as an item."""


class Children(NamedTuple):
    rank: Floats
    parent: Ints
    item: Ints


class Part(NamedTuple):
    """A part says which of a node's branches to try. A node with very many children takes several calls."""

    first: int
    end: int


class Forms(NamedTuple):
    """The first of a node's linear forms is the guide; the others are lower bounds."""

    weights: FloatTable
    prices: FloatTable
    exits: FloatTable
    closings: FloatTable
    closers: IntTable
    """Each form's row lists the jobs by rising closing."""
    closing: FloatTable
    """For the node in hand, each form's row has its least closing, the job that has it, and the next least."""
    horizon: Ints
    """The fewest jobs left for which each form is a bound."""
    guided: bool
    """Nodes rank by the first form."""


class Tree(NamedTuple):
    graph: Precedence
    nearest: IntTable
    branching: int
    """The most children of a node, if `nearest` says which are best."""
    forms: Forms
    has_own_guide: bool
    """Nodes rank by the problem's guide. With no guide of either kind: by their bound, or else by their value."""
    keys: IntTable
    """Each job has two random numbers: one for being placed, and one for being last."""
    shard: int
    shards: int
    """A worker makes only the children whose keys fall to its shard, so that it sees all their rivals."""
    crowd: int
    """Unless this is 0, a layer keeps at most so many rivals, dominated or not."""
    state: Floats
    jobs: IntTable


@inline
def _is_placed(placed: Ints, job: int) -> bool:
    """`placed` is a set of jobs, as bits."""
    return bool(placed[job >> 6] >> (job & 63) & 1)


@inline
def _is_ready(graph: Precedence, placed: Ints, job: int) -> bool:
    k, end = graph.before_start[job], graph.before_start[job + 1]
    while k < end and _is_placed(placed, graph.before[k]):
        k += 1
    return bool(k == end)


@inline
def _unplaced(placed: Ints, jobs: Ints) -> int:
    """List the jobs that are not placed in `jobs`, and return their count."""
    count = 0
    for word in range(len(placed)):
        if placed[word] != -1:
            for job in range(64 * word, min(64 * word + 64, len(jobs))):
                jobs[count] = job
                count += not _is_placed(placed, job)
    return count


@inline
def _branches(tree: Tree, placed: Ints, last: int, left: int) -> tuple[int, bool]:
    """List the jobs to try next in `tree.jobs[0]`. Return their count, and whether any were left out."""
    jobs, count = tree.jobs[0], 0
    if last >= 0 and left > tree.branching:
        for job in tree.nearest[job_of(last)]:
            jobs[count] = job
            if len(tree.graph.before):
                count += not _is_placed(placed, job) and _is_ready(tree.graph, placed, job)
            else:  # The same without a branch, which the processor could not predict.
                count += not _is_placed(placed, job)
            if count == tree.branching:
                return count, True
        if 2 * count >= tree.branching:
            return count, True
    count = 0
    for job in jobs[: _unplaced(placed, jobs)]:
        if _is_ready(tree.graph, placed, job):
            jobs[count], count = job, count + 1
    return count, False


@inline
def _own_branches(tree: Tree, key: int, branches: int) -> int:
    """Keep the branches of this shard, and return their count."""
    jobs, count = tree.jobs[0], 0
    for job in jobs[:branches]:
        jobs[count] = job
        count += ((key ^ tree.keys[0, job]) >> 32) * tree.shards >> 31 == tree.shard
    return count


@inline
def _find_closings(forms: Forms, placed: Ints) -> None:
    for form, closing in enumerate(forms.closing):
        found, closers = 0, forms.closers[form]
        if forms.closings[form, closers[0]] == forms.closings[form, closers[-1]]:
            closing[:] = forms.closings[form, 0]
            continue
        for job in closers:
            if not _is_placed(placed, job):
                closing[2 * found] = forms.closings[form, job]
                if found:
                    break
                closing[1], found = job, 1


@inline
def _form(forms: Forms, form: int, state: Floats, owed: Floats, job: int) -> float:
    total = owed[form] - forms.prices[job, form] + forms.exits[job, form]
    total += forms.closing[form, 2 if forms.closing[form, 1] == job else 0]
    for k in range(len(state)):
        total += forms.weights[form, k] * state[k]
    return float(total)


@inline
def _others(tree: Tree, remaining: Ints, job: int) -> int:
    """List the jobs that `job` leaves in `tree.jobs[2]`, and return their count."""
    others, count = tree.jobs[2], 0
    for other in remaining:
        others[count] = other
        count += other != job
    return count


@inline
def _judge(
    decoder: Decoder, tree: Tree, owed: Floats, remaining: Ints, job: int, left: int, threshold: float, cutoff: float
) -> tuple[float, float]:
    """Return the rank and the lower bound of the child in `tree.state`, as far as they are needed to drop it.

    `remaining` still holds the child's job, or is empty to skip the problem's own bound.
    """
    forms, state = tree.forms, tree.state
    rank = bound = -math.inf
    if tree.has_own_guide:
        rank = min(_LAST_RANK, guide(decoder, state, job, tree.jobs[2, : _others(tree, remaining, job)]))
    elif forms.guided:
        rank = min(_LAST_RANK, _form(forms, 0, state, owed, job))
    if rank >= threshold:
        return rank, bound
    for form in range(1, len(owed)):
        if left >= forms.horizon[form]:
            bound = max(bound, _form(forms, form, state, owed, job))
    if decoder.partial_bound and len(remaining) and bound < cutoff:
        linear = bound
        bound = max(linear, partial_bound(decoder, state, job, tree.jobs[2, : _others(tree, remaining, job)]))
        if forms.guided and linear > -math.inf:  # What the problem's bound sees and the linear ones miss.
            rank = min(_LAST_RANK, rank + (bound - linear))
    if forms.guided or tree.has_own_guide:
        return rank, bound
    if decoder.partial_bound or len(owed) > 1:
        return bound, bound
    return min(_LAST_RANK, value(decoder, state, job)), bound


@kernel
def expand(
    decoder: Decoder,
    tree: Tree,
    layer: Layer,
    first: int,
    end: int,
    left: int,
    part: Part,
    children: Children,
    count: int,
    threshold: float,
    cutoff: float,
) -> tuple[int, int, bool]:
    """List the children of nodes `first` to `end` that rank below `threshold` and may beat `cutoff`.

    A node has `left` jobs left. Stops early when `children` is nearly full. Returns the next node,
    the new count of children, and whether any branch was left out.
    """
    state, forms, narrowed = tree.state, tree.forms, False
    choices = max(1, decoder.allowed.shape[1])
    is_late = left <= (_GUIDED_ENDGAME if forms.guided else _ENDGAME)
    is_asking = tree.has_own_guide or (decoder.partial_bound != 0 and (is_late or len(forms.horizon) == 1))
    for node in range(first, end):
        if count + (part.end - part.first) * choices > len(children.rank):
            return node, count, narrowed
        last, owed = layer.last[node], layer.owed[node]
        branches, are_some = _branches(tree, layer.placed[node], last, left)
        narrowed |= are_some
        _find_closings(forms, layer.placed[node])
        remaining = tree.jobs[1, : _unplaced(layer.placed[node], tree.jobs[1]) if is_asking else 0]
        if tree.shards > 1:
            branches = _own_branches(tree, layer.key[node], branches)
        for job in tree.jobs[0, part.first : min(part.end, branches)]:
            for choice in range(choices):
                if choices > 1 and not decoder.allowed[job, choice]:
                    continue
                item = item_of(job, choice)
                copy(layer.state[node], state)
                step(decoder, state, last, item)
                if broken(decoder, state):
                    continue
                if left == 1:
                    rank = value(decoder, state, item)
                    rank = bound = -math.inf if math.isnan(rank) else rank  # So that the run sees it, and objects.
                else:
                    rank, bound = _judge(decoder, tree, owed, remaining, job, left - 1, threshold, cutoff)
                if rank < threshold and bound < cutoff:
                    children.rank[count], children.parent[count], children.item[count] = rank, node, item
                    count += 1
    return end, count, narrowed


@inline
def _hash(state: Floats) -> int:
    digest = 0
    for bits in state.view(np.int64):
        digest = (digest ^ bits ^ bits >> 32) * _ODD_MULTIPLIER
    return digest ^ digest >> 32


@inline
def _same_jobs(layer: Layer, a: int, b: int) -> bool:
    word = 0
    while word < layer.placed.shape[1] and layer.placed[a, word] == layer.placed[b, word]:
        word += 1
    return bool(word == layer.placed.shape[1])


@inline
def _write(tree: Tree, layer: Layer, parent: int, item: int, rank: float, following: Layer, node: int) -> None:
    job = job_of(item)
    copy(tree.state, following.state[node])
    copy(layer.placed[parent], following.placed[node])
    following.placed[node, job >> 6] |= 1 << (job & 63)
    following.key[node] = layer.key[parent] ^ tree.keys[0, job]
    for form in range(layer.owed.shape[1]):
        following.owed[node, form] = layer.owed[parent, form] - tree.forms.prices[job, form]
    following.rank[node], following.parent[node], following.last[node] = rank, parent, item


@kernel
def select(
    decoder: Decoder,
    tree: Tree,
    layer: Layer,
    children: Children,
    ranking: Ints,
    following: Layer,
    size: int,
    width: int,
    buckets: Ints,
    links: Ints,
) -> tuple[int, int]:
    """Add the children in `ranking` that no node dominates to `following`, until it is `width` wide.

    Returns how many children were dealt with, and the layer's new size.
    """
    has_rule = decoder.clocks or decoder.dominates != 0
    any_last = decoder.forgets_last and not has_rule
    for taken, child in enumerate(ranking):
        if size == width:
            return taken, size
        parent, item, rank = children.parent[child], children.item[child], children.rank[child]
        copy(layer.state[parent], tree.state)
        step(decoder, tree.state, layer.last[parent], item)
        _write(tree, layer, parent, item, rank, following, size)
        key = following.key[size] ^ (0 if any_last else tree.keys[1, job_of(item)])
        if not (has_rule or tree.crowd):  # Then only a twin dominates, and a hash finds it.
            key ^= _hash(tree.state)
        bucket = key & (len(buckets) - 1)
        rival, patience, room = buckets[bucket], _RIVALS, tree.crowd
        while rival >= 0:
            is_alike = any_last or job_of(following.last[rival]) == job_of(item)
            if is_alike and following.key[rival] == following.key[size] and _same_jobs(following, rival, size):
                if dominates(decoder, following.state[rival], tree.state):
                    break
                if dominates(decoder, tree.state, following.state[rival]):
                    _write(tree, layer, parent, item, rank, following, rival)
                    break
                if not (room := room - 1):
                    break
            patience -= 1
            rival = links[rival] if patience else -1
        if rival < 0:
            links[size] = buckets[bucket]
            buckets[bucket] = size
            size += 1
    return len(ranking), size
