"""A report as JSON, for a store. Its charts are code, which a store does not hold."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from ...framework.report import Report, Table
from .cells import Best, written


def report_document(report: Report) -> Any:
    tables = {"tables": list(map(_table_document, report.tables)), "lists": list(map(_table_document, report.lists))}
    document = {"lines": report.lines, **tables, "figures": dict(report.figures)}
    return json.loads(json.dumps(document, default=_plain))


def stored_report(document: Mapping[str, Any]) -> Report:
    tables, lists = (list(map(_stored_table, document.get(key, ()))) for key in ("tables", "lists"))
    return Report(lines=document.get("lines", ()), tables=tables, lists=lists, figures=document.get("figures", {}))


def _plain(value: Any) -> object:
    """Return a NumPy value as Python's, any other collection as a list, and the rest as text."""
    return value.tolist() if hasattr(value, "tolist") else list(value) if isinstance(value, Iterable) else str(value)


def _table_document(table: Table) -> dict[str, Any]:
    rows = [[{"best": cell} if isinstance(cell, Best) else cell for cell in row] for row in written(table).rows]
    return {field.name: getattr(table, field.name) for field in fields(Table)} | {"rows": rows}


def _stored_table(document: Mapping[str, Any]) -> Table:
    rows = [[cell if isinstance(cell, str) else Best(cell["best"]) for cell in row] for row in document["rows"]]
    return Table(**{**document, "rows": rows})
