"""A plan's forecast for times that vary: in words, and as a histogram of its scenarios."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...framework.report import Chart
from ...framework.result import Result
from ..formats.cells import percent, rounded
from ..formats.figures import COLOURS

_BINS = 50


def lines(variation: Mapping[str, Any], objective: str, amount: Callable[[float], str]) -> list[str]:
    """`amount` writes a value of the objective."""
    found = [f"with {100 * variation['cv']:g}% variation, in {variation['scenarios']:,} fresh scenarios:"]
    if variation["mean"] is not None:
        mean, p90 = (amount(rounded(variation[figure])) for figure in ("mean", "p90"))
        found.append(f"mean {objective} {mean}, 90th percentile {p90}")
    if broken := variation.get("broken"):
        found.append(f"a hard constraint is broken in {percent(broken, 1)}% of them")
    return found


def charts(result: Result, amount: Callable[[float], str]) -> list[Chart]:
    if not (result.outcomes and result.variation["cv"]):
        return []
    title = f"The spread with {100 * result.variation['cv']:g}% variation"
    return [Chart(title, partial(_draw, result, amount), height=2.8)]


def _draw(result: Result, amount: Callable[[float], str], figure: Any) -> None:
    axes = figure.subplots()
    axes.hist(result.outcomes, bins=_BINS, color=COLOURS[4])
    marks = (
        ("at nominal times", result.objective or 0, ":"),
        ("mean", result.variation["mean"], "-"),
        ("90th percentile", result.variation["p90"], "--"),
    )
    for name, value, dashes in marks:
        axes.axvline(value, color="black", linestyle=dashes, label=f"{name}: {amount(rounded(value))}")
    axes.set(xlabel=result.objective_name, ylabel=f"of {len(result.outcomes):,} scenarios")
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
