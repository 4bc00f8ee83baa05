"""The JSON instance format: the keys that all problems share, and a data layout for problems without a reader."""

import dataclasses
import math
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..framework.errors import InputError, PluginError, at, blaming, explain
from ..framework.generation import generate
from ..framework.instance import MAX_MATRIX_JOBS, Instance, check_size, required_pairs
from ..framework.interpreting import allowed_choices, derived, interpret
from ..framework.numbers import plain
from ..framework.problem import Problem
from ..framework.sequences.choices import with_first_choices
from ..framework.variants.extras import wanted
from . import json_values as doc
from .text import read_text
from .values import counted, shown

FORMAT = 1

_SPELLINGS = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}
"""JSON has no such numbers, so they are written as text, which `float` reads."""
_SHARED = ("format", "problem", "name", "precedence", "preferred", "best_known")


def open_instance(text: str, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """Return the document, with the shared keys, `jobs` and the problem's own keys, and no others."""
    document = doc.parse_json(text)
    doc.check_format(document, FORMAT)
    if isinstance(document, dict) and ("sequence" in document or "runs" in document):
        raise InputError("this is a result, not an instance")
    request = wanted()
    document = doc.record(document, ["jobs", *required], [*optional, *_SHARED, *request.extras])
    request.problem = document.get("problem")
    for name in request.extras.keys() & document.keys():
        with at(name):
            given = document[name]
            request.found[name] = list(map(_extra, given)) if isinstance(given, list) else _extra(given)
    return dict(document)


def _extra(value: object) -> float:
    """Read a variant's number, which may be infinite. A gap becomes NaN."""
    if value is None or value in _SPELLINGS.values():
        return float(str(value or "NaN"))
    if not abs(number := doc.number(value)) <= sys.float_info.max and number not in (math.inf, -math.inf):
        raise InputError(f"expected a number, not {shown(value)}")
    return float(number)


def job_records(
    document: Mapping[str, Any],
    parse: Callable[[dict[str, Any]], Any],
    required: Collection[str],
    optional: Collection[str] = (),
    limit: int = MAX_MATRIX_JOBS,
) -> tuple[list[str], list[Any]]:
    """Return the jobs' ids, and what `parse` makes of each job."""
    jobs = doc.field(document, "jobs", doc.items)
    check_size(len(jobs), limit)
    places: dict[str, int] = {}
    parsed = []
    extras: dict[str, list[float]] = {name: [] for name, extra in wanted().extras.items() if extra.per_job}
    for index, job in enumerate(jobs):
        known = job.get("id") if isinstance(job, dict) else None
        with at(f"jobs[{index}] (id {known[:60]!r})" if isinstance(known, str) else f"jobs[{index}]"):
            job = doc.record(job, ["id", *required], [*optional, *extras])
            if (first := places.setdefault(doc.field(job, "id", doc.name), index)) != index:
                raise InputError(f"duplicate id: jobs[{first}] has it too")
            parsed.append(parse(job))
            for name, values in extras.items():
                values.append(doc.field(job, name, _extra, math.nan))
                if math.isnan(values[-1]) and wanted().extras[name].default is None and name not in document:
                    raise InputError(f"{name} is missing")
    for name, values in extras.items():
        if not all(map(math.isnan, values)) and wanted().found.setdefault(name, values) is not values:
            raise InputError(f"{name} is given both for the instance and for single jobs")
    return list(places), parsed


def finish_instance(document: Mapping[str, Any], path: Path, ids: Sequence[str], data: Any) -> Instance:
    doc.field(document, "problem", doc.name)
    pairs = doc.job_pairs(document.get("precedence", []), ids)
    with at("preferred"):
        practices = {} if "preferred" in wanted().extras else document.get("preferred", {})
        doc.record(practices, [], practices)
        preferred = {doc.name(key): doc.job_pairs(own, ids, shown(key)) for key, own in practices.items()}
    return Instance(
        data,
        ids,
        pairs,
        preferred=preferred,
        notes=[f"read {counted(len(ids), 'job')} and {counted(len(pairs), 'precedence pair')} from JSON"],
        name=doc.field(document, "name", doc.name, path.stem),
        best_known=doc.field(document, "best_known", doc.time),
    )


def plain_list(values: Any) -> Any:
    """Return an array as nested lists, with whole numbers written as such."""
    array = np.asarray(values)
    return (array.astype(np.int64) if np.array_equal(array, np.floor(array)) else array).tolist()


def instance_document(problem: Problem, instance: Instance) -> dict[str, object]:
    with blaming(problem.name):
        own = problem.write(instance) if problem.write else {"jobs": instance.jobs, "data": _listed(instance.data)}
    document = {"format": FORMAT, "problem": problem.name, "name": instance.name, **_spelled(own)}
    ids = np.array(instance.jobs, dtype=object)
    if len(pairs := required_pairs(instance)):
        document["precedence"] = ids[pairs].tolist()
    if instance.preferred:
        document["preferred"] = {practice: ids[own].tolist() for practice, own in instance.preferred.items()}
    if instance.best_known is not None:
        document["best_known"] = plain(instance.best_known)
    return document


def _spelled(value: Any) -> Any:
    """Put text in place of each number that is not finite."""
    if isinstance(value, Mapping):
        return {key: _spelled(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        with suppress(TypeError, OverflowError):  # A matrix may have 25 million numbers, and a sum is quick.
            if math.isfinite(sum(value)):
                return value
        return list(map(_spelled, value))
    return _SPELLINGS.get(str(value), value) if isinstance(value, float) else value


def _fields(data: Any) -> dict[str, Any]:
    if hasattr(data, "_asdict"):
        return dict(data._asdict())
    if dataclasses.is_dataclass(data):
        return {field.name: getattr(data, field.name) for field in dataclasses.fields(data)}
    return data if isinstance(data, dict) else {"values": data}


def _listed(data: Any) -> dict[str, Any]:
    try:
        arrays = {name: np.asarray(value) for name, value in _fields(data).items()}
        if not any(array.dtype.hasobject for array in arrays.values()):
            return {name: array.tolist() for name, array in arrays.items()}
    except ValueError:
        pass
    raise InputError(
        "only numbers, text and arrays of them can be written as they are; give the problem `write` and `read`"
    )


def read_generic(problem: Problem, path: Path) -> Instance:
    """Read what `instance_document` wrote. Generated instances show what types and shapes the data must have."""
    if not problem.generate:
        raise InputError(f"{problem.name} has no reader, and no generator to show what its data looks like")
    document = open_instance(read_text(path), ["data"])
    with at("jobs"):
        jobs = document["jobs"]
        jobs = jobs if isinstance(jobs, list) else range(1, doc.whole(jobs) + 1)
        check_size(len(jobs))
        ids = list(map(doc.name, jobs))
    sample, larger = (generate(problem, size, 0).data for size in (5, 7))
    with at("data"):
        given = doc.record(document["data"], _fields(sample))
        fields = {}
        for name, value in _fields(sample).items():
            with at(name):
                fields[name] = _like(given[name], value, _fields(larger)[name], len(ids))
    is_bare = not (hasattr(sample, "_asdict") or dataclasses.is_dataclass(sample) or isinstance(sample, dict))
    instance = finish_instance(document, path, ids, fields["values"] if is_bare else type(sample)(**fields))
    try:
        ready = derived(problem, instance)
        interpret(problem, ready.data, with_first_choices(range(ready.size), allowed_choices(problem, ready)))
    except PluginError:
        raise
    except Exception as error:
        raise InputError(f"{problem.name} cannot decode this data: {explain(error)}") from None
    return instance


def _like(given: object, sample: Any, larger: Any, jobs: int) -> Any:
    model = np.asarray(sample)
    try:
        array = np.array(given)
    except ValueError:
        raise InputError("the rows differ in length") from None
    if array.ndim != model.ndim:
        raise InputError(f"expected {model.ndim} levels of lists, not {array.ndim}")
    for length, small, large in zip(array.shape, model.shape, np.shape(larger), strict=True):
        if large - small == 2 and length != jobs + small - 5:
            raise InputError(f"expected {jobs + small - 5} entries for {jobs} jobs, not {length}")
    if model.dtype.kind in "biuf":
        array = _numbers(array, given)
        if (model.dtype.kind == "f" or np.isfinite(array).all()) and np.array_equal(array.astype(model.dtype), array):
            array = array.astype(model.dtype)
    return array if isinstance(sample, np.ndarray) else array.tolist()


def _numbers(array: Any, given: object) -> Any:
    """Read back the numbers that `_spelled` has written as text."""
    if array.dtype.kind == "U":
        cells = np.array(given, dtype=object)
        if all(cell in _SPELLINGS.values() for cell in cells.flat if isinstance(cell, str)):
            return cells.astype(np.float64)
    if array.dtype.kind not in "biuf" or np.isnan(array).any():
        raise InputError('expected numbers, or "Infinity" or "-Infinity"')
    return array
