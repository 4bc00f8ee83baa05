"""What `solve` writes, and what `verify` makes of it."""

import csv
import json
from pathlib import Path

import openpyxl
import oracles
import pytest

import iqysp_bench as iq
from iqysp_bench.api.instances import problem_of


@pytest.fixture
def solved(command, demo):
    """The order =A1, 007, <b>, whose times `test_a_schedule_worked_by_hand` lists."""
    iq.register(iq.Algorithm("listed", lambda run: run.evaluate(range(run.size))))
    return command("solve", demo, "-a", "listed", *(f"-oplan.{suffix}" for suffix in ("json", "csv", "xlsx")))


@pytest.mark.parametrize("problem", [*oracles.TERMINALS, *oracles.SHOPS])
def test_what_solve_writes_passes_verify(command, problem):
    command("generate", "-p", problem, "--jobs", 15, "-o", "i.json")
    result = json.loads(command("solve", "i.json", "-a", "neh", "--json", "-or.json", "-or.csv", "-or.xlsx").stdout)
    for plan in ("r.json", "r.csv", "r.xlsx"):
        verdict = json.loads(command("verify", "i.json", plan, "--json").stdout)
        assert (verdict["valid"], verdict["objective"], verdict["gap"]) == (True, result["objective"], result["gap"])


def test_ids_stay_text_in_every_output(command, demo, solved):
    assert all(job in solved.stdout for job in ("=A1", "007", "<b>"))
    assert [row["job"] for row in csv.DictReader(Path("plan.csv").read_text().splitlines())] == ["'=A1", "007", "<b>"]
    book = openpyxl.load_workbook("plan.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Schedule"]["B"][1:]] == [
        ("=A1", "s"),
        ("007", "s"),
        ("<b>", "s"),
    ]
    assert [cell.value for cell in book["Truck 2"]["B"][1:]] == ["007", "<b>"]
    command("solve", demo, "-oplan.html", "-oplan.svg", "-oplan.png", "-oplan.pdf")
    assert "&lt;b&gt;" in Path("plan.html").read_text()
    assert "<b>" not in Path("plan.html").read_text() + Path("plan.svg").read_text()
    assert (Path("plan.png").read_bytes()[1:4], Path("plan.pdf").read_bytes()[1:4]) == (b"PNG", b"PDF")


def test_a_schedule_passes_after_a_spreadsheet_resaved_it(command, demo, solved):
    header, *rows = Path("plan.csv").read_text().replace(",", ";").replace(".", ",").replace("007", "7").splitlines()
    Path("plan.csv").write_text("\r\n".join(["sep=;", header.title(), *reversed(rows), ";;;"]), "utf-16")
    openpyxl.load_workbook("plan.xlsx").save("plan.xlsx")
    for plan in ("plan.csv", "plan.xlsx"):
        assert "makespan 740.5" in command("verify", demo, plan).stdout


def swap_first_two(result):
    for key in ("sequence", "schedule"):
        result[key][:2] = result[key][1::-1]


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (
            lambda r: r["schedule"][1].update(crane_start=130),
            "job '007': crane_start is 130, before the crane is set up at 140",
        ),
        (lambda r: r["schedule"][0].update(handover=100), "handover is 100, before the crane has lifted it at 110"),
        (lambda r: r["schedule"][2].update(truck=1), "handover is 480.5, before truck 1 is back at 770"),
        (lambda r: r["schedule"][2].update(truck=3), "truck is 3, not a whole number from 1 to 2"),
        (lambda r: r["schedule"][2].update(completion=700), "completion is 700, before it can be stacked at 740.5"),
        (lambda r: r["schedule"][2].update(blocked=0), "blocked is 0, but"),
        (lambda r: r["schedule"][2].pop("handover"), "handover is missing"),
        (lambda r: r["schedule"][2].update(handover="soon"), "not a number"),
        (lambda r: r.update(objective=700), "states the makespan 700, but it is 740.5"),
        (lambda r: r.update(lower_bound=800), "states the lower bound 800"),
        (lambda r: r.update(status="optimal"), "says optimal"),
        (lambda r: r["sequence"].reverse(), "does not list the same jobs"),
        (lambda r: (r["sequence"].pop(), r["schedule"].pop()), "job '<b>' is missing"),
        (lambda r: r["sequence"].append("007"), "job '007' comes 2 times"),
        (lambda r: r["sequence"].append("X"), "unknown job 'X'"),
        (swap_first_two, "job '=A1' must come before job '007'"),
    ],
)
def test_each_kind_of_tampering_fails_with_its_reason(command, demo, solved, tamper, reason):
    tamper(result := json.loads(Path("plan.json").read_text()))
    Path("plan.json").write_text(json.dumps(result))
    assert reason in "\n".join(
        json.loads(command("verify", demo, "plan.json", "--json", expect=1).stdout)["violations"]
    )


@pytest.mark.parametrize(
    ("sheet", "cell", "reason"), [("Truck 1", "E2", "disagrees"), ("Summary", "B7", "states the makespan")]
)
def test_tampering_with_a_workbooks_other_sheets(command, demo, solved, sheet, cell, reason):
    (book := openpyxl.load_workbook("plan.xlsx"))[sheet][cell] = 1
    book.save("plan.xlsx")
    assert reason in command("verify", demo, "plan.xlsx", expect=1).stdout


@pytest.mark.parametrize("problem", ["iqysp-load", "iqysp-yard", *oracles.SHOPS])
def test_a_variants_audit_rejects_any_time_made_earlier(problem):
    """These schedules are as early as can be, so every time is held by some constraint."""
    instance = iq.generate(problem, jobs=8, **({"longest_setup": 50} if problem == "flowshop" else {}))
    plugin, sequence = problem_of(instance), list(range(8))
    rows = plugin.schedule(instance, sequence).rows
    for place, row in enumerate(rows):
        for column in row.keys() - {"truck", "block"}:
            tampered = [*rows[:place], {**row, column: row[column] - 1}, *rows[place + 1 :]]
            assert plugin.audit(instance, sequence, tampered)[1], (place, column)


@pytest.mark.parametrize(
    "text",
    ["=A1\n007\n<b>\n", "=A1, 007, <b>", "=A1 007 <b>", '["=A1", "007", "<b>"]', "Container,note\n=A1,x\n7,y\n<b>,z"],
)
def test_a_planners_bare_sequence(command, demo, text):
    Path("mine.txt").write_text(text)
    assert "makespan 740.5, lower bound" in command("verify", demo, "mine.txt").stdout
    assert (
        json.loads(command("solve", demo, "--start", "mine.txt", "-a", "mjrha", "--json").stdout)["objective"] <= 740.5
    )


def test_a_start_that_breaks_precedence_is_bad_input(command, demo):
    Path("mine.txt").write_text("007\n=A1\n<b>\n")
    assert "mine.txt: job '=A1' must come before" in command("solve", demo, "--start", "mine.txt", expect=2).stderr


def test_fleet_sizing(command, demo):
    rows = [
        line.split()
        for line in command("compare", demo, "--trucks", "1..3").stdout.splitlines()
        if line.startswith("demo")
    ]
    assert [float(row[3]) for row in rows] == [oracles.optimum(iq.read(demo, trucks=trucks)) for trucks in (1, 2, 3)]
    # With three trucks the best order is =A1, <b>, 007, in which the crane works 20 + 90 + 15 + 70 + 35 + 80.5 s.
    assert float(rows[2][6]) == float(rows[2][3]) - 310.5
