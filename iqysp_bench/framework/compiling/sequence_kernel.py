"""The loops over whole sequences that every run needs: decoding, validation, and repair of precedence.

Repair is Kahn's (1962) topological sort, which of the jobs that are free to go takes the first in the given order.
"""

from ..arrays import Floats, FloatTable, FloatView, Ints, IntTable
from ..sequences.precedence import Precedence
from . import native
from .jit import inline, kernel
from .native import Decoder, choice_of, job_of

_CACHED_JOBS = 300
"""A larger setup matrix misses the processor's cache at every step."""


@kernel
def decode(decoder: Decoder, setups: FloatView, orders: IntTable, state: Floats, scores: Floats) -> None:
    for row, order in enumerate(orders):
        ahead = 0.0
        for place in range(1, len(order) if len(setups) > _CACHED_JOBS else 0):  # Read ahead, the misses overlap.
            ahead += setups[job_of(order[place - 1]), job_of(order[place])]
        scores[row] = ahead  # Stored only so that the compiler keeps the reads.
        native.copy(decoder.start, state)
        objective = native.walk(decoder, state, -1, order)
        scores[row] = native.score(objective, native.broken(decoder, state))


@kernel
def record_all(decoder: Decoder, order: Ints, states: FloatTable) -> None:
    native.record(decoder, order, states, 0, len(order))


@kernel
def walk_each(decoder: Decoder, states: FloatTable, previous: int, rows: IntTable) -> None:
    for row in range(len(rows)):
        native.walk(decoder, states[row], previous, rows[row])


@inline
def _push(heap: Ints, size: int, key: int) -> None:
    while size and heap[(size - 1) // 2] > key:
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = key


@inline
def _pop(heap: Ints, size: int) -> int:
    least, key, hole = int(heap[0]), heap[size - 1], 0
    while 2 * hole + 1 < size - 1:
        child = 2 * hole + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= key:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = key
    return least


@inline
def keep_precedence(graph: Precedence, sequence: Ints, scratch: IntTable) -> None:
    given, rank, waiting, ready = scratch[0], scratch[1], scratch[2], scratch[3]
    native.copy(sequence, given)
    size = 0
    for place, item in enumerate(given):
        job = job_of(item)
        rank[job] = place
        waiting[job] = graph.before_start[job + 1] - graph.before_start[job]
        if not waiting[job]:
            ready[size] = place
            size += 1
    for place in range(len(sequence)):
        sequence[place] = given[_pop(ready, size)]
        size -= 1
        job = job_of(sequence[place])
        for successor in graph.after[graph.after_start[job] : graph.after_start[job + 1]]:
            waiting[successor] -= 1
            if not waiting[successor]:
                _push(ready, size, rank[successor])
                size += 1


@kernel
def repair(graph: Precedence, sequences: IntTable, scratch: IntTable) -> None:
    for row in range(len(sequences)):
        keep_precedence(graph, sequences[row], scratch)


@kernel
def are_valid(allowed: IntTable, sequences: IntTable, last_row: Ints) -> bool:
    """Whether each row holds each job once, with a choice that it may take. `last_row` starts as -1 for each job."""
    for row in range(len(sequences)):
        for item in sequences[row]:
            job, choice = job_of(item), choice_of(item)
            if job >= len(last_row) or last_row[job] == row or not 0 <= choice < max(1, allowed.shape[1]):
                return False
            if allowed.size and not allowed[job, choice]:
                return False
            last_row[job] = row
    return True
