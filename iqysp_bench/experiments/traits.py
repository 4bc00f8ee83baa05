"""The single numbers and words of an instance, by which tables group instances."""

import inspect
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from ..framework.errors import InputError, unknown
from ..framework.instance import Instance
from ..framework.numbers import plain

Traits: TypeAlias = Mapping[str, bool | int | float | str]

UNGROUPED = "instance"
"""Grouping by this key gives each instance its own row."""
_MOST_LETTERS = 100


def traits_of(instance: Instance, options: Mapping[str, object] = {}) -> Traits:
    """Return the number of jobs, and each single value among the reader's options and the data's fields."""
    found: dict[str, Any] = {}
    for name, value in [*options.items(), *_fields(instance.data), ("jobs", instance.size)]:
        if isinstance(value, np.generic | np.ndarray) and not value.ndim:
            value = value.item()
        if isinstance(value, float):
            value = plain(value) if math.isfinite(value) else str(value)
        is_single = isinstance(value, int | float) or (isinstance(value, str) and 0 < len(value) <= _MOST_LETTERS)
        if is_single and isinstance(name, str) and not name.startswith("_") and name != UNGROUPED:
            found[name] = value
    return found


def _fields(data: Any) -> Iterator[tuple[Any, object]]:
    """Yield a mapping's items, or else an object's fields and properties."""
    if isinstance(data, Mapping):
        yield from data.items()
    elif type(data).__module__ not in ("builtins", "numpy"):
        described = (name for name, _ in inspect.getmembers(type(data), inspect.isdatadescriptor))
        for name in (*getattr(data, "__dict__", ()), *described):
            with suppress(Exception):  # A property that fails is no reason to refuse a comparison.
                yield name, getattr(data, name)


def checked_keys(keys: Sequence[str], traits: Collection[Traits]) -> list[str]:
    """Return the keys to group by, each of which every instance must have. A text may hold several, with commas."""
    names = list(dict.fromkeys(name.strip() for key in keys for name in str(key).split(",")))
    offered = dict.fromkeys(["jobs", UNGROUPED, *(name for own in traits for name in own)])
    shared = [name for name in offered if name in ("jobs", UNGROUPED) or all(name in own for own in traits)]
    for name in names:
        if name not in shared:
            cause = f"only some instances have {name!r}" if name in offered else unknown("key", name, shared)
            raise InputError(f"cannot group the instances: {cause}")
    return [] if UNGROUPED in names else names
