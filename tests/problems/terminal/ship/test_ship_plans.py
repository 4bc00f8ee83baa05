"""A planner's plan for a ship means one list for each crane, however it is written down."""

import csv
from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from random import Random

import openpyxl
import pytest
import ship_oracle
from hypothesis import given, settings
from hypothesis import strategies as st
from ship_oracle import ships

import iqysp_bench as iq
from iqysp_bench.problems.terminal.ship.data import Equipment, Job, ship

SHIP = iq.problem("iqysp-ship")
LIST = "container,position,crane_time,travel_time\nD,0020082,90,40\nH,0020002,90,40\nE,0220082,70,40\nF,0220282,70,40\n"
BY_HAND = 520
"""Crane 1 lifts D by 90, the cover by 330 and H by 420, which is stacked 100 later. No crane waits for a truck."""


@pytest.fixture
def quay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text(LIST)
    return iq.read("list.csv", cranes=2, trucks=3)


def checked(instance, table):
    Path("own.csv").write_text(table.replace(" / ", "\n"), "utf-8")
    verdict = iq.verify(instance, "own.csv")
    return replace(verdict, notes=" ".join(verdict.notes[len(instance.notes) :]))


def saved(folder, rows):
    with (path := folder / "own.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def mixed(rows, random):
    """Each crane's rows keep their order."""
    lists = defaultdict(list)
    for row in reversed(rows):
        lists[row["crane"]].append(row)
    return [lists[row["crane"]].pop() for row in random.sample(rows, len(rows))]


def any_plan(instance, random):
    """A sequence that keeps precedence, and any crane for each job."""
    left, plan = list(range(instance.size)), {}
    while left:
        job = random.choice([j for j in left if all(a in plan for a, b in instance.precedence if b == j)])
        left.remove(job)
        plan[job] = random.randrange(instance.data.cranes)
    return plan


@pytest.mark.parametrize(
    ("title", "low", "high"),
    [
        ("Crane No", "QC1", "QC2"),
        ("QC", "QC 01", "qc-02"),
        ("STS", "STS11", "STS12"),
        ("Gantry", "CR-1", "CR-2"),
        ("Quay crane", "A", "B"),
        ("Crane #", "B", "A"),
        ("crane", "14", "11"),
        ("crane", "0", "1"),
        ("Equipment name", "QC1", "QC2"),
        ("Crane ID", "Red", "Blue"),
    ],
)
def test_cranes_go_by_their_usual_titles_and_names(quay, title, low, high):
    verdict = checked(quay, f"Container No,{title} / E,{high} / D,{low} / F,{high} / H,{low}")
    assert (verdict.objective, verdict.faults) == (BY_HAND, [])
    assert "put in 1 hatch cover" in verdict.notes
    assert ("numbered the cranes" in verdict.notes) == (low not in ("QC1", "QC 01", "CR-1"))


@pytest.mark.parametrize(
    "table",
    [
        "QC1,QC2 / D,E / H,F",
        "Crane 2,Crane 1 / E,D / F,cover 2 / ,H",
        "Crane A: / D / Hatch cover 02 / H / Crane B: / E / F",
        "container,crane,Seq / H,1,2 / F,2,2 / E,2,1 / D,1,1",
        "container,crane,Seq / H,1,4 / F,2,3 / E,2,1 / D,1,2",
        "job,choice / D,0 / H,0 / E,1 / F,1",
    ],
)
def test_the_lists_may_be_laid_out_in_many_ways(quay, table):
    verdict = checked(quay, table)
    assert (verdict.objective, verdict.faults) == (BY_HAND, [])
    assert iq.solve(quay, "neh", start="own.csv").objective <= BY_HAND


@pytest.mark.parametrize("names", [("QC1", "QC2"), ("Work list STS-11", "Work list STS-12"), ("A", "B")])
@pytest.mark.parametrize("header", [[], ["Container"]])
def test_a_sheet_for_each_crane(quay, names, header):
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["Call 7"])
    for name, jobs in zip(names[::-1], ("EF", "DH"), strict=True):
        sheet = book.create_sheet(name)
        for cell in [*header, *jobs]:
            sheet.append([cell])
    book.save("own.xlsx")
    verdict = iq.verify(quay, "own.xlsx")
    assert (verdict.objective, verdict.faults) == (BY_HAND, [])


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("container,QC / H,1 / D,1 / E,2 / F,2", "must come before"),
        ("container,QC / D,1 / H,1 / E,2", "job 'F' is missing"),
        ("container,QC / D,A / H,A / E,B / F,C", "names cranes 'A', 'B', 'C', but the ship has 2"),
        ("container,QC / D,1 / H, / E,2 / F,2", "job 'H': crane is missing"),
        ("container,QC,Start / D,1,0 / H,1,100 / E,2,0 / F,2,80", "job 'cover 2', which must come first"),
    ],
)
def test_a_faulty_plan_stays_faulty(quay, table, fault):
    assert any(fault in found for found in checked(quay, table).faults)


@pytest.mark.parametrize(
    ("table", "word"),
    [
        ("container,QC,Truck / D,1,T1 / H,1,T1 / E,2,T1 / F,2,T1", "passed over column 'truck'"),
        ("container,QC,Gang / D,1,x / H,1,x / E,2,y / F,2,y", "passed over column 'gang'"),
        ("container,QC / D,2 / H,2 / E,1 / F,1", "numbered from the low bays"),
        ("container,QC,Seq / D,1,1 / H,1,2 / E,2,1 / F,2,1", "the same number"),
    ],
)
def test_what_is_not_used_or_looks_wrong_gets_a_word(quay, table, word):
    verdict = checked(quay, table)
    assert not verdict.faults
    assert word in verdict.notes


@pytest.mark.parametrize(
    "table",
    [
        "job,crane,truck,crane_start,handover / H,1,1,330,420 / D,1,1,0,90 / E,2,2,0,70 / F,2,3,74,144",
        "Container,QC,TT,Start,End / H,QC1,T7,330,420 / D,QC1,T7,0,90 / E,QC2,T8,0,70 / F,QC2,T9,74,144",
        "Container,QC,Start / H,1,330 / D,1,0 / E,2,0 / F,2,74",
    ],
)
def test_a_cover_goes_into_the_gap_that_a_timed_plan_leaves(quay, table):
    verdict = checked(quay, table)
    assert (verdict.objective, verdict.faults) == (BY_HAND, [])


def test_a_result_keeps_its_figure_without_its_covers_and_gets_no_worse_without_its_times(tmp_path):
    instance = iq.generate("iqysp-ship", jobs=150, cranes=3, trucks=7)
    result = iq.solve(instance, evaluations=300)
    assert list(iq.verify(instance, result).notes) == list(instance.notes)
    boxes = [row for row in result.schedule if row["truck"]]
    assert len(boxes) < instance.size
    verdict = iq.verify(instance, saved(tmp_path, Random(0).sample(boxes, len(boxes))))
    assert (verdict.objective, verdict.faults) == (result.objective, [])
    numbered = [{"seq": k, "job": row["job"], "crane": row["crane"]} for k, row in enumerate(result.schedule)]
    assert iq.verify(instance, saved(tmp_path, numbered[::-1])).objective <= result.objective


@pytest.mark.parametrize("dropped", [("Schedule",), ("Schedule", "Truck"), ("Schedule", "Crane")])
def test_the_work_lists_of_a_workbook_are_a_plan_by_themselves(quay, dropped):
    (result := iq.solve(quay, "neh")).save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    for name in book.sheetnames:
        if name.startswith(dropped):
            del book[name]
    book.save("plan.xlsx")
    verdict = iq.verify(quay, "plan.xlsx")
    assert (verdict.objective, verdict.faults) == (result.objective, [])


@pytest.mark.parametrize("seed", range(3))
def test_a_whole_ship_s_lists_give_one_figure_no_worse_than_first_come_first_served(tmp_path, seed):
    instance, random = iq.generate("iqysp-ship", jobs=90, cranes=3, trucks=5, seed=seed), Random(seed)
    data, result = instance.data, iq.solve(instance, evaluations=200)
    rows = [{"job": row["job"], "crane": row["crane"]} for row in result.schedule]
    layouts = rows, mixed(rows, random), sorted(rows, key=lambda row: -row["crane"])
    verdicts = [iq.verify(instance, saved(tmp_path, layout)) for layout in layouts]
    assert {(verdict.objective, *verdict.faults) for verdict in verdicts} == {(verdicts[0].objective,)}
    lists = {c: [instance.jobs.index(row["job"]) for row in rows if row["crane"] == c + 1] for c in range(data.cranes)}
    assert verdicts[0].objective <= ship_oracle.first_come(instance, lists)
    assert iq.solve(instance, "neh", start=tmp_path / "own.csv").objective <= verdicts[0].objective


@settings(max_examples=60)
@given(ships(), st.randoms(use_true_random=False))
def test_any_shuffle_that_keeps_a_plan_s_meaning_keeps_its_figure(tmp_path_factory, instance, random):
    folder, plan, data = tmp_path_factory.mktemp("plan"), any_plan(instance, random), instance.data
    timed = SHIP.schedule(instance, list(plan), list(plan.values()))
    rows = [{"job": instance.jobs[job], **row} for job, row in zip(plan, timed.rows, strict=True)]
    verdict = iq.verify(instance, saved(folder, random.sample(rows, len(rows))))
    assert (verdict.faults, verdict.objective) == ([], pytest.approx(timed.objective))

    def keeps_the_lists(order):
        pairs = [(a, b) for a, b in permutations(plan, 2) if plan[a] == plan[b] and [*plan].index(a) < [*plan].index(b)]
        return all(order.index(a) < order.index(b) for a, b in [*pairs, *instance.precedence])

    times = data.crane_time[:, None], data.travel_time[:, None], data.travel_time[:, None]
    orders = filter(keeps_the_lists, permutations(plan))
    best = min(ship_oracle.played(instance, order, [plan[job] for job in order], *times)[0] for order in orders)
    lists = [{"job": row["job"], "crane": row["crane"]} for row in rows]
    numbered = [{**row, "seq": [r["crane"] for r in lists[: k + 1]].count(row["crane"])} for k, row in enumerate(lists)]
    for layout in (mixed(lists, random), random.sample(numbered, len(rows))):
        verdict = iq.verify(instance, saved(folder, layout))
        assert (verdict.faults, verdict.objective) == ([], pytest.approx(best))


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from([0, 900]))
def test_at_tiny_variation_a_plan_s_forecast_is_its_objective(tmp_path_factory, seed, pause):
    """With a bay for each box, cranes visit more bays than the decoder keeps."""
    random = Random(seed)
    jobs = [Job(bay, random.randint(50, 150), random.choice([None, 20, 90])) for bay in random.sample(range(90), 16)]
    instance = iq.Instance(ship(jobs, (), Equipment(3, 16)), 16, problem="iqysp-ship")
    plan = {job: jobs[job].bay // 30 for job in sorted(range(16), key=lambda job: jobs[job].bay + 20 * random.random())}
    rows = SHIP.schedule(instance, list(plan), list(plan.values())).rows
    rows = [
        {"job": instance.jobs[job], "crane": row["crane"], "truck": row["truck"]}
        | {time: row[time] + pause * (place > 7) for time in ("crane_start", "handover")}
        for place, (job, row) in enumerate(zip(plan, rows, strict=True))
    ]
    for written in ({instance.jobs[job]: plan[job] for job in plan}, saved(tmp_path_factory.mktemp("plan"), rows)):
        verdict = iq.verify(instance, written, variation=1e-7)
        assert verdict.variation["mean"] == pytest.approx(verdict.objective, rel=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_where_times_are_0_the_audit_accepts_no_plan_that_beats_the_optimum(seed):
    random = Random(seed)
    jobs = [Job(random.choice([1, 1, 9]), random.choice([0, 0, 1]), drive) for drive in (0, 20, random.choice([0, 20]))]
    pairs = random.choice([[], [(1, 0)], [(1, 0), (0, 2)]])
    equipment = Equipment(random.randint(1, 2), random.choice([1, 1, 2]), 0, random.choice([0, 6]), 0, 0, 0)
    instance = iq.Instance(ship(jobs, pairs, equipment), 3, pairs, problem="iqysp-ship")
    audits = (SHIP.audit(instance, range(3), rows) for rows in ship_oracle.earliest_plans(instance))
    result = iq.solve(instance, "exact")
    assert (result.status, result.objective) == ("optimal", min(end for end, faults in audits if not faults))
