"""`--keep-until`: what has begun stays, and the rest is planned anew."""

import csv
import json
import math
from pathlib import Path
from random import Random

import call_oracle
import pytest
from call_oracle import RULES, tiny_call

import iqysp_bench as iq

CELLS = "crane", "truck", "crane_start", "crane_end", "yard_start", "completion"
BOX = {"row": 1, "tier": 82, "crane_time": 100, "travel_time": 50}
QUAY = {"cranes": 2, "trucks": 4, "yard_time": 0, "bay_time": 0, "gantry_time": 0}
QUAY |= {"jobs": [{"id": f"{side}{k}", "bay": bay, **BOX} for side, bay in (("A", 2), ("B", 22)) for k in range(4)]}
"""Each crane lifts its four boxes by 400, and the last are stacked at 450."""
LOST = {"gangs": [{"crane": 1}, {"crane": 2, "to": 150}]}


def by_job(result):
    return {row["job"]: row for row in result.schedule}


def assert_kept(old, new, until):
    for job, row in by_job(old).items():
        now = by_job(new)[job]
        if row["crane_start"] < until - 1e-9 or now.get("kept"):
            assert [now[cell] or 0 for cell in CELLS] == pytest.approx([row[cell] or 0 for cell in CELLS], rel=1e-11)
        else:
            assert min(now["crane_start"], math.inf if now["yard_start"] is None else now["yard_start"]) >= until


@pytest.mark.parametrize("rules", [(), *((rule,) for rule in RULES), RULES], ids=["none", *RULES, "all"])
def test_a_new_plan_keeps_its_past_and_every_rule(read_call, any_plan, rules):
    """A crane's gangs end, but not during a lift, so the oracle can judge the whole."""
    planned = 0
    for seed in range(25):
        instance, random = read_call(call := tiny_call(seed, rules, most=(6, 14)[seed % 2])), Random(seed)
        old = iq.verify(
            instance, {instance.jobs[job]: crane for job, crane in any_plan(instance, random).items()}
        ).result
        if not old:
            continue
        until, lost = random.choice(old.schedule)["crane_start"], random.randint(1, call["cranes"])
        begun = [row["crane_end"] for row in old.schedule if row["crane"] == lost and row["crane_start"] < until]
        gangs = call.get("gangs", [{"crane": crane + 1} for crane in range(call["cranes"])])
        for gang in (gang for gang in gangs if gang["crane"] == lost and call["cranes"] > 1):
            gang["to"] = max(gang.get("from", 0), min(gang.get("to", math.inf), max([until, *begun])))
        today = read_call(call := call | {"gangs": gangs})
        try:
            new = iq.solve(today, start=old, keep_until=until, evaluations=300)
        except iq.InputError as error:
            assert any(cause in str(error) for cause in ("no gang reaches", "no crane has a gang", "nothing is left"))
            continue
        assert new.status != "error", (seed, new.message)
        if new.objective is not None:
            planned += 1
            assert_kept(old, new, until)
            assert call_oracle.broken_rules(call, new.schedule) == set(), seed
            assert new.objective == pytest.approx(call_oracle.makespan(call, new.schedule)), seed
            assert not iq.verify(today, new).faults, seed
    assert planned >= 5


@pytest.mark.parametrize("rules", [*((rule,) for rule in RULES), RULES], ids=[*RULES, "all"])
def test_no_bound_on_the_rest_of_an_optimal_plan_exceeds_it(read_call, rules):
    ship, tested = iq.problem("iqysp-ship"), 0
    for seed in range(40):
        instance = read_call(call := tiny_call(seed, rules))
        end, rows = call_oracle.optimum(call)
        for until in {row["crane_start"] for row in rows or ()}:
            try:
                rest = ship.remainder(instance, range(instance.size), rows, str(until))
            except iq.InputError:
                continue
            tested += 1
            assert max(bound.value for bound in ship.bounds(rest)) <= end + 1e-6, (seed, until)
    assert tested > 20


def test_a_lost_crane_finishes_its_lift_and_the_summary_says_what_that_costs(read_call, command):
    """Crane 1 is free at 200, and has four lifts left."""
    iq.solve(read_call(QUAY), "exact").save("old.xlsx")
    read_call(QUAY | LOST)
    replan = "solve", "call.json", "--start", "old.xlsx", "--keep-until", 150, "--evaluations", 500
    shown = " ".join(command(*replan, "-o", "new.json", "-o", "new.xlsx", "-o", "new.html").stdout.split())
    assert "the former plan's makespan was 450; this one's is 200 more (+44.4%)" in shown
    assert "kept 4 jobs, and planned 4 anew; 2 have another crane" in shown
    assert "changed: crane 2 has no gang for 2 of its jobs" in shown
    assert "under way when the gang ends, and taken to be finished: job B" in shown
    for file in "new.json", "new.xlsx":
        verdict = iq.verify("call.json", file)
        assert (verdict.faults, verdict.objective, verdict.lower_bound) == ([], 650, None)
        assert "taken as past" in verdict.notes[-1]


@pytest.mark.parametrize(
    ("change", "end", "cause"),
    [
        ({}, 450, "nothing"),
        ({"trucks": 1}, 650, "and there are 1"),
        ({"jobs": [job | {"crane_time": 200} for job in QUAY["jobs"]]}, 650, "another time for 4 jobs"),
        ({"yard_time": 500}, 1450, "another time for 4 jobs"),
        ({"gangs": [{"crane": 1}]}, 650, "crane 2 has no gang"),
    ],
    ids=["nothing", "trucks", "lifts", "yard", "no gang at all"],
)
def test_the_past_keeps_its_times_whatever_has_changed(read_call, change, end, cause):
    old = iq.solve(read_call(QUAY | {"trucks": 2}), "exact")
    today = read_call(QUAY | {"trucks": 2} | change)
    new = iq.solve(today, start=old, keep_until="0:02:30", evaluations=2000)
    assert_kept(old, new, 150)
    assert (new.objective, iq.verify(today, new).faults) == (end, [])
    assert cause in " ".join(new.report.lines)
    again = iq.solve(today, start=new, keep_until=250, evaluations=200)
    assert_kept(new, again, 250)


def test_a_load_on_its_way_is_kept_unless_its_crane_is_gone(read_call):
    loads = QUAY | {"jobs": [job | {"load": True} for job in QUAY["jobs"]]}
    old = iq.solve(read_call(loads), "exact")
    new = iq.solve(
        read_call(loads | {"gangs": [{"crane": 1}, {"crane": 2, "to": 200}]}),
        start=old,
        keep_until=160,
        evaluations=500,
    )
    assert sorted((row["crane"], row["crane_start"]) for row in new.schedule if "kept" in row) == [
        (1, 100),
        (1, 200),
        (2, 100),
    ]
    assert "called off after the truck had set out, and fetched anew: load B" in " ".join(new.report.lines)


def test_the_mark_excuses_no_overlap_and_no_job_that_follows(read_call):
    old = iq.solve(read_call(QUAY), "exact")
    today = read_call(QUAY | LOST)
    new = iq.solve(today, start=old, keep_until=150, evaluations=500).to_dict()
    first_new = next(row for row in new["schedule"] if "kept" not in row)
    second_kept = next(row for row in new["schedule"] if row["crane_start"] == 100)
    for row in first_new, second_kept:
        early = {key: row[key] - 60 for key in ("crane_start", "handover", "crane_end", "yard_start", "completion")}
        rows = [other | early if other is row else other for other in new["schedule"]]
        jobs = [today.jobs.index(other["job"]) for other in rows]
        assert "is set up" in " ".join(iq.problem("iqysp-ship").audit(today, jobs, rows)[1])


def test_by_the_clock(read_call):
    old = iq.solve(read_call(QUAY), "exact")
    today = read_call(QUAY | LOST, start_time="2027-01-05 23:59")
    for until in "00:01:30", "2027-01-06 00:01:30", "6 Jan 0:01:30", 150, "2.5 min":
        assert iq.solve(today, start=old, keep_until=until, evaluations=200).to_dict()["replanning"]["kept"] == 4


def test_a_variant_s_extras_and_a_forecast_follow_the_rest(read_call):
    iq.register(iq.variant(iq.problem("iqysp-ship"), "weighed", extras={"weight": iq.Extra(default=1)}))
    old = iq.solve(read_call(QUAY, problem="weighed"), "exact")
    today = read_call(QUAY | LOST, problem="weighed")
    new = iq.solve(today, start=old, keep_until=150, evaluations=500, variation=0.01)
    assert new.variation["mean"] == pytest.approx(new.objective, rel=0.01)
    assert_kept(old, new, 150)


@pytest.mark.parametrize(
    ("change", "flags", "cause"),
    [
        ({}, "--keep-until 150", "needs the plan to keep as --start"),
        ({}, "--keep-until 150 --start old.json --objective gantry-time", "no other --objective"),
        ({}, "--keep-until soon --start old.json", "--keep-until soon: 'soon' is not a number"),
        ({}, "--keep-until=-5 --start old.json", "must not be negative"),
        ({}, "--keep-until 2027-01-05T06:00 --start old.json", "--start-time"),
        ({}, "--keep-until 9000 --start old.json", "nothing is left to plan"),
        ({}, "--keep-until 150 --start lists.csv", "must give each job's times"),
        ({"cranes": 1}, "--keep-until 150 --start old.json", "A crane that is lost still counts"),
        ({"gangs": [{"crane": 1, "to": 99}]}, "--keep-until 150 --start old.json", "no crane has a gang"),
        ({"jobs": QUAY["jobs"][1:]}, "--keep-until 150 --start old.json", "unknown job 'A0'"),
    ],
)
def test_refusals(read_call, command, change, flags, cause):
    iq.solve(read_call(QUAY), "exact").save("old.json")
    Path("lists.csv").write_text("\n".join(["job,crane", *(f"{job['id']},1" for job in QUAY["jobs"])]))
    Path("today.json").write_text(json.dumps(QUAY | change))
    assert cause in " ".join(command("solve", "today.json", *flags.split(), expect=2).stderr.split())


def test_other_problems_say_that_they_cannot():
    shop = iq.generate("flowshop", jobs=3)
    with pytest.raises(iq.InputError, match="flowshop cannot keep a part of a plan"):
        iq.solve(shop, start=iq.solve(shop), keep_until=5)


HANDOVERS_AT_ONCE = QUAY | {"trucks": 1}
HANDOVERS_AT_ONCE["jobs"] = [
    {"id": "on", "bay": 2, "load": True, **BOX, "travel_time": 75},
    {"id": "off", "bay": 22, **BOX},
    {"id": "next", "bay": 26, "load": True, **BOX},
]
"""At 150 the truck delivers `on` and takes `off`, which has hung there since 100. It is back at 250."""


@pytest.mark.parametrize("order", [list, reversed])
def test_a_truck_gives_up_its_load_before_it_takes_a_discharge_at_the_same_moment(read_call, tmp_path, order):
    call = read_call(HANDOVERS_AT_ONCE)
    old = iq.verify(call, {"on": 0, "off": 1, "next": 1}).result
    assert [by_job(old)[job]["handover"] for job in ("on", "off")] == [150, 150]
    with (plan := tmp_path / "old.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, ["job", *CELLS], extrasaction="ignore")
        writer.writeheader()
        writer.writerows(order(old.schedule))

    new = iq.solve(call, start=plan, keep_until=10, evaluations=100)
    assert (new.objective, by_job(new)["next"]["yard_start"]) == (450, 300)
    for result in new, iq.verify(call, plan).result:
        trips = [activity for activity in result.activities if activity.resource == "truck 1"]
        assert sum(trip.end - trip.start for trip in trips) == 350
        (own,) = (table for table in result.report.lists if table.title == "Truck 1")
        assert [row[own.columns.index("job")] for row in own.rows] == ["on", "off", "next"]
