"""A driver finds each box by its position and yard block, so both reach every work list."""

import csv
import re
from pathlib import Path

import openpyxl
import pytest

import iqysp_bench as iq

JOBS = """container,position,block,crane_time,travel_time
IQYU0000011,100182,07,93,331
IQYU0000022,0100184,=A1,85,142
IQYU0000033,14-03-06,B2,101,250
"""
PLACES = {"IQYU0000011": ("0100182", "07"), "IQYU0000022": ("0100184", "=A1"), "IQYU0000033": ("0140306", "B2")}
FLEET = "--trucks", 2, "--yard-time", 60
PROBLEMS = "iqysp", "iqysp-load", "iqysp-yard"


@pytest.fixture(autouse=True)
def _job_list(command):
    Path("jobs.csv").write_text(JOBS)


def places(rows):
    return {row["job"]: (row["position"], row["block"].lstrip("'")) for row in rows}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_saved_lists_have_both_and_verify(command, problem):
    command("solve", "jobs.csv", "-p", problem, *FLEET, "-a", "mjrha", "-o", "plan.csv", "-o", "plan.xlsx")
    assert places(csv.DictReader(Path("plan.csv").read_text().splitlines())) == PLACES
    book = openpyxl.load_workbook("plan.xlsx")
    for titles in (["Schedule"], ["Truck 1", "Truck 2"]):
        sheets = [list(book[title].values) for title in titles]
        assert places(dict(zip(header, row, strict=True)) for header, *rows in sheets for row in rows) == PLACES
    for plan in ("plan.csv", "plan.xlsx"):
        assert "is valid" in command("verify", "jobs.csv", plan, "-p", problem, *FLEET).stdout


def test_a_plan_verifies_after_a_spreadsheet_has_dropped_its_zeros(command):
    command("solve", "jobs.csv", *FLEET, "-a", "mjrha", "-o", "plan.csv")
    Path("saved.csv").write_text(re.sub(r",0(?=\d)", ",", Path("plan.csv").read_text()))
    assert "is valid" in command("verify", "jobs.csv", "saved.csv", *FLEET).stdout


def test_json_keeps_both():
    iq.write(iq.read("jobs.csv", trucks=2, yard_time=60), "jobs.json")
    assert places(iq.solve("jobs.json", "mjrha").schedule) == PLACES


def test_an_input_without_them_gives_no_empty_columns(demo):
    assert {"position", "block"}.isdisjoint(iq.solve(demo, "mjrha").schedule[0])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_table_fits_80_columns_without_folding(command, problem):
    shown = command("solve", "jobs.csv", "-p", problem, *FLEET, "-a", "mjrha").stdout
    header, _, *rows = (line.split() for line in shown.splitlines()[1:6])
    assert header[:2] == ["order", "job"]
    assert [len(row) for row in rows] == [len(header)] * 3
    assert {row[1] for row in rows} == set(PLACES)
    assert ("position" in header) == (problem != "iqysp-yard") == ("a wider terminal" not in shown)
