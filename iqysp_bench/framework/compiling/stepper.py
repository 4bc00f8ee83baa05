"""An instance's decoder in native form, and the loops over whole sequences that every run needs."""

import ctypes
import math
from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakMethod

import numpy as np

from ..arrays import Floats, FloatView, Ints, IntTable
from ..errors import PluginError, explain, place_of
from ..instance import Instance
from ..precedence import Precedence
from ..problem import Problem, interpret, start_state
from . import native
from .compiler import entry_points
from .entry_templates import TEMPLATES, filled, offer_behind
from .jit import inline, kernel
from .native import Decoder
from .packing import PackedData

_CACHED_JOBS = 300
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 6)


class Stepper:
    """The instance in *step order*: back to front if the problem's step runs backward.

    A search that uses only this object, and passes sequences through `turn`, need not know the direction.
    """

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self._problem, self._instance = problem, instance
        self._failure: BaseException | None = None
        self._callbacks: list[Any] = []
        self.compiled = problem.step is not None
        self.precedence = instance.graph.flipped() if problem.backward else instance.graph
        self.setups = _setups_in_step_order(problem, instance)
        """Between jobs that follow each other in step order; no rows if the problem has none."""
        self.decoder = self._compiled() if self.compiled else self._interpreted()

    def turn(self, sequence: Ints) -> Ints:
        """A copy of a sequence in step order, or of a step order as a sequence."""
        return (sequence[::-1] if self._problem.backward else sequence).copy()

    def repair(self, sequences: IntTable) -> None:
        """Reorder each row in place to keep precedence, always taking its first job that is free to go."""
        if sequences.shape[1] != self._instance.size or not _repair(
            self._instance.graph, sequences, np.empty((4, self._instance.size), np.int64)
        ):
            raise ValueError(f"a sequence must hold each job number from 0 to {self._instance.size - 1} once")

    def objectives(self, sequences: IntTable) -> Floats:
        orders = np.ascontiguousarray(sequences[:, ::-1]) if self._problem.backward else sequences
        objectives = np.empty(len(orders))
        _decode(self.decoder, self.setups, orders, self.decoder.start.copy(), objectives)
        self.raise_failure()
        return objectives

    def raise_failure(self) -> None:
        """Raise what the problem's code raised inside a kernel, which exceptions cannot cross."""
        if self._failure:
            raise self._failure

    def _compiled(self) -> Decoder:
        start = start_state(self._problem, self._instance.data)
        return Decoder(**self._link(self._problem, self._instance.data), start=start, clocks=self._problem.clocks)

    def _interpreted(self) -> Decoder:
        """A plain decoder as a step: the state is the sequence so far, and its value calls back into Python."""
        addresses = self._link(_RECORDER, _Nothing(0))
        addresses.update(value=self._address_of(self._call_decode), walk=0)
        return Decoder(**addresses, start=np.zeros(self._instance.size + 1), clocks=False)

    def _link(self, problem: Problem, data: Any) -> dict[str, Any]:
        self._packed = PackedData(problem.name, data, reporter=self._address_of(self._replay))
        self._entries = entry_points(problem, self._packed.type)
        addresses = {name: entry.address for name, entry in self._entries.items()}
        return {"data": self._packed.address, "step_back": 0, "partial_bound": 0, "dominates": 0} | addresses

    def _address_of(self, method: Callable[..., float]) -> int:
        """The callback holds the method weakly, so that a run's memory is freed as soon as the run is."""
        weak: Any = WeakMethod(method)
        self._callbacks.append(callback := _ENTRY(lambda *arguments: weak()(*arguments)))
        return ctypes.cast(callback, ctypes.c_void_p).value or 0

    def _replay(self, number: int, state: int, size: int, *arguments: int) -> float:
        """A compiled offer has raised an exception. Plain Python repeats the call, which finds the line."""
        if self._failure:
            return math.inf
        problem, name = self._problem, list(TEMPLATES)[number]
        offer, data = offer_behind(problem, name), self._instance.data
        if name == "walk":
            _array_at(state, size, np.float64)[:] = self.decoder.start
        plain = [getattr(function, "py_func", function) for function in (offer, problem.value)]
        entry = filled(TEMPLATES[name], unpack=lambda _: data, array=_array_at, offer=plain[0], value=plain[1])
        try:
            entry(0, state, size, *arguments)
            cause = f"{place_of(offer)}: compiled, it raises an error, such as an index out of range"
        except BaseException as error:
            cause = explain(error)
        self._failure = self._failure or PluginError(f"{problem.name}: {cause}")
        return math.inf

    def _call_decode(self, _: int, address: int, size: int, *unused: int) -> float:
        if self._failure:
            return math.inf
        try:
            state = _array_at(address, size, np.float64)
            sequence = state[1 : int(state[0]) + 1].astype(np.int64)
            if len(sequence) < size - 1:  # A decoder sees only whole sequences, so the rest go last.
                sequence = np.append(sequence, np.setdiff1d(np.arange(size - 1), sequence))
                self.repair(sequence[None])
            return interpret(self._problem, self._instance.data, sequence)
        except BaseException as error:
            self._failure = error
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


class _Nothing(NamedTuple):
    unused: int


def _record(data: _Nothing, state: Floats, previous: int, job: int) -> None:
    state[0] += 1
    state[int(state[0])] = job


_RECORDER = Problem("recorder", start=lambda data: [0], step=_record, value=lambda data, state, last: 0.0)


@kernel
def _decode(decoder: Decoder, setups: FloatView, orders: IntTable, state: Floats, objectives: Floats) -> None:
    for row, order in enumerate(orders):
        # A large setup matrix misses the cache at every step. Read ahead of the steps, the misses overlap.
        ahead = 0.0
        for place in range(1, len(order) if len(setups) > _CACHED_JOBS else 0):
            ahead += setups[order[place - 1], order[place]]
        objectives[row] = ahead  # Stored only so that the compiler keeps the reads.
        native.copy(decoder.start, state)
        objectives[row] = native.walk(decoder, state, -1, order)


@inline
def _push(heap: Ints, size: int, item: int) -> None:
    while size and heap[(size - 1) // 2] > item:
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = item


@inline
def _pop(heap: Ints, size: int) -> int:
    least, item, hole = int(heap[0]), heap[size - 1], 0
    while 2 * hole + 1 < size - 1:
        child = 2 * hole + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= item:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = item
    return least


@kernel
def _repair(graph: Precedence, sequences: IntTable, scratch: IntTable) -> bool:
    """Returns False if a row is not a permutation."""
    given, rank, waiting, ready = scratch[0], scratch[1], scratch[2], scratch[3]
    for row in range(len(sequences)):
        sequence = sequences[row]
        rank[:] = -1
        for place, job in enumerate(sequence):
            if not 0 <= job < len(sequence) or rank[job] >= 0:
                return False
            rank[job] = place
        if not len(graph.after):
            continue
        native.copy(sequence, given)
        size = 0
        for place, job in enumerate(given):
            waiting[job] = graph.before_start[job + 1] - graph.before_start[job]
            if not waiting[job]:
                ready[size], size = place, size + 1
        for place in range(len(sequence)):
            job, size = given[_pop(ready, size)], size - 1
            sequence[place] = job
            for successor in graph.after[graph.after_start[job] : graph.after_start[job + 1]]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    _push(ready, size, rank[successor])
                    size += 1
    return True
