"""An *outline* lists *tasks* by priority. A task is a run of one group's jobs on one choice.

Each choice does its tasks in that order, and a task waits for all earlier ones that are in its way or precede it.
Those that work side by side take turns job by job, first come, first served. That makes a sequence of the outline.
"""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.compiling.jit import inline
from ...framework.compiling.native import Decoder, broken, copy, item_of, lag, score, step, value, walk
from ...framework.sequences.precedence import Precedence

FIRST, END, CHOICE, LEAD = range(4)
"""A task's row has its slice of the jobs, its choice, and by how many `lead_unit`s its jobs jump the queue."""
NONE = -1

_STRIDE = 32
"""A step is undone from a copy of the state, which is taken after so many jobs."""


class Ground(NamedTuple):
    """This is what the kernels know of a problem's `Routes`."""

    group: Ints
    place: Floats
    time: FloatTable
    asks: Floats
    clock: Ints
    pool: Ints
    demand: Floats
    price: float
    graph: Precedence
    lead_unit: float
    patience: float
    """The pool explains no longer wait than this. A job that would wait longer lets the others go first."""


class Timing(NamedTuple):
    """This holds the jobs that tasks are slices of, and all that is worked out for the latest outline."""

    jobs: Ints
    worked: FloatTable
    """By choice, this is the time from the end of the first of `jobs` to the end of each."""
    spans: IntTable
    """Each of `jobs` has the first and the last place of itself and its predecessors."""
    task_of: Ints
    outermost: IntTable
    """These are the items of each task that lie lowest and highest."""
    gates: IntTable
    lags: FloatTable
    """By task and choice, these give the last task there that it waits for, and how long after that one's end."""
    following: Ints
    """This is the next task of the same choice."""
    ends: Floats
    """By job, this is when it ends."""
    task: Ints
    head: Ints
    start: Floats
    turn: Floats
    """By choice, these give its task, its next place in `jobs` or NONE while it waits, when that job can start, and
    when it asks to."""
    passed: Ints
    """By choice, this is the first task there that the route in hand has not had to wait for."""
    finish: Floats
    sequence: Ints
    state: Floats
    saved: Floats


@inline
def first_item(timing: Timing, task: Ints) -> int:
    return int(item_of(timing.jobs[task[FIRST]], task[CHOICE]))


@inline
def last_item(timing: Timing, task: Ints) -> int:
    return int(item_of(timing.jobs[task[END] - 1], task[CHOICE]))


@inline
def _survey(ground: Ground, timing: Timing, tasks: IntTable) -> None:
    for task in range(len(tasks)):
        low = high = timing.jobs[tasks[task, FIRST]]
        for job in timing.jobs[tasks[task, FIRST] : tasks[task, END]]:
            timing.task_of[job] = task
            low = job if ground.place[job] < ground.place[low] else low
            high = job if ground.place[job] > ground.place[high] else high
        timing.outermost[task, 0] = item_of(low, tasks[task, CHOICE])
        timing.outermost[task, 1] = item_of(high, tasks[task, CHOICE])
        timing.gates[task], timing.lags[task] = NONE, 0


@inline
def _waits_for(decoder: Decoder, timing: Timing, task: int, choice: int, other: int) -> bool:
    """Tell whether the `other` task, of this choice, is in the way. It then becomes the gate, unless that is later."""
    low, high = timing.outermost[task, 0], timing.outermost[task, 1]
    way = lag(decoder, timing.outermost[other, 0], high)
    if low != high or timing.outermost[other, 0] != timing.outermost[other, 1]:
        way = max(way, lag(decoder, timing.outermost[other, 1], low))
    if way >= 0 and other >= timing.gates[task, choice]:
        timing.gates[task, choice], timing.lags[task, choice] = other, way
    return way >= 0


@inline
def _follows_predecessors(graph: Precedence, timing: Timing, tasks: IntTable, task: int) -> bool:
    """Make gates of the tasks that hold this one's predecessors, and tell whether they all come earlier."""
    first, end, latest = tasks[task, FIRST], tasks[task, END], task
    for place in range(first, end):
        if timing.spans[place, 0] < first or timing.spans[place, 1] >= end:
            for k in range(graph.before_start[timing.jobs[place]], graph.before_start[timing.jobs[place] + 1]):
                before = timing.task_of[graph.before[k]]
                latest = max(latest, before)
                if before < task:
                    timing.gates[task, tasks[before, CHOICE]] = max(timing.gates[task, tasks[before, CHOICE]], before)
    return latest == task


@inline
def link(decoder: Decoder, ground: Ground, timing: Timing, tasks: IntTable, is_sweep: bool) -> bool:
    """Find what each task waits for. Returns whether the outline keeps precedence.

    In a sweep, the tasks in the way are the first of their routes, and more of them as a route goes on.
    """
    _survey(ground, timing, tasks)
    for task in range(len(tasks)):
        if not _follows_predecessors(ground.graph, timing, tasks, task):
            return False
    latest, earliest, passed = timing.task, timing.head, timing.passed
    latest[:] = NONE
    for task in range(len(tasks)):
        own, previous = tasks[task, CHOICE], NONE
        if latest[own] == NONE:
            earliest[own] = task
            copy(earliest, passed)
        else:
            previous = last_item(timing, tasks[latest[own]])
        for choice in range(len(latest)):
            other = latest[choice] if choice != own else NONE
            if is_sweep:
                while (
                    other != NONE
                    and passed[choice] <= other
                    and _waits_for(decoder, timing, task, choice, passed[choice])
                ):
                    passed[choice] += 1
            else:
                while other != NONE and not _waits_for(decoder, timing, task, choice, other):
                    other = timing.gates[other, choice]
        timing.gates[task, own] = latest[own]
        timing.lags[task, own] = lag(decoder, previous, first_item(timing, tasks[task]))
        latest[own] = task
    return True


@inline
def _opening(timing: Timing, tasks: IntTable, task: int) -> float:
    """Return when a task can start, once all that it waits for has ended."""
    start = 0.0
    for choice in range(timing.gates.shape[1]):
        gate = timing.gates[task, choice]
        ended = timing.ends[timing.jobs[tasks[gate, END] - 1]] if gate != NONE else 0.0
        start = max(start, ended + timing.lags[task, choice])
    return start


@inline
def estimate(decoder: Decoder, ground: Ground, timing: Timing, tasks: IntTable) -> float:
    """Time linked tasks by their lags alone, as if the pool had no limit. Fill in `finish`, and return the latest."""
    timing.finish[:], latest = 0, 0.0
    for task in range(len(tasks)):
        first, last, choice = tasks[task, FIRST], tasks[task, END] - 1, tasks[task, CHOICE]
        length = ground.time[timing.jobs[first], choice] + timing.worked[choice, last] - timing.worked[choice, first]
        timing.finish[choice] = timing.ends[timing.jobs[last]] = _opening(timing, tasks, task) + length
        latest = max(latest, timing.finish[choice] + lag(decoder, last_item(timing, tasks[task]), NONE))
    return latest


@inline
def _expect(ground: Ground, timing: Timing, tasks: IntTable, choice: int, start: float) -> None:
    lead = tasks[timing.task[choice], LEAD] * ground.lead_unit
    timing.start[choice], timing.turn[choice] = start, start + ground.asks[timing.jobs[timing.head[choice]]] - lead


@inline
def _open_tasks(ground: Ground, timing: Timing, tasks: IntTable) -> None:
    """Let each choice begin its next task, if all that this waits for is done."""
    for choice in range(len(timing.task)):
        task = timing.task[choice]
        is_open = timing.head[choice] == NONE and task < len(tasks)
        for other in range(len(timing.task) if is_open else 0):
            is_open &= timing.gates[task, other] < timing.task[other]
        if is_open:
            timing.head[choice] = tasks[task, FIRST]
            _expect(ground, timing, tasks, choice, _opening(timing, tasks, task))


@inline
def _whose_turn(timing: Timing) -> int:
    first, turn = NONE, math.inf
    for choice in range(len(timing.head)):
        if timing.head[choice] != NONE and (first == NONE or timing.turn[choice] < turn):
            first, turn = choice, timing.turn[choice]
    return first


@inline
def _go_back(decoder: Decoder, timing: Timing, done: int) -> None:
    """Restore the state after so many jobs."""
    kept = done - done % _STRIDE
    copy(timing.saved, timing.state)
    if kept < done:
        walk(decoder, timing.state, timing.sequence[kept - 1] if kept else NONE, timing.sequence[kept:done])


@inline
def merge(decoder: Decoder, ground: Ground, timing: Timing, tasks: IntTable) -> float:
    """Make the sequence of linked tasks with the decoder's step. Fill in `ends` and `finish`, and return its score."""
    sequence, state = timing.sequence, timing.state
    timing.task[:], timing.head[:], timing.finish[:] = len(tasks), NONE, 0
    for task in range(len(tasks) - 1, -1, -1):
        timing.following[task], timing.task[tasks[task, CHOICE]] = timing.task[tasks[task, CHOICE]], task
    _open_tasks(ground, timing, tasks)
    copy(decoder.start, state)
    done, now = 0, 0.0
    while done < len(sequence):
        if done % _STRIDE == 0:
            copy(state, timing.saved)
        choice = _whose_turn(timing)
        task, job = timing.task[choice], timing.jobs[timing.head[choice]]
        item = sequence[done] = item_of(job, choice)
        step(decoder, state, sequence[done - 1] if done else NONE, item)
        end = state[ground.clock[choice]]
        start = end - ground.time[job, choice]
        if start > max(timing.start[choice], now) + ground.patience:
            _expect(ground, timing, tasks, choice, start)
            _go_back(decoder, timing, done)
            continue
        timing.ends[job] = timing.finish[choice] = end
        done, now = done + 1, max(now, end)
        timing.head[choice] += 1
        if timing.head[choice] < tasks[task, END]:
            following = item_of(timing.jobs[timing.head[choice]], choice)
            _expect(ground, timing, tasks, choice, end + lag(decoder, item, following))
        else:
            timing.task[choice], timing.head[choice] = timing.following[task], NONE
            _open_tasks(ground, timing, tasks)
    return score(value(decoder, state, sequence[-1]), broken(decoder, state))
