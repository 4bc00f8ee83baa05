"""Tables with more in them than jobs: other titles, totals, units, and what spreadsheets hide, merge or fail at."""

import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

import iqysp_bench as iq
from iqysp_bench.api.instances import problem_of
from iqysp_bench.experiments.keys import instance_key
from iqysp_bench.files.instance_json import instance_document
from iqysp_bench.files.plans import read_plan

HEADER = "container,crane_time,travel_time"
BOXES = ["K1,70,210", "K2,90,40", "K3,110,350"]
IDS = ("K1", "K2", "K3")
STACK = ["0140382", "0140384", "0140386"]
TOP_DOWN = [[1, 0], [2, 1]]


def cells_of(line):
    return [int(cell) if cell.isdigit() and cell[0] != "0" else cell or None for cell in line.split(",")]


def book(path, lines, *, merge=(), hide=(), hidden_sheet=()):
    """`hide` holds row numbers and column letters."""
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    for line in lines:
        sheet.append(cells_of(line))
    for cells in merge:
        sheet.merge_cells(cells)
    for place in hide:
        (sheet.row_dimensions if isinstance(place, int) else sheet.column_dimensions)[place].hidden = True
    if hidden_sheet:
        old = workbook.create_sheet("Old", 0)
        old.sheet_state, workbook.active = "hidden", 1
        for line in hidden_sheet:
            old.append(cells_of(line))
    workbook.save(path)
    return path


@pytest.fixture(params=["csv", "xlsx"])
def save(request, tmp_path):
    def save(lines, name="list"):
        path = tmp_path / f"{name}.{request.param}"
        if request.param == "xlsx":
            return book(path, lines)
        path.write_text("\n".join(lines), "utf-8")
        return path

    return save


@pytest.fixture
def xlsx(tmp_path):
    return lambda lines, name="list", **layout: book(tmp_path / f"{name}.xlsx", lines, **layout)


def read(path, **options):
    return iq.read(path, trucks=2, yard_time=30, **options)


def beside(columns):
    rows = zip(BOXES, *columns.values(), strict=True)
    return [",".join([HEADER, *columns]), *map(",".join, rows)]


def said(instance):
    return "\n".join(instance.notes)


@pytest.mark.parametrize("title", ["Stowage", "Slot", "Cell ref", "Bay/Row/Tier", "Location", "POS", "Paikka", ""])
@pytest.mark.parametrize("form", ["014038{}", "14038{}", "14-3-8{}", "014.03.8{}", "B14 R03 T8{}"])
def test_slots_under_any_title(save, title, form):
    instance = read(save(beside({title: [form.format(digit) for digit in (2, 4, 6)]})))
    assert instance.precedence.tolist() == TOP_DOWN
    assert f"positions from column {repr(title) if title else 'D'}; 2 precedence pairs" in instance.notes[0]
    assert ("going by its content" in said(instance)) == (title in ("Paikka", ""))


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Gross weight", ["20182", "20184", "20186"]),
        ("Paino", ["20410", "18220", "30504"]),
        ("Booking", STACK),
        ("Yard slot", STACK),
        ("Pvm", ["260304", "260306", "260308"]),
        ("Pvm", ["04.03.26", "05.03.26", "06.03.26"]),
        ("Nro", ["100102", "100103", "100104"]),
        ("Hinta", ["201.82", "201.84", "201.86"]),
        ("Location", ["010201", "010202", "010203"]),
        ("Location", ["A1-02-1", "A1-02-2", "A1-02-3"]),
        ("Slot", ["08:10:02", "08:10:04", "08:10:06"]),
        ("POS", ["1", "2", "3"]),
    ],
)
def test_other_numbers_are_no_slots(save, title, values):
    instance = read(save(beside({title: values})))
    assert instance.notes[:2] == (
        instance.notes[0].split(";")[0] + "; no positions; 0 precedence pairs",
        f"passed over column {title!r}",
    )


def test_two_candidates_are_chosen_between_or_refused(save):
    other = STACK[::-1]
    clear = read(save(beside({"Location": other, "Stowage": STACK})))
    assert clear.precedence.tolist() == TOP_DOWN
    assert "column 'Location': passed over for column 'Stowage'" in said(clear)
    yard = {"Bay": ["3"] * 3, "Row": ["1"] * 3, "Tier": ["3", "2", "1"]}
    assert read(save(beside(yard | {"Stow": STACK}))).precedence.tolist() == TOP_DOWN
    path = save(beside({"Cell": STACK, "Slot": other}))
    with pytest.raises(iq.InputError, match=r"could both be .* --set position=D or E"):
        read(path)
    assert read(path, position="cell").precedence.tolist() == TOP_DOWN
    assert read(path, position="E").precedence.tolist() == [[0, 1], [1, 2]]
    assert read(path, position="none").precedence.tolist() == []


@pytest.mark.parametrize(("cell", "cause"), [("", "empty"), ("#N/A", "spreadsheet error"), ("tba", "not a position")])
def test_one_bad_slot_does_not_lose_the_column(save, cell, cause):
    with pytest.raises(iq.InputError, match=f"row 4, column 'Slot': .*{cause}"):
        read(save(beside({"Slot": [*STACK[:2], cell]})))


def test_other_titles_are_known_or_can_be_named(save):
    clean = instance_key(read(save([HEADER, *BOXES])))
    for header in ("Cntr No.,QC time [s],Transport time", "Unit ID,Crane (sec),Travel (sec)"):
        assert instance_key(read(save([header, *BOXES]))) == clean
    named = {"container": "Kontti", "crane_time": "Nosto", "travel_time": "Ajo"}
    assert instance_key(read(save(["Kontti,Nosto,Ajo", *BOXES]), **named)) == clean
    assert read(save(beside({"Handling time": ["1", "2", "3"]}))).data.crane_time.tolist() == [70, 90, 110]
    assert read(save(beside({"Yard block": ["N", "S", "N"]}))).data.block.tolist() == [0, 1, 0]
    assert "since it has empty cells" in said(read(save(beside({"Yard block": ["N", "", "N"]}))))


@pytest.mark.parametrize(
    "rows",
    [
        [*BOXES, "Total,270,600"],
        [*BOXES, "GRAND TOTAL:,270,"],
        [*BOXES, "Summe,250,560"],
        [*BOXES, ",270,600"],
        [*BOXES, "---,---,---", "Yhteensä,270,600"],
        [*BOXES, "3 boxes,270,600"],
        [*BOXES, ",270,600,Total"],
        [*BOXES, "Average,90,200", "Max,110,350"],
        [*BOXES, ",=SUM(B2:B4),=SUM(C2:C4)"],
        [*BOXES, "Printed by the night shift"],
        ["Total,270,600", *BOXES],
        [*BOXES[:2], "Bay 14 total,160,250", BOXES[2], "Subtotal,110,350", "Total,270,600"],
    ],
)
def test_totals_are_passed_over_with_a_warning(save, caplog, rows):
    assert read(save([f"{HEADER},note", *rows])).jobs == IDS
    assert "passed over as" in caplog.text


@pytest.mark.parametrize("row", ["Total,80,100", "MAX,80,100", "TOTAL1,270,600", "SUMU1234567,270,600", "K4,1,2,total"])
def test_a_container_that_looks_like_a_total_stays(save, row):
    assert read(save([f"{HEADER},note", *BOXES, row])).jobs == (*IDS, row.split(",")[0])


def test_a_slot_or_an_option_keeps_a_total(save):
    assert read(save([*beside({"Slot": STACK}), "Total,270,600,0140388"])).size == 4
    assert read(save([*beside({"Slot": STACK}), "Total,1,1,"])).size == 3
    assert read(save([HEADER, *BOXES, "Total,270,600"]), totals="keep").size == 4
    with pytest.raises(iq.InputError, match="row 5, column 'container': the cell is empty"):
        read(save([f"{HEADER},note", *BOXES, ",80,100,total loss"]))


def test_a_full_list_may_have_a_total(save):
    assert read(save([HEADER, *(f"K{job},1,2" for job in range(5000)), "Total,5000,10000"])).size == 5000


def test_a_units_row_is_heeded(save):
    instance = read(save([HEADER, ",[min],s", "K1,2,30", "K2,45 s,1 min", "Total,2.75,90"]))
    assert (instance.data.crane_time.tolist(), instance.data.travel_time.tolist()) == ([120, 45], [30, 60])
    with pytest.raises(iq.InputError, match=r"row 2, .* the unit 'min' contradicts"):
        read(save(["id,crane time (s),travel time", ",min,min", *BOXES]))


def test_hidden_rows_are_read_unless_skipped(xlsx):
    path = xlsx([HEADER, *BOXES, "Total,180,560"], hide=[3])
    assert read(path).jobs == IDS
    assert "row 3: hidden, but read; --set hidden_rows=skip" in said(read(path))
    assert read(path, hidden_rows="skip").jobs == ("K1", "K3")
    assert read_plan(path, read(path, hidden_rows="skip")).sequence == ["K1", "K3"]


def test_hidden_columns_and_sheets_give_way_to_visible_ones(xlsx):
    twice = beside({"Crane time": ["1", "2", "3"]})
    assert read(xlsx(twice, hide=["B"])).data.crane_time.tolist() == [1, 2, 3]
    assert "column 'Slot': hidden, but read" in said(read(xlsx(beside({"Slot": STACK}), hide=["D"])))
    path = xlsx([HEADER, *BOXES], hidden_sheet=[HEADER, *BOXES[:0:-1]])
    assert read(path).jobs == IDS
    assert "sheet 'Old': hidden, and passed over" in said(read(path))
    assert "sheet 'Old': hidden, but read" in said(read(path, sheet="Old"))
    assert read_plan(path, read(path)).sequence == list(IDS)


def with_xml_replaced(path, old, new):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(changed := path.with_stem("changed"), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return changed


def test_formulas_need_their_values(xlsx):
    with pytest.raises(iq.InputError, match=r"row 3, .* A3 holds a formula that was never computed"):
        read(xlsx([HEADER, BOXES[0], "=A2,=B2,=C2", BOXES[2]]))
    assert read(xlsx([*beside({"check": ["=B2", "=B3", "=B4"]}), ",,,=B5"])).jobs == IDS
    path = xlsx([HEADER, "K1,70,=B2*2"])
    assert read(with_xml_replaced(path, b"<v />", b"<v>140</v>")).data.travel_time.tolist() == [140]
    with pytest.raises(iq.InputError, match="C2 holds a formula"):
        read(with_xml_replaced(path, b"<v />", b"<v>0</v>"))


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#BEZUG!", "#####", "Err:502"])
def test_error_cells_matter_only_where_they_are_read(save, error):
    with pytest.raises(iq.InputError, match="D3 holds the spreadsheet error"):
        read(save(beside({"block": ["N", error, "S"]})))
    with pytest.raises(iq.InputError, match="A2 holds the spreadsheet error"):
        read(save([HEADER, f"{error},1,2"]))
    assert read(save([f"{HEADER},note", f"#1,1,2,{error}"])).jobs == ("#1",)


def test_merged_cells_in_the_body(xlsx):
    lines = [f"{HEADER},block", "Deck", "K1,70,210,N", ",,,", "K2,90,40,", "K3,55,,S"]
    instance = read(xlsx(lines, merge=["A2:D2", "A3:A4", "D3:D5", "B6:C6"]))
    assert instance.jobs == IDS
    assert (instance.data.block.tolist(), instance.data.travel_time.tolist()) == ([0, 0, 1], [210, 40, 55])


def test_a_header_of_two_rows(save, xlsx):
    lines = ["Container,Time (min),,Yard,,,Ship,,", ",Crane,Travel,Bay,Row,Tier,Bay,Row,Tier"]
    lines += ["K1,1,3,2,1,4,14,3,82", "K2,2,4,2,1,2,14,3,84"]
    for path in (save(lines), xlsx(lines, "merged", merge=["A1:A2", "B1:C1", "D1:F1", "G1:I1"])):
        instance = read(path)
        assert (instance.data.crane_time.tolist(), instance.precedence.tolist()) == ([60, 120], [[1, 0]])


def test_one_title_merged_over_bay_row_and_tier(xlsx):
    lines = [f"{HEADER},Stowage,,", "K1,1,3,14,3,82", "K2,2,4,14,3,84"]
    assert read(xlsx(lines, merge=["D1:F1"])).precedence.tolist() == [[1, 0]]


def test_untidy_setup_matrices(save, xlsx):
    jobs = save([HEADER, *BOXES[:2]])
    for top in (["min,K1,K2,Total"], [",K1,K2,Total", ",min,min,min"], ["Setups in minutes", ",K1,K2,Total"]):
        matrix = save([*top, "K1,,2,2", "K2,3,,3", "Total,3,2,5"], "matrix")
        assert read(jobs, setup=matrix).data.setup[:-1].tolist() == [[0, 120], [180, 0]]
    merged = xlsx(["Block H", ",K1,K2", "K1,4,", "K2,5,"], "matrix", merge=["B3:C3"], hide=[4])
    assert read(jobs, setup=merged).data.setup[:-1].tolist() == [[0, 4], [5, 0]]
    assert "row 4: hidden, but read" in said(read(jobs, setup=merged))
    for lines, cause in [
        ([",K1,K2", "K1,,=1+1", "K2,3,"], "C2 holds a formula"),
        ([",K1,K2", "K1,,2", "#REF!,3,"], "A3 holds the spreadsheet error"),
        ([",K1,#N/A", "K1,,2", "K2,3,"], "C1 holds the spreadsheet error"),
    ]:
        with pytest.raises(iq.InputError, match=cause):
            read(jobs, setup=xlsx(lines, "matrix"))


def test_untidy_plans(save):
    instance = read(save([HEADER, *BOXES]))
    lines = ["order,Container No,handover,completion (min)", ",,min,", "2,K1,2,5", "1,K2,1,3", "3,K3,3,9"]
    for total in ("Total,,6,17", ",,6,17", ",Sum,6,17"):
        plan = read_plan(save([*lines, total], "plan"), instance)
        assert plan.sequence == ["K2", "K1", "K3"]
        assert plan.rows[0] == {"job": "K2", "order": 1, "handover": 60, "completion": 180}
    assert read_plan(save([*IDS, "Total,3"], "plan"), instance).sequence == list(IDS)
    for lines in (["job", "K1", "#REF!", "K3"], ["K1", "K2", "#REF!"]):
        with pytest.raises(iq.InputError, match=r"row 3.* the spreadsheet error '#REF!'"):
            read_plan(save(lines, "plan"), instance)


def test_every_summary_says_what_was_read(command, tmp_path):
    (tmp_path / "list.csv").write_text("\n".join(beside({"Stowage": STACK, "line": ["A", "B", "C"]})))
    flags = ["--trucks", 2, "--yard-time", 30]
    notes = ["read 3 containers; positions from column 'Stowage'; 2 precedence pairs", "passed over column 'line'"]
    solved = command("solve", "list.csv", *flags, "-a", "mjrha", "-or.json", "-or.md", "-or.tex", "-or.html")
    verified = command("verify", "list.csv", "r.json", *flags)
    for text in (solved.stdout, verified.stdout, *(Path(f"r.{kind}").read_text() for kind in ("md", "tex", "html"))):
        assert "read 3 containers; positions from column" in text
    document = json.loads(Path("r.json").read_text())
    assert document.pop("notes") == notes
    assert iq.Result.from_dict(document).notes == ()


def test_notes_are_no_part_of_an_instance_file_or_key():
    problem, data = problem_of(made := iq.generate(jobs=3)), made.data
    plain, noted = iq.Instance(data, 3), iq.Instance(data, 3, notes=["a remark"])
    assert instance_key(plain) == instance_key(noted)
    assert instance_document(problem, plain) == instance_document(problem, noted)
