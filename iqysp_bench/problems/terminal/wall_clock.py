"""Between seconds from the start of work and the clock on the wall.

The clock at second 0 is its *zero*, as ISO text. Where that is empty, times are written as hours from the start.
"""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta

from ...toolkit import InputError
from ...toolkit.readers import HOUR, MINUTE, shown
from ...toolkit.reports import clock

DAY = 24 * HOUR

_DAYS_BEFORE, _DAYS_AFTER = 7, 19
"""A date lies so near the zero. That is less than a month in all, so day and month cannot be taken for each other."""
_SPREADSHEET_DAY_0 = datetime(1899, 12, 30)
_WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]|24(?=:00(?::00)?$)):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?")
_HAS_CLOCK = re.compile(r".{0,40}\d:\d\d.{0,20}")
_LEAP_YEARS = 2000, 2004
"""A text that is read with each as its default year shows whether it has a year of its own."""


def zero_of(text: str) -> str:
    """Read a date and a time."""
    readings = {moment for year in _LEAP_YEARS for moment in _readings(text, datetime(year, 1, 1))}
    if len(readings) != 1:
        raise InputError(f"{shown(text)} is no plain date and time; write it as in '2027-01-05 06:00'")
    return readings.pop().isoformat(" ")


def _readings(text: str, default: datetime) -> list[datetime]:
    """Read a date with its day first, and with its month first. What it leaves out is taken from the `default`."""
    from dateutil.parser import parse

    readings = []
    for is_day_first in (False, True) if _HAS_CLOCK.fullmatch(text) else ():
        with suppress(ValueError):
            return [datetime.fromisoformat(text)]
        with suppress(ValueError, OverflowError):
            readings.append(parse(text, default=default, dayfirst=is_day_first and not re.match(r"\d{4}", text)))
    return readings


def time_of_day(text: str) -> float | None:
    """Return the seconds since midnight of a time without a date."""
    if not (match := _TIME_OF_DAY.fullmatch(text.lower())):
        return None
    hours = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    return HOUR * hours + MINUTE * int(match[2]) + float(match[3] or 0)


def since_midnight(zero: str) -> float:
    start = datetime.fromisoformat(zero)
    return (start - _midnight(start)).total_seconds()


def _midnight(moment: datetime) -> datetime:
    return datetime.combine(moment, time(), moment.tzinfo)


class Undated(float):
    """These are the seconds to the first time, from the zero on, that the clock shows a time of day."""


def seconds_to(zero: str, text: str) -> float | None:
    """Return the seconds from the zero to a clock time, or None if the text has no colon and so is none."""
    if ":" not in text:
        return None
    if (seconds := time_of_day(text)) is not None:
        return Undated((seconds - since_midnight(zero)) % DAY)
    start = datetime.fromisoformat(zero)
    for moment in _readings(text, _midnight(start).replace(tzinfo=None)):
        if moment.tzinfo and not start.tzinfo:
            raise InputError(f"{shown(text)} has a time zone, so --start-time needs one too")
        seconds = (moment.replace(tzinfo=moment.tzinfo or start.tzinfo) - start).total_seconds()
        if -_DAYS_BEFORE * DAY <= seconds <= _DAYS_AFTER * DAY:
            return seconds
    raise InputError(f"{shown(text)} is neither a time of day, nor a date and time near the start, {dated(zero, 0)}")


def is_spreadsheet_date(zero: str, number: float) -> bool:
    """Say whether a number would be a date near the zero, if it counted days as spreadsheets do."""
    days = number - (datetime.fromisoformat(zero).replace(tzinfo=None) - _SPREADSHEET_DAY_0).days
    return -_DAYS_BEFORE <= days <= _DAYS_AFTER


def moment_at(zero: str, seconds: float) -> datetime:
    """The calendar ends with the year 9999."""
    try:
        return datetime.fromisoformat(zero) + timedelta(seconds=round(seconds))
    except OverflowError:
        return datetime.max


def dated(zero: str, seconds: float, *, exact: bool = False) -> str:
    """Write a time as in "2027-01-05 06:00". An `exact` one has its seconds."""
    moment = moment_at(zero, seconds if exact else seconds + MINUTE / 2)
    return moment.replace(tzinfo=None).isoformat(" ", "seconds" if exact else "minutes")


def on_the_clock(zero: str, seconds: float, *, exact: bool = False) -> str:
    """Write a time as in "Tue 06:00" or, without a zero, as in "0:00"."""
    if not zero:
        return clock(seconds, seconds=exact)
    date, of_day = dated(zero, seconds, exact=exact).split()
    return f"{_WEEKDAYS[datetime.fromisoformat(date).weekday()]} {of_day}"
