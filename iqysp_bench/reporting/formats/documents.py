"""Tables and charts as a file's content, in the format that its extension names."""

import base64
import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from ...files.output import printable
from ...files.values import defused
from ...framework.numbers import plain
from ...framework.report import Chart, Table
from . import latex
from .alignment import entries, marked_columns
from .figures import PICTURES, picture
from .grids import one_by_one
from .markup import markdown

DOCUMENTS = (".md", ".tex", ".html", *PICTURES)


def document(
    suffix: str,
    title: str,
    parts: Sequence[Table | Chart],
    *,
    bare: bool = False,
    lists: Sequence[Table] = (),
    heading: str = "",
) -> bytes:
    """HTML takes all parts; Markdown and LaTeX the tables; a picture the charts.

    What is `bare` goes into a paper, which gives it a caption: LaTeX is a fragment, and a lone chart has no title.
    The `lists` come last. Printed, each starts a new page, and all its pages have its title and the `heading`.
    """
    if suffix == ".html":
        return _page(title, parts, lists, heading).encode()
    if suffix in PICTURES:
        return picture([part for part in parts if isinstance(part, Chart)], suffix, bare=bare)
    write = markdown if suffix == ".md" else latex.fragment if bare else latex.document
    return write(one_by_one(part for part in (*parts, *lists) if isinstance(part, Table))).encode()


def html_tables(tables: Sequence[Table]) -> str:
    """Write tables for a notebook. The classes of the `div` keep a $ in a name from being read as maths."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{_rendered("parts.html", parts=tables, level="h4")}</div>'


def _rendered(template: str, **values: object) -> str:
    from jinja2 import Environment, PackageLoader

    environment = Environment(loader=PackageLoader(__package__, "."), autoescape=True, trim_blocks=True)
    environment.filters |= {"entries": entries, "marked_columns": marked_columns}
    return printable(environment.get_template(template).render(values))


def _page(title: str, parts: Sequence[Table | Chart], lists: Sequence[Table], heading: str) -> str:
    shown = [
        {"title": part.title, "picture": base64.b64encode(picture([part], ".svg")).decode()}
        if isinstance(part, Chart)
        else part
        for part in parts
    ]
    width = 6 * max((part.width for part in parts if isinstance(part, Chart)), default=9) + 2
    return _rendered("page.html", title=title, parts=shown, lists=lists, heading=heading, width=width, level="h2")


def csv_file(rows: Iterable[Iterable[object]], names: Iterable[str] = ()) -> Iterator[bytes]:
    """Yield rows in UTF-8, after a byte-order mark if `names` need one, or Excel would take it for a code page."""
    if not all(map(str.isascii, names)):
        yield "\ufeff".encode()
    for row in rows:
        line = io.StringIO()
        cells = (defused(c) if isinstance(c, str) else plain(c) if isinstance(c, float) else c for c in row)
        csv.writer(line).writerow(cells)
        yield line.getvalue().encode(errors="backslashreplace")
