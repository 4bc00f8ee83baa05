"""The search of routes gives valid plans on any ship, and good ones on real shapes, on calls and on variants."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import ship_oracle
from hypothesis import given

import iqysp_bench as iq
from iqysp_bench.algorithms.routes.search import RouteSearch
from iqysp_bench.algorithms.routes.settings import RouteSettings
from iqysp_bench.framework.interpreting import interpret, items_from
from iqysp_bench.framework.sequences.choices import choices_of, jobs_of
from iqysp_bench.problems.terminal.ship.data import Equipment, Gang, Job, ship
from iqysp_bench.problems.terminal.ship.layout import FORGOTTEN

SHIP = iq.problem("iqysp-ship")


def searched(instance, evaluations):
    """Return every sequence that the search hands in, before the run repairs it."""
    found = []

    def search(run):
        found.extend(RouteSearch(run, run.problem.routes(run.instance), [run.rng], RouteSettings(), 1).search())
        found or run.offer(items_from(SHIP, SHIP.baselines(instance)["equal split"]))

    unproved = iq.register(replace(SHIP, name="unproved-ship", bounds=None, partial_bound=None), replace=True)
    instance = iq.Instance(instance.data, instance.jobs, instance.precedence, problem=unproved.name)
    assert iq.solve(instance, iq.Algorithm("routes", search, choices=True), evaluations=evaluations).status != "error"
    return found


def hatch_moves(instance, result):
    hatch = dict(zip(instance.jobs, instance.data.bay // 4, strict=True))
    rows = sorted(result.schedule, key=lambda row: (row["crane"], row["crane_start"]))
    return sum(a["crane"] == b["crane"] and hatch[a["job"]] != hatch[b["job"]] for a, b in pairwise(rows))


def assert_valid(instance, found):
    for score, items in found:
        assert sorted(jobs_of(items)) == list(range(instance.size))
        assert SHIP.choices(instance.data)[jobs_of(items), choices_of(items)].all()
        assert (np.diff(np.argsort(jobs_of(items))[instance.precedence]) > 0).all()
        assert score == pytest.approx(interpret(SHIP, instance.data, items))


@given(ship_oracle.ships(most=12))
def test_every_sequence_is_valid_on_any_ship(instance):
    assert_valid(instance, searched(instance, 600))


@pytest.mark.parametrize("options", [{}, {"loads": 0.4, "block_time": 60, "yard_cranes": 1, "breaks": 2}])
@pytest.mark.parametrize("cranes", [2, 5])
def test_every_sequence_is_valid_where_cranes_share_a_hatch(cranes, options):
    instance = iq.generate("iqysp-ship", jobs=200, cranes=cranes, **options)
    found = searched(instance, 3000)
    assert len(found) > 10
    assert_valid(instance, found)


def with_gangs(gangs, jobs=200):
    instance = iq.generate("iqysp-ship", jobs=jobs, cranes=3, loads=0.4)
    data = SHIP.derive(instance.data._replace(gang_table=np.array(gangs, float)))
    return iq.Instance(data, instance.jobs, instance.precedence, problem=SHIP.name)


@pytest.mark.parametrize(
    "gangs",
    [
        [Gang(1), Gang(2, end=3000), Gang(3)],
        [Gang(1, start=5000), Gang(2), Gang(3, end=6000)],
        [Gang(1, last_bay=10), Gang(2, first_bay=11, last_bay=40), Gang(3, first_bay=30)],
        [Gang(1), Gang(3)],
    ],
    ids=["broken", "late and broken", "reach", "unmanned"],
)
def test_the_equal_split_and_the_search_keep_to_the_gangs(gangs):
    assert_valid(instance := with_gangs(gangs), searched(instance, 1000))
    result = iq.solve(instance, evaluations=10_000)
    assert result.objective < result.baselines["equal split"]
    assert result.gap < 0.3


def test_a_run_for_a_measure_keeps_to_the_gangs():
    """With no gantry time at all, each crane stays in its bay, and the first outlasts its gang."""
    jobs = [Job(2, 100)] * 3 + [Job(30, 100)]
    data = ship(jobs, [], Equipment(2, 1), [2, 30], [Gang(1, end=200), Gang(2)])
    result = iq.solve(iq.Instance(data, 4, problem=SHIP.name), objectives=["gantry-time"], evaluations=5000)
    assert (result.status, result.objective) == ("feasible", 30 + 28 * 5)


def test_the_equal_split_shares_the_work_by_the_gangs_hours():
    """By 3,000 s the first crane can do 30 lifts, and the second 10."""
    data = ship([Job(bay, 100) for bay in range(40)], [], Equipment(2, 1, 0, 1, 0, 0), gangs=[Gang(1), Gang(2, 2000)])
    _, cranes = SHIP.baselines(iq.Instance(data, 40, problem=SHIP.name))["equal split"]
    assert np.bincount(cranes).tolist() == [30, 10]


def test_whole_calls_come_near_the_reference(cases, reference):
    for row in reference("call.csv"):
        result = iq.solve(iq.read(cases / "call" / f"{row['name']}.json"), evaluations=20_000)
        assert float(row["simple_bound"]) <= result.lower_bound <= result.objective < 1.02 * float(row["best"])


def test_a_variant_is_searched_with_its_own_step():
    """One hatch opens late. A search that knew only the ship would keep it where the equal split has it."""

    def step(data, state, previous, job, crane):
        state[FORGOTTEN], before = max(state[FORGOTTEN], 9000 * (data.bay[job] // 4 == 8)), state[FORGOTTEN]
        SHIP.step(data, state, previous, job, crane)
        state[FORGOTTEN] = before

    late = iq.register(iq.variant(SHIP, "late-hatch", step=step))
    plain, result = (
        iq.solve(iq.generate(name, jobs=500, trucks=30), evaluations=20_000) for name in (SHIP.name, late.name)
    )
    assert result.objective < 1.03 * plain.objective


def test_a_variant_with_a_state_of_its_own_is_not_searched_by_the_ship_s_clocks():
    def step(data, state, previous, job, crane):
        state[0] += data.crane_time[job] * (1 + crane)

    decoder = {"start": lambda data: [0], "step": step, "value": lambda data, state, last: state[0]}
    instance = iq.generate(iq.register(iq.variant(SHIP, "one-clock", **decoder)).name, jobs=30)
    assert iq.solve(instance, evaluations=30_000).objective == instance.data.crane_time.sum()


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
