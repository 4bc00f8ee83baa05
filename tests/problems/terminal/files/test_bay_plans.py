"""BAPLIE messages as terminals send them, and the yard's table of times."""

import json
import re
import textwrap
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from folders import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

import iqysp_bench as iq
from iqysp_bench.experiments.keys import instance_key
from iqysp_bench.problems.terminal.ship.hatches import hatches

BOXES = [
    ("0020184", "ABCU0000001", "DEHAM"),
    ("0010182", "ABCU0000002", "DEHAM"),
    ("0020104", "ABCU0000003", "DEHAM"),
    ("0020102", "ABCU0000004", "BEANR"),
    ("0140282", "ABCU0000005", "DEHAM"),
]
OURS = {name: cell for cell, name, port in BOXES if port == "DEHAM"}
GROUPS = {
    "1.5": "LOC+147+{0}::5'MEA+WT++KGM:9000'LOC+6+ESALG'LOC+12+{2}'EQD+CN+{1}+4200+++5'",
    "2.2": "LOC+147+{0}::5'MEA+WT++KGM:9000'LOC+9+ESALG'LOC+11+{2}:139:6'LOC+83+FIHEL'EQD+CN+{1}+42G1+++5'",
    "3.1": "LOC+147+{0}:9711:5'EQD+CN+{1}:6346:5+42G1:6346:5+++5'LOC+9+ESALG'LOC+11+{2}'CNT+8:1'",
}


def baplie(boxes=BOXES, version="2.2", next_port="LOC+61+DEHAM:139:6'", more=""):
    body = f"UNH+1+BAPLIE:D:95B:UN:SMDG22'BGM++1+9'TDT+20+1++++++X:103::O?'HARA ?+ SONS??'{next_port}"
    body += "".join(GROUPS[version].format(*box) for box in boxes) + more
    segments = body.replace("??", "").replace("?'", "").count("'") + 1
    return f"UNB+UNOA:2+A+B+260101:0800+1'{body}UNT+{segments}+1'UNZ+1+1'"


@pytest.fixture
def read(tmp_path):
    def run(text, problem=None, **options):
        (path := tmp_path / "plan.dat").write_bytes(text if isinstance(text, bytes) else text.encode())
        return iq.read(path, problem, trucks=3, **options, **{} if problem else {"cranes": 2})

    return run


def cells(instance):
    data = instance.data
    slots = zip(instance.jobs, data.bay, data.row, data.tier, data.needs_truck, strict=True)
    return {job: f"{bay:03}{row:02}{tier:02}" for job, bay, row, tier, is_box in slots if is_box}


LEVEL_B = baplie().replace("O?'HARA ?+ SONS??", "WHO?").translate(str.maketrans(":+'", "\x1f\x1d\x1c"))
FORMS = {
    **{version: baplie(version=version) for version in GROUPS},
    "a line a segment": baplie().replace("'L", "'\r\nL"),
    "wrapped": "\n".join(textwrap.wrap(baplie(), 17, drop_whitespace=False)),
    "its own separators": "UNA*~.! |" + baplie().translate(str.maketrans(":+?'", "*~!|")),
    "a byte-order mark and Ctrl-Z": "\ufeff" + baplie() + "\r\n\x1a",
    "UTF-16": baplie().encode("utf-16"),
    "a mail's header": "Subject: bay plan\n\n" + baplie(),
    "a mail's footer": baplie() + "\n\nRegards, the ship's agent\nTEL+49 40 'Hamburg'\n",
    "a footer and no envelope": baplie()[baplie().index("UNH") : baplie().index("UNZ")] + "\nThat's all",
    "level B": LEVEL_B,
    "level B, announced": "UNA\x1f\x1d.  \x1c" + LEVEL_B,
    "level B, announced on a line": "UNA\x1f\x1d,? \x1c\r\n" + LEVEL_B.replace("?", "").replace("\x1c", "\x1c\r\n"),
    "a replacement": baplie().replace("BGM++1+9", "BGM++1+5"),
    "one port, and no next port": baplie([box for box in BOXES if box[2] == "DEHAM"], next_port=""),
    "tiers of three digits": re.sub(r"(147\+\d{5})", r"\g<1>0", baplie()),
    "no envelope": baplie()[baplie().index("UNH") : baplie().index("UNZ")],
    "spaces in ids": baplie().replace("ABCU", "ABCU "),
    "an empty cell": baplie(version="3.1", more="LOC+147+0060182:9711:5'CNT+8:0'"),
    "bays of two digits": baplie().replace("147+0", "147+"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_next_port_s_boxes(read, form):
    instance = read(FORMS[form])
    assert (instance.problem, cells(instance)) == ("iqysp-ship", OURS)
    pairs = {(instance.jobs[a][-1], instance.jobs[b][-1]) for a, b in instance.precedence}
    assert instance.jobs[-1] == "cover 2"
    assert pairs >= {("1", "2"), ("2", "3")}


@pytest.mark.parametrize("problem", ["iqysp", "iqysp-yard"])
def test_the_one_crane_problems_read_it_too(read, problem):
    instance = read(baplie(), problem, default_crane_time=90)
    assert dict(zip(instance.jobs, instance.data.position, strict=True)) == OURS
    assert (set(instance.data.crane_time), set(instance.data.travel_time)) == ({90}, {200})
    assert "assumed a travel time of 200 s for every container" in "\n".join(instance.notes)


def test_another_port(read):
    assert cells(read(baplie(), port="be anr")) == {"ABCU0000004": "0020102"}


@pytest.mark.parametrize("ports", ["DEHAM,BEANR", "beanr + deham", ["DEHAM", "BEANR"]])
def test_one_call_may_have_two_port_codes(read, ports):
    assert len(cells(read(baplie(), port=ports))) == len(BOXES)


def test_a_repeated_port_flag_loses_neither(command):
    Path("plan.edi").write_text(baplie())
    flags = "--trucks", 2, "--port", "DEHAM", "--port", "BEANR", "--port", "NLRTM", "-a", "mjrha", "--json"
    result = json.loads(command("solve", "plan.edi", *flags).stdout)
    assert len(result["sequence"]) == len(BOXES)
    assert "no box is bound for 'NLRTM'" in result["notes"]


@pytest.mark.parametrize(
    "group", ["LOC+147+0220182'LOC+11+FIHEL'{}EQD+CN+MAYBE'", "LOC+147+0220182'EQD+CN+MAYBE'{}LOC+11+FIHEL'"]
)
@pytest.mark.parametrize(
    ("place", "kind"),
    [(13, "transhipments"), (152, "transhipments"), *((code, "options") for code in (64, 68, 70, 97))],
)
def test_a_box_that_may_leave_here_is_named_and_can_be_planned(read, group, place, kind):
    text = baplie(more=group.format(f"LOC+{place}+DEHAM'"))
    assert cells(instance := read(text)) == OURS
    assert f"also_discharge={kind} plans them: unit MAYBE in 0220182" in "".join(instance.notes)
    assert cells(read(text, also_discharge=kind)) == OURS | {"MAYBE": "0220182"}
    assert "MAYBE" not in "".join(read(baplie(more=group.format(f"LOC+{place}+NLRTM'"))).notes)


def test_two_terminals_are_counted_and_one_can_be_chosen(read):
    boxes = [("0020182", "E1", "DEHAM+EAST"), ("0020184", "W1", "DEHAM+WEST"), ("0060182", "W2", "DEHAM+WEST")]
    text = baplie([*boxes, ("0100182", "ANY", "DEHAM")], version="3.1")
    assert "terminals WEST (2), EAST (1), and all are planned" in "".join(read(text).notes)
    east = read(text, terminal="east")
    assert east.jobs == ("E1", "ANY")
    assert re.search("no terminal.*ANY.*for another terminal, on top.*W1 in 0020184", "".join(east.notes))
    with pytest.raises(iq.InputError, match=r"no box is for the terminal 'NORTH'.*WEST \(2\)"):
        read(text, terminal="north")


@pytest.mark.parametrize(
    ("port", "remark"),
    [("DEHAM", "will have left by then"), ("ESALG", "earlier port, but still on top"), ("FIHEL", "for other ports")],
)
def test_only_a_later_port_s_box_is_called_a_restow(read, port, remark):
    text = baplie([("0020182", "LOW", "BEANR"), ("0020184", "TOP", port)], next_port="LOC+5+ESALG'LOC+61+DEHAM'")
    notes = "".join(read(text, port="BEANR").notes)
    assert re.search(f"{remark}.*TOP in 0020184", notes)
    assert "restow" not in notes


def order(instance):
    return {(instance.jobs[a], instance.jobs[b]) for a, b in instance.graph.pairs()}


@pytest.mark.parametrize("problem", [None, "iqysp"])
def test_flats_in_one_cell_go_from_the_last_listed_down(read, problem):
    flats = [("0020184", name, "DEHAM") for name in ("BOTTOM", "MIDDLE", "TOP")]
    instance = read(baplie([*flats, ("0020182", "UNDER", "DEHAM"), ("0020186", "OVER", "DEHAM")]), problem)
    assert order(instance) == set(pairwise(["OVER", "TOP", "MIDDLE", "BOTTOM", "UNDER"]))


@pytest.mark.parametrize(("deck", "hold", "cover"), [(43, 45, 44), (49, 47, 48), (37, 39, 38)])
@pytest.mark.parametrize("is_list", [False, True])
def test_boxes_that_stay_show_where_the_hatches_are(read, tmp_path, is_list, deck, hold, cover):
    boxes = [(f"0{deck}0182", "DECK", "DEHAM"), (f"0{hold}0104", "HOLD", "DEHAM"), ("0440382", "STAYS", "BEANR")]
    text = "\n".join(["position,container,POD", *map(",".join, boxes)]) if is_list else baplie(boxes)
    instance = read(text, port="DEHAM")
    assert order(instance) == set(pairwise(["DECK", f"cover {cover}", "HOLD"]))
    iq.write(instance, tmp_path / "ship.json")
    assert instance_key(iq.read(tmp_path / "ship.json")) == instance_key(instance)
    assert set(hatches(instance.data.bay.tolist()).values()) == {cover}


@pytest.mark.parametrize("upper", ["00201100", "0201100", "0020100"])
def test_tier_100_is_over_tier_98(read, upper):
    assert order(read(baplie([("0020198", "LOW", "DEHAM"), (upper, "HIGH", "DEHAM")]))) == {("HIGH", "LOW")}


@pytest.mark.parametrize("name", ["", "PROJECTED"])
def test_a_box_without_an_id_takes_its_cell(read, name):
    assert cells(read(baplie([(cell, name, port) for cell, _, port in BOXES]))) == {c: c for c in OURS.values()}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (baplie([*BOXES, ("0150284", "TOPU1", "BEANR")]), "restows are not planned: unit TOPU1 in 0150284 (BEANR"),
        (baplie([*BOXES, ("0140282", "FLAT2", "DEHAM")]), "in a shared cell"),
        (baplie(more="LOC+147+0220182'LOC+11+DEHAM'EQD+BB+YACHT'"), "break-bulk, which is not planned: unit YACHT"),
        (baplie() + "The ship's agent", "passed over the text after the message"),
        (baplie().replace("BGM++1+9", "BGM+659+1++38"), "only a partial one"),
        (baplie(next_port="LOC+61+DEHAM'LOC+61+BEANR'"), "--port DEHAM,BEANR plans both"),
        (baplie([*BOXES, ("010020304", "CAR1", "DEHAM")]), "no crane works: unit CAR1 in '010020304'"),
        (baplie([*BOXES, ("AFT", "SPARE", "BEANR")]), "cannot be read: unit SPARE in 'AFT'"),
        (baplie(more="LOC+147+0220182'LOC+11+BEANR'EQD+CN+MOVE+42G1++5+5'"), "not planned: unit MOVE in 0220182"),
        (baplie(more="LOC+147+0220182'LOC+11+DEHAM'EQD+CN+STAY+42G1++4+5'"), "so planned: unit STAY in 0220182"),
        (re.sub(r"UNT\+\d+", "UNT+7", baplie()), "check that none was lost"),
    ],
)
def test_warnings(read, caplog, text, warning):
    assert warning in "\n".join(read(text).notes)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (baplie(next_port=""), r"no next port; choose with --port.*DEHAM \(4\).*BEANR \(1\)"),
        (baplie(next_port="LOC+61+NLRTM'"), r"no box is bound for 'NLRTM'.*DEHAM \(4\)"),
        (baplie()[:300], r"segment 1\d .*cut off"),
        (baplie()[: baplie().index("UNT")], r"segment 35 .*no UNT"),
        (baplie().replace("0010182", "00101"), r"segment 12 .*not a cell"),
        (baplie().replace("BAPLIE", "MOVINS"), r"segment 2 .*not BAPLIE"),
        (baplie() * 2, "a second message"),
        (baplie() + "\nAnd here's the next:\n" + baplie(), "a second message"),
        *((baplie().replace("BGM++1+9", f"BGM++1+{code}"), "ask for the whole bay plan") for code in "1234"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, cause):
    with pytest.raises(iq.InputError, match=rf"(?s)plan\.dat.*{cause}"):
        read(text)


def test_a_ship_may_have_more_jobs_than_one_crane_with_its_matrix_of_setups(read, tmp_path):
    boxes = [(f"{k % 997:03}{k // 997:02}02", f"B{k}", "DEHAM") for k in range(20_000)]
    with pytest.raises(iq.InputError, match="5,001 jobs are past the limit of 5,000"):
        read(baplie(boxes[:5001]), "iqysp")
    iq.write(read(baplie(boxes[:5001])), tmp_path / "large.json")
    assert iq.read(tmp_path / "large.json").data.needs_truck.sum() == 5001
    with pytest.raises(iq.InputError, match="of covers are past the limit of 20,000"):
        read(baplie(boxes))


def test_the_limit_on_jobs_is_on_the_boxes_discharged(read):
    others = [(f"{k % 900 + 20:03}{k // 900:02}82", f"B{k}", "BEANR") for k in range(6000)]
    assert cells(read(baplie(BOXES + others))) == OURS


PIECES = st.sampled_from(["", "'", "+", ":", "?", "\n", "LOC+147+", "EQD+BB", "UNT", "UNA", "9" * 400, "\0", "²"])
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), PIECES | st.text(max_size=3)), min_size=1, max_size=4)


@settings(max_examples=600)
@given(st.sampled_from([text for text in FORMS.values() if isinstance(text, str)]), EDITS)
def test_a_mutated_message_gives_an_instance_or_a_clear_error(tmp_path_factory, text, edits):
    for share, length, piece in edits:
        place = int(share * len(text))
        text = text[:place] + piece + text[place + length :]
    (path := tmp_path_factory.getbasetemp() / "mutated.edi").write_text(text, "utf-8")
    try:
        instance = iq.read(path, cranes=2, trucks=2)
    except iq.InputError as error:
        assert type(error) is iq.InputError
        assert str(error).startswith(str(path))
        assert len(str(error)) < 1000
    else:
        written = re.sub(r"[\r\n]", "", text)
        assert all(re.search(f"{cell[1:5].lstrip('0')}0?{cell[5:]}", written) for cell in cells(instance).values())


def test_the_yard_s_table_gives_what_it_has(read, tmp_path):
    table = tmp_path / "yard.csv"
    table.write_text("Cntr No;travel_time (min);block\nABCU 0000001;2,5;A1\nOTHER;9;C\nABCU0000003;;B2\n")
    instance = read(baplie(), times=table, default_travel_time=100)
    assert instance.data.travel_time[:4].tolist() == [150, 100, 100, 100]
    assert instance.data.block[:4].tolist() == ["A1", "", "B2", ""]
    notes = "\n".join(instance.notes)
    assert "assumed a travel time of 100 s for 3 containers (as given)" in notes
    assert "assumed a crane time of 110 s for every container" in notes


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_yard_s_table_may_be_far_longer_than_a_ship_s_list(read, tmp_path, suffix):
    rows = [("container", "crane_time"), *((f"Y{k}", 5) for k in range(31_000)), ("ABCU0000001", 77)]
    if suffix == "csv":
        (tmp_path / "yard.csv").write_text("".join(f"{name},{time}\n" for name, time in rows))
    else:
        sheet = (book := openpyxl.Workbook(write_only=True)).create_sheet()
        for row in rows:
            sheet.append(row)
        book.save(tmp_path / "yard.xlsx")
    assert read(baplie(), times=tmp_path / f"yard.{suffix}").data.crane_time[:2].tolist() == [77, 110]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("container,crane_time\nABCU0000001,soon\n", "row 2.*soon"),
        ("container,crane_time\nABCU0000001,80\nABCU0000001,90\n", "duplicate id"),
        ("container,crane_time\nXYZ,80\n", "none of its ids"),
        ("container,weight\nABCU0000001,80\n", "one or more of crane_time"),
    ],
)
def test_a_bad_table_of_times(read, tmp_path, table, cause):
    (path := tmp_path / "yard.csv").write_text(table)
    with pytest.raises(iq.InputError, match=rf"yard\.csv.*{cause}"):
        read(baplie(), times=path)


def test_a_job_list_with_positions_is_a_ship_too(read):
    text = "container,position\n" + "".join(f"{name},{cell}\n" for name, cell in OURS.items())
    listed, planned = read(text), read(baplie())
    assert (cells(listed), listed.precedence.tolist()) == (OURS, planned.precedence.tolist())


def test_the_example_needs_no_restow_and_no_guess():
    instance = iq.read(ROOT / "examples/ship.edi", cranes=3, trucks=9, times=ROOT / "examples/yard.csv")
    assert not re.search("restow|assumed a", "\n".join(instance.notes))


def test_the_reference_bay_plans(cases):
    def boxes(name, **options):
        return sorted(cells(iq.read(cases / "baplie" / name, cranes=2, trucks=3, **options)).values())

    assert len(few := boxes("few.edi")) == 6
    assert all(boxes(path.name) == few for path in cases.glob("baplie/few*"))
    assert len(boxes("whole-ship.edi")) == 363
    assert boxes("no-next-port.edi", port="DEHAM")
    assert "over 0140082" in "".join(iq.read(cases / "baplie/overstowed.edi", trucks=3).notes)
    for name in ("no-next-port.edi", "cut-short.edi"):
        with pytest.raises(iq.InputError):
            boxes(name)
