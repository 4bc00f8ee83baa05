"""What the summary, the tables, the work lists, the chart and the table of fleets say of a whole call."""

import json

import pytest

import iqysp_bench as iq

BOX = {"bay": 2, "row": 1, "tier": 82, "crane_time": 100}
CALL = {
    "cranes": 1,
    "trucks": 1,
    "yard_time": 50,
    "block_time": 20,
    "gangs": [{"crane": 1, "from": 100, "to": 400}, {"crane": 1, "from": 1000}],
    "jobs": [
        {"id": "off", **BOX, "travel_time": 200, "block": "A"},
        {"id": "shift", **BOX},
        {"id": "on", **BOX, "travel_time": 150, "block": "B", "load": True},
        {"id": "close 2", "bay": 2, "crane_time": 200},
        {"id": "last", **BOX, "travel_time": 30, "block": "A"},
    ],
    "precedence": [["off", "shift"], ["shift", "on"], ["on", "close 2"], ["close 2", "last"]],
    "row_time": 0,
}
"""The crane works from 100 to 300 and from 1000 to 1400. The truck drives 70 s from A to B, in place of 350 s."""


def test_the_summary_says_when_the_ship_sails_what_dual_cycling_saves_and_what_binds(read_call):
    result = iq.solve(read_call(CALL), "exact")
    assert (result.objective, result.measures["empty-driving"]) == (1480, 100)
    sailing, _, cycling, binding = result.report.lines
    assert sailing == "the ship can sail after 1400 s (23 min)"
    assert cycling == "dual cycling: 1 of 1 load, which saves 280 s (5 min) or 74% of the empty driving"
    assert "the order of work in hatch 2 (100%)" in binding


def test_a_busy_block_is_named(read_call):
    jobs = [{"id": f"J{k}", **BOX, "travel_time": 10, "block": block} for k, block in enumerate("CCCD")]
    result = iq.solve(read_call({"cranes": 1, "trucks": 4, "yard_time": 900, "yard_cranes": 1, "jobs": jobs}), "exact")
    assert result.report.lines[-1].startswith("what binds, as a share of the makespan: yard block C (100%);")


def test_the_tables_tell_the_kinds_of_lift_apart_and_show_the_time_without_a_gang(read_call):
    report = iq.solve(read_call(CALL), "exact").report
    lifts, times = (dict(zip(table.columns, *table.rows, strict=True)) for table in report.tables)
    assert [lifts[kind] for kind in ("discharges", "loads", "restows", "covers", "moves/h")] == [2, 1, 1, 1, "24.0"]
    assert (times["no gang"], times["blocked"]) == ("800 (0:13)", "0 (0:00)")
    crane, truck = (dict(zip(t.columns, zip(*t.rows, strict=True), strict=True)) for t in report.lists[-2:])
    assert crane["kind"] == ("discharge", "restow", "load", "cover", "discharge")
    assert crane["no_gang"] == (100, 0, 700, 0, 0)
    assert (truck["be_at"], truck["time"]) == (("quay", "block", "quay"), ("0:03:20", "0:13:20", "0:23:20"))


def test_a_break_does_not_count_as_giving_way(read_call):
    jobs = [{"id": "long", "bay": 2, "crane_time": 1000}, {"id": "short", "bay": 2, "crane_time": 10}]
    gangs = [{"crane": 1}, {"crane": 2, "to": 200}, {"crane": 2, "from": 500}]
    instance = read_call({"cranes": 2, "bay_time": 0, "gangs": gangs, "jobs": jobs})
    waits = [a[2:5] for a in iq.problem("iqysp-ship").schedule(instance, [0, 1], [0, 1]).activities if a.idle]
    assert waits == [("giving way", 0, 200), ("no gang", 200, 500), ("giving way", 500, 1000)]


def test_the_chart_has_a_key_for_loads_and_breaks(read_call):
    figure = iq.solve(read_call(CALL), "exact").plot()
    (legend,) = figure.findobj(lambda part: type(part).__name__ == "Legend")
    assert {"discharging", "loading", "restow", "hatch cover", "no gang"} <= {t.get_text() for t in legend.get_texts()}
    hatched = [patch.get_xy()[:, 0] for patch in figure.axes[0].patches if patch.get_hatch()]
    assert [(min(times), max(times)) for times in hatched] == [(0, 100), (400, 1000)]


def test_the_table_of_fleets_counts_idle_time_only_with_a_gang(read_call, command, tmp_path):
    """The crane has a gang for 300 s and then 480 s, and lifts for 600 s."""
    read_call(CALL)
    fleets = "--cranes", "1..2", "--trucks", "1,2", "--evaluations", 100, "--workers", 1
    shown = command("compare", "call.json", *fleets, "-o", "fleets.json").stdout
    sizes = json.loads((tmp_path / "fleets.json").read_text())["fleets"]
    assert [size["makespan"] for size in sizes] == [1480] * 4
    assert [size["idle_share"] for size in sizes] == pytest.approx([180 / 780] * 4)
    assert "No gang is listed for crane 2" in shown


def test_in_80_columns_no_id_is_folded(read_call, command):
    read_call(CALL | {"jobs": [{"id": "TESU0001272", **BOX, "travel_time": 200, "load": True}], "precedence": []})
    shown = command("solve", "call.json", "-a", "exact").stdout
    assert "TESU0001272" in shown
    assert max(map(len, shown.splitlines())) <= 80
