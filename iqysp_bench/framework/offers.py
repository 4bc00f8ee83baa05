"""How a field of `Problem` declares itself. Every list of offers in the project follows from these declarations."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Literal


@dataclass(frozen=True)
class Offer:
    """What the framework knows of one field of `Problem`."""

    group: str
    """The heading under which the help lists it."""
    meaning: str
    arguments: str | None = None
    """The arguments that it is called with, if it is a function."""
    choice_argument: str = ""
    """The argument that it gets besides those where jobs have choices."""
    form: Literal["step", "decode"] | None = None
    """The form of decoder that it belongs to, and cannot do without."""
    is_compiled: bool = False
    is_decoder: bool = False
    """A variant that replaces it has another decoder."""
    is_claim: bool = False
    """Another decoder could make it false, so such a variant drops it unless `keep` names it."""
    tied_to: str = ""
    """A variant that replaces this other field drops it."""
    is_nominal: bool = False
    """It says nothing about a mean over scenarios."""
    affects_runs: bool = True
    """A change to it makes stored runs stale."""
    noun: str = ""
    """What a message calls it, if not by its name."""


def offer(group: str, meaning: str, arguments: str | None = None, *, default: Any = None, **properties: Any) -> Any:
    """Declare a field of `Problem`. A `default` that is a class makes a new value for each problem."""
    metadata = {"offer": Offer(group, meaning, arguments, **properties)}
    if isinstance(default, type):
        return field(default_factory=default, metadata=metadata)
    return field(default=default, metadata=metadata)


def described(offers: Mapping[str, Offer]) -> str:
    """Return a section of a docstring for each group, in NumPy's style."""
    lines: list[str] = []
    for group, members in groupby(offers.items(), key=lambda member: member[1].group):
        lines += "", group, "-" * len(group)
        for name, declared in members:
            call = name if declared.arguments is None else f"{name}({declared.arguments})"
            lines.append(call + " : compiled" * declared.is_compiled)
            lines += textwrap.wrap(declared.meaning, 108, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)
