"""The data that a variant adds to its base's: declared once, then read from files, drawn and written."""

from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, PluginError


@dataclass(frozen=True)
class Extra:
    """A number for each job, or with `per_job=False` one for the instance.

    `default` stands in where a file has none: a number, or a function of the base's data. Without one, files must
    have it. `draw(data, rng)` makes it for generated instances and suites, which otherwise get the default.
    """

    default: float | Callable[[Any], ArrayLike] | None = None
    draw: Callable[[Any, np.random.Generator], ArrayLike] | None = None
    per_job: bool = True


@dataclass
class Wanted:
    """What a variant asks of its base's reader, and what that reader has found."""

    extras: dict[str, Extra] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    """The titles or letters that the user has named."""
    found: dict[str, Any] = field(default_factory=dict)
    """A number or one for each job, in which NaN is a gap."""
    problem: str | None = None
    """The one that the file names."""


_wanted: ContextVar[Wanted | None] = ContextVar("wanted", default=None)


def wanted() -> Wanted:
    """For a reader, whose signature is the user's flags and so has no room for this."""
    return _wanted.get() or Wanted()


@contextmanager
def asking(extras: Mapping[str, Extra], columns: Mapping[str, str]) -> Iterator[Wanted]:
    """A variant of a variant adds to the request that is under way."""
    request = wanted()
    request.extras.update(extras)
    request.columns.update(columns)
    token = _wanted.set(request)
    try:
        yield request
    finally:
        _wanted.reset(token)


def extended(data: Any, extras: Mapping[str, Extra], values: Mapping[str, Any], jobs: int) -> Any:
    """The base's data with the extras as further fields. Defaults fill what `values` lacks."""
    added = {name: _completed(name, extra, values.get(name, np.nan), data, jobs) for name, extra in extras.items()}
    if not added:
        return data
    if not hasattr(data, "_fields") and not isinstance(data, dict):
        raise PluginError(f"extras can join a NamedTuple or a dict, but the base's data is a {type(data).__name__}")
    if taken := added.keys() & (data if isinstance(data, dict) else data._fields):
        raise PluginError(f"the base's data has a field {taken.pop()!r} already; give the extra another name")
    return data | added if isinstance(data, dict) else _data_class(*data._fields, *added)(*data, **added)


def extra_values(data: Any, extras: Mapping[str, Extra]) -> dict[str, Any]:
    """Those of the extras that the data has."""
    fields = data if isinstance(data, dict) else getattr(data, "_asdict", dict)()
    return {name: fields[name] for name in extras if name in fields}


def _completed(name: str, extra: Extra, given: Any, data: Any, jobs: int) -> Any:
    shape = (jobs,) if extra.per_job else ()
    if np.shape(given) not in (shape, ()):
        raise InputError(f"{name}: expected {f'{jobs} numbers' if shape else 'one number'}, not {np.size(given)}")
    values = np.broadcast_to(np.asarray(given, dtype=np.float64), shape)
    if np.isnan(values).any():
        if extra.default is None:
            where = "a column of a job list, or a key in JSON" if shape else f"a key of the JSON, or --set {name}=VALUE"
            raise InputError(f"{name} is missing: give {where}, or its Extra a default")
        values = np.where(np.isnan(values), extra.default(data) if callable(extra.default) else extra.default, values)
    return values.astype(np.float64) if shape else float(values)


@cache
def _data_class(*fields: str) -> Any:
    """In no module, so that it travels to workers by value."""
    return namedtuple("Data", fields, module="<variant>")
