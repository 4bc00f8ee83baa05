"""Writes vessel.csv: one port's containers in three bays of an invented ship. Run it beside that file."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

SECONDS_TO_BLOCK = {"A1": 130, "A2": 190, "B1": 240, "B2": 310, "C1": 380, "C2": 450}


def slots(rng: np.random.Generator) -> Iterator[tuple[int, int, int]]:
    """A port's cargo lies in a few stacks of each bay. Some stacks hold pairs of 20 ft boxes."""
    for bay in (10, 14, 18):
        for floor, top in ((82, 88), (8, 16)):  # On deck, then the upper part of the hold.
            for row in sorted(rng.choice(np.arange(1, 13), size=rng.integers(4, 7), replace=False).tolist()):
                height, is_paired = int(rng.integers(2, 5)), rng.random() < 0.25
                first = floor if floor > 70 else top - 2 * (height - 1)
                for tier in range(first, first + 2 * height, 2):
                    yield from ((half, row, tier) for half in ((bay - 1, bay + 1) if is_paired else (bay,)))


def main() -> None:
    rng = np.random.default_rng(2010)
    with Path("vessel.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["container", "position", "block", "crane_time", "travel_time"])
        for number, (bay, row, tier) in enumerate(slots(rng), 1):
            block = str(rng.choice(list(SECONDS_TO_BLOCK)))
            hoist = 75 if tier > 70 else 125 - 2 * tier  # The deeper a box lies, the longer the lift.
            times = hoist + rng.integers(25), SECONDS_TO_BLOCK[block] + rng.integers(30)
            writer.writerow([f"IQYU{number:04}", f"{bay:03}{row:02}{tier:02}", block, *times])


if __name__ == "__main__":
    main()
