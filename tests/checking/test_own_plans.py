"""Plans as people write them, for one crane and for problems that know none."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import iqysp_bench as iq
from iqysp_bench.api.instances import problem_of

LIST = "container,crane_time,travel_time\nK,60,200\nL,80,20\nM,70,90\n"
BY_HAND = 550
"""The makespan of L, M, K: the one truck leaves at 80, 150 and 340, and K is stacked 210 later."""


@pytest.fixture
def quay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text(LIST)
    return iq.read("list.csv", trucks=1, yard_time=10)


def checked(instance, table, **options):
    Path("own.csv").write_text(table.replace(" / ", "\n"), "utf-8")
    verdict = iq.verify(instance, "own.csv", **options)
    return replace(verdict, notes=" ".join(verdict.notes[len(instance.notes) :]))


@pytest.mark.parametrize(
    "title", ["Seq", "SEQ.", "Sequence No", "No.", "#", "S/N", "Step", "Move", "Move No", "QC Seq", "Work order"]
)
def test_the_order_may_stand_under_any_usual_title(quay, title):
    verdict = checked(quay, f"{title},Container / 30,K / 10,L / 20,M")
    assert (verdict.objective, verdict.faults) == (BY_HAND, [])
    assert f"{title!r}: read as the order" in verdict.notes


@pytest.mark.parametrize(
    ("table", "word"),
    [
        ("No,Container,Seq / 1,K,3 / 2,L,1 / 3,M,2", "passed over column 'no'"),
        ("Container,Move / L,DSCH / M,DSCH / K,DSCH", "passed over column 'move'"),
        ("Container,Priority / L,3 / M,2 / K,1", "passed over column 'priority'"),
        ("Container,Seq,Seq / K,3,1 / L,1,2 / M,2,3", "passed over column 'seq_(C)'"),
        ("Container, / L,3 / M,2 / K,1", "column B: no title"),
        ("Container,Seq / K,2 / L,1 / M,1", "the same number"),
        ("Container,Truck / L,1 / M,1 / K,1", "passed over column 'truck'"),
        ("Container,QC / L,1 / M,2 / K,1", "names 2 cranes"),
        ("Container,Start / K,08:10 / L,08:00 / M,08:05", "give the order and are not checked"),
        ("Container,Start / K,00:10 / L,23:50 / M,00:00", "read as times of day"),
        ("Container,Start / K,10:00:00 / L,8:00:00 / M,9:00:00", "read as times of day"),
        ("Container,completion / L,110 / M,250 / K,9000", "times were not checked"),
        ("Container,Start / K,2031-01-01 00:10 / L,2030-12-31 23:50 / M,2030-12-31 23:55", "read as dates"),
    ],
)
def test_a_column_that_is_not_used_in_full_gets_a_word(quay, table, word):
    verdict = checked(quay, table)
    assert (verdict.objective, verdict.faults) == (BY_HAND, [])
    assert word in verdict.notes


def test_an_order_with_a_gap_is_refused(quay):
    with pytest.raises(iq.InputError, match="row 3, column 'Seq': the cell is empty"):
        checked(quay, "Container,Seq / K,3 / L, / M,2")


def test_a_json_schedule_goes_by_its_order_too(quay):
    rows = [{"job": job, "seq": place} for job, place in zip("KLM", (3, 1, 2), strict=True)]
    Path("own.json").write_text(json.dumps({"schedule": rows}))
    assert iq.verify(quay, "own.json").objective == BY_HAND


@pytest.mark.parametrize(
    "table",
    [
        "job,truck,crane_start,handover / K,1,1000,1060 / L,1,0,80 / M,1,80,150",
        "Container,YT No,Start,End / K,YT-41,1000,1060 / L,YT-41,0,80 / M,YT 41,80,150",
        "Container,Start time / M,80 / K,1000 / L,0",
        "No,Container,Start / 1,M,80 / 2,K,1000 / 3,L,0",
        "Container,handover / M,150 / K,1060 / L,80",
        "Container,Start / M,0:01:20 / K,0:16:40 / L,0:00:00",
    ],
)
def test_times_give_the_order_and_a_pause_stays_in_the_forecast(quay, table):
    verdict = checked(quay, table, variation=1e-6)
    assert (verdict.objective, verdict.faults) == (1270, [])
    assert verdict.variation["mean"] == pytest.approx(1270)
    assert f"add {1270 - BY_HAND} to the makespan" in verdict.notes


def test_times_under_a_usual_title_are_checked(quay):
    assert "before the crane is set up" in checked(quay, "Container,Start / L,0 / M,50 / K,900").faults[0]


@pytest.mark.parametrize("problem", ["iqysp-load", "iqysp-yard"])
def test_too_few_times_to_check_still_give_the_order(quay, problem):
    Path("list.csv").write_text("container,block,crane_time,travel_time\nK,a,60,200\nL,a,80,20\nM,b,70,90\n")
    instance = iq.read("list.csv", problem, trucks=1, yard_time=10)
    verdict = checked(instance, "Container,Start / K,2 / L,0 / M,1")
    assert (verdict.objective, verdict.faults) == (iq.verify(instance, list("LMK")).objective, [])
    assert "times were not checked" in verdict.notes


def test_without_an_audit_a_timed_plan_is_judged_by_its_order(quay):
    iq.register(iq.variant(iq.problem("iqysp"), "unaudited", audit=None))
    instance = iq.read("list.csv", "unaudited", trucks=1, yard_time=10)
    verdict = checked(instance, "job,truck,crane_start,handover / L,1,0,80 / M,1,80,150 / K,1,1000,1060")
    assert (verdict.objective, verdict.faults) == (BY_HAND, [])
    assert "times were not checked" in verdict.notes
    result = iq.solve(instance, "exact")
    assert list(iq.verify(instance, result).notes) == list(instance.notes)
    assert "states the makespan" in iq.verify(instance, replace(result, objective=result.objective + 1)).faults[0]


def test_a_variant_keeps_its_own_columns_though_the_base_would_rename_them(quay):
    base = iq.problem("iqysp")

    def schedule(instance, sequence):
        own = base.schedule(instance, sequence)
        return replace(own, rows=[{"start": row["crane_start"], "end": row["completion"]} for row in own.rows])

    def audit(instance, sequence, rows):
        return max(row["end"] for row in rows), []

    iq.register(iq.variant(base, "spans", schedule=schedule, audit=audit))
    instance = iq.read("list.csv", "spans", trucks=1, yard_time=10)
    assert checked(instance, "job,start,end / L,0,110 / M,80,250 / K,150,999").objective == 999


@pytest.mark.parametrize("problem", [*oracles.TERMINALS, *oracles.SHOPS])
@settings(max_examples=4)
@given(seed=st.integers(0, 99), pause=st.integers(0, 5000), first_late=st.integers(0, 5))
def test_at_tiny_variation_a_plan_s_forecast_is_its_objective(tmp_path_factory, problem, seed, pause, first_late):
    instance = iq.generate(problem, jobs=6, seed=seed)
    own = problem_of(instance).schedule(instance, list(range(6)))
    rows = []
    for place, row in enumerate(own.rows):
        times = {key: cell for key, cell in row.items() if isinstance(cell, float) and key != "blocked"}
        late = {key: time + pause * (place >= first_late) for key, time in times.items()}
        rows.append({"job": instance.jobs[place], **({"truck": row["truck"]} if "truck" in row else {}), **late})
    with (path := tmp_path_factory.mktemp("plan") / "own.csv").open("w", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    verdict = iq.verify(instance, path, variation=1e-7)
    assert (verdict.faults, verdict.objective) == ([], max(row["completion"] for row in rows))
    assert verdict.variation["p90"] == pytest.approx(verdict.objective, rel=1e-5)
