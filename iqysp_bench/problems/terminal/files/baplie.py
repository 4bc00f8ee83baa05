"""What a BAPLIE message (1.5, 2.x or 3.1) says is on board.

Headers are often wrong about their version, so the versions are told apart by what each cell's group holds.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import takewhile

from ....toolkit import InputError, at
from ....toolkit.readers import listed, printable, shown, valid_name
from ..stowage import Slot
from .call import DANGEROUS, OUT_OF_GAUGE, REEFER, Box, code_of
from .cargo import Voyage
from .edifact import Segment, message
from .slots import slots_in
from .weights import tonnes

MAX_ON_BOARD = 50_000
REMAINS_ON_BOARD, SHIFTER = "4", "5"
"""These are statuses in an EQD."""

_CELL, _LAST_PORT, _NEXT_PORT = "147", "5", "61"
_DISCHARGE_PORTS = ("11", "12")
"""Versions 2 and 3 mark the port of discharge with 11, and version 1.5 with 12."""
_LOADING_PORTS = ("9", "6")
_GROSS_WEIGHTS = ("VGM", "WT", "AET", "G")
"""Versions up to 2 give these in an MEA's first element, and 3.1 in its second. The first is the most trusted."""
_TRANSHIPMENT_PORTS = ("13", "152")
_OPTIONAL_PORTS = ("63", "64", "68", "70", "97")
_AMENDMENTS = {"1": "cancels", "2": "adds to", "3": "deletes from", "4": "changes"}
"""These functions in a BGM say what the message does to an earlier one."""
_PARTIAL_PLAN = "659"
_ISO_CELL, _RO_RO_CELL = re.compile(r"[0-9]{6,8}"), re.compile(r"[0-9]{9}")
_MARKS = {"DGS": DANGEROUS, "TMP": REEFER, "DIM": OUT_OF_GAUGE}
_FILLINGS = {"4": "empty", "5": "full", "7": "full", "8": "full"}
_TAGS = """ATT BGM CNT COM CTA DGS DIM DOC DTM EQA EQD EQN FTX GDS GID HAN LOC MEA NAD PCD QTY RFF RNG SEL TDT TMD TMP
    TSR UNS"""
_LONGEST_GROUP = 2_000


@dataclass(eq=False, kw_only=True)
class Unit(Box):
    """A box, or a piece of break-bulk in one of the cells that it blocks."""

    cell: Segment
    is_break_bulk: bool = False
    status: str = ""

    @property
    def is_ro_ro(self) -> bool:
        return bool(_RO_RO_CELL.fullmatch(self.cell.get(2)))

    def checked_slot(self) -> Slot:
        if self.slot is None:
            raise InputError(f"{self.cell.place}: {shown(self.cell.get(2))} is not a cell of the form BBBRRTT")
        return self.slot

    def __str__(self) -> str:
        return super().__str__() if self.slot else f"{self.id} in {shown(self.cell.get(2))}".strip()


@dataclass
class OnBoard:
    units: list[Unit] = field(default_factory=list)
    voyage: Voyage = field(default_factory=Voyage)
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
        else:
            _read_heading(segment, found)
        if len(found.units) > MAX_ON_BOARD:
            raise InputError(f"{segment.place}: there are more boxes on board than the limit of {MAX_ON_BOARD:,}")
        if len(group) > _LONGEST_GROUP:
            raise InputError(f"{group[0].place}: the cell is past the limit of {_LONGEST_GROUP:,} segments")
    found.units += _units(group)
    if strange:
        found.warnings.append(f"{listed('segment', strange, most=None)}: passed over, since BAPLIE has no such tag")
    placed = [unit for unit in found.units if _ISO_CELL.fullmatch(unit.cell.get(2))]
    for unit, slot in zip(placed, slots_in((unit.cell.get(2) for unit in placed), found.warnings), strict=True):
        unit.slot = slot
    return found


def _read_heading(segment: Segment, found: OnBoard) -> None:
    """Take what matters from a segment that comes before the first cell."""
    if segment.tag == "EQD":
        raise InputError(f"{segment.place}: no LOC+{_CELL} comes before it, so it has no cell")
    if segment.tag == "BGM" and (action := _AMENDMENTS.get(segment.get(3).lstrip("0"))):
        raise InputError(f"{segment.place}: the message only {action} an earlier one; ask for the whole bay plan")
    if segment.tag == "BGM" and segment.get(1) == _PARTIAL_PLAN:
        found.warnings.append(f"{segment.place}: the bay plan is only a partial one, so boxes may be missing")
    voyage = found.voyage
    if segment.tag == "TDT":
        found.voyage = voyage._replace(
            ship_id=code_of(segment.get(8)), ship_name=segment.get(8, 4), number=segment.get(2)
        )
    if segment.tag == "LOC" and segment.get(1) == _LAST_PORT:
        found.voyage = voyage._replace(last_port=voyage.last_port or _code(segment))
    if segment.tag == "LOC" and segment.get(1) == _NEXT_PORT and (port := _code(segment)):
        found.voyage = voyage._replace(next_port=voyage.next_port or port)
        if voyage.next_port not in ("", port):
            found.warnings.append(f"{segment.place}: a second next port; --port {voyage.next_port},{port} plans both")


def _code(segment: Segment, element: int = 2) -> str:
    with at(segment.place):
        return (code := code_of(segment.get(element))) and valid_name(code)


def _units(group: Sequence[Segment]) -> Iterator[Unit]:
    """Split a cell's group into units. Without an EQD, a port makes a box."""
    if not group:
        return
    cell, *details = group
    counts = [segment for segment in details if segment.tag == "CNT"]
    is_empty = bool(counts) and counts[-1].get(1) == "8" and bool(re.fullmatch("0+", counts[-1].get(1, 2)))
    for segments in _by_unit(details):
        unit = _unit(cell, segments)
        is_cargo = unit.port or any(segment.tag == "EQD" for segment in segments)
        if is_cargo and (unit.is_break_bulk or not is_empty):
            yield unit


def _by_unit(details: Sequence[Segment]) -> list[list[Segment]]:
    """In 3.1 a unit's EQD comes before its ports. In the others it comes after them, and several may share them."""
    port_leads = next((s.tag == "LOC" for s in details if s.tag == "EQD" or _is_port(s)), False)
    units: list[list[Segment]] = [[]]
    places: list[Segment] = []
    has_equipment = False
    for segment in details:
        is_next_port = port_leads and has_equipment and (_is_port(segment) or _repeats_origin(segment, places))
        if is_next_port or (has_equipment and segment.tag == "EQD"):
            places = places if port_leads and segment.tag == "EQD" else []
            units.append([*places])
            has_equipment = False
        units[-1].append(segment)
        has_equipment |= segment.tag == "EQD"
        if segment.tag == "LOC":
            places.append(segment)
    return units


def _unit(cell: Segment, segments: Sequence[Segment]) -> Unit:
    unit = Unit(cell=cell)
    ports: dict[str, Segment] = {}
    for segment in segments:
        location = segment.get(1) if segment.tag == "LOC" else None
        if location in _DISCHARGE_PORTS:
            if _code(ports.setdefault(segment.get(1), segment)) != _code(segment):
                cause = f"the box in cell {shown(cell.get(2))} has another port of discharge already"
                raise InputError(f"{segment.place}: {cause}")
        elif location in _LOADING_PORTS and (location == _LOADING_PORTS[0] or not unit.origin):
            unit.origin, unit.origin_terminal = (printable(code_of(segment.get(element))) for element in (2, 3))
        elif location in _TRANSHIPMENT_PORTS:
            unit.transhipment_ports.add(_code(segment))
        elif location in _OPTIONAL_PORTS:
            unit.optional_ports.add(_code(segment))
        elif segment.tag == "EQD":
            unit.id, unit.is_break_bulk, unit.status = _id(segment), segment.get(1) == "BB", segment.get(5)
            unit.size_type, unit.filling = segment.get(3), _FILLINGS.get(segment.get(6), "")
        elif segment.tag in _MARKS:
            unit.marks.setdefault(_MARKS[segment.tag], []).append(_detail(segment))
    if port := next((ports[kind] for kind in _DISCHARGE_PORTS if kind in ports and ports[kind].get(2)), None):
        unit.port, unit.terminal = _code(port), _code(port, element=3)
    unit.weight, unit.is_shifter = _weight(segments), unit.status == SHIFTER
    return unit


def _detail(segment: Segment) -> str:
    """Return a DGS's class, or a TMP's temperature with the initial of its unit."""
    if segment.tag == "TMP":
        return segment.get(2) and re.sub(r"(?<![\d.,])0+(?=\d)", "", segment.get(2)) + segment.get(2, 2)[:1]
    return segment.get(2) if segment.tag == "DGS" else ""


def _weight(segments: Sequence[Segment]) -> float | None:
    """A weight that cannot be read is as good as none. After a DGS, weights are those of the dangerous goods."""
    weights = {}
    for segment in takewhile(lambda segment: segment.tag != "DGS", segments):
        if segment.tag == "MEA":
            with suppress(InputError):
                kind = segment.get(2) if segment.get(1) == "AAE" else segment.get(1)
                weights[kind] = tonnes(f"{segment.get(3, 2)} {segment.get(3)}")
    return next(filter(None, map(weights.get, _GROSS_WEIGHTS)), None)


def _is_port(segment: Segment) -> bool:
    return segment.tag == "LOC" and segment.get(1) in _DISCHARGE_PORTS


def _repeats_origin(segment: Segment, places: Sequence[Segment]) -> bool:
    is_origin = segment.tag == "LOC" and segment.get(1) in _LOADING_PORTS
    return is_origin and any(place.get(1) == segment.get(1) for place in places)


def _id(segment: Segment) -> str:
    """Version 1.5 puts a space between an owner's code and the number."""
    with at(segment.place):
        return (name := "".join(segment.get(2).split())) and valid_name(name)
