"""Reads job lists and bay plans, and completes their times from `--times` or the defaults."""

import math
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeGuard

from ....toolkit import InputError, at, check_size, plain
from ....toolkit.readers import counted, is_workbook, json_values, listed, read_text, shown, wanted
from .bay_plan import read_bay_plan, read_departure_plan, unit_notes
from .call import Call, overstowed, warning_on
from .cargo import Cargo
from .departure import whole_call
from .edifact import is_edifact
from .options import FileOptions
from .tables.job_list import Needs, read_job_list
from .tables.times_table import apply_times

_USUAL_TIMES = {"crane_time": 110.0, "travel_time": 200.0}
"""Cranes average 22 to 28 boxes an hour with their waits. The drive is our own guess."""


def is_json(path: Path, text: str | None) -> bool:
    return bool(text and (path.suffix.lower() == ".json" or json_values.looks_like_json(text)) and not is_edifact(text))


class Departure(NamedTuple):
    """This is the file of what goes on board, and its worksheet."""

    path: Path
    sheet: str | None = None


def read_cargo(path: Path, text: str | None, options: FileOptions, needs: Needs) -> Cargo:
    """Read a discharge. `text` is None for a workbook."""
    options = options.for_bay_plan() if _is_bay_plan(text) else options
    cargo = _arrival(path, text, options, needs, options.call)
    check_size(len(cargo.boxes), needs.most_jobs)
    cargo.warnings += overstowed(cargo.slots, cargo.others, cargo.call, cargo.voyage.next_port, cargo.voyage.last_port)
    return _completed(cargo, options)


def read_call(path: Path, text: str | None, options: FileOptions, needs: Needs, load: Departure | None) -> Cargo:
    """Read a call that leaves the ship ready to sail. If `path` is the departure's own, nothing is discharged."""
    is_load_only = load and load.path.resolve() == path.resolve() and not (load.sheet and options.sheet)
    place = nullcontext if is_load_only or not load else partial(at, f"load file {load.path}")
    with place():
        load_text = text if is_load_only or not load else text_in(load.path, options)
    options = options.for_bay_plan() if _is_bay_plan(text) and _is_bay_plan(load_text) else options
    call = options.call._replace(has_loads=bool(load))
    arrival = Cargo(call=call) if is_load_only else _arrival(path, text, options, needs, call)
    for box in arrival.boxes:
        box.checked_slot()
    with place():
        unclaimed = replace(options, sheet=None) if arrival.is_job_list else options
        cargo = whole_call(arrival, _departure(load, load_text, unclaimed, needs) if load else Cargo())
    return _completed(cargo, options)


def text_in(path: Path, options: FileOptions) -> str | None:
    return None if is_workbook(path) else read_text(path, options.encoding)


def _is_bay_plan(text: str | None) -> TypeGuard[str]:
    return bool(text and is_edifact(text))


def _arrival(path: Path, text: str | None, options: FileOptions, needs: Needs, call: Call) -> Cargo:
    return read_bay_plan(text, call) if _is_bay_plan(text) else read_job_list(path, text, options, needs, call)


def _departure(load: Departure, text: str | None, options: FileOptions, needs: Needs) -> Cargo:
    path, options = load.path, replace(options, sheet=load.sheet or options.sheet)
    if is_json(path, text):
        raise InputError("--load takes a bay plan or a job list; a JSON instance states its loads itself")
    if _is_bay_plan(text):
        cargo = read_departure_plan(text)
    else:
        cargo = read_job_list(path, text, options, needs, call=None)
        cargo.boxes[0].checked_slot()
        cargo.notes.append(f"read {cargo.contents}; passed over {cargo.unused}")
    cargo.notes = [f"{path.name}: {note}" for note in cargo.notes]
    cargo.warnings = [f"{path.name}: {warning}" for warning in cargo.warnings]
    return cargo


def _completed(cargo: Cargo, options: FileOptions) -> Cargo:
    cargo.notes += unit_notes(cargo.boxes)
    shifters = [box for box in cargo.others if box.is_shifter]
    cargo.warnings += warning_on("marked as shifters; their moves are not planned", shifters)
    if options.times is not None:
        with at(f"times file {options.times}"):
            apply_times(cargo, Path(options.times), options)
    for kind, usual in _USUAL_TIMES.items():
        _assume(cargo, kind, getattr(options, f"default_{kind}"), usual)
    _check_extras(cargo)
    wanted().found.update(cargo.extras)
    return cargo


def _check_extras(cargo: Cargo) -> None:
    request = wanted()
    for name in request.columns.keys() - cargo.extras.keys():
        raise InputError(f"--set {name} names a column, but a bay plan has none; give a table with --times")
    for name, numbers in cargo.extras.items():
        gaps = [shown(job) for job, number in zip(cargo.ids, numbers, strict=True) if math.isnan(number)]
        if gaps and request.extras[name].default is None:
            raise InputError(f"{name} is missing for {listed('container', gaps)}, and its Extra has no default")


def _assume(cargo: Cargo, kind: str, given: float | None, usual: float) -> None:
    values, time = cargo.values.get(kind, [None] * len(cargo.ids)), usual if given is None else given
    cargo.values[kind] = [time if value is None else value for value in values]
    in_need = [
        value
        for value, box in zip(values, cargo.boxes, strict=True)
        if kind == "crane_time" or box not in cargo.restows
    ]
    if gaps := in_need.count(None):
        whom = "every container" if gaps == len(in_need) else counted(gaps, "container")
        basis = f"a default; --{kind.replace('_', '-')} or --times sets it" if given is None else "as given"
        remarks = cargo.warnings if cargo.is_job_list and given is None else cargo.notes
        remarks.append(f"assumed a {kind.replace('_', ' ')} of {plain(time)} s for {whom} ({basis})")
