"""Spreadsheets as people save them."""

import datetime
import zipfile
from itertools import permutations

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sample_files import CLEAN, SAVED

import iqysp_bench as iq
from iqysp_bench.experiments.keys import instance_key
from iqysp_bench.problems.terminal.stowage import Slot, discharge_pairs


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", problem=None, **options):
        (path := tmp_path / "list.csv").write_bytes(text.encode(encoding))
        return iq.read(path, problem, **{"trucks": 5, "yard_time": 60, **options})

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_positions_give_setups_and_precedence(read):
    instance = read(CLEAN)
    assert instance.jobs == ("Ä1", "007", "C")
    assert instance.data.setup.tolist() == [[0, 10, 18], [10, 0, 28], [18, 28, 0], [0, 0, 0]]
    assert instance.graph.pairs().tolist() == [[0, 1], [0, 2]]
    assert read(CLEAN, problem="iqysp-load").graph.pairs().tolist() == [[1, 0], [2, 0]]
    assert read(CLEAN, bay_time=1, row_time=100).data.setup[1, 2] == 202


@given(
    st.lists(
        st.builds(Slot, st.integers(1, 5), st.integers(0, 2), st.sampled_from([2, 4, 6, 70, 82, 84])),
        min_size=1,
        max_size=12,
    )
)
def test_neighbouring_pairs_imply_the_whole_rule(drawn):
    slots = []
    for slot in drawn:
        if not any(abs(slot.bay - other.bay) <= 1 and slot[1:] == other[1:] for other in slots):
            slots.append(slot)
    rule = [
        (i, j)
        for (i, a), (j, b) in permutations(enumerate(slots), 2)
        if abs(a.bay - b.bay) <= 1 and ((a.row == b.row and a.tier > b.tier) or a.tier >= 70 > b.tier)
    ]
    ours, full = (
        iq.Instance(None, len(slots), pairs).graph.pairs().tolist() for pairs in (list(discharge_pairs(slots)), rule)
    )
    assert ours == full


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_equal_the_clean_one(read, form):
    assert instance_key(read(SAVED[form])) == instance_key(read(CLEAN))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(read, encoding):
    assert read(CLEAN, encoding).jobs == read(CLEAN).jobs


def test_a_guessed_code_page_is_announced_and_can_be_chosen(read, caplog, tmp_path):
    assert read(CLEAN.replace("Ä1", "Контейнер первый"), "cp1251").jobs[0] == "Контейнер первый"
    assert "read as cp1251" in caplog.text
    (path := tmp_path / "polish.csv").write_text(CLEAN.replace("Ä1", "Łódź"), "cp1250")
    assert iq.read(path, trucks=1, yard_time=0, encoding="cp1250").jobs[0] == "Łódź"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("101", "", "row 3, column 'crane_time': the cell is empty"),
        ("101", "1O1", "row 3, column 'crane_time': '1O1' is not a number"),
        ("101", "-4", "must not be negative"),
        ("101", "101,5", "row 3: more cells than the header"),
        ("101", '"1,5",1\nD,1,1,2,A,"1,250"', "row 4, column 'crane_time': '1,250' is ambiguous"),
        ("101", "01:41:00", "is ambiguous: a spreadsheet takes 1:41 for hours"),
        ("005,01,82", "006,01,84", "row 3, column 'tier': '007' shares the slot 0060184 with 'Ä1' in row 2"),
        ("005,01,82", "005,01,84", "whose bay 6 overlaps"),
        ("\nC,", "\n007,", "row 4, column 'container': duplicate id '007': row 3"),
        ("crane_time", "crane_tim", "the column crane_time is missing; is 'crane_tim' meant to be it"),
        ("tier", "level", "the column tier is missing"),
        ("block", "Crane time", "two columns are called crane_time"),
    ],
)
def test_faults_name_row_column_and_cause(read, old, new, message):
    with pytest.raises(iq.InputError, match=r"list\.csv: ") as error:
        read(CLEAN.replace(old, new))
    assert message in str(error.value)


def test_a_stray_byte_does_not_garble_a_utf8_file(tmp_path):
    (path := tmp_path / "list.csv").write_bytes(CLEAN.replace("A1", "Süd").encode().replace(b"A2", b"A\xe9"))
    with pytest.raises(iq.InputError, match="line 3: the file is UTF-8, but the byte 0xe9 is not"):
        iq.read(path)


def test_seconds_that_a_spreadsheet_may_have_made_minutes_are_announced(read, caplog):
    assert read("id,crane_time,travel_time\nA,00:25:00,1\n").data.crane_time[0] == 1500
    assert "It is read as 25 minutes" in caplog.text


def test_minutes_in_the_header(read):
    assert read("id,crane time (min),travel_time\nA,1.5,2:00\n").data.crane_time[0] == 90


def test_a_title_that_spells_out_seconds_settles_a_clock_time(read):
    assert read("id,crane_time,travel_time (hh:mm:ss)\nA,1,01:30:00\n").data.travel_time[0] == 5400


def listing(title, cells):
    return f"id,crane_time,travel_time,{title}\n" + "".join(f"B{k},9,9,{cell}\n" for k, cell in enumerate(cells))


@pytest.mark.parametrize("title", ["position", "Stowage", "Slot"])
@pytest.mark.parametrize("bay", [2, 10, 14, 102])
@pytest.mark.parametrize(
    "form", ["{:03}01{}", "{:02}01{}", "{}01{}", "{:03}01{:03}", "{}-1-{}", "{:02}.01.{}", "{:02} 01{}", "B{} R1 T{}"]
)
def test_tiers_and_bays_of_three_digits(read, title, bay, form):
    tiers = (98, 100, 102, 104)
    instance = read(listing(title, [form.format(bay, tier) for tier in tiers]))
    assert instance.data.position.tolist() == [f"{bay:03}01{tier}" for tier in tiers]
    assert instance.graph.pairs().tolist() == [[1, 0], [2, 1], [3, 2]]


@pytest.mark.parametrize(
    "cells",
    [
        ["0100104", "0100102", "0010090"],
        ["100104", "100102", "10090"],
        ["0101100", "0100200", "0101102"],
        ["1001102", "980182", "1020182"],
        ["00100100", "0100102", "0010098"],
    ],
)
def test_a_hold_s_slot_is_not_taken_for_a_high_tier(read, cells):
    assert read(listing("position", cells)).data.position.tolist() == [cell.zfill(7) for cell in cells]


@pytest.mark.parametrize("title", ["POD", "Port of discharge", "Disch. port"])
def test_a_list_of_two_ports(read, title):
    text = f"id,position,{title},crane_time,travel_time\nA,0020182,de ham,9,9\nB,0020184,BEANR,,\nC,tba,,,\n"
    instance = read(text, port="DEHAM")
    assert instance.jobs == ("A",)
    assert "left on board: unit C" in "".join(instance.notes)
    assert "B in 0020184 (BEANR, over 0020182)" in "".join(instance.notes)
    both = read(listing(title, ["DEHAM", "BEANR", "BEANR"]))
    assert (both.size, "ports BEANR (2), DEHAM (1), and all are planned" in "".join(both.notes)) == (3, True)


def test_the_column_of_ports_can_be_named_and_must_be_there(read):
    text = listing("Satama", ["FIHEL", "FIKTK"])
    assert read(text, port="FIKTK", port_column="Satama").jobs == ("B1",)
    with pytest.raises(iq.InputError, match="--set port_column"):
        read(text, port="FIKTK")


def test_a_job_list_needs_trucks_and_yard_time(read):
    with pytest.raises(iq.InputError, match="pass --trucks and --yard-time"):
        read(CLEAN, trucks=None)


def test_too_many_rows(read):
    with pytest.raises(iq.InputError, match=r"row 5002: .* limit of 5,000"):
        read("id,crane_time,travel_time\n" + "".join(f"{job},1,1\n" for job in range(6000)))


MATRIX = [["from/to", "C", 7, "Ä1"], ["Ä1", 1, 2.5, "-"], ["C", None, 3, 4], [7, 5, 0, 6]]


def test_a_setup_matrix_is_matched_by_id_from_a_file_or_a_sheet(read, tmp_path):
    expected = [[0, 2.5, 1], [6, 0, 5], [4, 3, 0]]
    (file := tmp_path / "setups.csv").write_text(
        "Setups\nnote;;c;007;Ä1;other\n;Ä1;1;2,5;-;9\n;C;;3;4;9\n;other;9;9;9;9\n;007;5;0;0:06;9\n", "utf-8"
    )
    assert read(CLEAN, setup=file).data.setup[:-1].tolist() == expected
    book = workbook(tmp_path / "both.xlsx", Matrix=MATRIX, Jobs=[line.split(",") for line in CLEAN.splitlines()])
    assert iq.read(book, trucks=1, yard_time=0).data.setup[:-1].tolist() == expected
    file.write_text(",C,007,Ä1\nÄ1,1,2,0\nC,0,3,4\n", "utf-8")
    with pytest.raises(iq.InputError, match=r"setups.csv: the setup matrix has no row for job '007'"):
        read(CLEAN, setup=file)


def test_a_workbook_with_numbers_and_times(read, tmp_path):
    rows = [
        ["Discharge list"],
        [],
        [None, "Container", "Position", "Block", "Crane time", "Travel time"],
        [None, "Ä1", 60184, "A1", 83.5, datetime.time(0, 7, 59)],
        [None, "007", "0050182", "A2", "101", datetime.timedelta(minutes=20)],
        [None, "C", 70208, "A1", 94, 158.25],
    ]
    assert instance_key(iq.read(workbook(tmp_path / "a.xlsx", List=rows), trucks=5, yard_time=60)) == instance_key(
        read(CLEAN)
    )
    with pytest.raises(iq.InputError, match="both hold a job list"):
        iq.read(two := workbook(tmp_path / "b.xlsx", One=rows, Two=rows[:4]), trucks=5, yard_time=60)
    assert iq.read(two, trucks=5, yard_time=60, sheet="Two").size == 1


def test_a_workbook_is_limited_by_its_unpacked_size(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(200_000_001))
    with pytest.raises(iq.InputError, match="unpacked is past the limit of 200 MB"):
        iq.read(path)


@pytest.mark.parametrize("jobs", [76, 171, 425])
def test_a_vessel_list_gives_the_results_of_its_json_twin(cases, tmp_path, jobs):
    text, twin = (cases / f"vessel/vessel-{jobs}.csv").read_text(), iq.read(cases / f"vessel/vessel-{jobs}.json")
    rows = [[int(cell) if cell.isdigit() else cell for cell in line.split(",")] for line in text.splitlines()]
    expected = iq.solve(twin, evaluations=5000)
    for path in (cases / f"vessel/vessel-{jobs}.csv", workbook(tmp_path / "vessel.xlsx", List=rows)):
        instance = iq.read(path, trucks=5, yard_time=60)
        assert np.array_equal(instance.data.setup, twin.data.setup)
        result = iq.solve(instance, evaluations=5000)
        assert (result.sequence, result.bounds) == (expected.sequence, expected.bounds)
