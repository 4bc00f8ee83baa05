"""How numbers and times are written in tables."""

from dataclasses import replace

from ...files.values import in_series as in_series
from ...framework.report import Table

HOUR = 3600
DIGITS = 10
"""An objective or a time is written with this many digits."""


class Best(str):
    """A cell of this type is stressed in every format."""


def written(table: Table) -> Table:
    """Return the table with each cell as text."""
    rows = [[c if isinstance(c, str) else "" if c is None else number(c, DIGITS) for c in row] for row in table.rows]
    return replace(table, rows=rows)


def number(value: float | None, digits: int = 6) -> str:
    """Write whole numbers in full, and others to about `digits` digits."""
    if value is None:
        return "-"
    return f"{value:.0f}" if float(value).is_integer() or abs(value) >= 10**digits else f"{value:.{digits}g}"


def percent(share: float | None, decimals: int = 2) -> str:
    return "-" if share is None else f"{100 * share:z.{decimals}f}"


def seconds(value: float | None) -> str:
    return "-" if value is None else f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def rounded(estimate: float) -> float:
    """Round to the digits that a mean over scenarios can claim, but not past the whole numbers."""
    return float(f"{estimate:.4g}" if abs(estimate) < 1000 else round(estimate))


def clock(time: float, *, seconds: bool = False) -> str:
    """Write seconds from the start as h:mm, or as h:mm:ss."""
    minutes, rest = divmod(round(time), 60) if seconds else (round(time / 60), 0)
    return "{}:{:02}".format(*divmod(minutes, 60)) + (f":{rest:02}" if seconds else "")


def duration(time: float) -> str:
    return "{} h {} min".format(*divmod(round(time / 60), 60)).removeprefix("0 h ")


def probability(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.0e}"
