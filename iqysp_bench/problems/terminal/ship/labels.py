"""What a ship's outputs say beyond its times: the vessel, the clock, what each box is, and what stays on board.

No label changes a plan. In JSON they are all under the key `labels`.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ....toolkit import InputError, Instance, at, unknown
from ....toolkit.readers import json_values as doc
from ....toolkit.readers import printable
from ..files.call import Box
from ..files.cargo import Cargo
from ..stowage import Slot
from ..wall_clock import dated, zero_of
from .data import FACTS, NONE, Ship

_WEIGHT = FACTS.index("weight_kg")
_LONGEST_TITLE, _LONGEST_FACT, _LONGEST_DETAIL = 200, 120, 30
_PUT_BACK = re.compile(r"(.* on|close \d+)\**")


def vessel_title(cargo: Cargo) -> str:
    """Name the ship and its voyages, as far as the bay plans do."""
    voyages = cargo.voyage, cargo.onward_voyage
    name = next(filter(None, [*(own.ship_name for own in voyages), *(own.ship_id for own in voyages)]), "")
    numbers = " / ".join(dict.fromkeys(own.number for own in voyages if own.number))
    return ", ".join(filter(None, [name, numbers and f"voyage {numbers}"]))


def facts_of(boxes: Sequence[Box]) -> list[str]:
    """Return the `FACTS` of one lift. Twins have their weight together, and the marks of either."""
    marks: dict[str, list[str]] = {}
    for mark, details in sorted(entry for box in boxes for entry in box.marks.items()):
        marks.setdefault(mark, []).extend(filter(None, details))
    weights = [box.weight or 0 for box in boxes]
    return [
        _joined([box.size_type for box in boxes], "+"),
        str(round(1000 * sum(weights))) if boxes and all(weights) else "",
        _joined([box.filling for box in boxes], "+"),
        "; ".join(f"{mark} {_joined(details, '/')}".strip() for mark, details in marks.items()),
    ]


def _joined(texts: Sequence[str], sign: str) -> str:
    return _clipped(sign.join(text or "?" for text in dict.fromkeys(texts)) if any(texts) else "", _LONGEST_DETAIL)


def _clipped(text: str, letters: int) -> str:
    return text[: letters - 1] + "\u2026" if len(text := printable(text)) > letters else text


def labelled(data: Ship, vessel: str, facts: Sequence[Sequence[str]], staying: Sequence[Slot]) -> Ship:
    """Each job has a row of `facts`."""
    rows = [[_clipped(fact, _LONGEST_FACT) for fact in row] for row in facts] if any(map(any, facts)) else []
    return data._replace(
        vessel_title=_clipped(vessel, _LONGEST_TITLE),
        box_facts=np.array(rows, np.str_).reshape(-1, len(FACTS)),
        staying_slots=np.array(staying, np.int64).reshape(-1, len(Slot._fields)),
    )


def cells_of(data: Ship, job: int) -> dict[str, Any]:
    """Return the known facts of a job, for its row of a schedule."""
    facts = enumerate(data.box_facts[job].tolist() if len(data.box_facts) else ())
    return {FACTS[column]: int(fact) if column == _WEIGHT else fact for column, fact in facts if fact}


def place_of(data: Ship, job: int) -> dict[str, str]:
    """Return a job's position and block, if they are known, for its row of a schedule."""
    slot = Slot(data.bay[job], data.row[job], data.tier[job])
    known = {"position": "" if NONE in slot else str(slot), "block": str(data.block[job])}
    return {column: text for column, text in known.items() if text}


def time_of(data: Ship, start: float) -> dict[str, str]:
    return {"time": dated(data.clock_zero, start, exact=True)} if data.clock_zero else {}


def goes_on(instance: Instance, job: int) -> bool:
    """Tell whether a job puts something on board. Restows and covers say so in their ids."""
    data: Ship = instance.data
    return bool(data.is_load[job] or (not data.needs_truck[job] and _PUT_BACK.fullmatch(instance.jobs[job])))


def to_json(instance: Instance) -> dict[str, object]:
    data: Ship = instance.data
    boxes = {name: cells for job, name in enumerate(instance.jobs) if (cells := cells_of(data, job))}
    labels = {"vessel": data.vessel_title, "start_time": data.clock_zero, "boxes": boxes}
    return {key: value for key, value in (labels | {"staying": data.staying_slots.tolist()}).items() if value}


def from_json(data: Ship, ids: Sequence[str], given: object, place: Callable[[object], int]) -> Ship:
    """`place` reads a bay, a row or a tier."""
    labels = doc.record(given, [], ["vessel", "start_time", "boxes", "staying"])
    with at("boxes"):
        boxes = doc.record(labels.get("boxes", {}), [], labels.get("boxes", {}))
        for stranger in boxes.keys() - set(ids):
            raise InputError(unknown("job", stranger[:60], ids))
        facts = [doc.field(boxes, job, _facts, [""] * len(FACTS)) for job in ids]
    with at("staying"):
        staying = [Slot(*map(place, doc.items(slot, 3))) for slot in doc.items(labels.get("staying", []))]
    data = labelled(data, doc.field(labels, "vessel", doc.name, ""), facts, staying)
    return data._replace(clock_zero=doc.field(labels, "start_time", lambda text: zero_of(doc.name(text)), ""))


def _facts(given: object) -> list[str]:
    box: Mapping[str, Any] = doc.record(given, [], FACTS)
    return [str(doc.field(box, key, doc.whole if key == FACTS[_WEIGHT] else doc.name, "")) for key in FACTS]
