"""The containers of a job list or a bay plan, with every time that the file, `--times` or a default gives them."""

import inspect
import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

from ....toolkit import InputError, Instance, Parameter, at, declarations, plain, unknown
from ....toolkit.readers import MAX_TIME, Sheet, counted, json_values, listed, read_sheets, shown, text_sheet, wanted
from ..reports import fleets
from ..stowage import Slot
from .bay_plan import read_bay_plan
from .call import Call, codes_in
from .edifact import is_edifact
from .job_list import JobList, read_job_list
from .job_titles import find_job_table
from .times_table import Times, read_times

log = logging.getLogger(__name__)

MOST_RATE = 1e6

USUAL_TIMES = {"crane_time": 110.0, "travel_time": 200.0}
"""Cranes average 22 to 28 boxes an hour with their waits. The drive is our own guess."""
_COLUMNS = ("container", "crane_time", "travel_time", "initial_setup", "block", "position")
_SET_ONLY = ("port_column", "terminal", "also_discharge")
_NOT_FOR_JSON = (*_COLUMNS, *_SET_ONLY, "port", "times", "default_crane_time", "default_travel_time")


Trucks = Annotated[int | None, Parameter("yard trucks", low=1, flag="--trucks N", sizing=fleets.report)]
YardTime = Annotated[float | None, Parameter("seconds to stack a container", 0, MAX_TIME, flag="--yard-time S")]
BayTime = Annotated[
    float | None, Parameter("setup per bay moved; 10 s, on a ship 5", 0, MOST_RATE, flag="--bay-time S")
]
RowTime = Annotated[float | None, Parameter("setup per row moved; 4 s", 0, MOST_RATE, flag="--row-time S")]


@dataclass(frozen=True)
class Source:
    """The options that all readers of containers take."""

    sheet: Annotated[str | None, Parameter("the worksheet with the job list")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Parameter("the decimal mark")] = None
    encoding: Annotated[str | None, Parameter("the text encoding, such as cp1250")] = None
    container: Annotated[str | None, Parameter("the column of ids, by title or letter")] = None
    crane_time: Annotated[str | None, Parameter("the column of crane times")] = None
    travel_time: Annotated[str | None, Parameter("the column of travel times")] = None
    initial_setup: Annotated[str | None, Parameter("the column of initial setups, or none")] = None
    block: Annotated[str | None, Parameter("the column of yard blocks, or none")] = None
    position: Annotated[str | None, Parameter("the column of the ship's slots, or none")] = None
    hidden_rows: Annotated[Literal["read", "skip"], Parameter("rows hidden by a filter or by hand")] = "read"
    totals: Annotated[Literal["skip", "keep"], Parameter("rows that look like totals")] = "skip"
    port: Annotated[str | None, Parameter("the ports to discharge for; a bay plan's next", flag="--port CODE...")] = (
        None
    )
    times: Annotated[
        str | None, Parameter("a table of crane_time, travel_time or block by container", flag="--times FILE")
    ] = None
    default_crane_time: Annotated[
        float | None, Parameter("a lift where no file has one; 110 s", 0, MAX_TIME, flag="--crane-time S")
    ] = None
    default_travel_time: Annotated[
        float | None, Parameter("a drive where no file has one; 200 s", 0, MAX_TIME, flag="--travel-time S")
    ] = None
    port_column: Annotated[str | None, Parameter("the column of ports of discharge, or none")] = None
    terminal: Annotated[str | None, Parameter("the terminal codes to discharge for; all")] = None
    also_discharge: Annotated[
        Literal["transhipments", "options", "both"] | None, Parameter("a bay plan's boxes that may leave here")
    ] = None

    @property
    def call(self) -> Call:
        if self.port is not None and not codes_in(self.port):
            raise InputError(f"--port {shown(self.port)} names no port")
        return Call(
            ports=codes_in(self.port),
            terminals=codes_in(self.terminal),
            takes_transhipments=self.also_discharge in ("transhipments", "both"),
            takes_options=self.also_discharge in ("options", "both"),
        )

    def given(self, *names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def check_for_json(self) -> None:
        for name in self.given(*_NOT_FOR_JSON):
            if name in _COLUMNS:
                raise InputError(f"a JSON instance has no columns: {name} is for job lists")
            flag = name if name in _SET_ONLY else f"--{name.removeprefix('default_').replace('_', '-')}"
            raise InputError(f"a JSON instance has its own jobs and times: {flag} is for other files")


def with_source_options(read: Callable[..., Instance]) -> Callable[..., Instance]:
    """From `read(path, source, ...)`, a reader that declares the options of `Source` after its own."""
    path, _, *own = inspect.signature(read).parameters.values()
    signature = inspect.Signature([path, *own, *inspect.signature(Source).parameters.values()])

    @wraps(read)
    def gathering(*arguments: Any, **options: Any) -> Instance:
        given = signature.bind(*arguments, **options).arguments
        source = Source(**{field.name: given.pop(field.name) for field in fields(Source) if field.name in given})
        return read(source=source, **given)

    vars(gathering)["__signature__"] = signature
    return gathering


@dataclass(frozen=True)
class Cargo:
    ids: list[str]
    slots: list[Slot] | None
    values: dict[str, list[Any]]
    """By kind of column. A block may be None."""
    other_bays: set[int]
    """These bays hold boxes that stay on board, and so help to show where the hatches are."""
    notes: list[str]
    warnings: list[str]
    job_list: JobList | None = None
    other_sheets: tuple[Sheet, ...] = ()

    def remarks(self, path: Path) -> list[str]:
        """For the instance's notes. The warnings among them are logged too."""
        for warning in self.warnings:
            log.warning("%s: %s", path, warning)
        return [*self.notes, *self.warnings]


def is_json(path: Path, text: str | None) -> bool:
    return bool(text and (path.suffix.lower() == ".json" or json_values.looks_like_json(text)) and not is_edifact(text))


def read_cargo(path: Path, text: str | None, source: Source, *, needs_times: bool) -> Cargo:
    """`text` is None for a workbook. With `needs_times`, a job list must have them unless an option gives some."""
    if text and is_edifact(text):
        source = _without_columns(source)
        plan = read_bay_plan(text, source.call)
        cargo = Cargo(plan.ids, plan.slots, {}, plan.other_bays, plan.notes, plan.warnings)
    else:
        cargo = _job_list(path, text, source, needs_times)
    if source.times is not None:
        with at(f"times file {source.times}"):
            times = read_times(Path(source.times), cargo.ids, source.decimal, source.encoding)
        _override(cargo, times)
        cargo.warnings.extend(f"{Path(source.times).name}: {warning}" for warning in times.warnings)
    for kind, usual in USUAL_TIMES.items():
        _assume(cargo, kind, getattr(source, f"default_{kind}"), usual)
    _check_extras(cargo)
    return cargo


def _override(cargo: Cargo, times: Times) -> None:
    for kind, values in times.values.items():
        own = cargo.values.get(kind, values)
        cargo.values[kind] = [old if new is None else new for old, new in zip(own, values, strict=True)]
    found = wanted().found
    for name, numbers in times.extras.items():
        pairs = zip(found.get(name, numbers), numbers, strict=True)
        found[name] = [old if math.isnan(new) else new for old, new in pairs]
    cargo.notes.append(times.note)


def _check_extras(cargo: Cargo) -> None:
    request = wanted()
    for name in request.columns.keys() - request.found.keys():
        raise InputError(f"--set {name} names a column, but a bay plan has none; give a table with --times")
    for name, numbers in request.found.items():
        gaps = [shown(job) for job, number in zip(cargo.ids, numbers, strict=True) if math.isnan(number)]
        if gaps and request.extras[name].default is None:
            raise InputError(f"{name} is missing for {listed('container', gaps)}, and its Extra has no default")


def _assume(cargo: Cargo, kind: str, given: float | None, usual: float) -> None:
    values, time = cargo.values.get(kind, [None] * len(cargo.ids)), usual if given is None else given
    cargo.values[kind] = [time if value is None else value for value in values]
    if gaps := values.count(None):
        whom = "every container" if gaps == len(values) else counted(gaps, "container")
        basis = f"a default; --{kind.replace('_', '-')} or --times sets it" if given is None else "as given"
        remarks = cargo.warnings if cargo.job_list and given is None else cargo.notes
        remarks.append(f"assumed a {kind.replace('_', ' ')} of {plain(time)} s for {whom} ({basis})")


def _without_columns(source: Source) -> Source:
    """A bay plan has none, so there `crane_time=90` can only mean seconds."""
    for name, value in source.given("sheet", "port_column", *_COLUMNS).items():
        if name not in USUAL_TIMES:
            raise InputError(f"a bay plan has no sheets or columns: {name} is for job lists")
        seconds: dict[str, Any] = {f"default_{name}": declarations(Source)[f"default_{name}"].parse(value)}
        source = replace(source, **seconds)
    return source


def _job_list(path: Path, text: str | None, source: Source, needs_times: bool) -> Cargo:
    if source.also_discharge is not None:
        raise InputError("also_discharge is for bay plans, and this is not a BAPLIE message")
    named, sheets = source.given(*_COLUMNS), [text_sheet(text)] if text else read_sheets(path)
    if source.sheet is not None and source.sheet not in (names := [sheet.name for sheet in sheets]):
        raise InputError(unknown("sheet", source.sheet, filter(None, names)))
    supplied = [kind for kind in USUAL_TIMES if source.given("times", f"default_{kind}")]
    needed = ["container", *(kind for kind in USUAL_TIMES if needs_times and kind not in supplied)]
    table = find_job_table([sheet for sheet in sheets if source.sheet in (None, sheet.name)], named, needed)
    jobs = read_job_list(
        table,
        named,
        needed,
        supplied,
        source.call,
        port_title=source.port_column,
        has_second_table=source.times is not None,
        decimal=source.decimal,
        skip_hidden=source.hidden_rows == "skip",
        keep_totals=source.totals == "keep",
    )
    wanted().found.update(jobs.extras)
    other_sheets = tuple(sheet for sheet in sheets if sheet is not table.sheet)
    other_bays = {box.slot.bay for box in jobs.others if box.slot}
    notes = [f"left out {counted(len(jobs.others), 'container')} for other ports or terminals"] if jobs.others else []
    return Cargo(jobs.ids, jobs.slots, jobs.values, other_bays, notes, table.warnings, jobs, other_sheets)


def contents(cargo: Cargo, pairs: int, *more: str) -> list[str]:
    """What was read of a job list, and what was not."""
    if not (jobs := cargo.job_list):
        return []
    sheet, unused = jobs.columns.table.sheet.name, jobs.columns.unused()
    facts = [
        counted(len(jobs.ids), "container") + (f" from sheet {shown(sheet)}" if sheet else ""),
        f"positions from {jobs.columns.described(jobs.slot_columns)}" if jobs.slots else "no positions",
        counted(pairs, "precedence pair"),
        *more,
    ]
    return [f"read {'; '.join(facts)}", f"passed over {jobs.columns.described(unused) if unused else 'no columns'}"]
