"""What `-a` accepts: a name, a name with parameters, or a file that `tune` wrote."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from ..experiments.tuned import FORMAT
from ..files import json_values as doc
from ..files.output import printable
from ..files.text import read_text
from ..framework import registry
from ..framework.algorithm import Algorithm, Configuration
from ..framework.errors import InputError, at
from ..framework.parameters import parse_assignments

Choice: TypeAlias = str | PathLike[str] | Algorithm


def configure(choice: Choice, parameters: Mapping[str, object] = {}) -> Configuration:
    algorithm, given, file = resolve(choice)
    if not file:
        return Configuration.of(algorithm, {**given, **parameters})
    with at(file):
        return Configuration.of(algorithm, {**given, **parameters}, f"{algorithm.name}:{printable(file.stem)}")


def configure_all(choices: Sequence[Choice]) -> list[Configuration]:
    """Configure each algorithm. Tuned files that share a name are labelled by their paths."""
    configurations = list(map(configure, choices))
    labels = Counter(configuration.label for configuration in configurations)
    return [
        replace(c, label=printable(str(choice))) if labels[c.label] > 1 and not isinstance(choice, Algorithm) else c
        for c, choice in zip(configurations, choices, strict=True)
    ]


def resolve(choice: Choice) -> tuple[Algorithm, dict[str, object], Path | None]:
    """Return the algorithm, the parameters that come with it, not yet validated, and the file that they came from."""
    if isinstance(choice, Algorithm):
        return choice, {}, None
    name, _, inline = str(choice).partition(":")
    if isinstance(choice, str) and (name in registry.registered(Algorithm) or not choice.lower().endswith(".json")):
        return registry.find(Algorithm, name.strip()), dict(parse_assignments(inline)), None
    with at(choice):
        document = doc.parse_json(read_text(Path(choice)))
        doc.check_format(document, FORMAT)
        if not (
            isinstance(document, dict) and isinstance(document.get("best_parameters"), dict) and "algorithm" in document
        ):
            raise InputError("not a file that tune wrote: it needs `algorithm` and `best_parameters`")
        algorithm = registry.find(Algorithm, doc.field(document, "algorithm", doc.name))
        return algorithm, document["best_parameters"], Path(choice)
