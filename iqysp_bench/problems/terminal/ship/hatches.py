"""From boxes in their slots to a ship's jobs: hatches, their covers, and what must go first."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

from ..stowage import DECK_TIER, Slot, discharge_pairs
from .data import Job

COVER_TIME = 240.0
BAYS_PER_HATCH = 4
_FIRST_HATCH = 2


class ShipJobs(NamedTuple):
    ids: list[str]
    jobs: list[Job]
    pairs: list[tuple[int, int]]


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
    """List the boxes, then a cover for each hatch whose hold is worked: after its deck, and before its hold.

    `other_bays` are those of the boxes that stay on board.
    """
    hatch_of = hatches({*(box.bay for box in boxes), *other_bays})
    decks: dict[int, list[int]] = defaultdict(list)
    holds: dict[int, list[int]] = defaultdict(list)
    for job, box in enumerate(boxes):
        (decks if box.tier >= DECK_TIER else holds)[hatch_of[box.bay]].append(job)
    work = ShipJobs([*ids], [*boxes], [*discharge_pairs([Slot(box.bay, box.row, box.tier) for box in boxes])])
    for hatch in sorted(holds):
        cover = len(work.jobs)
        work.ids.append(_unused(f"cover {hatch}", ids))
        work.jobs.append(Job(bay=hatch, crane_time=cover_time))
        work.pairs.extend((job, cover) for job in decks[hatch])
        work.pairs.extend((cover, job) for job in holds[hatch])
    return work


def _unused(name: str, taken: Collection[str]) -> str:
    return next(spelling for marks in count() if (spelling := name + "*" * marks) not in taken)
