"""Instance files of the terminal problems: JSON, or a job list from a spreadsheet."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from ....files import json_values as doc
from ....files.instance_json import finish_instance, job_records, open_instance, plain_list
from ....files.tables.table import Sheet, is_workbook, read_sheets, text_sheet
from ....files.text import read_text
from ....files.values import MAX_TIME, counted, shown
from ....framework.arrays import FloatTable
from ....framework.errors import InputError, at, unknown
from ....framework.instance import Instance
from ....framework.numbers import plain
from ....framework.parameters import Parameter
from .. import stowage
from ..data import Terminal, terminal
from .job_list import JobList, read_job_list
from .job_titles import find_job_table
from .setup_matrix import SetupMatrix, find_setup_table, read_setups

log = logging.getLogger(__name__)

BAY_TIME, ROW_TIME = 10.0, 4.0


def reader(*, loading: bool = False, yard_cranes: bool = False) -> Callable[..., Instance]:
    def read(
        path: Path,
        trucks: Annotated[int | None, Parameter("yard trucks", low=1)] = None,
        yard_time: Annotated[float | None, Parameter("seconds to stack a container", 0, MAX_TIME)] = None,
        bay_time: Annotated[float | None, Parameter(f"setup per bay moved; {BAY_TIME:g} s", 0, 1e6)] = None,
        row_time: Annotated[float | None, Parameter(f"setup per row moved; {ROW_TIME:g} s", 0, 1e6)] = None,
        setup: Annotated[str | None, Parameter("a file with the setup matrix")] = None,
        sheet: Annotated[str | None, Parameter("the worksheet with the job list")] = None,
        decimal: Annotated[Literal["point", "comma"] | None, Parameter("the decimal mark")] = None,
        encoding: Annotated[str | None, Parameter("the text encoding, such as cp1250")] = None,
        container: Annotated[str | None, Parameter("the column of ids, by title or letter")] = None,
        crane_time: Annotated[str | None, Parameter("the column of crane times")] = None,
        travel_time: Annotated[str | None, Parameter("the column of travel times")] = None,
        initial_setup: Annotated[str | None, Parameter("the column of initial setups, or none")] = None,
        block: Annotated[str | None, Parameter("the column of yard blocks, or none")] = None,
        position: Annotated[str | None, Parameter("the column of the ship's slots, or none")] = None,
        hidden_rows: Annotated[Literal["read", "skip"], Parameter("rows hidden by a filter or by hand")] = "read",
        totals: Annotated[Literal["skip", "keep"], Parameter("rows that look like totals")] = "skip",
    ) -> Instance:
        choices = {
            "container": container,
            "crane_time": crane_time,
            "travel_time": travel_time,
            "initial_setup": initial_setup,
            "block": block,
            "position": position,
        }
        named = {kind: name for kind, name in choices.items() if name is not None}
        text = None if is_workbook(path) else read_text(path, encoding)
        if text and (path.suffix.lower() == ".json" or doc.looks_like_json(text)):
            if (bay_time, row_time, setup) != (None, None, None):
                raise InputError("a JSON instance has its own setups: bay_time, row_time and setup are for job lists")
            if named:
                raise InputError(f"a JSON instance has no columns: {next(iter(named))} is for job lists")
            instance = _from_json(path, text, trucks, yard_time)
        else:
            sheets = [text_sheet(text)] if text else read_sheets(path)
            table = find_job_table(_chosen(sheets, sheet), named)
            jobs = read_job_list(
                table, named, decimal=decimal, skip_hidden=hidden_rows == "skip", keep_totals=totals == "keep"
            )
            if trucks is None or yard_time is None:
                raise InputError(
                    "a job list needs the number of trucks and the yard time: pass --trucks and --yard-time"
                )
            matrix = _matrix(setup, [s for s in sheets if s is not table.sheet], jobs.ids, decimal, encoding)
            setups = _setups(jobs, matrix, bay_time, row_time)
            pairs = [pair[::-1] if loading else pair for pair in stowage.discharge_pairs(jobs.slots or [])]
            times = jobs.crane_time, jobs.travel_time
            positions = [str(slot) for slot in jobs.slots or ()]
            data = terminal(*times, trucks, yard_time, setups, jobs.initial_setup or 0, jobs.blocks, positions)
            warnings = [*table.warnings, *(matrix.warnings if matrix else [])]
            for warning in warnings:
                log.warning("%s: %s", path, warning)
            notes = [*_contents(jobs, len(pairs), matrix), *warnings]
            instance = Instance(data, jobs.ids, pairs, name=path.stem, notes=notes)
        if yard_cranes and (alone := int((instance.data.block < 0).sum())):
            log.warning("%s: %d jobs have no block, so each gets a yard crane to itself.", path, alone)
        return instance

    return read


def _chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is not None and name not in (names := [sheet.name for sheet in sheets]):
        raise InputError(unknown("sheet", name, filter(None, names)))
    return [sheet for sheet in sheets if name in (None, sheet.name)]


def _matrix(
    file: str | None, other_sheets: list[Sheet], ids: list[str], decimal: str | None, encoding: str | None
) -> SetupMatrix | None:
    """The explicit setups, from a second file or else a second sheet."""
    if file is None:
        table = find_setup_table(other_sheets, ids, required=False)
        return read_setups(table, ids, decimal, source=f"sheet {shown(table.sheet.name)}") if table else None
    with at(f"setup file {file}"):
        table = find_setup_table(read_sheets(Path(file), encoding), ids, required=True)
        return read_setups(table, ids, decimal, source=Path(file).name) if table else None


def _setups(
    jobs: JobList, matrix: SetupMatrix | None, bay_time: float | None, row_time: float | None
) -> FloatTable | float:
    if matrix is None and jobs.slots:
        rates = BAY_TIME if bay_time is None else bay_time, ROW_TIME if row_time is None else row_time
        return stowage.setups(jobs.slots, *rates)
    if (bay_time, row_time) != (None, None):
        raise InputError("bay_time and row_time apply only where setups come from positions")
    return matrix.times if matrix else 0


def _contents(jobs: JobList, pairs: int, matrix: SetupMatrix | None) -> list[str]:
    """What was read, and what was not."""
    sheet, unused = jobs.columns.table.sheet.name, jobs.columns.unused()
    facts = [
        counted(len(jobs.ids), "container") + (f" from sheet {shown(sheet)}" if sheet else ""),
        f"positions from {jobs.columns.described(jobs.slot_columns)}" if jobs.slots else "no positions",
        counted(pairs, "precedence pair"),
        *([f"setups from {matrix.source}"] if matrix else []),
    ]
    return [f"read {'; '.join(facts)}", f"passed over {jobs.columns.described(unused) if unused else 'no columns'}"]


def _from_json(path: Path, text: str, trucks: int | None, yard_time: float | None) -> Instance:
    document = open_instance(text, [], ["trucks", "yard_time", "setup"])
    ids, jobs = job_records(document, _job, ["crane_time", "travel_time"], ["initial_setup", "block", "position"])
    crane_time, travel_time, initial_setup, blocks, positions = zip(*jobs, strict=True)
    trucks = doc.field(document, "trucks", doc.whole) if trucks is None else trucks
    yard_time = doc.field(document, "yard_time", doc.time) if yard_time is None else yard_time
    if trucks is None or yard_time is None:
        key = "trucks" if trucks is None else "yard_time"
        raise InputError(f"{key} is missing: add it, or pass --{key.replace('_', '-')}")
    setup = document.pop("setup", 0)
    setups = 0 if type(setup) is int and setup == 0 else doc.matrix(setup, len(ids), "setup")
    del setup  # The lists are several times the size of the array.
    return finish_instance(
        document,
        path,
        ids,
        terminal(crane_time, travel_time, trucks, yard_time, setups, initial_setup, blocks, positions),
    )


def _job(job: dict[str, Any]) -> tuple[Any, ...]:
    times = (doc.field(job, key, doc.time, 0.0) for key in ("crane_time", "travel_time", "initial_setup"))
    return *times, doc.field(job, "block", doc.name), doc.field(job, "position", doc.name, "")


def write(instance: Instance) -> dict[str, object]:
    data: Terminal = instance.data
    jobs: list[dict[str, object]] = []
    columns = (plain_list(times) for times in (data.crane_time, data.travel_time, data.setup[-1]))
    for job, block, crane, travel, initial in zip(instance.jobs, data.block, *columns, strict=True):
        jobs.append({"id": job, "crane_time": crane, "travel_time": travel, "initial_setup": initial})
        if block >= 0:
            jobs[-1]["block"] = data.block_names[block]
        if position := data.position[len(jobs) - 1]:
            jobs[-1]["position"] = position
    return {
        "trucks": data.trucks,
        "yard_time": plain(data.yard_time),
        "jobs": jobs,
        "setup": plain_list(data.setup[:-1]),
    }
