"""The assignment problem, by shortest augmenting paths: each row in turn takes the cheapest path to a free column.

The duals are *prices*, for `leaving` a row and for `entering` a column. No arc ever costs less than its two prices,
so their sum is a lower bound at any moment. `owner` is each column's row, or -1.
SciPy's solver returns no duals, cannot be stopped, and cannot be called from compiled code.
"""

import numpy as np

from .....toolkit import Floats, FloatTable, Ints, IntTable


def augment(
    arcs: FloatTable,
    row: int,
    effort: int,
    leaving: Floats,
    entering: Floats,
    owner: Ints,
    distance: Floats,
    scratch: IntTable,
) -> int:
    """Give columns to the rows from `row` on, until `effort` cells have been visited. Returns the next row."""
    size = len(arcs)
    via, settled = scratch[0], scratch[1]
    while row < size and effort > 0:
        distance[:], settled[:] = np.inf, 0
        current, column, reached = row, -1, 0.0
        while current >= 0:  # Dijkstra's search, until it meets a free column.
            base = reached - leaving[current]
            source = column
            reached = np.inf
            for j in range(size):
                if not settled[j]:
                    through = base + arcs[current, j] - entering[j]
                    if through < distance[j]:
                        distance[j], via[j] = through, source
                    if distance[j] < reached or (distance[j] == reached and owner[j] < 0):
                        reached, column = distance[j], j
            settled[column] = 1
            current = owner[column]
            effort -= size
        leaving[row] += reached
        for j in range(size):
            if settled[j] and owner[j] >= 0:
                leaving[owner[j]] += reached - distance[j]
                entering[j] -= reached - distance[j]
        while via[column] >= 0:
            owner[column] = owner[via[column]]
            column = via[column]
        owner[column] = row
        row += 1
    return row
