"""The containers to plan, as a job list or a bay plan gives them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ....toolkit.readers import Sheet, counted
from ..stowage import Slot

log = logging.getLogger(__name__)


@dataclass
class Cargo:
    ids: list[str]
    slots: list[Slot] | None
    other_bays: set[int]
    """These bays hold boxes that stay on board, and so help to show where the hatches are."""
    notes: list[str]
    warnings: list[str]
    values: dict[str, list[Any]] = field(default_factory=dict)
    """Each kind of column, such as "crane_time", has a value for each job. None is a gap."""
    contents: str = ""
    """For a job list, this says what was read, and `unused` names the columns that were not."""
    unused: str = ""
    other_sheets: Sequence[Sheet] = ()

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
