"""Order crossover for a whole population, as in Cao, Shi and Lee (2010). A job keeps its parent's choice."""

from ...framework.arrays import Ints, IntTable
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
