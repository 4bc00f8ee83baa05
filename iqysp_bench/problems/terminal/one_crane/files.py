"""Instance files of the one-crane problems: JSON, a job list from a spreadsheet, or a bay plan."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from numpy.typing import ArrayLike

from ....toolkit import FloatTable, InputError, Instance, Parameter, plain
from ....toolkit.readers import finish_instance, job_records, open_instance, plain_list
from ....toolkit.readers import json_values as doc
from .. import stowage
from ..files.cargo import Cargo
from ..files.options import BayTime, FileOptions, RowTime, Trucks, YardTime, with_file_options
from ..files.reading import is_json, read_cargo, text_in
from ..files.tables.job_list import Needs
from ..files.tables.setup_matrix import read_setups
from ..trucks import YARD_TIME
from .data import Terminal, terminal

log = logging.getLogger(__name__)

BAY_TIME, ROW_TIME = 10.0, 4.0


def reader(*, loading: bool = False, yard_cranes: bool = False) -> Callable[..., Instance]:
    @with_file_options
    def read(
        path: Path,
        options: FileOptions,
        trucks: Trucks = None,
        yard_time: YardTime = None,
        bay_time: BayTime = None,
        row_time: RowTime = None,
        setup: Annotated[str | None, Parameter("a setup matrix for a job list, by id", flag="--setup PATH")] = None,
    ) -> Instance:
        text = text_in(path, options)
        if is_json(path, text):
            if (bay_time, row_time, setup) != (None, None, None):
                raise InputError("a JSON instance has its own setups: bay_time, row_time and setup are for job lists")
            options.check_for_json()
            instance = _from_json(path, text or "", trucks, yard_time)
        else:
            cargo = read_cargo(path, text, options, Needs(times=True))
            if loading and not cargo.is_job_list:
                raise InputError("a bay plan says what to discharge; for loading, give a job list")
            fleet = _fleet(cargo, trucks, yard_time)
            matrix, setup_source = read_setups(cargo, setup, options)
            setups = _setups(cargo, matrix, bay_time, row_time)
            pairs = [pair[::-1] if loading else pair for pair in stowage.discharge_pairs(cargo.slots)]
            times = cargo.values["crane_time"], cargo.values["travel_time"]
            initial, blocks = cargo.values.get("initial_setup", 0), cargo.values.get("block")
            data = terminal(*times, *fleet, setups, initial, blocks, [str(slot) for slot in cargo.slots])
            notes = cargo.remarks(path, len(pairs), setup_source)
            instance = Instance(data, cargo.ids, pairs, name=path.stem, notes=notes)
        if yard_cranes and (alone := int((instance.data.block < 0).sum())):
            log.warning("%s: %d jobs have no block, so each gets a yard crane to itself.", path, alone)
        return instance

    return read


def _fleet(cargo: Cargo, trucks: int | None, yard_time: float | None) -> tuple[int, float]:
    if cargo.is_job_list and (trucks is None or yard_time is None):
        raise InputError("a job list needs the number of trucks and the yard time: pass --trucks and --yard-time")
    if trucks is None:
        raise InputError("a bay plan needs the number of trucks: pass --trucks, and for several cranes --cranes")
    if yard_time is None:
        cargo.notes.append(f"assumed a yard time of {YARD_TIME:g} s (our own guess; --yard-time sets it)")
    return trucks, YARD_TIME if yard_time is None else yard_time


def _setups(cargo: Cargo, matrix: FloatTable | None, bay_time: float | None, row_time: float | None) -> ArrayLike:
    if matrix is None and cargo.slots:
        rates = BAY_TIME if bay_time is None else bay_time, ROW_TIME if row_time is None else row_time
        if not cargo.is_job_list:
            note = "one crane, with no hatch covers, and setups of {:g} s a bay and {:g} s a row"
            cargo.notes.append(note.format(*rates))
        return stowage.setups(cargo.slots, *rates)
    if (bay_time, row_time) != (None, None):
        raise InputError("bay_time and row_time apply only where setups come from positions")
    return 0 if matrix is None else matrix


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
    data = terminal(crane_time, travel_time, trucks, yard_time, setups, initial_setup, blocks, positions)
    return finish_instance(document, path, ids, data)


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
