"""JSON documents, checked piece by piece so that each error names its place."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from ..framework.arrays import Floats, FloatTable
from ..framework.errors import InputError, at, unknown
from ..framework.instance import MAX_JOBS
from .values import MAX_TIME, shown, valid_name, valid_time

_MAX_VALUES = 32_000_000
_MAX_CONTAINERS = 3_000_000


def looks_like_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*["\d\[\]{])', text))


def parse_json(text: str) -> Any:
    # Parsing takes many times a file's size in memory, so the limits are checked on the text.
    if next(islice(re.finditer(r'"id"\s*:', text), MAX_JOBS, None), None):
        raise InputError(f"there are more jobs than the limit of {MAX_JOBS:,}")
    if re.search(r"\[{100}", text[:10_000]):
        raise InputError("the JSON is nested too deeply")
    containers = text.count("[") + text.count("{")
    if containers > _MAX_CONTAINERS or text.count(",") > min(_MAX_VALUES, 2 * MAX_JOBS * (containers + 100)):
        raise InputError(f"there are more values than the limit of {MAX_JOBS:,} jobs allows")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {shown(key)} comes twice in one object")
        document[key] = value
    return document


def record(value: object, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """Require an object with these keys and no others. An optional key that is null counts as absent."""
    if not isinstance(value, dict):
        raise InputError(f"expected an object, not {shown(value)}")
    for key in value:
        if key not in required and key not in optional:
            raise InputError(unknown("key", key[:60], [*required, *optional]))
    for key in required:
        if value.get(key) is None:
            raise InputError(f"{key} is missing")
    return {key: item for key, item in value.items() if item is not None}


def check_format(document: object, newest: int) -> None:
    version = document.get("format") if isinstance(document, dict) else None
    with at("format"):
        if version is not None and whole(version) > newest:
            cause = f"{version} is newer than {newest}, the newest that this version reads"
            raise InputError(f"{cause}; upgrade iqysp-bench")


def items(value: object, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, not {shown(value)}")
    if length is not None and len(value) != length:
        raise InputError(f"expected {length} entries, not {len(value)}")
    return value


def number(value: object) -> float:
    """Read a number, also if it was exported in quotes."""
    if isinstance(value, str) and re.fullmatch(r"\s*-?\d{1,20}(\.\d+)?\s*", value):
        return float(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError("the number is missing" if value is None else f"expected a number, not {shown(value)}")
    return value


def whole(value: object) -> int:
    """Read a whole number from 1 up."""
    found = number(value)
    if not (1 <= found < 2**62 and float(found).is_integer()):
        raise InputError(f"expected a whole number, at least 1, not {shown(value)}")
    return int(found)


def time(value: object) -> float:
    return valid_time(number(value))


def name(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"expected text, not {shown(value)}")
    return valid_name(str(value))


def times(value: object, length: int | None, place: str) -> Floats:
    with at(place):
        row = items(value, length)
    if set(map(type, row)) <= {int, float} and max(row, default=0) <= MAX_TIME and min(row, default=0) >= 0:
        array = np.array(row, dtype=np.float64)
        if np.isfinite(array).all():
            return array
    found = []
    for column, cell in enumerate(row):
        with at(f"{place}[{column}]"):
            found.append(time(cell))
    return np.array(found)


def matrix(value: object, size: int, place: str) -> FloatTable:
    with at(place):
        rows = items(value, size)
    table = np.empty((size, size))
    for index, row in enumerate(rows):
        table[index] = times(row, size, f"{place}[{index}]")
    return table


def field(document: Mapping[str, Any], key: str, parse: Any, default: Any = None) -> Any:
    with at(key):
        return parse(document[key]) if key in document else default


def job_pairs(value: object, ids: Sequence[str], key: str = "precedence") -> list[tuple[int, int]]:
    numbers = {job: index for index, job in enumerate(ids)}
    with at(key):
        listed = items(value)
    pairs = []
    for index, pair in enumerate(listed):
        try:
            first, second = (numbers[job if type(job) is str else name(job)] for job in items(pair, 2))
        except (KeyError, InputError) as error:
            cause = unknown("job", error.args[0], ids) if isinstance(error, KeyError) else error
            raise InputError(f"{key}[{index}]: {cause}") from None
        pairs.append((first, second))
    return pairs
