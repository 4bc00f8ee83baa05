"""A run's limits, and its account of evaluations."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from .arrays import Ints
from .errors import InputError

DEFAULT_TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit comes first. With neither, it gets `DEFAULT_TIME_LIMIT` seconds."""

    time_limit: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit must be a positive number of seconds, not {self.time_limit}")
        if self.evaluations is not None and self.evaluations < 1:
            raise InputError(f"the evaluation budget must be at least 1, not {self.evaluations}")
        if self.time_limit is None and self.evaluations is None:
            object.__setattr__(self, "time_limit", DEFAULT_TIME_LIMIT)


class BudgetSpent(BaseException):
    """Ends an algorithm that goes on evaluating. Not an `Exception`, so that none swallows it by accident."""


class _Own(threading.local):
    def __init__(self) -> None:
        self.purse = np.zeros(1, np.int64)


class Account:
    """Counts evaluations, and never grants more than the limit, nor more than a `parent` account does.

    Native code cannot ask for each one, so a thread may have a *purse*: an array whose one entry holds evaluations that
    are paid for, and which that code counts down.
    """

    def __init__(self, limit: int | None, parent: "Account | None" = None) -> None:
        self._limit, self._parent = limit or math.inf, parent
        self._paid = 0
        self._purses: list[Ints] = []
        self._own = _Own()
        self._lock = threading.RLock()

    @property
    def made(self) -> int:
        with self._lock:
            return self._paid - sum(purse.item() for purse in self._purses)

    @property
    def left(self) -> float:
        """What other threads have in their purses is not left for this one."""
        unpaid = self._limit - self._paid if self._parent is None else min(self._limit - self._paid, self._parent.left)
        return unpaid + self._own.purse.item()

    def spend(self, evaluations: int) -> int:
        """Grant as many of these evaluations as are left. A negative number gives some back."""
        with self._lock:
            self._empty(self._own.purse)
            return self._pay(int(min(evaluations, self._limit - self._paid)))

    def open_purse(self, purse: Ints) -> None:
        self._own.purse = purse
        self._purses.append(purse)

    def fill_purse(self, evaluations: int) -> int:
        with self._lock:
            self._own.purse[0] = granted = self.spend(evaluations)
        return granted

    def close(self) -> None:
        """Take back what is in the purses. No thread may be evaluating."""
        with self._lock:
            for purse in self._purses:
                self._empty(purse)

    def _empty(self, purse: Ints) -> None:
        self._pay(-purse.item())
        purse[0] = 0

    def _pay(self, evaluations: int) -> int:
        granted = self._parent.spend(evaluations) if self._parent else evaluations
        self._paid += granted
        return granted
