"""Finds the ship's slots in a job list, by title and by content, and reads them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from .....toolkit import InputError
from .....toolkit.readers import Cell, Columns, Line, column_letter, defect, phrases, shown, text_of, title_key
from ...stowage import DECK_TIER, Slot, overlapping_slots
from ..slots import fits_a_ship, slot_in, slots_in
from .titles import is_of_yard

_MOST, _HALF = 0.8, 0.5
"""Most of a column's cells, and half of them, are these shares."""
_ENOUGH_SLOTS = 3
"""Fewer numbers may all look like slots by chance."""
_SAMPLE = 100
_HEAVIEST_KG = 45_000
_YEARS, _MONTHS = range(22, 40), range(1, 13)

_PLACE = "position pos slot cell location loc"
_CODE = "- no number id code ref reference"
_SURE_TITLES = (
    phrases("stowage stow ship ships vessel vsl onboard bay cell", _PLACE, _CODE)
    | phrases(
        "stowage stow stowed stowref stowageref bayrowtier bbbrrtt bbrrtt brt stauplatz stauposition estiba 贝位 船箱位"
    )
    | phrases(_PLACE, "bbbrrtt bbrrtt bayrowtier onboard onship onvessel")
)
_USUAL_TITLES = phrases("- iso container discharge load", _PLACE, _CODE) | phrases(
    "stellplatz zelle posición posizione posição positie pozycja emplacement ubicación celda позиция ячейка 位置"
)
_YARD_WORDS = re.compile(
    r"yard|\bcy\b|depot|storage|ground|block|terminal|lager|p[aá]tio|parc|piazzale|堆场|场位|склад", re.IGNORECASE
)
_OTHER_WORDS = re.compile(
    r"weight|gross|tare|vgm|mass|gewicht|brutto|poids|peso|waga|вес|重"
    r"|date|time|datum|zeit|fecha|hora|дата|日期"
    r"|booking|buchung|reserva|serial|serie|seal|siegel|order|auftrag|invoice|ticket|voyage|customer|phone|postal"
    r"|\b(kgs?|lbs?|wt|wgt|eta|etd|day|data|ref|reference|seq|sequence|b ?l|s ?n|zip|hs)\b",
    re.IGNORECASE,
)


class _Certainty(IntEnum):
    """A title stands for the ship's slots with one of these degrees of certainty."""

    UNKNOWN = 0
    USUAL = 1
    SURE = 2
    OURS = 3


class _Candidate(NamedTuple):
    fits_a_ship: bool
    title: _Certainty
    visible: bool
    columns: tuple[int, ...]
    slots: list[Slot | None]

    @property
    def rank(self) -> tuple[bool, _Certainty, bool]:
        return self.fits_a_ship, self.title, self.visible


def find(columns: Columns, kinds: Mapping[str, int]) -> tuple[int, ...]:
    """Find a column of positions, the three of bay, row and tier, or none. `kinds` holds those with known titles."""
    table = columns.table
    candidates, doubtful = [], []
    if all(part in kinds for part in Slot._fields):
        candidates.append(_candidate(columns, tuple(kinds[part] for part in Slot._fields), _Certainty.OURS))
    for column, title in enumerate(table.titles):
        has_untitled_parts = table.titles[column + 1 : column + len(Slot._fields)] == ["", ""]
        chosen = named_columns(columns, column) if title and has_untitled_parts else (column,)
        if column == kinds.get("position"):
            candidates.append(_candidate(columns, chosen, _Certainty.OURS))
        elif column not in kinds.values() and (certainty := _certainty(title, table.group(column))) is not None:
            sample = islice(_texts(columns, chosen), _SAMPLE)  # A quick look: a list may have hundreds of columns.
            if certainty == _Certainty.UNKNOWN and _share_on_ship(slots_in(sample)) <= _HALF:
                continue
            candidate = _candidate(columns, chosen, certainty)
            if _is_convincing(candidate, columns.cells(column)):
                candidates.append(candidate)
            elif _is_doubtful(candidate):
                doubtful.append(column)
    if not candidates:
        for column in doubtful:
            remark = f"passed over; if it holds the ship's slots, pass --set position={column_letter(column)}"
            table.warnings.append(f"column {table.label(column)}: {remark}")
        return ()
    best = _choose(columns, candidates)
    if best.title == _Certainty.UNKNOWN:
        remark = "read as the ship's slots, going by its content; if it is not, pass --set position=none"
        table.warnings.append(f"{columns.described(best.columns)}: {remark}")
    return best.columns


def named_columns(columns: Columns, column: int) -> tuple[int, ...]:
    """Return the column, and the next two as row and tier if it holds only bays."""
    parts = tuple(range(column, column + len(Slot._fields)))
    is_split = parts[-1] < len(columns.table.titles) and any(_candidate(columns, parts, _Certainty.OURS).slots)
    return parts if is_split else (column,)


def _certainty(title: str, group: str) -> _Certainty | None:
    """Judge a title, and return None if it says that the column holds something else."""
    if is_of_yard(group) or _YARD_WORDS.search(title):
        return None
    if {title_key(title), title_key(re.sub(r"\(.*", "", title))} & _SURE_TITLES:
        return _Certainty.SURE
    if title_key(title) in _USUAL_TITLES:
        return _Certainty.USUAL
    return None if _OTHER_WORDS.search(title.replace("_", " ")) else _Certainty.UNKNOWN


def _texts(columns: Columns, chosen: Sequence[int]) -> Iterator[str]:
    """Empty and broken cells tell nothing, and are refused once the column is read."""
    rows = ([line.cells[column] for column in chosen] for line in columns.lines)
    filled = (cells for cells in rows if "" not in cells and not any(map(defect, cells)))
    return map(_joined, filled)


def _joined(cells: Sequence[Cell]) -> str:
    return "-".join(text_of(cell).removesuffix(".0") for cell in cells)


def _candidate(columns: Columns, chosen: tuple[int, ...], title: _Certainty) -> _Candidate:
    slots = slots_in(_texts(columns, chosen))
    visible = not any(column in columns.table.sheet.hidden_columns() for column in chosen)
    fits = _share_on_ship(slots) >= _MOST
    return _Candidate(fits_a_ship=fits, title=title, visible=visible, columns=chosen, slots=slots)


def _share_on_ship(slots: Sequence[Slot | None]) -> float:
    return sum(map(fits_a_ship, slots)) / max(len(slots), 1)


def _is_convincing(candidate: _Candidate, cells: Sequence[Cell]) -> bool:
    """The less the title says, the more the content must."""
    if candidate.title != _Certainty.UNKNOWN and not candidate.slots:
        return any(map(defect, cells))
    if candidate.title == _Certainty.SURE:
        return any(candidate.slots)
    found = list(filter(None, candidate.slots))
    slots = set(found)
    texts = [text_of(cell) for cell in cells if slot_in(text_of(cell))]
    if len(found) <= _HALF * len(candidate.slots) or any(re.search(r":|^\d+\.\d+$", text) for text in texts):
        return False
    if candidate.title == _Certainty.USUAL:
        is_on_deck = any(fits_a_ship(slot) and slot.tier >= DECK_TIER for slot in slots)
        return is_on_deck or (_share_on_ship(found) >= _MOST and not _may_be_dates_year_last(slots))
    if not candidate.fits_a_ship or len(slots) <= _HALF * len(found):
        return False
    if _may_be_dates_year_first(slots) or _may_be_dates_year_last(slots):
        return False
    if not all(text.isdecimal() and text[0] != "0" for text in texts):
        return True
    may_be_weights = all(int(text) <= _HEAVIEST_KG for text in texts)
    is_stacked = any(slot._replace(tier=slot.tier + 2) in slots for slot in slots)
    return is_stacked or (len(slots) >= _ENOUGH_SLOTS and not may_be_weights)


def _is_doubtful(candidate: _Candidate) -> bool:
    if candidate.title == _Certainty.UNKNOWN:
        return _share_on_ship(candidate.slots) > _HALF
    return candidate.title == _Certainty.SURE or any(candidate.slots)


def _may_be_dates_year_first(slots: set[Slot]) -> bool:
    years = [slot.bay for slot in slots]
    are_dates = all(slot.bay in _YEARS and slot.row in _MONTHS and slot.tier < DECK_TIER for slot in slots)
    return are_dates and max(years) - min(years) <= 1


def _may_be_dates_year_last(slots: set[Slot]) -> bool:
    return all(slot.tier in _YEARS and min(slot.bay, slot.row) in _MONTHS for slot in slots)


def _choose(columns: Columns, candidates: Sequence[_Candidate]) -> _Candidate:
    best = max(candidates, key=lambda candidate: candidate.rank)
    for rival in candidates:
        if rival.slots == best.slots or not rival.slots:
            continue
        names = columns.described(best.columns), columns.described(rival.columns)
        first, second = column_letter(best.columns[0]), column_letter(rival.columns[0])
        if rival.rank == best.rank and best.title == _Certainty.OURS:
            joined = slots_of(columns.lines, rival.columns[:1])
            for line, slot, parts in zip(columns.lines, joined, read_slots(columns, best.columns), strict=True):
                if slot != parts:
                    cause = f"it disagrees with the bay, row and tier; choose with --set position={first} or {second}"
                    raise columns.refusal(line, rival.columns[0], cause)
        elif rival.rank == best.rank:
            cause = f"{names[0]} and {names[1]} could both be the ship's slots"
            raise InputError(f"{cause}; choose with --set position={first} or {second}, or none")
        else:
            remark = f"passed over for {names[0]}; --set position={second} reads the ship's slots from there"
            columns.table.warnings.append(f"{names[1]}: {remark}")
    return best


def read_slots(columns: Columns, chosen: Sequence[int]) -> list[Slot]:
    try:
        if len(chosen) == 1:
            slots = slots_in(columns.values(chosen[0], _position), columns.table.warnings)
            return list(filter(None, slots))
        return list(map(Slot, *(columns.values(column, columns.notation.whole) for column in chosen)))
    except InputError as error:
        raise InputError(f"{error} (--set position=none does without positions)") from None


def slots_of(lines: Sequence[Line], chosen: Sequence[int]) -> list[Slot | None]:
    """Read these rows' slots where that is possible, and refuse none."""
    return slots_in(_joined([line.cells[column] for column in chosen]) for line in lines)


def _position(cell: Cell) -> str:
    if slot_in(text_of(cell)):
        return text_of(cell)
    raise InputError(f"{shown(text_of(cell))} is not a position of the form BBBRRTT or BBRRTT")


def check_distinct(columns: Columns, column: int, slots: Sequence[Slot], ids: Sequence[str]) -> None:
    taken: dict[Slot, int] = {}
    for job, slot in enumerate(slots):
        for place in overlapping_slots(slot):
            if (other := taken.get(place)) is not None:
                cause = f"{shown(ids[job])} shares the slot {slot}"
                cause += f" with {shown(ids[other])} in row {columns.lines[other].number}"
                cause += "" if place == slot else f", whose bay {place.bay} overlaps"
                raise columns.refusal(columns.lines[job], column, cause)
        taken[slot] = job
