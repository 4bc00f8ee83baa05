"""Whatever is done to a file, a reader gives an instance or a clear error."""

import io
import json
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_files import CLEAN, LAYOUTS, SAVED

import iqysp_bench as iq
from iqysp_bench.api.instances import problem_of
from iqysp_bench.checking.plan import verify
from iqysp_bench.files.instance_json import instance_document
from iqysp_bench.files.instances import read_instances
from iqysp_bench.files.plans import read_plan
from iqysp_bench.framework.errors import PluginError

PIECES = st.sampled_from(
    [
        b"",
        b",",
        b";",
        b'"',
        b"\n",
        b"\r",
        b"\t",
        b" ",
        b"-",
        b".",
        b":",
        b"0",
        b"9" * 400,
        b"1e999",
        b"nan",
        b"null",
        b"[]",
        b"{}",
        b"\0",
        b"\xff",
        b"\xc2\xb2",
    ]
) | st.binary(max_size=3)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES), min_size=1, max_size=3)
VALUES = st.sampled_from(
    [None, True, -1, 0, 1.5, 10**400, float("nan"), "", "x", "\ud800", [], [[]], [1], {}, {"job": 1}]
)


def mutated(content, edits):
    for share, length, piece in edits:
        place = int(share * len(content))
        content = content[:place] + piece + content[place + length :]
    return content


def as_json(problem, **options):
    instance = iq.generate(problem, jobs=3, **options)
    return {**instance_document(problem_of(instance), instance), "precedence": [["1", "2"]]}


def with_a_value_replaced(document, data):
    document = node = json.loads(json.dumps(document))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 3))):
            node[key] = data.draw(VALUES)
            return json.dumps(document).encode()
        node = node[key]


def survives(path, problem, **options):
    try:
        instances = read_instances(path, problem, options)
    except iq.InputError as error:
        assert not isinstance(error, PluginError), "the reader itself crashed"
        assert str(error).startswith(f"{path}: ")
        assert str(error).isprintable()
    else:
        assert all(iq.solve(instance, "mjrha").objective >= 0 for instance in instances)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mutated")


@settings(max_examples=400)
@given(st.sampled_from([CLEAN, *SAVED.values()]), EDITS)
def sample_files(folder, text, edits):
    (path := folder / "list.csv").write_bytes(mutated(text.encode(), edits))
    survives(path, "iqysp-yard", trucks=2, yard_time=1)


@settings(max_examples=200)
@given(EDITS)
def test_setup_matrices(folder, edits):
    (path := folder / "jobs.csv").write_text("id,crane_time,travel_time\nA,1,2\nB,3,4\n")
    (folder / "setups.csv").write_bytes(mutated(b",A,B\nA,0,1.5\nB,2,0\n", edits))
    survives(path, "iqysp", trucks=2, yard_time=1, setup=folder / "setups.csv")


@settings(max_examples=400)
@given(st.sampled_from([*LAYOUTS.values(), "2\n1\n4\n6\n0 1\n2 0\n"]), EDITS)
def test_flow_shop_layouts(folder, text, edits):
    (path := folder / "shop.txt").write_bytes(mutated(text.encode(), edits))
    survives(path, "flowshop")


@settings(max_examples=500)
@given(
    st.sampled_from([as_json("iqysp-yard"), as_json("flowshop", machines=2, longest_setup=5)]),
    st.none() | EDITS,
    st.data(),
)
def test_json(folder, document, edits, data):
    (path := folder / "instance.json").write_bytes(
        mutated(json.dumps(document).encode(), edits) if edits else with_a_value_replaced(document, data)
    )
    survives(path, None)


@settings(max_examples=150)
@given(st.sampled_from([None, "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/workbook.xml"]), EDITS)
def test_workbooks(folder, member, edits):
    book = openpyxl.Workbook()
    for line in CLEAN.splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path := folder / "list.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, mutated(source.read(name), edits if name == member else []))
    path.write_bytes(mutated(path.read_bytes(), [] if member else edits))
    survives(path, "iqysp", trucks=2, yard_time=1)


@settings(max_examples=400)
@given(st.none() | EDITS, st.data())
def test_plans(folder, edits, data):
    instance = iq.generate(jobs=3)
    table = b"order,job,truck,crane_start,handover,completion\n1,1,1,10,100,900\n2,2,2,200,300,999\n3,3,3,400,500,999\n"
    (path := folder / "plan").write_bytes(
        mutated(table, edits) if edits else with_a_value_replaced(iq.solve(instance, "mjrha").to_dict(), data)
    )
    try:
        verdict = verify(problem_of(instance), instance, read_plan(path, instance))
    except iq.InputError as error:
        assert str(error).startswith(f"{path}: ")
    else:
        assert verdict.faults or verdict.objective >= verdict.lower_bound
        json.dumps(verdict.to_dict(), allow_nan=False)
