"""Instance files."""

import json
from pathlib import Path

from ...framework.instance import Instance
from .data import terminal


def read(path: Path, trucks: int | None = None, yard_time: float | None = None) -> list[Instance]:
    document = json.loads(path.read_text())
    jobs = document["jobs"]
    ids = [job["id"] for job in jobs]
    data = terminal(
        [job["crane_time"] for job in jobs],
        [job["travel_time"] for job in jobs],
        trucks or document["trucks"],
        document["yard_time"] if yard_time is None else yard_time,
        document.get("setup", 0),
        [job.get("initial_setup", 0) for job in jobs],
        [job.get("block") for job in jobs],
    )
    number = {job: n for n, job in enumerate(ids)}
    pairs = [(number[a], number[b]) for a, b in document.get("precedence", [])]
    return [Instance(data, ids, pairs, name=document.get("name", path.stem))]
