"""The ways in which an arrival and a departure do not fit together."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from ....toolkit import InputError
from ....toolkit.readers import listed, shown, title_key
from ..stowage import DECK_TIER, Slot, beneath, overlapping_bays, overlapping_slots
from .call import Box, warning_on
from .cargo import Cargo

_EXAMPLES = 3


def check_same_ship(
    arrival: Cargo, departure: Cargo, through: Sequence[Box], strangers: Sequence[Box], is_shared: bool
) -> list[str]:
    """Refuse two ships, or return a warning in doubt. With `is_shared`, some box is seen to stay on board."""
    first, second = arrival.voyage, departure.voyage
    agreements = []
    if first.ship_id and second.ship_id and first.ship_id.isdigit() == second.ship_id.isdigit():
        agreements.append(first.ship_id == second.ship_id)
    if all(names := sorted(map(title_key, (first.ship_name, second.ship_name)), key=len)):
        agreements.append(names[0] in names[1])
    ships = [shown(f"{voyage.ship_name} {voyage.ship_id}".strip()) for voyage in (first, second)]
    misfit = "the arrival plan is of the ship {}, but the departure plan of {}".format(*ships)
    if agreements and not any(agreements) and not is_shared:
        raise InputError(misfit)
    if is_shared or not (through and strangers):
        return [] if all(agreements) else [misfit]
    lost, new = (listed("unit", boxes, _EXAMPLES) for boxes in (through, strangers))
    doubt = f"is the departure of another ship? It lacks the {lost}, and has from other ports the {new}"
    if not (agreements and all(agreements)):
        raise InputError(doubt)
    return [doubt]


def check_slots(
    discharges: Sequence[Box],
    loads: Sequence[Box],
    restows: Mapping[Box, Slot],
    staying: Sequence[Box],
    placed: Collection[Box],
    gone: Sequence[Box],
) -> Iterator[str]:
    """Refuse a box that goes where the arrival has one that stays, and warn of other doubtful slots.

    The departure itself lists the boxes that are `placed`, so those may be flats that share a cell.
    """
    stowed = {box: box.checked_slot() for box in loads} | dict(restows)
    after = stowed | {box: box.slot for box in staying if box.slot}
    listed_boxes = {box: slot for box, slot in stowed.items() if box in placed or box not in restows}
    unlisted = {box: slot for box, slot in after.items() if box not in placed and box not in listed_boxes}
    if clashes := _clashes(listed_boxes, unlisted):
        raise InputError(f"a full slot cannot be loaded: {listed('unit', clashes)}")
    yield from warning_on("put into a shared cell, with the last listed on top", _clashes(stowed, after))
    left = {box: box.slot for box in gone if box.slot}
    yield from warning_on("put into a slot that no planned lift empties", _clashes(stowed, left))
    before = [box.slot for box in (*discharges, *restows, *staying, *gone) if box.slot]
    floating = _floating(stowed, before, set(after.values()), knows_ship=bool(staying))
    yield from warning_on("put over an empty slot", [f"{box.id} in {stowed[box]}" for box in floating])


def _clashes(stowed: Mapping[Box, Slot], others: Mapping[Box, Slot]) -> list[str]:
    holders = defaultdict(list)
    for other, slot in others.items():
        holders[slot].append(other)
    clashes = []
    for box, slot in stowed.items():
        rivals = (other for place in overlapping_slots(slot) for other in holders.get(place, ()) if other is not box)
        if rival := next(rivals, None):
            clashes.append(f"{box.id} in {slot} (where {rival.id} is)")
    return clashes


def _floating(stowed: Mapping[Box, Slot], before: Sequence[Slot], after: set[Slot], *, knows_ship: bool) -> list[Box]:
    """Find the boxes with nothing under one of their ends, though their stack is known to go deeper.

    It does if either side has a box lower down. Where the boxes that stay are known, a deck stack that alone in its
    bay begins higher than the ship's usually do is taken to go deeper too.
    """
    floors: dict[tuple[int, int, bool], int] = {}
    for slot in sorted((*before, *after), key=lambda slot: slot.tier):
        for bay in overlapping_bays(slot.bay):
            floors.setdefault((bay, slot.row, slot.tier >= DECK_TIER), slot.tier)
    deck_floors = [(bay, tier) for (bay, _, is_deck), tier in floors.items() if is_deck]
    alike, tiers = Counter(deck_floors), Counter(tier for _, tier in deck_floors)
    usual = max(tiers, key=tiers.__getitem__, default=0)

    def is_unborne(end: Slot) -> bool:
        floor = floors[end.bay, end.row, end.tier >= DECK_TIER]
        if floor <= beneath(end).tier:
            return after.isdisjoint(overlapping_slots(beneath(end)))
        return knows_ship and DECK_TIER <= usual < floor and alike[end.bay, floor] == 1

    return [
        box for box, slot in stowed.items() if any(is_unborne(end) for end in overlapping_slots(slot) if end.bay % 2)
    ]
