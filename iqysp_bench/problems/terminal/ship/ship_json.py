"""A ship's JSON."""

import logging
import math
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ....toolkit import MAX_JOBS, InputError, Instance, altered, at, plain, required_pairs
from ....toolkit.readers import finish_instance, job_records, open_instance, peek_text, shown, wanted
from ....toolkit.readers import json_values as doc
from ..files.options import MOST_RATE
from . import labels
from .call_checks import checked_gang
from .data import MOST_CRANES, NONE, Equipment, Gang, Job, Ship, ship

log = logging.getLogger(__name__)

LAST_PLACE = 9_999
"""No bay, row, tier or clearance may be greater than this."""
_HEAD_BYTES = 4096
_USUAL = {name: value for name, value in Equipment._field_defaults.items() if value is not None}
_UNITS = {"clearance": "bays", "bay_time": "s a bay", "row_time": "s a row"}
_GANG_KEYS = "crane", "from", "to", "first_bay", "last_bay"


def is_of_ship(path: Path) -> bool:
    head = peek_text(path, _HEAD_BYTES)
    return doc.looks_like_json(head) and bool(re.search(r'"cranes"\s*:', head))


def assumptions(given: Mapping[str, Any], more: Mapping[str, float] = {}) -> list[str]:
    """Return a note on the usual values, and any `more`, that stand in for what is not given."""
    defaults = {**_USUAL, **more}
    values = [f"{name} {plain(value)} {_UNITS.get(name, 's')}" for name, value in defaults.items() if name not in given]
    return [f"assumed our own estimates, which --set changes: {', '.join(values)}"] if values else []


def from_json(path: Path, text: str, given: dict[str, Any], roster: list[Gang] | None) -> Instance:
    """The `given` values and a `roster` of gangs replace the file's own."""
    document = open_instance(text, [], [*Equipment._fields, "start_bays", "gangs", "labels", "setup"])
    if "setup" in document:
        raise InputError("a ship's setups come from positions, so a setup matrix is for one crane: leave out --cranes")
    optional = "row", "tier", "block", "travel_time", "load"
    ids, jobs = job_records(document, _job, ["bay", "crane_time"], optional, MAX_JOBS)
    own = document.keys() - wanted().extras.keys()
    stated = {key: doc.field(document, key, _PARSERS.get(key, _rate)) for key in Equipment._fields if key in own}
    settings = ({} if any(job.travel_time is not None for job in jobs) else {"trucks": 1}) | stated | given
    for key in ("cranes", "trucks"):
        if key not in settings:
            raise InputError(f"{key} is missing: add it, or pass --{key}")
    notes = assumptions(settings)
    with at("start_bays"):
        start_bays = list(map(_place, doc.items(document.get("start_bays", []))))
        if start_bays:
            doc.items(start_bays, stated.get("cranes", settings["cranes"]))
    if start_bays and len(start_bays) != settings["cranes"]:
        notes.append(f"start_bays are for {len(start_bays)} cranes, so these {settings['cranes']} may start anywhere")
        log.warning("%s: %s", path, notes[-1])
        start_bays = []
    gangs = _gangs(document["gangs"], stated.get("cranes", settings["cranes"])) if "gangs" in own else []
    instance = finish_instance(document, path, ids, data=None)
    is_as_stated = all(stated.get(key) == value for key, value in given.items()) and roster in (None, gangs)
    data = ship(jobs, required_pairs(instance), Equipment(**settings), start_bays, roster or gangs)
    with at("labels"):
        data = labels.from_json(data, ids, document["labels"], _place) if "labels" in own else data
    return altered(
        instance,
        data=data,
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
        load="load" not in wanted().extras and field("load", _flag, False),
    )


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, not {shown(value)}")
    return value


def _gangs(listed: object, cranes: int) -> list[Gang]:
    """A key that is left out, or null, leaves that end open."""
    gangs, parsers = [], (partial(_within, low=1, high=cranes), doc.time, doc.time, _place, _place)
    with at("gangs"):
        entries = doc.items(listed)
    for index, entry in enumerate(entries):
        with at(f"gangs[{index}]"):
            given = {key: value for key, value in doc.record(entry, ["crane"], _GANG_KEYS).items() if value is not None}
            fields = zip(Gang._fields, _GANG_KEYS, parsers, strict=True)
            values = {name: doc.field(given, key, parse) for name, key, parse in fields if key in given}
            gangs.append(checked_gang(Gang(**{"crane": doc.field(entry, "crane", parsers[0]), **values})))
    return gangs


def _within(value: object, low: int, high: int) -> int:
    if not (low <= (number := doc.number(value)) <= high and float(number).is_integer()):
        raise InputError(f"expected a whole number from {low} to {high:,}, not {shown(value)}")
    return int(number)


_place, _cranes = partial(_within, low=0, high=LAST_PLACE), partial(_within, low=1, high=MOST_CRANES)


def _rate(value: object) -> float:
    if (time := doc.time(value)) > MOST_RATE:
        raise InputError(f"{shown(value)} is past the limit of {MOST_RATE:g}")
    return time


_PARSERS = {"cranes": _cranes, "trucks": doc.whole, "clearance": _place, "yard_time": doc.time}
_PARSERS |= {"block_time": doc.time, "yard_cranes": doc.whole}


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
            "load": bool(data.is_load[job]) or NONE,
        }
        jobs.append({key: value for key, value in facts.items() if value != NONE})
    settings = {name: plain(getattr(data, name)) for name in ("cranes", "trucks", *_USUAL)}
    optional = {
        "block_time": plain(data.block_drive) if data.block_drive < math.inf else None,
        "yard_cranes": data.block_cranes or None,
        "start_bays": data.start_bays.tolist() or None,
        "gangs": [_gang_record(gang) for gang in data.gang_table.tolist()] or None,
        "labels": labels.to_json(instance) or None,
    }
    return {**settings, **{key: value for key, value in optional.items() if value is not None}, "jobs": jobs}


def _gang_record(gang: list[float]) -> dict[str, object]:
    return {key: plain(value) for key, value in zip(_GANG_KEYS, gang, strict=True) if math.isfinite(value)}
