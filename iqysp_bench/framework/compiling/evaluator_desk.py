"""One thread's side of an evaluator: its memory, its credit with the run, and the visits of its native code."""

import ctypes
import logging
import math
import threading
from collections import Counter
from typing import Any, NoReturn
from weakref import WeakMethod

import numpy as np

from .. import clock
from ..arrays import Ints, apart
from ..budget import BudgetSpent
from ..sequences.choices import with_first_choices
from ..sequences.feasibility import PROHIBITIVE
from ..sequences.precedence import in_order
from . import evaluator_kernel as native
from .evaluator_kernel import CREDIT, DONE, FRONT, FRONT_CELLS, FUEL, SPENT, STATUS, Desk
from .insertion import new_builder
from .native import WEIGHT
from .packing import packed_as_annotated
from .stepper import array_at

_VISIT = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 6)
_CURRENT_THREAD = ctypes.cast(ctypes.pythonapi.PyThread_get_thread_ident, ctypes.c_void_p).value or 0
_SECONDS_BETWEEN_VISITS = 0.002
_MOST_CELLS_BETWEEN_VISITS, _CELLS_PER_STEP = 10_000_000, 4
_MOST_GROWTH = 4
_ONE_THREAD = "an evaluator cannot be shared by the threads of a `prange`; use `values`, or threads of Python's"
"""numba drops what those threads raise, so this is logged too, and fails the run."""

log = logging.getLogger(__name__)
_errors = threading.local()


class Clerk:
    """Owns a `Desk`. The `run` is a `Run`, which cannot be imported from here."""

    def __init__(self, run: Any) -> None:
        self._run, stepper, size = run, run.stepper, run.size
        self._meter = apart(np.zeros(native.STAMP + 1, np.int64))
        run.account.open_purse(self._meter[CREDIT : CREDIT + 1])
        self._best = apart(np.array([math.nan]))
        self.point = apart(np.zeros(len(run.objectives)))
        self._fuel, self._fuelled_at = 1.0, -math.inf
        self._most_fuel = _MOST_CELLS_BETWEEN_VISITS / (len(stepper.decoder.start) + _CELLS_PER_STEP)
        visit: Any = WeakMethod(self._visit)
        self._callback = _VISIT(lambda *arguments: visit()(*arguments))
        builder = new_builder(stepper.decoder, size, seed=np.zeros(1, np.int64))
        builder.penalty[WEIGHT] = PROHIBITIVE
        self._blocks = [packed_as_annotated(part) for part in (stepper.decoder, run.instance.graph, builder)]
        decoder_address, graph_address, builder_address = (block.address for block in self._blocks)
        desk = Desk(
            serve=native.serve.load().address,
            visit=ctypes.cast(self._callback, ctypes.c_void_p).value or 0,
            current_thread=_CURRENT_THREAD,
            decoder=decoder_address,
            graph=graph_address,
            builder=builder_address,
            thread=ctypes.c_int64(threading.get_ident()).value,
            backward=run.problem.backward,
            is_plain=not (run.problem.backward or stepper.allowed.size or len(stepper.precedence.after)),
            meter=self._meter,
            best=self._best,
            aims=stepper.aims,
            point=self.point,
            failed=stepper.failed,
            first_items=with_first_choices(np.arange(size), stepper.allowed),
            topological=np.array(in_order(run.instance.graph, range(size)), np.int64),
            seen=apart(np.zeros(size, np.int64)),
            state=builder.state,
            items=apart(np.empty(size, np.int64)),
            trial=apart(np.empty(size, np.int64)),
            scratch=apart(np.empty((6, size), np.int64)),
        )
        self._blocks.append(packed_as_annotated(desk))
        self.address = self._blocks[-1].address

    def _visit(self, reason: int, address: int, length: int, choices: int, request: int, argument: int) -> float:
        try:
            self._run.stepper.raise_failure()
            if reason == native.STRANGER and not self._run.failure:
                log.error(_ONE_THREAD)
                self._run.failure, self._meter[FUEL] = _ONE_THREAD, 0
                self._run.stop()
            if self._run.failure:
                raise ValueError(self._run.failure)
            if reason == native.NOT_VALID:
                chosen = array_at(choices, length, np.int64) if choices else None
                raise ValueError(self._fault(array_at(address, length, np.int64), chosen, request, argument))
            if reason == native.NEW_BEST:
                self._run.offer(self._run.stepper.turn(array_at(address, length, np.int64)))
                self._meter[FUEL] *= not self._run.proved
            self._best[0] = math.nan if self._run.incumbent is None else self._run.objective
            if self._run.archive:
                self._front = self._run.archive.front.points  # Native code has only its address.
                self._meter[FRONT], self._meter[FRONT_CELLS] = self._front.ctypes.data, self._front.size
            self._meter[STATUS] = DONE if reason == native.NEW_BEST or self._refill() else SPENT
        except BaseException as error:
            _errors.latest = error
        return 0.0

    def _refill(self) -> bool:
        """Pay for the evaluations of the next few milliseconds. Each thread leaves some of the budget to the others."""
        run = self._run
        if run.done:
            return False
        if self._meter[FUEL] <= 0:
            fitting = self._fuel * _SECONDS_BETWEEN_VISITS / (clock.now() - self._fuelled_at + 1e-6)
            self._fuel = max(run.size, min(fitting, _MOST_GROWTH * self._fuel, self._most_fuel))
            self._meter[FUEL], self._fuelled_at = self._fuel, clock.now()
        return bool(run.account.fill_purse(math.ceil(min(self._fuel, run.evaluations_left / run.workers))))

    def _fault(self, jobs: Ints, choices: Ints | None, request: int, argument: int) -> str:
        size, allowed = self._run.size, self._run.allowed
        for job in [*jobs.tolist(), *[argument] * (request == native.INSERTION)]:
            if not 0 <= job < size:
                return f"there is no job number {job}: they go from 0 to {size - 1}"
        for job, count in Counter(jobs.tolist()).most_common(1):
            if count > 1:
                return f"job number {job} comes {count} times in the sequence"
        if request == native.INSERTION and argument in jobs:
            return f"job number {argument} is in the sequence already; `best_move` takes such a job's position"
        if request == native.MOVE and not 0 <= argument < len(jobs):
            return f"a sequence of {len(jobs)} jobs has no position {argument}"
        for job, choice in zip(jobs.tolist(), () if choices is None else choices.tolist(), strict=False):
            if choice not in (options := np.flatnonzero(allowed[job]).tolist() or [0]):
                return f"job number {job} cannot take the choice {choice}, only {options}"
        return "the sequence was changed while it was being evaluated"


class OwnClerk(threading.local):
    """Gives each thread that asks for the `address` a clerk of its own."""

    def __init__(self, run: Any) -> None:
        self._clerk = Clerk(run)
        self.address, self.point = self._clerk.address, self._clerk.point


def raise_for(status: int) -> NoReturn:
    """Raise what ended this thread's last request. A Ctrl-C that struck a visit's first line has left no error."""
    raise BudgetSpent if status == SPENT else vars(_errors).pop("latest", KeyboardInterrupt)


class SpentError(BudgetSpent, Exception):
    """Compiled code can raise only an `Exception`."""


class EvaluationError(ValueError):
    """What compiled code raises, which can only name a class. It takes the words of this thread's last error."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*(arguments or [str(vars(_errors).get("latest", "")) or "interrupted"]))
