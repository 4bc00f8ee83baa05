"""An instance's decoder in native form."""

import ctypes
import math
from collections.abc import Callable
from copy import copy
from functools import cached_property
from timeit import repeat, timeit
from typing import Any, Self
from weakref import WeakMethod

import numpy as np

from ..arrays import Floats, FloatTable, FloatView, Ints, IntTable
from ..errors import PluginError, explain, place_of
from ..instance import Instance
from ..interpreting import advance, allowed_choices, interpret, score_from, start_state, violation_of
from ..numbers import TOLERANCE
from ..problem import Problem
from ..sequences.choices import last_job_of, with_first_choices
from ..sequences.feasibility import NOISE, is_feasible, violation
from . import sequence_kernel
from .compiler import entry_points, refresh_helpers
from .entry_templates import DOUBTED, TEMPLATES, assembled, offer_behind
from .jit import load
from .native import Decoder
from .packing import PackedData
from .recorder import RECORDER, Recording

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 6)
_QUICK_SECONDS = 0.05
_PATIENCE = 1000
"""Steps that plain Python takes again in vain, before a search decides on rounding error by its size alone."""
_MOST_DOUBTED_ENTRIES = 10_000
"""A copy of the state must fit on a thread's stack."""


class Stepper:
    """The instance in *step order*: back to front if the problem's step runs backward.

    A search that uses only this object, and passes sequences through `turn`, need not know the direction.
    """

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self.problem, self._instance = problem, instance
        self._data = instance.data
        self._packed: PackedData | None = None
        self._failures: list[BaseException] = []
        self.failed = np.zeros(1, np.int64)
        """Its one entry tells native code that there are failures."""
        self.doubts: list[str] = []
        """Why a sequence may have been called infeasible wrongly, so that a search proves nothing."""
        self._entries: dict[tuple[Problem, Any], dict[str, Any]] = {}
        self._kept: list[object] = []
        """Whatever native code holds the address of."""
        self.compiled = bool(problem.step or problem.compiled)
        self.precedence = instance.graph.flipped() if problem.backward else instance.graph
        self.allowed = allowed_choices(problem, instance)
        self.setups = _setups_in_step_order(problem, instance)
        """Between jobs that follow each other in step order; no rows if the problem has none."""
        refresh_helpers(problem.decode, seen=set())
        self.decoder = self._stepped() if problem.step else self._recorded()
        self.nominal = self.decoder
        """It stays the decoder of the instance's own times, where `decoder` becomes that of a mean."""
        self.aims = np.array([[self.decoder.value, self.decoder.data]])
        """For each objective, the addresses of its `value` and of that function's data."""
        self.state_size = len(self.decoder.start)
        """Of one scenario."""
        self.parts = 1
        """The calls of the problem's step that one of this decoder's makes."""
        # An algorithm that gives its time to an outside solver cannot stop that solver's clock for these.
        load(sequence_kernel.decode, sequence_kernel.are_valid)
        if len(self.precedence.after):
            load(sequence_kernel.repair)

    def in_scenario(self, data: Any) -> Self:
        """Return a decoder of the same jobs, with other data for the step."""
        twin = copy(self)
        twin._data, twin._kept = data, []
        twin.decoder = twin._stepped()
        return twin

    def turn(self, sequence: Ints) -> Ints:
        """Return a copy of a sequence in step order, or of a step order as a sequence."""
        return (sequence[::-1] if self.problem.backward else sequence).copy()

    def turned(self, rows: IntTable) -> IntTable:
        """Return `turn` of each row, without a copy if the step runs forward."""
        return np.ascontiguousarray(rows[:, ::-1]) if self.problem.backward else rows

    def repair(self, sequences: IntTable, *, jobs_only: bool = False) -> None:
        """Reorder each row in place to keep precedence, always taking its first job that is free to go."""
        size, allowed = self._instance.size, np.ones_like(self.allowed) if jobs_only else self.allowed
        if sequences.shape[1] != size or not sequence_kernel.are_valid(allowed, sequences, np.full(size, -1)):
            choices = ", with a choice that it may take" if allowed.size else ""
            raise ValueError(f"a sequence must hold each job number from 0 to {size - 1} once{choices}")
        if len(self.precedence.after):
            sequence_kernel.repair(self._instance.graph, sequences, np.empty((4, size), np.int64))

    def scores(self, sequences: IntTable, *, relaxed: bool = False) -> Floats:
        """`relaxed` overlooks the violations that the step reports."""
        decoder = self.decoder._replace(reports=False) if relaxed else self.decoder
        scores = np.empty(len(sequences))
        sequence_kernel.decode(decoder, self.setups, self.turned(sequences), decoder.start.copy(), scores)
        self.raise_failure()
        return scores

    def is_feasible(self, sequence: Ints) -> bool:
        return bool(is_feasible(self.scores(sequence[None])[0]))

    def last_state(self, sequence: Ints) -> Floats:
        """Return it as the problem's own functions see it."""
        state = self.decoder.start.copy()
        sequence_kernel.decode(self.decoder, self.setups, self.turn(sequence)[None], state, np.empty(1))
        self.raise_failure()
        return state[: self.decoder.size]

    def states(self, sequence: Ints) -> FloatTable:
        """Return the state before the first step, and after each."""
        states = np.tile(self.decoder.start, (len(sequence) + 1, 1))
        sequence_kernel.record_all(self.decoder, self.turn(sequence), states)
        self.raise_failure()
        return states

    def walked(self, state: Floats, previous: int, rows: IntTable) -> FloatTable:
        """Return the state that each row of items, in step order, leads to from this one."""
        states = np.tile(state, (len(rows), 1))
        sequence_kernel.walk_each(self.decoder, states, previous, np.ascontiguousarray(rows))
        self.raise_failure()
        return states

    def root_bound(self) -> float:
        """Return the problem's partial bound on the empty sequence. In plain Python it may take longer than the run."""
        decoder, jobs = self.decoder, np.arange(self._instance.size, dtype=np.int64)
        state, entry = decoder.start.copy(), _ENTRY(decoder.partial_bound)
        bound: float = entry(decoder.data, state.ctypes.data, decoder.size, -1, jobs.ctypes.data, len(jobs))
        self.raise_failure()
        return bound

    @cached_property
    def bound_seconds(self) -> float:
        """Of `root_bound`. A quick one is timed again, since the first call may have waited for something else."""
        seconds = timeit(self.root_bound, number=1)
        return min(seconds, *repeat(self.root_bound, number=1, repeat=2)) if seconds < _QUICK_SECONDS else seconds

    def raise_failure(self) -> None:
        """Raise what the problem's code raised inside a kernel, which exceptions cannot cross."""
        if self._failures:
            raise self._failures[0]

    def _stepped(self) -> Decoder:
        """The step's entry point says whether the type that it returns can be a violation."""
        problem = self.problem
        decoder = self._decoder(problem, self._data, start_state(problem, self._data))
        self._stepped_data, self._patience = self._packed, float(_PATIENCE)
        state = np.append(decoder.start, 0)
        (first,) = with_first_choices([self._instance.size - 1 if problem.backward else 0], self.allowed)
        reports = _ENTRY(decoder.step)(decoder.data, state.ctypes.data, decoder.size, -1, first, 0)
        self.raise_failure()
        if reports:
            self._set_doubts(decoder.size <= _MOST_DOUBTED_ENTRIES)
            return decoder._replace(start=np.append(decoder.start, 0), reports=True, shifts=False, step_back=0)
        return decoder

    def _recorded(self) -> Decoder:
        instance = self._instance
        if self.compiled:
            addresses = self._link(self.problem, instance.data)
        else:
            addresses = {"decode": self._address_of(self._call_decode), "data": 0}
        spare_items = with_first_choices(range(instance.size), self.allowed)
        recording = Recording(addresses["decode"], addresses["data"], spare_items, *instance.graph)
        return self._decoder(RECORDER, recording, np.zeros(instance.size + 1))

    def _decoder(self, problem: Problem, data: Any, start: Floats) -> Decoder:
        addresses: dict[str, Any] = self._link(problem, data)
        del addresses["decode"]
        asking = addresses.pop("forgets_last")
        return Decoder(
            **addresses,
            start=start,
            size=len(start),
            allowed=self.allowed,
            clocks=problem.clocks,
            shifts=problem.clocks,
            forgets_last=bool(asking and _ENTRY(asking)(*[0] * 6)),
            reports=False,
        )

    def _link(self, problem: Problem, data: Any) -> dict[str, int]:
        packed = self._packed = PackedData(problem.name, data, self._address_of(self._replay), like=self._packed)
        if not (entries := self._entries.get((problem, packed.type))):
            entries = self._entries[problem, packed.type] = entry_points(problem, packed.type)
        self._kept.append(packed)
        return {"data": packed.address} | {name: entries[name].address if name in entries else 0 for name in TEMPLATES}

    def _address_of(self, method: Callable[..., float]) -> int:
        """The callback holds the method weakly, so that a run's memory is freed as soon as the run is."""
        weak: Any = WeakMethod(method)
        self._kept.append(callback := _ENTRY(lambda *arguments: weak()(*arguments)))
        return ctypes.cast(callback, ctypes.c_void_p).value or 0

    def _replay(self, number: int, *arguments: int) -> float:
        """Repeat a compiled call in plain Python. `report_numbers` says which, and why."""
        if self._failures:
            return math.inf
        name = "step" if number == DOUBTED else list(TEMPLATES)[abs(number) - 1]
        try:
            if number == DOUBTED:
                return self._stepped_again(*arguments[:5])
            if number < 0:
                return self._judged_again(name, *arguments)
            self._fail_again(name, *arguments)
            cause = f"{place_of(offer_behind(self.problem, name))}: compiled, it raises an error such as an IndexError"
        except BaseException as error:
            cause = explain(error)
        return self._fail(PluginError(f"{self.problem.name}: {cause}"))

    def _fail(self, error: BaseException) -> float:
        self._failures.append(error)
        self.failed[0] = True
        return math.inf

    def _fail_again(self, name: str, state: int, size: int, *arguments: int) -> None:
        """Plain Python finds the line that raised an exception."""
        problem = self.problem
        if name == "walk":
            array_at(state, size, np.float64)[:] = self.decoder.start[:size]
        entry = assembled(
            problem,
            name,
            may_doubt=False,
            own=lambda function: getattr(function, "py_func", function),
            ours=lambda function: function,
            unpack=lambda _: self._data,
            array=array_at,
            scratch=lambda _: 0,
            may_report=bool,
            may_be_local=bool,
            violation_of=lambda returned: 0 if np.ndim(returned) else violation_of(problem, returned),
        )
        entry(0, state, size, *arguments)

    def _stepped_again(self, address: int, size: int, previous: int, item: int, before: int) -> float:
        """That is slow, so it ends once it has often changed nothing. The result's check is the last resort."""
        state, exact = (array_at(place, size, np.float64) for place in (address, before))
        amount = advance(self.problem, self._data, exact, last_job_of(previous), item)
        self._patience -= 1
        if amount or not np.allclose(state, exact, rtol=TOLERANCE, atol=0):
            self._patience, state[:] = math.inf, exact
        if self._patience <= 0:
            self._set_doubts(False)
        return amount

    def _set_doubts(self, has_doubts: bool) -> None:
        assert self._stepped_data
        self._stepped_data.set_doubts(has_doubts)

    def _judged_again(self, name: str, address: int, size: int, last: int, items: int, count: int) -> float:
        """Plain Python can tell a slight violation from rounding error, nearly always."""
        problem = self.problem
        if name == "decode":
            return interpret(problem, self._data, array_at(address, size, np.int64))
        assert problem.value
        if name == "walk" and count:
            last = array_at(items, count, np.int64)[-1]
        score = score_from(problem.value, self._data, array_at(address, size, np.float64), last_job_of(last))
        if 0 < (amount := violation(score)) <= NOISE and not self.doubts:
            self.doubts.append(f"{place_of(problem.value)}: a violation of {amount:.2g} may be rounding error")
        return score

    def _call_decode(self, _: int, items: int, count: int, *unused: int) -> float:
        if self._failures:
            return math.inf
        try:
            return interpret(self.problem, self._instance.data, array_at(items, count, np.int64))
        except BaseException as error:
            return self._fail(error)


def array_at(address: int, length: int, dtype: type[np.generic]) -> Any:
    return np.ctypeslib.as_array((ctypes.c_int64 * length).from_address(address)).view(dtype)


def _setups_in_step_order(problem: Problem, instance: Instance) -> FloatView:
    if not problem.setups:
        return np.empty((0, 0))
    setups = np.asarray(problem.setups(instance), dtype=np.float64)
    if setups.shape != (instance.size + 1, instance.size):
        raise ValueError(f"setups has the shape {setups.shape}; it needs a row for each job, and one for a first job")
    return setups[:-1].T if problem.backward else setups[:-1]
