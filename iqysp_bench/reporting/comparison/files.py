"""A comparison as a file."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...framework.errors import InputError
from ...framework.report import Chart
from ...framework.result import Result
from ..differences import excess
from ..formats.documents import DOCUMENTS, csv_file, document
from ..formats.figures import PICTURES
from ..formats.workbook import workbook
from . import fronts, main_table
from .analysis import Analysis, judged
from .fronts import FrontAnalysis
from .method import caption, method
from .parts import CHARTS, TABLES, Parts

SUFFIXES = (".csv", ".json", ".xlsx", *DOCUMENTS)

_COLUMNS = (
    *("problem", "instance", "jobs", "algorithm", "label", "parameters", "seed", "status"),
    *("objective", "lower_bound", "gap", "best_known", "evaluations", "seconds", "message"),
)
_FORECAST = ("cv", "mean", "p90")
_HOLDING_TABLES = (".md", ".tex", ".xlsx")


def check_parts(suffix: str, names: Sequence[str]) -> None:
    """Refuse a format that holds none of the named parts."""
    for suffixes, kind, held in (_HOLDING_TABLES, "tables", TABLES), (PICTURES, "charts", CHARTS):
        if names and suffix in suffixes and set(held).isdisjoint(names):
            raise InputError(f"a {suffix} file holds only {kind}, so name one of these parts too: {', '.join(held)}")


def content(parts: Parts, names: Sequence[str], suffix: str) -> bytes | Iterable[bytes]:
    """Return the named parts, ready for a paper, or else the whole report. JSON and CSV always have every run."""
    analysis = parts.analysis
    check_parts(suffix, names)
    if suffix == ".json":
        return json_chunks(analysis)
    if suffix == ".csv":
        texts = [*analysis.labels, *(case.name for case in analysis.cases), *analysis.measures]
        return csv_file(_run_rows(analysis), texts)
    if suffix in PICTURES:
        return document(suffix, "", charts(parts, names, narrow=bool(names) or suffix == ".pdf"), bare=bool(names))
    if not names:
        if suffix == ".xlsx":
            return workbook([*parts.sheets(names), ("Runs", list(_run_rows(analysis)))])
        return document(suffix, caption(analysis), parts.for_document())
    if not (chosen := [*parts.tables(names), *(parts.charts(names) if suffix == ".html" else ())]):
        raise InputError(f"this comparison has no {' or '.join(names)} to show")
    if suffix == ".xlsx":
        return workbook(parts.sheets(names))
    return document(suffix, caption(analysis), chosen, bare=True)


def charts(parts: Parts, names: Sequence[str], *, narrow: bool) -> list[Chart]:
    if not (found := parts.charts(names, narrow=narrow)):
        raise InputError(f"this comparison has no {' or '.join(names) or 'charts'} to draw")
    return found


def json_chunks(analysis: Analysis) -> Iterator[bytes]:
    """Yield the JSON document run by run, so that a large comparison is never all in memory."""
    groups = {"groups": main_table.groups(analysis)} if analysis.group_by else {}
    overview = analysis.overview() | {"method": method(analysis).notes[0], **groups}
    yield json.dumps(overview, allow_nan=False)[:-1].encode() + b', "runs": ['
    for index, run in enumerate(analysis.record.runs):
        indicators = analysis.further(run) if isinstance(analysis, FrontAnalysis) else {}
        yield (b",\n" if index else b"\n") + json.dumps(run.to_dict(schedule=False) | indicators).encode()
    yield b"]}\n"


def _run_rows(analysis: Analysis) -> Iterator[list[Any]]:
    yield _header(analysis)
    yield from (_run_row(analysis, run) for run in analysis.record.runs)


def _header(analysis: Analysis) -> list[str]:
    return [
        *_COLUMNS,
        *_forecast(analysis),
        *(fronts.COLUMNS if isinstance(analysis, FrontAnalysis) else analysis.measures),
    ]


def _forecast(analysis: Analysis) -> Sequence[str]:
    return _FORECAST if "variation" in analysis.record.settings else ()


def _run_row(analysis: Analysis, run: Result) -> list[Any]:
    parameters = ",".join(f"{name}={value}" for name, value in run.parameters.items())
    row = [parameters if column == "parameters" else getattr(run, column) for column in _COLUMNS]
    return [*row, *map(run.variation.get, _forecast(analysis)), *analysis.further(run).values()]


def records(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """Yield each run's row of the CSV file, with its deviation, its instance's traits and each parameter apart."""
    cases, header = {case.name: case for case in analysis.cases}, _header(analysis)
    for run in analysis.record.runs:
        case = cases[run.instance]
        fields = list(zip(header, _run_row(analysis, run), strict=True))
        if not isinstance(analysis, FrontAnalysis):
            fields.append(("deviation", excess(judged(run).objective, case.best)))
        fields += (item for item in analysis.traits(case).items() if item[0] != "jobs")
        fields += ((f"param_{name}", value) for name, value in run.parameters.items())
        record: dict[str, Any] = {}
        for name, value in fields:
            while name in record:
                name += "_"
            record[name] = value
        yield record
