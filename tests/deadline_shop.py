"""A problem with choices and hard constraints, in each form that a decoder can take, and its answers by enumeration."""

import math
from dataclasses import replace
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

import iqysp_bench as iq


class Shop(NamedTuple):
    """Two machines, deadlines, and the least sum of completion times."""

    time: np.ndarray
    deadline: np.ndarray
    may_use: np.ndarray


def step(data, state, previous, job, machine):
    state[machine] += data.time[job, machine]
    state[2] += state[machine]
    if state[machine] > data.deadline[job]:
        return iq.infeasible(state[machine] - data.deadline[job])
    return None


def crude_step(data, state, previous, job, machine):
    state[machine] += data.time[job, machine]
    state[2] += state[machine] if state[machine] <= data.deadline[job] else math.inf


def partial_bound(data, state, last, remaining):
    bound = state[2]
    for job in remaining:
        soonest = min(state[0] + data.time[job, 0], state[1] + data.time[job, 1])
        bound += soonest if soonest <= data.deadline[job] else math.inf
    return bound


def decode(data, sequence, machines):
    clocks, total, late = np.zeros(2), 0.0, 0.0
    for place, job in enumerate(sequence):
        clocks[machines[place]] += data.time[job, machines[place]]
        total += clocks[machines[place]]
        late += max(0.0, clocks[machines[place]] - data.deadline[job])
    return iq.infeasible(late) if late else total


def generate(jobs, rng):
    return Shop(rng.integers(9, size=(jobs, 2)) / 2, rng.integers(2 + 2 * jobs, size=jobs), np.ones((jobs, 2), bool))


COMMON = {"choices": lambda data: data.may_use, "generate": generate}
BARE = iq.Problem("shop", start=lambda data: [0, 0, 0], step=step, value=lambda data, state, last: state[2], **COMMON)
BOUNDED = replace(BARE, partial_bound=partial_bound, dominates=lambda data, a, b: (a <= b).all())
STEPPED = {
    "bare": BARE,
    "bounded": BOUNDED,
    "backward": replace(BOUNDED, backward=True),
    "crude": replace(BARE, step=crude_step),
    "misguided": replace(BOUNDED, guide=lambda data, state, last, remaining: math.inf if last else -state[2]),
}
WHOLE = {"plain": iq.Problem("shop", decode=decode, **COMMON)}
WHOLE["compiled"] = replace(WHOLE["plain"], compiled=True)


@st.composite
def shops(draw):
    jobs, unit = draw(st.integers(1, 5)), draw(st.sampled_from([1, 0.25]))
    time = unit * np.array([[draw(st.sampled_from([0, 1, 1, 2, 7])) for _ in range(2)] for _ in range(jobs)], float)
    deadline = unit * np.array([draw(st.sampled_from([0, 2, 3, 8, 99, 99])) for _ in range(jobs)], float)
    may_use = np.array([draw(st.sampled_from([[1, 1], [1, 1], [1, 0], [0, 1]])) for _ in range(jobs)], bool)
    pairs = list(combinations(draw(st.permutations(range(jobs))), 2))
    precedence = draw(st.lists(st.sampled_from(pairs), max_size=3)) if pairs else []
    return iq.Instance(Shop(time, deadline, may_use), jobs, precedence, problem="shop")


def cost(instance, order, machines, backward=False):
    """Infinite for a plan that breaks any rule."""
    time, deadline, may_use = instance.data
    if any(order.index(first) > order.index(second) for first, second in instance.precedence.tolist()):
        return math.inf
    plan = list(zip(order, machines, strict=True))[:: -1 if backward else 1]
    ends = [sum(time[j, m] for j, m in plan[: place + 1] if m == machine) for place, (_, machine) in enumerate(plan)]
    is_valid = all(may_use[job, m] and end <= deadline[job] for (job, m), end in zip(plan, ends, strict=True))
    return sum(ends) if is_valid else math.inf


def optimum(instance, backward=False):
    plans = product(permutations(range(instance.size)), product((0, 1), repeat=instance.size))
    return min(cost(instance, *plan, backward) for plan in plans)
