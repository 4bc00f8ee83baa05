"""Tables of best-known values come from papers and web pages in many shapes, and set what "dev" is measured against."""

import json
from pathlib import Path

import openpyxl
import pytest

import iqysp_bench as iq
from iqysp_bench.files.best_known import best_known_values

NAMES = ["pier", "dock-2"]
VALUES = {"pier": 1300.5, "dock-2": 1250}
TABLES = {
    "plain": "instance,best\npier,1300.5\ndock-2,1250\n",
    "semicolons": "Name;Best known\npier;1300,5\ndock-2;1250\n",
    "no titles": "pier 1300.5\ndock-2 1250\n",
    "aligned with spaces": "pier     1300.5\ndock-2   1250\n",
    "unknown titles": "Fall,Wert\npier,1300.5\ndock-2,1250\n",
    "files": "file,best\nsets/PIER.txt,1300.5\nsets\\dock.txt#2,1250\n",
    "both bounds": "Results\n\nname,LB,UB\npier,1,1300.5\ndock-2,2,1250*\nother,3,open\n",
    "the best of both bounds": "Instance,Best LB,Best UB\npier,1,1300.5\ndock-2,2,1250\n",
    "an unknown title over the names": "Case,Lower bound,Upper bound\npier,1,1300.5\ndock-2,2,1250\n",
    "bounds as headings": ",Lower bound,Upper bound\nname,value,value\npier,1,1300.5\ndock-2,2,1250\n",
    "a flag for proofs": "name,opt,UB\npier,0,1300.5\ndock-2,1,1250\n",
    "clock times": "name,makespan (min)\npier,21:40.5\ndock-2,20:50\n",
    "a long table": "name,best\n" + "".join(f"x{k},1\n" for k in range(12_000)) + "pier,1300.5\ndock-2,1250\n",
}


@pytest.fixture
def read(tmp_path):
    def read(text, columns=""):
        (path := tmp_path / "best.csv").write_text(text)
        return best_known_values(f"{path}{columns}", NAMES)

    return read


@pytest.mark.parametrize("shape", TABLES)
def test_shapes(read, shape):
    assert read(TABLES[shape]) == VALUES


@pytest.mark.parametrize("title", ["LB", "Best LB", "lower bound", "best_lb", "LB2", "Untere Schranke", "Bound"])
@pytest.mark.parametrize("form", ["Instance,{}\npier,7\n", "Case;{}\nother;1\npier;7\n", "name {}\npier 7\n"])
def test_a_lower_bound_is_read_only_on_request(read, form, title):
    with pytest.raises(iq.InputError, match=r"a lower bound is no best-known value.*#value="):
        read(form.format(title))
    assert read(form.format(title), f"#value={title}") == {"pier": 7}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("instance,CPU\npier,7\n", "'CPU': taken as the best known"),
        ("instance,best,best\npier,7,6\n", "column B, 'best': taken as the best known"),
        ("instance,best (h)\npier,7\n", "not converted"),
    ],
)
def test_a_doubtful_column_gets_a_warning(read, caplog, text, warning):
    assert read(text) == {"pier": 7}
    assert warning in caplog.text


def test_hours_and_minutes(read):
    assert read("instance,best (h)\npier,1:30\n") == {"pier": 5400}


@pytest.mark.parametrize("columns", ["#Ours", "#value=ours", "#D", "#name=Case,value=Ours", "#name=B,value=D"])
def test_columns_can_be_named_after_the_file(read, columns):
    assert read("No,Case,Best,Ours\n1,pier,9,1300.5\n2,dock-2,9,1250\n", columns) == VALUES


def test_a_table_without_titles_has_letters(read):
    assert read("pier 1 1300.5\ndock-2 2 1250\n", "#C") == VALUES


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Instance", "BKS"), *VALUES.items()]:
        book.active.append(row)
    book.save(path := tmp_path / "best.xlsx")
    assert best_known_values(path, NAMES) == VALUES


def test_a_name_matches_however_its_accents_are_written():
    assert best_known_values({"Köln": 1}, ["Ko\u0308ln"]) == {"Ko\u0308ln": 1}


@pytest.mark.parametrize("blank", ["", "-", "NaN"])
def test_an_instance_without_a_value_is_named(read, caplog, blank):
    assert read(f"instance,best\npier,{blank}\ndock-2,1250\n") == {"dock-2": 1250}
    assert "leave out instance 'pier'" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,best\npier,soon\n", "row 2"),
        ("instance,best\npier,1\npier,2\n", "two values"),
        ("instance,best\nother,1\n", "no value for any instance"),
        ("a,b,c\npier,1,2\n", "found no columns"),
        ("", "empty"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(iq.InputError, match=message):
        read(text)


def test_dev_is_against_the_values_given_and_says_when_there_are_none(demo, tmp_path):
    store = tmp_path / "s.db"
    bare = iq.compare(demo, "mjrha", store=store)
    assert "only against the best found" in repr(bare)
    (run,) = bare.runs
    known = {"demo": run.objective / 1.01}
    for comparison in (iq.report(store, best_known=known), iq.compare(demo, "mjrha", best_known=known)):
        assert comparison.summary[0]["mean_deviation"] == pytest.approx(0.01)
        assert "only against the best found" not in repr(comparison)
    assert iq.report(store).summary[0]["mean_deviation"] == 0


def test_the_flag_is_stored_by_compare_and_overridden_by_report(command, demo):
    def known(*arguments):
        return json.loads(command(*arguments, "--json").stdout)["runs"][0]["best_known"]

    Path("old.csv").write_text("demo,700\n")
    Path("new.csv").write_text("demo,690\n")
    assert known("compare", demo, "-a", "mjrha", "--store", "s.db", "--best-known", "old.csv") == 700
    assert known("report", "s.db", "--best-known", "new.csv") == 690
    assert known("report", "s.db") == 700
    assert "overwritten" in command("report", "s.db", "--best-known", "new.csv", "-o", "new.csv", expect=2).stderr
