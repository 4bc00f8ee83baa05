"""Random ships, and the suites made of them."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Annotated

import numpy as np

from ....toolkit import Instance, Parameter, altered
from ..stowage import Slot
from .data import MOST_CRANES, Equipment, Gang, Job, ship
from .hatches import COVER_TIME, with_covers, with_covers_put_back

_MOST_HATCHES = 24
_UNEVENNESS = 0.7
"""This is the standard deviation of the logarithm of a deck's or a hold's share of the boxes."""
_DECK_TIERS, _HOLD_TIERS = range(82, 98, 2), range(20, 2, -2)
_FEWEST_ROWS = 12
_PAIRED_SHARE = 0.25
_SPELLS = 0.8, 1.2
_BLOCKS, _DRIVES, _LIFTS = 8, (120, 360), (80, 140)
_SUITE = (60, 2, 6), (200, 2, 9), (500, 3, 12), (1000, 4, 20), (2000, 6, 28)
"""Each ship of the suite has its numbers of jobs, cranes and trucks."""
_CALLS: Sequence[tuple[int, int, int, dict[str, int]]] = (
    (80, 2, 6, {}),
    (300, 3, 10, {"block_time": 60}),
    (600, 3, 14, {"yard_cranes": 1}),
    (1000, 4, 16, {"block_time": 60, "breaks": 1}),
    (2000, 6, 26, {"block_time": 60, "yard_cranes": 2, "breaks": 2}),
)
_SUITE_LOADS = 0.5


def generate(
    jobs: int,
    rng: np.random.Generator,
    cranes: Annotated[
        int, Parameter("quay cranes; this selects iqysp-ship", 1, MOST_CRANES, tune=(1, 3), flag="--cranes N")
    ] = 3,
    trucks: Annotated[int, Parameter("yard trucks", 1, 1_000_000, tune=(1, 4))] = 14,
    yard_time: Annotated[float, Parameter("seconds to stack a container", 0, 1e9, tune=(0, 120))] = 60,
    clearance: Annotated[int, Parameter("bays between two cranes, at least", 0, 1000, tune=(0, 8))] = 6,
    loads: Annotated[float, Parameter("the share of the boxes that are loaded", 0, 1)] = 0,
    block_time: Annotated[
        float | None, Parameter("seconds from block to block, which allow dual cycling", 0, 1e9, tune=(0, 300))
    ] = None,
    yard_cranes: Annotated[int, Parameter("cranes in each yard block; 0 for no limit", 0, 1000, tune=(0, 1))] = 0,
    breaks: Annotated[int, Parameter("breaks of each crane's gang", 0, 100, tune=(0, 1))] = 0,
    break_time: Annotated[float, Parameter("seconds that a break lasts", 0, 1e9, tune=(0, 300))] = 1800,
) -> Instance:
    """Make a random ship. Its hatch covers count as jobs, and twice where it has loads."""
    drives = rng.integers(*_DRIVES, _BLOCKS, endpoint=True).tolist()
    boxes = []
    for (bay, row, tier), is_load in _slots(jobs, loads, rng):
        block, lift = rng.integers(_BLOCKS), int(rng.integers(*_LIFTS, endpoint=True))
        boxes.append(Job(bay, lift, drives[block], row, tier, f"B{block + 1}", is_load))
    ids = [f"BOX{number:04}" for number in range(1, len(boxes) + 1)]
    work = with_covers_put_back(ids, boxes, COVER_TIME) if loads else with_covers(ids, boxes, COVER_TIME)
    equipment = Equipment(cranes, trucks, yard_time, clearance, block_time=block_time, yard_cranes=yard_cranes)
    share = sum(job.crane_time for job in work.jobs) / cranes
    gangs = (
        [gang for crane in range(cranes) for gang in _gangs(crane + 1, share, breaks, break_time, rng)]
        if breaks
        else []
    )
    return Instance(ship(work.jobs, work.pairs, equipment, gangs=gangs), work.ids, work.pairs)


def _gangs(crane: int, work: float, breaks: int, break_time: float, rng: np.random.Generator) -> Iterator[Gang]:
    """The breaks cut a crane's share of the work into about equal spells. The last has no end, so a plan exists."""
    start = 0.0
    for spell in (work / (breaks + 1) * rng.uniform(*_SPELLS, breaks)).round().tolist():
        yield Gang(crane, start, start + spell)
        start += spell + break_time
    yield Gang(crane, start)


def _slots(jobs: int, loads: float, rng: np.random.Generator) -> Iterator[tuple[Slot, bool]]:
    """Yield each box's slot, and whether it is a load. Amidships holds the most. A hold's share includes its cover."""
    hatches, cover_jobs = min(_MOST_HATCHES, math.isqrt(jobs // 2) + 2), 2 if loads else 1
    hull = np.sin(np.linspace(0, np.pi, hatches + 4)[2:-2])
    weights = (hull[:, None] * rng.lognormal(sigma=_UNEVENNESS, size=(hatches, 2))).ravel()
    for hatch, (deck, hold) in enumerate(rng.multinomial(jobs, weights / weights.sum()).reshape(-1, 2).tolist()):
        on_deck, in_hold = (deck, hold - cover_jobs) if hold > cover_jobs else (deck + hold, 0)
        for boxes, tiers in ((on_deck, _DECK_TIERS), (in_hold, _HOLD_TIERS)):
            loaded = int(rng.binomial(boxes, loads)) if loads else 0
            for count, is_load in ((boxes - loaded, False), (loaded, True)):
                yield from ((slot, is_load) for slot in islice(_stacks(4 * hatch + 2, tiers, count, rng), count))


def _stacks(bay: int, tiers: range, boxes: int, rng: np.random.Generator) -> Iterator[Slot]:
    """Yield at least this many boxes. Some stacks have pairs of 20 ft boxes under their 40 ft ones."""
    rows = max(_FEWEST_ROWS, math.ceil(boxes / len(tiers)))
    lowest = max(1, math.ceil(boxes / rows))
    for row in rng.permutation(rows).tolist():
        stack = sorted(tiers[: rng.integers(lowest, min(len(tiers), lowest + 3), endpoint=True)])
        paired = rng.integers(len(stack)) + 1 if rng.random() < _PAIRED_SHARE else 0
        for height, tier in enumerate(stack):
            yield from (Slot(half, row, tier) for half in ((bay - 1, bay + 1) if height < paired else (bay,)))


def ships_suite() -> Iterator[Instance]:
    for jobs, cranes, trucks in _SUITE:
        instance = generate(jobs, np.random.default_rng([2010, jobs]), cranes, trucks)
        yield altered(instance, name=f"ship-{jobs}x{cranes}x{trucks}")


def calls_suite() -> Iterator[Instance]:
    for jobs, cranes, trucks, rules in _CALLS:
        instance = generate(jobs, np.random.default_rng([2010, jobs]), cranes, trucks, loads=_SUITE_LOADS, **rules)
        yield altered(instance, name=f"call-{jobs}x{cranes}x{trucks}")
