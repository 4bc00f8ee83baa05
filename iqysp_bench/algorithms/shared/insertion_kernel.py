"""The loops of NEH (Nawaz, Enscore and Ham, 1983) and of iterated greedy (Ruiz and Stützle, 2007).

Unlike a loop around the evaluator, they can be paused at any place, which lets `auto` give them turns. They also
break ties at random, and cross infeasible ground at a price that they adjust.
"""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, Ints
from ...framework.compiling.insertion import (
    CHOSEN_ITEM,
    CHOSEN_PLACE,
    END,
    LENGTH,
    PLACE,
    PREFIX,
    SUFFIX,
    TRIAL,
    TRIAL_VIOLATION,
    Builder,
    begin,
    insert,
    remove,
    try_item,
)
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import STAND_IN, WEIGHT, Decoder, below, copy, item_of, job_of, score, uniform
from ...framework.sequences.precedence import Precedence

BEFORE_PASS, ACCEPTED, ACCEPTED_VIOLATION, BEST = range(4)

_ROUNDING = 1e-12
_DEARER, _CHEAPER = 1.3, 0.9
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-100, 1e100


class Search(NamedTuple):
    """Where iterated greedy stands. The jobs still to insert are queue[:queued[0]], last first."""

    queue: Ints
    queued: Ints
    accepted: Ints
    best: Ints
    levels: Floats
    """It holds the energies named above, but BEST is a score."""


@inline
def _reprice(builder: Builder, levels: Floats) -> None:
    """Violations get dearer after each infeasible outcome, and cheaper after each feasible one."""
    energies, penalty = builder.energies, builder.penalty
    weight = penalty[WEIGHT] * (_DEARER if energies[TRIAL_VIOLATION] else _CHEAPER)
    weight = min(max(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
    levels[ACCEPTED] += (weight - penalty[WEIGHT]) * levels[ACCEPTED_VIOLATION]
    penalty[WEIGHT] = weight
    if not energies[TRIAL_VIOLATION] and energies[TRIAL] < math.inf:
        penalty[STAND_IN] = energies[TRIAL]


@inline
def _refill(builder: Builder, search: Search, removed: int, temperature: float) -> None:
    """Iterated greedy's outer loop: search on while it helps; then accept or not, and take some jobs out."""
    order, cursor, energies, seed = builder.order, builder.cursor, builder.energies, builder.seed
    trial, levels = energies[TRIAL], search.levels
    if trial < math.inf and score(trial, energies[TRIAL_VIOLATION]) < levels[BEST]:
        levels[BEST] = score(trial, energies[TRIAL_VIOLATION])
        copy(order, search.best)
    is_back = trial == levels[ACCEPTED]  # As a rule that is the old local optimum, which needs no new search.
    if trial < levels[BEFORE_PASS] - _ROUNDING * abs(trial) and not is_back:
        levels[BEFORE_PASS] = trial
        search.queued[0] = len(order)
        for i in range(len(order)):  # Every job, shuffled.
            k = below(seed, i + 1)
            search.queue[i] = search.queue[k]
            search.queue[k] = i
        return
    if trial - levels[ACCEPTED] <= -temperature * math.log(1 - uniform(seed)) or levels[ACCEPTED] == math.inf:
        levels[ACCEPTED], levels[ACCEPTED_VIOLATION] = trial, energies[TRIAL_VIOLATION]
        copy(order, search.accepted)
    _reprice(builder, levels)
    copy(search.accepted, order)
    levels[BEFORE_PASS] = math.inf
    search.queued[0] = min(removed, len(order))
    cursor[PREFIX] = cursor[SUFFIX] = 0
    for i in range(search.queued[0] - 1, -1, -1):
        place = below(seed, cursor[LENGTH])
        search.queue[i] = job_of(order[place])
        remove(builder, place)


@kernel
def build(
    decoder: Decoder,
    graph: Precedence,
    builder: Builder,
    search: Search,
    evaluations: int,
    removed: int,
    temperature: float,
) -> int:
    """Insert the queued jobs. With `removed` above 0, go on as iterated greedy, breaking ties at random.

    Returns the evaluations left over.
    """
    cursor = builder.cursor
    for left in range(evaluations, 0, -1):
        if not search.queued[0]:
            if not removed:
                return left
            _refill(builder, search, removed, temperature)
        job = search.queue[search.queued[0] - 1]
        if cursor[PLACE] == cursor[END]:
            begin(decoder, graph, builder, job)
        for choice in range(max(1, decoder.allowed.shape[1])):
            if not decoder.allowed.size or decoder.allowed[job, choice]:
                try_item(decoder, builder, item_of(job, choice), removed > 0)
        cursor[PLACE] += 1
        if cursor[PLACE] == cursor[END]:
            insert(builder, cursor[CHOSEN_PLACE], cursor[CHOSEN_ITEM])
            search.queued[0] -= 1
    return 0
