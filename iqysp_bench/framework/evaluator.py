"""The compiled decoder as an object, for an author's own algorithm."""

import operator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cached_property
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import clock
from .arrays import Floats, FloatTable, Ints, IntTable, Order

_WHOLE = np.dtype(np.int64)
_LEAST_CELLS_PER_THREAD = 200_000
"""Less work is done before another thread has woken."""


class Evaluator:
    """An evaluator is an instance's decoder, at the speed that the built-in algorithms have.

    `Run.evaluator` or `evaluator` gives one. A function compiled with `numba.njit` can take it as an argument, and
    call all its methods but `values`. Threads may share it, but those of a `prange` may not.

    A sequence is an array of job numbers, each at most once. It may lack some jobs; a decoder without a step then
    gets them at the end. It is repaired to keep precedence, as by `Run.repair`. One that breaks a hard constraint
    scores `infeasible(by)`. One that is not valid raises `ValueError`.

    A run's evaluator counts each sequence or position that it tries, and the run keeps the best whole sequence.
    Once the run is done, the next call ends the search, also from inside a compiled loop.

    With several objectives, `objectives` gives them all, and the other methods give the first. The run's front then
    gets each whole sequence that they score or choose.

    Examples
    --------
    >>> import numba
    >>> @numba.njit
    ... def build(evaluator, jobs):
    ...     sequence = [0]
    ...     for job in range(1, jobs):
    ...         position, objective = evaluator.best_insertion(sequence, job)
    ...         sequence.insert(position, job)
    ...     return sequence, objective
    >>> evaluator = iq.evaluator(iq.generate("flowshop", jobs=5))
    >>> sequence, objective = build(evaluator, 5)
    >>> evaluator.value(sequence) == objective
    True
    """

    def __init__(self, run: Any) -> None:
        with clock.stopped():
            from .compiling import evaluator_desk, evaluator_kernel, evaluator_type

            evaluator_type.register(Evaluator)
            self._ask = cast(Any, evaluator_kernel.ask).load()
        self._run, self._native, self._desks = run, evaluator_kernel, evaluator_desk
        self._own = evaluator_desk.OwnClerk(run)

    def value(self, sequence: Order, choices: Order | None = None) -> float:
        """Return the objective of a sequence, for one evaluation.

        Parameters
        ----------
        sequence
            Some or all of the jobs.
        choices
            Their choices, in the same order. By default each takes the first that it may.

        Examples
        --------
        >>> evaluator = iq.evaluator(iq.generate("flowshop", jobs=4))
        >>> evaluator.value([2, 0]) < evaluator.value([2, 0, 3, 1])
        True
        """
        score: float = self._request(self._native.VALUE, sequence, 0, choices)[2]
        return score

    def values(self, rows: ArrayLike, choices: ArrayLike | None = None) -> Floats:
        """Return `value` of each row, worked out on the run's threads.

        Parameters
        ----------
        rows
            Sequences of one length.
        choices
            A row of choices for each.

        Examples
        --------
        >>> evaluator = iq.evaluator(iq.generate("flowshop", jobs=3))
        >>> evaluator.values([[0, 1], [2, 1]]).tolist() == [evaluator.value([0, 1]), evaluator.value([2, 1])]
        True
        """
        if not np.size(rows) and np.ndim(rows) == 1:
            return np.empty(0)
        return np.ascontiguousarray(self._points(_whole_numbers(rows, dimensions=2), choices)[:, 0])

    def objectives(self, sequence: ArrayLike, choices: ArrayLike | None = None) -> Any:
        """Return an array of all the objectives of a sequence, in the order asked for, for one evaluation.

        If the sequence breaks a hard constraint, each of them is `infeasible(by)`.

        Parameters
        ----------
        sequence
            Some or all of the jobs. From Python it may be rows of them, as for `values`, which get a row each.
        choices
            Their choices, in the same shape.

        Examples
        --------
        >>> evaluator = iq.evaluator(iq.generate("flowshop", jobs=3), objectives=["makespan", "flow-time"])
        >>> evaluator.objectives([2, 0, 1]).tolist()
        [531.0, 1212.0]
        """
        if np.ndim(sequence) == 2:
            return self._points(_whole_numbers(sequence, dimensions=2), choices)
        self._request(self._native.VALUE, sequence, 0, choices)
        return self._own.point.copy()

    def _points(self, jobs: IntTable, choices: ArrayLike | None) -> FloatTable:
        run, chosen = self._run, jobs[:0] if choices is None else _choices_for(jobs, choices)
        scores = np.empty((len(jobs), len(run.objectives)))
        cells = jobs.size * len(run.stepper.decoder.start) * run.stepper.compiled
        count = max(1, min(run.workers, len(jobs), cells // _LEAST_CELLS_PER_THREAD))
        own, *others = zip(*(np.array_split(array, count) for array in (jobs, chosen, scores)), strict=True)
        futures = [self._threads.submit(self._fill, *part) for part in others]
        try:
            self._fill(*own)
        finally:
            wait(futures)
        for future in futures:
            future.result()
        return scores

    @overload
    def best_insertion(self, sequence: Order, job: int, choices: None = None) -> tuple[int, float]: ...
    @overload
    def best_insertion(self, sequence: Order, job: int, choices: Order) -> tuple[int, float, int]: ...
    def best_insertion(self, sequence: Order, job: int, choices: Order | None = None) -> tuple[Any, ...]:
        """Find the best position for a job, in the fastest way that the problem allows.

        It returns the first such position and the objective with the job there. Each position that precedence allows
        is one evaluation. What a call has in common with the one before it, at either end, is not decoded again.

        Parameters
        ----------
        sequence
            Some jobs, which stay in their order.
        job
            One that is not among them.
        choices
            The sequence's choices. Each choice of the job is then tried too, and the best is returned as a third value.

        Examples
        --------
        >>> evaluator = iq.evaluator(iq.generate("flowshop", jobs=4))
        >>> position, objective = evaluator.best_insertion([3, 1, 0], 2)
        >>> evaluator.value(np.insert([3, 1, 0], position, 2)) == objective
        True
        """
        return self._request(self._native.INSERTION, sequence, job, choices)[1 : 3 if choices is None else 4]

    @overload
    def best_move(self, sequence: Order, position: int, choices: None = None) -> tuple[int, float]: ...
    @overload
    def best_move(self, sequence: Order, position: int, choices: Order) -> tuple[int, float, int]: ...
    def best_move(self, sequence: Order, position: int, choices: Order | None = None) -> tuple[Any, ...]:
        """Find the best other position for a job of the sequence, as `best_insertion` would once it is taken out.

        Its own position counts as an evaluation too. If precedence leaves it no other, the objective is infinite.

        Parameters
        ----------
        sequence
            Some or all of the jobs. It is not changed.
        position
            Where the job stands now.
        choices
            The sequence's choices. The job may then also stay where it is, with another choice.

        Examples
        --------
        >>> evaluator = iq.evaluator(iq.generate("flowshop", jobs=2))
        >>> evaluator.best_move([0, 1], 0) == (1, evaluator.value([1, 0]))
        True
        """
        return self._request(self._native.MOVE, sequence, position, choices)[1 : 3 if choices is None else 4]

    def _request(self, request: int, sequence: Any, argument: int, choices: ArrayLike | None) -> tuple[Any, ...]:
        """The usual case, an array that is ready for native code, has the shortest way."""
        address, number = self._own.address, operator.index(argument)
        answer: tuple[Any, ...]
        if choices is not None:
            jobs = _whole_numbers(sequence, dimensions=1)
            answer = self._native.ask_with_choices(address, request, jobs, number, _choices_for(jobs, choices))
        elif type(sequence) is np.ndarray and sequence.dtype is _WHOLE and sequence.ndim == 1 and sequence.flags.carray:
            answer = self._ask(address, request, sequence, number)
        else:
            answer = self._ask(address, request, _whole_numbers(sequence, dimensions=1), number)
        if answer[0]:
            self._desks.raise_for(answer[0])
        return answer

    def _fill(self, jobs: IntTable, choices: IntTable, scores: FloatTable) -> None:
        status = self._native.ask_for_rows(self._own.address, jobs, choices, scores)
        self._run.spend(0)  # This gives back the thread's credit.
        if status:
            self._desks.raise_for(status)

    @cached_property
    def _threads(self) -> ThreadPoolExecutor:
        return ThreadPoolExecutor(self._run.workers - 1)


def _whole_numbers(given: ArrayLike, dimensions: int) -> Ints:
    """NumPy makes floats of a list that is joined to an empty one, so whole floats pass too."""
    array = np.asarray(given)
    is_whole = array.dtype.kind in "iu" or (
        array.dtype.kind == "f" and (abs(array) < 2**53).all() and not (array % 1).any()
    )
    if array.ndim != dimensions or not is_whole:
        expected = "a flat array" if dimensions == 1 else "rows"
        raise ValueError(
            f"expected {expected} of whole numbers, not an array of {array.dtype} with shape {array.shape}"
        )
    return np.require(array, np.int64, ("C", "A", "W", "E"))


def _choices_for(jobs: Ints, choices: ArrayLike) -> Ints:
    if np.shape(choices) != jobs.shape:
        raise ValueError("there must be one choice for each job of the sequence")
    return _whole_numbers(choices, jobs.ndim)
