"""`list`."""

from typing import Any

from ..api import catalogue as registered
from ..reporting.formats import Table
from . import options as flag
from .printing import print_json, show


def catalogue(as_json: flag.Json = False, plugins: flag.Plugins = None) -> None:
    """List problems, algorithms with their parameters, suites, and which fit which."""
    document = registered.catalogue()
    if as_json:
        print_json(document)
    else:
        show(*_tables(document))


def _tables(document: dict[str, Any]) -> list[Table]:
    problems, algorithms = document["problems"], document["algorithms"]

    def fits(algorithm: str) -> str:
        unfit = [problem["name"] for problem in problems if algorithm not in problem["algorithms"]]
        return f"all but {', '.join(unfit)}" if unfit else "all"

    def described(parameter: dict[str, Any]) -> list[str]:
        setting = parameter["name"] if parameter["default"] is None else f"{parameter['name']}={parameter['default']}"
        return [setting, "; ".join(filter(None, (parameter["help"], parameter["values"])))]

    options: dict[tuple[str, ...], list[str]] = {}
    for problem in problems:
        for part in ("reader", "generator"):
            for parameter in problem[part]:
                options.setdefault((part, *described(parameter)), []).append(problem["name"])
    tables = [
        (
            "Problems",
            ["name", "suites", "what it is"],
            [[p["name"], ", ".join(p["suites"]), p["summary"]] for p in problems],
        ),
        (
            "Algorithms",
            ["name", "fits", "what it is"],
            [[a["name"], fits(a["name"]), a["summary"]] for a in algorithms],
        ),
        (
            "Parameters, as in -a NAME:key=value",
            ["algorithm", "default", "meaning"],
            [[a["name"], *described(parameter)] for a in algorithms for parameter in a["parameters"]],
        ),
        (
            "Instance options, as in --set key=value",
            ["problems", "for the", "default", "meaning"],
            [[", ".join(names), *option] for option, names in options.items()],
        ),
        ("Broken plugins", ["name", "cause"], list(document["broken"].items())),
    ]
    return [Table(title, columns, rows, words=len(columns)) for title, columns, rows in tables if rows]
