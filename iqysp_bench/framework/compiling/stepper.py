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

from ..arrays import Floats, FloatView, Ints, IntTable
from ..errors import PluginError, explain, place_of
from ..instance import Instance
from ..problem import Problem, allowed_choices, interpret, start_state, violation_of
from ..sequences.choices import with_first_choices
from ..sequences.feasibility import INFEASIBLE
from . import sequence_kernel
from .compiler import entry_points, refresh_helpers
from .entry_templates import TEMPLATES, assembled, offer_behind
from .habits import forgets_last, reports
from .jit import load
from .native import Decoder
from .packing import PackedData
from .recorder import RECORDER, Recording

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 6)
_QUICK_SECONDS = 0.05


class Stepper:
    """The instance in *step order*: back to front if the problem's step runs backward.

    A search that uses only this object, and passes sequences through `turn`, need not know the direction.
    """

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self._problem, self._instance = problem, instance
        self._data = instance.data
        self._packed: PackedData | None = None
        self._failures: list[BaseException] = []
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
        self.state_size = len(self.decoder.start)
        """Of one scenario."""
        self.parts = 1
        """The calls of the problem's step that one of this decoder's makes."""
        # An algorithm that gives its time to an outside solver cannot stop that solver's clock for these.
        load(sequence_kernel.decode, sequence_kernel.are_valid)
        if len(self.precedence.after):
            load(sequence_kernel.repair)

    def in_scenario(self, data: Any) -> Self:
        """The same jobs, with other data for the step."""
        twin = copy(self)
        twin._data, twin._kept = data, []
        twin.decoder = twin._stepped()
        return twin

    def turn(self, sequence: Ints) -> Ints:
        """A copy of a sequence in step order, or of a step order as a sequence."""
        return (sequence[::-1] if self._problem.backward else sequence).copy()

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
        orders = np.ascontiguousarray(sequences[:, ::-1]) if self._problem.backward else sequences
        decoder = self.decoder._replace(reports=False) if relaxed else self.decoder
        scores = np.empty(len(orders))
        sequence_kernel.decode(decoder, self.setups, orders, decoder.start.copy(), scores)
        self.raise_failure()
        return scores

    def is_feasible(self, sequence: Ints) -> bool:
        return bool(self.scores(sequence[None])[0] < INFEASIBLE)

    def last_state(self, sequence: Ints) -> Floats:
        """As the problem's own functions see it."""
        state = self.decoder.start.copy()
        sequence_kernel.decode(self.decoder, self.setups, self.turn(sequence)[None], state, np.empty(1))
        self.raise_failure()
        return state[:-1] if self.decoder.reports else state

    def root_bound(self) -> float:
        """The problem's partial bound on the empty sequence. In plain Python it may take longer than the run."""
        decoder, jobs = self.decoder, np.arange(self._instance.size, dtype=np.int64)
        state, entry = decoder.start.copy(), _ENTRY(decoder.partial_bound)
        bound: float = entry(decoder.data, state.ctypes.data, len(state), -1, jobs.ctypes.data, len(jobs))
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
        problem, data = self._problem, self._data
        start = start_state(problem, data)
        return self._decoder(problem, data, np.append(start, 0) if reports(problem) else start)

    def _recorded(self) -> Decoder:
        instance = self._instance
        if self.compiled:
            addresses = self._link(self._problem, instance.data)
        else:
            addresses = {"decode": self._address_of(self._call_decode), "data": 0}
        spare_items = with_first_choices(range(instance.size), self.allowed)
        recording = Recording(addresses["decode"], addresses["data"], spare_items, *instance.graph)
        return self._decoder(RECORDER, recording, np.zeros(instance.size + 1))

    def _decoder(self, problem: Problem, data: Any, start: Floats) -> Decoder:
        addresses: dict[str, Any] = self._link(problem, data)
        del addresses["decode"]
        return Decoder(
            **addresses,
            start=start,
            allowed=self.allowed,
            clocks=problem.clocks,
            shifts=problem.clocks and not reports(problem),
            forgets_last=forgets_last(problem),
            reports=reports(problem),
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

    def _replay(self, number: int, state: int, size: int, *arguments: int) -> float:
        """A compiled offer has raised an exception. Plain Python repeats the call, which finds the line."""
        if self._failures:
            return math.inf
        problem, name, data = self._problem, list(TEMPLATES)[number], self._data
        if name == "walk":
            _array_at(state, size, np.float64)[:] = self.decoder.start
        entry = assembled(
            problem,
            name,
            own=lambda function: getattr(function, "py_func", function),
            ours=lambda function: function,
            unpack=lambda _: data,
            array=_array_at,
            violation_of=lambda returned: violation_of(problem, returned),
        )
        try:
            entry(0, state, size, *arguments)
            cause = f"{place_of(offer_behind(problem, name))}: compiled, it raises an error such as an IndexError"
        except BaseException as error:
            cause = explain(error)
        self._failures.append(PluginError(f"{problem.name}: {cause}"))
        return math.inf

    def _call_decode(self, _: int, items: int, count: int, *unused: int) -> float:
        if self._failures:
            return math.inf
        try:
            return interpret(self._problem, self._instance.data, _array_at(items, count, np.int64))
        except BaseException as error:
            self._failures.append(error)
            return math.inf


def _array_at(address: int, length: int, dtype: type[np.generic]) -> Any:
    return np.ctypeslib.as_array((ctypes.c_int64 * length).from_address(address)).view(dtype)


def _setups_in_step_order(problem: Problem, instance: Instance) -> FloatView:
    if not problem.setups:
        return np.empty((0, 0))
    setups = np.asarray(problem.setups(instance), dtype=np.float64)
    if setups.shape != (instance.size + 1, instance.size):
        raise ValueError(f"setups has the shape {setups.shape}; it needs a row for each job, and one for a first job")
    return setups[:-1].T if problem.backward else setups[:-1]
