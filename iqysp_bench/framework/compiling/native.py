"""What kernels build on: calls into any problem's compiled decoder, and random numbers.

A kernel reaches the decoder through addresses, so it compiles once for all problems. Every entry point
takes six integers and returns a float; `compiler.py` builds them.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..arrays import Floats, FloatTable, Ints, IntTable
from ..sequences import choices, feasibility
from .jit import inline

ENTRY = types.float64(*[types.int64] * 6)
WEIGHT, STAND_IN = range(2)
"""A *penalty* holds the price of a unit of violation, and an objective for sequences whose decoder gives none."""

_SAME_SHIFT = 1e-13

item_of, job_of, choice_of = inline(choices.item_of), inline(choices.job_of), inline(choices.choice_of)
is_infeasible = inline(feasibility.is_infeasible)
_infeasible, violation_in = inline(feasibility.violation_score), inline(feasibility.violation)


class Decoder(NamedTuple):
    """The addresses of an instance's data and of its problem's functions; 0 where one is not offered."""

    data: int
    walk: int
    step: int
    value: int
    step_back: int
    partial_bound: int
    guide: int
    dominates: int
    lag: int
    start: Floats
    size: int
    """How many entries of a state are the problem's own."""
    allowed: IntTable
    """By job and choice; no columns if the problem has no choices."""
    clocks: bool
    shifts: bool
    """A state that is an old one shifted in time goes on as the old one did."""
    forgets_last: bool
    """The step and the value are known not to read the last job, so the state says all."""
    reports: bool
    """The state's last entry is the sum of the violations that the steps have reported."""


@intrinsic  # type: ignore[untyped-decorator]
def call(typing: Any, address: Any, a: Any, b: Any, c: Any, d: Any, e: Any, f: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entry = ir.FunctionType(ir.DoubleType(), [ir.IntType(64)] * 6)
        return builder.call(builder.inttoptr(arguments[0], entry.as_pointer()), arguments[1:])

    return types.float64(*[types.int64] * 7), generate


@inline
def _invoke(decoder: Decoder, address: int, state: Floats, a: int, b: int, c: int) -> float:
    result: float = call(address, decoder.data, state.ctypes.data, decoder.size, a, b, c)
    return result


@inline
def walk(decoder: Decoder, state: Floats, previous: int, jobs: Ints) -> float:
    """Step through `jobs`, and return the objective."""
    return _invoke(decoder, decoder.walk, state, previous, jobs.ctypes.data, len(jobs))


@inline
def step(decoder: Decoder, state: Floats, previous: int, job: int) -> None:
    _invoke(decoder, decoder.step, state, previous, job, 0)


@inline
def step_back(decoder: Decoder, tail: Floats, previous: int, job: int) -> None:
    _invoke(decoder, decoder.step_back, tail, previous, job, 0)


@inline
def value(decoder: Decoder, state: Floats, last: int) -> float:
    return _invoke(decoder, decoder.value, state, last, 0, 0)


@inline
def broken(decoder: Decoder, state: Floats) -> float:
    return float(state[-1]) if decoder.reports else 0.0


@inline
def score(objective: float, violation: float) -> float:
    return _infeasible(violation + violation_in(objective)) if violation > 0 else objective


@inline
def energy(decoder: Decoder, state: Floats, objective: float, penalty: Floats) -> tuple[float, float]:
    """Return what a local search minimises, the objective plus the price of the violation; and that violation."""
    violation = broken(decoder, state)
    if is_infeasible(objective):
        objective, violation = penalty[STAND_IN], violation + violation_in(objective)
    return (objective + penalty[WEIGHT] * violation if violation else objective), violation


@inline
def guide(decoder: Decoder, state: Floats, last: int, remaining: Ints) -> float:
    return _invoke(decoder, decoder.guide, state, last, remaining.ctypes.data, len(remaining))


@inline
def partial_bound(decoder: Decoder, state: Floats, last: int, remaining: Ints) -> float:
    return _invoke(decoder, decoder.partial_bound, state, last, remaining.ctypes.data, len(remaining))


@inline
def dominates(decoder: Decoder, a: Floats, b: Floats) -> bool:
    """By the problem's rule. Without one, earlier clocks dominate later ones, and any state its equal."""
    if decoder.dominates:
        return _invoke(decoder, decoder.dominates, a, b.ctypes.data, 0, 0) != 0
    k = 0
    while k < len(a) and (a[k] <= b[k] if decoder.clocks else a[k] == b[k]):
        k += 1
    return k == len(a)


@inline
def lag(decoder: Decoder, item: int, later: int) -> float:
    """Either item may be -1. A route without any has no lag."""
    result: float = call(decoder.lag, decoder.data, item, later, 0, 0, 0) if max(item, later) >= 0 else 0.0
    return result


@inline
def copy(source: Any, target: Any) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inline
def record(decoder: Decoder, order: Ints, states: FloatTable, first: int, end: int) -> None:
    """Bring the cached states up to date from `first` to `end`. `states[i]` follows the first i jobs of `order`."""
    for i in range(first, end):
        copy(states[i], states[i + 1])
        step(decoder, states[i + 1], order[i - 1] if i else -1, order[i])


@inline
def shift(state: Floats, old: Floats) -> tuple[float, bool]:
    """The least that any clock is later than it was, and whether all are later by just that."""
    least = most = state[0] - old[0]
    for k in range(1, len(state)):
        least, most = min(least, state[k] - old[k]), max(most, state[k] - old[k])
    return least, most - least <= _SAME_SHIFT * abs(old[0])


@inline
def follow(
    decoder: Decoder, state: Floats, previous: int, order: Ints, states: FloatTable, first: int, end: int, delay: float
) -> bool:
    """Step through order[first:end], whose old states are cached. Returns False if it gave up.

    It gives up once all clocks are over `delay` late or, if the step reports violations, once those pass `delay`.
    As soon as the state is the old one shifted in time, the rest is known without stepping.
    """
    for i in range(first, end):
        step(decoder, state, previous, order[i])
        previous = order[i]
        if decoder.reports and state[-1] > delay:
            return False
        if decoder.shifts:
            least, alike = shift(state, states[i + 1])
            if least > delay:
                return False
            if alike:
                for k in range(len(state)):
                    state[k] = states[end, k] + least
                return True
    return True


@inline
def uniform(seed: Ints) -> float:
    """Draw a random number in [0, 1), by SplitMix64. The generator's state is `seed[0]`."""
    z = np.uint64(seed[0]) + np.uint64(0x9E3779B97F4A7C15)
    seed[0] = np.int64(z)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(z >> np.uint64(11))) * 2.0**-53


@inline
def below(seed: Ints, limit: int) -> int:
    """Draw a random whole number from 0 to `limit - 1`."""
    return int(uniform(seed) * limit)
