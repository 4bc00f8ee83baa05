"""Drawing without a display, and in one style."""

import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ...files.output import printable
from ...framework.report import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (".png", ".svg", ".pdf")
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#000000")
"""People with colour blindness can tell these apart. They are Okabe and Ito's."""
COLUMN = 3.5
"""A journal's column is this many inches wide, or 89 mm."""
MARKERS = "os^Dv<>p"
_SCREEN_DPI, _PRINT_DPI = 130, 400
_COLUMN_HEIGHT, _LINE_HEIGHT = 2.4, 0.16
_LEGEND_LETTERS, _HANDLE_LETTERS, _MOST_LINES = 56, 7, 3
"""A column has room for so many letters, of which an entry of a legend spends some on its line."""
_TITLE_LETTERS = 44
_DASHES = ("-", "--", "-.", ":")


def line_style(index: int) -> dict[str, Any]:
    lap, colour = divmod(index, len(COLOURS))  # A colour that comes again has another dash.
    return {"color": COLOURS[colour], "linestyle": _DASHES[(index + lap) % len(_DASHES)]}


def picture(charts: Sequence[Chart], suffix: str, *, bare: bool = False) -> bytes:
    """Draw the charts one above the other; in a PDF, one to a page."""
    from matplotlib.backends.backend_pdf import PdfPages

    from .style import styled

    content = io.BytesIO()
    if suffix == ".pdf":
        with styled(), PdfPages(content) as pages:
            for chart in charts:
                pages.savefig(figure([chart], bare=bare and len(charts) == 1))
    else:
        drawn = figure(charts, bare=bare)
        drawn.savefig(content, format=suffix[1:], dpi=_PRINT_DPI if is_narrow(drawn) else _SCREEN_DPI)
    return content.getvalue()


def figure(charts: Sequence[Chart], *, bare: bool = False) -> "Figure":
    """The figure belongs to no window, and shows in a notebook even where pyplot has not been imported.

    A `bare` figure of one chart has no title.
    """
    from matplotlib.text import Text

    from .style import FONT_SIZE, PRINT_FONT_SIZE, StyledFigure, styled

    width, heights = max(chart.width for chart in charts), [chart.height for chart in charts]
    font_size = PRINT_FONT_SIZE if width <= COLUMN else FONT_SIZE
    with styled(font_size):
        drawn = StyledFigure((width, sum(heights)), layout="constrained")
        drawn.font_size = font_size
        parts = drawn.subfigures(len(charts), squeeze=False, height_ratios=heights)
        for chart, part in zip(charts, parts.flat, strict=True):
            if not bare or len(charts) > 1:
                title = wrapped(chart.title, _TITLE_LETTERS) if width <= COLUMN else chart.title
                part.suptitle(title, x=0.01, ha="left", weight="bold", size=font_size * 11 / FONT_SIZE)
            chart.draw(part)
        for text in drawn.findobj(Text):
            text.set_text(printable(text.get_text()))
    return drawn


def with_legend(title: str, draw: Callable[[Any], object], names: Iterable[str], narrow: bool, rows: int = 1) -> Chart:
    """Return a chart that calls `legend`. A narrow one fills a column, with `rows` of panels and the legend below."""
    if not narrow:
        return Chart(title, draw)
    texts, columns = _legend_layout(names)
    lines = math.ceil(sum(text.count("\n") + 1 for text in texts) / columns)
    return Chart(title, draw, COLUMN, _COLUMN_HEIGHT * (rows + 1) / 2 + _LINE_HEIGHT * lines)


def legend(figure: Any, lines: Sequence[Any], names: Iterable[str]) -> None:
    texts, columns = _legend_layout(names)
    if is_narrow(figure):
        figure.legend(lines, texts, loc="outside lower center", ncols=columns, columnspacing=1, handletextpad=0.5)
    else:
        figure.axes[-1].legend(lines, texts, loc="upper left", bbox_to_anchor=(1, 1))


def _legend_layout(names: Iterable[str]) -> tuple[list[str], int]:
    """Return a legend's texts, and how many of them fit side by side in a column."""
    texts = [wrapped(name, _LEGEND_LETTERS - _HANDLE_LETTERS) for name in names]
    longest = max((len(line) for text in texts for line in text.splitlines()), default=0)
    return texts, _LEGEND_LETTERS // (longest + _HANDLE_LETTERS)


def is_narrow(figure: Any) -> bool:
    return bool(figure.figure.get_figwidth() <= COLUMN)


def wrapped(name: str, letters: int) -> str:
    """Break a long name into a few lines, if possible between its words. A longer one keeps its start and its end."""
    lines = [line.strip() for line in re.findall(rf".{{1,{letters}}}(?:$|(?<=[\s:,=_-]))|.{{{letters}}}", name)]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"\u2026{name[1 - letters :]}"]
    return "\n".join(lines)


def plain_ticks(axis: Any) -> None:
    """Put plain numbers on a logarithmic axis, whose own labels need the maths that is turned off."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = sorted(axis.get_view_interval())
    if high < 200 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
