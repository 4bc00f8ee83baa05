"""What a problem says of its choices and jobs, so that the search can move whole runs of jobs at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike


class Routes(NamedTuple):
    """Routes describe choices that are machines, each of which works through groups of jobs, such as families.

    `auto` then plans *tasks*: runs of one group's jobs on one choice. It cuts groups, hands their parts to other
    choices, and orders each for the least `lag`. The decoder judges every plan, so a wrong figure here costs only time.

    Parameters
    ----------
    outlines
        One or more sequences with their choices, to begin from. Each has the jobs of a task side by side, and of two
        tasks that are in each other's way, the earlier goes first. The search interleaves them.
    group
        By job, a label that it shares with the others of its group. They should be allowed the same choices.
    clock
        By choice, the entry of the state that says when its last job ended.
    time
        By job, or by job and choice, how long it takes.
    place
        By job, where it lies along a line. Only a task's outermost jobs are asked whether they are in another's way.
    pool
        The entries of the state that say when each of some like helpers is free, such as operators or vehicles.
    demand
        By job, how long it keeps a helper.
    asks
        By job, how long after its start it needs that helper. Jobs are interleaved by that time.
    price
        A factor by which the setups between tasks count against a plan, even where they delay nothing.

    Examples
    --------
    Two presses take 5 to change from one colour to another.

    >>> class Data(NamedTuple):
    ...     colour: np.ndarray
    >>> def lag(data, job, press, later, later_press):
    ...     return -1 if press != later_press else 5 * (min(job, later) >= 0 and data.colour[job] != data.colour[later])
    >>> def step(data, state, previous, job, press):
    ...     state[press] += lag(data, int(state[2 + press]), press, job, press) + 1
    ...     state[2 + press] = job
    >>> def routes(instance):
    ...     jobs = np.argsort(instance.data.colour)
    ...     return iq.Routes([(jobs, 0 * jobs)], instance.data.colour, clock=[0, 1], time=np.ones(instance.size))
    >>> ends = {"start": lambda data: [0, 0, -1, -1], "value": lambda data, state, last: max(state[0], state[1])}
    >>> _ = iq.register(iq.Problem("presses", choices=lambda data: 2, step=step, routes=routes, lag=lag, **ends))
    >>> iq.solve(iq.Instance(Data(np.arange(900) % 3), 900, problem="presses"), evaluations=5000).objective
    455.0
    """

    outlines: Sequence[Any]
    group: ArrayLike
    clock: ArrayLike
    time: ArrayLike
    place: ArrayLike = 0
    pool: ArrayLike = ()
    demand: ArrayLike = 0
    asks: ArrayLike = 0
    price: float = 0
