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
    """An extra is a field of floats that a `variant` adds to its base's data, which must be a `NamedTuple` or a dict.

    Parameters
    ----------
    default
        What stands in where no value is given: a number, or a function of the base's data. Without one, that is an
        error.
    draw
        A function `draw(data, rng)` that makes the values for generated instances and suites.
    per_job
        Whether there is a number for each job, or else one for the instance.

    Examples
    --------
    >>> extras = {"weight": iq.Extra(default=1), "shift": iq.Extra(draw=lambda data, rng: 480, per_job=False)}
    >>> _ = iq.register(iq.variant(iq.problem("flowshop"), "weighted", extras=extras))
    >>> data = iq.generate("weighted", jobs=3).data
    >>> data.weight, data.shift
    (array([1., 1., 1.]), 480.0)
    """

    default: float | Callable[[Any], ArrayLike] | None = None
    draw: Callable[[Any, np.random.Generator], ArrayLike] | None = None
    per_job: bool = True


@dataclass
class Wanted:
    """A variant asks its base's reader for these extras, and the reader fills in what it has found."""

    extras: dict[str, Extra] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    """The user has named these columns for extras, by title or letter."""
    found: dict[str, Any] = field(default_factory=dict)
    """Each extra that was found has one number, or one for each job. NaN is a gap."""
    problem: str | None = None
    """The file names this problem as its own."""


_wanted: ContextVar[Wanted | None] = ContextVar("wanted", default=None)


def wanted() -> Wanted:
    """Return the extras that a reader is asked for. They cannot be its arguments, since those are the user's flags."""
    return _wanted.get() or Wanted()


@contextmanager
def asking(extras: Mapping[str, Extra], columns: Mapping[str, str]) -> Iterator[Wanted]:
    """Ask the readers that the block calls for these extras. A variant of a variant adds to the request under way."""
    request = wanted()
    request.extras.update(extras)
    request.columns.update(columns)
    token = _wanted.set(request)
    try:
        yield request
    finally:
        _wanted.reset(token)


def extended(data: Any, extras: Mapping[str, Extra], values: Mapping[str, Any], jobs: int) -> Any:
    """Return the base's data with the extras as further fields. Defaults fill what `values` lacks."""
    added = {name: _completed(name, extra, values.get(name, np.nan), data, jobs) for name, extra in extras.items()}
    if not added:
        return data
    if not hasattr(data, "_fields") and not isinstance(data, dict):
        raise PluginError(f"extras can join a NamedTuple or a dict, but the base's data is a {type(data).__name__}")
    if taken := added.keys() & (data if isinstance(data, dict) else data._fields):
        raise PluginError(f"the base's data has a field {taken.pop()!r} already; give the extra another name")
    return data | added if isinstance(data, dict) else _data_class(*data._fields, *added)(*data, **added)


def extra_values(data: Any, extras: Mapping[str, Extra]) -> dict[str, Any]:
    """Return the values of the extras that the data has."""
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
    """Make a named tuple's class that is in no module, so that it travels to workers by value."""
    return namedtuple("Data", fields, module="<variant>")
