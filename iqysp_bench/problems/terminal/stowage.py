"""From ISO stowage positions to setups and precedence, by our own simplified rules."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from ...toolkit import Floats, FloatTable, Ints

DECK_TIER, TIER_STEP = 70, 2


class Slot(NamedTuple):
    bay: int
    row: int
    tier: int

    def __str__(self) -> str:
        return f"{self.bay:03}{self.row:02}{self.tier:02}"


def overlapping_bays(bay: int) -> range:
    """An even bay is 40 ft long, and spans the odd bays on either side."""
    return range(bay - 1, bay + 2)


def overlapping_slots(slot: Slot) -> list[Slot]:
    return [slot._replace(bay=bay) for bay in overlapping_bays(slot.bay)]


def beneath(slot: Slot) -> Slot:
    return slot._replace(tier=slot.tier - TIER_STEP)


def laterals(rows: Floats | Ints) -> Floats:
    """Rows count outward from the centre line, odd to starboard and even to port."""
    return np.where(rows % 2, (rows + 1) / 2, -rows / 2)


def setups(slots: Sequence[Slot], bay_time: float, row_time: float) -> FloatTable:
    bay, row, _ = np.array(slots, dtype=np.float64).T
    lateral = laterals(row)
    table = np.empty((len(slots), len(slots)))
    for job in range(len(slots)):
        table[job] = bay_time * np.abs(bay - bay[job]) + row_time * np.abs(lateral - lateral[job])
    return table


def discharge_pairs(slots: Sequence[Slot], *, across_rows: bool = True) -> Iterator[tuple[int, int]]:
    """Boxes that share a slot, such as flats, are listed from the bottom up, so the last goes first."""
    sharing: dict[Slot, list[int]] = defaultdict(list)
    for job, slot in enumerate(slots):
        sharing[slot].append(job)
    bundles = [jobs[::-1] for jobs in sharing.values()]
    yield from ((bundles[upper][-1], bundles[lower][0]) for upper, lower in _slot_pairs(list(sharing), across_rows))
    yield from (pair for bundle in bundles for pair in pairwise(bundle))


def tier_pairs(slots: Iterable[tuple[int, Slot]], allowance: int) -> Iterator[tuple[int, int]]:
    """Pair the jobs of one bay's deck, or of its hold: the higher first, if it is more than so many tiers higher.

    Only the nearest of two stacks are paired. The rest follows, since each stack comes off from the top.
    """
    levels: dict[tuple[int, bool], dict[int, dict[int, list[int]]]] = defaultdict(lambda: defaultdict(dict))
    for job, slot in sorted(slots, key=lambda entry: entry[1].tier):
        levels[slot.bay, slot.tier >= DECK_TIER][slot.row].setdefault(slot.tier, []).append(job)
    for high, low in (pair for stacks in levels.values() for pair in permutations(stacks.values(), 2)):
        tiers = list(low)
        lowest_above = {bisect_left(tiers, tier - TIER_STEP * allowance): tier for tier in reversed(high)}
        for count_below, tier in lowest_above.items():
            yield from product(high[tier], low[tiers[count_below - 1]] if count_below else ())


def _slot_pairs(slots: Sequence[Slot], across_rows: bool) -> Iterator[tuple[int, int]]:
    """Pair overlapping slots: the higher before the lower in one row, and `across_rows` deck before hold in any row.

    Only neighbours are paired, which implies the rest and keeps a full bay from making millions of pairs.
    """
    bays: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for job, slot in sorted(enumerate(slots), key=lambda entry: entry[1].tier):
        bays[slot.bay][slot.row].append((slot.tier, job))

    def highest_below(stack: list[tuple[int, int]], tier: int) -> list[int]:
        return [job for _, job in stack[: bisect_left(stack, (tier, -1))][-1:]]

    for job, slot in enumerate(slots):
        own = bays[slot.bay][slot.row]
        on_hatch = slot.tier >= DECK_TIER and not any(DECK_TIER <= tier < slot.tier for tier, _ in own)
        for stacks in (bays.get(bay, {}) for bay in overlapping_bays(slot.bay)):
            lower = highest_below(stacks.get(slot.row, []), slot.tier)
            if on_hatch and across_rows:
                lower += (top for stack in stacks.values() for top in highest_below(stack, DECK_TIER))
            yield from ((job, other) for other in dict.fromkeys(lower))
