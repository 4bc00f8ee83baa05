"""The ship's own search gives valid plans on any ship, and good ones on real shapes."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
import ship_oracle
from hypothesis import given

import iqysp_bench as iq
from iqysp_bench.framework.interpreting import interpret, items_from, judged_starts
from iqysp_bench.framework.sequences.choices import choices_of, jobs_of
from iqysp_bench.problems.terminal.ship.data import Equipment, Job, ship
from iqysp_bench.problems.terminal.ship.planning.beams import Dispatcher

SHIP = iq.problem("iqysp-ship")


def starts(instance, steps):
    spent = 0

    def spend(more):
        nonlocal spent
        return (spent := spent + more + 1) / steps

    search = SHIP.starts(instance, np.random.default_rng(0), spend)
    found = judged_starts(search, SHIP, partial(interpret, SHIP, instance.data))
    return [(jobs_of(items), choices_of(items)) for _, items in found]


def hatch_moves(instance, result):
    hatch = dict(zip(instance.jobs, instance.data.bay // 4, strict=True))
    rows = sorted(result.schedule, key=lambda row: (row["crane"], row["crane_start"]))
    return sum(a["crane"] == b["crane"] and hatch[a["job"]] != hatch[b["job"]] for a, b in pairwise(rows))


@given(ship_oracle.ships(most=12))
def test_every_start_has_each_job_once_on_a_crane(instance):
    for sequence, cranes in starts(instance, 20_000):
        assert sorted(sequence) == list(range(instance.size))
        assert set(cranes) <= set(range(instance.data.cranes))


@pytest.mark.parametrize("steps", [1, 3000, 300_000])
@pytest.mark.parametrize("cranes", [2, 5])
def test_every_start_keeps_precedence_where_cranes_share_a_hatch(cranes, steps):
    instance = iq.generate("iqysp-ship", jobs=200, cranes=cranes)
    for sequence, _ in starts(instance, steps):
        assert (np.diff(np.argsort(sequence)[instance.precedence]) > 0).all()


@pytest.mark.parametrize(("cranes", "trucks"), [(1, 4), (2, 9), (4, 8), (7, 60)])
def test_the_beam_s_own_times_are_the_decoder_s(cranes, trucks, monkeypatch):
    """Or it would fit boxes to trucks at times that never come."""
    instance = iq.generate("iqysp-ship", jobs=300, cranes=cranes, trucks=trucks)
    makespans, dispatch = [], Dispatcher.dispatch

    def noting(*arguments, **options):
        makespans.append((found := dispatch(*arguments, **options)).makespan)
        return found

    monkeypatch.setattr(Dispatcher, "dispatch", noting)
    last = starts(instance, 3_000_000)[-3]  # The last of those that take the trips as they are.
    assert interpret(SHIP, instance.data, items_from(SHIP, last)) == pytest.approx(makespans[-3], rel=0.002)


def test_whole_ships_beat_the_reference_with_few_hatch_moves(cases, reference):
    for row in reference("ship.csv"):
        instance = iq.read(cases / row["file"])
        result = iq.solve(instance, evaluations=40_000_000 // instance.size)
        assert result.objective < float(row["best"])
        assert result.gap < 0.07
        assert hatch_moves(instance, result) <= 1.5 * int(row["best_hatch_moves"])
        assert result.baselines["fixed zones"] == pytest.approx(float(row["zones"]), rel=0.05)


def test_cranes_with_time_to_spare_leave_the_trucks_to_the_busiest():
    """At full speed all three would need 12 trucks; paced, they need 8."""
    lift, drive, stacking, boxes_by_bay = 100, 170, 60, {2: 150, 14: 75, 26: 75}
    jobs = [Job(bay, lift, drive, 0) for bay, boxes in boxes_by_bay.items() for _ in range(boxes)]
    data = ship(jobs, [], Equipment(3, 10, stacking, 6, 5, 30, 4), [])
    result = iq.solve(iq.Instance(data, len(jobs), [], problem="iqysp-ship"), variation=0.2, evaluations=20_000)
    assert result.variation["mean"] == pytest.approx(boxes_by_bay[2] * lift + drive + stacking, rel=0.01)


def test_fixed_zones_give_each_crane_one_run_of_whole_hatches():
    instance = iq.generate("iqysp-ship", jobs=400, cranes=4)
    sequence, cranes = SHIP.baselines(instance)["fixed zones"]
    zones = sorted({*zip(instance.data.bay[sequence] // 4, cranes, strict=True)})
    assert len(zones) == len(dict(zones))
    assert [crane for _, crane in zones] == sorted(crane for _, crane in zones)
    assert len(set(cranes)) == 4


def test_a_seed_and_evaluations_repeat():
    instance = iq.generate("iqysp-ship", jobs=150)
    first, second = (iq.solve(instance, evaluations=8000, seed=3) for _ in range(2))
    assert first.schedule == second.schedule
    assert first.evaluations <= 8000
    assert first.objective < first.baselines["equal split"]


@pytest.mark.parametrize("algorithm", ["anneal", "beam", "exact", "ga", "iterated-greedy", "neh"])
def test_the_general_algorithms_take_a_ship(algorithm):
    instance = iq.generate("iqysp-ship", jobs=25)
    assert not ship_oracle.broken_rules(instance, iq.solve(instance, algorithm, evaluations=3000).schedule)
