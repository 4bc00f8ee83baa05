"""BAPLIE messages as terminals send them, and the yard's table of times."""

import re
import textwrap

import pytest
from folders import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

import iqysp_bench as iq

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


FORMS = {
    **{version: baplie(version=version) for version in GROUPS},
    "a line a segment": baplie().replace("'L", "'\r\nL"),
    "wrapped": "\n".join(textwrap.wrap(baplie(), 17, drop_whitespace=False)),
    "its own separators": "UNA*~.! |" + baplie().translate(str.maketrans(":+?'", "*~!|")),
    "a byte-order mark and Ctrl-Z": "\ufeff" + baplie() + "\r\n\x1a",
    "UTF-16": baplie().encode("utf-16"),
    "a mail's header": "Subject: bay plan\n\n" + baplie(),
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


@pytest.mark.parametrize("name", ["", "PROJECTED"])
def test_a_box_without_an_id_takes_its_cell(read, name):
    assert cells(read(baplie([(cell, name, port) for cell, _, port in BOXES]))) == {c: c for c in OURS.values()}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (baplie([*BOXES, ("0150284", "TOPU1", "BEANR")]), "restows are not planned: unit TOPU1 in 0150284 (BEANR"),
        (baplie([*BOXES, ("0140282", "FLAT2", "DEHAM")]), "in a shared cell"),
        (baplie(more="LOC+147+0220182'LOC+11+DEHAM'EQD+BB+YACHT'"), "break-bulk, which is not planned: unit YACHT"),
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
        (baplie([(f"{k % 997:03}{k // 997:02}82", f"B{k}", "DEHAM") for k in range(5001)]), "limit of 5,000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, cause):
    with pytest.raises(iq.InputError, match=rf"(?s)plan\.dat.*{cause}"):
        read(text)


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
        assert all(cell[1:] in re.sub(r"[\r\n]", "", text) for cell in cells(instance).values())


def test_the_yard_s_table_gives_what_it_has(read, tmp_path):
    table = tmp_path / "yard.csv"
    table.write_text("Cntr No;travel_time (min);block\nABCU 0000001;2,5;A1\nOTHER;9;C\nABCU0000003;;B2\n")
    instance = read(baplie(), times=table, default_travel_time=100)
    assert instance.data.travel_time[:4].tolist() == [150, 100, 100, 100]
    assert instance.data.block[:4].tolist() == ["A1", "", "B2", ""]
    notes = "\n".join(instance.notes)
    assert "assumed a travel time of 100 s for 3 containers (as given)" in notes
    assert "assumed a crane time of 110 s for every container" in notes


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
