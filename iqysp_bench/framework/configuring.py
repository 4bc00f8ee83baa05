"""What `-a` accepts: a name, a name with parameters, or a file that `tune` wrote."""

from collections.abc import Mapping
from pathlib import Path

from . import registry
from .algorithm import Algorithm, Configuration
from .parameters import parse_assignments


def configure(choice: str | Path | Algorithm, parameters: Mapping[str, object] = {}) -> Configuration:
    if isinstance(choice, Algorithm):
        return Configuration.of(choice, parameters)
    name, _, inline = str(choice).partition(":")
    return Configuration.of(registry.find(Algorithm, name.strip()), {**parse_assignments(inline), **parameters})
