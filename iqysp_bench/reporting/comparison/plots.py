"""The charts of a comparison."""

from collections.abc import Iterable
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from ...framework.report import Chart
from ...framework.sequences.feasibility import is_feasible
from ..differences import change
from ..formats.figures import COLUMN, is_narrow, legend, line_style, plain_ticks, with_legend, wrapped
from ..statistics import ALPHA
from .analysis import Analysis

_MOST_SIZE_TICKS = 12
_CURVE_POINTS = 120
_BAR_SPACING = 0.4
_NAME_LETTERS = {True: 16, False: 40}
"""A line of a name has so many letters in a narrow diagram of ranks, and in a wide one."""
_SHORTEST_SECONDS = 1e-4
"""Shorter times are drawn at this one, since a logarithmic axis has no 0."""


def convergence(analysis: Analysis, narrow: bool) -> list[Chart]:
    """Where times vary there is none, since a search's trace is not of the fresh scenarios."""
    chart = with_legend("Convergence", partial(_convergence, analysis), analysis.labels, narrow)
    return [] if analysis.variation else [chart]


def profiles(analysis: Analysis, narrow: bool) -> list[Chart]:
    return [with_legend("Performance profiles", partial(_profiles, analysis), analysis.labels, narrow)]


def ranks(analysis: Analysis, narrow: bool) -> list[Chart]:
    lines = max((wrapped(label, _NAME_LETTERS[narrow]).count("\n") + 1 for label in analysis.labels), default=1)
    count = len(analysis.labels)
    size = (COLUMN, 1.1 + (0.04 + 0.08 * lines) * count) if narrow else (Chart.width, 1.5 + 0.3 * count)
    chart = Chart("Critical-difference diagram", partial(_critical_difference, analysis), *size)
    return [chart] if analysis.pairs else []


def times_by_size(analysis: Analysis, narrow: bool) -> list[Chart]:
    return [with_legend("Time against size", partial(_times, analysis), analysis.labels, narrow, rows=2)]


def _legend(figure: Any, lines: list[Any], names: list[str]) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    legend(figure, lines, names)


def _convergence(analysis: Analysis, figure: Any) -> None:
    """A curve starts when all its runs have a sequence, so it never averages over the lucky ones."""
    budgets = {case.name: analysis.record.budget(case.name) for case in analysis.cases}
    by_count = any(budget.evaluations for budget in budgets.values())
    limits = {name: (b.evaluations if by_count else b.time_limit) or 1 for name, b in budgets.items()}
    most, unit = max(limits.values(), default=1), "evaluations" if by_count else "seconds"
    shares = np.geomspace(1 / most, 1, _CURVE_POINTS) if by_count else np.geomspace(1e-3, 1.02, _CURVE_POINTS)
    points, unit = (
        (100 * shares, f"% of the budget of {unit}") if len(set(limits.values())) > 1 else (most * shares, unit)
    )
    best = {case.name: case.best for case in analysis.shared}
    totals = {label: np.zeros(len(points)) for label in analysis.labels}
    counts = dict.fromkeys(analysis.labels, 0)
    for run in analysis.record.runs:
        if (reference := best.get(run.instance)) is not None:
            trace = np.array(run.trace).reshape(-1, 3)
            above = np.array([np.nan, *(100 * change(objective, reference) for objective in trace[:, 2])])
            spent = trace[:, int(by_count)] / limits[run.instance]
            totals[run.label] += above[np.searchsorted(spent, shares, side="right")]
            counts[run.label] += 1
    axes = figure.subplots()
    lines = [
        axes.step(points, totals[label] / (counts[label] or np.nan), where="post", **line_style(index))[0]
        for index, label in enumerate(analysis.labels)
    ]
    first = min((start for total in totals.values() for start in points[np.isfinite(total)][:1]), default=points[0])
    axes.set(xlim=(min(first, points[-1] / 2), points[-1]), xscale="log", xlabel=unit)
    axes.set(ylim=(0, None), ylabel=f"mean {analysis.scale}")
    plain_ticks(axes.xaxis)
    _legend(figure, lines, analysis.labels)


def _profiles(analysis: Analysis, figure: Any) -> None:
    """Draw Dolan and Moré's performance profiles of the objective."""
    excess = np.full(analysis.scores.shape, np.inf)
    for row, column in np.argwhere(is_feasible(analysis.scores)):
        excess[row, column] = 100 * change(analysis.scores[row, column], analysis.scores[row].min())
    edge = 1.05 * excess[np.isfinite(excess)].max(initial=0) or 1
    axes, lines = figure.subplots(), []
    for index, column in enumerate(excess.T):
        steps = np.concatenate([[0], np.sort(column[np.isfinite(column)]), [edge]])
        shares = (column <= steps[:, None]).sum(axis=1) / max(1, len(column))
        lines += axes.step(steps, shares, where="post", **line_style(index))
    axes.set(xlim=(-edge / 100, edge), xlabel="% above the best algorithm's mean")
    axes.set(ylim=(-0.02, 1.03), ylabel="share of instances")
    _legend(figure, lines, analysis.labels)


def _critical_difference(analysis: Analysis, figure: Any) -> None:
    """Draw Demšar's diagram. Its bars come from the pairwise tests, which other algorithms' ranks cannot sway."""
    ranked = sorted((standing.mean_rank or 0, standing.algorithm) for standing in analysis.standings)
    names = [name for _, name in ranked]
    count, axes = len(ranked), figure.subplots()
    differing = [{pair.first, pair.second} for pair in analysis.pairs if pair.p_holm < ALPHA]
    bars = covered = 0
    for first in range(count):
        end = count
        while any(pair <= set(names[first:end]) for pair in differing):
            end -= 1
        if end > max(covered, first + 1):
            bars += 1
            covered = end
            span = ranked[first][0] - count / 100, ranked[end - 1][0] + count / 100
            axes.plot(span, [-_BAR_SPACING * bars] * 2, color="black", linewidth=4, solid_capstyle="butt", zorder=3)
    last_bar = -_BAR_SPACING * bars
    for place, (rank, name) in enumerate(ranked):
        left = place < count / 2
        depth = last_bar - 0.8 - (place if left else count - 1 - place)
        side = 0.9 if left else count + 0.1
        colour = line_style(analysis.labels.index(name))["color"]
        axes.plot([rank, rank, side], [0, depth, depth], color=colour, clip_on=False)
        text = f"{wrapped(name, _NAME_LETTERS[is_narrow(figure)])} ({rank:.2f})"
        where = {"xytext": (-3 if left else 3, 0), "textcoords": "offset points", "annotation_clip": False}
        axes.annotate(text, (side, depth), ha="right" if left else "left", va="center", **where)
    axes.set(xlim=(1, count), ylim=(last_bar - 0.5 - (count + 1) // 2, 0), xticks=range(1, count + 1), yticks=[])
    meaning = f"mean rank; a bar joins algorithms that Wilcoxon with Holm does not tell apart at {ALPHA}"
    figure.supxlabel(wrapped(meaning, 50) if is_narrow(figure) else meaning, size="medium")
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)


def _times(analysis: Analysis, figure: Any) -> None:
    """A run's length would be flat at the time limit, so these are the times to its best schedule and to a proof."""
    to_best, to_proof = figure.subplots(*((2, 1) if is_narrow(figure) else (1, 2)), sharex=True, sharey=True)
    to_best.set(xscale="log", yscale="log", xlabel="jobs", ylabel="seconds")
    to_proof.set(xlabel="jobs", ylabel="seconds")
    for axes, title in (to_best, "to a run's best schedule"), (to_proof, "to a proof, for each instance proved"):
        axes.label_outer()
        axes.set_title(title, size="medium")
    names, lines = list(analysis.labels), []
    for index, label in enumerate(analysis.labels):
        cells = [(case.jobs, case.cells[label]) for case in analysis.cases if label in case.cells]
        found = _by_size((jobs, cell.seconds_to_best) for jobs, cell in cells)
        means = [fmean(own) for own in found.values()]
        lines += to_best.plot(list(found), means, marker="o", markersize=4, **line_style(index))
        proved = _by_size((jobs, cell.seconds_to_proof) for jobs, cell in cells)
        _mark(to_proof, proved, colour=line_style(index)["color"], marker="o")
    if proofs := analysis.record.proofs:
        proved = _by_size((proof.jobs, proof.seconds) for proof in proofs if proof.status == "optimal")
        lines += _mark(to_proof, proved, colour="black", marker="x")
        names.append(f"{proofs[0].label}, run apart")
    if not any(len(line.get_xdata()) for line in to_proof.lines):
        to_proof.text(0.5, 0.5, "nothing was proved", ha="center", transform=to_proof.transAxes)
    if not any(len(line.get_xdata()) for line in lines):
        to_best.set(xlim=(1, 10), ylim=(1, 10))
    plain_ticks(to_best.xaxis)
    plain_ticks(to_best.yaxis)
    if len(sizes := sorted({case.jobs for case in analysis.cases})) <= _MOST_SIZE_TICKS:
        to_best.set_xticks(sizes)
    _legend(figure, lines, names)


def _by_size(times: Iterable[tuple[int, float | None]]) -> dict[int, list[float]]:
    grouped: dict[int, list[float]] = {}
    for jobs, seconds in times:
        if seconds is not None:
            grouped.setdefault(jobs, []).append(max(seconds, _SHORTEST_SECONDS))
    return dict(sorted(grouped.items()))


def _mark(axes: Any, times: dict[int, list[float]], colour: str, marker: str) -> Any:
    points = np.array([(jobs, seconds) for jobs in times for seconds in times[jobs]]).reshape(-1, 2)
    return axes.plot(*points.T, linestyle="", marker=marker, markersize=5, color=colour)
