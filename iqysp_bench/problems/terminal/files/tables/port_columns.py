"""A job list's ports and terminals, for a list that holds more than one call's boxes."""

from collections.abc import Sequence

from .....toolkit import InputError, at
from .....toolkit.readers import Columns, Line, defect, phrases, printable, text_of, title_key
from ..call import Box, Call, code_of, discharged

_DISCHARGE = "discharge disch dis disc discharging unloading"
_PORT_TITLES = (
    phrases("pod portofdischarge dischargeport", "- code locode")
    | phrases(_DISCHARGE, "port", "- code")
    | phrases("dport löschhafen entladehafen loshaven puertodedescarga portdedéchargement 卸货港 卸港"),
    phrases("port hafen puerto", "- code"),
    phrases("destinationport portofdestination destport"),
)
"""The titles go from the most telling to the least."""
_LOADING_PORT_TITLES = (phrases("pol portofloading loadport loadingport ladehafen 装货港", "- code locode"),)
_TERMINAL_TITLES = (phrases(f"pod {_DISCHARGE}", "terminal", "- code"), phrases("terminal", "- code"))


def keep_call(
    columns: Columns, id_column: int, call: Call, port_title: str | None
) -> tuple[list[Box], dict[Box, Line]]:
    """Return the call's boxes, and those for other ports and terminals with their rows, which are left out."""
    with at("--set port_column"):
        named = None if port_title in (None, "none") else columns.find(port_title or "")
    port_column = _titled(columns, _PORT_TITLES) if port_title is None else named
    if port_column is None and call.has_loads:
        call = call._replace(ports=())  # They still say where the loads come from.
    if call.ports and port_column is None:
        raise InputError("--port needs a bay plan, or a list with a column POD; name another with --set port_column=")
    ports = _codes(columns, port_column, is_needed=bool(call.ports))
    terminals = _codes(columns, _titled(columns, _TERMINAL_TITLES), is_needed=bool(call.terminals))
    if call.ports and not any(ports):
        raise InputError(f"{columns.described([port_column or 0])}: it is empty, so --port finds no box")
    boxes = {
        Box(printable(text_of(line.cells[id_column])), port=port, terminal=terminal): line
        for line, port, terminal in zip(columns.lines, ports, terminals, strict=True)
    }
    ours = discharged(list(boxes), call, columns.table.warnings)
    columns.lines = [boxes.pop(box) for box in ours]
    return ours, boxes


def loading_ports(columns: Columns) -> list[str]:
    return _codes(columns, _titled(columns, _LOADING_PORT_TITLES), is_needed=True)


def _titled(columns: Columns, ranks: Sequence[set[str]]) -> int | None:
    keys = list(map(title_key, columns.table.titles))
    return next((column for titles in ranks for column, key in enumerate(keys) if key in titles), None)


def _codes(columns: Columns, column: int | None, *, is_needed: bool) -> list[str]:
    """A broken cell is an error only where it decides whether a box is planned."""
    if column is None:
        return [""] * len(columns.lines)
    cells = columns.values_or_gaps(column, text_of) if is_needed else columns.cells(column)
    return ["" if cell is None or defect(cell) else code_of(text_of(cell)) for cell in cells]
