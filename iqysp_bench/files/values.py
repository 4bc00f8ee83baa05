"""What an id and a time may be, in any file."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from ..framework.errors import InputError
from .output import printable

MAX_TIME = 1e12
"""Sums of 5,000 such times are still exact in floating point."""


def shown(value: object) -> str:
    """Write a value for a message: short, and with nothing that a terminal would act on."""
    text = "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(noun: str, things: Sequence[object], most: int | None = 20) -> str:
    """Write a noun with its list, such as "row 3" or "rows 3, 5". A warning has all, since the console shortens it."""
    rest = f" and {len(things) - most:,} more" if most and len(things) > most else ""
    return f"{noun}{'' if len(things) == 1 else 's'} {', '.join(map(str, things[:most]))}{rest}"


def in_series(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def valid_time(number: float) -> float:
    if isinstance(number, float) and not math.isfinite(number):
        raise InputError(f"a time must be finite, not {number}")
    if number < 0:
        raise InputError(f"a time must not be negative, but this is {shown(number)}")
    if number > MAX_TIME:
        raise InputError(f"{shown(number)} is past the limit of {MAX_TIME:g} for a time")
    return float(number) + 0.0  # Turns -0.0 into 0.0.


def valid_name(text: str) -> str:
    if not text.strip():
        raise InputError("it is empty")
    if len(text) > 1000:
        raise InputError("it is past the limit of 1,000 characters")
    if printable(text) != text:
        raise InputError(f"{shown(text)} holds a control character")
    return text


def defused(text: str) -> str:
    """Put an apostrophe before a CSV cell that a spreadsheet would run as a formula."""
    return f"'{text}" if re.match(r"'*[=+\-@\t\r]", text) else text


def restored(text: str) -> str:
    """Return the inverse of `defused`."""
    return text[1:] if re.match(r"'+[=+\-@\t\r]", text) else text


class IdFinder:
    """A job is found by its id, also after a spreadsheet has spaced it, changed its case or taken it for a number."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact = {job: number for number, job in enumerate(ids)}
        self._loose: dict[str | float, int | None] = {}
        for job, number in self._exact.items():
            self._loose[_loosely(job)] = None if _loosely(job) in self._loose else number

    def find(self, text: str) -> int | None:
        return self._exact[text] if text in self._exact else self._loose.get(_loosely(text))


def _loosely(text: str) -> str | float:
    text = "".join(unicodedata.normalize("NFC", text).split()).casefold()
    return float(text.replace(",", ".")) if re.fullmatch(r"\d{1,15}([.,]\d+)?([eE][+-]?\d{1,2})?", text) else text
