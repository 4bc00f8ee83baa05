"""The inner loops of layered tree search. Layer k holds partial sequences of k jobs."""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import Decoder, copy, dominates, partial_bound, step, value
from ...framework.precedence import Precedence

_GUIDED_ENDGAME, _ENDGAME = 6, 200
"""Where there are linear bounds, the problem's own, costlier one is asked only when so few jobs are left."""
_LAST_RANK = 1e300
"""Of a node whose value is infinite or not a number, which says nothing about the ways to finish it."""
_RIVALS = 400
"""The most nodes to test a child against. Missing a dominance costs only room; a longer search would be quadratic."""


class Layer(NamedTuple):
    """A row per node."""

    state: FloatTable
    placed: IntTable
    """The set of its jobs, as bits."""
    key: Ints
    """A hash of that set."""
    owed: FloatTable
    """For each linear form, the prices of the jobs left."""
    rank: Floats
    parent: Ints
    last: Ints


class Children(NamedTuple):
    """Candidates for the next layer."""

    rank: Floats
    parent: Ints
    job: Ints


class Forms(NamedTuple):
    """Linear forms of a node. The first is the guide; the others are lower bounds."""

    weights: FloatTable
    prices: FloatTable
    exits: FloatTable
    closings: FloatTable
    closers: IntTable
    """For each form, the jobs by rising closing."""
    closing: FloatTable
    """For each form and the node in hand: its least closing, the job that has it, and the next least."""
    horizon: Ints
    guided: bool
    """Nodes rank by the guide; otherwise by their bound, or by their value where there is no bound."""


class Tree(NamedTuple):
    graph: Precedence
    nearest: IntTable
    branching: int
    """The most children of a node, if `nearest` says which are best."""
    forms: Forms
    keys: IntTable
    """Random numbers: for a job being placed, and for its being last."""
    state: Floats
    jobs: IntTable


@inline
def _has(placed: Ints, job: int) -> bool:
    return bool(placed[job >> 6] >> (job & 63) & 1)


@inline
def _is_ready(graph: Precedence, placed: Ints, job: int) -> bool:
    k, end = graph.before_start[job], graph.before_start[job + 1]
    while k < end and _has(placed, graph.before[k]):
        k += 1
    return bool(k == end)


@inline
def _unplaced(placed: Ints, jobs: Ints) -> int:
    """Lists them in `jobs`, and returns their count."""
    count = 0
    for word in range(len(placed)):
        if placed[word] != -1:
            for job in range(64 * word, min(64 * word + 64, len(jobs))):
                jobs[count] = job
                count += not _has(placed, job)
    return count


@inline
def _branches(tree: Tree, placed: Ints, last: int, left: int) -> tuple[int, bool]:
    """Lists the jobs to try next in `tree.jobs[0]`. Returns their count, and whether any were left out."""
    jobs, count = tree.jobs[0], 0
    if last >= 0 and left > tree.branching:
        for job in tree.nearest[last]:
            jobs[count] = job
            if len(tree.graph.before):
                count += not _has(placed, job) and _is_ready(tree.graph, placed, job)
            else:  # The same without a branch, which the processor could not predict.
                count += not _has(placed, job)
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
def _find_closings(forms: Forms, placed: Ints) -> None:
    for form, closing in enumerate(forms.closing):
        found, closers = 0, forms.closers[form]
        if forms.closings[form, closers[0]] == forms.closings[form, closers[-1]]:
            closing[:] = forms.closings[form, 0]
            continue
        for job in closers:
            if not _has(placed, job):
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
def _judge(
    decoder: Decoder, tree: Tree, owed: Floats, remaining: Ints, job: int, left: int, threshold: float, cutoff: float
) -> tuple[float, float]:
    """The rank and the lower bound of the child in `tree.state`, as far as they are needed to drop it.

    `remaining` still holds the child's job, or is empty to skip the problem's own bound.
    """
    forms, state, bound = tree.forms, tree.state, -math.inf
    guide = _form(forms, 0, state, owed, job) if forms.guided else -math.inf
    if guide >= threshold:
        return guide, bound
    for form in range(1, len(owed)):
        if left >= forms.horizon[form]:
            bound = max(bound, _form(forms, form, state, owed, job))
    if len(remaining) and bound < cutoff:
        others, count = tree.jobs[2], 0
        for other in remaining:
            others[count] = other
            count += other != job
        linear, bound = bound, max(bound, partial_bound(decoder, state, job, others[:count]))
        if forms.guided and linear > -math.inf:  # What the problem's bound sees and the linear ones miss.
            guide += bound - linear
    if forms.guided:
        return guide, bound
    if decoder.partial_bound or len(owed) > 1:
        return bound, bound
    rank = value(decoder, state, job)
    return (rank if rank < _LAST_RANK else _LAST_RANK), bound


@kernel
def expand(
    decoder: Decoder,
    tree: Tree,
    layer: Layer,
    first: int,
    end: int,
    left: int,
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
    is_late = left <= (_GUIDED_ENDGAME if forms.guided else _ENDGAME)
    asking = decoder.partial_bound != 0 and (is_late or len(forms.horizon) == 1)
    for node in range(first, end):
        if count + left > len(children.rank):
            return node, count, narrowed
        last, owed = layer.last[node], layer.owed[node]
        branches, some = _branches(tree, layer.placed[node], last, left)
        narrowed |= some
        _find_closings(forms, layer.placed[node])
        remaining = tree.jobs[1, : _unplaced(layer.placed[node], tree.jobs[1]) if asking else 0]
        for job in tree.jobs[0, :branches]:
            copy(layer.state[node], state)
            step(decoder, state, last, job)
            if left == 1:
                rank = value(decoder, state, job)
                rank = bound = -math.inf if math.isnan(rank) else rank  # So that the run sees it, and objects.
            else:
                rank, bound = _judge(decoder, tree, owed, remaining, job, left - 1, threshold, cutoff)
            if rank < threshold and bound < cutoff:
                children.rank[count], children.parent[count], children.job[count] = rank, node, job
                count += 1
    return end, count, narrowed


@inline
def _same_jobs(layer: Layer, a: int, b: int) -> bool:
    word = 0
    while word < layer.placed.shape[1] and layer.placed[a, word] == layer.placed[b, word]:
        word += 1
    return bool(word == layer.placed.shape[1] and layer.last[a] == layer.last[b])


@inline
def _write(tree: Tree, layer: Layer, parent: int, job: int, rank: float, following: Layer, node: int) -> None:
    copy(tree.state, following.state[node])
    copy(layer.placed[parent], following.placed[node])
    following.placed[node, job >> 6] |= 1 << (job & 63)
    following.key[node] = layer.key[parent] ^ tree.keys[0, job]
    for form in range(layer.owed.shape[1]):
        following.owed[node, form] = layer.owed[parent, form] - tree.forms.prices[job, form]
    following.rank[node], following.parent[node], following.last[node] = rank, parent, job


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
    for taken, child in enumerate(ranking):
        if size == width:
            return taken, size
        parent, job, rank = children.parent[child], children.job[child], children.rank[child]
        copy(layer.state[parent], tree.state)
        step(decoder, tree.state, layer.last[parent], job)
        _write(tree, layer, parent, job, rank, following, size)
        bucket = (following.key[size] ^ tree.keys[1, job]) & (len(buckets) - 1)
        rival = buckets[bucket]
        patience = _RIVALS if decoder.clocks or decoder.dominates else 4  # Without a rule, only a twin dominates.
        while rival >= 0:
            if following.key[rival] == following.key[size] and _same_jobs(following, rival, size):
                if dominates(decoder, following.state[rival], tree.state):
                    break
                if dominates(decoder, tree.state, following.state[rival]):
                    _write(tree, layer, parent, job, rank, following, rival)
                    break
            patience -= 1
            rival = links[rival] if patience else -1
        if rival < 0:
            links[size], buckets[bucket], size = buckets[bucket], size, size + 1
    return len(ranking), size
