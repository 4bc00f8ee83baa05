"""From boxes in their slots to a ship's jobs: hatches, their covers, and what must go first."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from enum import IntEnum
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ....toolkit import Precedence
from ..files.call import unused_name
from ..stowage import DECK_TIER, Slot, discharge_pairs, overlapping_bays
from .data import Job

COVER_TIME = 240.0
BAYS_PER_HATCH = 4
_FIRST_HATCH = 2


class ShipJobs(NamedTuple):
    ids: list[str]
    jobs: list[Job]
    pairs: list[tuple[int, int]]


class _Stage(IntEnum):
    """A hatch is worked in this order."""

    DECK_OFF, COVER_OFF, HOLD_OFF, HOLD_ON, COVER_ON, DECK_ON = range(6)


def hatches(bays: Collection[int]) -> dict[int, int]:
    """Give each bay its hatch, by the number of the hatch's 40 ft bay.

    Those are 2, 6, 10 and so on, until a lone 20 ft bay shifts all that lie aft of it to 44, 48 and the like.
    The even bays in use show where that is so.
    """
    long_bays = {bay for bay in bays if bay % 2 == 0}

    def hatch(bay: int) -> int:
        if bay in long_bays:
            return bay
        usual = bay - bay % BAYS_PER_HATCH + _FIRST_HATCH
        shifted = 2 * bay - usual
        if usual in long_bays or shifted in long_bays:
            return usual if usual in long_bays else shifted
        ahead = max((other for other in long_bays if 0 < other < bay), default=_FIRST_HATCH)
        return shifted if ahead % BAYS_PER_HATCH == 0 else usual

    return {bay: hatch(bay) for bay in set(bays)}


def with_covers(
    ids: Sequence[str], boxes: Sequence[Job], cover_time: float, other_bays: Collection[int] = ()
) -> ShipJobs:
    """List a discharge's boxes, then a cover for each hatch whose hold is worked: after its deck, and before its hold.

    `other_bays` are those of the boxes that stay on board.
    """
    hatch_of = hatches({*(box.bay for box in boxes), *other_bays})
    decks: dict[int, list[int]] = defaultdict(list)
    holds: dict[int, list[int]] = defaultdict(list)
    for job, box in enumerate(boxes):
        (decks if box.tier >= DECK_TIER else holds)[hatch_of[box.bay]].append(job)
    work = ShipJobs([*ids], [*boxes], [*discharge_pairs(list(map(_slot, boxes)))])
    for hatch in sorted(holds):
        cover = len(work.jobs)
        work.ids.append(unused_name(f"cover {hatch}", ids))
        work.jobs.append(Job(bay=hatch, crane_time=cover_time))
        work.pairs.extend((job, cover) for job in decks[hatch])
        work.pairs.extend((cover, job) for job in holds[hatch])
    return work


def with_covers_put_back(
    ids: Sequence[str],
    boxes: Sequence[Job],
    cover_time: float,
    other_bays: Collection[int] = (),
    put_back: Mapping[int, int] = {},
) -> ShipJobs:
    """List a whole call's boxes, then the opening and the closing of each hatch whose hold is worked.

    `put_back` maps a restow's second job to its first.
    """
    hatch_of = hatches({*(box.bay for box in boxes), *other_bays})
    goes_on = [box.load or job in put_back for job, box in enumerate(boxes)]
    work = ShipJobs([*ids], [*boxes], [(off, on) for on, off in put_back.items()])
    for is_on in (False, True):
        jobs = [job for job in range(len(boxes)) if goes_on[job] == is_on]
        for upper, lower in discharge_pairs([_slot(boxes[job]) for job in jobs], across_rows=False):
            work.pairs.append((jobs[lower], jobs[upper]) if is_on else (jobs[upper], jobs[lower]))
    stages: dict[int, dict[_Stage, set[int]]] = defaultdict(lambda: defaultdict(set))
    for job, box in enumerate(boxes):
        off, on = (_Stage.DECK_OFF, _Stage.DECK_ON) if box.tier >= DECK_TIER else (_Stage.HOLD_OFF, _Stage.HOLD_ON)
        # A 20 ft bay between two 40 ft bays that are both in use lies under either.
        for hatch in {hatch_of[bay] for bay in overlapping_bays(box.bay) if bay == box.bay or hatch_of.get(bay) == bay}:
            stages[hatch][on if goes_on[job] else off].add(job)
    for hatch in sorted({hatch_of[box.bay] for box in boxes if box.tier < DECK_TIER}):
        for word, stage in (("cover", _Stage.COVER_OFF), ("close", _Stage.COVER_ON)):
            stages[hatch][stage].add(len(work.jobs))
            work.ids.append(unused_name(f"{word} {hatch}", ids))
            work.jobs.append(Job(bay=hatch, crane_time=cover_time))
    graph = Precedence.listing(np.array(work.pairs, np.int64).reshape(-1, 2), len(work.jobs))
    for _, of_hatch in sorted(stages.items()):
        for earlier, later in pairwise(of_hatch[stage] for stage in sorted(of_hatch)):
            work.pairs.extend(product(_ends(earlier, graph), _ends(later, graph.flipped())))
    return work


def _ends(stage: set[int], graph: Precedence) -> list[int]:
    """List the jobs that none of their stage follows. There is one for a stack, and the rest is implied."""
    return [job for job in sorted(stage) if stage.isdisjoint(graph.successors(job).tolist())]


def _slot(box: Job) -> Slot:
    return Slot(box.bay, box.row, box.tier)
