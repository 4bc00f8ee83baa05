"""The decoder, the audit, the bounds and the proofs of a whole call, against an oracle: rule by rule, and together."""

import json
import math
from itertools import pairwise
from random import Random

import call_oracle
import numpy as np
import pytest
from call_oracle import RULES, tiny_call

import iqysp_bench as iq
from iqysp_bench.checking import problem as checks
from iqysp_bench.checking.samples import Sample

SHIP = iq.problem("iqysp-ship")
SEEDS = 60

each_rule = pytest.mark.parametrize("rules", [*((rule,) for rule in RULES), RULES], ids=[*RULES, "all"])


@each_rule
def test_each_decoded_schedule_keeps_the_rules_and_has_its_measures(read_call, any_plan, rules):
    kept = 0
    for seed in range(SEEDS):
        instance = read_call(call := tiny_call(seed, rules, most=(6, 6, 40)[seed % 3]))
        plan = any_plan(instance, Random(seed))
        schedule = SHIP.schedule(instance, list(plan), list(plan.values()))
        rows = [{"job": instance.jobs[job], **row} for job, row in zip(plan, schedule.rows, strict=True)]
        is_feasible = schedule.objective < iq.infeasible(1e-300)
        assert call_oracle.broken_rules(call, rows) == (set() if is_feasible else {"gang"}), seed
        if is_feasible:
            kept += 1
            verdict = iq.verify(instance, {instance.jobs[job]: crane for job, crane in plan.items()})
            assert verdict.measures == pytest.approx(sums(call, rows)), seed
            empty = sum(a.end - a.start for a in schedule.activities if a.kind in ("empty", "dual cycle"))
            assert empty == pytest.approx(verdict.measures["empty-driving"]), seed
    assert kept > SEEDS / 4


def sums(call, rows):
    """The rows are in the order of each crane and each truck."""
    jobs, empty, gantry = {job["id"]: job for job in call["jobs"]}, 0, 0
    for truck in {row["truck"] for row in rows} - {None}:
        own = [None, *(jobs[row["job"]] for row in rows if row["truck"] == truck), None]
        empty += sum(call_oracle.empty_drive(call, *pair) for pair in pairwise(own))
    for crane in {row["crane"] for row in rows}:
        bays = [jobs[row["job"]]["bay"] for row in rows if row["crane"] == crane]
        gantry += sum(call["bay_time"] * abs(a - b) + call["gantry_time"] * (a != b) for a, b in pairwise(bays))
        gantry += call["bay_time"] * abs(call["start_bays"][crane - 1] - bays[0]) if "start_bays" in call else 0
    return {"makespan": call_oracle.makespan(call, rows), "empty-driving": empty, "gantry-time": gantry}


@each_rule
def test_the_audit_objects_to_just_the_schedules_that_break_a_rule(read_call, rules):
    verdicts = []
    for seed in range(SEEDS):
        instance, random = read_call(call := tiny_call(seed, rules)), Random(seed)
        end, best = call_oracle.optimum(call)
        for changes in (0, 1, 1, 1, 1, 2, 2, 3) if best and instance.data.is_call else ():
            rows = [dict(row) for row in random.sample(best, len(best))]
            for row in random.choices(rows, k=changes):
                change(call, row, random, random.choice([-1, 1]) * random.choice([0.1, 1, round(end / 3, 1)]))
            objective, faults = SHIP.audit(instance, [instance.jobs.index(row["job"]) for row in rows], rows)
            assert bool(faults) == bool(call_oracle.broken_rules(call, rows)), (seed, rows, faults)
            assert faults or objective == pytest.approx(call_oracle.makespan(call, rows)), seed
            verdicts.append(not faults)
    assert 0.2 < np.mean(verdicts) < 0.8


def change(call, row, random, shift):
    times = [column for column in ("crane_start", "crane_end", "yard_start") if row[column] is not None]
    match random.randrange(4):
        case 0:
            row["crane"] = random.randint(1, call["cranes"])
        case 1 if row["truck"]:
            row["truck"] = random.randint(1, min(2, call["trucks"]))
        case 2:
            row[random.choice(times)] += shift
        case _:
            row.update({column: row[column] + shift for column in times})


@each_rule
def test_no_bound_exceeds_the_optimum(read_call, rules):
    """So an infinite bound means that there is no plan."""
    tight = 0
    for seed in range(2 * SEEDS):
        instance = read_call(call := tiny_call(seed, rules))
        bound = max(SHIP.bounds(instance), key=lambda bound: bound.value if bound.value >= 0 else math.inf)
        optimum, _ = call_oracle.optimum(call)
        assert bound.value <= optimum + 1e-9, (seed, bound)
        tight += bound.value >= optimum - 1e-9
    assert tight > SEEDS / 3


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@each_rule
def test_nothing_is_wrongly_called_optimal_or_infeasible(read_call, rules, algorithm):
    statuses = set()
    for seed in range(SEEDS // 2):
        instance = read_call(call := tiny_call(seed, rules))
        result, (optimum, _) = iq.solve(instance, algorithm, evaluations=2000), call_oracle.optimum(call)
        statuses.add(result.status)
        assert result.status != "error", (seed, result.message)
        assert (result.lower_bound or 0) <= optimum + 1e-9, seed
        assert result.status != "infeasible" or optimum == math.inf, seed
        assert result.status != "optimal" or result.objective == pytest.approx(optimum), seed
        assert not call_oracle.broken_rules(call, result.schedule), seed
    assert "optimal" in statuses


def test_a_lift_of_no_length_needs_no_later_gang(read_call):
    gangs = [{"crane": 1, "from": 5, "to": 5}, {"crane": 1, "from": 100}]
    instance = read_call({"cranes": 1, "gangs": gangs, "jobs": [{"id": "A", "bay": 2, "crane_time": 0}]})
    assert max(bound.value for bound in SHIP.bounds(instance)) == 5


@pytest.mark.parametrize("objectives", [["empty-driving"], ["makespan", "empty-driving"]])
def test_the_makespan_s_bounds_prove_nothing_of_other_measures(read_call, objectives):
    for seed in range(SEEDS // 2):
        instance = read_call(tiny_call(seed, ("dual cycling",)))
        if instance.data.is_call:
            assert iq.solve(instance, objectives=objectives, evaluations=2000).status == "feasible", seed


@each_rule
def test_partial_bounds_dominance_and_the_file_pass_check(read_call, rules):
    for seed in range(SEEDS // 10):
        instance = read_call(tiny_call(seed, rules))
        sample = Sample(SHIP, instance, instance, seed=0, options=None)
        claims = [check for check in checks.checks(SHIP) if check.level != "solver"]
        assert [fault for check in claims for fault in check.test(sample)] == [], seed


@each_rule
def test_a_call_survives_its_file(read_call, tmp_path, rules):
    for seed in range(SEEDS // 3):
        iq.write(read_call(call := tiny_call(seed, rules)), tmp_path / "copy.json")
        copy = json.loads((tmp_path / "copy.json").read_text())
        call["jobs"] = [{key: value for key, value in job.items() if value is not False} for job in call["jobs"]]
        call["gangs"] = [{"from": 0, **gang} for gang in call.get("gangs", [])]
        assert sorted(copy.pop("precedence", [])) == sorted(call.pop("precedence"))
        assert {key: copy.get(key, []) for key in call} == call


@each_rule
def test_a_forecast_agrees_with_a_replay(read_call, any_plan, rules):
    """The replay meets the same days, which a variant's `scenario` notes down."""
    days = []

    def scenario(data, vary):
        days.append(day := SHIP.scenario(data, vary))
        return day

    noted = iq.register(iq.variant(SHIP, "noted", scenario=scenario))
    calls = (tiny_call(seed, rules, most=6) | {"trucks": 3} for seed in range(1, 4 * SEEDS, 4))
    forecasts = 0
    for call in calls:
        instance = read_call(call, problem=noted.name)
        plan, days[:] = any_plan(instance, Random(0)), []
        verdict = iq.verify(instance, {instance.jobs[job]: crane for job, crane in plan.items()}, variation=0.3)
        if instance.data.is_call and not verdict.faults:
            varied = [day for day in days if not np.array_equal(day.crane_time, instance.data.crane_time)]
            steps = [(job, crane + 1) for job, crane in plan.items()]
            ends = [call_oracle.played(call, steps, d.crane_time, d.travel_time, d.return_time) for d in varied]
            assert verdict.variation["mean"] == pytest.approx(np.mean(ends)), call
            assert verdict.variation["p90"] == pytest.approx(np.quantile(ends, 0.9))
            if (forecasts := forecasts + 1) == max(2, SEEDS // 30):
                return
    pytest.fail("too few of the plans are feasible")


def one_crane(seed, read_call, problem, load=False):
    """The same boxes as a ship and as a problem of one crane."""
    random = Random(seed)
    jobs = [
        {"id": f"J{k}", "crane_time": random.randint(5, 30), "travel_time": random.randint(0, 40)}
        | {"block": random.choice("AAB")}
        for k in range(4)
    ]
    bays, shared = random.choices(range(1, 6), k=4), {"trucks": random.randint(1, 3), "yard_time": 25, "precedence": []}
    call = {"cranes": 1, "clearance": 0, "bay_time": 3, "gantry_time": 0, "row_time": 0, **shared}
    call["jobs"] = [job | {"bay": bay, "load": load} for job, bay in zip(jobs, bays, strict=True)]
    setup = [[3 * abs(a - b) for b in bays] for a in bays]
    return call, read_call({"jobs": jobs, "setup": setup, **shared}, problem=problem)


def test_with_one_crane_and_only_loads_it_has_the_optimum_of_iqysp_load(read_call):
    """The decoder runs forwards, and so may miss it."""
    for seed in range(SEEDS // 2):
        call, alone = one_crane(seed, read_call, "iqysp-load", load=True)
        optimum, result = iq.solve(alone, "exact").objective, iq.solve(read_call(call), "exact")
        assert result.lower_bound <= call_oracle.optimum(call)[0] == optimum <= result.objective, seed


def test_with_one_crane_and_yard_cranes_it_takes_the_plans_of_iqysp_yard(read_call):
    """There a block stacks in the quay crane's order. Here a nearer box may go first, which can end sooner."""
    for seed in range(SEEDS // 2):
        call, alone = one_crane(seed, read_call, "iqysp-yard")
        instance, theirs = read_call(call := call | {"yard_cranes": 1}), iq.solve(alone, "exact")
        rows = [{**row, "crane": 1} for row in theirs.schedule]
        assert SHIP.audit(instance, [instance.jobs.index(job) for job in theirs.sequence], rows) == (
            theirs.objective,
            [],
        )
        assert call_oracle.optimum(call)[0] <= iq.solve(instance, "exact").objective <= theirs.objective, seed
