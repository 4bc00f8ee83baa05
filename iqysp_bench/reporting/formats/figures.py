"""Drawing without a display, and in one style."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (".png", ".svg", ".pdf")
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#000000")
"""Okabe and Ito's, which people with colour blindness can tell apart."""
_DASHES = ("-", "--", "-.", ":")

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A $ in a name is a dollar.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "iqysp-bench",
}


@dataclass(frozen=True)
class Plot:
    """`draw` gets a figure, or its part of one, of this size in inches."""

    title: str
    draw: Callable[[Any], None]
    width: float = 9
    height: float = 3.6


def line_style(index: int) -> dict[str, Any]:
    lap, colour = divmod(index, len(COLOURS))  # A colour that comes again has another dash.
    return {"color": COLOURS[colour], "linestyle": _DASHES[(index + lap) % len(_DASHES)]}


def picture(plots: Sequence[Plot], suffix: str) -> bytes:
    """The plots, one above the other; in a PDF, one to a page."""
    from matplotlib.backends.backend_pdf import PdfPages

    content = io.BytesIO()
    with _styled():
        if suffix == ".pdf":
            with PdfPages(content) as pages:
                for plot in plots:
                    pages.savefig(_figure([plot]))
        else:
            _figure(plots).savefig(content, format=suffix[1:], dpi=130)
    return content.getvalue()


def figure(plots: Sequence[Plot]) -> "Figure":
    """It belongs to no window, and shows in a notebook even where pyplot has not been imported."""
    with _styled():
        drawn = _figure(plots)
    vars(drawn)["_repr_png_"] = partial(_png, drawn)
    return drawn


def _png(drawn: "Figure") -> bytes:
    with _styled():
        drawn.savefig(content := io.BytesIO(), format="png")
    return content.getvalue()


def _figure(plots: Sequence[Plot]) -> "Figure":
    from matplotlib.figure import Figure

    heights = [plot.height for plot in plots]
    figure = Figure((max(plot.width for plot in plots), sum(heights)), layout="constrained")
    for plot, part in zip(plots, figure.subfigures(len(plots), squeeze=False, height_ratios=heights).flat, strict=True):
        part.suptitle(plot.title, x=0.01, ha="left", weight="bold", size=11)
        plot.draw(part)
    return figure


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def plain_ticks(axis: Any) -> None:
    """For a logarithmic axis, whose own labels need the maths that is turned off."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = sorted(axis.get_view_interval())
    if high < 200 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
