"""What a researcher would otherwise use for `iqysp` and `job-shop`, as outside plugins. They need whole-number times.

iqysp-bench solve FILE -a cp-sat --plugin benchmarks/peers.py
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from itertools import pairwise
from typing import Any

import numpy as np

from iqysp_bench import Algorithm, Bound, Run, register, solve

DENSE_JOBS, NEAREST = 100, 12


def python_decoder(data: Any) -> Callable[[Sequence[int]], float]:
    """The recurrence as one would write it, on lists, which plain Python reads faster than arrays."""
    crane_time, travel_time, setup = data.crane_time.tolist(), data.travel_time.tolist(), data.setup.tolist()

    def makespan(sequence: Sequence[int]) -> float:
        trucks, handover, latest, previous = [0.0] * data.trucks, 0.0, 0.0, -1
        for job in sequence:
            truck = trucks.index(min(trucks))
            handover = max(handover + setup[previous][job] + crane_time[job], trucks[truck])
            completion = handover + travel_time[job] + data.yard_time
            trucks[truck] = completion + travel_time[job]
            latest, previous = max(latest, completion), job
        return latest

    return makespan


def stock_pymoo(run: Run) -> None:
    """The permutation GA of pymoo's documentation."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    makespan = python_decoder(run.instance.data)

    class Discharge(ElementwiseProblem):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: object, **__: object) -> None:
            out["F"] = makespan(x.tolist())

    algorithm = GA(100, PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation())
    problem = Discharge(n_var=run.size, xl=0, xu=run.size - 1, vtype=int)
    algorithm.setup(problem, termination=NoTermination(), seed=int(run.rng.integers(2**31)))
    while not run.done:
        algorithm.next()
        run.spend(100)
        run.offer(algorithm.opt[0].X)


def cp_sat(run: Run) -> None:
    """A circuit for the crane and a cumulative for the trucks, fully hinted with the `min-setup` schedule.

    Past 100 jobs the whole circuit is too large to presolve in seconds, so each job keeps its nearest successors.
    """
    from ortools.sat.python import cp_model

    data, jobs, end = run.instance.data, range(run.size), -1
    start = solve(run.instance, "min-setup", time_limit=0.01)
    order = [run.instance.jobs.index(job) for job in start.sequence]
    horizon = int(run.offer(order))
    work, travel, setup = (times.astype(int).tolist() for times in (data.crane_time, data.travel_time, data.setup))
    tail = [time + int(data.yard_time) for time in travel]

    model = cp_model.CpModel()
    makespan = model.new_int_var(int(max(0, run.lower_bound)), horizon, "makespan")
    handover = [model.new_int_var(0, horizon, "") for _ in jobs]
    hinted, is_dense = set(pairwise([end, *order, end])), run.size <= DENSE_JOBS
    nearest = np.argsort(data.setup[:-1])[:, : None if is_dense else NEAREST].tolist()
    arcs = hinted | {arc for i in jobs for arc in ((end, i), (i, end), *((i, j) for j in nearest[i] if j != i))}
    circuit, path = [], []
    for i, j in sorted(arcs):
        used = model.new_bool_var("")
        model.add_hint(used, (i, j) in hinted)
        circuit.append((i + 1, j + 1, used))
        path.append(used * (tail[i] if j == end else setup[i][j] + work[j]))
        if j != end:
            model.add(handover[j] >= (0 if i == end else handover[i]) + setup[i][j] + work[j]).only_enforce_if(used)
    model.add_circuit(circuit)
    model.add(makespan >= sum(path))  # Redundant, and what gives it a bound when the crane limits.
    trips = [model.new_fixed_size_interval_var(handover[j], tail[j] + travel[j], "") for j in jobs]
    model.add_cumulative(trips, [1] * run.size, data.trucks)
    for job, row in zip(order, start.schedule, strict=True):
        model.add(makespan >= handover[job] + tail[job])
        model.add_hint(handover[job], int(row["handover"]))
    for first, second in run.instance.precedence.tolist():
        model.add(handover[second] >= handover[first] + work[second])
    model.add_hint(makespan, horizon)
    model.minimize(makespan)

    solver = solver_for(run)
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        following = {i - 1: j - 1 for i, j, used in circuit if solver.value(used)}
        sequence = [following[end]]
        while len(sequence) < run.size:
            sequence.append(following[sequence[-1]])
        run.offer(sequence)
        if is_dense:
            run.prove(Bound("cp-sat", solver.best_objective_bound))


def cp_sat_shop(run: Run) -> None:
    """The job shop as OR-Tools' own examples model it: an interval for each operation, and no overlap on a machine."""
    from ortools.sat.python import cp_model

    data, model = run.instance.data, cp_model.CpModel()
    time = data.time.astype(int).tolist()
    starts = [model.new_int_var(0, sum(time), "") for _ in time]
    makespan = model.new_int_var(0, sum(time), "makespan")
    for machine in set(data.machine):
        own = np.flatnonzero(data.machine == machine)
        model.add_no_overlap([model.new_fixed_size_interval_var(starts[k], time[k], "") for k in own])
    for first, second in run.instance.precedence.tolist():
        model.add(starts[second] >= starts[first] + time[first])
    model.add_max_equality(makespan, [start + own for start, own in zip(starts, time, strict=True)])
    model.minimize(makespan)

    solver = solver_for(run)
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        run.offer(np.argsort([solver.value(start) for start in starts], kind="stable"))


def solver_for(run: Run) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = run.workers, int(run.rng.integers(2**31))
    solver.parameters.max_time_in_seconds = max(0.0, run.seconds_left)
    return solver


register(Algorithm("stock-pymoo", stock_pymoo, prepare=lambda: import_module("pymoo.algorithms.soo.nonconvex.ga")))
for name, search in (("cp-sat", cp_sat), ("cp-sat-shop", cp_sat_shop)):
    register(Algorithm(name, search, prepare=lambda: import_module("ortools.sat.python.cp_model")))
