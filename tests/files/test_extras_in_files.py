"""A variant's own numbers, from lists, from the yard's table and through JSON."""

import datetime
import json
import math
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest

import iqysp_bench as iq
from iqysp_bench.experiments.keys import lasting_instance_key

HEADER = "container,position,crane_time,travel_time"
DECK, HOLD = "A,0020182,9,9", "B,0020104,9,9"
BAY_PLAN = (
    "UNH+1+BAPLIE'LOC+61+DEHAM'LOC+147+0020182'LOC+11+DEHAM'EQD+CN+A'LOC+147+0020104'LOC+11+DEHAM'EQD+CN+B'UNT+9+1'"
)


def variant(base="iqysp-ship", **extras):
    return iq.register(iq.variant(iq.problem(base), "extended", extras=extras or {"release": iq.Extra(default=7)}))


@pytest.fixture
def read(tmp_path):
    def read(*lines, times=None, **options):
        (path := tmp_path / "list.csv").write_text("\n".join(lines), "utf-8")
        if times:
            options["times"] = tmp_path / "yard.csv"
            options["times"].write_text(times)
        return iq.read(path, "extended", cranes=1, trucks=2, **options).data

    return read


@pytest.mark.parametrize(
    ("title", "cell", "seconds"),
    [
        *((f"release {unit}", "1:30", 5400) for unit in ("(h)", "[h:mm]", "in hours", "(h:min)")),
        *((f"release {unit}", "1:30", 90) for unit in ("", "(min)", "(s)", "(m:ss)")),
        ("release (h)", "1:30:00", 5400),
        ("release (h)", "-0:30", -1800),
        ("release (h)", "1.5", 5400),
        ("release (h)", "90 s", 90),
        ("release", "1:30 h", 5400),
        ("release", "-inf", -math.inf),
    ],
)
def test_a_time_has_its_title_s_unit_in_both_tables(read, title, cell, seconds):
    variant()
    assert read(f"{HEADER},{title}", f"{DECK},{cell}").release[0] == seconds
    assert read(HEADER, DECK, times=f"container,{title}\nA,{cell}\n").release[0] == seconds


@pytest.mark.parametrize("units", [",,s,s,h", ",,,,(h)"])
def test_a_row_of_units_counts_for_an_extra(read, units):
    variant()
    assert read(f"{HEADER},release", units, f"{DECK},1:30").release[0] == 5400


def test_a_workbook_s_time_under_hours(tmp_path):
    variant()
    book = openpyxl.Workbook()
    book.active.append(["container", "position", "release (h)"])
    book.active.append(["A", "0020182", datetime.time(1, 30)])
    book.save(path := tmp_path / "list.xlsx")
    assert iq.read(path, "extended", cranes=1, trucks=1).data.release[0] == 5400


def test_an_extra_that_is_named_in_hours_stays_in_hours(read):
    variant(due_h=iq.Extra(default=0))
    assert read(f"{HEADER},due_h", f"{DECK},1:30", f"{HOLD},2").due_h.tolist() == [1.5, 2, 0]


def test_covers_take_the_default_and_the_yard_s_table_overrides_the_list(read):
    variant()
    lines = f"{HEADER},release", f"{DECK},500", f"{HOLD},0"
    assert read(*lines).release.tolist() == [500, 0, 7]
    assert read(*lines, times="container,release\nB,30\nA,\n").release.tolist() == [500, 30, 7]
    assert read(BAY_PLAN, times="container,release\nB,30\n").release.tolist() == [7, 30, 7]
    assert read(HEADER, DECK, times="container,Frei\nA,30\n", release="Frei").release.tolist() == [30]


def test_what_has_neither_a_value_nor_a_default_is_named(read):
    variant(release=iq.Extra())
    with pytest.raises(iq.InputError, match="release is missing for container 'A'"):
        read(BAY_PLAN, times="container,release\nB,30\n")
    with pytest.raises(iq.InputError, match="'cover 2' is a job too"):
        read(BAY_PLAN, times="container,release\nB,30\nA,1\n")
    with pytest.raises(iq.InputError, match="a bay plan has none"):
        read(BAY_PLAN, release="Frei")


def saved_and_read(instance, path):
    iq.write(instance, path)
    json.loads(path.read_text(), parse_constant=pytest.fail)
    return iq.read(path)


@pytest.mark.parametrize("base", ["iqysp", "iqysp-ship", "flowshop"])
@pytest.mark.parametrize("value", [math.inf, -math.inf, 1e18])
def test_an_open_end_is_saved_as_valid_json_and_keyed(tmp_path, base, value):
    def some(data, rng):
        return value

    problem = variant(base, due=iq.Extra(default=0, draw=some), cap=iq.Extra(default=value, per_job=False))
    instance = iq.generate("extended", jobs=3)
    copy = saved_and_read(instance, tmp_path / "open.json")
    assert (set(copy.data.due), copy.data.cap) == ({value}, value)
    assert lasting_instance_key(problem, copy) == lasting_instance_key(problem, instance)


class Windows(NamedTuple):
    limits: np.ndarray
    horizon: float


def test_a_plugin_s_plain_data_may_be_infinite(tmp_path):
    def generate(jobs, rng):
        return Windows(np.array([[-math.inf, 0.1]] * (jobs - 1) + [[2, math.inf]]), math.inf)

    iq.register(iq.Problem("windows", decode=lambda data, sequence: float(sequence[0]), generate=generate))
    copy = saved_and_read(iq.generate("windows", jobs=2), tmp_path / "open.json")
    assert (copy.data.limits.tolist(), copy.data.horizon) == ([[-math.inf, 0.1], [2, math.inf]], math.inf)
