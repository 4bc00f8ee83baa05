"""From a call's boxes to its crane lifts: one for a box or for twins, and two for a restow."""

from typing import NamedTuple

from ....toolkit import plain
from ....toolkit.readers import counted
from ..files.call import OUT_OF_GAUGE, unused_name
from ..files.cargo import Cargo
from ..stowage import Slot, overlapping_slots, tier_pairs
from .data import Job
from .hatches import hatches

TIER_BY_TIER, TIER_ALLOWANCE = "tier by tier", 1
TWIN_WEIGHT = 65.0
"""A usual twin spreader is rated for so many tonnes."""
_HEAVIEST_TWENTY = 30.48
"""A 20 ft box is rated for at most so many tonnes."""


class Lift(NamedTuple):
    id: str
    job: Job
    boxes: tuple[int, ...]
    """These are places in the cargo's lists."""


class Lifts(NamedTuple):
    lifts: list[Lift]
    put_back: dict[int, int]
    """A restow's second lift maps to its first."""


def lifts_of(cargo: Cargo, twin_weight: float | None) -> Lifts:
    """Without a `twin_weight`, each box is lifted alone."""
    blocks = cargo.values.get("block", [None] * len(cargo.boxes))
    slots = [box.checked_slot() for box in cargo.boxes]
    columns = cargo.boxes, slots, cargo.values["crane_time"], cargo.values["travel_time"], blocks
    singles = [
        Lift(box.id, Job(slot.bay, lift, drive, slot.row, slot.tier, block or "", box in cargo.loads), (number,))
        for number, (box, slot, lift, drive, block) in enumerate(zip(*columns, strict=True))
    ]
    hauled = [lift for lift, box in zip(singles, cargo.boxes, strict=True) if box not in cargo.restows]
    taken = set(cargo.ids)
    found = Lifts(hauled if twin_weight is None else _twinned(hauled, cargo, twin_weight, taken), {})
    for single, box in zip(singles, cargo.boxes, strict=True):
        if box in cargo.restows:
            found.put_back[len(found.lifts) + 1] = len(found.lifts)
            for word, (bay, row, tier) in (("off", box.checked_slot()), ("on", cargo.restows[box])):
                job = Job(bay, single.job.crane_time, row=row, tier=tier)
                taken.add(name := unused_name(f"{box.id} {word}", taken))
                found.lifts.append(Lift(name, job, single.boxes))
    return found


def layer_pairs(found: Lifts, allowance: int) -> list[tuple[int, int]]:
    """Return the pairs by which a bay comes off in layers, and is loaded so. Twins count in each bay that they fill."""
    off, on = list[tuple[int, Slot]](), list[tuple[int, Slot]]()
    for number, (_, job, boxes) in enumerate(found.lifts):
        slot, side = Slot(job.bay, job.row, job.tier), on if job.load or number in found.put_back else off
        side += ((number, own) for own in (overlapping_slots(slot) if boxes[1:] else [slot]))
    return sorted({*tier_pairs(off, allowance), *((lower, upper) for upper, lower in tier_pairs(on, allowance))})


def bays_of(cargo: Cargo) -> set[int]:
    """Return all the bays that are known to hold a box, which show where the hatches are."""
    slots = (*cargo.slots, *cargo.restows.values(), *(box.slot for box in cargo.others))
    return {slot.bay for slot in slots if slot}


def _twinned(singles: list[Lift], cargo: Cargo, limit: float, taken: set[str]) -> list[Lift]:
    """Twins take the longer of their lifts, and the drive to the farther of their blocks."""
    hatch_of, cells = hatches(bays_of(cargo)), dict[tuple[Slot, bool], list[Lift]]()
    for lift in singles:
        job = lift.job
        cells.setdefault((Slot(hatch_of[job.bay], job.row, job.tier), job.load), []).append(lift)
    replaced: dict[str, Lift | None] = {}
    heavy = unweighed = apart = 0
    for (slot, _), lifts in cells.items():
        lifts.sort(key=lambda lift: lift.job.bay)
        boxes = [cargo.boxes[lift.boxes[0]] for lift in lifts]
        if [lift.job.bay - slot.bay for lift in lifts] != [-1, 1] or any(OUT_OF_GAUGE in box.marks for box in boxes):
            continue
        unweighed += sum(not box.weight for box in boxes)
        if round(sum(box.weight or _HEAVIEST_TWENTY for box in boxes), 6) > limit:
            heavy += 1
            continue
        fore, aft = lifts
        farther = max(fore.job, aft.job, key=lambda job: (job.travel_time, bool(job.block)))
        job = farther._replace(bay=slot.bay, crane_time=max(fore.job.crane_time, aft.job.crane_time))
        twin = Lift(unused_name(f"{fore.id}+{aft.id}", taken), job, fore.boxes + aft.boxes)
        replaced |= {fore.id: twin, aft.id: None}
        apart += fore.job.block != aft.job.block
    note = f"made {counted(len(replaced) // 2, 'twin lift')} of up to {plain(limit)} t (--set twin_weight= sets that)"
    note += f"; {counted(heavy, 'pair')} would weigh more" if heavy else ""
    note += f"; of {apart:,} with two blocks, both boxes count as the farther's" if apart else ""
    cargo.notes.append(note + "".join(f"; twins have the greater {name}" for name in cargo.extras))
    if unweighed:
        remark = f"have no weight, so each counts as {_HEAVIEST_TWENTY} t, the most for a 20 ft box"
        cargo.warnings.append(f"of the boxes that could be twins, {unweighed:,} {remark}")
    return [kept for lift in singles if (kept := replaced.get(lift.id, lift))]
