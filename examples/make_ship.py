"""Writes ship.edi, the bay plan of an invented ship, and yard.csv, its boxes' times. Run it beside those files."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

PORTS = "DEHAM", "BEANR", "GBFXT"
"""In the order of the voyage."""
HATCHES = range(2, 66, 4)
DECK, HOLD = range(82, 90, 2), range(2, 12, 2)
SECONDS_TO_BLOCK = {"A1": 130, "A2": 170, "B1": 200, "B2": 240, "C1": 280, "C2": 330}


class Box(NamedTuple):
    bay: int
    row: int
    tier: int
    port: str


def stack(rng: np.random.Generator, bay: int, row: int, tiers: range, ports: tuple[str, ...]) -> Iterator[Box]:
    """A later port's boxes lie lower. Some stacks begin with pairs of 20 ft boxes."""
    height = rng.integers(2, len(tiers) + 1)
    paired = rng.integers(1, 3) if rng.random() < 0.2 else 0
    bound_for = sorted(rng.choice(ports, height).tolist(), key=PORTS.index, reverse=True)
    for level, (tier, port) in enumerate(zip(tiers, bound_for, strict=False)):
        yield from (Box(half, row, tier, port) for half in ((bay - 1, bay + 1) if level < paired else (bay,)))


def boxes(rng: np.random.Generator) -> Iterator[Box]:
    """Where the hold has boxes for the first port, so has the whole deck: nothing needs a restow."""
    for bay in HATCHES:
        rows = range(1, 7 if bay in (HATCHES[0], HATCHES[-1]) else 11)
        is_opened = rng.random() < 0.55
        deck = PORTS[:1] if is_opened else PORTS[int(rng.random() < 0.4) :]
        hold = (PORTS[0], *PORTS[:2]) if is_opened else PORTS[2:]
        for row in rows:
            yield from stack(rng, bay, row, HOLD, hold)
            yield from stack(rng, bay, row, DECK, deck)


def main() -> None:
    rng = np.random.default_rng(2010)
    segments = ["UNH+1+BAPLIE:D:95B:UN:SMDG22", "BGM++1+9", "TDT+20+001W+++IQY:172:20+++IQYS:103::INVENTED SHIP"]
    segments += "LOC+5+ESALG:139:6", f"LOC+61+{PORTS[0]}:139:6"
    yard = [["container", "block", "crane_time", "travel_time"]]
    for number, box in enumerate(boxes(rng), 1):
        name, size = f"IQYU{number:07}", "22G1" if box.bay % 2 else "42G1"
        segments += f"LOC+147+{box.bay:03}{box.row:02}{box.tier:02}::5", f"LOC+11+{box.port}", f"EQD+CN+{name}+{size}"
        if box.port == PORTS[0]:
            block = str(rng.choice(list(SECONDS_TO_BLOCK)))
            hoist = 80 if box.tier in DECK else 125 - 2 * box.tier  # The deeper a box lies, the longer the lift.
            yard.append([name, block, hoist + rng.integers(25), SECONDS_TO_BLOCK[block] + rng.integers(30)])
    segments = ["UNB+UNOA:2+IQY+DEHAM+260101:0800+1", *segments, f"UNT+{len(segments) + 1}+1", "UNZ+1+1"]
    Path("ship.edi").write_text("".join(f"{segment}'\n" for segment in segments), encoding="ascii", newline="\n")
    with Path("yard.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(yard)


if __name__ == "__main__":
    main()
