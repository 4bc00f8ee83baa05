"""One call's boxes out of a bay plan, with notes and warnings on the rest."""

from collections import Counter
from collections.abc import Sequence

from ....toolkit import MAX_JOBS, InputError
from ....toolkit.readers import counted
from ..stowage import overlapping_slots
from .baplie import REMAINS_ON_BOARD, SHIFTER, OnBoard, Unit, read_baplie
from .call import Call, discharged, overstowed, port_error, warning_on
from .cargo import Cargo


def read_bay_plan(text: str, call: Call) -> Cargo:
    on_board = read_baplie(text)
    boxes = [unit for unit in on_board.units if not (unit.is_break_bulk or unit.is_ro_ro)]
    call, why = _with_port(call, boxes, on_board.next_port)
    unnamed = _name_by_cell(boxes)
    warnings = on_board.warnings
    leaving = set(discharged(boxes, call, warnings, why=", the next port" if why == "the next port" else ""))
    ours, others = [box for box in boxes if box in leaving], [box for box in boxes if box not in leaving]
    where = " and ".join(call.ports) + (f" (terminal {' and '.join(call.terminals)})" if call.terminals else "")
    if len(ours) > MAX_JOBS:
        raise InputError(f"{len(ours):,} boxes for {where} are past the limit of {MAX_JOBS:,} jobs")
    slots = [box.checked_slot() for box in ours]
    notes = [f"read a bay plan with {len(boxes):,} on board: {len(ours):,} to discharge at {where}, {why}"]
    if count := sum(box.id in unnamed for box in ours):
        notes.append(f"{counted(count, 'container')} with no id, or a repeated one: the cell stands in as the id")
    if care := Counter(kind for box in ours for kind in sorted(box.care)):
        notes.append(f"planned like any other box: {', '.join(f'{count} {kind}' for kind, count in care.items())}")
    warnings += overstowed(slots, others, call, on_board.next_port, on_board.last_port)
    for remark, units in _remarks(on_board, ours, others, call).items():
        warnings += warning_on(remark, units)
    other_bays = {box.slot.bay for box in others if box.slot}
    return Cargo([box.id for box in ours], slots, other_bays, notes, warnings)


def _with_port(call: Call, boxes: Sequence[Unit], next_port: str) -> tuple[Call, str]:
    """Settle the call's ports, and say why it is these."""
    ports = [box.port for box in boxes if box.port]
    if not ports:
        raise InputError("no box has a port of discharge (LOC+11 or LOC+12)" if boxes else "there is no box on board")
    if call.ports:
        return call, "the next port" if call.ports == [next_port] else "as asked"
    if next_port:
        return call._replace(ports=[next_port]), "the next port"
    if len(set(ports)) == 1:
        return call._replace(ports=ports[:1]), "the only port"
    raise port_error("the message names no next port", boxes)


def _name_by_cell(boxes: Sequence[Unit]) -> set[str]:
    """Give its cell as its id to each box whose id is missing or repeats, as PROJECTED does. Return those ids."""
    uses = Counter(box.id for box in boxes)
    kept = {name for name, count in uses.items() if name and count == 1}
    made: set[str] = set()
    sharing: Counter[str] = Counter()
    for box in [box for box in boxes if box.id not in kept]:
        box.id = cell = str(box.slot or box.cell.get(2))
        while box.id in kept or box.id in made:
            sharing[cell] += 1
            box.id = f"{cell}-{sharing[cell] + 1}"
        made.add(box.id)
    return made


def _remarks(on_board: OnBoard, ours: Sequence[Unit], others: Sequence[Unit], call: Call) -> dict[str, list[Unit]]:
    elsewhere = [box for box in others if not call.is_port_of(box)]
    taken = Counter(box.slot for box in (*ours, *others))
    sharing = [box for box in ours if sum(taken[slot] for slot in overlapping_slots(box.checked_slot())) > 1]
    return {
        "transhipped here, but left on board; --set also_discharge=transhipments plans them": [
            box for box in elsewhere if box.transhipment_ports.intersection(call.ports)
        ],
        "with this as an optional port, and left on board; --set also_discharge=options plans them": [
            box for box in elsewhere if box.optional_ports.intersection(call.ports)
        ],
        "marked as shifters; their moves are not planned": [box for box in others if box.status == SHIFTER],
        "marked as shifters or to remain on board, but bound for this port and so planned": [
            box for box in ours if box.status in (SHIFTER, REMAINS_ON_BOARD)
        ],
        "break-bulk, which is not planned": [unit for unit in on_board.units if unit.is_break_bulk],
        "in ro-ro positions, which no crane works": [unit for unit in on_board.units if unit.is_ro_ro],
        "staying on board in cells that cannot be read": [box for box in others if not box.slot],
        "in a shared cell; each is planned as a lift of its own, with the last listed on top": sharing,
    }
