"""A comparison as a file."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain

from ...framework.report import Chart, Table
from ...framework.result import Result
from ..formats.cells import written
from ..formats.documents import DOCUMENTS, csv_file, document
from . import tables
from .analysis import Analysis
from .plots import plots

SUFFIXES = (".csv", ".json", *DOCUMENTS)

_COLUMNS = (
    *("problem", "instance", "jobs", "algorithm", "label", "parameters", "seed", "status"),
    *("objective", "lower_bound", "gap", "best_known", "evaluations", "seconds", "message"),
)
_FORECAST = ("cv", "mean", "p90")


def content(analysis: Analysis, suffix: str) -> bytes | Iterable[bytes]:
    if suffix == ".json":
        return json_chunks(analysis)
    if suffix == ".csv":
        names = [*analysis.labels, *(case.name for case in analysis.cases)]
        forecast = _FORECAST if "variation" in analysis.record.settings else ()
        rows = ([*_csv_row(run), *(run.variation.get(key, "") for key in forecast)] for run in analysis.record.runs)
        return csv_file(chain([[*_COLUMNS, *forecast]], rows), names)
    fits_a_page = analysis.record.settings["runs"] == 1 and len(analysis.labels) <= 4
    instances = [tables.side_by_side(analysis)] if fits_a_page else []
    parts: list[Table | Chart] = [
        *tables.overview(analysis),
        *([tables.summary(analysis)] if analysis.sizing.tables else []),
        *map(written, analysis.sizing.lists),
        *plots(analysis),
        *instances,
        tables.per_instance(analysis),
        tables.machines(analysis),
    ]
    return document(suffix, tables.caption(analysis), parts)


def json_chunks(analysis: Analysis) -> Iterator[bytes]:
    """Yield the JSON document run by run, so that a large comparison is never all in memory."""
    yield json.dumps(analysis.overview(), allow_nan=False)[:-1].encode() + b', "runs": ['
    for index, run in enumerate(analysis.record.runs):
        yield (b",\n" if index else b"\n") + json.dumps(run.to_dict(schedule=False)).encode()
    yield b"]}\n"


def _csv_row(run: Result) -> list[object]:
    parameters = ",".join(f"{name}={value}" for name, value in run.parameters.items())
    return [parameters if column == "parameters" else getattr(run, column) for column in _COLUMNS]
