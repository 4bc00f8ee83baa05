"""A base's reader, writer, generator and suites, made to carry a variant's extras."""

import inspect
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from ..instance import Instance, altered
from ..parameters import Declaration, Parameter, declarations
from ..problem import Problem
from .extras import Extra, asking, extended, extra_values

Extras = Mapping[str, Extra]


def instance_offers(base: Problem, extras: Extras) -> dict[str, Any]:
    offers: dict[str, Any] = {"suites": {name: partial(_suite, suite, extras) for name, suite in base.suites.items()}}
    if base.generate:
        settings = {name: extra for name, extra in extras.items() if not extra.per_job}
        offers["generate"] = _with_parameters(partial(_generate, base.generate, extras), base.generate, settings)
    if base.read:
        offers["read"] = _with_parameters(partial(_read, base, extras), base.read, extras)
    if base.write:
        offers["write"] = partial(_write, base.write, extras)
    return offers


def _with_parameters(function: Any, model: Callable[..., Any], extras: Extras) -> Any:
    """Give `function` the parameters of `model`, and one for each extra, which hides any of the same name."""
    arguments = inspect.signature(model).parameters.values()
    parameters = [argument for argument in arguments if argument.default is argument.empty]
    declared = [(d.name, d.default, _annotation(d)) for d in declarations(model).values() if d.name not in extras]
    for name, extra in extras.items():
        kind, meaning = (str, f"the column of {name}") if extra.per_job else (float, f"the instance's {name}")
        declared.append((name, None, Annotated[kind, Parameter(meaning)]))
    parameters += (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, default, annotation in declared
    )
    function.__signature__ = inspect.Signature(parameters)
    return function


def _annotation(declaration: Declaration) -> Any:
    kinds: Any = Literal, Annotated
    kind = kinds[0][declaration.choices] if declaration.choices and declaration.kind is not bool else declaration.kind
    return kinds[1][kind, declaration.parameter]


def _drawn(instance: Instance, extras: Extras, rng: np.random.Generator, given: Mapping[str, Any] = {}) -> Instance:
    values = {name: extra.draw(instance.data, rng) for name, extra in extras.items() if extra.draw} | dict(given)
    return altered(instance, data=extended(instance.data, extras, values, instance.size), best_known=None)


def _pop_extras(options: dict[str, Any], extras: Extras) -> dict[str, Any]:
    """Remove from `options` those that set an extra, and return them. The rest are the base's."""
    return {name: value for name in extras if (value := options.pop(name, None)) is not None}


def _generate(base: Any, extras: Extras, jobs: int, rng: np.random.Generator, /, **options: object) -> Instance:
    given = _pop_extras(options, extras)
    made = base(jobs, rng, **options)
    return _drawn(made if isinstance(made, Instance) else Instance(made, jobs), extras, rng, given)


def _suite(base: Callable[[], Iterable[Instance]], extras: Extras) -> Iterator[Instance]:
    return (_drawn(instance, extras, np.random.default_rng(number)) for number, instance in enumerate(base()))


def _read(base: Any, extras: Extras, path: Path, /, **options: Any) -> list[Instance]:
    given = _pop_extras(options, extras)
    columns = {name: given.pop(name) for name, extra in extras.items() if extra.per_job and name in given}
    with asking(extras, columns) as request:
        read = base.read(path, **options)
        instances = [read] if isinstance(read, Instance) else list(read)
    values = (request.found or _json_keys(path, extras)) | given
    notes = [_note(name, values.get(name)) for name in extras]
    is_ours = request.problem not in (None, base.name)  # Or else a best-known value would be the base's.
    return [
        altered(
            i,
            data=extended(i.data, extras, values, i.size),
            notes=(*i.notes, *notes),
            best_known=i.best_known if is_ours else None,
        )
        for i in instances
    ]


def _note(name: str, found: Any) -> str:
    if found is None:
        return f"found no {name}, so its default is assumed"
    gaps = int(np.isnan(np.asarray(found, dtype=np.float64)).sum())
    return f"read {name}" + (f"; its default stands in for {gaps} without one" if gaps else "")


def _json_keys(path: Path, extras: Extras) -> dict[str, Any]:
    """Read the extras from the top of a JSON file, for a base whose own reader knows nothing of them."""
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        document = json.loads(path.read_bytes()) if extras and path.suffix.lower() == ".json" else {}
        return {name: document[name] for name in extras if name in document}
    return {}


def _write(base: Any, extras: Extras, instance: Instance) -> dict[str, Any]:
    values = extra_values(instance.data, extras)
    return {**base(instance), **{name: np.asarray(value).tolist() for name, value in values.items()}}
