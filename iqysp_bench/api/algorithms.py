"""What `-a` accepts: a name or a file that `tune` wrote, with any parameters after it and any label before it."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from ..experiments.keys import is_built_in
from ..experiments.tuned import FORMAT
from ..files import json_values as doc
from ..files.output import printable
from ..files.text import read_text
from ..framework import registry
from ..framework.algorithm import Algorithm, Configuration
from ..framework.errors import InputError, at
from ..framework.parameters import parse_assignments

Choice: TypeAlias = str | PathLike[str] | Algorithm
Choices: TypeAlias = Choice | Iterable[Choice] | Mapping[str, Choice]

_MOST_SWEPT = 1000


def configure(choice: Choice, parameters: Mapping[str, object] = {}) -> Configuration:
    label, choice = _split_label(choice)
    configuration = _configured(choice, parameters)
    return replace(configuration, label=label or configuration.label)


def configure_all(choices: Choices) -> list[Configuration]:
    """Configure each algorithm, for each value of a sweep. Tuned files that share a name go by their paths."""
    if isinstance(choices, Mapping):
        labelled = [(_valid_label(str(label), choice), choice) for label, choice in choices.items()]
    else:
        labelled = list(map(_split_label, [choices] if isinstance(choices, str | PathLike | Algorithm) else choices))
    found = [(label, choice, swept) for label, choice in labelled for swept in _sweep(choice)]
    configurations = [_configured(choice, swept) for _, choice, swept in found]
    uses = Counter(each.label for each, (label, _, _) in zip(configurations, found, strict=True) if not label)
    for place, (label, choice, swept) in enumerate(found):
        if not label and uses[configurations[place].label] > 1 and tuned_file(choice):
            label = printable(str(choice))
        if label:
            configurations[place] = replace(configurations[place], label=printable("-".join([label, *swept.values()])))
    return configurations


def resolve(choice: Choice) -> tuple[Algorithm, dict[str, object], Path | None]:
    """Return the algorithm, the parameters that come with it, not yet validated, and the file that they came from."""
    if isinstance(choice, Algorithm):
        return choice, {}, None
    source, inline = _split_parameters(choice)
    if isinstance(source, str):
        return registry.find(Algorithm, source), dict(inline), None
    with at(source):
        document = doc.parse_json(read_text(source))
        doc.check_format(document, FORMAT)
        if not (
            isinstance(document, dict) and isinstance(document.get("best_parameters"), dict) and "algorithm" in document
        ):
            raise InputError("not a file that tune wrote: it needs `algorithm` and `best_parameters`")
        algorithm = registry.find(Algorithm, doc.field(document, "algorithm", doc.name))
        return algorithm, document["best_parameters"] | inline, source


def tuned_file(choice: Choice) -> Path | None:
    """Return the file that a choice reads, if any."""
    with suppress(InputError):
        _, choice = _split_label(choice)
        if not isinstance(choice, Algorithm) and isinstance(source := _source(choice)[0], Path):
            return source
    return None


def _configured(choice: Choice, parameters: Mapping[str, object]) -> Configuration:
    algorithm, given, file = resolve(choice)
    with at(file) if file else nullcontext():
        configuration = Configuration.of(algorithm, {**given, **parameters})
    if not file:
        return configuration
    changes = (f",{name}={configuration.parameters[name]}" for name in _split_parameters(choice)[1])
    return replace(configuration, label=printable(f"{algorithm.name}:{file.stem}{''.join(changes)}"))


def _source(choice: str | PathLike[str]) -> tuple[str | Path, str]:
    """Return an algorithm's name or a file, and the text of the parameters after it."""
    if not isinstance(choice, str):
        return Path(choice), ""
    name, _, inline = choice.partition(":")
    if name not in registry.registered(Algorithm):
        overriding = re.fullmatch(r"(.*?\.json):(.*)", choice, re.IGNORECASE | re.DOTALL)
        if overriding and not os.path.exists(choice):  # noqa: PTH110 (a `Path` raises if the name is too long)
            return Path(overriding[1]), overriding[2]
        if choice.lower().endswith(".json"):
            return Path(choice), ""
    return name.strip(), inline


def _split_parameters(choice: Choice) -> tuple[str | Path, dict[str, str]]:
    source, inline = (choice.name, "") if isinstance(choice, Algorithm) else _source(choice)
    return source, parse_assignments(inline)


def _is_known(text: str) -> bool:
    source = _source(text)[0]
    return source in registry.registered(Algorithm) if isinstance(source, str) else os.path.exists(source)  # noqa: PTH110


def _split_label(choice: Choice) -> tuple[str, Choice]:
    """Split `LABEL=SPEC` at the first equals sign that an algorithm or a file follows, unless the whole is one.

    A label has no colon, or a misspelt `name:start=neh` would run NEH under that label.
    """
    if not isinstance(choice, str) or _is_known(choice):
        return "", choice
    signs = re.finditer("=", choice.partition(":")[0])
    if not (splits := [(choice[: sign.start()], choice[sign.end() :].lstrip()) for sign in signs]):
        return "", choice
    label, rest = next((split for split in splits if _is_known(split[1])), splits[0])
    return _valid_label(label, rest), rest


def _valid_label(label: str, choice: object) -> str:
    if not isinstance(choice, str | PathLike | Algorithm):
        raise InputError(f"the label {label!r} must stand for a name, a path or an Algorithm, not {choice!r}")
    if not label.strip():
        raise InputError(f"the label of {choice.name if isinstance(choice, Algorithm) else str(choice)!r} is empty")
    return printable(" ".join(label.split()))


def _sweep(choice: Choice) -> Iterator[dict[str, str]]:
    """Yield each combination of the values given as `a|b`."""
    algorithm, given = resolve(choice)[0], _split_parameters(choice)[1]
    values = {
        name: list(map(str.strip, text.split("|")))
        for name, text in given.items()
        if "|" in text and not _takes_as_it_stands(algorithm, name, text)
    }
    if (count := math.prod(map(len, values.values()))) > _MOST_SWEPT:
        raise InputError(f"{choice}: {count:,} configurations are past the limit of {_MOST_SWEPT:,}")
    return (dict(zip(values, combination, strict=True)) for combination in product(*values.values()))


def _takes_as_it_stands(algorithm: Algorithm, name: str, text: str) -> bool:
    """An outside algorithm may give a bar a meaning of its own, in a parameter that takes text."""
    with suppress(InputError):
        Configuration.of(algorithm, {name: text})
        return not is_built_in(algorithm)
    return False
