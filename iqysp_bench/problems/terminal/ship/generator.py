"""Random ships, and the suite made of them."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Annotated

import numpy as np

from ....toolkit import Instance, Parameter, altered
from ..stowage import Slot
from .data import MOST_CRANES, Equipment, Job, ship
from .hatches import COVER_TIME, with_covers

_MOST_HATCHES = 24
_UNEVENNESS = 0.7
"""This is the standard deviation of the logarithm of a deck's or a hold's share of the boxes."""
_DECK_TIERS, _HOLD_TIERS = range(82, 98, 2), range(20, 2, -2)
_FEWEST_ROWS = 12
_PAIRED_SHARE = 0.25
_BLOCKS, _DRIVES, _LIFTS = 8, (120, 360), (80, 140)
_SUITE = (60, 2, 6), (200, 2, 9), (500, 3, 12), (1000, 4, 20), (2000, 6, 28)
"""Each ship of the suite has its numbers of jobs, cranes and trucks."""


def generate(
    jobs: int,
    rng: np.random.Generator,
    cranes: Annotated[
        int, Parameter("quay cranes; this selects iqysp-ship", 1, MOST_CRANES, tune=(1, 3), flag="--cranes N")
    ] = 3,
    trucks: Annotated[int, Parameter("yard trucks", 1, 1_000_000, tune=(1, 4))] = 14,
    yard_time: Annotated[float, Parameter("seconds to stack a container", 0, 1e9, tune=(0, 120))] = 60,
    clearance: Annotated[int, Parameter("bays between two cranes, at least", 0, 1000, tune=(0, 8))] = 6,
) -> Instance:
    """Make a random ship. Its hatch covers count as jobs."""
    drives = rng.integers(*_DRIVES, _BLOCKS, endpoint=True).tolist()
    boxes = []
    for bay, row, tier in _slots(jobs, rng):
        block, lift = rng.integers(_BLOCKS), int(rng.integers(*_LIFTS, endpoint=True))
        boxes.append(Job(bay, lift, drives[block], row, tier, f"B{block + 1}"))
    work = with_covers([f"BOX{number:04}" for number in range(1, len(boxes) + 1)], boxes, COVER_TIME)
    equipment = Equipment(cranes, trucks, yard_time, clearance)
    return Instance(ship(work.jobs, work.pairs, equipment), work.ids, work.pairs)


def _slots(jobs: int, rng: np.random.Generator) -> Iterator[Slot]:
    """Amidships holds the most. A hold's share of the jobs includes its cover."""
    hatches = min(_MOST_HATCHES, math.isqrt(jobs // 2) + 2)
    hull = np.sin(np.linspace(0, np.pi, hatches + 4)[2:-2])
    weights = (hull[:, None] * rng.lognormal(sigma=_UNEVENNESS, size=(hatches, 2))).ravel()
    for hatch, (deck, hold) in enumerate(rng.multinomial(jobs, weights / weights.sum()).reshape(-1, 2).tolist()):
        on_deck, in_hold = (deck, hold - 1) if hold > 1 else (deck + hold, 0)
        for boxes, tiers in ((on_deck, _DECK_TIERS), (in_hold, _HOLD_TIERS)):
            yield from islice(_stacks(4 * hatch + 2, tiers, boxes, rng), boxes)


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
