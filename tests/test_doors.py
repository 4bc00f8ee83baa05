"""An outside plugin has all that the terminal has: flags, files of its own, reports and sizing.

The plugin is the bakery of docs/reports.md. Its three batches take 30, 20 and 40 minutes, so two ovens need 50 minutes
at best, and 60 with the batches as listed.
"""

import json
import os
import pickle
import re
import runpy
from dataclasses import replace
from typing import Annotated

import openpyxl
import pytest
from folders import ROOT

import iqysp_bench as iq

BAKERY = "".join(re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/reports.md").read_text("utf-8"), re.S | re.M))
QUICK = "-a", "exact", "--evaluations", 500
HOSTILE = r"=1+1 <script> | $x^2$ \input{a} [bold]"


@pytest.fixture(autouse=True)
def day(tmp_path):
    (tmp_path / "bakery.py").write_text(BAKERY)
    (path := tmp_path / "day.csv").write_text("batch,minutes\nrolls,30\nbuns,20\nrye,40\n")
    return path


@pytest.fixture
def bakery(tmp_path):
    runpy.run_path(str(tmp_path / "bakery.py"))
    return iq.problem("bakery")


def solved(day, problem=None):
    return iq.solve(iq.read(day, problem), "exact", evaluations=500)


def reporting(bakery, report):
    iq.register(replace(bakery, report=report), replace=True)


def cells(path):
    return {sheet.title: [cell for row in sheet.rows for cell in row] for sheet in openpyxl.load_workbook(path)}


@pytest.mark.parametrize(
    "words", ["--plugin bakery.py --ovens 3", "--ovens 3 --plugin bakery.py", "--ovens=3 --plugin=bakery.py"]
)
def test_a_flag_may_come_before_or_after_its_plugin(command, words):
    assert json.loads(command("solve", "day.csv", *words.split(), *QUICK, "--json").stdout)["objective"] == 40


def test_an_installed_plugin_brings_its_flag_by_its_entry_point(cli, tmp_path, monkeypatch):
    (record := tmp_path / "bakery-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: bakery\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[iqysp_bench.plugins]\nbakery = bakery\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert "--ovens" in cli("solve", "--help").stdout
    assert json.loads(cli("solve", "day.csv", "--ovens", 1, *QUICK, "--json").stdout)["objective"] == 90


def test_a_flag_keeps_to_the_range_of_its_option(bakery, command):
    assert "from 1 to 100" in command("solve", "day.csv", "--ovens", 0, expect=2).stderr


def test_the_flag_of_another_problem_is_refused_and_not_ignored(bakery, command):
    assert "--trucks is for iqysp, not for bakery" in command("solve", "day.csv", "--trucks", 2, expect=2).stderr


@pytest.mark.parametrize("flag", ["--seed", "--ovens"])
def test_a_flag_that_clashes_is_refused_by_name(bakery, command, flag):
    def read(path, kilns: Annotated[int, iq.Parameter("kilns", 1, flag=f"{flag} N")] = 1):
        return bakery.read(path, ovens=kilns)

    iq.register(replace(bakery, name="pottery", read=read))
    assert f"flag {flag}" in command("solve", "day.csv", flag, 3, expect=2).stderr


def test_only_its_own_files_are_recognised(bakery, day):
    assert iq.read(day).problem == "bakery"
    assert iq.read(ROOT / "examples/vessel.csv", trucks=5, yard_time=60).problem == "iqysp"


def test_a_readers_error_gains_the_name_of_the_file(bakery, day):
    day.write_text("batch,minutes\nrolls,soon\n")
    with pytest.raises(iq.InputError, match=r"day\.csv.*line 2: the minutes"):
        iq.read(day)


def test_the_console_shows_the_report_and_the_baseline(bakery, command):
    shown = command("solve", "day.csv", *QUICK).stdout
    assert "the ovens stand idle for 10 minutes" in shown
    assert "as listed: 60" in shown
    assert sorted(re.findall(r"oven \d +(\d+) +(\d+)", shown)) == [("40", "10"), ("50", "0")]


@pytest.mark.parametrize(
    ("suffix", "texts"),
    [
        (".html", ["idle for 10 minutes", "oven 2", "Minutes of baking"]),
        (".md", ["idle for 10 minutes", "| 40 | 10 |"]),
        (".tex", ["idle for 10 minutes", "& 40 & 10"]),
        (".svg", ["Minutes of baking", "oven 2"]),
    ],
)
def test_a_document_holds_the_report(bakery, day, suffix, texts):
    solved(day).save(path := day.with_suffix(suffix))
    assert [text for text in texts if text not in path.read_text("utf-8")] == []


@pytest.mark.parametrize(("suffix", "signature"), [(".png", b"\x89PNG"), (".pdf", b"%PDF")])
def test_a_picture_draws_the_chart_though_the_problem_has_no_schedule(bakery, day, suffix, signature):
    drawn = []
    reporting(bakery, lambda instance, result: iq.Report(charts=[iq.Chart("Nothing", drawn.append)]))
    solved(day).save(path := day.with_suffix(suffix))
    assert path.read_bytes().startswith(signature)
    assert len(drawn) == 1


def test_a_workbook_has_tables_in_its_summary_and_a_sheet_for_each_list(bakery, day):
    trays = iq.Table("Trays", ["tray", "buns"], [["top", 12]])
    reporting(bakery, lambda *arguments: replace(bakery.report(*arguments), lists=[trays]))
    solved(day).save(path := day.with_suffix(".xlsx"))
    sheets = {title: [cell.value for cell in sheet] for title, sheet in cells(path).items()}
    assert sheets["Trays"] == ["tray", "buns", "top", 12]
    assert {"oven 2", 40, 10, "the ovens stand idle for 10 minutes"} <= set(sheets["Summary"])


def test_figures_join_the_json_but_cannot_replace_the_checked_objective(bakery, day):
    reporting(bakery, lambda instance, result: iq.Report(figures={"loaves": 3, "objective": 1}))
    document = solved(day).to_dict()
    assert (document["loaves"], document["objective"]) == (3, 50)


def test_hostile_text_stays_text(bakery, command, day):
    table = iq.Table(HOSTILE, [HOSTILE], [[HOSTILE]], notes=[HOSTILE])
    chart = iq.Chart(HOSTILE, lambda figure: figure.subplots().set_xlabel(HOSTILE))
    reporting(bakery, lambda *_: iq.Report(lines=[HOSTILE], tables=[table], lists=[table], charts=[chart]))
    outputs = [f"--output=day.{suffix}" for suffix in ("html", "md", "tex", "xlsx", "svg")]
    assert command("solve", "day.csv", *QUICK, *outputs).stdout.count(HOSTILE) == 5
    for suffix, live, escaped in [
        (".html", "<script>", "&lt;script&gt;"),
        (".svg", "<script>", "$x^2$"),
        (".md", " | $x", r" \| \$x"),
        (".tex", r"\input", r"\textbackslash{}input"),
    ]:
        text = day.with_suffix(suffix).read_text("utf-8")
        assert live not in text, suffix
        assert escaped in text, suffix
    found = [cell for sheet in cells(day.with_suffix(".xlsx")).values() for cell in sheet if cell.value == HOSTILE]
    assert {cell.data_type for cell in found} == {"s"}


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        (lambda instance, result: 1 / 0, "ZeroDivisionError"),
        (lambda instance, result: None, "must return a Report"),
        (lambda instance, result: iq.Report(tables=[iq.Table("Short", ["a", "b"], [[1]])]), "a cell for each column"),
        (lambda instance, result: iq.Report(tables=["Ovens"]), "Table"),
        (lambda instance, result: iq.Report(tables=[iq.Table("Nested", ["a"], [[[1, 2]]])]), "Nested"),
        (lambda instance, result: iq.Report(tables=[iq.Table("Lazy", ["a"], zip([1]))]), "Lazy"),
        (lambda instance, result: iq.Report(lines=[3]), "lines"),
        (lambda instance, result: iq.Report(lines="one line"), "lines"),
        (lambda instance, result: iq.Report(charts=[print]), "Chart"),
        (lambda instance, result: iq.Report(figures={"ovens": {1, 2}}), "figures"),
    ],
)
def test_a_faulty_report_does_not_cost_the_plan(bakery, command, day, report, cause):
    reporting(bakery, report)
    command("solve", "day.csv", *QUICK, "-o", "day.html", "-o", "day.json")
    result = json.loads(day.with_suffix(".json").read_text())
    assert result["objective"] == 50
    assert re.search(f"report of bakery is left out.*{cause}", result["notes"][-1])


def test_a_chart_that_raises_does_not_cost_the_other_files(bakery, command, day):
    reporting(bakery, lambda instance, result: iq.Report(charts=[iq.Chart("Broken", lambda figure: 1 / 0)]))
    error = command("solve", "day.csv", *QUICK, "-o", "day.png", "-o", "day.json", expect=2).stderr
    assert "ZeroDivisionError" in error
    assert json.loads(day.with_suffix(".json").read_text())["objective"] == 50


def test_a_variant_inherits_the_flag_and_the_report_but_claims_no_files(bakery, command, day):
    def slow(data, state, previous, job):
        bakery.step(data, state, previous, job)

    iq.register(iq.variant(bakery, "sunday", extras={"tip": iq.Extra(default=0)}, step=slow))
    shown = command("solve", "day.csv", "-p", "sunday", "--ovens", 3, *QUICK).stdout
    assert "the ovens stand idle for 30 minutes" in shown
    assert "as listed" in shown
    assert not iq.problem("sunday").recognises


def test_a_result_pickles_though_its_chart_is_a_local_function(bakery, day):
    result = solved(day)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert [bar.get_width() for bar in copy.plot().axes[0].patches] in ([40, 50], [50, 40])


def test_a_sizing_gets_the_best_result_for_each_count(bakery, command):
    shown = command("compare", "day.csv", "--ovens", "1..3", *QUICK, "--runs", 1, "--workers", 1).stdout
    assert re.findall(r"ovens? +(\d) +(\d+)", shown) == [("1", "90"), ("2", "50"), ("3", "40")]


def test_the_core_knows_no_terminal():
    """A few files may name it, for a released name or an example in the help."""
    package = ROOT / "iqysp_bench"
    word = re.compile(r"(?<![a-z])(crane|truck|bay|hatch|baplie)(e?s)?(?![a-z])", re.IGNORECASE)
    sources = [path for suffix in ("py", "txt", "html") for path in package.rglob(f"*.{suffix}")]
    naming = [path for path in sources if word.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", path.read_text("utf-8")))]
    outside = [path for path in naming if package / "problems/terminal" not in path.parents]
    assert len(naming) > len(outside)
    assert len(outside) <= 4, outside
