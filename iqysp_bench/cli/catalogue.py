"""`list`."""

from collections.abc import Iterator
from dataclasses import replace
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
        show(*(replace(table, words=len(table.columns)) for table in _tables(document) if table.rows))


def _tables(document: dict[str, Any]) -> Iterator[Table]:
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
    rows = [[problem["name"], ", ".join(problem["suites"]), problem["summary"]] for problem in problems]
    yield Table("Problems", ["name", "suites", "what it is"], rows)
    rows = [[problem["name"], ", ".join(problem["objectives"])] for problem in problems if problem["objectives"][1:]]
    fronts = ", ".join(algorithm["name"] for algorithm in algorithms if algorithm["fronts"])
    yield Table("Objectives, as in --objective NAME", ["problem", "names"], rows, [f"For several at once: {fronts}."])
    rows = [[algorithm["name"], fits(algorithm["name"]), algorithm["summary"]] for algorithm in algorithms]
    yield Table("Algorithms", ["name", "fits", "what it is"], rows)
    rows = [[a["name"], *described(parameter)] for a in algorithms for parameter in a["parameters"]]
    yield Table("Parameters, as in -a NAME:key=value", ["algorithm", "default", "meaning"], rows)
    rows = [[", ".join(names), *option] for option, names in options.items()]
    yield Table("Instance options, as in --set key=value", ["problems", "for the", "default", "meaning"], rows)
    yield Table("Broken plugins", ["name", "cause"], list(document["broken"].items()))
