"""Reading fronts: from a result that `solve` wrote, or as anyone's reference front for an instance."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..framework.arrays import FloatTable
from ..framework.errors import InputError, at
from ..framework.result import FORMAT
from . import json_values as doc
from .best_known import NAME_TITLES, InstanceNames
from .tables.cells import Line, defect, text_of
from .tables.columns import Columns
from .tables.table import InputTable, Sheet, column_letter, find_table, is_workbook, read_sheets, visible_first
from .tables.titles import SUMMARY_LABEL, split_unit, title_key
from .text import read_text
from .values import listed, shown

log = logging.getLogger(__name__)

File: TypeAlias = str | PathLike[str]
References: TypeAlias = File | Sequence[File] | Mapping[str, File | ArrayLike]

_LARGEST = 1e150


def read_result(path: Path) -> Any:
    if not _is_json(path):
        raise InputError("only a JSON file has all of a front; save one with -o front.json")
    return doc.parse_json(read_text(path))


def _is_json(path: Path) -> bool:
    return not is_workbook(path) and (path.suffix.lower() == ".json" or doc.looks_like_json(read_text(path)))


def stated_front(document: Any) -> tuple[list[str], FloatTable]:
    """Return the objectives' names and the points of a result's JSON document."""
    doc.check_format(document, FORMAT)
    if not (isinstance(document, dict) and document.get("front")):
        raise InputError("there is no front in it; that takes solve with --objective given two or three times")
    with at("objectives"):
        names = list(map(doc.name, doc.items(document.get("objectives"))))
    rows = []
    for number, point in enumerate(doc.field(document, "front", doc.items), 1):
        with at(f"point {number}"):
            point = doc.record(point, ["objectives"], ["sequence", "choices"])
            rows.append(list(map(doc.number, doc.items(point["objectives"], len(names)))))
    return names, _points(rows, len(names))


def stated_search(document: Any) -> dict[str, Any]:
    """Return the fields of a result that say which search found its front, as far as the document has them."""
    names = {key: doc.field(document, key, doc.name, "unknown") for key in ("algorithm", "label")}
    counts = {key: doc.field(document, key, doc.number, 0) for key in ("seed", "evaluations", "seconds")}
    parameters = document.get("parameters")
    return names | counts | {"parameters": parameters if isinstance(parameters, dict) else {}}


def reference_fronts(given: References, names: Sequence[str], objectives: Sequence[str]) -> dict[str, FloatTable]:
    """Return the points for those of the instances' `names` that have any, with a column for each objective."""
    if len(objectives) < 2:
        raise InputError("a reference front needs two or three objectives")
    instances, fronts = InstanceNames(names), dict[str, FloatTable]()
    for written, points in _fronts(given, objectives):
        is_only_one = len(set(names)) == 1 and not isinstance(written, str)
        if name := instances.find(str(written)) or (names[0] if is_only_one else None):
            fronts[name] = np.vstack([fronts[name], points]) if name in fronts else points
    if not fronts:
        advice = "name each file after its instance, or give it a column `instance`"
        raise InputError(f"the reference fronts are for none of the instances, such as {shown(names[0])}; {advice}")
    if missing := [name for name in names if name not in fronts]:
        log.warning("The reference fronts leave out %s.", listed("instance", list(map(shown, missing)), most=5))
    return fronts


def _fronts(given: References, objectives: Sequence[str]) -> Iterator[tuple[str | Path, FloatTable]]:
    """Yield each front with the name of its instance or, if it does not say, with its file."""
    if isinstance(given, Mapping):
        for name, source in given.items():
            with at(f"the reference front of {name}"):
                is_file = isinstance(source, str | PathLike)
                found = _fronts(source, objectives) if is_file else [(name, _points(source, len(objectives)))]  # type: ignore[arg-type]
                yield from ((name, points) for _, points in found)
        return
    for path in map(Path, [given] if isinstance(given, str | PathLike) else given):
        with at(path):
            yield from _in_file(path, objectives)


def _in_file(path: Path, objectives: Sequence[str]) -> Iterator[tuple[str | Path, FloatTable]]:
    if _is_json(path):
        names, points = stated_front(document := read_result(path))
        if sorted(names) != sorted(objectives):
            raise InputError(f"its objectives are {' and '.join(names)}, not {' and '.join(objectives)}")
        yield doc.field(document, "instance", doc.name, path), points[:, list(map(names.index, objectives))]
        return
    table = _find_table(read_sheets(path, any_length=True), objectives)
    columns = Columns(table)
    chosen = list(map(columns.find, objectives))
    columns.pass_over([line for line in columns.lines if _is_no_point(line, chosen)], "passed over, as no point")
    columns.notation.learn(cell for column in chosen for cell in columns.cells(column))
    points = _points(
        np.column_stack([columns.values(column, columns.notation.number) for column in chosen]), len(chosen)
    )
    name_column = table.first_of(title for title in NAME_TITLES if title.startswith("instance"))
    owners = np.array(columns.names(name_column) if name_column is not None else [""] * len(points))
    for warning in dict.fromkeys(table.warnings):
        log.warning("%s: %s", path, warning)
    for owner in dict.fromkeys(owners.tolist()):
        yield owner or path, points[owners == owner]


def _is_no_point(line: Line, chosen: Sequence[int]) -> bool:
    """Tell whether a row has a total or the like, or no digit under any objective, as with units or a footnote."""
    is_summary = any(SUMMARY_LABEL.fullmatch(text_of(cell).rstrip(":")) for cell in line.cells)
    cells = [line.cells[column] for column in chosen]
    return is_summary or not any(defect(cell) or re.search(r"\d", text_of(cell)) for cell in cells)


def _find_table(sheets: Sequence[Sheet], objectives: Sequence[str]) -> InputTable:
    """Find columns with the objectives' names as titles, or else bare rows of as many numbers."""
    keys = list(map(title_key, objectives))

    def meaning(title: str) -> str | None:
        return next((key for key in (title_key(title), title_key(split_unit(title)[0])) if key in keys), None)

    sheets = [sheet if sheet.name else _also_by_spaces(sheet) for sheet in sheets]
    if tables := [table for sheet in sheets if (table := find_table(sheet, meaning, least=len(keys)))]:
        return visible_first(tables)[0]
    for delimiter in sheets[0].delimiters[::-1]:
        cells = next(sheets[0].lines(delimiter), Line(0, [])).cells
        if len(cells) == len(keys) and all(re.fullmatch(r"[-+\d.,eE]*\d", text_of(cell)) for cell in cells):
            table = InputTable(sheets[0], delimiter, Line(0, [*objectives]))
            places = (f"{column_letter(column)} as {name}" for column, name in enumerate(objectives))
            table.warnings.append(f"the columns have no titles, so it reads {', '.join(places)}")
            return table
    raise InputError(f"found no columns called {' and '.join(objectives)}, nor bare rows of {len(keys)} numbers")


def _also_by_spaces(sheet: Sheet) -> Sheet:
    """A run of spaces is one more delimiter, and a line that begins with # is a comment."""

    def lines(delimiter: str) -> Iterator[Line]:
        for line in sheet.lines(delimiter):
            if not (text_of(line.cells[0]).startswith("#") and delimiter == " "):
                yield line._replace(cells=list(filter(None, line.cells))) if delimiter == " " else line

    return replace(sheet, delimiters=[*sheet.delimiters, " "], lines=lines)


def _points(rows: Any, count: int) -> FloatTable:
    try:
        points = np.array(rows, dtype=np.float64)
    except (OverflowError, TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (count,) or not points.size or not (abs(points) < _LARGEST).all():
        raise InputError(f"expected one or more points, of {count} finite numbers each")
    return points
