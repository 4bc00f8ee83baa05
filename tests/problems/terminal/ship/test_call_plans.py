"""A plan for a whole call is judged on its own times. What it leaves out is worked out, or it is refused."""

import csv
import json
from collections import Counter
from functools import cache
from itertools import pairwise, product
from random import Random

import call_oracle
import openpyxl
import pytest
from call_oracle import tiny_call

import iqysp_bench as iq

SHIP = iq.problem("iqysp-ship")
SEEDS = 40
RATES = {"bay_time": 0, "gantry_time": 0, "row_time": 0, "clearance": 6, "precedence": []}


@pytest.fixture
def saved(tmp_path):
    def save(rows, without=()):
        with (path := tmp_path / "own.csv").open("w", newline="") as file:
            columns = dict.fromkeys(column for row in rows for column in row if column not in without)
            writer = csv.DictWriter(file, list(columns), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        return path

    return save


def box(name, bay, lift, drive, **more):
    return {"id": name, "bay": bay, "crane_time": lift, "travel_time": drive, "block": "A", **more}


def table(text):
    header, *lines = (line.split(",") for line in text.split(" / "))
    return [dict(zip(header, line, strict=True)) for line in lines]


def hatches_call(seed, boxes=3):
    """Four hatches, each one chain: deck off, cover, a restow, hold off, hold on, the restow back, close, deck on."""
    random, jobs, pairs = Random(seed), [], []
    for bay in (2, 6, 14, 22):

        def some(name, tier, least, bay=bay, **more):
            times = ((random.randint(80, 140), random.randint(60, 300)) for _ in range(random.randint(least, boxes)))
            more |= {"row": 1, "tier": tier, "block": random.choice("AB")}
            return [box(f"{name}{bay}-{k}", bay, *pair, **more) for k, pair in enumerate(times)]

        restow = {"bay": bay, "row": 1, "tier": 8, "crane_time": 90}
        chain = [
            *some("D", 82, 0),
            {"id": f"cover {bay}", "bay": bay, "crane_time": 240},
            *[{"id": f"off{bay}", **restow}] * (bay == 6),
            *some("H", 4, 1),
            *some("L", 4, 1, load=True),
            *[{"id": f"on{bay}", "load": True, **restow}] * (bay == 6),
            {"id": f"close {bay}", "bay": bay, "crane_time": 240},
            *some("T", 82, 0, load=True),
        ]
        jobs += chain
        pairs += [[a["id"], b["id"]] for a, b in pairwise(chain)]
    gangs = [{"crane": 1, "from": 300, "to": 1500}, {"crane": 1, "from": 1900}, {"crane": 2, "to": 1500}]
    call = {"cranes": 2, "trucks": 4, "yard_time": 60, "block_time": 40, "yard_cranes": 1, "clearance": 6}
    call |= {"bay_time": 5, "gantry_time": 30, "row_time": 4, "gangs": [*gangs, {"crane": 2, "from": 1800}]}
    return call | {"jobs": jobs, "precedence": pairs}


@pytest.fixture
def solved(read_call):
    def solve(seed):
        instance = read_call(hatches_call(seed))
        return instance, iq.solve(instance, "anneal", evaluations=3000)

    return solve


@cache
def optimal_plan(seed):
    call = tiny_call(seed, call_oracle.RULES[: 3 + seed % 3])
    return call, *call_oracle.optimum(call)


def verdict_or_refusal(instance, path):
    try:
        return iq.verify(instance, path)
    except iq.InputError as error:
        assert "own.csv cannot be judged" in str(error)
        return None


KEEP = iq.Algorithm("keep", lambda run: None, choices=True)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_our_own_outputs_come_back_as_the_same_plan(solved, tmp_path, suffix):
    instance, result = solved(0)
    result.save(path := tmp_path / f"plan.{suffix}")
    verdict, again = iq.verify(instance, path), iq.solve(instance, KEEP, start=path)
    assert (verdict.faults, verdict.objective, verdict.measures) == ([], result.objective, result.measures)
    assert list(verdict.notes) == list(instance.notes)
    assert again.schedule == result.schedule


@pytest.mark.parametrize("dropped", [("Schedule",), ("Schedule", "Truck")])
def test_the_cranes_work_lists_are_a_plan_by_themselves(solved, tmp_path, dropped):
    instance, result = solved(1)
    result.save(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    for name in [name for name in book.sheetnames if name.startswith(dropped)]:
        del book[name]
    book.save(path)
    verdict = iq.verify(instance, path)
    assert (verdict.faults, verdict.objective) == ([], result.objective)


@pytest.mark.parametrize("has_covers", [True, False])
@pytest.mark.parametrize(
    "without",
    [(), ("truck",), ("yard_start",), ("crane_end",), ("crane_start",), ("truck", "yard_start", "crane_end")],
    ids=str,
)
def test_our_own_plan_is_completed(solved, saved, without, has_covers):
    for seed in range(SEEDS // 20):
        instance, result = solved(seed)
        rows = [row for row in result.schedule if has_covers or not row["job"].startswith(("cover", "close"))]
        verdict = iq.verify(instance, saved(rows, (*without, "handover", "blocked", "completion")))
        assert verdict.faults == [], seed
        assert verdict.objective == result.objective or (not has_covers and verdict.objective < result.objective)
        assert all(column in " ".join(verdict.notes) for column in without)


@pytest.mark.parametrize(
    "without",
    [(), ("truck",), ("yard_start",), ("crane_end",), ("crane_start",), ("truck", "yard_start", "crane_end")],
    ids=str,
)
def test_no_valid_plan_is_called_invalid_and_none_beats_the_optimum(read_call, saved, without):
    """The optimal plans are the oracle's, and the decoder misses some of them."""
    outcomes = Counter()
    for seed in range(SEEDS):
        call, optimum, rows = optimal_plan(seed)
        instance = read_call(call)
        if rows and instance.data.is_call:
            verdict = verdict_or_refusal(instance, saved(Random(seed).sample(rows, len(rows)), without))
            outcomes["judged" if verdict else "refused"] += 1
            if verdict:
                assert verdict.faults == [], seed
                assert verdict.lower_bound <= optimum + 1e-9 <= verdict.objective + 2e-9, seed
                assert {*without} - {"truck"} or verdict.objective == pytest.approx(optimum), seed
    assert outcomes["refused"] <= (outcomes.total() / 5 if {*without} - {"truck"} else 0) < outcomes["judged"]


def test_without_trucks_a_plan_is_valid_just_if_some_trucks_can_serve_it(read_call, any_plan, saved):
    verdicts = Counter()
    for seed in range(2 * SEEDS):
        call = tiny_call(seed, ["dual cycling"], most=6) | {"trucks": 9}
        instance = read_call(call)
        plan, call["trucks"] = any_plan(instance, Random(seed)), 2
        timed = SHIP.schedule(instance, list(plan), list(plan.values())).rows
        rows = [{"job": instance.jobs[job], **row} for job, row in zip(plan, timed, strict=True)]
        fleets = product(*([1, 2] if row["truck"] else [None] for row in rows))
        plans = ([row | {"truck": truck} for row, truck in zip(rows, fleet, strict=True)] for fleet in fleets)
        is_valid = any(not call_oracle.broken_rules(call, plan) for plan in plans)
        if (instance := read_call(call)).data.is_call:
            verdict = iq.verify(instance, saved(rows, ["truck"]))
            assert (not verdict.faults) == is_valid != ("these times need" in " ".join(verdict.notes)), seed
            verdicts[is_valid] += 1
    assert min(verdicts[True], verdicts[False]) > 2


MISSED = {
    "cranes": 1,
    "trucks": 2,
    "yard_time": 100,
    "yard_cranes": 1,
    **RATES,
    "jobs": [box("far", 2, 10, 50), box("near", 2, 10, 0), box("load", 2, 10, 0, load=True)],
    "precedence": [["far", "near"], ["near", "load"]],
}
"""The decoder gives the block to `far` from 60, `near` from 160 and `load` from 260, and so ends at 370."""
BETTER = (
    "job,crane,truck,crane_start,crane_end,yard_start / far,1,1,0,10,220 / near,1,2,10,20,20 / load,1,2,220,230,120"
)


def test_a_plan_that_beats_the_decoder_keeps_its_own_figure(read_call, saved, caplog):
    instance, path = read_call(MISSED), saved(table(BETTER))
    verdict = iq.verify(instance, path, variation=1e-7)
    assert (verdict.faults, verdict.objective, verdict.measures) == ([], 320, {})
    assert verdict.variation["mean"] == pytest.approx(320)
    result = iq.solve(instance, "exact", start=path)
    assert (result.status, result.objective) == ("feasible", 370)
    assert "its own times give 320, but as the decoder times its order it is 370" in caplog.text


def test_a_plan_stands_where_the_decoder_runs_out_of_gang_time(read_call, saved):
    instance = read_call(MISSED | {"gangs": [{"crane": 1, "to": 230}]})
    assert iq.solve(instance, "exact").status == "no-solution"
    verdict = iq.verify(instance, saved(table(BETTER)), variation=0.1)
    assert (verdict.faults, verdict.objective, verdict.variation) == ([], 320, {})
    assert 0 < verdict.lower_bound <= 320
    assert "no forecast" in verdict.notes[-1]
    late = iq.verify(instance, saved(table(BETTER.replace("220,230", "221,231"))))
    assert late.faults == ["job 'load': crane 1 has no gang in bay 2 for all of the time from 221 to 231"]
    with pytest.raises(iq.InputError, match="cannot be judged: it has no times"):
        iq.verify(instance, saved(table(BETTER), ["truck", "crane_start", "crane_end", "yard_start"]))


def test_a_variant_s_own_constraint_counts_though_it_keeps_the_audit(read_call, saved):
    def value(data, state, last):
        return SHIP.value(data, state, last) + iq.infeasible(1.0)

    iq.register(iq.variant(SHIP, "never", value=value, keep=["audit"]))
    assert "hard constraint" in iq.verify(read_call(MISSED, problem="never"), saved(table(BETTER))).faults[0]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("job,QC,Start / far,1,0 / near,1,5 / load,1,500", "job 'near': crane_start is 5, before crane 1 is set up"),
        ("job,QC,Start / far,1,0 / near,1,10 / load,1,90", "job 'load'"),
        ("job,QC,Start,End / far,1,0,10 / near,1,10,20 / load,1,500,505", "job 'load': crane_end is 505"),
        ("job,QC,Start / far,1,0 / near,2,10 / load,1,500", "job 'near': crane 2 has no gang in bay 2"),
        ("job,QC,crane_start / far,1,0 / near,1, / load,1,500", "job 'near': crane_start is missing"),
        ("job,QC / far,1 / load,1 / near,1", "must come before"),
    ],
)
def test_a_plan_that_no_completion_saves_is_invalid(read_call, saved, rows, fault):
    instance = read_call(MISSED | {"cranes": 2, "gangs": [{"crane": 1}, {"crane": 2, "first_bay": 5}]})
    assert any(fault in found for found in iq.verify(instance, saved(table(rows))).faults)


def test_a_guess_that_fails_is_refused_and_still_serves_as_a_start(read_call, saved, command):
    """No turns at the block serve these times, but only trying them all would show it."""
    instance, path = read_call(MISSED), saved(table("job,QC,Start / far,1,0 / near,1,10 / load,1,110"))
    shown = " ".join(command("verify", "call.json", path.name, expect=2).stderr.split())
    assert "own.csv cannot be judged: worked out crane_end, yard_start and truck" in shown
    assert iq.solve(instance, KEEP, start=path).objective == 370


@pytest.mark.parametrize("seed", range(3))
def test_lists_without_times_or_covers_get_one_figure_however_they_are_mixed(solved, saved, seed):
    instance, result = solved(seed)
    rows = [{"seq": k, "job": row["job"], "crane": row["crane"]} for k, row in enumerate(result.schedule)]
    assert iq.verify(instance, saved(rows)).objective <= result.objective
    boxes = [row for row in rows if not row["job"].startswith(("cover", "close"))]
    layouts = boxes, sorted(boxes, key=lambda row: -row["crane"])
    verdicts = [iq.verify(instance, saved(layout, ["seq"])) for layout in layouts]
    assert {(verdict.objective, *verdict.faults) for verdict in verdicts} == {(verdicts[0].objective,)}
    assert "put in 8 hatch covers" in " ".join(verdicts[0].notes)
    for path in (saved(boxes, ["seq"]), saved(boxes)):
        started = iq.solve(instance, KEEP, start=path)
        assert started.objective == iq.verify(instance, path).objective
        assert not call_oracle.broken_rules(hatches_call(seed), started.schedule)
        for crane in (1, 2):
            listed = [row["job"] for row in boxes if row["crane"] == crane]
            assert [row["job"] for row in started.schedule if row["job"] in listed] == listed


def test_a_restow_is_no_cover_and_must_be_listed(solved, saved):
    instance, result = solved(0)
    rows = [row for row in result.schedule if row["job"] != "off6"]
    assert iq.verify(instance, saved(rows)).faults == ["job 'off6' is missing"]


@pytest.mark.parametrize(
    "rows", ["job,QC / H,1", "job,QC,Start / H,1,290", "job,QC / cover 2,2 / H,1 / Close hatch cover 02,2"]
)
def test_a_cover_goes_to_a_crane_that_reaches_it_and_has_a_gang(read_call, saved, rows):
    """Crane 2 lifts the cover from 50 to 290, and puts it back after H, from 390."""
    covers = [{"id": name, "bay": 2, "crane_time": 240} for name in ("cover 2", "close 2")]
    gangs = [{"crane": 1, "last_bay": 1}, {"crane": 2, "from": 50}]
    call = {"cranes": 2, "trucks": 1, **RATES, "gangs": gangs, "jobs": [box("H", 1, 100, 10), *covers]}
    instance = read_call(call | {"precedence": [["cover 2", "H"], ["H", "close 2"]]})
    verdict = iq.verify(instance, saved(table(rows)))
    assert (verdict.faults, verdict.objective) == ([], 630)


def test_a_stated_measure_is_not_held_against_the_decoder_s_other_trucks(read_call, tmp_path):
    instance = read_call(MISSED)
    rows = [{key: cell if key == "job" else int(cell) for key, cell in row.items()} for row in table(BETTER)]
    (path := tmp_path / "own.json").write_text(
        json.dumps({"schedule": rows, "objectives": ["empty-driving"], "objective": 1})
    )
    verdict = iq.verify(instance, path)
    assert not verdict.faults
    assert "its empty-driving was not checked" in verdict.notes[-1]


@pytest.mark.parametrize("is_load", [False, True])
def test_a_list_that_beats_the_bounds_by_breaking_precedence_is_just_invalid(read_call, saved, is_load):
    jobs = [box("first", 2, 100, 0), box("second", 2, 100, 500), box("other", 2, 0, 0, load=is_load)]
    instance = read_call({"cranes": 1, "trucks": 3, **RATES, "jobs": jobs, "precedence": [["first", "second"]]})
    verdict = iq.verify(instance, saved(table("job,QC / second,1 / first,1 / other,1")))
    assert verdict.faults == ["job 'first' must come before job 'second'"]


@pytest.mark.parametrize(("start", "makespan"), [(580, 740), (340, 680)])
def test_a_cover_goes_back_at_once_unless_the_next_hatch_needs_the_gap(read_call, saved, start, makespan):
    covers = [{"id": "close 2", "bay": 2, "crane_time": 230}, {"id": "cover 6", "bay": 6, "crane_time": 230}]
    call = {"cranes": 1, "trucks": 2, **RATES, "gantry_time": 10, "yard_cranes": 1, "yard_time": 60}
    call |= {"jobs": [box("A", 2, 100, 0), box("B", 6, 100, 0), *covers]}
    instance = read_call(call | {"precedence": [["A", "close 2"], ["cover 6", "B"]]})
    verdict = iq.verify(instance, saved(table(f"job,QC,Start / A,1,0 / B,1,{start}")))
    assert (verdict.faults, verdict.objective) == ([], makespan)
