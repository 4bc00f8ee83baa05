"""One instance of a problem: the plugin's own data, and what the framework needs to know of it."""

import copy
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints, IntTable
from .errors import InputError, unknown
from .sequences.precedence import Precedence

MAX_JOBS = 20_000
MAX_MATRIX_JOBS = 5_000
"""This limit holds wherever the data may have a number for every two jobs."""


def check_size(jobs: int, limit: int = MAX_MATRIX_JOBS) -> None:
    """Refuse a job count out of range. Readers call this before they allocate anything."""
    if jobs < 1:
        raise InputError("there are no jobs")
    if jobs > limit:
        raise InputError(f"{jobs:,} jobs are past the limit of {limit:,}")


@dataclass(frozen=True, eq=False, init=False)
class Instance:
    """An instance is one case of a problem: the problem's own data, the jobs, and the precedence between them.

    Parameters
    ----------
    data
        Whatever the problem's functions take as `data`, usually a `NamedTuple` of arrays and numbers.
    jobs
        The jobs' distinct ids, or their count for the ids "1", "2" and so on. There may be up to 20,000.
    precedence
        Pairs `(a, b)` of job numbers from 0, each of which puts `a` before `b`. They must form no cycle.
    name
        What tables call the instance.
    problem
        The name of its registered problem, which `solve` needs. A reader or a generator can leave it out.
    best_known
        The best objective known, which comparisons measure deviations from.
    notes
        Lines for the summary on what a reader read and assumed. They are no part of a store's key or an instance file.

    Other Parameters
    ----------------
    preferred
        Further pairs, under the name of the practice that they stand for. They join `precedence`, so every search keeps
        them, but `verify` only warns of a plan that does not. It is not public, and may change.

    Attributes
    ----------
    size
        The number of jobs. Each parameter is an attribute too.

    Examples
    --------
    >>> data = iq.generate("flowshop", jobs=3).data
    >>> instance = iq.Instance(data, ["A", "B", "C"], precedence=[(2, 0), (0, 1)], problem="flowshop")
    >>> iq.solve(instance).sequence
    ['C', 'A', 'B']
    """

    data: Any = field(repr=False)
    jobs: tuple[str, ...] = field(repr=False)
    precedence: IntTable = field(repr=False)
    name: str
    problem: str
    best_known: float | None
    notes: tuple[str, ...] = field(repr=False)
    preferred: Mapping[str, IntTable] = field(repr=False)
    graph: Precedence = field(init=False, repr=False)

    def __init__(
        self,
        data: Any,
        jobs: int | Sequence[str],
        precedence: ArrayLike = (),
        *,
        name: str = "instance",
        problem: str = "",
        best_known: float | None = None,
        notes: Sequence[str] = (),
        preferred: Mapping[str, ArrayLike] = {},
    ) -> None:
        names = range(1, jobs + 1) if isinstance(jobs, int | np.integer) else jobs
        check_size(len(names), MAX_JOBS)
        ids = tuple(map(str, names))
        if len(set(ids)) < len(ids):
            raise InputError(f"job id {Counter(ids).most_common(1)[0][0]!r} is used more than once")
        required, *others = (np.array(given, np.int64).reshape(-1, 2) for given in (precedence, *preferred.values()))
        pairs = np.vstack([required, *others])
        if ((pairs < 0) | (pairs >= len(ids))).any():
            raise InputError(f"precedence must hold job numbers from 0 to {len(ids) - 1}")
        vars(self).update(data=data, jobs=ids, precedence=pairs, graph=Precedence.of(pairs, ids))
        vars(self).update(
            preferred={practice: own for practice, own in zip(preferred, others, strict=True) if len(own)}
        )
        vars(self).update(name=name, problem=problem, best_known=best_known)
        vars(self).update(notes=(notes,) if isinstance(notes, str) else tuple(map(str, notes)))

    @property
    def size(self) -> int:
        """The size of an instance is its number of jobs."""
        return len(self.jobs)


def altered(instance: Instance, **changes: object) -> Instance:
    """Return a copy with another name, data or the like, without validating it again."""
    changed = copy.copy(instance)
    vars(changed).update(changes)
    return changed


def required_pairs(instance: Instance) -> IntTable:
    return instance.precedence[: len(instance.precedence) - sum(map(len, instance.preferred.values()))]


def lenient(instance: Instance) -> Instance:
    """Return the instance without the pairs that are only preferred."""
    if not instance.preferred:
        return instance
    pairs = required_pairs(instance)
    return altered(instance, precedence=pairs, graph=Precedence.of(pairs, instance.jobs), preferred={})


def job_numbers(instance: Instance, ids: Iterable[str]) -> Ints:
    numbers = {job: number for number, job in enumerate(instance.jobs)}
    try:
        return np.array([numbers[job] for job in ids], dtype=np.int64)
    except KeyError as error:
        raise InputError(unknown("job", error.args[0], instance.jobs)) from None
