"""What planners get, and what they hand in: work lists, charts, their own schedules, and tables of fleets."""

import csv
import json
import re
from pathlib import Path

import openpyxl
import pytest

import iqysp_bench as iq

JOBS = [
    {"id": "A", "bay": 2, "crane_time": 100, "travel_time": 50},
    {"id": "=B", "bay": 6, "crane_time": 100, "travel_time": 50, "row": 1, "tier": 82, "block": "<i>"},
    {"id": "C", "bay": 22, "crane_time": 100, "travel_time": 50},
]


@pytest.fixture
def quay(command):
    Path("quay.json").write_text(json.dumps({"cranes": 2, "trucks": 2, "yard_time": 60, "jobs": JOBS}))
    return "quay.json"


def verdict(command, quay, table, expect):
    Path("own.csv").write_text(table)
    return json.loads(command("verify", quay, "own.csv", "--json", expect=expect).stdout)


@pytest.mark.parametrize(
    ("rows", "faults"),
    [
        ("C,2,2,0,100 =B,1,1,160,260 A,1,1,0,100", []),
        ("A,1,1,0,100 =B,2,2,0,100 C,2,1,300,400", ["cranes 1 and 2 crowd each other"]),
        ("A,2,1,0,100 C,1,2,0,100 =B,2,1,400,500", ["cranes 1 and 2 cross"]),
        ("A,1,1,0,100 =B,1,2,120,220 C,2,1,200,300", ["crane 1 is set up"]),
        ("A,1,1,0,100 =B,1,2,200,300 C,2,1,50,150", ["truck 1 is back"]),
        ("A,1,1,0,100 =B,1,1,160,260 C,3,2,0,100", ["from 1 to 2"]),
    ],
)
def test_a_planner_s_own_schedule(command, quay, rows, faults):
    found = verdict(command, quay, "\n".join(["job,crane,truck,crane_start,handover", *rows.split()]), bool(faults))
    assert len(found["violations"]) == len(faults)
    assert all(part in fault for part, fault in zip(faults, found["violations"], strict=True))
    assert faults or found["objective"] == 370


def test_a_list_for_each_crane_needs_no_times(command, quay):
    """A and C go together. =B is lifted after 50 s of gantry and 4 s of trolley, and its truck is back at 260."""
    assert verdict(command, quay, "container,crane\nA,1\n=B,1\nC,2\n", expect=0)["objective"] == 370
    book = openpyxl.Workbook()
    for sheet, jobs in ((book.active, ["A", "=B"]), (book.create_sheet(), ["C"])):
        sheet.title = f"Crane {len(book.sheetnames) if jobs == ['C'] else 1}"
        for job in ["container", *jobs]:
            sheet.append([job])
            sheet.cell(sheet.max_row, 1).data_type = "s"
    book.save("own.xlsx")
    assert iq.verify(quay, "own.xlsx").objective == 370
    assert iq.solve(quay, "neh", start="own.xlsx").objective <= 370


def test_every_output_and_its_way_back(command, quay):
    outputs = [f"plan.{suffix}" for suffix in ("json", "csv", "xlsx", "html", "md", "tex", "svg")]
    shown = command("solve", quay, *(word for path in outputs for word in ("-o", path))).stdout
    assert "makespan 370 s (6 min), proved optimal" in shown
    assert "with equal split" in shown
    assert max(map(len, shown.splitlines())) <= 80
    for path in outputs[:3]:
        assert (iq.verify(quay, path).objective, iq.verify(quay, path).faults) == (370, [])
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Schedule", "Summary", "Crane split", "Bays", "Crane 1", "Crane 2", "Truck 1", "Truck 2"]
    listed = [row for name in ("Crane 1", "Crane 2") for row in book[name].iter_rows(min_row=2, values_only=True)]
    assert [cell.value for cell in book["Crane 1"][1]][:6] == ["order", "bay", "position", "job", "block", "time"]
    assert [row[1:5] for row in listed if row[2]] == [(6, "0060182", "=B", "<i>")]
    page = Path("plan.html").read_text("utf-8")
    assert "&lt;i&gt;" in page
    assert "<i>" not in page


def test_the_cranes_figures(quay):
    result = iq.solve(quay, iq.Algorithm("fixed", lambda run: run.evaluate([0, 2, 1], [0, 1, 0]), choices=True))
    (cranes,) = iq.problem("iqysp-ship").report(iq.read(quay), result).tables
    assert cranes.rows == [
        [1, "2-6", 2, "27.7", 1, "6 (0:00)", "0 (0:00)", "260 (0:04)"],
        [2, "22-22", 1, "36.0", 0, "0 (0:00)", "0 (0:00)", "100 (0:02)"],
    ]


def test_a_ship_survives_its_file(tmp_path):
    instance = iq.generate("iqysp-ship", jobs=40)
    iq.write(instance, tmp_path / "ship.json")
    result = iq.solve(instance, evaluations=500)
    assert iq.verify(tmp_path / "ship.json", result).objective == result.objective


def test_check_accepts_a_ship_too_large_to_enumerate():
    only_given = iq.variant(iq.problem("iqysp-ship"), "given-ship", generate=None, partial_bound=None, dominates=None)
    assert "an instance survives its file" in iq.check(only_given, instances=iq.generate("iqysp-ship", jobs=30))


def test_how_many_cranes_and_trucks_to_book(command):
    command("generate", "--cranes", 2, "--jobs", 40, "-o", "ship.json")
    fleets = "--cranes", "1..3", "--trucks", "2,5,9", "--evaluations", 300, "--workers", 1
    shown = command("compare", "ship.json", *fleets, "-o", "fleets.json", "-o", "fleets.csv").stdout
    sizes = json.loads(Path("fleets.json").read_text())["fleets"]
    times = {(size["cranes"], size["trucks"]): size["makespan"] for size in sizes}
    assert len(times) == len(list(csv.DictReader(Path("fleets.csv").read_text().splitlines()))) == 9
    assert all(times[cranes, 2] >= times[cranes, 5] >= times[cranes, 9] for cranes in (1, 2, 3))
    assert times[3, 9] < 0.7 * times[1, 9]
    assert re.search(rf"9 .*{times[1, 9]:g} .*{times[2, 9]:g} .*{times[3, 9]:g} ", shown)
    assert max(map(len, shown.splitlines())) <= 80
