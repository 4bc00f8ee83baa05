"""A table of instances' best-known objectives."""

import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from unicodedata import normalize

from ..framework.errors import InputError, at, unknown
from ..framework.parameters import parse_assignments
from .tables.cells import Cell, Line, text_of
from .tables.columns import Columns
from .tables.table import InputTable, Sheet, column_letter, find_table, read_sheets
from .tables.titles import phrases, split_unit, title_key
from .values import listed, shown

log = logging.getLogger(__name__)

NAME_TITLES = ("instance", "instancename", "name", "file", "filename", "id", "problem")
_UPPER_BOUNDS = phrases("- best bestknown", "ub upper upperbound", "- best value") - {"ub", "upperbound"}
_VALUE_TITLES = (
    *("bestknown", "bestknownvalue", "bestknownsolution", "bks", "best", "bestvalue", "optimum", "opt"),
    *("upperbound", "ub", "value", "objective", "makespan", "cmax", "optimal"),
    *sorted(_UPPER_BOUNDS | phrases("best bestknown optimal", "makespan cmax objective solution")),
)
"""The first title that a table has is taken."""
_LOWER_BOUND = re.compile(r"lower|untere|inferi|^dual|relax|下界|^(best)?(known)?(lb|bounds?)(best|value)?$")
_UNKNOWN = ("", "-", "?", "na", "n/a", "nan")
_YES_OR_NO = (*_UNKNOWN, "0", "1", "yes", "no", "y", "n", "true", "false", "*", "x")
_ADVICE = "name the column after the file, as in FILE#value=TITLE or FILE#name=TITLE,value=TITLE"


class InstanceNames:
    """A table may name an instance by its file: `folder/ta001.txt` is ta001, and `wt100.txt#21` is wt100-21."""

    def __init__(self, names: Sequence[str]) -> None:
        self.example = names[0]
        self._exact, self._folded = set(names), {_folded(name): name for name in names}

    def find(self, cell: Cell) -> str | None:
        written = text_of(cell)
        file, _, number = re.split(r"[/\\]", written)[-1].partition("#")
        suffix = f"-{number}" if number else ""
        for spelling in (written, file + suffix, Path(file).stem + suffix):
            if found := spelling if spelling in self._exact else self._folded.get(_folded(spelling)):
                return found
        return None


def _folded(name: str) -> str:
    """macOS writes a file's accents apart from their letters."""
    return normalize("NFC", name).casefold()


def best_known_values(table: Mapping[str, float] | str | PathLike[str], names: Sequence[str]) -> dict[str, float]:
    """Return the values of those `names` that the table lists, by name or by file."""
    instances = InstanceNames(names)
    with at(table if isinstance(table, str | PathLike) else "best_known"):
        entries = _read(Path(table), instances) if isinstance(table, str | PathLike) else list(table.items())
        values: dict[str, float] = {}
        for written, value in entries:
            if not (isinstance(value, Real) and math.isfinite(value)):
                raise InputError(f"{shown(written)}: expected a number, not {shown(value)}")
            name = instances.find(str(written))
            if name and values.setdefault(name, float(value)) != value:
                raise InputError(f"{shown(name)} has two values, {values[name]:g} and {value:g}")
        if not values:
            raise InputError(f"it has no value for any instance, such as {shown(names[0])}")
    if missing := [name for name in names if name not in values]:
        log.warning("The best-known values leave out %s.", listed("instance", list(map(shown, missing)), most=5))
    return values


def file_and_columns(path: Path) -> tuple[Path, str]:
    """Split `best.csv#value=UB` into the file and the choice of its columns."""
    text = str(path)
    for mark in re.finditer("#", text):
        if Path(text[: mark.start()]).is_file() and not path.exists():
            return Path(text[: mark.start()]), text[mark.end() :]
    return path, ""


def _read(path: Path, instances: InstanceNames) -> list[tuple[str, float]]:
    path, choice = file_and_columns(path)
    chosen = parse_assignments(choice if "=" in choice or not choice else f"value={choice}")
    for key in chosen.keys() - {"name", "value"}:
        raise InputError(unknown("key", key, ["name", "value"]))
    table, name_column = _find_table(
        sorted(read_sheets(path, any_length=True), key=lambda s: s.hidden), instances, chosen
    )
    columns = Columns(table)
    name_column = columns.find(chosen["name"]) if "name" in chosen else name_column
    value_column = columns.find(chosen["value"]) if "value" in chosen else _value_column(columns, name_column)
    columns.notation.learn(columns.cells(value_column))
    columns.lines = [line for line in columns.lines if instances.find(line.cells[name_column])]
    columns.lines = [line for line in columns.lines if text_of(line.cells[value_column]).casefold() not in _UNKNOWN]
    values = columns.values(value_column, lambda cell: _value(cell, columns, value_column))
    for warning in dict.fromkeys(table.warnings):
        log.warning("%s: %s", path, warning)
    return list(zip(map(text_of, columns.cells(name_column)), values, strict=True))


def _value(cell: Cell, columns: Columns, column: int) -> float:
    """Read a clock time as seconds. A number stays as it is, since the objective may be in any unit."""
    cell = cell.rstrip("*") if isinstance(cell, str) else cell  # A star marks an optimum.
    if ":" in text_of(cell):
        return columns.notation.seconds(cell, columns.unit(column))
    if columns.unit(column) != 1:
        remark = "its numbers are not converted, so they must be in the objective's own unit"
        columns.table.warnings.append(f"column {columns.table.label(column)}: {remark}")
    return columns.notation.number(cell)


def _value_key(title: str) -> str:
    return title_key(title) if title_key(title) in _VALUE_TITLES else title_key(split_unit(title)[0])


def _is_lower_bound(title: str) -> bool:
    has_initials = re.search(r"(?<![a-z])lbs?(?![a-z])", title, re.IGNORECASE)
    return bool(has_initials or _LOWER_BOUND.search(title_key(title)))


def _value_column(columns: Columns, name_column: int) -> int:
    """Choose the column with the most telling title, or else the only one beside the names."""
    table = columns.table
    others = [column for column in columns.unused() if column != name_column]
    bounds = [column for column in others if any(map(_is_lower_bound, (table.titles[column], table.group(column))))]
    keys = {column: _value_key(table.titles[column]) for column in others if column not in bounds}

    def rank(column: int) -> tuple[bool, int]:
        """A column "opt" may only say whether the value beside it is proved."""
        is_yes_or_no = all(text_of(cell).casefold() in _YES_OR_NO for cell in columns.cells(column))
        return is_yes_or_no, _VALUE_TITLES.index(keys[column])

    titled = sorted((column for column, key in keys.items() if key in _VALUE_TITLES), key=rank)
    if bounds and not titled:
        raise InputError(f"{columns.described(bounds)}: a lower bound is no best-known value; {_ADVICE}")
    if not titled and len(others) != 1:
        raise InputError(f"found no columns called best known, best, UB or the like; {_ADVICE}")
    best = (titled or others)[0]
    has_rival = len(titled) > 1 and rank(titled[1]) == rank(best)
    if has_rival or (table.titles[best] and not titled):
        place = f"column {column_letter(best)}, {table.label(best)}"
        table.warnings.append(f"{place}: taken as the best known; to be sure, {_ADVICE}")
    return best


def _find_table(sheets: Sequence[Sheet], instances: InstanceNames, chosen: Mapping[str, str]) -> tuple[InputTable, int]:
    """Find the table and its column of names: by the titles, or else by a row that names an instance."""
    name_titles = [title_key(chosen["name"])] if "name" in chosen else NAME_TITLES
    value_titles = [_value_key(chosen["value"])] if "value" in chosen else _VALUE_TITLES

    def meaning(title: str) -> str | None:
        return "name" if title_key(title) in name_titles else "value" if _value_key(title) in value_titles else None

    for sheet in sheets:
        if table := find_table(sheet, meaning, least=2):
            return table, table.first_of(name_titles) or 0
    for delimiter in [*sheets[0].delimiters, *([] if sheets[0].name else " ")]:
        if found := _table_by_content(sheets[0], delimiter, instances):
            return found
    example = f"rows of a name such as {instances.example} and its value"
    raise InputError(f"found no columns called instance and best, nor {example}")


def _table_by_content(sheet: Sheet, delimiter: str, instances: InstanceNames) -> tuple[InputTable, int] | None:
    """The titles, if there are any, are the last row without a number that comes before the first instance."""

    def lines(delimiter: str) -> Iterator[Line]:
        """A run of spaces is one delimiter."""
        for line in sheet.lines(delimiter):
            yield line._replace(cells=list(filter(None, line.cells))) if delimiter == " " else line

    titles: list[Cell] = []
    for line in lines(delimiter):
        filled = [column for column, cell in enumerate(line.cells) if cell != ""]
        name_column = next((column for column in filled[:-1] if instances.find(line.cells[column])), None)
        if name_column is not None:
            width = len(line.cells)
            if delimiter == " " and len(titles) > width:  # The last title has several words.
                titles[width - 1 :] = [" ".join(map(text_of, titles[width - 1 :]))]
            elif len(titles) == 1:  # A caption speaks of the values.
                titles = [*[""] * filled[-1], *titles]
            header = Line(line.number - 1, [*titles, *[""] * (width - len(titles))])
            return InputTable(replace(sheet, lines=lines), delimiter, header), name_column
        if not any(re.fullmatch(r"[\d\W]+", text_of(cell)) for cell in line.cells[1:]):
            titles = list(line.cells)
    return None
