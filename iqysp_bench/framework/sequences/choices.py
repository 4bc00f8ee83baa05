"""Choices. An *item* is a job with its choice in one integer, so that a search moves the two together.

The item of choice 0 is the job's own number: for a problem without choices, items are just jobs.
Only this module knows how the two are packed. Kernels get compiled copies of its functions from `native`.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ints, IntTable, Order
from ..errors import InputError

MAX_CHOICES = 1_000

_CHOICE_SHIFT = 16
_JOB_MASK = (1 << _CHOICE_SHIFT) - 1

Items = TypeVar("Items", int, Ints)


def item_of(job: Items, choice: Items) -> Items:
    return job + (choice << _CHOICE_SHIFT)


def job_of(item: Items) -> Items:
    return item & _JOB_MASK


def choice_of(item: Items) -> Items:
    return item >> _CHOICE_SHIFT


def last_job_of(item: int) -> int:
    """Return an item's job, or -1 for the -1 that comes before the first job."""
    return (item + 1 & _JOB_MASK) - 1


def items_of(sequence: ArrayLike, choices: ArrayLike | None) -> Ints:
    jobs = np.asarray(sequence, dtype=np.int64)
    if choices is None:
        return jobs
    if np.shape(choices) != jobs.shape:
        raise ValueError("there must be one choice for each job of the sequence")
    return item_of(jobs, np.asarray(choices, dtype=np.int64))


def jobs_of(items: Order) -> Ints:
    return job_of(np.asarray(items, dtype=np.int64))


def choices_of(items: Order) -> Ints:
    return choice_of(np.asarray(items, dtype=np.int64))


def allowed_table(offered: ArrayLike, jobs: int) -> IntTable:
    """Return a table with 1 where a job may take a choice, from a count for all jobs, a count for each, or a table."""
    given = np.asarray(offered)
    is_counts = given.shape in ((), (jobs,)) and given.dtype.kind in "iuf" and not (given % 1).any()
    if not is_counts and not (given.ndim == 2 and len(given) == jobs and np.isin(given, (0, 1)).all()):
        raise InputError("choices must give a count, a count for each job, or a row of True and False for each job")
    if (count := int(given.max()) if is_counts else given.shape[1]) > MAX_CHOICES:
        raise InputError(f"{count:,} choices are past the limit of {MAX_CHOICES:,}")
    table = np.arange(count) < np.broadcast_to(given, jobs)[:, None] if is_counts else given
    if not table.any(axis=1).all():
        raise InputError(f"job number {table.any(axis=1).argmin()} has no choice")
    return np.ascontiguousarray(table, dtype=np.int64)


def with_first_choices(sequence: Order, allowed: IntTable) -> Ints:
    jobs = np.asarray(sequence, dtype=np.int64)
    return items_of(jobs, allowed.argmax(axis=1)[jobs] if allowed.size else None)


def with_random_choices(jobs: Ints, allowed: IntTable, rng: np.random.Generator) -> Ints:
    """Return the items of jobs in an array of any shape, each with one of its allowed choices at random."""
    options = np.argsort(-allowed, axis=1, kind="stable")
    return items_of(jobs, options[jobs, rng.integers(allowed.sum(axis=1)[jobs])])
