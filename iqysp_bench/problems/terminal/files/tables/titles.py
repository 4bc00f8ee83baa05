"""Which column of a job list holds what, going by the titles."""

import difflib
from collections import defaultdict
from collections.abc import Mapping, Sequence

from .....toolkit import InputError
from .....toolkit.readers import (
    CONTAINER_TITLES,
    InputTable,
    Sheet,
    column_letter,
    find_table,
    in_series,
    phrases,
    shown,
    split_unit,
    title_key,
    visible_first,
)
from ...stowage import Slot
from ..options import JOB_TIMES

TIMES = (*JOB_TIMES, "initial_setup")

_SHIP = "ship ships vessel vsl stow stowage onboard"
_TIME = "time times duration"
_CRANE = "crane qc sts quaycrane qccrane"
_TRAVEL = "travel traveling travelling transport drive driving haul trucktravel onewaytravel"
_YARD_GROUPS = phrases("yard cy depot", "- position slot location cell")

_TITLES: Mapping[str, Sequence[set[str]]] = {
    "container": [phrases("container", "- id no"), {"id"}, CONTAINER_TITLES, {"unit", "job"}],
    "crane_time": [
        {"cranetime", "cranetimes"},
        phrases(_CRANE, "- handling cycle move processing", _TIME) | phrases(_TIME, _CRANE) | {"kranzeit"},
        phrases("handling lift lifting discharge unloading processing", _TIME),
    ],
    "travel_time": [
        {"traveltime", "traveltimes"},
        phrases(_TRAVEL, _TIME) | phrases(_TIME, _TRAVEL) | {"fahrzeit", "fahrtzeit"},
    ],
    "initial_setup": [{"initialsetup"}, phrases("initial first", "setup setups", "- time")],
    "block": [{"block"}, phrases("- yard cy storage", "block blk", "- id no"), phrases("yard", "area zone")],
    "position": [{"position"}],
    "bay": [phrases(_SHIP, "bay"), {"bay"}, phrases("bayno baynumber bahia baie 贝 贝位")],
    "row": [phrases(_SHIP, "row"), {"row"}, phrases("rowno rownumber reihe fila rangée rij 排 列")],
    "tier": [phrases(_SHIP, "tier"), {"tier"}, phrases("tierno tiernumber lage nivel altura niveau laag 层")],
}
"""Each kind of column has its titles listed from the most telling to the least."""

_MEANINGS = {
    key: (kind, rank)
    for kind, ranks in _TITLES.items()
    for rank, keys in reversed(list(enumerate(ranks)))
    for key in keys
}


def _meaning(title: str, group: str = "") -> tuple[str, int] | None:
    """Return a title's kind of column and its rank. "Crane" is a time only beside a unit or under "Time"."""
    (name, unit), (heading, group_unit) = split_unit(title), split_unit(group)
    for reading in [name, heading + name, *([f"{name} time"] if unit or group_unit else [])]:
        if (found := _MEANINGS.get(title_key(reading))) and found[0] in TIMES:
            return found
    found = _MEANINGS.get(title_key(title))
    return None if found and found[0] in ("position", *Slot._fields) and is_of_yard(group) else found


def is_of_yard(group: str) -> bool:
    return title_key(group) in _YARD_GROUPS


def find_job_table(sheets: Sequence[Sheet], named: Mapping[str, str], needed: Sequence[str]) -> InputTable:
    """Find the fullest table of jobs. `named` holds the titles that the user gave, by kind of column."""
    given = {title_key(title): kind for kind, title in named.items() if title != "none"}

    def kind_of(title: str) -> str | None:
        meaning = _meaning(title, group="time")
        return given.get(title_key(title)) or (meaning[0] if meaning else None)

    tables = [table for sheet in sheets if (table := find_table(sheet, kind_of, least=min(2, len(needed))))]
    timed = [table for table in tables if "crane_time" in map(kind_of, table.titles)]
    whole = [table for table in timed if {"container", "travel_time"} <= set(map(kind_of, table.titles))]
    sufficient = [table for table in tables if set(needed) <= set(map(kind_of, table.titles))]
    complete = visible_first(whole or timed or sufficient)
    if len(complete) > 1:
        names = " and ".join(shown(table.sheet.name) for table in complete[:2])
        raise InputError(f"sheets {names} both hold a job list; choose one with --set sheet=NAME")
    if not tables:
        titles = in_series(needed)
        advice = f"name other titles as in --set {needed[min(1, len(needed) - 1)]}=TITLE"
        raise InputError(f"found no header row with {titles}; {advice} (a flow shop file needs -p flowshop)")
    return (complete or tables)[0]


def titled_columns(table: InputTable, settled: Sequence[str]) -> dict[str, int]:
    """Find the best column for each kind but the `settled` ones. Of two with like titles, a hidden one gives way."""
    candidates = defaultdict(list)
    for column, title in enumerate(table.titles):
        if (meaning := _meaning(title, table.group(column))) and meaning[0] not in settled:
            kind, rank = meaning
            candidates[kind].append(((rank, column in table.sheet.hidden_columns()), column))
    for kind, ranked in candidates.items():
        ranked.sort()
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            first, second = (column_letter(column) for _, column in ranked[:2])
            option = "position" if kind in Slot._fields else kind
            cause = f"two columns are called {kind} or the like; choose with --set {option}={first} or {second}"
            raise InputError(f"{table.place(table.header)}: {cause}")
    return {kind: ranked[0][1] for kind, ranked in candidates.items()}


def misspelling(table: InputTable, kind: str, among: Sequence[int]) -> str | None:
    """Find a title among these columns that is nearly this kind's."""
    titles = {title_key(table.titles[column]): table.titles[column] for column in among}
    close = difflib.get_close_matches(title_key(kind), titles, n=1, cutoff=0.75)
    return titles[close[0]] if close else None
