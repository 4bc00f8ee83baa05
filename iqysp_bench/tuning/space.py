"""What to search: the algorithm's declared parameters, less those that the user fixes or narrows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from ..framework.algorithm import Algorithm
from ..framework.errors import InputError
from ..framework.files.text import at
from ..framework.parameters import Declaration, Value, bind, declarations


@dataclass(frozen=True)
class Space:
    defaults: Mapping[str, Value]
    """Every parameter, with the fixed ones at the user's values."""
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
            cause = (
                "every tunable parameter is fixed"
                if fixed
                else "it declares no parameter with a range or choices to search"
            )
            raise InputError(f"{algorithm.name} has nothing to tune: {cause}")
        return cls(defaults, searched)

    def describe(self) -> dict[str, object]:
        ranges = {name: list(d.choices or d.tuning_range or ()) for name, d in self.searched.items()}
        return {**self.defaults, **ranges}

    def distributions(self) -> dict[str, Any]:
        from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

        def distribution(declaration: Declaration) -> Any:
            if declaration.choices or not declaration.tuning_range:
                return CategoricalDistribution(declaration.choices)
            low, high = declaration.tuning_range
            log = declaration.parameter.log and low > 0
            return (
                IntDistribution(int(low), int(high), log)
                if declaration.kind is int
                else FloatDistribution(low, high, log)
            )

        return {name: distribution(declaration) for name, declaration in self.searched.items()}

    def first_trial(self) -> dict[str, Value]:
        """The defaults, each moved into its range if the user's leaves it out."""
        first: dict[str, Value] = {}
        for name, declaration in self.searched.items():
            default: Any = declaration.default
            if declaration.choices or not declaration.tuning_range:
                first[name] = default if default in declaration.choices else declaration.choices[0]
            else:
                low, high = declaration.tuning_range
                first[name] = declaration.kind(low if default is None else min(max(default, low), high))
        return first


def _is_range(declaration: Declaration, text: str) -> bool:
    return "|" in text or (".." in text and declaration.kind is not str)


def _narrow(declaration: Declaration, text: str) -> Declaration:
    if "|" in text:
        return replace(declaration, choices=tuple(dict.fromkeys(map(declaration.parse, text.split("|")))))
    ends: Any = tuple(map(declaration.parse, text.split("..", 1)))
    if declaration.choices or ends[0] >= ends[1]:
        raise InputError(f"{declaration.name}={text} is not a range from low to high; list choices as a|b")
    return replace(declaration, parameter=replace(declaration.parameter, tune=ends))
