"""A ship from JSON, a bay plan or a job list with positions, and as JSON."""

import logging
import math
import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from ....toolkit import MAX_JOBS, InputError, Instance, Parameter, altered, at, plain
from ....toolkit.readers import (
    MAX_TIME,
    counted,
    finish_instance,
    is_workbook,
    job_records,
    open_instance,
    peek_text,
    read_text,
    shown,
    wanted,
)
from ....toolkit.readers import json_values as doc
from ..files.options import MOST_RATE, BayTime, FileOptions, RowTime, Trucks, YardTime, with_file_options
from ..files.reading import is_json, read_cargo
from ..reports import fleets
from .data import MOST_CRANES, NONE, Equipment, Job, Ship, ship
from .hatches import COVER_TIME, with_covers

log = logging.getLogger(__name__)

_LAST_PLACE = 9_999
"""No bay, row, tier or clearance may be greater than this."""
_HEAD_BYTES = 4096
_USUAL = Equipment._field_defaults
_UNITS = {"clearance": "bays", "bay_time": "s a bay", "row_time": "s a row"}


def is_of_ship(path: Path) -> bool:
    head = peek_text(path, _HEAD_BYTES)
    return doc.looks_like_json(head) and bool(re.search(r'"cranes"\s*:', head))


@with_file_options
def read(
    path: Path,
    options: FileOptions,
    cranes: Annotated[
        int | None,
        Parameter("quay cranes; this selects iqysp-ship", 1, MOST_CRANES, flag="--cranes N", sizing=fleets.report),
    ] = None,
    trucks: Trucks = None,
    yard_time: YardTime = None,
    clearance: Annotated[int | None, Parameter("bays between two cranes, at least; 6", 0, _LAST_PLACE)] = None,
    bay_time: BayTime = None,
    gantry_time: Annotated[float | None, Parameter("setup for any change of bay; 30 s", 0, MOST_RATE)] = None,
    row_time: RowTime = None,
    cover_time: Annotated[float | None, Parameter("seconds to open a hatch; 240", 0, MAX_TIME)] = None,
) -> Instance:
    equipment = cranes, trucks, yard_time, clearance, bay_time, gantry_time, row_time
    given = {name: value for name, value in zip(Equipment._fields, equipment, strict=True) if value is not None}
    text = None if is_workbook(path) else read_text(path, options.encoding)
    if not is_json(path, text):
        return _from_cargo(path, text, options, given, cover_time)
    options.check_for_json()
    if cover_time is not None:
        raise InputError("a JSON instance states its covers itself: cover_time is for other files")
    return _from_json(path, text or "", given)


def _from_cargo(
    path: Path, text: str | None, options: FileOptions, given: dict[str, Any], cover_time: float | None
) -> Instance:
    cargo = read_cargo(path, text, options, needs_times=False)
    if missing := [name for name in ("cranes", "trucks") if name not in given]:
        raise InputError(f"a ship needs the number of {' and '.join(missing)}: pass --{' and --'.join(missing)}")
    if not cargo.slots:
        raise InputError("several cranes need each container's position; name its column with --set position=TITLE")
    if "initial_setup" in cargo.values:
        cargo.warnings.append("the initial setups are passed over: on a ship, each crane starts at its first box")
    blocks = cargo.values.get("block", [None] * len(cargo.ids))
    columns = cargo.slots, cargo.values["crane_time"], cargo.values["travel_time"], blocks
    boxes = [
        Job(slot.bay, lift, drive, slot.row, slot.tier, block or "")
        for slot, lift, drive, block in zip(*columns, strict=True)
    ]
    work = with_covers(cargo.ids, boxes, COVER_TIME if cover_time is None else cover_time, cargo.other_bays)
    _leave_gaps_for(work.ids[len(boxes) :])
    covers = counted(len(work.jobs) - len(boxes), "hatch cover")
    if len(work.jobs) > MAX_JOBS:
        raise InputError(f"{len(boxes):,} boxes and {covers} are past the limit of {MAX_JOBS:,} jobs")
    assumed = _USUAL | ({"cover_time": COVER_TIME} if cover_time is None and work.jobs[len(boxes) :] else {})
    notes = [*cargo.remarks(path, len(work.pairs)), f"added {covers}", *_assumed(assumed, given)]
    data = ship(work.jobs, work.pairs, Equipment(**given))
    return Instance(data, work.ids, work.pairs, name=path.stem, notes=notes)


def _leave_gaps_for(covers: list[str]) -> None:
    """No table lists the covers, so they take the defaults of a variant's extras."""
    request = wanted()
    for name, numbers in request.found.items():
        if covers and request.extras[name].default is None:
            raise InputError(
                f"the hatch cover {shown(covers[0])} is a job too, and has no {name}: give its Extra a default"
            )
        numbers.extend([math.nan] * len(covers))


def _assumed(defaults: dict[str, Any], given: dict[str, Any]) -> list[str]:
    values = [f"{name} {plain(value)} {_UNITS.get(name, 's')}" for name, value in defaults.items() if name not in given]
    return [f"assumed our own estimates, which --set changes: {', '.join(values)}"] if values else []


def _from_json(path: Path, text: str, given: dict[str, Any]) -> Instance:
    document = open_instance(text, [], [*Equipment._fields, "start_bays", "setup"])
    if "setup" in document:
        raise InputError("a ship's setups come from positions, so a setup matrix is for one crane: leave out --cranes")
    ids, jobs = job_records(document, _job, ["bay", "crane_time"], ["row", "tier", "block", "travel_time"])
    parsers = {"cranes": _cranes, "trucks": doc.whole, "clearance": _place, "yard_time": doc.time}
    stated = {key: doc.field(document, key, parsers.get(key, _rate)) for key in Equipment._fields if key in document}
    settings = ({} if any(job.travel_time is not None for job in jobs) else {"trucks": 1}) | stated | given
    for key in ("cranes", "trucks"):
        if key not in settings:
            raise InputError(f"{key} is missing: add it, or pass --{key}")
    notes = _assumed(_USUAL, settings)
    with at("start_bays"):
        start_bays = list(map(_place, doc.items(document.get("start_bays", []))))
        if start_bays:
            doc.items(start_bays, stated.get("cranes", settings["cranes"]))
    if start_bays and len(start_bays) != settings["cranes"]:
        notes.append(f"start_bays are for {len(start_bays)} cranes, so these {settings['cranes']} may start anywhere")
        log.warning("%s: %s", path, notes[-1])
        start_bays = []
    instance = finish_instance(document, path, ids, data=None)
    is_as_stated = all(stated.get(key) == value for key, value in given.items())
    return altered(
        instance,
        data=ship(jobs, instance.precedence, Equipment(**settings), start_bays),
        notes=(*instance.notes, *notes),
        best_known=instance.best_known if is_as_stated else None,
    )


def _job(job: dict[str, Any]) -> Job:
    field = partial(doc.field, job)
    return Job(
        bay=field("bay", _place),
        crane_time=field("crane_time", doc.time),
        travel_time=field("travel_time", doc.time),
        row=field("row", _place, NONE),
        tier=field("tier", _place, NONE),
        block=field("block", doc.name, ""),
    )


def _within(value: object, low: int, high: int) -> int:
    if not (low <= (number := doc.number(value)) <= high and float(number).is_integer()):
        raise InputError(f"expected a whole number from {low} to {high:,}, not {shown(value)}")
    return int(number)


_place, _cranes = partial(_within, low=0, high=_LAST_PLACE), partial(_within, low=1, high=MOST_CRANES)


def _rate(value: object) -> float:
    if (time := doc.time(value)) > MOST_RATE:
        raise InputError(f"{shown(value)} is past the limit of {MOST_RATE:g}")
    return time


def write(instance: Instance) -> dict[str, object]:
    data: Ship = instance.data
    jobs = []
    for job, name in enumerate(instance.jobs):
        facts = {
            "id": name,
            **{key: int(place[job]) for key, place in {"bay": data.bay, "row": data.row, "tier": data.tier}.items()},
            "block": str(data.block[job]) or NONE,
            "crane_time": plain(data.crane_time[job]),
            "travel_time": plain(data.travel_time[job]) if data.needs_truck[job] else NONE,
        }
        jobs.append({key: value for key, value in facts.items() if value != NONE})
    settings = {name: plain(getattr(data, name)) for name in Equipment._fields}
    starts = {"start_bays": data.start_bays.tolist()} if len(data.start_bays) else {}
    return {**settings, **starts, "jobs": jobs}
