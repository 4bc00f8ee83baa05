"""A whole call from an arrival and a departure: loads, restows, twins, and plans that do not fit together."""

import json
import re
import runpy
from itertools import permutations, product
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from folders import ROOT
from sample_plans import bay_plan

import iqysp_bench as iq
from iqysp_bench.experiments.keys import instance_key
from iqysp_bench.framework.instance import required_pairs

OUT = [("0020184", "OUT1", "DEHAM", "ESALG"), ("0020104", "OUT2", "DEHAM", "ESALG")]
STAY = [("0020182", "DECK", "BEANR", "ESALG"), ("0020102", "HOLD", "BEANR", "ESALG")]
STAY += [("0060182", "FAR", "BEANR", "ESALG")]
IN = [("0020104", "IN1", "BEANR", "DEHAM"), ("0060184", "IN2", "BEANR", "DEHAM")]
USUAL = {"OUT1": "off 0020184", "OUT2": "off 0020104", "IN1": "on 0020104", "IN2": "on 0060184"}
USUAL |= {"DECK off": "quay 0020182", "DECK on": "quay 0020182", "cover 2": "quay", "close 2": "quay"}


def leaving(boxes, **heading):
    return bay_plan(boxes, **{"leaves": "DEHAM", "bound_for": "BEANR"} | heading)


def table(boxes, titles="position,container,POD,POL"):
    return "\n".join([titles, *(",".join(box[: titles.count(",") + 1]) for box in boxes)])


@pytest.fixture
def read(tmp_path):
    def run(arrival, departure=None, problem=None, **options):
        paths = [text and tmp_path / name for name, text in (("arrival.txt", arrival), ("departure.txt", departure))]
        for path, text in zip(paths, (arrival, departure), strict=True):
            if text:
                path.write_text(text)
        return iq.read(paths[0], problem, cranes=2, trucks=3, **options, **{"load": paths[1]} if departure else {})

    return run


def work(instance):
    data = instance.data
    kinds = np.where(data.needs_truck, np.where(data.is_load, "on", "off"), "quay")
    cells = [
        f" {b:03}{r:02}{t:02}" * (t >= 0)
        for b, r, t in zip(*(a.tolist() for a in (data.bay, data.row, data.tier)), strict=True)
    ]
    return {job: kind + cell for job, kind, cell in zip(instance.jobs, kinds, cells, strict=True)}


def notes(instance):
    return "\n".join(instance.notes)


def order(instance):
    """All pairs that the required precedence implies."""
    before = np.zeros((instance.size, instance.size), bool)
    before[tuple(required_pairs(instance).T)] = True
    for job in range(instance.size):
        before[before[:, job]] |= before[job]
    return {(instance.jobs[a], instance.jobs[b]) for a, b in np.argwhere(before)}


def ruled_order(instance):
    """The rules, stated for every two jobs: a hatch's six stages, stacks, and a restow's two lifts."""
    facts = {}
    for job, (kind, *cell) in ((job, text.split()) for job, text in work(instance).items()):
        goes_on = kind == "on" or job.endswith(" on") or job.startswith("close")
        bay, row, tier = (int(cell[0][:3]), cell[0][3:5], int(cell[0][5:])) if cell else (int(job.split()[1]), None, 50)
        depth = 0 if tier > 70 else 1 if tier == 50 else 2
        facts[job] = bay, row, tier, 5 - depth if goes_on else depth
    pairs = [(job, f"{job[:-4]} on") for job in facts if job.endswith(" off")]
    for (a, (bay, row, tier, stage)), (b, (bay_b, row_b, tier_b, stage_b)) in permutations(facts.items(), 2):
        is_stacked = row == row_b and abs(bay - bay_b) <= 1 and (tier < tier_b if stage > 2 else tier > tier_b)
        if bay // 4 == bay_b // 4 and (stage < stage_b or (stage == stage_b and is_stacked)):
            pairs.append((a, b))
    numbers = {job: number for number, job in enumerate(instance.jobs)}
    return order(iq.Instance(None, instance.jobs, [(numbers[a], numbers[b]) for a, b in pairs]))


def random_call(rng):
    """Stow a ship, and then change its stacks. Return its boxes on arrival and on departure."""
    arrival, departure, ashore, names = [], [], [], (f"B{number}" for number in range(999))
    stacks = list(product((2, 6), (1, 2), (range(2, 10, 2), range(82, 90, 2))))

    def layer(bay, row, tier):
        return [f"{half:03}{row:02}{tier:02}" for half in ((bay - 1, bay + 1) if rng.random() < 0.4 else (bay,))]

    kept = {}
    for bay, row, tiers in stacks:
        kept[bay, row, tiers] = rng.integers((height := rng.integers(5)) + 1)
        for level, tier in enumerate(tiers[:height]):
            for cell in layer(bay, row, tier):
                stays = level < kept[bay, row, tiers]
                arrival.append((cell, next(names), "BEANR" if stays or rng.random() < 0.2 else "DEHAM", "ESALG"))
                if arrival[-1][2] == "BEANR":
                    (departure if stays else ashore).append(arrival[-1])
    for bay, row, tiers in stacks:
        for tier in tiers[kept[bay, row, tiers] : rng.integers(5)]:
            for cell in layer(bay, row, tier):
                is_back = ashore and rng.random() < 0.4
                departure.append((cell, *ashore.pop()[1:]) if is_back else (cell, next(names), "BEANR", "DEHAM"))
    departure += [(f"010{row:02}82", *box[1:]) for row, box in enumerate(ashore)]
    return arrival, departure


def worked_through(instance, arrival, rng):
    """Do the jobs in any order that the precedence allows, on a ship that refuses an impossible lift."""
    cells = {box[1]: box[0] for box in arrival}
    todo, pairs, is_open = work(instance), order(instance), set()
    while todo:
        job = rng.choice([job for job in todo if not any((other, job) in pairs for other in todo)])
        kind, *cell = todo.pop(job).split()
        if not cell:
            is_open ^= {int(job.split()[1]) // 4}
            continue
        bay, row, tier = int(cell[0][:3]), cell[0][3:5], int(cell[0][5:])
        boxes, goes_on = job.split()[0].split("+"), kind == "on" or job.endswith(" on")
        for box in () if goes_on else boxes:
            assert cells.pop(box)[3:] == cell[0][3:]
        assert (bay // 4 in is_open) == (tier < 70)
        assert not [c for c in cells.values() if abs(int(c[:3]) - bay) <= 1 and c[3:5] == row and int(c[5:]) >= tier]
        for box, half in zip(boxes, (bay - 1, bay + 1) if boxes[1:] else (bay,), strict=True) if goes_on else ():
            cells[box] = f"{half:03}{cell[0][3:]}"
    assert not is_open
    return cells


@pytest.mark.parametrize("seed", range(40))
def test_any_order_of_a_random_call_can_be_worked_and_gives_the_departure(read, caplog, seed):
    arrival, departure = random_call(rng := np.random.default_rng(seed))
    instance = read(bay_plan(arrival), leaving(departure), twin=seed % 2)
    assert order(instance) == ruled_order(instance)
    assert worked_through(instance, arrival, rng) == {name: cell for cell, name, *_ in departure}
    assert all("no weight" in message for message in caplog.messages)


def test_the_reference_call(cases):
    plans = cases / "baplie/whole-ship.edi", cases / "baplie/whole-ship-departure.edi"
    instance = iq.read(plans[0], load=plans[1], cranes=4, trucks=20)
    kinds = [text.split()[0] for text in work(instance).values()]
    assert (kinds.count("off"), kinds.count("on")) == (363, 204)
    assert order(instance) == ruled_order(instance)
    assert len(instance.data.precedence) < 2 * instance.size
    before, after = (re.findall(r"147\+(\d+).*?EQD\+CN\+(\w+)", plan.read_text(), re.S) for plan in plans)
    assert worked_through(instance, before, np.random.default_rng(0)) == {name: cell for cell, name in after}


def anonymous(boxes):
    return [(cell, "", *rest) for cell, _, *rest in boxes]


FORMS = {
    "two bay plans": (bay_plan(OUT + STAY), leaving(STAY + IN)),
    "a plan of only the loads": (bay_plan(OUT + STAY), leaving(IN)),
    "a plan of only the discharge": (bay_plan(OUT), leaving(STAY + IN)),
    "no ports of loading": (bay_plan(OUT + STAY), leaving([box[:3] for box in STAY + IN])),
    "ports of loading overwritten": (bay_plan(OUT + STAY), leaving([(*box[:3], "DEHAM") for box in STAY + IN])),
    "version 1.5": (bay_plan(OUT), leaving(STAY + IN).replace("LOC+9+", "LOC+6+").replace("LOC+11+", "LOC+12+")),
    "a call sign": (bay_plan(OUT + STAY), leaving(STAY + IN, ship="ABCD:103::MV TEST-SHIP")),
    "a list of loads": (bay_plan(OUT + STAY), table(IN, "position,container")),
    "a list with other spellings": (
        bay_plan(OUT + STAY),
        table(STAY + IN)
        .replace("DEHAM", "Hamburg")
        .lower()
        .replace("in1", "IN1")
        .replace("in2", "IN2")
        .replace("esalg", "hamburg"),
    ),
    "a list of discharges": (table(OUT, "position,container"), leaving(STAY + IN)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_call_without_a_warning(read, caplog, form):
    assert work(read(*FORMS[form], default_crane_time=90, default_travel_time=90)) == USUAL
    assert not caplog.messages


def test_two_lists_of_all_on_board(read):
    assert work(read(table(OUT + STAY), table(STAY + IN), port="DEHAM")) == USUAL


def test_boxes_without_ids_are_followed_by_their_cells(read):
    instance = read(bay_plan(anonymous(OUT + STAY)), leaving(anonymous(STAY + IN)))
    assert sorted(work(instance).values()) == sorted(USUAL.values())
    assert work(instance)["0020104 load"] == "on 0020104"


def test_a_box_that_changes_its_cell_is_restowed_and_so_is_the_one_on_it(read):
    low, top, moved = ("0020182", "LOW", "BEANR"), ("0010184", "TOP", "BEANR"), ("0100182", "LOW", "BEANR")
    instance = read(bay_plan([low, top, STAY[2]]), leaving([moved, ("0010182", *top[1:]), STAY[2], IN[1]]))
    assert work(instance) == {"IN2": "on 0060184", "LOW off": "quay 0020182", "LOW on": "quay 0100182"} | {
        "TOP off": "quay 0010184",
        "TOP on": "quay 0010182",
    }
    assert not instance.data.is_load[1:].any()
    assert order(instance) >= {("TOP off", "LOW off"), ("LOW off", "LOW on"), ("LOW off", "TOP on")}


def test_a_discharge_alone_puts_nothing_back_unless_asked(read):
    """A restow that no plan gives a cell comes down as far as its stack is emptied."""
    text = bay_plan([*OUT, *STAY[1:], ("0020182", "OUT3", "DEHAM"), ("0010186", "TOP", "BEANR")])
    assert set(work(read(text))) == {"OUT1", "OUT2", "OUT3", "cover 2"}
    instance = read(text, put_back=True)
    assert (work(instance)["TOP on"], instance.jobs[-1]) == ("quay 0010182", "close 2")
    assert "not planned" not in notes(instance)


def test_boxes_for_an_earlier_port_have_left(read):
    arrival = bay_plan([("0020182", "OURS", "BEANR"), ("0020184", "EARLIER", "DEHAM")])
    instance = read(arrival, "container,position\nA,0020182\nB,0020184", port="BEANR")
    assert instance.jobs == ("OURS", "A", "B")


def test_only_this_terminal_s_loads_are_planned(read):
    arrival = bay_plan([(*box[:2], "DEHAM+EAST") for box in OUT] + STAY)
    loads = [(*IN[0][:3], "DEHAM+EAST"), (*IN[1][:3], "DEHAM+WEST")]
    assert work(read(arrival, leaving(STAY + loads), terminal="EAST")).keys() == USUAL.keys() - {"IN2"}


def test_a_call_may_only_load(read):
    expected = {job: text for job, text in USUAL.items() if "OUT" not in job}
    assert work(read(None, leaving(STAY + IN))) == work(read(bay_plan(STAY), leaving(STAY + IN))) == expected
    assert set(work(read(None, table(IN, "position,container")))) == {"IN1", "IN2", "cover 2", "close 2"}
    with pytest.raises(iq.InputError, match="no file to read"):
        iq.read(cranes=2, trucks=3)


def test_without_an_arrival_the_port_of_loading_decides(read, caplog):
    flats = "LOC+147+0100182'LOC+9+ESALG'LOC+11+BEANR'EQD+CN+LOW'LOC+9+DEHAM'LOC+11+BEANR'EQD+CN+TOP'"
    assert read(None, leaving([flats, ("0140182", "ANY", "BEANR")])).jobs == ("TOP", "ANY")
    assert "no port of loading (LOC+9), and planned as loads: unit ANY" in caplog.text
    assert read(None, leaving([flats], leaves="ESALG"), port="DEHAM").jobs == ("TOP",)


def test_the_port_is_for_the_loads_where_a_list_has_none_of_ours(read):
    assert work(read(table(OUT, "position,container"), table(STAY + IN), port="DEHAM")) == USUAL
    assert work(read(table(STAY), table(IN), port="DEHAM")).keys() == USUAL.keys() - {"OUT1", "OUT2"}


def test_the_commands_take_loads_without_a_main_file(command):
    Path("out.edi").write_text(leaving(STAY + IN))
    flags = "--load", "out.edi", "--cranes", 1, "--trucks", 2, "--twin", "--json"
    solved = json.loads(command("solve", *flags, "--evaluations", 50, "-o", "plan.json").stdout)
    assert (solved["instance"], len(solved["sequence"])) == ("out", 6)
    assert json.loads(command("verify", "plan.json", *flags).stdout)["objective"] == solved["objective"]
    assert "Missing argument" in command("solve", *flags[2:], expect=2).stderr
    assert "Missing argument" in command("verify", *flags, expect=2).stderr


@pytest.mark.slow
def test_compare_takes_loads_without_a_main_file(command):
    Path("out.edi").write_text(leaving(STAY + IN))
    done = command("compare", "--load", "out.edi", "--cranes", 1, "--trucks", "1,2", "--evaluations", 50, "--json")
    assert [len(run["sequence"]) for run in json.loads(done.stdout)["runs"]] == [6, 6]


def test_one_workbook_may_hold_both_lists(tmp_path):
    book = openpyxl.Workbook()
    for name, boxes in (("Off", OUT), ("On", IN)):
        sheet = book.create_sheet(name)
        for row in [("position", "container"), *boxes]:
            sheet.append(row[:2])
    book.save(path := tmp_path / "call.xlsx")
    instance = iq.read(path, load=path, sheet="Off", load_sheet="On", cranes=2, trucks=3)
    assert work(instance) == {job: text for job, text in USUAL.items() if "DECK" not in job}


@pytest.mark.parametrize(
    ("departure", "cause"),
    [
        (leaving(IN, ship="9000002:146:11:OTHER"), "of the ship 'TEST SHIP 9000001', but .* 'OTHER 9000002'"),
        (leaving([("0100182", "ALIEN", "BEANR", "ESALG"), *IN], ship=""), "another ship.*DECK in 0020182.*ALIEN in"),
        (leaving([*STAY, ("0060184", "X", "BEANR", "NLRTM")], leaves="NLRTM"), "leaves 'NLRTM', but .* at DEHAM"),
        (leaving([("0060182", "X", "BEANR", "DEHAM")]), r"full slot .* X in 0060182 \(where FAR is\)"),
        ("container,position\nX,0070182", r"full slot .* X in 0070182 \(where FAR is\)"),
        ("container,position\nHOLD,0060182", r"full slot .* HOLD in 0060182 \(where FAR is\)"),
        ("container,block\nX,A", "load file .*departure.txt: .*position"),
        (leaving([("AFT", "X", "BEANR", "DEHAM")]), "departure.txt: segment 6 .*'AFT' is not a cell"),
        (leaving(IN)[:-30], "load file .*departure.txt: .*cut off"),
        ('{"jobs": []}', "--load takes a bay plan or a job list"),
    ],
    ids=range(10),
)
def test_refusals(read, departure, cause):
    with pytest.raises(iq.InputError, match=cause):
        read(bay_plan(OUT + STAY), departure)


def test_swapped_plans_are_refused(read):
    with pytest.raises(iq.InputError, match="swapped"):
        read(leaving(STAY + IN), bay_plan(OUT + STAY))


@pytest.mark.parametrize(
    ("departure", "warning"),
    [
        (leaving(STAY + IN, ship="9000002:146:11:OTHER"), "but the departure plan of 'OTHER 9000002'"),
        (leaving([("0100182", "ALIEN", "BEANR", "ESALG"), *IN]), "another ship.*ALIEN in 0100182"),
        (leaving([*STAY, ("0060186", "X", "BEANR", "DEHAM")]), "over an empty slot: unit X in 0060186"),
        (leaving([*STAY, ("0020106", "X", "BEANR", "DEHAM")]), "over an empty slot: unit X in 0020106"),
        (leaving([*STAY, ("0060386", "X", "BEANR", "DEHAM")]), "over an empty slot: unit X in 0060386"),
        ("container,position\nHALF,0050184\nX,0060186", "over an empty slot: unit X in 0060186"),
        (leaving([*STAY, ("0060182", "X", "BEANR", "DEHAM")]), r"shared cell.*X in 0060182 \(where FAR is\)"),
        (leaving([*STAY[:2], ("0060182", "X", "BEANR", "DEHAM")]), r"no planned lift empties: unit X .*FAR"),
        (leaving([*STAY[:2], IN[0]]), r"not in the departure plan.*unit FAR in 0060182 \(BEANR\)"),
        (leaving([*STAY[:2], ("0060182", "FAT", "BEANR", "ESALG"), *IN]), r"another id.*FAR in 0060182 \(now FAT\)"),
        (leaving([*STAY, ("0060184", "X", "BEANR", "DEHAB")]), "not on board on arrival; planned as loads: unit X"),
        (leaving([*STAY, *IN, OUT[0]]), "still in the departure plan.*unit OUT1 in 0020184"),
        (leaving([*STAY, ("0020104", "OUT2", "BEANR", "ESALG")]), "not on departure; left on board: unit OUT2"),
        (leaving([*STAY, ("0060184", "OUT1", "BEANR", "DEHAM")]), "both discharged and loaded: unit OUT1"),
        (table([IN[0], (*IN[1][:3], "HAM")]), "not on board on arrival; planned as loads: unit IN2"),
        (leaving([STAY[0], *IN]), r"not in the departure plan; taken to stay: units HOLD .* FAR"),
        (leaving(STAY), "no box is loaded at DEHAM"),
    ],
    ids=range(17),
)
def test_warnings(read, caplog, departure, warning):
    assert re.search(warning, notes(read(bay_plan(OUT + STAY), departure)))
    assert re.search(warning, caplog.text)


def test_times_and_extras_reach_loads_restows_and_twins(read, tmp_path):
    iq.register(iq.variant(iq.problem("iqysp-ship"), "late", extras={"release": iq.Extra(default=-1)}))
    (times := tmp_path / "yard.csv").write_text(
        "container,crane_time,travel_time,block,release\nOUT1,81,,,5\nDECK,70,,,6\nA,90,300,far,\nB,95,100,near,\n"
    )
    loads = "container,position,release,crane_time\nA,0050184,8,1\nB,0070184,7,1\nC,0020104,9,77"
    instance = read(bay_plan(OUT + STAY), loads, "late", times=times, twin=True)
    data = instance.data
    assert dict(zip(instance.jobs, zip(data.crane_time, data.travel_time, data.release, strict=True), strict=True)) == {
        "OUT1": (81, 200, 5),
        "OUT2": (110, 200, -1),
        "A+B": (95, 300, 8),
        "C": (77, 200, 9),
        "DECK off": (70, 0, 6),
        "DECK on": (70, 0, 6),
        "cover 2": (240, 0, -1),
        "close 2": (240, 0, -1),
    }
    assert (work(instance)["A+B"], data.block[2]) == ("on 0060184", "far")
    assert "travel time of 200 s for 3 containers" in notes(instance)


@pytest.mark.parametrize(
    ("weight", "is_twin"),
    [
        ("MEA+VGM++KGM:20000.0'", True),
        ("MEA+VGM++KGM:20001'", False),
        ("MEA+WT++KGM:25000'MEA+VGM++KGM:19000'", True),
        ("MEA+WT++KGM:19000'MEA+VGM++KGM:0'", True),
        ("MEA+WT++LBR:44000'", True),
        ("MEA+WT++TNE:20,5'", False),
        ("MEA+AAE+AET+KGM:19000'MEA+AAE+VCG+CMT:75'", True),
        ("MEA+AAE+VGM+KGM:25000'DGS+IMD+3'MEA+AAE+VGM+KGM:900'", False),
        ("MEA+VGM++KGM:900'DIM+9+CMT:::30'", False),
        ("MEA+VGM++KGM:heavy'", False),
    ],
)
def test_twins_in_a_bay_plan_weigh_no_more_than_the_limit(read, weight, is_twin):
    text = bay_plan([("0010182", "A", "DEHAM", "", 20000), f"LOC+147+0030182'{weight}LOC+11+DEHAM'EQD+CN+B'"])
    assert read(text, twin=True, twin_weight=40).jobs == (("A+B",) if is_twin else ("A", "B"))


@pytest.mark.parametrize(
    ("title", "light", "heavy"),
    [
        ("Weight", "19500", "20500"),
        ("Gross weight (kg)", "19,500", "20,500"),
        ("VGM", "19.500,0", "20 500 kg"),
        ("Wt [t]", "19,5", "20.5"),
        ("Weight (lbs)", "44,000", "45000"),
        ("kg", "2200", ""),
        ("Weight", "1.950E+04", "2.0500E+04"),
    ],
)
def test_twins_in_a_list(read, title, light, heavy):
    rows = [("0010182", "A", light), ("0030182", "B", light), ("0010184", "C", heavy), ("0030184", "D", heavy)]
    text = "\n".join(map(";".join, [("position", "container", title), *rows]))
    assert read(text, twin=True, twin_weight=40).jobs == ("A+B", "C", "D")
    assert order(read(text, twin=True)) == {("C+D", "A+B")}
    assert read(text).jobs == ("A", "B", "C", "D")


def test_twins_share_a_hatch_a_row_a_tier_and_a_direction(read):
    cells = "0030182", "0050182", "0090182", "0110282", "0130182", "0150184", "0170182", "0430182", "0450182", "0440282"
    instance = read(table([(cell, cell) for cell in cells], "position,id"), "position,id\n0190182,L", twin=True)
    assert {job: text for job, text in work(instance).items() if "+" in job} == {"0430182+0450182": "off 0440182"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"twin_weight": 50}, "go with --twin"), ({"load_sheet": "A"}, "goes with --load"), ({"twin": True}, "JSON")],
)
def test_options_that_would_have_no_effect_are_refused(read, options, cause):
    with pytest.raises(iq.InputError, match=cause):
        read('{"jobs": [{"id": "A", "bay": 2, "crane_time": 1}]}', **options)


def test_the_example_call_is_as_its_script_writes_it_and_survives_json(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples/make_ship.py"), run_name="__main__")
    for name in ("ship.edi", "departure.edi", "yard.csv"):
        assert Path(name).read_text() == (ROOT / "examples" / name).read_text()
    gangs = {"gangs": ROOT / "examples/gangs.csv", "start_time": "2027-01-05 06:00"}
    instance = iq.read("ship.edi", load="departure.edi", times="yard.csv", **gangs, cranes=4, trucks=20)
    assert "502 discharges, 399 loads and 0 restows" in notes(instance)
    assert not caplog.messages
    iq.write(instance, "call.json")
    assert instance_key(iq.read("call.json")) == instance_key(instance)


@pytest.mark.parametrize("jobs", [1, 2, 3, 7, 300])
def test_a_generated_call_has_its_size_and_the_order_of_a_hatch(jobs):
    instance = iq.generate("iqysp-ship", jobs=jobs, loads=0.3, breaks=2, break_time=600, yard_cranes=2, block_time=45)
    data = instance.data
    assert (instance.size, data.block_cranes, data.block_drive) == (jobs, 2, 45)
    assert order(instance) == ruled_order(instance)
    _, starts, ends, *_ = data.gang_table.reshape(data.cranes, 3, -1).T
    assert (starts[1:] - ends[:-1] == 600).all()
    assert jobs < 300 or 0.2 < data.is_load[data.needs_truck].mean() < 0.4
