"""The two sheets that planners work from: the crane split, and each bay in cross-section."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ....toolkit import Table
from ....toolkit.reports import Grids, shaded
from ..reports.crane_paths import colour_of, tint_of
from ..stowage import DECK_TIER, Slot, laterals
from ..wall_clock import on_the_clock
from .data import NONE, Ship
from .hatches import hatches
from .work_lists import Rows

_WAYS = "off", "on"
_LEVELS = "deck", "cover", "hold", ""
_STAYS, _OTHER_BAY = shaded("x", "#d5d9dd"), shaded("+", "#ffffff")
_KEY = (
    "Seen from aft, port on the left. A number is the move's place on its crane's list, after the crane's own number "
    "where two share a bay. R: a restow. x: stays on board. +: is moved, and shown in the next bay."
)


def crane_split(data: Ship, rows: Rows) -> Table:
    """Count the lifts of each crane in each bay's deck and hold, and say from when to when it makes them."""
    lifts: dict[tuple[int, int, int], list[dict[str, Any]]] = defaultdict(list)
    for row in rows:
        lifts[row["bay"], _LEVELS.index(_level(row)), row["crane"]].append(row)
    ways = [way for way in _WAYS if any(row["way"] == way for row in rows)]
    lines = []
    for (bay, level, crane), own in sorted(lifts.items()):
        spans = (_span(data, [row for row in own if row["way"] == way]) for way in ways)
        lines.append([bay, _LEVELS[level], crane, *(cell for span in spans for cell in span)])
    boxes = [row for row in rows if row["kind"] != "cover"]
    totals = (_span(data, [row for row in boxes if row["way"] == way]) for way in ways)
    lines.append(["all", "boxes", None, *(cell for span in totals for cell in span)])
    columns = ["bay", "level", "crane", *(title for way in ways for title in (way, f"{way} from", f"{way} to"))]
    note = "These count lifts: twins are one, and a restow is one off and one on."
    return Table("Crane split", columns, lines, [note], words=2)


def _level(row: Mapping[str, Any]) -> str:
    if row["tier"] == NONE:
        return "cover" if row["kind"] == "cover" else ""
    return "deck" if row["tier"] >= DECK_TIER else "hold"


def _span(data: Ship, rows: Rows) -> list[Any]:
    if not rows:
        return [None] * 3
    times = min(row["crane_start"] for row in rows), max(row["crane_end"] for row in rows)
    return [len(rows), *(on_the_clock(data.clock_zero, time) for time in times)]


def cross_sections(data: Ship, rows: Rows) -> list[Table]:
    """Draw each bay as it is discharged, and then as it is loaded. All of one hatch have the same rows and tiers."""
    moved: dict[tuple[int, str], dict[Slot, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for row in sorted(rows, key=lambda row: row["handover"]):
        if NONE not in (slot := Slot(row["bay"], row["row"], row["tier"])):
            moved[slot.bay, row["way"]][slot].append(row)
    staying = set(map(Slot._make, data.staying_slots.tolist()))
    slots = {*staying, *(slot for own in moved.values() for slot in own)}
    hatch_of, outlines = hatches([slot.bay for slot in slots]), defaultdict(list)
    for slot in slots:
        outlines[hatch_of[slot.bay]].append(slot)
    grids = []
    for bay, way in sorted(moved, key=lambda key: (hatch_of[key[0]], _WAYS.index(key[1]), key[0])):
        cells = _beside(bay, staying, _STAYS)
        cells |= _beside(bay, (slot for near in (bay - 1, bay + 1) for slot in moved.get((near, way), ())), _OTHER_BAY)
        cranes = sorted({row["crane"] for own in moved[bay, way].values() for row in own})
        cells |= {slot[1:]: _move(own, len(cranes) > 1) for slot, own in moved[bay, way].items()}
        title = f"Bay {bay:02} {way}, crane {' and '.join(map(str, cranes))}"
        grids.append(_grid(title, outlines[hatch_of[bay]], cells))
    return [Grids("Bays", notes=[_KEY], folded=True, grids=grids)] if grids else []


def _beside(bay: int, slots: Iterable[Slot], mark: str) -> dict[tuple[int, ...], str]:
    """Mark, by row and tier, those of the slots that reach into this bay."""
    return {slot[1:]: mark for slot in slots if abs(slot.bay - bay) <= 1}


def _move(rows: Rows, names_crane: bool) -> str:
    """Flats may share a slot."""
    texts = (f"{row['crane']}/" * names_crane + str(row["order"]) + "R" * (row["kind"] == "restow") for row in rows)
    return shaded(", ".join(texts), tint_of(colour_of(rows[0]["crane"])))


def _grid(title: str, outline: Sequence[Slot], cells: Mapping[tuple[int, ...], str]) -> Table:
    """A blank line parts the deck from the hold."""
    numbers = np.unique([slot.row for slot in outline])
    across = numbers[np.argsort(laterals(numbers))].tolist()
    tiers = sorted({slot.tier for slot in outline}, reverse=True)
    lines = [[f"{tier:02}", *(cells.get((row, tier), "") for row in across)] for tier in tiers]
    if 0 < (on_deck := sum(tier >= DECK_TIER for tier in tiers)) < len(tiers):
        lines.insert(on_deck, [""] * (1 + len(across)))
    return Table(title, ["", *(f"{row:02}" for row in across)], lines, words=1 + len(across))
