"""Dynamic programming models of `iqysp` and `time-windows` for didppy (Kuroiwa and Beck), as an outside plugin.

iqysp-bench solve FILE -a didppy:solver=lnbs --plugin benchmarks/didppy_peer.py
"""

import math
from typing import Annotated, Literal

import didppy as dp
import numpy as np

from iqysp_bench import Algorithm, Bound, InputError, Instance, Parameter, Run, register

ROUNDING = 1e-9
"""The lateness that `time-windows` forgives."""

Solver = Annotated[Literal["cabs", "lnbs"], Parameter("complete anytime, or large neighbourhood, beam search")]


class Sequencing:
    """A model in which each transition does one job. The node after the last job is both the start and the end."""

    def __init__(self, instance: Instance) -> None:
        self.model = dp.Model(float_cost=True)
        self.nodes = self.model.add_object_type(number=instance.size + 1)
        self.left = self.model.add_set_var(self.nodes, target=list(range(instance.size)))
        self.last = self.model.add_element_var(self.nodes, target=instance.size)
        self.precedes = np.zeros((instance.size, instance.size), dtype=bool)
        self.precedes[*instance.precedence.T] = True

    def table(self, values: np.ndarray) -> dp.FloatTable1D | dp.FloatTable2D:
        return self.model.add_float_table(values.tolist())

    def clock(self, start: float = 0) -> dp.FloatResourceVar:
        """A state dominates another if none of its clocks is later, and it cost no more."""
        return self.model.add_float_resource_var(target=start, less_is_better=True)

    def add_job(self, job: int, cost: dp.FloatExpr, effects: list[tuple], *conditions: dp.Condition) -> None:
        ready = [self.left.contains(job)]
        if predecessors := np.flatnonzero(self.precedes[:, job]).tolist():
            ready.append(self.left.isdisjoint(self.model.create_set_const(self.nodes, predecessors)))
        moves = [(self.left, self.left.remove(job)), (self.last, job)]
        self.model.add_transition(dp.Transition(str(job), cost, [*ready, *conditions], [*moves, *effects]))

    def possible(self, arcs: np.ndarray) -> np.ndarray:
        """The costs from node to node, infinite where no sequence has the one right before the other."""
        barred = np.eye(len(arcs), dtype=bool)
        barred[:-1, :-1] |= self.precedes.T
        barred[-1, :-1] = self.precedes.any(axis=0)
        barred[:-1, -1] = self.precedes.any(axis=1)
        return np.where(barred, np.inf, arcs)


def dispatched(trucks: list[dp.FloatResourceVar], now: dp.FloatExpr, back: dp.FloatExpr) -> list[dp.FloatExpr]:
    """The trucks' clocks once the first has left: sorted, and none before `now`, so that more states are dominated."""
    later = [back, *(dp.max(truck, back) for truck in trucks[1:])]
    earlier = [dp.max(now, dp.min(truck, rival)) for truck, rival in zip(trucks[1:], later, strict=False)]
    return [*earlier, later[-1]]


def discharge(instance: Instance) -> dp.Model:
    """The cost is the latest completion. The work left is kept in the state, so that a bound takes constant time."""
    data, jobs = instance.data, Sequencing(instance)
    tail = data.travel_time + data.yard_time
    trip = tail + data.travel_time
    arcs = np.column_stack([data.setup + data.crane_time, np.append(tail, 0)])
    possible = jobs.possible(arcs)
    entering = possible.min(axis=0)
    leaving = (possible - entering).min(axis=1)
    least_cycle = (entering + leaving)[:-1]

    model, cycle = jobs.model, jobs.table(arcs)
    crane = jobs.clock()
    trucks = [jobs.clock() for _ in range(min(data.trucks, instance.size))]
    crane_work = model.add_float_var(target=least_cycle.sum())
    truck_work = model.add_float_var(target=trip.sum())
    for job in range(instance.size):
        handover = model.add_float_state_fun(dp.max(crane + cycle[jobs.last, job], trucks[0]))
        effects = [
            (crane, handover),
            *zip(trucks, dispatched(trucks, handover, handover + trip[job]), strict=True),
            (crane_work, crane_work - least_cycle[job]),
            (truck_work, truck_work - trip[job]),
        ]
        jobs.add_job(job, dp.max(handover + tail[job], dp.FloatExpr.state_cost()), effects)
    model.add_base_case([jobs.left.is_empty()])

    drives_after_end = np.sort(data.travel_time)[-len(trucks) :].sum()
    by_crane = crane + jobs.table(leaving)[jobs.last] + crane_work + entering[-1]
    by_trucks = (sum(trucks) + truck_work - drives_after_end) / len(trucks)
    if by_crane.eval(model.target_state, model) >= by_trucks.eval(model.target_state, model):
        model.add_dual_bound(by_crane)
        model.add_dual_bound(by_trucks)
    else:  # The bound also ranks the beam, and the trucks' alone is blind to setups. The mean finds better schedules.
        model.add_dual_bound((by_crane + by_trucks) / 2)
    return model


def time_windows(instance: Instance) -> dp.Model:
    """The cost is the travel time. Deadlines are tested on shortest paths, so no triangle inequality is assumed."""
    data, jobs, depot = instance.data, Sequencing(instance), instance.size
    closes = data.closes + ROUNDING
    latest_departure = closes + instance.size * ROUNDING - data.shortest
    is_out_of_reach = data.opens[:, None] > latest_departure
    np.fill_diagonal(is_out_of_reach, False)
    jobs.precedes |= is_out_of_reach[:depot, :depot].T

    model, travel = jobs.model, jobs.table(data.travel)
    clock = jobs.clock(data.opens[depot])
    for job in range(instance.size):
        leg = travel[jobs.last, job]
        arrival = dp.max(clock + leg, data.opens[job])
        jobs.add_job(job, leg + dp.FloatExpr.state_cost(), [(clock, arrival)], arrival <= closes[job])
    way_home = travel[jobs.last, depot]
    model.add_base_case([jobs.left.is_empty(), clock + way_home <= closes[depot]], cost=way_home)
    model.add_state_constr(jobs.left.is_empty() | (clock <= jobs.table(latest_departure).min(jobs.last, jobs.left)))

    possible = np.where(data.opens[:, None] + data.travel <= closes, data.travel, np.inf)
    np.fill_diagonal(possible, np.inf)
    entering, leaving = jobs.table(possible.min(axis=0)), jobs.table(possible.min(axis=1))
    model.add_dual_bound(entering[jobs.left] + entering[depot])
    model.add_dual_bound(leaving[jobs.left] + leaving[jobs.last])
    return model


MODELS = {"iqysp": (discharge, dp.FOperator.Max), "time-windows": (time_windows, dp.FOperator.Plus)}
"""Each problem's model, and how its cost so far combines with a bound."""


def didppy(run: Run, solver: Solver = "cabs") -> None:
    if run.problem.name not in MODELS:
        raise InputError(f"didppy has models only of {' and '.join(MODELS)}")
    if math.isinf(run.seconds_left):
        raise InputError("didppy counts no evaluations, so it needs a time limit")
    build, operator = MODELS[run.problem.name]
    model = build(run.instance)
    options = {"f_operator": operator, "time_limit": max(0.0, run.seconds_left), "threads": run.workers, "quiet": True}
    if solver == "cabs":
        search = dp.CABS(model, **options)
    else:  # No cost is negative, but without the flag it can stop short of the optimum where some are zero.
        search = dp.LNBS(model, seed=int(run.rng.integers(2**31)), has_negative_cost=True, **options)
    has_ended = False
    while not (has_ended or run.done):
        solution, has_ended = search.search_next()
        if solution.transitions:
            run.offer([int(transition.name) for transition in solution.transitions])
        if solution.is_infeasible:
            run.prove(Bound("didppy", math.inf))
        elif solution.best_bound is not None:
            run.prove(Bound("didppy", solution.best_bound))


register(Algorithm("didppy", didppy, summary="Beam searches of didppy on a dynamic programming model"))
