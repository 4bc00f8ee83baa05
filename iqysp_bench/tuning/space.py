"""What to search: the algorithm's declared parameters, less those that the user fixes or narrows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from ..framework.algorithm import Algorithm
from ..framework.errors import InputError, at
from ..framework.parameters import Declaration, Value, bind, declarations

_EDGE_SHARE = 0.02
"""A real value this near an end, as a share of its range, is on the edge: a draw never hits the end itself."""


@dataclass(frozen=True)
class Space:
    defaults: Mapping[str, Value]
    """Every parameter is here, with the fixed ones at the user's values."""
    searched: Mapping[str, Declaration]

    @classmethod
    def of(cls, algorithm: Algorithm, given: Mapping[str, object]) -> Self:
        """A given value fixes a parameter; `low..high` or `a|b` narrows it."""
        declared = declarations(algorithm.search)
        narrowed = {n: str(v) for n, v in given.items() if n in declared and _is_range(declared[n], str(v))}
        fixed = {name: value for name, value in given.items() if name not in narrowed}
        defaults = bind(algorithm.search, fixed, algorithm.name)
        with at(algorithm.name):
            searched = {
                name: _narrow(declaration, narrowed[name]) if name in narrowed else declaration
                for name, declaration in declared.items()
                if name in narrowed or (declaration.tunable and name not in fixed)
            }
        if not searched:
            undeclared = "it declares no parameter with a range or choices to search"
            cause = "every tunable parameter is fixed" if fixed else undeclared
            raise InputError(f"{algorithm.name} has nothing to tune: {cause}")
        return cls(defaults, searched)

    @property
    def size(self) -> int:
        """Return how many settings there are."""
        return math.prod(map(_count, self.searched.values()))

    def edges(self, setting: Mapping[str, Value]) -> list[str]:
        """Return a sentence for each of the setting's values that lies on the edge of its range."""
        found = (_edge(declaration, setting[name]) for name, declaration in self.searched.items())
        return [sentence for sentence in found if sentence]

    def describe(self) -> dict[str, object]:
        ranges = {name: list(d.choices or d.tuning_range or ()) for name, d in self.searched.items()}
        return {**self.defaults, **ranges}

    def distributions(self) -> dict[str, Any]:
        from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

        def distribution(declaration: Declaration) -> Any:
            if declaration.choices or not declaration.tuning_range:
                return CategoricalDistribution(declaration.choices)
            low, high = declaration.tuning_range
            log = _is_logarithmic(declaration)
            if declaration.kind is int:
                return IntDistribution(int(low), int(high), log=log)
            return FloatDistribution(low, high, log=log)

        return {name: distribution(declaration) for name, declaration in self.searched.items()}

    def first_trial(self) -> dict[str, Value]:
        """Return the defaults, each moved into its range if the user's leaves it out."""
        first: dict[str, Value] = {}
        for name, declaration in self.searched.items():
            default: Any = declaration.default
            if declaration.choices or not declaration.tuning_range:
                first[name] = default if default in declaration.choices else declaration.choices[0]
            else:
                low, high = declaration.tuning_range
                first[name] = declaration.kind(low if default is None else min(max(default, low), high))
        return first


def _ends(declaration: Declaration) -> tuple[Any, Any]:
    """Return the least and the greatest of a number's choices or range."""
    values: Any = declaration.choices or declaration.tuning_range
    return declaration.kind(min(values)), declaration.kind(max(values))


def _is_logarithmic(declaration: Declaration) -> bool:
    return declaration.parameter.log and _ends(declaration)[0] > 0


def _count(declaration: Declaration) -> int:
    if declaration.choices:
        return len(declaration.choices)
    low, high = _ends(declaration)
    if declaration.kind is int:
        return int(high - low + 1)
    spacing = math.ulp(max(abs(low), abs(high)))
    return max(1, int((high - low) / spacing))


def _edge(declaration: Declaration, value: Any) -> str | None:
    is_number = declaration.kind in (int, float) and not any(isinstance(c, str | None) for c in declaration.choices)
    if not is_number or _count(declaration) == 1:
        return None
    low, high = _ends(declaration)
    scale = math.log if _is_logarithmic(declaration) else float
    place = (scale(value) - scale(low)) / (scale(high) - scale(low))
    margin = _EDGE_SHARE if declaration.kind is float and not declaration.choices else 0
    if margin < place < 1 - margin:
        return None
    allowed = declaration.parameter
    side, has_room = ("low", allowed.low < low) if place <= margin else ("high", allowed.high > high)
    advice = "A wider range may do better." if has_room else "The algorithm allows nothing beyond it."
    return f"The best {declaration.name}, {value:g}, is on the {side} edge of its range, {low:g} to {high:g}. {advice}"


def _is_range(declaration: Declaration, text: str) -> bool:
    return "|" in text or (".." in text and declaration.kind is not str)


def _narrow(declaration: Declaration, text: str) -> Declaration:
    if "|" in text:
        return replace(declaration, choices=tuple(dict.fromkeys(map(declaration.parse, text.split("|")))))
    ends: Any = tuple(map(declaration.parse, text.split("..", 1)))
    if declaration.choices or ends[0] >= ends[1]:
        raise InputError(f"{declaration.name}={text} is not a range from low to high; list choices as a|b")
    return replace(declaration, parameter=replace(declaration.parameter, tune=ends))
