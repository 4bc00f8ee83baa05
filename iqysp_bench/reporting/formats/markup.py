"""Tables as Markdown, in which users' text stays text."""

import re
from collections.abc import Sequence

from ...files.output import printable
from ...framework.report import Table
from .cells import Best


def _markdown_text(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", " ".join(printable(text).split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _markdown_row(cells: Sequence[str]) -> str:
    texts = (f"**{_markdown_text(cell)}**" if isinstance(cell, Best) else _markdown_text(cell) for cell in cells)
    return f"| {' | '.join(texts)} |"


def markdown(tables: Sequence[Table]) -> str:
    lines = []
    for table in tables:
        lines.append(f"## {_markdown_text(table.title)}\n")
        if table.columns:
            groups = table.groups or [""] * len(table.columns)
            header = [f"{group} {column}" for group, column in zip(groups, table.columns, strict=True)]
            alignment = "|" + "".join(":--|" if column < table.words else "--:|" for column in range(len(header)))
            lines += [_markdown_row(header), alignment, *map(_markdown_row, table.rows), ""]
        lines += (f"{_markdown_text(note)}\n" for note in table.notes)
    return "\n".join(lines)
