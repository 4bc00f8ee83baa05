"""A comparison as a file."""

import json
from collections.abc import Iterable, Iterator, Sequence

from ...framework.report import Chart, Table
from ..formats.cells import written
from ..formats.documents import DOCUMENTS, csv_file, document
from . import fronts, tables
from .analysis import Analysis
from .fronts import FrontAnalysis
from .plots import plots

SUFFIXES = (".csv", ".json", *DOCUMENTS)

_COLUMNS = (
    *("problem", "instance", "jobs", "algorithm", "label", "parameters", "seed", "status"),
    *("objective", "lower_bound", "gap", "best_known", "evaluations", "seconds", "message"),
)
_FORECAST = ("cv", "mean", "p90")
_MOST_SIDE_BY_SIDE = 4


def overview(analysis: Analysis) -> list[Table]:
    return fronts.overview(analysis) if isinstance(analysis, FrontAnalysis) else tables.overview(analysis)


def charts(analysis: Analysis) -> list[Chart]:
    return fronts.plots(analysis) if isinstance(analysis, FrontAnalysis) else plots(analysis)


def per_instance(analysis: Analysis) -> list[Table]:
    """Return the figures of each instance in several ways, of which a console shows the first that fits."""
    if isinstance(analysis, FrontAnalysis):
        return [fronts.per_instance(analysis)]
    compact = [tables.side_by_side(analysis)] if _is_compact(analysis) else []
    return [*compact, tables.per_instance(analysis), tables.per_instance(analysis, with_measures=False)]


def _is_compact(analysis: Analysis) -> bool:
    return analysis.record.settings["runs"] == 1 and not isinstance(analysis, FrontAnalysis)


def content(analysis: Analysis, suffix: str) -> bytes | Iterable[bytes]:
    if suffix == ".json":
        return json_chunks(analysis)
    if suffix == ".csv":
        names = [*analysis.labels, *(case.name for case in analysis.cases), *analysis.measures]
        return csv_file(_csv_rows(analysis), names)
    instances = [
        fronts.per_instance(analysis) if isinstance(analysis, FrontAnalysis) else tables.per_instance(analysis)
    ]
    if _is_compact(analysis) and len(analysis.labels) <= _MOST_SIDE_BY_SIDE:
        instances.insert(0, tables.side_by_side(analysis))
    parts: list[Table | Chart] = [
        *overview(analysis),
        *([tables.summary(analysis)] if analysis.sizing.tables else []),
        *map(written, analysis.sizing.lists),
        *charts(analysis),
        *instances,
        tables.machines(analysis),
    ]
    return document(suffix, tables.caption(analysis), parts)


def json_chunks(analysis: Analysis) -> Iterator[bytes]:
    """Yield the JSON document run by run, so that a large comparison is never all in memory."""
    yield json.dumps(analysis.overview(), allow_nan=False)[:-1].encode() + b', "runs": ['
    for index, run in enumerate(analysis.record.runs):
        indicators = analysis.further(run) if isinstance(analysis, FrontAnalysis) else {}
        yield (b",\n" if index else b"\n") + json.dumps(run.to_dict(schedule=False) | indicators).encode()
    yield b"]}\n"


def _csv_rows(analysis: Analysis) -> Iterator[Sequence[object]]:
    forecast = _FORECAST if "variation" in analysis.record.settings else ()
    yield [*_COLUMNS, *forecast, *(fronts.COLUMNS if isinstance(analysis, FrontAnalysis) else analysis.measures)]
    for run in analysis.record.runs:
        parameters = ",".join(f"{name}={value}" for name, value in run.parameters.items())
        row = [parameters if column == "parameters" else getattr(run, column) for column in _COLUMNS]
        yield [*row, *(run.variation.get(key, "") for key in forecast), *analysis.further(run).values()]
