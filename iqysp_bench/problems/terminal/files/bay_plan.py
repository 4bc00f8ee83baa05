"""One call's boxes out of a bay plan, with notes and warnings on the rest."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ....toolkit import InputError
from ....toolkit.readers import counted
from ..stowage import overlapping_slots
from .baplie import REMAINS_ON_BOARD, SHIFTER, OnBoard, Unit, read_baplie
from .call import DANGEROUS, OUT_OF_GAUGE, REEFER, Box, Call, discharged, port_error, warning_on
from .cargo import Cargo

_CARE = {REEFER: "running reefer", DANGEROUS: "dangerous", OUT_OF_GAUGE: "out of gauge"}


def read_bay_plan(text: str, call: Call) -> Cargo:
    on_board = read_baplie(text)
    boxes = _boxes(on_board)
    call, why = _with_port(call, boxes, on_board.voyage.next_port)
    warnings = on_board.warnings
    leaving = set(discharged(boxes, call, warnings, why=", the next port" if why == "the next port" else ""))
    ours, others = [box for box in boxes if box in leaving], [box for box in boxes if box not in leaving]
    where = " and ".join(call.ports) + (f" (terminal {' and '.join(call.terminals)})" if call.terminals else "")
    notes = [f"read a bay plan with {len(boxes):,} on board: {len(ours):,} to discharge at {where}, {why}"]
    for remark, units in _remarks(ours, others, call).items():
        warnings += warning_on(remark, units)
    return Cargo([*ours], [*others], call, on_board.voyage, notes=notes, warnings=warnings + _unworked(on_board))


def read_departure_plan(text: str) -> Cargo:
    """Return all that is on board, since only the arrival can tell the loads from the rest."""
    on_board = read_baplie(text)
    if not (boxes := _boxes(on_board)):
        raise InputError("there is no box on board")
    notes = [f"read a bay plan with {len(boxes):,} on board"]
    return Cargo([*boxes], voyage=on_board.voyage, notes=notes, warnings=on_board.warnings + _unworked(on_board))


def unit_notes(boxes: Sequence[Box]) -> Iterator[str]:
    """Say what is special about the boxes to plan that a bay plan has given."""
    if count := sum(not box.is_named for box in boxes):
        yield f"{counted(count, 'container')} with no id, or a repeated one: the cell stands in as the id"
    if care := Counter(kind for box in boxes for kind in sorted(map(_CARE.__getitem__, box.marks))):
        yield f"planned like any other box: {', '.join(f'{count} {kind}' for kind, count in care.items())}"


def _boxes(on_board: OnBoard) -> list[Unit]:
    boxes = [unit for unit in on_board.units if not (unit.is_break_bulk or unit.is_ro_ro)]
    _name_by_cell(boxes)
    return boxes


def _unworked(on_board: OnBoard) -> list[str]:
    return [
        *warning_on("break-bulk, which is not planned", [unit for unit in on_board.units if unit.is_break_bulk]),
        *warning_on("in ro-ro positions, which no crane works", [unit for unit in on_board.units if unit.is_ro_ro]),
    ]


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


def _name_by_cell(boxes: Sequence[Unit]) -> None:
    """Give its cell as its id to each box whose id is missing or repeats, as PROJECTED does."""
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
        box.is_named = False


def _remarks(ours: Sequence[Unit], others: Sequence[Unit], call: Call) -> dict[str, list[Unit]]:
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
        "marked as shifters or to remain on board, but bound for this port and so planned": [
            box for box in ours if box.status in (SHIFTER, REMAINS_ON_BOARD)
        ],
        "staying on board in cells that cannot be read": [box for box in others if not box.slot],
        "in a shared cell; each is planned as a lift of its own, with the last listed on top": sharing,
    }
