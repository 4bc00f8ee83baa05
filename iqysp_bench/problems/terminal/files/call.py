"""Which of a ship's boxes leave at this call, and what a planner must know about those that stay."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from ....toolkit import InputError
from ....toolkit.readers import listed, shown
from ..stowage import Slot, overlapping_bays

DANGEROUS, REEFER, OUT_OF_GAUGE = "DG", "reefer", "OOG"

_MOST_NAMED = 100


@dataclass(eq=False)
class Box:
    """A box on board. Its slot is None where the file gives no cell of a container ship."""

    id: str = ""
    slot: Slot | None = None
    port: str = ""
    terminal: str = ""
    transhipment_ports: set[str] = field(default_factory=set)
    optional_ports: set[str] = field(default_factory=set)
    origin: str = ""
    """The box was loaded in this port, at the `origin_terminal`."""
    origin_terminal: str = ""
    weight: float | None = None
    """The gross weight is in tonnes."""
    is_named: bool = True
    """A box that has no id of its own goes by its cell."""
    is_shifter: bool = False
    size_type: str = ""
    """This is as a rule an ISO 6346 code, such as 42G1."""
    filling: str = ""
    """It is "full", "empty" or not known."""
    marks: dict[str, list[str]] = field(default_factory=dict)
    """Each of DANGEROUS, REEFER and OUT_OF_GAUGE that applies has its details, such as classes or a temperature."""

    def checked_slot(self) -> Slot:
        if self.slot is None:
            raise InputError("several cranes need each container's position; name its column with --set position=TITLE")
        return self.slot

    def __str__(self) -> str:
        name = "" if self.id == str(self.slot) else self.id
        return f"{name} in {self.slot}".strip() if self.slot else name


class Call(NamedTuple):
    """The user's choice of boxes. One call may go by several port codes, and visit several terminals."""

    ports: Sequence[str] = ()
    terminals: Sequence[str] = ()
    takes_transhipments: bool = False
    takes_options: bool = False
    has_loads: bool = False
    """Such a call need not discharge anything."""

    def is_port_of(self, box: Box) -> bool:
        ports = {box.port}
        ports |= box.transhipment_ports if self.takes_transhipments else set()
        ports |= box.optional_ports if self.takes_options else set()
        return not self.ports or not ports.isdisjoint(self.ports)


def code_of(text: str) -> str:
    return "".join(text.split()).upper()


def unused_name(name: str, taken: Collection[str]) -> str:
    return next(spelling for marks in count() if (spelling := name + "*" * marks) not in taken)


def codes_in(option: str | None) -> list[str]:
    """Split an option such as "DEHAM,DEHAB", which may also have been given as a Python list."""
    codes = [code_of(part).strip("[]()'\"") for part in re.split("[,;+]", option or "")]
    return list(dict.fromkeys(filter(None, codes)))


def tally(noun: str, codes: Sequence[str]) -> str:
    """List the codes with their counts, as in "ports DEHAM (4), BEANR (1)"."""
    counts = Counter(filter(None, codes)).most_common()
    return listed(noun, [f"{code} ({boxes:,})" for code, boxes in counts], _MOST_NAMED)


def port_error(cause: str, boxes: Sequence[Box]) -> InputError:
    ports = tally("port", [box.port for box in boxes])
    return InputError(f"{cause}; choose with --port. Boxes are bound for the {ports}")


def warning_on(remark: str, boxes: Sequence[object]) -> list[str]:
    """Make a warning of the remark, if it applies to any box."""
    return [f"{remark}: {listed('unit', boxes, most=None)}"] if boxes else []


def discharged(boxes: Sequence[Box], call: Call, warnings: list[str], why: str = "") -> list[Box]:
    """Pick the call's boxes. `why` says where its ports come from, if not from the user."""
    ours = list(filter(call.is_port_of, boxes))
    if not ours and not call.has_loads:
        cause = f"no box is bound for {' or '.join(map(shown, call.ports))}{why}"
        if any(map(call._replace(takes_transhipments=True, takes_options=True).is_port_of, boxes)):
            cause += ", though some may leave there, which --set also_discharge=both plans"
        raise port_error(cause, boxes)
    for port in call.ports:
        if not any(map(call._replace(ports=[port]).is_port_of, ours)):
            warnings.append(f"no box is bound for {shown(port)}")
    if call.ports:
        portless = [box for box in boxes if not box.port and not call.is_port_of(box)]
        warnings += warning_on("with no port of discharge, and so left on board", portless)
    elif len(set(ports := [box.port for box in ours if box.port])) > 1:
        warnings.append(f"the boxes are for the {tally('port', ports)}, and all are planned; --port chooses")
    return _for_terminals(ours, call.terminals, warnings)


def _for_terminals(boxes: list[Box], chosen: Sequence[str], warnings: list[str]) -> list[Box]:
    terminals = [box.terminal for box in boxes if box.terminal]
    for terminal in chosen:
        if terminal not in terminals:
            known = f"boxes are for the {tally('terminal', terminals)}" if terminals else "none names a terminal"
            raise InputError(f"no box is for the terminal {shown(terminal)}; {known}")
    if not chosen:
        if len(set(terminals)) > 1:
            remark = "and all are planned; --set terminal=CODE chooses"
            warnings.append(f"the boxes are for the {tally('terminal', terminals)}, {remark}")
        return boxes
    warnings += warning_on("with no terminal, and planned here", [box for box in boxes if not box.terminal])
    return [box for box in boxes if box.terminal in ("", *chosen)]


def overstowed(
    ours: Sequence[Slot], others: Sequence[Box], call: Call, next_port: str = "", last_port: str = ""
) -> Iterator[str]:
    """Warn of the boxes that lie over ours. Of the ship's route, at most the last and the next port are known."""

    def remark(box: Box) -> str:
        on_top = "on top of boxes to discharge"
        if not box.port:
            return f"with no port, {on_top}; moving them is not planned"
        if call.is_port_of(box):
            return f"for another terminal, {on_top}; if the ship calls here first, moving them is not planned"
        if box.port == next_port:
            return f"for an earlier port, {on_top}; they will have left by then"
        if box.port == last_port:
            return f"for an earlier port, but still {on_top}; moving them is not planned"
        if next_port in call.ports:
            return f"for later ports, {on_top}; their restows are not planned"
        return f"for other ports, {on_top}; unless those ports are earlier they must be moved, which is not planned"

    groups = defaultdict(list)
    for box, covered in _on_top(ours, others):
        groups[remark(box)].append(f"{box} ({box.port or 'no port'}, over {covered})")
    for text, boxes in groups.items():
        yield from warning_on(text, boxes)


def _on_top(ours: Sequence[Slot], others: Sequence[Box]) -> Iterator[tuple[Box, Slot]]:
    """A box covers those below it in the same row of overlapping bays, be it on deck over the hold."""
    stacks: dict[tuple[int, int], set[Slot]] = defaultdict(set)
    for slot in ours:
        for bay in overlapping_bays(slot.bay):
            stacks[bay, slot.row].add(slot)
    for box in others:
        if box.slot and (below := [slot for slot in stacks.get(box.slot[:2], ()) if slot.tier < box.slot.tier]):
            yield box, max(below, key=lambda slot: (slot.tier, slot.bay))
