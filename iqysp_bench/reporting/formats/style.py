"""Our one style of figure, on which the user's Matplotlib settings have no effect. Importing this is slow."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

FONT_SIZE, PRINT_FONT_SIZE = 9, 7.5
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A $ in a name is a dollar.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "iqysp-bench",
}


@contextmanager
def styled(font_size: float = FONT_SIZE) -> Iterator[None]:
    with style.context(["default", _STYLE, {"font.size": font_size}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?s)Glyph .* missing|constrained_layout not applied")
        yield


class StyledFigure(Figure):
    """A figure that keeps our style whenever it is drawn, which is when Matplotlib makes ticks and chooses fonts."""

    font_size: float = FONT_SIZE

    def draw(self, renderer: Any) -> None:
        with styled(self.font_size):
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Any:
        with styled(self.font_size):
            return super().get_tightbbox(*arguments, **options)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled(self.font_size):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(content := io.BytesIO(), format="png")
        return content.getvalue()
