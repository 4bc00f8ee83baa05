"""What is registered, and loading more."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..framework import registry
from ..framework.algorithm import Algorithm, mismatch
from ..framework.generation import suites
from ..framework.objectives.figures import figure_names
from ..framework.parameters import declarations
from ..framework.problem import Problem


def problem(name: str) -> Problem:
    """Return the registered `Problem` of a name.

    Parameters
    ----------
    name
        A built-in problem's name, or one that was given to `register`.

    Examples
    --------
    >>> iq.problem("flowshop").objective
    'makespan'
    """
    return registry.find(Problem, name)


def load_plugins(paths: Iterable[Path]) -> None:
    """Load the installed plugins, and then these files."""
    registry.broken()
    for path in paths:
        registry.load_file(path)


def is_taken(name: str) -> bool:
    return name in registry.registered(Problem) or name in registry.registered(Algorithm)


def catalogue() -> dict[str, Any]:
    """Return the document that `list --json` prints."""
    problems, algorithms = registry.registered(Problem).values(), registry.registered(Algorithm).values()
    return {
        "format": 1,
        "problems": [
            {
                "name": problem.name,
                "summary": problem.summary,
                "objectives": figure_names(problem),
                "suites": list(suites(problem)),
                "algorithms": [algorithm.name for algorithm in algorithms if not mismatch(algorithm, problem)],
                "reader": _parameters(problem.read),
                "generator": _parameters(problem.generate),
            }
            for problem in problems
        ],
        "algorithms": [
            {
                "name": algorithm.name,
                "summary": algorithm.summary,
                "needs": list(algorithm.needs),
                "deterministic": algorithm.deterministic,
                "fronts": algorithm.fronts,
                "parameters": _parameters(algorithm.search),
            }
            for algorithm in algorithms
        ],
        "broken": registry.broken(),
    }


def _parameters(function: Callable[..., Any] | None) -> list[dict[str, object]]:
    return [
        {"name": d.name, "default": d.default, "values": d.domain, "tunable": d.tunable, "help": d.parameter.help}
        for d in (declarations(function).values() if function else ())
    ]
