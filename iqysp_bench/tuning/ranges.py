"""The values that one parameter may take in a study: its choices, or the numbers between two ends."""

import math
from dataclasses import replace
from typing import Any

from ..framework.errors import InputError
from ..framework.numbers import plain
from ..framework.parameters import Declaration, Value


def is_range(declaration: Declaration, text: str) -> bool:
    return "|" in text or (".." in text and declaration.kind is not str)


def within(declaration: Declaration, text: str) -> Declaration:
    """Return the declaration with the user's `a|b` or `low..high` in place of its own range."""
    if "|" in text:
        return replace(declaration, choices=tuple(dict.fromkeys(map(declaration.parse, text.split("|")))))
    given: Any = tuple(map(declaration.parse, text.split("..", 1)))
    if declaration.choices or given[0] >= given[1]:
        raise InputError(f"{declaration.name}={text} is not a range from low to high; list choices as a|b")
    return replace(declaration, parameter=replace(declaration.parameter, tune=given))


def written(declaration: Declaration) -> str:
    """Return the range as a user would give it."""
    if declaration.choices:
        return "|".join(map(str, declaration.choices))
    return "..".join(str(plain(end)) for end in ends(declaration))


def ends(declaration: Declaration) -> tuple[Any, Any]:
    """Return the least and the greatest of a number's choices or range."""
    values: Any = declaration.choices or declaration.tuning_range
    return declaration.kind(min(values)), declaration.kind(max(values))


def is_logarithmic(declaration: Declaration) -> bool:
    return declaration.parameter.log and ends(declaration)[0] > 0


def position(declaration: Declaration, value: Any) -> float:
    """Return where a number lies on its range's scale, from 0 at the low end to 1 at the high."""
    scale = math.log if is_logarithmic(declaration) else float
    low, high = map(scale, ends(declaration))
    return (scale(value) - low) / (high - low) if high > low else 0.0


def holds(declaration: Declaration, value: Any) -> bool:
    if declaration.choices:
        return value in declaration.choices
    low, high = ends(declaration)
    return value is not None and bool(low <= value <= high)


def count(declaration: Declaration) -> int:
    if declaration.choices:
        return len(declaration.choices)
    low, high = ends(declaration)
    if declaration.kind is int:
        return int(high - low + 1)
    spacing = math.ulp(max(abs(low), abs(high)))
    return max(1, int((high - low) / spacing))


def nearest_default(declaration: Declaration) -> Value:
    default: Any = declaration.default
    if declaration.choices:
        return default if default in declaration.choices else declaration.choices[0]
    low, high = ends(declaration)
    nearest: Value = declaration.kind(low if default is None else min(max(default, low), high))
    return nearest


def distribution(declaration: Declaration) -> Any:
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    if declaration.choices:
        return CategoricalDistribution(declaration.choices)
    kind = IntDistribution if declaration.kind is int else FloatDistribution
    return kind(*ends(declaration), log=is_logarithmic(declaration))
