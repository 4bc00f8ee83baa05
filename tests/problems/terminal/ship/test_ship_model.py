"""The decoder, the audit and the bounds of `iqysp-ship`, against enumeration and published optima."""

import numpy as np
import pytest
import ship_oracle
from hypothesis import given, settings
from hypothesis import strategies as st
from ship_oracle import ships

import iqysp_bench as iq
from iqysp_bench.checking import problem as checks
from iqysp_bench.checking.samples import Sample
from iqysp_bench.problems.terminal.ship.data import Equipment, Job, ship

SHIP = iq.problem("iqysp-ship")


def instance_of(jobs, pairs=(), **equipment):
    return iq.Instance(ship(jobs, pairs, Equipment(**equipment)), len(jobs), pairs, problem="iqysp-ship")


@settings(max_examples=120)
@given(ships())
def test_exact_finds_the_optimum_and_no_bound_exceeds_it(instance):
    optimum, result = ship_oracle.optimum(instance), iq.solve(instance, "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert max(bound.value for bound in SHIP.bounds(instance)) <= optimum + 1e-9
    assert not ship_oracle.broken_rules(instance, result.schedule)
    assert result.baselines["fixed zones"] >= optimum - 1e-9


@settings(max_examples=40)
@given(ships(most=4))
def test_partial_bounds_and_dominance_lose_no_plan(instance):
    sample = Sample(SHIP, instance, instance, seed=0, options=None)
    claims = [check for check in checks.checks(SHIP) if check.level == "claim"]
    assert [fault for check in claims for fault in check.test(sample)] == []


def test_a_truck_may_go_first_to_the_lift_that_starts_later():
    """An order by start would give the truck to the long lift, and end at 230."""
    jobs = [Job(2, 100, 10), Job(30, 10, None), Job(30, 10, 20)]
    result = iq.solve(instance_of(jobs, [(1, 2)], cranes=2, trucks=1, yard_time=40), "exact")
    assert (result.status, result.objective) == ("optimal", 150)


def test_a_crane_may_pass_through_many_bays_during_another_s_lift():
    jobs = [Job(1, 100, 0), *(Job(bay, 1, 0) for bay in range(20, 25))]
    instance = instance_of(jobs, cranes=2, trucks=1, yard_time=10, gantry_time=0, bay_time=1)
    assert iq.solve(instance, "exact").objective == 110


@settings(max_examples=150)
@given(ships(most=6), st.randoms(use_true_random=False))
def test_the_audit_objects_to_just_the_schedules_that_break_a_rule(instance, random):
    cranes = {job: random.randrange(instance.data.cranes) for job in iq.solve(instance, "neh").sequence}
    sequence = [instance.jobs.index(job) for job in cranes]
    rows = SHIP.schedule(instance, sequence, list(cranes.values())).rows
    rows = [{"job": job, **row} for job, row in zip(cranes, rows, strict=True)]
    assert not ship_oracle.broken_rules(instance, rows)
    row, shift = random.choice(rows), random.choice([-50, -5, -0.5, 0, 3, 60])
    row.update(crane_start=row["crane_start"] + shift, handover=row["handover"] + shift)
    row.update(completion=row["completion"] + shift, crane=random.choice([row["crane"], 1, instance.data.cranes]))
    row["truck"] = row["truck"] and random.choice([row["truck"], 1])
    random.shuffle(rows)
    objective, faults = SHIP.audit(instance, [instance.jobs.index(row["job"]) for row in rows], rows)
    assert bool(faults) == bool(ship_oracle.broken_rules(instance, rows)), faults
    assert faults or objective == max(row["completion"] for row in rows)


@pytest.mark.parametrize("seed", range(6))
def test_with_one_crane_it_is_iqysp(seed, tmp_path):
    rng, path = np.random.default_rng(seed), tmp_path / "deck.csv"
    slots = rng.choice([f"{bay:03}{row:02}{tier}" for bay in (2, 6) for row in (1, 4) for tier in (82, 84)], 7, False)
    lines = [f"C{k},{slot},{rng.integers(60, 160)},{rng.integers(3) * 150}" for k, slot in enumerate(slots)]
    path.write_text("\n".join(["container,position,crane_time,travel_time", *lines]))
    options = {"trucks": seed % 3 + 1, "yard_time": 60, "bay_time": 10}
    one, whole = iq.read(path, **options), iq.read(path, cranes=1, gantry_time=0, **options)
    assert (one.problem, whole.problem) == ("iqysp", "iqysp-ship")
    results = [iq.solve(instance, "exact") for instance in (one, whole)]
    assert {(result.status, result.objective) for result in results} == {("optimal", results[0].objective)}


def test_the_published_crane_benchmarks(cases, reference):
    for row in reference("qcsp.csv"):
        instance, best = iq.read(cases / row["file"]), float(row["best"])
        assert max(bound.value for bound in SHIP.bounds(instance)) <= best
        if instance.size == 10:
            result = iq.solve(instance, evaluations=10**7)
            assert (result.status, result.objective) == ("optimal", best)


def test_a_cover_s_time_counts_between_deck_and_hold_in_the_bound():
    jobs = [Job(2, 100, 0, row=1), Job(2, 240), Job(2, 100, 0, row=1)]
    instance = instance_of(jobs, [(0, 1), (1, 2)], cranes=2, trucks=5, yard_time=0)
    bounds = {bound.name: bound.value for bound in SHIP.bounds(instance)}
    assert (bounds["crowded bays"], ship_oracle.optimum(instance)) == (448, 448)


@pytest.mark.parametrize(("trucks", "resource"), [(2, "trucks"), (50, "cranes")])
def test_the_first_bound_is_of_the_busiest_resource(trucks, resource):
    instance = iq.generate("iqysp-ship", jobs=300, cranes=2, trucks=trucks)
    assert next(SHIP.bounds(instance)).resource == resource


@pytest.mark.parametrize("jobs", [1, 2, 7, 300, 5000])
def test_the_generator_makes_as_many_jobs_as_asked_in_distinct_slots(jobs):
    data = iq.generate("iqysp-ship", jobs=jobs, seed=jobs).data
    assert len({*zip(data.bay, data.row, data.tier, strict=True)}) == len(data.bay) == jobs
    in_holds = data.bay[(data.tier > 0) & (data.tier < 70)]
    assert set(data.bay[~data.needs_truck]) == set(in_holds // 4 * 4 + 2)
