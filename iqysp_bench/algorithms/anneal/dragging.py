"""Moves that drag other jobs along, for instances with precedence and for shops. They lay out the walker's trial."""

from ...framework.arrays import IntTable
from ...framework.compiling.jit import inline
from ...framework.compiling.native import Decoder, below, job_of
from ...framework.sequences.precedence import Precedence
from .critical_path import CLOCK, PLACE, Shop, row_of
from .moves import CRITICAL, CRITICAL_CHOICE, DRAG, choose, partner
from .walker import Walker


@inline
def _drag(graph: Precedence, walker: Walker, shop: Shop, source: int, target: int, by_clocks: bool) -> int:
    """Move the job at `source` past the one at `target`, and with it those between that must stay beyond it.

    They are tied to a dragged job by precedence or, `by_clocks`, by changing an entry that it changes.
    Returns the job's new place, or -1 if precedence ties the target too.
    """
    order, ties, jobs = walker.order, walker.ties, len(walker.order)
    ties[-1] += 1
    way, tied, free, count = 1 if source < target else -1, ties[-1], source, 0
    starts, neighbours = (graph.after_start, graph.after) if way > 0 else (graph.before_start, graph.before)
    ties[job_of(order[source])] = tied
    for place in range(source, target + way, way):
        job = job_of(order[place])
        is_tied, row = ties[job] == tied, row_of(shop, order[place])
        entries = shop.footprints[row, 0] if by_clocks and place != target else 0
        for k in range(1, entries + 1):
            is_tied |= ties[jobs + shop.footprints[row, k]] == tied
        if not is_tied:
            walker.trial[free] = order[place]
            free += way
            continue
        if place == target:
            return -1
        walker.dragged[count] = order[place]
        count += 1
        for k in range(starts[job], starts[job + 1]):
            ties[neighbours[k]] = tied
        for k in range(1, entries + 1):
            ties[jobs + shop.footprints[row, k]] = tied
    for k in range(count):
        walker.trial[free + way * k] = walker.dragged[k]
    return free


@inline
def propose_drag(
    decoder: Decoder, graph: Precedence, walker: Walker, shop: Shop, nearest: IntTable, shape: int, reach: int
) -> tuple[int, int]:
    """Lay out a move, and return the stretch that it changes. That is empty if the move is impossible.

    A *block* is a run of critical jobs that wait for one clock. A CRITICAL move reverses a job and the first or last
    of its block, and leaves the rest of the schedule's order as it is: the neighbourhood N7 of Zhang and others (2007).
    """
    seed, path, last = walker.seed, shop.path, len(walker.order) - 1
    count = path[0, 0] if shape != DRAG else 0
    link = other = 1 + below(seed, count)
    source = path[link, PLACE] if count else below(seed, last + 1)
    if shape == CRITICAL:
        if below(seed, 2):
            while other < count and path[other, CLOCK] == path[link, CLOCK]:
                other += 1
        else:
            while other > 1 and path[other - 1, CLOCK] == path[link - 1, CLOCK]:
                other -= 1
        target = path[other, PLACE] if count else source
        if below(seed, 2):
            source, target = target, source
    else:
        target = min(last, partner(walker, nearest, source, reach))
    place = _drag(graph, walker, shop, source, target, shape == CRITICAL)
    if place < 0:
        return 0, 0
    if shape == CRITICAL_CHOICE:
        choose(decoder, walker, place, -1)
    return min(source, target), max(source, target) + 1
