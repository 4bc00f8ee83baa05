"""The equal split is what a careful planner would draw, and no plan of `auto` is worse."""

from itertools import combinations

import numpy as np
import pytest
import ship_oracle
from folders import ROOT
from hypothesis import given

import iqysp_bench as iq
from iqysp_bench.problems.terminal.ship.data import Equipment, Job, ship
from iqysp_bench.problems.terminal.ship.hatches import with_covers

SHIP = iq.problem("iqysp-ship")


def of_jobs(jobs, equipment, pairs=(), start_bays=()):
    return iq.Instance(ship(jobs, pairs, equipment, start_bays), len(jobs), pairs, problem="iqysp-ship")


def split(instance):
    """Its jobs, their cranes, and its verified makespan."""
    jobs, cranes = (part.tolist() for part in SHIP.baselines(instance)["equal split"])
    verdict = iq.verify(instance, {instance.jobs[job]: crane for job, crane in zip(jobs, cranes, strict=True)})
    assert not verdict.faults
    return jobs, cranes, verdict.objective


def watched(instance, lists):
    """The makespan if each crane works its list, the higher crane goes first, and the longest wait gets the truck."""
    data, crane = instance.data, {job: number for number, jobs in lists.items() for job in jobs}
    handovers, trucks, makespan = {}, [0] * data.trucks, 0

    def lifted(job):
        earlier = [other for other in crane if crane[other] > crane[job]]
        earlier += lists[crane[job]][: lists[crane[job]].index(job)][-1:]
        gaps = {other: ship_oracle.gap(data, other, crane[other], job, crane[job]) for other in earlier}
        ends = (handovers.get(other, np.inf) + gap for other, gap in gaps.items() if gap is not None)
        return max(ends, default=0) + data.crane_time[job]

    while heads := [left[0] for jobs in lists.values() if (left := [job for job in jobs if job not in handovers])]:
        end, job = min((lifted(job), job) for job in heads)
        handovers[job] = end = max(end, min(trucks) * data.needs_truck[job])
        if data.needs_truck[job]:
            end += data.travel_time[job] + data.yard_time
            trucks[trucks.index(min(trucks))] = end + data.travel_time[job]
        makespan = max(makespan, end)
    return makespan


def test_a_share_ends_inside_a_hatch_whose_first_part_goes_to_the_crane_ahead():
    """Each crane has six lifts of 100 s and a move of 30 + 12 * 5 s, and the last box takes 50 + 10 s more."""
    stacks = {2: 4, 14: 4, 26: 4}
    boxes = [Job(bay, 100, 50, 1, 82 + 2 * level) for bay, height in stacks.items() for level in range(height)]
    work = with_covers([str(box) for box in boxes], boxes, 240)
    jobs, cranes, makespan = split(of_jobs(work.jobs, Equipment(2, 9, 10), work.pairs))
    assert makespan == 600 + 90 + 60
    ahead = [(boxes[job].bay, boxes[job].tier) for job, crane in zip(jobs, cranes, strict=True) if crane == 1]
    assert ahead == [(14, 88), (14, 86), (26, 88), (26, 86), (26, 84), (26, 82)]


@pytest.mark.parametrize("start", [2, 10])
def test_the_sweep_takes_the_better_direction(start):
    jobs = [Job(bay, 100) for bay in (2, 6, 10)]
    assert split(of_jobs(jobs, Equipment(1, 1), start_bays=[start]))[2] == 300 + 2 * (30 + 4 * 5)


def test_a_crane_that_could_only_wait_stays_idle():
    """Handing the one bay over would cost the time to make way."""
    _, cranes, makespan = split(of_jobs([Job(2, 100)] * 6, Equipment(3, 1)))
    assert (len(set(cranes)), makespan) == (1, 600)


def test_the_crane_with_the_longer_way_to_come_gets_less():
    """It needs 400 s to get there. With 12 lifts each, it would end at 1600."""
    jobs = [Job(bay, 100) for bay in range(24)]
    equipment = Equipment(2, 1, clearance=1, bay_time=4, gantry_time=0)
    assert split(of_jobs(jobs, equipment, start_bays=[0, 123]))[2] < 1500


@pytest.mark.parametrize(("cranes", "trucks"), [(1, 3), (2, 4), (3, 20), (4, 7), (9, 30)])
def test_its_times_are_those_of_a_plain_simulation(cranes, trucks):
    """So no crane waits without need, and trucks go first come, first served."""
    instance = iq.generate("iqysp-ship", jobs=90, cranes=cranes, trucks=trucks)
    jobs, chosen, makespan = split(instance)
    lists = {crane: [job for job, own in zip(jobs, chosen, strict=True) if own == crane] for crane in set(chosen)}
    hatches = [(instance.data.bay[own] // 4).tolist() for _, own in sorted(lists.items())]
    if any(own != sorted(own) for own in hatches):
        data = instance.data._replace(bay=100 - instance.data.bay)
        instance, lists = iq.Instance(data, len(jobs)), {-crane: own for crane, own in lists.items()}
        hatches = [[-hatch for hatch in own] for own in reversed(hatches)]
    assert (np.diff(np.concatenate(hatches)) >= 0).all()
    assert makespan == watched(instance, lists)


def test_no_box_goes_while_one_in_its_bay_stands_two_tiers_higher():
    instance = iq.generate("iqysp-ship", jobs=400, cranes=3)
    data, (jobs, _, _) = instance.data, split(instance)
    for first, later in combinations([job for job in jobs if data.needs_truck[job]], 2):
        if data.bay[first] == data.bay[later] and (data.tier[first] > 70) == (data.tier[later] > 70):
            assert data.tier[later] - data.tier[first] <= 2


@given(ship_oracle.ships(most=12))
def test_it_is_valid_on_any_ship(instance):
    split(instance)


def test_it_is_valid_where_nothing_takes_time():
    assert split(of_jobs([Job(bay, 0, 0) for bay in (3, 1, 2)], Equipment(5, 1, 0, 0, 0, 0, 0), [(0, 1)]))[2] == 0


def test_a_box_whose_trip_takes_no_time_is_not_put_behind_another_of_the_same_moment():
    jobs = [Job(1, 1, 0), Job(9, 1, 1)]
    assert split(of_jobs(jobs, Equipment(2, 1, 0)))[2] == 2


@pytest.mark.parametrize(("cranes", "trucks"), [(2, 12), (4, 24), (4, 12)])
def test_on_a_bay_plan_the_search_gains_only_a_little_on_it(cranes, trucks):
    result = iq.solve(iq.read(ROOT / "examples/ship.edi", cranes=cranes, trucks=trucks), evaluations=5000)
    assert 0.97 < result.objective / result.baselines["equal split"] <= 1


def one_crane_for_all(instance):
    return dict.fromkeys((instance.jobs[job] for job in split(instance)[0]), 0)


@pytest.mark.parametrize("budget", [{"evaluations": 1}, {"time_limit": 1e-6}])
@pytest.mark.parametrize("has_start", [False, True])
@pytest.mark.parametrize("cranes", [3, 20])
def test_auto_is_never_worse_than_a_baseline(cranes, has_start, budget):
    instance = iq.generate("iqysp-ship", jobs=150, cranes=cranes)
    result = iq.solve(instance, start=one_crane_for_all(instance) if has_start else None, **budget)
    assert result.objective <= min(result.baselines.values())


def test_auto_is_no_worse_on_a_variant_with_poor_starts_of_its_own():
    def poor(instance, rng, spend):
        return [(range(instance.size), [0] * instance.size)]

    iq.register(iq.variant(SHIP, "poorly-started-ship", starts=poor))
    result = iq.solve(iq.generate("poorly-started-ship", jobs=60), evaluations=1)
    assert result.objective <= result.baselines["equal split"]


def test_auto_keeps_a_start_that_is_better_than_the_baselines():
    instance = iq.generate("iqysp-ship", jobs=60)
    good = iq.solve(instance, evaluations=3000)
    assert iq.solve(instance, start=good, evaluations=1).objective == good.objective < min(good.baselines.values())


@pytest.mark.parametrize("algorithm", ["anneal", "beam", "exact"])
def test_the_searches_that_take_a_start_begin_with_it(algorithm):
    result = iq.solve(iq.generate("iqysp-ship", jobs=60), algorithm, evaluations=1)
    assert result.objective == result.baselines["equal split"]
