"""How a field of `Problem` declares itself. Every list of offers in the project follows from these declarations."""

import ast
import inspect
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from itertools import groupby, pairwise
from typing import Any, Literal, cast


@dataclass(frozen=True)
class Offer:
    """An offer's declaration holds all that the framework knows of one field of `Problem`."""

    group: str
    """The help and the API page list the offer under this heading."""
    arguments: str | None = None
    """An offer that is a function is called with these arguments."""
    choice_argument: str = ""
    """Where jobs have choices, it gets this argument too."""
    form: Literal["step", "decode"] | None = None
    """The offer belongs to this form of decoder, and cannot do without it."""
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
    """A message calls the offer this, if not by its name."""
    meaning: str = ""
    """It is the field's docstring."""


def offer(group: str, arguments: str | None = None, *, default: Any = None, **properties: Any) -> Any:
    """Declare a field of `Problem`. A `default` that is a class makes a new value for each problem."""
    metadata = {"offer": Offer(group, arguments, **properties)}
    if isinstance(default, type):
        return field(default_factory=default, metadata=metadata)
    return field(default=default, metadata=metadata)


def declared_in(owner: Any) -> dict[str, Offer]:
    """Return a dataclass's offers. Python keeps no docstring of a field, so those come from the source, if any."""
    meanings = {}
    with suppress(OSError):
        for target, text in pairwise(cast(ast.ClassDef, ast.parse(inspect.getsource(owner)).body[0]).body):
            match target, text:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(meaning))):
                    meanings[name] = " ".join(meaning.split())
    declared = {each.name: each.metadata["offer"] for each in fields(owner) if each.metadata}
    return {name: replace(offer, meaning=meanings.get(name, "")) for name, offer in declared.items()}


def call_of(name: str, declared: Offer) -> str:
    return name if declared.arguments is None else f"{name}({declared.arguments})"


def described(offers: Mapping[str, Offer]) -> Iterator[str]:
    """Yield a section of a docstring for each group, in NumPy's style."""
    for group, members in groupby(offers.items(), key=lambda member: member[1].group):
        lines = ["", group, "-" * len(group)]
        for name, declared in members:
            lines.append(call_of(name, declared) + " : compiled" * declared.is_compiled)
            lines += textwrap.wrap(declared.meaning, 108, initial_indent="    ", subsequent_indent="    ")
        yield "\n".join(lines)
