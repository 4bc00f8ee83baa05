"""Drawing without a display, and in one style."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...files.output import printable
from ...framework.report import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (".png", ".svg", ".pdf")
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#000000")
"""People with colour blindness can tell these apart. They are Okabe and Ito's."""
_DASHES = ("-", "--", "-.", ":")


def line_style(index: int) -> dict[str, Any]:
    lap, colour = divmod(index, len(COLOURS))  # A colour that comes again has another dash.
    return {"color": COLOURS[colour], "linestyle": _DASHES[(index + lap) % len(_DASHES)]}


def picture(charts: Sequence[Chart], suffix: str) -> bytes:
    """Draw the charts one above the other; in a PDF, one to a page."""
    from matplotlib.backends.backend_pdf import PdfPages

    from .style import styled

    content = io.BytesIO()
    if suffix == ".pdf":
        with styled(), PdfPages(content) as pages:
            for chart in charts:
                pages.savefig(figure([chart]))
    else:
        figure(charts).savefig(content, format=suffix[1:], dpi=130)
    return content.getvalue()


def figure(charts: Sequence[Chart]) -> "Figure":
    """The figure belongs to no window, and shows in a notebook even where pyplot has not been imported."""
    from matplotlib.text import Text

    from .style import StyledFigure, styled

    heights = [chart.height for chart in charts]
    with styled():
        drawn = StyledFigure((max(chart.width for chart in charts), sum(heights)), layout="constrained")
        parts = drawn.subfigures(len(charts), squeeze=False, height_ratios=heights)
        for chart, part in zip(charts, parts.flat, strict=True):
            part.suptitle(chart.title, x=0.01, ha="left", weight="bold", size=11)
            chart.draw(part)
        for text in drawn.findobj(Text):
            text.set_text(printable(text.get_text()))
    return drawn


def plain_ticks(axis: Any) -> None:
    """Put plain numbers on a logarithmic axis, whose own labels need the maths that is turned off."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = sorted(axis.get_view_interval())
    if high < 200 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
