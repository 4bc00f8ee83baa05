"""The paper's MIP, mended, and its two variants. Numbers in brackets are the paper's.

Job -1 is both of the paper's dummy jobs. The start sequence's makespan bounds every time, and so is the big M.
"""

import math
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, permutations
from typing import Any

from ....toolkit import InputError, Instance, Schedule
from .data import Terminal, fleet
from .schedules import discharge_schedule, load_schedule, yard_schedule

Formulation = tuple[Any, Callable[[], list[int]]]

MAX_VARIABLES = 1_500_000
"""Pyomo and HiGHS need some gigabytes for this many variables."""


def discharge(instance: Instance, start: Sequence[int]) -> Formulation:
    return _discharge(instance, start, discharge_schedule(instance, start)).formulation()


def _discharge(instance: Instance, start: Sequence[int], schedule: Schedule) -> "_Model":
    m = _Model(instance, start, schedule)
    for j in m.jobs:
        m.add(m.handover[j] >= (m.setup[-1][j] + m.work[j]) * m.x[-1, j])  # (5) to (7)
        m.add(m.completion[j] >= m.handover[j] + m.travel[j] + m.yard)  # (17)
    m.tighten(tail=[t + m.yard for t in m.travel], overhang=m.travel)
    for i, j in permutations(m.jobs, 2):
        m.when(m.x[i, j], m.handover[j], m.handover[i], m.setup[i][j] + m.work[j])  # (5) to (7)
        m.when(m.same_truck(i, j), m.handover[j], m.completion[i], m.travel[i])  # (15)
    return m


def yard(instance: Instance, start: Sequence[int]) -> Formulation:
    """Two jobs of one block are stacked in the order in which the quay crane handles them."""
    import pyomo.environ as pyo

    m = _discharge(instance, start, yard_schedule(instance, start))
    block = instance.data.block
    pairs = [(i, j) for i, j in combinations(m.jobs, 2) if block[i] == block[j] >= 0]
    m.model.earlier = earlier = pyo.Var(pairs, domain=pyo.Binary)
    for i, j in pairs:
        earlier[i, j].value = int(m.place[i].value < m.place[j].value)
        for chosen, first, second in ((earlier[i, j], i, j), (1 - earlier[i, j], j, i)):
            m.orders(chosen, first, second)
            m.when(chosen, m.completion[second], m.completion[first], m.yard)
    return m.formulation()


def load(instance: Instance, start: Sequence[int]) -> Formulation:
    m = _Model(instance, start, load_schedule(instance, start))
    trip = [2 * travel + m.yard for travel in m.travel]
    for j in m.jobs:
        m.add(m.handover[j] >= trip[j])
        m.add(m.handover[j] >= m.setup[-1][j] * m.x[-1, j])
        m.add(m.completion[j] >= m.handover[j] + m.work[j])
    m.tighten(tail=[0.0] * len(trip), overhang=[-work for work in m.work])
    for i, j in permutations(m.jobs, 2):
        m.when(m.x[i, j], m.handover[j], m.completion[i], m.setup[i][j])
        m.when(m.same_truck(i, j), m.handover[j], m.handover[i], trip[j])
    return m.formulation()


class _Model:
    """Models the crane's path and the trucks' routes. Times are in the model's own unit."""

    def __init__(self, instance: Instance, start: Sequence[int], schedule: Schedule) -> None:
        import pyomo.environ as pyo

        data: Terminal = instance.data
        self.jobs, self.trucks = range(instance.size), range(fleet(data))
        if (variables := (instance.size + 1) ** 2 * (len(self.trucks) + 1)) > MAX_VARIABLES:
            raise InputError(f"the model would have {variables:,} variables, past the limit of {MAX_VARIABLES:,}")
        # A power of two that brings the horizon near 1,000, where a solver's absolute tolerances are sound.
        unit = 2.0 ** (math.frexp(schedule.objective)[1] - 10)
        self.horizon = schedule.objective / unit * (1 + 1e-9)
        self.prohibitive = 2 * self.horizon + 1  # A setup cut to this stays prohibitive, without a huge coefficient.
        self.work = (data.crane_time / unit).tolist()
        self.travel = (data.travel_time / unit).tolist()
        self.setup = (data.setup / unit).tolist()
        self.yard = data.yard_time / unit

        self.model = model = pyo.ConcreteModel()
        arcs = list(permutations([-1, *self.jobs], 2))
        model.x = self.x = pyo.Var(arcs, domain=pyo.Binary, initialize=0)
        model.y = pyo.Var(self.jobs, self.trucks, domain=pyo.Binary, initialize=0)
        model.z = pyo.Var([*arcs, (-1, -1)], self.trucks, domain=pyo.Binary, initialize=0)
        model.place = self.place = pyo.Var(self.jobs, bounds=(0, instance.size - 1))
        model.handover = self.handover = pyo.Var(self.jobs, bounds=(0, self.horizon))
        model.completion = self.completion = pyo.Var(self.jobs, bounds=(0, self.horizon))
        model.makespan = pyo.Var(bounds=(0, self.horizon), initialize=schedule.objective / unit)
        model.objective = pyo.Objective(expr=unit * model.makespan)  # (1)
        model.rules = pyo.ConstraintList()
        self.add = model.rules.add
        self._route(instance)
        self._start_from(start, schedule, unit)

    def _route(self, instance: Instance) -> None:
        """(14) is left out: it forbids three jobs on a truck. Places imply (13)."""
        model, nodes = self.model, [-1, *self.jobs]
        for j in nodes:
            self.add(sum(self.x[i, j] for i in nodes if i != j) == 1)  # (3)
            self.add(sum(self.x[j, i] for i in nodes if i != j) == 1)  # (4)
        for k in self.trucks:
            self.add(sum(model.z[-1, j, k] for j in nodes) == 1)  # (9)
            self.add(sum(model.z[i, -1, k] for i in nodes) == 1)  # (10), over the right index
        for j in self.jobs:
            self.add(model.makespan >= self.completion[j])  # (2)
            self.add(sum(model.y[j, k] for k in self.trucks) == 1)  # (8)
            for k in self.trucks:
                self.add(sum(model.z[j, i, k] for i in nodes if i != j) == model.y[j, k])  # (11)
                self.add(sum(model.z[i, j, k] for i in nodes if i != j) == model.y[j, k])  # (12)
        # The paper leaves subtours to the clock, which fails where times are zero.
        for i, j in permutations(self.jobs, 2):
            self.orders(self.x[i, j], i, j)
            self.orders(self.same_truck(i, j), i, j)
        for i, j in instance.graph.pairs().tolist():
            self.orders(1, i, j)

    def _start_from(self, start: Sequence[int], schedule: Schedule, unit: float) -> None:
        routes: list[list[int]] = [[] for _ in self.trucks]
        for place, (job, row) in enumerate(zip(start, schedule.rows, strict=True)):
            truck = int(row["truck"]) - 1
            routes[truck].append(job)
            self.model.y[job, truck].value = 1
            self.place[job].value = place
            self.handover[job].value = float(row["handover"]) / unit
            self.completion[job].value = float(row["completion"]) / unit
        for arc in pairwise([-1, *start, -1]):
            self.x[arc].value = 1
        for truck, route in enumerate(routes):
            for i, j in pairwise([-1, *route, -1]):
                self.model.z[i, j, truck].value = 1

    def tighten(self, tail: Sequence[float], overhang: Sequence[float]) -> None:
        """Add two sums that the big-M rows imply but their relaxation loses: the crane's path, and each truck's work.

        `tail` is the time from the crane's last job to the end, and `overhang` a truck's time after the end.
        """
        model = self.model
        cycles = (min(self.setup[i][j], self.prohibitive) + self.work[j] if j >= 0 else tail[i] for i, j in self.x)
        self.add(model.makespan >= sum(time * arc for time, arc in zip(cycles, self.x.values(), strict=True)))
        for k in self.trucks:
            trips = sum((2 * self.travel[j] + self.yard) * model.y[j, k] for j in self.jobs)
            self.add(model.makespan >= trips - sum(overhang[j] * model.z[j, -1, k] for j in self.jobs))

    def same_truck(self, i: int, j: int) -> Any:
        """Return an expression that is 1 if some truck takes j right after i."""
        return sum(self.model.z[i, j, k] for k in self.trucks)

    def orders(self, chosen: Any, first: int, second: int) -> None:
        self.add(self.place[second] >= self.place[first] + 1 - len(self.jobs) * (1 - chosen))

    def when(self, chosen: Any, later: Any, earlier: Any, gap: float) -> None:
        """If `chosen`, then `later` is at least `gap` after `earlier`."""
        gap = min(gap, self.prohibitive)
        self.add(later >= earlier + gap - (self.horizon + gap) * (1 - chosen))

    def formulation(self) -> Formulation:
        return self.model, lambda: sorted(self.jobs, key=lambda job: self.place[job].value or 0)
