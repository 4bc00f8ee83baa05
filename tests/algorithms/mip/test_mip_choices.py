"""`mip` on a model whose jobs choose their machines."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import iqysp_bench as iq

MACHINES = range(3)


def makespan(time, sequence, machines):
    return np.bincount(machines, time[sequence, machines]).max()


def assignment_model(instance, start):
    time, jobs, (sequence, machines) = instance.data, range(instance.size), start
    chosen = set(zip(sequence, machines, strict=True))
    model = pyo.ConcreteModel()
    model.on = pyo.Var(jobs, MACHINES, domain=pyo.Binary, initialize=lambda _, *pair: int(pair in chosen))
    model.end = pyo.Var(domain=pyo.NonNegativeReals, initialize=makespan(time, sequence, machines))
    model.once = pyo.Constraint(jobs, rule=lambda m, j: sum(m.on[j, k] for k in MACHINES) == 1)
    model.loads = pyo.Constraint(MACHINES, rule=lambda m, k: sum(time[j, k] * m.on[j, k] for j in jobs) <= m.end)
    model.makespan = pyo.Objective(expr=model.end)
    backward = jobs[::-1]
    return model, lambda: (list(backward), [max(MACHINES, key=lambda k: model.on[j, k].value) for j in backward])


@pytest.mark.parametrize("seed", range(3))
def test_it_proves_the_optimum_over_all_choices(seed):
    iq.register(iq.Problem("loads", decode=makespan, choices=lambda time: 3, formulation=assignment_model))
    time = np.random.default_rng(seed).integers(1, 50, (7, 3))
    result = iq.solve(iq.Instance(time, 7, problem="loads"), "mip", time_limit=60)
    least = min(makespan(time, np.arange(7), np.array(machines)) for machines in product(MACHINES, repeat=7))
    assert (result.status, result.objective) == ("optimal", least)
