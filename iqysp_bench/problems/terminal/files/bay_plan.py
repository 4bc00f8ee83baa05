"""One port's boxes out of a bay plan, and what a planner must know about the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....files.values import counted, listed, shown
from ....framework.errors import InputError
from ....framework.instance import MAX_JOBS
from ..stowage import Slot, overlapping_bays
from .baplie import Unit, port_code, read_baplie

_MOST_NAMED = 100


class Discharge(NamedTuple):
    ids: list[str]
    slots: list[Slot]
    notes: list[str]
    warnings: list[str]


def read_bay_plan(text: str, port: str | None) -> Discharge:
    on_board = read_baplie(text)
    boxes = [unit for unit in on_board.units if not unit.is_break_bulk]
    chosen = _port(boxes, port, on_board.next_port)
    unnamed = _name_by_cell(boxes)
    ours, others = [box for box in boxes if box.port == chosen], [box for box in boxes if box.port != chosen]
    if len(ours) > MAX_JOBS:
        raise InputError(f"{len(ours):,} boxes for {chosen} are past the limit of {MAX_JOBS:,} jobs")
    which = "the next port" if chosen == on_board.next_port else "as asked"
    notes = [f"read a bay plan with {len(boxes):,} on board: {len(ours):,} to discharge at {chosen}, {which}"]
    if count := sum(box.id in unnamed for box in ours):
        notes.append(f"{counted(count, 'container')} with no id, or a repeated one: the cell stands in as the id")
    if care := Counter(kind for box in ours for kind in sorted(box.care)):
        notes.append(f"planned like any other box: {', '.join(f'{count} {kind}' for kind, count in care.items())}")
    break_bulk = [unit for unit in on_board.units if unit.is_break_bulk]
    warnings = [*on_board.warnings, *_warnings(ours, others, break_bulk)]
    return Discharge([box.id for box in ours], [box.slot for box in ours], notes, warnings)


def _port(boxes: Sequence[Unit], given: str | None, next_port: str) -> str:
    counts = Counter(box.port for box in boxes if box.port)
    if (port := next_port if given is None else port_code(given)) in counts:
        return port
    if not counts:
        raise InputError("no box has a port of discharge (LOC+11 or LOC+12)" if boxes else "there is no box on board")
    cause = f"no box is bound for {shown(port)}" + ", the next port" * (given is None)
    cause = cause if port or given is not None else "the message names no next port"
    ports = listed("port", [f"{code} ({count:,})" for code, count in counts.most_common()], _MOST_NAMED)
    raise InputError(f"{cause}; choose with --port. Boxes are bound for the {ports}")


def _name_by_cell(boxes: Sequence[Unit]) -> set[str]:
    """Where an id is missing or repeats, as PROJECTED does. Returns the ids that it has made."""
    uses = Counter(box.id for box in boxes)
    kept = {name for name, count in uses.items() if name and count == 1}
    made: set[str] = set()
    sharing: Counter[Slot] = Counter()
    for box in [box for box in boxes if box.id not in kept]:
        box.id = str(box.slot)
        while box.id in kept or box.id in made:
            sharing[box.slot] += 1
            box.id = f"{box.slot}-{sharing[box.slot] + 1}"
        made.add(box.id)
    return made


def _warnings(ours: Sequence[Unit], others: Sequence[Unit], break_bulk: Sequence[Unit]) -> Iterator[str]:
    remarks = {
        "for later ports, on top of boxes to discharge; their restows are not planned": list(_on_top(ours, others)),
        "with no port of discharge, and so left on board": [_named(box) for box in others if not box.port],
        "break-bulk, which is not planned": [_named(unit) for unit in break_bulk],
        "in a shared cell; each is planned as a lift of its own": list(map(_named, _sharing(ours, others))),
    }
    for remark, names in remarks.items():
        if names:
            yield f"{remark}: {listed('unit', names, _MOST_NAMED)}"


def _named(unit: Unit) -> str:
    return f"{unit.id} in {unit.slot}" if unit.id and unit.id != str(unit.slot) else f"in {unit.slot}"


def _on_top(ours: Sequence[Unit], others: Sequence[Unit]) -> Iterator[str]:
    """In the same row of overlapping bays, be it on deck over the hold."""
    stacks: dict[tuple[int, int], set[Slot]] = defaultdict(set)
    for box in ours:
        for bay in overlapping_bays(box.slot.bay):
            stacks[bay, box.slot.row].add(box.slot)
    for box in others:
        if below := [slot for slot in stacks.get(box.slot[:2], ()) if slot.tier < box.slot.tier]:
            covered = max(below, key=lambda slot: (slot.tier, slot.bay))
            yield f"{_named(box)} ({box.port or 'no port'}, over {covered})"


def _sharing(ours: Sequence[Unit], others: Sequence[Unit]) -> Iterator[Unit]:
    taken = Counter(box.slot for box in (*ours, *others))
    for box in ours:
        if sum(taken[box.slot._replace(bay=bay)] for bay in overlapping_bays(box.slot.bay)) > 1:
            yield box
