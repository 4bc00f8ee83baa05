"""Instance files of the flow shops: JSON, or the benchmarks' text layouts."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from ...toolkit import InputError, Instance, Parameter
from ...toolkit.readers import finish_instance, job_records, open_instance, plain_list, read_text
from ...toolkit.readers import json_values as doc
from . import layouts
from .data import Shop, check_shop_size, shop

log = logging.getLogger(__name__)


def reader(*, setups: bool) -> Callable[..., list[Instance]]:
    def read(
        path: Path,
        rows: Annotated[Literal["machines", "jobs"] | None, Parameter("what a row of times stands for")] = None,
        header: Annotated[Literal["jobs-first", "machines-first"] | None, Parameter("the order of the counts")] = None,
    ) -> list[Instance]:
        text = read_text(path)
        if path.suffix.lower() == ".json" or doc.looks_like_json(text):
            instances = [_from_json(path, text)]
        else:
            instances = _from_text(path, layouts.parse(text, rows_are=rows, header_order=header))
        if not setups and any(len(instance.data.setup) for instance in instances):
            raise InputError("the file has setup times, which a blocking flow shop does not take; use -p flowshop")
        return instances

    return read


def _from_text(path: Path, found: Sequence[layouts.Parsed]) -> list[Instance]:
    instances = []
    for number, parsed in enumerate(found, 1):
        name = path.stem if len(found) == 1 else parsed.name or f"{path.stem}-{number}"
        notes = [parsed.note]
        if parsed.warning:
            log.warning("%s: %s", path, parsed.warning)
            notes.append(parsed.warning)
        instances.append(Instance(parsed.shop, len(parsed.shop.time), name=name, notes=notes))
    return instances


def _from_json(path: Path, text: str) -> Instance:
    document = open_instance(text, required=[], optional=["setup"])
    ids, times = job_records(document, lambda job: doc.times(job["times"], None, "times"), ["times"])
    machines = len(times[0])
    for index, row in enumerate(times):
        if len(row) != machines:
            raise InputError(f"jobs[{index}]: times: expected {machines} entries, not {len(row)}")
    matrices = doc.field(document, "setup", lambda value: doc.items(value, machines), [])
    check_shop_size(len(ids), machines, setups=bool(matrices))
    setup = [doc.matrix(rows, len(ids), f"setup[{machine}]") for machine, rows in enumerate(matrices)]
    return finish_instance(document, path, ids, shop(times, setup or None))


def write(instance: Instance) -> dict[str, object]:
    data: Shop = instance.data
    jobs = [{"id": job, "times": times} for job, times in zip(instance.jobs, plain_list(data.time), strict=True)]
    return {"jobs": jobs} | ({"setup": plain_list(np.moveaxis(data.setup, 2, 0))} if len(data.setup) else {})
