"""The boxes that leave with the ship, but must be lifted to the quay and put back."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..stowage import Slot, beneath, overlapping_bays, overlapping_slots
from .call import Box


def restows(
    discharges: Sequence[Box], loads: Sequence[Box], through: Sequence[Box], placed: Mapping[Box, Slot | None]
) -> dict[Box, Slot]:
    """Return the slot that each goes back into: the one that it is `placed` in, or else one in its own stack.

    A box is restowed if it changes its slot, or lies over one that is worked in the same row, be it on deck over the
    hold.
    """
    aboard = dict(sorted(((box, box.slot) for box in through if box.slot), key=lambda entry: entry[1].tier))
    lifted = {box: new for box, old in aboard.items() if (new := placed.get(box)) and new != old}
    lowest: dict[tuple[int, int], float] = defaultdict(lambda: math.inf)

    def work(slot: Slot) -> None:
        for bay in overlapping_bays(slot.bay):
            lowest[bay, slot.row] = min(lowest[bay, slot.row], slot.tier)

    for slot in (*(box.checked_slot() for box in (*discharges, *loads, *lifted)), *lifted.values()):
        work(slot)
    for box, slot in aboard.items():
        if box not in lifted and lowest[slot.bay, slot.row] < slot.tier:
            lifted[box] = slot
            work(slot)
    before = {box.slot for box in (*discharges, *aboard)}
    after = {box.slot for box in (*loads, *aboard) if box not in lifted} | {placed.get(box) for box in lifted}
    for box in [box for box in lifted if box not in placed]:  # It comes down as far as its stack has been emptied.
        while not before.isdisjoint(lower := overlapping_slots(beneath(lifted[box]))) and after.isdisjoint(lower):
            lifted[box] = beneath(lifted[box])
        after.add(lifted[box])
    return lifted
