"""What goes to the quay: the boxes' facts, clock times, the crane split, the bays, and all of it on paper."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from folders import ROOT

import iqysp_bench as iq

VESSEL = "<script>&A =1+1"
PLAN = f"""UNH+1+BAPLIE:D:95B:UN:SMDG22'TDT+20+07W+++X+++9:146::{VESSEL.replace("+", "?+")}'LOC+61+DEHAM'
LOC+147+0020186'MEA+VGM++KGM:3800'LOC+11+DEHAM'EQD+CN+=<b>+45G1+++4'
LOC+147+0020184'MEA+VGM++KGM:24500'TMP+2+-018:CEL'LOC+11+DEHAM'EQD+CN+COLD+45R1+++5'
LOC+147+0020182'LOC+11+BEANR'EQD+CN+STAYS+42G1+++5'
LOC+147+0010282'MEA+VGM++KGM:9000'LOC+11+DEHAM'EQD+CN+FORE+22G1+++5'DGS+IMD+3+1263'DGS+IMD+8+1789'
LOC+147+0030282'MEA+VGM++KGM:2000'LOC+11+DEHAM'EQD+CN+AFT+22G1+++4'
LOC+147+0220104'DIM+9+CMT:::40'LOC+11+DEHAM'EQD+CN+TALL+42U1+++5'
UNT+31+1'"""
FACTS = {
    "=<b>": ("45G1", 3800, "empty", None),
    "COLD": ("45R1", 24500, "full", "reefer -18C"),
    "FORE": ("22G1", 9000, "full", "DG 3/8"),
    "AFT": ("22G1", 2000, "empty", None),
    "TALL": ("42U1", None, "full", "OOG"),
    "cover 22": (None, None, None, None),
}
LIST = """Container;Stowage;ISO;Weight (kg);F/E;IMO class;Temp;OOG
=<b>;0020186;45G1;3800;E;;;N
COLD;0020184;45R1;24.500;F;-;-18C;
FORE;0010282;22G1;9000;FCL;3/8;;no
AFT;0030282;22G1;2000;MT;;;0
TALL;0220104;42U1;about 9 t;Full;N;;Y"""


@pytest.fixture
def read(command):
    def run(text=PLAN, **options):
        Path("ship.txt").write_text(text)
        return iq.read("ship.txt", cranes=2, trucks=2, **options)

    return run


def sheets(result):
    return {table.title: table for table in result.report.lists}


def facts(result, resource="Crane"):
    tables = (table for title, table in sheets(result).items() if re.fullmatch(rf"{resource} \d", title))
    rows = (dict(zip(table.columns, row, strict=True)) for table in tables for row in table.rows)
    return {row["job"]: (row["type"], row["weight_kg"], row["status"], row["marks"]) for row in rows}


@pytest.mark.parametrize("text", [PLAN, LIST], ids=["bay plan", "list"])
def test_the_lists_say_what_each_box_is_also_after_json(read, text):
    iq.write(read(text), "ship.json")
    for instance in read(text), iq.read("ship.json"):
        result = iq.solve(instance, evaluations=200)
        assert facts(result) == FACTS
        assert facts(result, "Truck").items() < FACTS.items()


def test_twins_have_their_weight_together_and_the_marks_of_either(read):
    assert facts(iq.solve(read(twin=True), evaluations=200))["FORE+AFT"] == ("22G1", 11000, "full+empty", "DG 3/8")


@pytest.fixture
def fixed(read):
    """Crane 1 lifts from 0, 110, 263 and 413, and crane 2 from 0 and 244."""
    plan = {"=<b>": 0, "cover 22": 1, "COLD": 0, "TALL": 1, "FORE": 0, "AFT": 0}
    return iq.verify(read(start_time="2027-01-05 23:58", default_travel_time=0, yard_time=0), plan).result


def test_clock_times_and_the_crane_split(fixed):
    crane = sheets(fixed)["Crane 1"]
    times = [row[crane.columns.index("time")] for row in crane.rows]
    assert times == ["Tue 23:58:00", "Tue 23:59:50", "Wed 00:02:23", "Wed 00:04:53"]
    assert fixed.schedule[-1]["time"] == "2027-01-06 00:04:53"
    assert "the ship can sail after 523 s (9 min), on 2027-01-06 00:07" in fixed.report.lines
    assert sheets(fixed)["Crane split"].rows == [
        [1, "deck", 1, 1, "Wed 00:02", "Wed 00:04"],
        [2, "deck", 1, 2, "Tue 23:58", "Wed 00:02"],
        [3, "deck", 1, 1, "Wed 00:05", "Wed 00:07"],
        [22, "cover", 2, 1, "Tue 23:58", "Wed 00:02"],
        [22, "hold", 2, 1, "Wed 00:02", "Wed 00:04"],
        ["all", "boxes", None, 5, "Tue 23:58", "Wed 00:07"],
    ]


def test_a_bay_shows_the_order_of_its_moves_and_what_stays(fixed):
    bays = {grid.title: [grid.columns, *grid.rows] for grid in sheets(fixed)["Bays"].grids}
    assert bays["Bay 02 off, crane 1"] == [["", "02", "01"], ["86", "", "1"], ["84", "", "2"], ["82", "+", "x"]]
    assert bays["Bay 03 off, crane 1"] == [["", "02", "01"], ["86", "", "+"], ["84", "", "+"], ["82", "4", "x"]]
    assert bays["Bay 22 off, crane 2"] == [["", "01"], ["04", "2"]]


def test_hostile_names_stay_text_and_the_workbook_is_ready_to_print(fixed):
    for suffix in ".html", ".xlsx", ".md", ".csv":
        fixed.save(f"plan{suffix}")
    page = Path("plan.html").read_text("utf-8")
    assert page.count(html.escape(f"{VESSEL}, voyage 07W")) > len(sheets(fixed)) - 1
    assert "<script" not in page + Path("plan.md").read_text("utf-8")
    assert "=<b>" not in page
    assert "'=<b>" in Path("plan.csv").read_text("utf-8")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.active.title == "Summary"
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Summary"]
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    for sheet in book:
        assert (sheet.page_setup.paperSize, sheet.page_setup.fitToHeight, sheet.print_title_rows) == (9, 0, "$1:$1")
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.oddHeader.left.text.startswith("<script>&&A")


def test_bay_labels_do_not_overprint(read_call):
    jobs = [{"id": f"J{bay}", "bay": bay, "crane_time": 9, "travel_time": 9} for bay in (*range(1, 9), 60, 61, 62, 119)]
    figure = iq.solve(read_call({"cranes": 2, "trucks": 2, "jobs": jobs}), evaluations=50).plot()
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) >= 4
    assert all(low.y1 <= high.y0 for low, high in pairwise(boxes))


def test_verify_draws_a_plan_at_its_own_times_and_they_may_be_the_clock_s(read, command):
    read()
    starts = {"=<b>": "23:58", "COLD": "00:10", "FORE": "00:20", "AFT": "00:30", "cover 22": "23:58", "TALL": "00:05"}
    rows = (f"{job},QC{1 + (job in ('cover 22', 'TALL'))},{start}" for job, start in starts.items())
    Path("mine.csv").write_text("\n".join(["Container,Crane,Start", *rows]))
    flags = "ship.txt", "mine.csv", "--cranes", 2, "--trucks", 2, "--start-time", "2027-01-05 23:58"
    shown = command("verify", *flags, "-o", "out.csv", "-o", "out.html", "-o", "out.xlsx", "-o", "out.json").stdout
    assert re.search(r"crane +bays +boxes.*\n.*\n1 +1-3 +4 .* 2030 \(Wed 00:32\)", shown)
    saved = {
        row["job"].lstrip("'"): row["time"][11:16] for row in csv.DictReader(Path("out.csv").read_text().splitlines())
    }
    assert saved == starts
    assert json.loads(Path("out.json").read_text())["objective"] == iq.verify(read(), "out.xlsx").objective == 2290
    Path("mine.csv").write_text(Path("mine.csv").read_text().replace("00:10", "23:59"))
    assert "Nothing is written" in command("verify", *flags, "-o", "bad.html", expect=1).stderr
    assert not Path("bad.html").exists()


def test_verify_saves_any_problem_s_plan(command, demo):
    Path("order.txt").write_text("<b>\n=A1\n007")
    command("verify", demo, "order.txt", "-o", "plan.json", "-o", "plan.png")
    assert iq.verify(demo, "plan.json").objective == iq.verify(demo, "order.txt").objective
    assert "an input too" in command("verify", demo, "plan.json", "-o", "plan.json", expect=2).stderr


def test_a_long_warning_is_short_on_the_console_and_whole_in_files(command):
    cells = (f"0{bay:02}{row:02}" for bay in range(2, 62, 4) for row in range(10))
    rows = (f"OURS{cell},{cell}82,DEHAM\nOVER{cell},{cell}84,BEANR" for cell in cells)
    Path("list.csv").write_text("\n".join(["container,position,POD", *rows]))
    flags = "--cranes", 2, "--trucks", 9, "--port", "DEHAM", "--evaluations", 1
    done = command("solve", "list.csv", *flags, "-o", "plan.json", "-o", "plan.html", "-o", "plan.xlsx")
    for shown in done.stdout, done.stderr:
        assert (shown.count("OVER"), "and 147 more" in " ".join(shown.split())) == (3, True)
    summary = "".join(str(cell.value) for cell in openpyxl.load_workbook("plan.xlsx")["Summary"]["A"])
    assert [
        text.count("OVER") for text in (summary, *(Path(f"plan.{end}").read_text("utf-8") for end in ("json", "html")))
    ] == [150] * 3


@pytest.mark.slow
def test_printed_by_a_browser_each_list_is_whole_and_each_page_has_its_titles(tmp_path):
    if not ((browser := shutil.which("chromium")) and shutil.which("pdftotext")):
        pytest.skip("chromium or pdftotext is not installed")
    files = {name: ROOT / "examples" / file for name, file in {"path": "ship.edi", "load": "departure.edi"}.items()}
    result = iq.solve(iq.read(**files, cranes=4, trucks=9, twin=True, start_time="2027-01-05 06:00"), evaluations=200)
    result.save(page := tmp_path / "plan.html")
    offline = "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run"
    flags = ["--headless", "--disable-gpu", "--no-pdf-header-footer", f"--user-data-dir={tmp_path}", *offline.split()]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    subprocess.run([browser, *flags, f"--print-to-pdf={tmp_path / 'plan.pdf'}", page.as_uri()], check=True, timeout=300)
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "plan.pdf", "-"], text=True)
    printed = {}
    for sheet in text.split("\f"):
        if titles := re.findall(r"((?:Crane|Truck) \d+) INVENTED SHIP, voyage 001W / 002W", sheet):
            assert len(titles) == 1
            assert re.search(r"order +bay +position +job .* time +(truck|crane)", sheet)
            printed.setdefault(titles[0], []).extend(
                re.findall(r"^ *(\d+) .* (\w+ \d\d:\d\d:\d\d)", sheet, re.MULTILINE)
            )
    lists = [table for table in result.report.lists if "job" in table.columns]
    assert printed == {t.title: [(str(row[0]), row[t.columns.index("time")]) for row in t.rows] for t in lists}
    assert text.count(" off, crane ") + text.count(" on, crane ") == len(sheets(result)["Bays"].grids)
