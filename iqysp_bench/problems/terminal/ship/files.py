"""A ship from a bay plan or a job list with positions, and the options of all its files."""

import math
from pathlib import Path
from typing import Annotated, Any

from ....toolkit import MAX_JOBS, InputError, Instance, Parameter
from ....toolkit.readers import MAX_TIME, counted, is_workbook, read_text, shown, wanted
from ..files.options import MOST_RATE, BayTime, FileOptions, RowTime, Trucks, YardTime, with_file_options
from ..files.reading import is_json, read_cargo
from ..reports import fleets
from .data import MOST_CRANES, Equipment, Job, ship
from .hatches import COVER_TIME, with_covers
from .ship_json import LAST_PLACE, assumptions, from_json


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
    clearance: Annotated[int | None, Parameter("bays between two cranes, at least; 6", 0, LAST_PLACE)] = None,
    bay_time: BayTime = None,
    gantry_time: Annotated[float | None, Parameter("setup for any change of bay; 30 s", 0, MOST_RATE)] = None,
    row_time: RowTime = None,
    cover_time: Annotated[float | None, Parameter("seconds to open a hatch; 240", 0, MAX_TIME)] = None,
    block_time: Annotated[
        float | None, Parameter("seconds from block to block, which allow dual cycling", 0, MAX_TIME)
    ] = None,
    yard_cranes: Annotated[int | None, Parameter("cranes in each yard block; as many as needed", low=1)] = None,
) -> Instance:
    equipment = cranes, trucks, yard_time, clearance, bay_time, gantry_time, row_time, block_time, yard_cranes
    given = {name: value for name, value in zip(Equipment._fields, equipment, strict=True) if value is not None}
    text = None if is_workbook(path) else read_text(path, options.encoding)
    if not is_json(path, text):
        return _from_cargo(path, text, options, given, cover_time)
    options.check_for_json()
    if cover_time is not None:
        raise InputError("a JSON instance states its covers itself: cover_time is for other files")
    return from_json(path, text or "", given)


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
    assumed = {"cover_time": COVER_TIME} if cover_time is None and work.jobs[len(boxes) :] else {}
    notes = [*cargo.remarks(path, len(work.pairs)), f"added {covers}", *assumptions(given, assumed)]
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
