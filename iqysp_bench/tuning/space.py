"""What to search: the algorithms' declared parameters, less those that the user fixes or narrows."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

from ..framework.algorithm import Algorithm, Configuration
from ..framework.errors import InputError, at
from ..framework.parameters import Declaration, Parameter, Value, bind, conditions_first, declarations
from . import ranges

Setting: TypeAlias = Mapping[str, Value]
"""A setting has a value for each searched parameter that counts, by its name in the study."""

ALGORITHM = "algorithm"


@dataclass(frozen=True)
class Candidate:
    """A candidate is one algorithm of a study, with its parameters under their own names."""

    algorithm: Algorithm
    given: Mapping[str, object]
    defaults: Mapping[str, Value]
    """Every parameter is here, with the fixed ones at the user's values."""
    searched: Mapping[str, Declaration]
    """Their conditions name only each other, since the fixed parameters' values are known."""

    @classmethod
    def of(cls, algorithm: Algorithm, given: Mapping[str, object]) -> Self:
        """A given value fixes a parameter; `low..high` or `a|b` sets its range."""
        declared = declarations(algorithm.search)
        ranged = {n: str(v) for n, v in given.items() if n in declared and ranges.is_range(declared[n], str(v))}
        fixed = {name: value for name, value in given.items() if name not in ranged}
        defaults = bind(algorithm.search, fixed, algorithm.name)
        with at(algorithm.name):
            declared = {n: ranges.within(d, ranged[n]) if n in ranged else d for n, d in declared.items()}
            free = {name for name, d in declared.items() if name in ranged or (d.tunable and name not in fixed)}
            conditions = _open_conditions(declared, free, defaults)
            for name in ranged.keys() - conditions.keys():
                raise InputError(f"{name} has a range, but never counts: it needs that {declared[name].condition}")
        searched = {
            n: replace(d, conditions=conditions[n]) for n, d in declared.items() if n in free & conditions.keys()
        }
        return cls(algorithm, given, defaults, searched)

    def configured(self, chosen: Mapping[str, Value] = {}) -> Configuration:
        return Configuration.of(self.algorithm, {**self.defaults, **chosen})


def _open_conditions(
    declared: Mapping[str, Declaration], free: set[str], defaults: Mapping[str, Value]
) -> dict[str, dict[str, tuple[Value, ...]]]:
    """Return, for each parameter that can count, the values that it needs of the `free` ones, directly or not."""
    found: dict[str, dict[str, tuple[Value, ...]]] = {}
    for name in conditions_first(declared):
        own = declared[name].conditions
        if not own.keys() <= found.keys():
            continue
        needs: dict[str, tuple[Value, ...]] = {}
        for other, values in [*(pair for parent in own for pair in found[parent].items()), *own.items()]:
            offered = (
                v for v in values if (ranges.holds(declared[other], v) if other in free else v == defaults[other])
            )
            needs[other] = tuple(value for value in offered if value in needs.get(other, values))
        if all(needs.values()):
            found[name] = {other: values for other, values in needs.items() if other in free}
    return found


class Space:
    """Among several algorithms, `algorithm` is one more parameter, and `anneal.hot` counts only when it is `anneal`."""

    def __init__(self, algorithms: Iterable[tuple[Algorithm, Mapping[str, object]]]) -> None:
        self.candidates = [Candidate.of(*each) for each in algorithms]
        self.names = [candidate.algorithm.name for candidate in self.candidates]
        if not self.candidates:
            raise InputError("tuning needs at least one algorithm")
        name, count = Counter(self.names).most_common(1)[0]
        if count > 1:
            raise InputError(f"{name} is given {count} times; give it once, with a parameter's values as key=a|b")
        self.has_several = len(self.candidates) > 1
        self.searched = self._joined() if self.has_several else dict(self.candidates[0].searched)
        if not self.searched:
            undeclared = "it declares no parameter with a range or choices to search"
            cause = "every tunable parameter is fixed, or does not count" if self.candidates[0].given else undeclared
            raise InputError(f"{name} has nothing to tune: {cause}")

    def _joined(self) -> dict[str, Declaration]:
        searched = {ALGORITHM: Declaration(ALGORITHM, str, self.names[0], tuple(self.names), Parameter())}
        for candidate in self.candidates:
            for name, declaration in candidate.searched.items():
                own = {self._key(candidate, other): values for other, values in declaration.conditions.items()}
                conditions = {ALGORITHM: (candidate.algorithm.name,), **own}
                searched[self._key(candidate, name)] = replace(declaration, conditions=conditions)
        return searched

    def _key(self, candidate: Candidate, name: str) -> str:
        return f"{candidate.algorithm.name}.{name}" if self.has_several else name

    def chosen(self, setting: Setting) -> tuple[Candidate, dict[str, Value]]:
        """Return a setting's algorithm, and its values under that algorithm's own names."""
        candidate = self.candidates[self.names.index(str(setting[ALGORITHM])) if self.has_several else 0]
        keys = {name: self._key(candidate, name) for name in candidate.searched}
        return candidate, {name: setting[key] for name, key in keys.items() if key in setting}

    def configured(self, setting: Setting) -> Configuration:
        candidate, values = self.chosen(setting)
        return candidate.configured(values)

    @cached_property
    def groups(self) -> list[list[str]]:
        """The parameters of a group always count together. A group comes after those that its conditions name."""
        groups: dict[frozenset[object], list[str]] = {}
        for name in conditions_first(self.searched):
            groups.setdefault(frozenset(self.searched[name].conditions.items()), []).append(name)
        return list(groups.values())

    def counts(self, name: str, setting: Setting) -> bool:
        conditions = self.searched[name].conditions.items()
        return all(other in setting and setting[other] in values for other, values in conditions)

    def size(self, most: int) -> int:
        """Count the settings, but no further than `most`."""
        return min(most, self._size([name for group in self.groups for name in group], {}, most))

    def _size(self, names: Sequence[str], setting: Setting, most: int) -> int:
        """Count the ways to finish a setting. Values that no condition names are all alike, and go on as one."""
        if not names:
            return 1
        name, *rest = names
        if not self.counts(name, setting):
            return self._size(rest, setting, most)
        named = {value for other in rest for value in self.searched[other].conditions.get(name, ())}
        others = ranges.count(self.searched[name]) - len(named)
        total = others and others * self._size(rest, setting, math.ceil(most / others))
        for value in named:
            if total < most:
                total += self._size(rest, {**setting, name: value}, most - total)
        return total

    @cached_property
    def first_trials(self) -> list[Setting]:
        """Each algorithm's defaults are a trial, moved into any range that leaves them out."""
        trials: list[Setting] = []
        for name in self.names:
            setting: dict[str, Value] = {ALGORITHM: name} if self.has_several else {}
            for key in conditions_first(self.searched):
                if self.counts(key, setting):
                    setting.setdefault(key, ranges.nearest_default(self.searched[key]))
            trials.append(self.in_order(setting))
        return trials

    def in_order(self, setting: Setting) -> dict[str, Value]:
        """Return the setting with its parameters as they are declared."""
        return {name: setting[name] for name in self.searched if name in setting}

    def describe(self) -> dict[str, object]:
        """Return each searched parameter's choices or ends as a list, and each other one's value."""
        defaults = {self._key(c, name): value for c in self.candidates for name, value in c.defaults.items()}
        return defaults | {name: list(d.choices or d.tuning_range or ()) for name, d in self.searched.items()}

    @cached_property
    def distributions(self) -> dict[str, Any]:
        return {name: ranges.distribution(declaration) for name, declaration in self.searched.items()}
