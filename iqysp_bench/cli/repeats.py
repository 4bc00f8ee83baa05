"""Flags that take one value, and are given several."""

from collections import Counter, defaultdict
from copy import copy
from typing import Any

from typer.core import TyperCommand, TyperOption

from ..api import InputError
from .printing import warn


class SingleValuesCommand(TyperCommand):
    """A command that drops no value in silence. A script may override a number, but two names or files are refused."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = Counter(flag for parameter in self.params for flag in parameter.opts)
        if clashes := [flag for flag, count in flags.items() if count > 1]:
            raise InputError(f"a plugin declares the flag {clashes[0]}, which {self.name} already has; rename it")
        for flag, values in self._values(ctx, args).items():
            if len(set(values)) < 2:
                continue
            given = " and ".join(values)
            if not all(map(_is_number, values)):
                raise InputError(f"{self.name} takes one {flag}, but got {given}; run it once for each")
            warn(f"{flag} is given as {given}; only the last counts.")
        return super().parse_args(ctx, args)

    def _values(self, ctx: Any, args: list[str]) -> dict[str, list[str]]:
        """Parse the arguments as if each flag could be repeated. Each key of `--set` counts as a flag."""
        lenient = copy(self)
        lenient.params = list(map(copy, self.params))
        options = [option for option in lenient.params if isinstance(option, TyperOption) and not option.is_flag]
        single = [option for option in options if not option.multiple]
        for option in single:
            option.multiple = True
        parsed, *_ = lenient.make_parser(ctx).parse_args(list(args))
        repeated = {name: values for name, values in parsed.items() if isinstance(values, list)}
        found = defaultdict(list, {option.opts[0]: repeated.get(str(option.name), []) for option in single})
        for key, _, value in (setting.partition("=") for setting in repeated.get("settings", ())):
            found[f"--set {key.strip()}"].append(value)
        return found


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
