"""Writes an invented ship's bay plans, ship.edi and departure.edi, and yard.csv with the times of the boxes to move.

Run it beside those files.
"""

import csv
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

PORTS = "DEHAM", "BEANR", "GBFXT"
"""In the order of the voyage."""
LAST_PORT = "ESALG"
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


def loads(rng: np.random.Generator, discharges: list[Box]) -> Iterator[Box]:
    """Most stacks that are discharged are filled again, some to a lower height, with boxes for the next port."""
    for _, emptied in groupby(discharges, key=lambda box: (box.bay // 4, box.row, box.tier in DECK)):
        freed = list(emptied)
        highest = freed[-1].tier - 2 * rng.choice(3, p=(0.6, 0.25, 0.15))
        yield from (box._replace(port=PORTS[1]) for box in freed if box.tier <= highest)


def times(rng: np.random.Generator, name: str, box: Box) -> list[object]:
    block = str(rng.choice(list(SECONDS_TO_BLOCK)))
    hoist = 80 if box.tier in DECK else 125 - 2 * box.tier  # The deeper a box lies, the longer the lift.
    return [name, block, hoist + rng.integers(25), SECONDS_TO_BLOCK[block] + rng.integers(30)]


def contents(name: str, box: Box) -> tuple[list[str], list[str]]:
    """Return the segments that come before a box's ports, and after them. They follow from its number alone."""
    rng, size = np.random.default_rng(int(name[4:])), "22" if box.bay % 2 else "42"
    kind = str(rng.choice(["dry", "empty", "reefer", "dangerous"], p=(0.8, 0.12, 0.05, 0.03)))
    tare = 2200 if box.bay % 2 else 3800
    before = [f"MEA+VGM++KGM:{tare if kind == 'empty' else 100 * rng.integers(80, 280)}"]
    after = [f"EQD+CN+{name}+{size}{'R1' if kind == 'reefer' else 'G1'}+++{4 if kind == 'empty' else 5}"]
    return before + ["TMP+2+-18:CEL"] * (kind == "reefer"), after + ["DGS+IMD+3+1263"] * (kind == "dangerous")


def write_plan(path: str, leaves: str, bound_for: str, on_board: dict[str, Box], origins: dict[str, str]) -> None:
    transport = f"TDT+20+{'002W' if origins else '001W'}+++IQY:172:20+++IQYS:103::INVENTED SHIP"
    segments = ["UNH+1+BAPLIE:D:95B:UN:SMDG22", "BGM++1+9", transport]
    segments += f"LOC+5+{leaves}:139:6", f"LOC+61+{bound_for}:139:6"
    for name, box in on_board.items():
        before, after = contents(name, box)
        segments += f"LOC+147+{box.bay:03}{box.row:02}{box.tier:02}::5", *before
        segments += [f"LOC+9+{origins[name]}"] if origins else []
        segments += f"LOC+11+{box.port}", *after
    segments = [f"UNB+UNOA:2+IQY+{bound_for}+260101:0800+1", *segments, f"UNT+{len(segments) + 1}+1", "UNZ+1+1"]
    Path(path).write_text("".join(f"{segment}'\n" for segment in segments), encoding="ascii", newline="\n")


def main() -> None:
    rng = np.random.default_rng(2010)
    arriving, yard = {}, [["container", "block", "crane_time", "travel_time"]]
    for number, box in enumerate(boxes(rng), 1):
        arriving[name := f"IQYU{number:07}"] = box
        if box.port == PORTS[0]:
            yard.append(times(rng, name, box))
    staying = {name: box for name, box in arriving.items() if box.port != PORTS[0]}
    discharges = [box for box in arriving.values() if box.port == PORTS[0]]
    loaded = {f"IQYU{number:07}": box for number, box in enumerate(loads(rng, discharges), len(arriving) + 1)}
    yard += [times(rng, name, box) for name, box in loaded.items()]
    origins = dict.fromkeys(staying, LAST_PORT) | dict.fromkeys(loaded, PORTS[0])
    write_plan("ship.edi", LAST_PORT, PORTS[0], arriving, origins={})
    write_plan("departure.edi", PORTS[0], PORTS[1], staying | loaded, origins)
    with Path("yard.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(yard)


if __name__ == "__main__":
    main()
