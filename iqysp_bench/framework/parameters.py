"""Typed parameters, declared once in a function's signature, for validation, `list` and tuning."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin

from .errors import InputError, PluginError, at, unknown
from .numbers import plain
from .report import Report

Value: TypeAlias = bool | int | float | str | None

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """A parameter's meaning and range go in its `Annotated` type, where they serve validation, `list` and tuning.

    Parameters
    ----------
    help
        What the parameter does, for `iqysp-bench list`.
    low, high
        The least and the greatest value allowed.
    tune
        True to tune from `low` to `high` if both are finite, a pair to tune within that narrower range, or False.
    log
        Whether to tune on a logarithmic scale, if the range is above 0.
    flag
        For a reader or a generator: a flag of its own on the command line, with a placeholder, as in `"--depots N"`.
        If it ends in `...`, it may be repeated. Without a placeholder it takes no value, and sets a `bool`.
    sizing
        For a reader's count of some resource, of which `compare` then takes a range: a function that returns the
        `Report` on those sizes. It gets a pair for each file and size: the `Instance`, and its best `Result`.
    stands_alone
        For a reader's further file that has a flag: whether the main file may be left out. The reader then gets this
        one as its path too.
    when
        The values that other parameters must have for this one to count, as in `{"cooling": "geometric"}`. A list
        allows any of its values. Otherwise `tune` leaves this parameter at its default.

    Examples
    --------
    >>> def sample(run, count: Annotated[int, iq.Parameter("sequences to try", 1, 1000, log=True)] = 10):
    ...     run.evaluate_all([run.rng.permutation(run.size) for _ in range(count)])
    >>> iq.solve(iq.generate("flowshop", jobs=20), iq.Algorithm("sample", sample), parameters={"count": 0})
    Traceback (most recent call last):
    iqysp_bench.framework.errors.InputError: sample: count must be a whole number from 1 to 1,000, not 0
    """

    help: str = ""
    low: float = -math.inf
    high: float = math.inf
    tune: bool | tuple[float, float] = True
    log: bool = False
    _: KW_ONLY
    flag: str = ""
    sizing: Callable[[Iterable[tuple[Any, Any]]], Report] | None = None
    stands_alone: bool = False
    when: Mapping[str, Value | Sequence[Value]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.flag and not re.fullmatch(r"--[a-z][a-z0-9-]*( \S+)?", self.flag):
            raise PluginError(f"{self.flag!r} is no flag; write it as in '--depots N'")
        if not isinstance(self.when, Mapping):
            raise PluginError(f"when must map parameters to values, as in {{'mode': 'on'}}, not {self.when!r}")


@dataclass(frozen=True)
class Declaration:
    """A declaration is a keyword argument, as read from its annotation and default."""

    name: str
    kind: type
    default: Value
    choices: tuple[Value, ...]
    parameter: Parameter
    conditions: Mapping[str, tuple[Value, ...]] = field(default_factory=dict)
    """It counts only if each of these parameters counts, and has one of these values."""

    @property
    def tuning_range(self) -> tuple[float, float] | None:
        tune = self.parameter.tune
        low, high = tune if isinstance(tune, tuple) else (self.parameter.low, self.parameter.high)
        return (low, high) if math.isfinite(low) and math.isfinite(high) else None

    @property
    def tunable(self) -> bool:
        return bool(self.parameter.tune and (self.choices or self.tuning_range))

    @property
    def domain(self) -> str:
        """Describe the values allowed, and when they count, in words."""
        return f"{self._allowed}; counts only when {self.condition}" if self.conditions else self._allowed

    @property
    def condition(self) -> str:
        return " and ".join(f"{name} is {_either(values)}" for name, values in self.conditions.items())

    @property
    def _allowed(self) -> str:
        if self.choices:
            return _either(self.choices)
        noun = {int: "a whole number", float: "a number"}.get(self.kind, "text")
        low, high = self.parameter.low, self.parameter.high
        if math.isfinite(low) and math.isfinite(high):
            return f"{noun} from {plain(low):,} to {plain(high):,}"
        if math.isfinite(low):
            return f"{noun}, at least {plain(low):,}"
        return f"{noun}, at most {plain(high):,}" if math.isfinite(high) else noun

    def parse(self, given: object) -> Value:
        """Return `given`, which may be text from a command line, as a valid value."""
        if given is None and self.default is None:
            return None
        text = str(given).strip()
        if self.kind is bool and text.lower() in _TRUTH:
            return _TRUTH[text.lower()]
        if self.choices and self.kind is not bool:
            if text not in (named := {str(choice): choice for choice in self.choices}):
                raise InputError(unknown(self.name, text, named))
            return named[text]
        if self.kind is str:
            return text
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        valid = math.isfinite(number) and self.parameter.low <= number <= self.parameter.high
        if not valid or self.kind is bool or (self.kind is int and not number.is_integer()):
            raise InputError(f"{self.name} must be {self._allowed}, not {given!r}")
        return int(number) if self.kind is int else number


def _either(values: Iterable[Value]) -> str:
    return " or ".join(str(value).lower() if isinstance(value, bool) else str(value) for value in values)


def declarations(function: Callable[..., Any]) -> Mapping[str, Declaration]:
    """Return a declaration for each argument of `function` that has a default."""
    arguments = inspect.signature(function).parameters.values()
    declared = {a.name: _declare(a, function) for a in arguments if a.default is not a.empty}
    for name, declaration in declared.items():
        if when := declaration.parameter.when:
            try:
                conditions = {other: _wanted(declared, other, values) for other, values in when.items()}
            except InputError as error:
                raise PluginError(f"parameter {name!r}: when: {error}") from None
            declared[name] = replace(declaration, conditions=conditions)
    conditions_first(declared)
    return declared


def _wanted(declared: Mapping[str, Declaration], name: str, values: object) -> tuple[Value, ...]:
    """Return the values that a condition asks of a parameter."""
    if name not in declared:
        raise InputError(unknown("parameter", str(name), declared))
    if declared[name].kind is float and not declared[name].choices:
        raise InputError(f"{name} is a real number, which tuning would never draw exactly")
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not (wanted := tuple(dict.fromkeys(map(declared[name].parse, listed)))):
        raise InputError(f"no value of {name} is listed")
    return wanted


def conditions_first(declared: Mapping[str, Declaration]) -> list[str]:
    """Return the parameters' names, each after those that its conditions name."""
    try:
        return list(TopologicalSorter({name: d.conditions for name, d in declared.items()}).static_order())
    except CycleError as error:
        raise PluginError(f"parameters' `when` goes round in a circle: {', '.join(error.args[1])}") from None


def _declare(argument: inspect.Parameter, function: Callable[..., Any]) -> Declaration:
    kind: Any = type(argument.default) if argument.annotation is argument.empty else argument.annotation
    if isinstance(kind, str):  # Left as text by `from __future__ import annotations`.
        kind = eval(kind, inspect.unwrap(function).__globals__)
    parameter = Parameter()
    if get_origin(kind) is Annotated:
        kind, *notes = get_args(kind)
        parameter = next((note for note in notes if isinstance(note, Parameter)), parameter)
    if get_origin(kind) in (Union, UnionType):
        kind = next(option for option in get_args(kind) if option is not NoneType)
    choices = (False, True) if kind is bool else ()
    if get_origin(kind) is Literal:
        choices, kind = get_args(kind), type(get_args(kind)[0])
    if kind not in (bool, int, float, str):
        kinds = "a bool, int, float, str or Literal, or one of them | None"
        raise PluginError(f"parameter {argument.name!r} must be {kinds}")
    return Declaration(argument.name, kind, argument.default, choices, parameter)


def check_arguments(function: Callable[..., Any], role: str, arguments: str) -> None:
    try:
        with suppress(ValueError):  # Native code need not tell its signature.
            inspect.signature(function).bind(*arguments.replace(",", " ").split())
    except TypeError:
        raise PluginError(f"{role} must be a function of ({arguments})") from None


def bind(function: Callable[..., Any], given: Mapping[str, object], owner: str) -> dict[str, Value]:
    """Return every parameter of `function`, with the `given` ones validated and the rest at their defaults."""
    declared = declarations(function)
    with at(owner):
        for name in given.keys() - declared.keys():
            cause = unknown("parameter", name, declared)
            raise InputError(cause if declared else f"{cause}; it takes none")
        return {name: d.parse(given.get(name, d.default)) for name, d in declared.items()}


def parse_assignments(text: str) -> dict[str, str]:
    """Read `"a=1,b=2"` into a dictionary."""
    values: dict[str, str] = {}
    for part in filter(str.strip, text.split(",")):
        name, equals, value = map(str.strip, part.partition("="))
        if not equals:
            raise InputError(f"{text!r}: expected name=value, not {part!r}")
        if name in values:
            raise InputError(f"{text!r}: {name} is given twice")
        values[name] = value
    return values
