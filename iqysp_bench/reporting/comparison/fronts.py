"""A comparison of fronts. Each indicator stands in for the objective, so the usual ranks and tests apply."""

from collections import defaultdict
from dataclasses import asdict, replace
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from ...experiments.record import Record
from ...framework.arrays import FloatTable
from ...framework.report import Chart, Table
from ...framework.result import Result
from ..formats.cells import Best, number, seconds
from ..fronts import chart_of_several
from ..indicators import CORNER, Indicator, Yardstick, points_of
from . import tables
from .analysis import Analysis, Case, mean_of
from .method import caption

COLUMNS = ("points", "hypervolume", "igd_plus")
"""A table of the runs has these of each."""

_MOST_CHARTS = 12
_MEANINGS = "HV: hypervolume as a share of the reference front's; higher is better. IGD+: lower is better."


class FrontAnalysis(Analysis):
    """It goes by the hypervolume, and `by_igd` is the same comparison by IGD+."""

    scale = "relative hypervolume"

    def __init__(self, record: Record) -> None:
        self.objectives: list[str] = record.settings["objectives"]
        self.yardsticks = {name: Yardstick(points) for name, points in record.reference_fronts.items()}
        self.sizes: dict[tuple[str, str], list[int]] = defaultdict(list)
        """By instance and label, it has the number of points of each run that found any."""
        for run in (run for run in record.runs if run.front):
            self.sizes[run.instance, run.label].append(len(run.front))
            if run.instance not in record.reference_fronts:
                known, points = self.yardsticks.get(run.instance), points_of(run)
                self.yardsticks[run.instance] = known.joined(points) if known else Yardstick(points)
        super().__init__(record, partial(self._judged, "hypervolume"))
        self.by_igd = Analysis(record, partial(self._judged, "igd+"))

    def _judged(self, indicator: Indicator, run: Result) -> Result:
        loss = self.yardsticks[run.instance].loss(points_of(run), indicator) if run.front else None
        return replace(run, objective=loss, lower_bound=None, best_known=None, trace=(), measures={})

    def quality(self, case: Case, objective: float | None) -> float | None:
        return _volume(objective)

    def further(self, run: Result) -> dict[str, Any]:
        if not run.front:
            return dict.fromkeys(COLUMNS)
        yardstick, points = self.yardsticks[run.instance], points_of(run)
        return dict(zip(COLUMNS, (len(points), yardstick.hypervolume(points), yardstick.igd_plus(points)), strict=True))

    def summary(self) -> list[dict[str, Any]]:
        rows = []
        for own, by_igd in zip(self.standings, self.by_igd.standings, strict=True):
            row = asdict(own) | {"mean_objective": None, "mean_gap": None, "mean_deviation": None}
            sizes = [self.mean_size(case, own.algorithm) for case in self.shared]
            indicators = {"mean_hypervolume": _volume(own.mean_objective), "mean_igd_plus": by_igd.mean_objective}
            rows.append(row | indicators | {"mean_rank_igd_plus": by_igd.mean_rank, "mean_points": mean_of(sizes)})
        return rows

    def mean_size(self, case: Case, label: str) -> float | None:
        return fmean(sizes) if (sizes := self.sizes.get((case.name, label))) else None

    def source(self, instance: str) -> str:
        return "given" if instance in self.record.reference_fronts else "union"

    def overview(self) -> dict[str, Any]:
        scales = {name: {"source": self.source(name), **each.to_dict()} for name, each in self.yardsticks.items()}
        by_igd = self.by_igd.overview()["statistics"]
        return super().overview() | {"statistics_igd_plus": by_igd, "reference_fronts": scales}


def analysed(record: Record) -> Analysis:
    return FrontAnalysis(record) if len(record.settings.get("objectives", ())) > 1 else Analysis(record)


def _volume(loss: float | None) -> float | None:
    return None if loss is None else abs(loss)


def _indicator(value: float | None) -> str:
    return "-" if value is None else f"{abs(value):.4f}"


def _size(mean: float | None) -> str:
    return "-" if mean is None else f"{mean:,.0f}"


def summaries(analysis: FrontAnalysis) -> list[Table]:
    return [_summary(analysis), _scales(analysis)]


def tests(analysis: FrontAnalysis, *, all_pairs: bool) -> list[Table]:
    found = tables.all_tests(analysis, " by hypervolume", all_pairs=all_pairs)
    return found + (tables.all_tests(analysis.by_igd, " by IGD+", all_pairs=all_pairs) if analysis.pairs else [])


def per_instance(analysis: FrontAnalysis) -> Table:
    rows = []
    for case, by_igd in zip(analysis.cases, analysis.by_igd.cases, strict=True):
        for label, cell in case.cells.items():
            volume, igd = (tables.marked(each, label, _indicator) for each in (case, by_igd))
            size = _size(analysis.mean_size(case, label))
            rows.append([case.name, label, size, volume, _indicator(cell.spread), igd, seconds(cell.seconds)])
    columns = ["instance", "algorithm", "points", "HV", "sd", "IGD+", "time s"]
    return Table(caption(analysis), columns, rows, [f"Means over runs. {_MEANINGS}"], words=2)


def _summary(analysis: FrontAnalysis) -> Table:
    rows, standings = [], analysis.summary()
    top = min((row["mean_rank"] for row in standings if row["mean_rank"]), default=None)
    for row in standings:
        rank = "-" if row["mean_rank"] is None else f"{row['mean_rank']:.2f}"
        counts = [f"{row[key]:,}" for key in ("runs", "failed", "proved")]
        means = _size(row["mean_points"]), _indicator(row["mean_hypervolume"]), _indicator(row["mean_igd_plus"])
        rows.append(
            [row["algorithm"], *counts, *means, str(row["wins"]), Best(rank) if row["mean_rank"] == top else rank]
        )
    columns = ["algorithm", "runs", "failed", "proved", "points", "HV", "IGD+", "wins", "rank"]
    notes = [f"Means over instances. {_MEANINGS} Wins and ranks go by HV.", *tables.left_out(analysis)]
    return Table("Summary", columns, rows, notes)


def _scales(analysis: FrontAnalysis) -> Table:
    rows = [
        [name, analysis.source(name), f"{len(each.front):,}", *map(number, each.reference_point)]
        for name, each in analysis.yardsticks.items()
    ]
    note = (
        "The reference front is given, or is what is undominated in the union of an instance's runs. Objectives are "
        f"scaled from 0 at the best to 1 at the worst of all those points. The reference point is {CORNER} in each."
    )
    groups = ["", "reference front", "reference front", *["reference point"] * len(analysis.objectives)]
    columns = ["instance", "from", "points", *analysis.objectives]
    return Table("Reference points", columns, rows, [note], words=2, groups=groups)


def plots(analysis: FrontAnalysis, narrow: bool) -> list[Chart]:
    """Draw, for each instance, each algorithm's run with the median hypervolume. Of many instances, draw the first."""
    cases = {case.name: case for case in analysis.cases if case.name in analysis.yardsticks}
    fronts: dict[str, dict[str, FloatTable]] = {name: {} for name in list(cases)[:_MOST_CHARTS]}
    for run in (run for run in analysis.record.runs if run.front and run.instance in fronts):
        losses = sorted(cases[run.instance].cells[run.label].objectives)
        if analysis.yardsticks[run.instance].loss(points := points_of(run), "hypervolume") == losses[len(losses) // 2]:
            fronts[run.instance][run.label] = points
    which = ": each algorithm's median run" if analysis.record.settings["runs"] > 1 else ""
    charts = []
    for name, found in fronts.items():
        ordered = {label: found.get(label, analysis.yardsticks[name].front[:0]) for label in analysis.labels}
        if name in analysis.record.reference_fronts:
            ordered["reference front"] = np.array(sorted(analysis.yardsticks[name].front.tolist()))
        charts.append(chart_of_several(name + which, analysis.objectives, ordered, narrow))
    return charts
