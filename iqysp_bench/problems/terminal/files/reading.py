"""Reads a job list or a bay plan, and completes its times from `--times` or the defaults."""

import math
from pathlib import Path

from ....toolkit import InputError, at, plain
from ....toolkit.readers import counted, json_values, listed, shown, wanted
from .bay_plan import read_bay_plan
from .cargo import Cargo
from .edifact import is_edifact
from .options import FileOptions
from .tables.job_list import read_job_list
from .tables.times_table import apply_times

_USUAL_TIMES = {"crane_time": 110.0, "travel_time": 200.0}
"""Cranes average 22 to 28 boxes an hour with their waits. The drive is our own guess."""


def is_json(path: Path, text: str | None) -> bool:
    return bool(text and (path.suffix.lower() == ".json" or json_values.looks_like_json(text)) and not is_edifact(text))


def read_cargo(path: Path, text: str | None, options: FileOptions, *, needs_times: bool) -> Cargo:
    """`text` is None for a workbook. With `needs_times`, a job list must have them unless an option gives some."""
    if text and is_edifact(text):
        options = options.for_bay_plan()
        cargo = read_bay_plan(text, options.call)
    else:
        cargo = read_job_list(path, text, options, needs_times)
    if options.times is not None:
        with at(f"times file {options.times}"):
            apply_times(cargo, Path(options.times), options)
    for kind, usual in _USUAL_TIMES.items():
        _assume(cargo, kind, getattr(options, f"default_{kind}"), usual)
    _check_extras(cargo)
    return cargo


def _check_extras(cargo: Cargo) -> None:
    request = wanted()
    for name in request.columns.keys() - request.found.keys():
        raise InputError(f"--set {name} names a column, but a bay plan has none; give a table with --times")
    for name, numbers in request.found.items():
        gaps = [shown(job) for job, number in zip(cargo.ids, numbers, strict=True) if math.isnan(number)]
        if gaps and request.extras[name].default is None:
            raise InputError(f"{name} is missing for {listed('container', gaps)}, and its Extra has no default")


def _assume(cargo: Cargo, kind: str, given: float | None, usual: float) -> None:
    values, time = cargo.values.get(kind, [None] * len(cargo.ids)), usual if given is None else given
    cargo.values[kind] = [time if value is None else value for value in values]
    if gaps := values.count(None):
        whom = "every container" if gaps == len(values) else counted(gaps, "container")
        basis = f"a default; --{kind.replace('_', '-')} or --times sets it" if given is None else "as given"
        remarks = cargo.warnings if cargo.is_job_list and given is None else cargo.notes
        remarks.append(f"assumed a {kind.replace('_', ' ')} of {plain(time)} s for {whom} ({basis})")
