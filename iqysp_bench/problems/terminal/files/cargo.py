"""The containers to plan, as a job list or a bay plan gives them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ....toolkit.readers import Sheet, counted
from ..stowage import Slot
from .call import Box, Call

log = logging.getLogger(__name__)


class Voyage(NamedTuple):
    """This is what a bay plan's heading says of the ship. Any of it may be missing."""

    ship_name: str = ""
    ship_id: str = ""
    """The id is an IMO number or a call sign."""
    last_port: str = ""
    next_port: str = ""
    number: str = ""


@dataclass
class Cargo:
    boxes: list[Box] = field(default_factory=list)
    others: list[Box] = field(default_factory=list)
    """These boxes stay on board."""
    call: Call = field(default_factory=Call)
    voyage: Voyage = field(default_factory=Voyage)
    onward_voyage: Voyage = field(default_factory=Voyage)
    """This is the departure's, in a whole call."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    values: dict[str, list[Any]] = field(default_factory=dict)
    """Each kind of column, such as "crane_time", has a value for each box. None is a gap."""
    extras: dict[str, list[float]] = field(default_factory=dict)
    """So has each of a variant's columns. NaN is a gap."""
    contents: str = ""
    """For a job list, this says what was read, and `unused` names the columns that were not."""
    unused: str = ""
    other_sheets: Sequence[Sheet] = ()
    loads: set[Box] = field(default_factory=set)
    restows: dict[Box, Slot] = field(default_factory=dict)
    """These are lifted to the quay, and put back into that slot. The boxes that are neither are discharged."""

    @cached_property
    def ids(self) -> list[str]:
        return [box.id for box in self.boxes]

    @cached_property
    def slots(self) -> list[Slot]:
        """A list without positions has no slots."""
        return [box.slot for box in self.boxes if box.slot]

    @property
    def is_job_list(self) -> bool:
        return bool(self.contents)

    def remarks(self, path: Path, pairs: int, setup_source: str = "") -> list[str]:
        """Return the instance's notes, and log the warnings among them."""
        for warning in self.warnings:
            log.warning("%s: %s", path, warning)
        read = f"read {self.contents}; {counted(pairs, 'precedence pair')}"
        read += f"; setups from {setup_source}" if setup_source else ""
        summary = [read, f"passed over {self.unused}"] if self.is_job_list else []
        return [*summary, *self.notes, *self.warnings]
