"""Typed parameters, declared once in a function's signature, for validation, `list` and tuning."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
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

    def __post_init__(self) -> None:
        if self.flag and not re.fullmatch(r"--[a-z][a-z0-9-]*( \S+)?", self.flag):
            raise PluginError(f"{self.flag!r} is no flag; write it as in '--depots N'")


@dataclass(frozen=True)
class Declaration:
    """A declaration is a keyword argument, as read from its annotation and default."""

    name: str
    kind: type
    default: Value
    choices: tuple[Value, ...]
    parameter: Parameter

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
        """Describe the values allowed, in words."""
        if self.choices:
            return " or ".join(str(c).lower() if isinstance(c, bool) else str(c) for c in self.choices)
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
            raise InputError(f"{self.name} must be {self.domain}, not {given!r}")
        return int(number) if self.kind is int else number


def declarations(function: Callable[..., Any]) -> Mapping[str, Declaration]:
    """Return a declaration for each argument of `function` that has a default."""
    arguments = inspect.signature(function).parameters.values()
    return {a.name: _declare(a, function) for a in arguments if a.default is not a.empty}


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
