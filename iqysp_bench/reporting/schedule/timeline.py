"""A schedule in a few lines of the console."""

from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from ...framework.schedule import Activity
from ..formats.cells import number
from ..formats.console import safe_text
from ..usage import by_resource

_TIMELINE_ROWS = 24


def timeline(activities: Sequence[Activity], end: float, width: int, ascii_only: bool) -> Iterator[Text]:
    """Yield a line per resource, darker where it is busier, and its utilisation."""
    shades = " .:+#" if ascii_only else " ░▒▓█"
    resources = list(by_resource(activities).items())
    margin = min(20, max(cell_len(name) for name, _ in resources))
    edges = np.linspace(0, end, max(10, width - margin - 8) + 1)
    for name, work in resources[:_TIMELINE_ROWS]:
        spans = np.array(sorted((a.start, a.end) for a in work if not a.idle) or [(0, 0)])
        worked = np.append(0, (spans[:, 1] - spans[:, 0]).cumsum())
        busy = np.interp(edges, spans.ravel(), np.column_stack([worked[:-1], worked[1:]]).ravel())
        levels = np.rint(np.diff(busy) / np.diff(edges) * (len(shades) - 1)).clip(0, len(shades) - 1)
        label = safe_text(name)
        label.truncate(margin, overflow="ellipsis", pad=True)
        bar = "".join(shades[int(level)] for level in levels)
        yield Text.assemble(label, " ", (bar, "cyan"), f" {busy[-1] / end:5.0%}")
    if len(resources) > _TIMELINE_ROWS:
        yield Text(f"and {len(resources) - _TIMELINE_ROWS} more resources", "dim")
    yield Text(f"{'':{margin}} 0{number(end):>{len(edges) - 2}}  busy", "dim")
