"""From boxes in their slots to a ship's jobs: hatches, their covers, and what must go first."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

from ..terminal.stowage import DECK_TIER, Slot, discharge_pairs
from .data import Job

COVER_TIME = 240.0
BAYS_PER_HATCH = 4


class Work(NamedTuple):
    ids: list[str]
    jobs: list[Job]
    pairs: list[tuple[int, int]]


def hatches(bays: Collection[int]) -> dict[int, int]:
    """Each bay's hatch, by the number of its 40 ft bay: 2, 6, 10 and so on, unless the bays in use say otherwise."""
    used = set(bays)

    def hatch(bay: int) -> int:
        if bay % 2 == 0:
            return bay
        usual = bay - bay % BAYS_PER_HATCH + 2
        other = 2 * bay - usual
        return other if other in used and usual not in used else usual

    return {bay: hatch(bay) for bay in used}


def with_covers(ids: Sequence[str], boxes: Sequence[Job], cover_time: float) -> Work:
    """The boxes, then a cover for each hatch whose hold is worked: after its deck, and before its hold."""
    hatch_of = hatches({box.bay for box in boxes})
    decks: dict[int, list[int]] = defaultdict(list)
    holds: dict[int, list[int]] = defaultdict(list)
    for job, box in enumerate(boxes):
        (decks if box.tier >= DECK_TIER else holds)[hatch_of[box.bay]].append(job)
    work = Work([*ids], [*boxes], [*discharge_pairs([Slot(box.bay, box.row, box.tier) for box in boxes])])
    for hatch in sorted(holds):
        cover = len(work.jobs)
        work.ids.append(_unused(f"cover {hatch}", ids))
        work.jobs.append(Job(bay=hatch, crane_time=cover_time))
        work.pairs.extend((job, cover) for job in decks[hatch])
        work.pairs.extend((cover, job) for job in holds[hatch])
    return work


def _unused(name: str, taken: Collection[str]) -> str:
    return next(spelling for marks in count() if (spelling := name + "*" * marks) not in taken)
