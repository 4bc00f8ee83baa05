"""The operators of Cao, Shi and Lee (2010), each for a whole population. A job keeps its parent's choice."""

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.compiling.jit import kernel
from ...framework.compiling.native import job_of


@kernel
def order_crossover(donors: IntTable, others: IntTable, cuts: IntTable, taken: Ints, children: IntTable) -> None:
    """Section 3.4: a child keeps its donor's jobs between the cuts, and gets the rest in the other's order."""
    for row in range(len(children)):
        first, end, child = cuts[row, 0], cuts[row, 1], children[row]
        taken[:] = 0
        for place in range(first, end):
            child[place] = donors[row, place]
            taken[job_of(child[place])] = 1
        place = 0
        for item in others[row]:
            if not taken[job_of(item)]:
                place = end if place == first else place
                child[place] = item
                place += 1


@kernel
def place_cuts(ends: IntTable, chances: Floats, rate: float, jobs: int) -> None:
    """Turn each row's two places into the cuts around them, or around all jobs for a pair that is not crossed."""
    for row in range(len(ends)):
        one, other = (ends[row, 0], ends[row, 1]) if chances[row] < rate else (0, jobs - 1)
        ends[row, 0], ends[row, 1] = min(one, other), max(one, other) + 1


@kernel
def swap(sequences: IntTable, draws: FloatTable, rate: float) -> None:
    """Section 3.5. A sequence's column of `draws` decides whether two jobs trade places, the first, and the second."""
    jobs = sequences.shape[1]
    for row in range(len(sequences)):
        if draws[0, row] < rate:
            a = int(draws[1, row] * jobs)
            b = (a + 1 + int(draws[2, row] * (jobs - 1))) % jobs
            sequences[row, a], sequences[row, b] = sequences[row, b], sequences[row, a]
