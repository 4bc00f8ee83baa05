"""Instances at awkward magnitudes, and plugins whose formulations take no care over them."""

from dataclasses import replace
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
import oracles
import pyomo.environ as pyo

import iqysp_bench as iq
from iqysp_bench.problems.terminal import one_crane as terminal


def _sometimes(times, rng, share, value):
    return np.where(rng.random(times.shape) < share, value, times)


# Each takes whole times below 200, whether they are setups, and a generator.
MAGNITUDES = {
    "plain": lambda times, setups, rng: times,
    "tiny": lambda times, setups, rng: times * 1e-9,
    "huge": lambda times, setups, rng: times * 1e10,
    "real": lambda times, setups, rng: times + rng.random(times.shape),
    "prohibitive": lambda times, setups, rng: _sometimes(times, rng, 0.4 * setups, 1e9),
    "offset": lambda times, setups, rng: times + 1e10 * setups,
    "decimal offset": lambda times, setups, rng: times / 1000 + 1e6,
    "near ties": lambda times, setups, rng: times // 70 * 100 + times * 1e-8,
}


class Machine(NamedTuple):
    time: np.ndarray
    due: np.ndarray
    weight: np.ndarray
    setup: np.ndarray


def _tardiness(data, sequence):
    clock = cost = 0.0
    for previous, job in pairwise([-1, *sequence]):
        clock += data.setup[previous, job] + data.time[job]
        cost += data.weight[job] * max(0.0, clock - data.due[job])
    return cost


def _changeovers(data, sequence):
    return sum(data.setup[arc] for arc in pairwise([-1, *sequence]))


def _path_model(size, start):
    """Arcs, and places that rule out subtours."""
    model, nodes = pyo.ConcreteModel(), range(-1, size)
    chosen = set(pairwise([-1, *start, -1]))
    model.x = pyo.Var(list(permutations(nodes, 2)), domain=pyo.Binary, initialize=lambda _, *arc: int(arc in chosen))
    model.place = pyo.Var(range(size), bounds=(0, size), initialize=lambda _, job: list(start).index(job))
    model.rules = pyo.ConstraintList()
    for j in nodes:
        model.rules.add(sum(model.x[i, j] for i in nodes if i != j) == 1)
        model.rules.add(sum(model.x[j, i] for i in nodes if i != j) == 1)
    for i, j in permutations(range(size), 2):
        model.rules.add(model.place[j] >= model.place[i] + 1 - (size + 1) * (1 - model.x[i, j]))
    return model, lambda: sorted(range(size), key=lambda job: model.place[job].value)


def changeover_model(instance, start):
    model, read = _path_model(instance.size, start)
    model.objective = pyo.Objective(expr=sum(instance.data.setup[i, j] * model.x[i, j] for i, j in model.x if j >= 0))
    return model, read


def tardiness_model(instance, start, *, looseness=1.0, row_factor=1.0, time_unit=1.0, domain=pyo.NonNegativeReals):
    data, jobs = instance.data, range(instance.size)
    model, read = _path_model(instance.size, start)
    big = looseness * (data.time.sum() + data.setup.max(axis=0).sum())
    model.end, model.late = pyo.Var(jobs, domain=domain), pyo.Var(jobs, domain=domain)
    for i, j in model.x:
        if j >= 0:
            wait = time_unit * (model.end[j] - (model.end[i] if i >= 0 else 0))
            needed = data.setup[i, j] + data.time[j] - 2 * big * (1 - model.x[i, j])
            model.rules.add(row_factor * wait >= row_factor * needed)
    for j in jobs:
        model.rules.add(model.late[j] >= time_unit * model.end[j] - data.due[j])
    model.objective = pyo.Objective(expr=sum(data.weight[j] * model.late[j] for j in jobs))
    return model, read


CHANGEOVERS = iq.Problem("changeovers", decode=_changeovers, formulation=changeover_model)
TARDINESS = iq.Problem("lateness", decode=_tardiness, formulation=tardiness_model)
TERMINALS = [replace(p, bounds=None, partial_bound=None) for p in (terminal.DISCHARGE, terminal.LOAD, terminal.YARD)]


def draw(problem, magnitude, seed, jobs=5):
    """An instance, and its optimum by enumeration."""
    rng = np.random.default_rng(seed)

    def times(*shape, setups=False):
        return magnitude(rng.integers(1, 200, shape).astype(float), setups, rng)

    setup = times(jobs + 1, jobs, setups=True)
    if problem.name in oracles.TERMINALS:
        blocks = rng.choice(["a", "b"], jobs).tolist()
        data = terminal.data.terminal(times(jobs), times(jobs), 2, float(times()), setup[:-1], setup[-1], blocks)
        instance = iq.Instance(data, jobs, problem=problem.name)
        return instance, oracles.optimum(instance)
    data = Machine(times(jobs), due=4 * times(jobs), weight=rng.integers(1, 6, jobs).astype(float), setup=setup)
    optimum = min(problem.decode(data, sequence) for sequence in permutations(range(jobs)))
    return iq.Instance(data, jobs, problem=problem.name), optimum
