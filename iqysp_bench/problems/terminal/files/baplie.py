"""What a BAPLIE message (1.5, 2.x or 3.1) says is on board.

Headers are often wrong about their version, so the versions are told apart by what each cell's group holds.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ....files.edifact import Segment, message
from ....files.values import listed, shown, valid_name
from ....framework.errors import InputError, at
from ..stowage import Slot

MAX_ON_BOARD = 50_000

_CELL, _NEXT_PORT = "147", "61"
_DISCHARGE_PORTS = ("11", "12")
"""The first is that of versions 2 and 3, and the second that of 1.5."""
_CARE = {"TMP": "running reefer", "DGS": "dangerous", "DIM": "out of gauge"}
_TAGS = """ATT BGM CNT COM CTA DGS DIM DOC DTM EQA EQD EQN FTX GDS GID HAN LOC MEA NAD PCD QTY RFF RNG SEL TDT TMD TMP
    TSR UNS"""
_LONGEST_GROUP = 2_000


@dataclass
class Unit:
    """A box, or a piece of break-bulk in one of the cells that it blocks."""

    slot: Slot
    id: str = ""
    is_break_bulk: bool = False
    ports: dict[str, str] = field(default_factory=dict)
    care: set[str] = field(default_factory=set)

    @property
    def port(self) -> str:
        return next(filter(None, map(self.ports.get, _DISCHARGE_PORTS)), "")


@dataclass
class OnBoard:
    units: list[Unit] = field(default_factory=list)
    next_port: str = ""
    warnings: list[str] = field(default_factory=list)


def read_baplie(text: str) -> OnBoard:
    if (cells := len(re.findall(rf"LOC\W{_CELL}\W", text))) > MAX_ON_BOARD:  # Far quicker than reading them.
        raise InputError(f"its {cells:,} cells are past the limit of {MAX_ON_BOARD:,} boxes on board")
    found, known = OnBoard(), set(_TAGS.split())
    group: list[Segment] = []
    strange = []
    for segment in message(text, "BAPLIE", found.warnings):
        location = segment.get(1) if segment.tag == "LOC" else None
        if location == _CELL:
            found.units += _units(group)
            group = [segment]
        elif segment.tag not in known:
            strange.append(f"{segment.number} ({segment.tag})")
        elif group:
            group.append(segment)
        elif location == _NEXT_PORT:
            found.next_port = found.next_port or _code(segment)
        elif segment.tag == "EQD":
            raise InputError(f"{segment.place}: no LOC+{_CELL} comes before it, so it has no cell")
        if len(found.units) > MAX_ON_BOARD:
            raise InputError(f"{segment.place}: there are more boxes on board than the limit of {MAX_ON_BOARD:,}")
        if len(group) > _LONGEST_GROUP:
            raise InputError(f"{group[0].place}: the cell is past the limit of {_LONGEST_GROUP:,} segments")
    found.units += _units(group)
    if strange:
        found.warnings.append(f"{listed('segment', strange)}: passed over, since BAPLIE has no such tag")
    return found


def port_code(text: str) -> str:
    return "".join(text.split()).upper()


def _code(segment: Segment) -> str:
    with at(segment.place):
        return (code := port_code(segment.get(2))) and valid_name(code)


def _units(group: Sequence[Segment]) -> Iterator[Unit]:
    """In 3.1 a unit's EQD comes before its port, and in the others after it. Without an EQD, a port makes a box."""
    if not group:
        return
    slot = _slot(group[0])
    units, has_equipment, is_empty = [Unit(slot)], False, False
    port_leads = next((s.tag == "LOC" for s in group if s.tag == "EQD" or _is_port(s)), False)
    for segment in group[1:]:
        is_port = _is_port(segment)
        if has_equipment and (segment.tag == "EQD" or (is_port and port_leads)):
            units.append(Unit(slot, ports=dict(units[-1].ports) if port_leads and not is_port else {}))
            has_equipment = False
        if is_port:
            if units[-1].ports.setdefault(segment.get(1), _code(segment)) != _code(segment):
                raise InputError(f"{segment.place}: the box in cell {slot} has another port of discharge already")
        elif segment.tag == "EQD":
            units[-1].id, units[-1].is_break_bulk, has_equipment = _id(segment), segment.get(1) == "BB", True
        elif segment.tag in _CARE:
            units[-1].care.add(_CARE[segment.tag])
        elif segment.tag == "CNT":
            is_empty = segment.get(1) == "8" and bool(re.fullmatch("0+", segment.get(1, 2)))
    if has_equipment or units[-1].port:
        yield from (unit for unit in units if unit.is_break_bulk or not is_empty)


def _is_port(segment: Segment) -> bool:
    return segment.tag == "LOC" and segment.get(1) in _DISCHARGE_PORTS


def _id(segment: Segment) -> str:
    """Version 1.5 puts a space between an owner's code and the number."""
    with at(segment.place):
        return (name := "".join(segment.get(2).split())) and valid_name(name)


def _slot(segment: Segment) -> Slot:
    if match := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d)", segment.get(2), re.ASCII):
        return Slot(*map(int, match.groups()))
    raise InputError(f"{segment.place}: {shown(segment.get(2))} is not a cell of the form BBBRRTT")
