"""A ship from bay plans or job lists with positions, and the options of all its files."""

import math
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from ....toolkit import MAX_JOBS, InputError, Instance, Parameter, altered, at
from ....toolkit.readers import MAX_TIME, counted, printable, shown, wanted
from ..files.cargo import Cargo
from ..files.options import MOST_RATE, BayTime, FileOptions, RowTime, Trucks, YardTime, with_file_options
from ..files.reading import Departure, is_json, read_call, read_cargo, text_in
from ..files.tables.job_list import Needs
from ..reports import fleets
from ..wall_clock import zero_of
from .call_checks import checked_call
from .data import MOST_CRANES, NONE, Equipment, Ship, ship
from .gang_table import read_gangs
from .hatches import COVER_TIME, ShipJobs, with_covers, with_covers_put_back
from .labels import facts_of, labelled, vessel_title
from .lifts import TIER_ALLOWANCE, TIER_BY_TIER, TWIN_WEIGHT, Lift, Lifts, bays_of, layer_pairs, lifts_of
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
    load: Annotated[
        str | None, Parameter("the departure bay plan, or a list of loads", flag="--load FILE", stands_alone=True)
    ] = None,
    load_sheet: Annotated[str | None, Parameter("the worksheet with the loads")] = None,
    put_back: Annotated[bool, Parameter("restow boxes and close hatches, though nothing is loaded")] = False,
    gangs: Annotated[
        str | None, Parameter("a table of crane, from, to, and maybe first_bay and last_bay", flag="--gangs FILE")
    ] = None,
    twin: Annotated[bool, Parameter("lift two 20 ft boxes at once", flag="--twin")] = False,
    twin_weight: Annotated[float | None, Parameter("tonnes that twins may weigh together; 65", 0, 200)] = None,
    weight_column: Annotated[str | None, Parameter("the column of weights for twins, or none")] = None,
    tier_allowance: Annotated[
        int | None, Parameter("tiers that a box may lie below the highest left in its bay; 1", 0, LAST_PLACE)
    ] = None,
    start_time: Annotated[
        str | None, Parameter("the clock at second 0, as in '2027-01-05 06:00'", flag="--start-time TIME")
    ] = None,
    vessel: Annotated[str | None, Parameter("the vessel and voyage for the work lists; a bay plan's own")] = None,
) -> Instance:
    equipment = cranes, trucks, yard_time, clearance, bay_time, gantry_time, row_time, block_time, yard_cranes
    stated = zip(Equipment._fields, equipment, strict=True)
    given: dict[str, Any] = {name: value for name, value in stated if value is not None}
    if load_sheet is not None and load is None:
        raise InputError("load_sheet goes with --load")
    if not twin and (twin_weight, weight_column) != (None, None):
        raise InputError("twin_weight and weight_column go with --twin")
    with at("--start-time"):
        zero = "" if start_time is None else zero_of(start_time)
    text = text_in(path, options)
    roster, roster_notes = (None, []) if gangs is None else read_gangs(Path(gangs), options, zero)
    if is_json(path, text):
        options.check_for_json()
        if cover_time is not None:
            raise InputError("a JSON instance states its covers itself: cover_time is for other files")
        of_lists = {"--load": load, "--twin": twin, "put_back": put_back, "tier_allowance": tier_allowance is not None}
        for name in (name for name, value in of_lists.items() if value):
            raise InputError(f"a JSON instance states its jobs itself: {name} is for bay plans and job lists")
        instance = from_json(path, text or "", given, roster)
    else:
        needs = Needs(MAX_JOBS, facts=True, weights=(weight_column or "") if twin else None)
        if is_whole := load is not None or put_back:
            cargo = read_call(path, text, options, needs, None if load is None else Departure(Path(load), load_sheet))
        else:
            cargo = read_cargo(path, text, options, needs)
        if missing := [name for name in ("cranes", "trucks") if name not in given]:
            raise InputError(f"a ship needs the number of {' and '.join(missing)}: pass --{' and --'.join(missing)}")
        found = lifts_of(cargo, (TWIN_WEIGHT if twin_weight is None else twin_weight) if twin else None)
        work = _jobs(cargo, found, COVER_TIME if cover_time is None else cover_time, is_whole)
        notes = _notes(path, cargo, work, given, is_cover_time_assumed=cover_time is None)
        data = _labelled(ship(work.jobs, work.pairs, Equipment(**given), gangs=roster or []), cargo, found.lifts)
        layers = layer_pairs(found, allowance := TIER_ALLOWANCE if tier_allowance is None else tier_allowance)
        if layers:
            notes.append(
                f"worked {TIER_BY_TIER}, with pits of at most {counted(allowance, 'tier')} (--set tier_allowance=)"
            )
        instance = Instance(data, work.ids, work.pairs, name=path.stem, notes=notes, preferred={TIER_BY_TIER: layers})
    data = instance.data
    data = data._replace(clock_zero=zero or data.clock_zero, vessel_title=printable(vessel or data.vessel_title))
    notes = [*instance.notes, *roster_notes, *checked_call(path, data, instance.jobs)]
    return altered(instance, data=data, notes=tuple(notes))


def _jobs(cargo: Cargo, found: Lifts, cover_time: float, is_whole: bool) -> ShipJobs:
    if "initial_setup" in cargo.values:
        cargo.warnings.append("the initial setups are passed over: on a ship, each crane starts at its first box")
    lifts, put_back = found
    facts = [lift.id for lift in lifts], [lift.job for lift in lifts], cover_time, bays_of(cargo)
    work = with_covers_put_back(*facts, put_back) if is_whole else with_covers(*facts)
    if len(work.jobs) > MAX_JOBS:
        covers = counted(len(work.jobs) - len(lifts), "lift")
        raise InputError(
            f"{len(lifts):,} lifts of boxes and {covers} of covers are past the limit of {MAX_JOBS:,} jobs"
        )
    _give_extras(cargo, lifts, covers=work.ids[len(lifts) :])
    return work


def _notes(
    path: Path, cargo: Cargo, work: ShipJobs, given: dict[str, Any], *, is_cover_time_assumed: bool
) -> list[str]:
    covers = [job.bay for job in work.jobs if job.tier == NONE]
    added = f"added {counted(len(set(covers)), 'hatch cover')}"
    added += ", each lifted off and put back" if len(covers) > len(set(covers)) else ""
    assumed = {"cover_time": COVER_TIME} if is_cover_time_assumed and covers else {}
    return [*cargo.remarks(path, len(work.pairs)), added, *assumptions(given, assumed)]


def _labelled(data: Ship, cargo: Cargo, lifts: list[Lift]) -> Ship:
    """The covers come after the lifts, and have no box."""
    boxes = [[cargo.boxes[box] for box in lift.boxes] for lift in lifts] + [[]] * (len(data.bay) - len(lifts))
    staying = [box.slot for box in cargo.others if box.slot]
    return labelled(data, vessel_title(cargo), list(map(facts_of, boxes)), staying)


def _give_extras(cargo: Cargo, lifts: list[Lift], covers: list[str]) -> None:
    """A lift has its box's extras, or the greater of its twins'. No table lists the covers, so they take defaults."""
    request = wanted()
    for name, numbers in cargo.extras.items():
        if covers and request.extras[name].default is None:
            raise InputError(
                f"the hatch cover {shown(covers[0])} is a job too, and has no {name}: give its Extra a default"
            )
        own = [np.fmax(numbers[lift.boxes[0]], numbers[lift.boxes[-1]]) for lift in lifts]
        request.found[name] = own + [math.nan] * len(covers)
