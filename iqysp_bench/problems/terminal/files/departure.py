"""What a call loads and restows, from the ship as it arrives and as it leaves."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from ....toolkit import InputError
from ....toolkit.readers import counted, shown
from ..stowage import Slot
from .call import Box, Call, code_of, tally, unused_name, warning_on
from .cargo import Cargo
from .misfits import check_same_ship, check_slots
from .restows import restows


def whole_call(arrival: Cargo, departure: Cargo) -> Cargo:
    """Return the discharges, the loads and the restows, in that order. Either side may be empty, or only a part."""
    call = _Exchange(arrival, departure)
    lifted = restows(call.discharges, call.loads, call.through, call.placed)
    staying = [box for box in call.through if box not in lifted]
    call.warnings += check_slots(call.discharges, call.loads, lifted, staying, call.placed, call.gone)
    taken = {box.id for box in (*call.discharges, *lifted)}
    for box in call.loads:
        box.id = unused_name(f"{box.id} load", taken) if box.id in taken else box.id
        taken.add(box.id)
    boxes = [*call.discharges, *call.loads, *lifted]
    if not boxes:
        raise InputError("no box is discharged, loaded or restowed" + "".join(f"; {text}" for text in call.notes))
    counts = zip((call.discharges, call.loads, lifted), ("discharge", "load", "restow"), strict=True)
    summary = "the call has {}, {} and {}".format(*(counted(len(group), noun) for group, noun in counts))
    cargo = replace(arrival, boxes=boxes, others=staying, loads=set(call.loads), restows=lifted, values={}, extras={})
    cargo.onward_voyage = departure.voyage
    cargo.notes = [*arrival.notes, *departure.notes, *call.notes, summary, *warning_on("restowed", list(lifted))]
    cargo.warnings = [*arrival.warnings, *departure.warnings, *call.warnings]
    _take_columns(cargo, arrival, {})
    _take_columns(cargo, departure, {box: before for box, before in call.matches.items() if before in lifted})
    return cargo


def _take_columns(cargo: Cargo, source: Cargo, aliases: Mapping[Box, Box]) -> None:
    """Copy a side's times and extras. It may list a restow under an alias."""
    rows = {aliases.get(box, box): row for row, box in enumerate(source.boxes)}
    for own, theirs, gap in ((cargo.values, source.values, None), (cargo.extras, source.extras, math.nan)):
        for name, values in theirs.items():
            known = zip(cargo.boxes, own.get(name, [gap] * len(cargo.boxes)), strict=True)
            own[name] = [values[rows[box]] if box in rows else value for box, value in known]  # type: ignore[misc]


class _Exchange:
    """An exchange sorts the boxes of both sides by what becomes of them.

    Ids count for more than ports of loading, which some terminals overwrite with their own.
    """

    def __init__(self, arrival: Cargo, departure: Cargo) -> None:
        self._arrival, self._departure = arrival, departure
        self.notes, self.warnings = list[str](), list[str]()
        self._call = self._settled_call()
        self._earlier_ports = {arrival.voyage.next_port} - {"", *arrival.call.ports}
        self.discharges, self.loads, self.gone = list(arrival.boxes), list[Box](), list[Box]()
        by_id = {code_of(box.id): box for box in (*arrival.boxes, *arrival.others) if box.is_named}
        named = (box for box in departure.boxes if box.is_named)
        self.matches = {box: by_id.pop(code_of(box.id)) for box in named if code_of(box.id) in by_id}
        """A departing box maps to itself as it arrives."""
        found = set(self.matches.values())
        self.through = [box for box in arrival.others if box in found or box.port not in self._earlier_ports]
        """These come with the ship and leave with it."""
        self.placed: dict[Box, Slot | None] = {}
        """Of those, each that the departure lists has its slot there."""
        renamed = self._match_by_slot([box for box in self.through if box not in found])
        newcomers = self._follow()
        strangers = list(filter(self._is_from_elsewhere, newcomers))
        aliens = [] if departure.is_job_list else strangers
        self.warnings += check_same_ship(arrival, departure, self.through, aliens, len(self.placed) > renamed)
        is_arrival_whole = len(self.through) >= max(1, len(strangers)) and not arrival.is_job_list
        if departure.boxes and not departure.is_job_list:
            self._judge_missing()
        self._take_in(newcomers, strangers, is_arrival_whole=is_arrival_whole)

    def _settled_call(self) -> Call:
        """Settle the port of loading. A list's ports count only if it names ours, since it may spell them otherwise."""
        call, boxes, leaves = self._arrival.call, self._departure.boxes, self._departure.voyage.last_port
        origins = [box.origin for box in boxes if box.origin]
        ports = call.ports or ([leaves] if leaves else origins[:1] if len(set(origins)) == 1 else [])
        is_named, tallied = any(port in origins for port in ports), f"loaded at the {tally('port', origins)}"
        if self._departure.is_job_list and not is_named:
            if len(set(origins)) > 1:
                self.warnings.append(f"the boxes are {tallied}, and all are planned; --port chooses")
            return Call()
        if origins and not ports:
            raise InputError(f"the departure plan names no port that it leaves; its boxes are {tallied}. Pass --port")
        if leaves and leaves not in ports:
            misfit = f"the plan for --load leaves {shown(leaves)}, but the call is at {' and '.join(ports)}"
            if not is_named:
                raise InputError(f"{misfit}; are the files swapped? --port {ports[0]},{leaves} makes them one port")
            self.warnings.append(misfit)
        return call._replace(ports=ports)

    def _is_from_elsewhere(self, box: Box) -> bool:
        return bool(box.origin and self._call.ports) and box.origin not in self._call.ports

    def _match_by_slot(self, unmatched: list[Box]) -> int:
        """Find boxes without a true id by their slots. Return how many seem to have changed their id."""
        by_slot, renamed = defaultdict(list), []
        for before in unmatched:
            by_slot[before.slot].append(before)
        for box in (box for box in self._departure.boxes if box not in self.matches and by_slot.get(box.slot)):
            before = by_slot[box.slot][0]
            has_ids = box.is_named and before.is_named
            is_alike = box.port == before.port and (box.origin == before.origin or not (box.origin and before.origin))
            if self._is_from_elsewhere(box) or (is_alike and not has_ids):
                self.matches[box] = by_slot[box.slot].pop(0)
                renamed += [f"{before} (now {box.id})"] if has_ids else []
        self.warnings += warning_on("with another id on departure, but taken to stay on board", renamed)
        return len(renamed)

    def _follow(self) -> list[Box]:
        """Note where the arriving boxes end up, and return the departing ones that are new on board."""
        ours, newcomers, overdue = set(self.discharges), [], []
        for box in self._departure.boxes:
            before, has_come = self.matches.get(box), self._is_from_elsewhere(box)
            if box.port in self._call.ports and (before in ours if before else has_come):
                overdue.append(box)
            elif before and (has_come or before not in ours):
                self.placed[before] = box.slot or before.slot
            else:
                newcomers.append(box)
        redirected = [box for box in self.discharges if box in self.placed]
        self.discharges = [box for box in self.discharges if box not in self.placed]
        self.through += redirected
        self.warnings += warning_on("bound for this port, but still in the departure plan; taken to be gone", overdue)
        self.warnings += warning_on("bound for this port on arrival, but not on departure; left on board", redirected)
        self.warnings += warning_on("both discharged and loaded", [box for box in newcomers if box in self.matches])
        return newcomers

    def _judge_missing(self) -> None:
        """A departure plan that lacks most of the through boxes is only a part. Otherwise those have left."""
        missing = [box for box in self.through if box not in self.placed]
        named = [f"{box} ({box.port or 'no port'})" for box in missing]
        kept = sum(slot == box.slot for box, slot in self.placed.items())
        remark = "not discharged here, yet not in the departure plan"
        if len(missing) <= kept:
            self.gone, self.through = missing, [box for box in self.through if box in self.placed]
            self.warnings += warning_on(f"{remark}; taken to be gone, and their lifts are not planned", named)
        elif kept:
            self.warnings += warning_on(f"{remark}; taken to stay", named)
        else:
            self.notes.append(f"{remark}, and taken to stay: {counted(len(missing), 'container')}")

    def _take_in(self, newcomers: list[Box], strangers: list[Box], *, is_arrival_whole: bool) -> None:
        """Strangers were loaded at other ports. They have come with the ship, unless the arrival shows otherwise."""
        filled = {box.slot for box in (*self.discharges, *self.through)}
        missed = [box for box in strangers if box.origin not in self._earlier_ports]
        missed = [box for box in missed if is_arrival_whole or box.slot in filled]
        self.warnings += warning_on("loaded at another port, yet not on board on arrival; planned as loads", missed)
        aboard = set(strangers) - set(missed)
        self.through += (box for box in strangers if box in aboard)
        self.placed |= {box: box.slot for box in aboard}
        if aboard:
            ports = tally("port", [box.origin for box in strangers if box in aboard])
            remarks = self.warnings if self._departure.is_job_list or self._arrival.others else self.notes
            remarks.append(f"taken to have come with the ship: the boxes loaded at the {ports}")
        new, terminals = [box for box in newcomers if box not in aboard], self._call.terminals
        self.loads = [box for box in new if not terminals or box.origin_terminal in ("", *terminals)]
        if count := len(new) - len(self.loads):
            self.notes.append(f"left out {counted(count, 'container')} that other terminals load")
        if not is_arrival_whole and not self._departure.is_job_list:
            unknown = [box for box in self.loads if not box.origin]
            self.warnings += warning_on("with no port of loading (LOC+9), and planned as loads", unknown)
        if self._departure.boxes and not self.loads:
            self.warnings.append(f"no box is loaded at {' or '.join(self._call.ports) or 'this port'}")
