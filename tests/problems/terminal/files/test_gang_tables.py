"""`--gangs`: rosters as people write them."""

import datetime
import json
from math import inf

import openpyxl
import pytest

import iqysp_bench as iq

ROSTER = [[1, 0, 14400, -inf, inf], [1, 16200, inf, -inf, inf], [2, 3600, inf, 10, 30]]
SHIP = {"cranes": 2, "best_known": 9, "gangs": [{"crane": 1}], "jobs": [{"id": "A", "bay": 2, "crane_time": 9}]}


@pytest.fixture
def read(tmp_path):
    def run(roster, ship="", **options):
        (path := tmp_path / "ship.txt").write_text(ship or json.dumps(SHIP))
        if isinstance(roster, str):
            (tmp_path / "gangs.csv").write_text(roster, "utf-8")
            roster = tmp_path / "gangs.csv"
        return iq.read(path, gangs=roster, **options)

    return run


@pytest.mark.parametrize(
    "roster",
    [
        "crane,from,to,first_bay,last_bay\n1,0,14400\n1,16200\n2,3600,,10,30",
        "Roster, MV Test\n\nQC No;Start (h);End (h);Bay from;Bay to\nQC1;0;4;;\nQC 01;4,5;-;;\n\nSTS-2;1;open;10;30",
        "Crane,From [h:mm],Until [h:mm],Reach\nDay shift\nC1,0:00,4:00,all\nC1,4:30,end,\nC2,1:00,,10-30\nTotal,,8:00",
        "to\tfrom\tcrane\tlast bay\tfirst bay\n4:00:00\t\t1\n\t04:30:00\t1.0\n\t1 h\t2\t030\t010",
        "crane,from,to,min bay,max bay\n,min,min\n1,0,240\n1,270\n2,60,,10,30",
        ",Time (min),,Bays,\nCrane,From,To,From,To\n1,0,240\n1,270\n2,60,,10,30",
        "crane,from,to,first_bay,last_bay\n1E+00,0,1.44E+04\n1.00E+00,16200\n2E+00,3600,,1E+01,30",
    ],
    ids=range(7),
)
def test_each_form_replaces_the_instance_s_gangs(read, roster):
    instance = read(roster)
    assert (instance.data.gang_table.tolist(), instance.best_known) == (ROSTER, None)
    assert "no gang is listed" not in "".join(instance.notes)


def test_a_workbook_with_clock_cells_and_a_merged_crane(read, tmp_path):
    sheet, at = (book := openpyxl.Workbook()).create_sheet("Gangs"), datetime.time
    for row in [("crane", "from", "to", "bays"), (1, at(0), at(4)), (None, at(4, 30)), (2, at(1), None, "10..30")]:
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    book.save(tmp_path / "gangs.xlsx")
    assert read(tmp_path / "gangs.xlsx").data.gang_table.tolist() == ROSTER


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        ("1,06:00,10:00 1,10:30,", [(0, 4), (4.5, inf)]),
        ("1,05:30,14:00 1,22:00,06:00 1,06:30,24:00", [(0, 8), (16, 24), (24.5, 42)]),
        ("1,,08:30:00 1,02:00,05:00", [(0, 2.5), (20, 23)]),
        ("1,06:00,06:00", [(0, 24)]),
        ("1,2027-01-04T22:00,2027-01-06T06:00 1,06.01.2027_07:00,01/07/2027_06:00", [(0, 24), (25, 48)]),
        ("1,6:00_AM,2:00_pm 1,Wed_06:00,7200000", [(0, 8), (24, 2000)]),
    ],
)
def test_with_a_start_time_a_roster_may_go_by_the_clock(read, rows, hours):
    roster = "\n".join(["crane,from,to", *rows.split()]).replace("_", " ")
    gangs = read(roster, start_time="2027-01-05 06:00").data.gang_table
    assert (gangs[:, 1:3] / 3600).tolist() == list(map(list, hours))


def test_a_column_of_hours_still_counts_from_the_start_and_a_workbook_may_have_dates(read, tmp_path):
    start = datetime.datetime(2027, 1, 5, 6)
    assert read("crane,from (h)\n1,4:30", start_time=start).data.gang_table[0, 1] == 16200
    book = openpyxl.Workbook()
    for row in [("crane", "from", "to"), (1, datetime.time(7), start + datetime.timedelta(hours=30))]:
        book.active.append(row)
    book.save(tmp_path / "gangs.xlsx")
    assert read(tmp_path / "gangs.xlsx", start_time=start).data.gang_table[0, 1:3].tolist() == [3600, 108000]


@pytest.mark.parametrize(
    ("start", "row", "cause"),
    [
        ("06:00", "1,0,", "--start-time: '06:00' is no plain date and time"),
        ("05/01/2027 06:00", "1,0,", "is no plain date and time"),
        ("2027-01-05", "1,0,", "is no plain date and time"),
        ("2027-01-05 06:00", "1,05:30,", "row 2: .* give its date too"),
        ("2027-01-05 06:00", "1,46392.25,46392.5", "46392.25, may be a spreadsheet's date"),
        ("2027-01-05 06:00", "1,0600,1400", "'0600' is ambiguous"),
        ("2027-01-05 06:00", "1,06:00,26:00", "'26:00' is neither a time of day"),
        ("2027-01-05 06:00", "1,2026-01-05 06:00,", "nor a date and time near the start"),
        ("2027-01-05 06:00", "1,2027-01-05T06:00Z,", "has a time zone"),
    ],
)
def test_doubtful_clock_times_are_refused(read, start, row, cause):
    with pytest.raises(iq.InputError, match=cause):
        read(f"crane,from,to\n{row}", start_time=start)


@pytest.mark.parametrize(
    ("roster", "warning"),
    [
        ("crane,from,to,kind\n1,0,99,break", "column 'kind': passed over; each row is read as a time of work"),
        ("crane,from\n1,06:00:00\n2,07:00:00", "no crane works for the first 21,600 s"),
        ("crane,from\n1,0", "no gang is listed for crane 2"),
        ("crane,from\n1,0\n2,0\n3,0", "gangs of crane 3 are passed over"),
    ],
)
def test_warnings(read, caplog, roster, warning):
    assert warning in "".join(read(roster, "container,position\nA,0020182", cranes=2, trucks=1).notes)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("roster", "cause"),
    [
        ("crane,from,to\n1,06:00,14:00", "gangs.csv: row 2, column 'from': '06:00' is ambiguous"),
        ("crane,from,to\n1,22:00:00,06:00:00", "row 2: the gang ends at 21600, before it begins"),
        ("crane,from\n1,2027-01-05 06:00", "row 2, column 'from'"),
        ("crane,from\n1,-5", "negative"),
        *((f"crane;from\n{crane};0", "not one crane's number") for crane in ("0", "-1", "1.5", "1,2", "1-3", "A")),
        ("crane,from\n1.5E+00,0", "not one crane's number"),
        ("crane,from\n,5\n1,0", "row 2, column 'crane': the cell is empty"),
        ("crane,from\n1,#REF!", "#REF!"),
        ("crane,from,to,from,to\n1,0,5,7,9", "a row of its own"),
        ("crane,first_bay,last_bay\n1,9,5", "below first_bay"),
        ("crane,bays\n1,many", "not a range of bays"),
        ("crane,first_bay\n1,9", "no gang reaches the job 'A' in bay 2"),
        ("crane,from\nQC11,0\nQC12,0", "cranes 11, 12, but .* 1 to 2"),
        ("crane,from,to", "it lists no gang"),
        ("who,when\n1,2", "no header row with crane"),
    ],
)
def test_refusals(read, roster, cause):
    with pytest.raises(iq.InputError, match=cause):
        read(roster)
