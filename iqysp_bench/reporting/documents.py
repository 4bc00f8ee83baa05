"""Tables and plots as a file's content, in the format that its extension names."""

import base64
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files

from ..framework.files.values import defused
from ..framework.numbers import plain
from .figures import PICTURES, Plot, picture
from .grid import Best, Grid
from .markup import latex, markdown

DOCUMENTS = (".md", ".tex", ".html", *PICTURES)


def document(suffix: str, title: str, parts: Sequence[Grid | Plot]) -> bytes:
    """HTML takes all parts; Markdown and LaTeX the tables; a picture the plots."""
    if suffix == ".html":
        return _page(title, parts).encode()
    if suffix in PICTURES:
        return picture([part for part in parts if isinstance(part, Plot)], suffix)
    return (markdown if suffix == ".md" else latex)([part for part in parts if isinstance(part, Grid)]).encode()


def _page(title: str, parts: Sequence[Grid | Plot]) -> str:
    from jinja2 import Environment

    environment = Environment(autoescape=True, trim_blocks=True)
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    shown = [
        {"title": part.title, "picture": base64.b64encode(picture([part], ".svg")).decode()}
        if isinstance(part, Plot)
        else part
        for part in parts
    ]
    width = 6 * max((part.width for part in parts if isinstance(part, Plot)), default=9) + 2
    return template.render(title=title, parts=shown, width=width)


def csv_file(rows: Iterable[Iterable[object]], names: Iterable[str] = ()) -> Iterator[bytes]:
    """UTF-8, row by row. It gets a byte-order mark if `names` need one, or Excel would take it for a code page."""
    if not all(map(str.isascii, names)):
        yield "\ufeff".encode()
    for row in rows:
        line = io.StringIO()
        csv.writer(line).writerow(
            defused(c) if isinstance(c, str) else plain(c) if isinstance(c, float) else c for c in row
        )
        yield line.getvalue().encode()
