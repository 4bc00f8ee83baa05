"""The main table and its marks, from runs that are made up so that each figure can be worked by hand."""

import io
import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from rich.cells import cell_len
from rich.console import Console

import iqysp_bench as iq
from iqysp_bench.experiments.record import Record
from iqysp_bench.reporting.comparison.fronts import analysed
from iqysp_bench.reporting.formats.cells import Best
from iqysp_bench.reporting.formats.console import render

HOSTILE = ["=1+1", "<b>x</b>", "a_b%&#", "$x^{2$ \\input ~|", "[red]*", "港 é ð", "very long " * 30]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def comparison(table, jobs=lambda place: 5, parameters={}, planned=None, **settings):  # noqa: B006
    """`table[instance][label]` lists objectives, or the status of a run that has none."""
    runs = [
        iq.Result(
            problem="p",
            instance=name,
            jobs=jobs(place),
            algorithm="a",
            label=label,
            parameters=parameters.get(label, {}),
            seed=seed,
            status=value if isinstance(value, str) else "feasible",
            objective=None if isinstance(value, str) else float(value),
            seconds=seed + 1.0,
        )
        for place, (name, cells) in enumerate(table.items())
        for label, values in cells.items()
        for seed, value in enumerate(values)
    ]
    first = next(iter(table.values()))
    usual = {"problem": "p", "objective": "cost", "time_limit": 1, "evaluations": None, "seed": 0}
    usual |= {"algorithms": list(first), "runs": max(map(len, first.values()))}
    return iq.Comparison(analysed(Record(runs, [], usual | settings, planned or len(runs))))


def rows(made):
    """The whole main table, with a star for bold."""
    (table,) = made.parts.tables(["table"], width=10**6)
    return [" ".join("*" * isinstance(cell, Best) + cell for cell in row if cell) for row in table.rows]


def marks(made):
    """Each row's marks, with a point for none."""
    (table,) = made.parts.tables(["deviations"], width=10**6)
    return ["".join(re.sub(r"\d", ".", cell[-1]) for cell in row[1:]) for row in table.rows]


def graded(labels, instances, runs=2):
    """Each algorithm is about 1% worse than the one before."""
    rng = np.random.default_rng(0)
    return {
        f"ta{number:03}": {
            label: (1000 + 200 * number) * (100 + place) // 100 + rng.integers(0, 5, runs)
            for place, label in enumerate(labels)
        }
        for number in range(instances)
    }


def test_each_figure_by_hand():
    made = comparison({"x": {"a": [10, 14], "b": [11, 11]}, "y": {"a": [20, 20], "b": [20, 25]}})
    assert rows(made) == [
        "x 10 *10 12.0 20.00 1.50 11 *11.0 *10.00 1.50",
        "y 20 *20 *20.0 *0.00 1.50 *20 22.5 12.50 1.50",
        "mean *15 *16.0 *10.00 1.50 15.5 16.8 11.25 1.50",
    ]


def test_groups_rise_by_value_and_the_means_weigh_instances_alike(tmp_path):
    table = {"x": {"a": [10], "b": [20]}, "y": {"a": [30], "b": [30]}, "z": {"a": [44], "b": [40]}}
    made = comparison(table, jobs=[100, 100, 20].__getitem__, group_by=["jobs"])
    assert rows(made) == [
        "20 1 44.0 10.00 1.00 *40.0 *0.00 1.00",
        "100 2 *20.0 *0.00 1.00 25.0 50.00 1.00",
        "mean 3 *28.0 *3.33 1.00 30.0 33.33 1.00",
    ]
    made.save(tmp_path / "r.json")
    large = json.loads((tmp_path / "r.json").read_text())["groups"][1]
    assert (large["group"], large["instances"], large["results"][1]["deviation"]) == ({"jobs": 100}, ["x", "y"], 0.5)


def test_a_run_without_a_schedule_leaves_no_mean_and_says_why():
    made = comparison(
        {
            "x": {"a": [1, "error"], "b": [2, "no-solution"], "c": [3, 3]},
            "y": {"a": ["infeasible"] * 2, "b": ["no-solution"] * 2, "c": ["no-solution"] * 2},
        }
    )
    first, second, means = rows(made)
    assert first == "x 1 *1 - failed - 2 - unsolved 1.50 3 *3.0 *200.00 1.50"
    assert second.count("infeasible") == 3
    assert means.split()[1:] == first.split()[2:]


@pytest.mark.parametrize(
    ("scale", "written"), [(1e-3, "0.0012346"), (1, "1.2346"), (-1e4, "-12345.7"), (1e-9, "1.2346e-09")]
)
def test_objectives_keep_their_digits_at_any_scale(scale, written):
    assert written in rows(comparison({"x": {"a": [1.234567 * scale]}}))[0]


def test_marks_on_one_instance_follow_the_exact_rank_sum_test():
    """Four runs that all beat four others have p = 2/70, which passes alone but not as one of Holm's two."""
    runs = {"base": [5, 6, 7, 8], "low": [1, 2, 3, 4]}
    assert marks(comparison({"x": runs}, control="base")) == [".+"]
    assert marks(comparison({"x": runs}, control="low")) == ["-."]
    assert marks(comparison({"x": runs | {"same": runs["base"]}}, control="base")) == ["..."]


def test_tied_runs_do_not_make_three_against_three_significant():
    assert marks(comparison({"x": {"a": [1, 1, 1], "b": [2, 2, 2]}}, control="a")) == [".."]


@pytest.mark.parametrize(("runs", "expected"), [(5, ".."), (6, ".+")])
def test_runs_against_a_deterministic_rule_count_as_one_sample(runs, expected):
    table = {"x": {"rule": [9], "search": range(1, runs + 1)}}
    assert marks(comparison(table, control="rule")) == [expected]
    assert marks(comparison(table, control="rule", planned=99)) == [".."]


def test_without_a_control_the_correction_covers_every_pair():
    """Seven wins of seven have p = 1/64: enough for three tests against a control, but not for all six pairs."""
    table = graded("abcd", 7, runs=1)
    assert marks(comparison(table, control="a"))[-1] == ".---"
    assert marks(comparison(table))[-1] == "...."
    assert marks(comparison(graded("abcd", 8, runs=1)))[-1] == ".---"


@pytest.mark.parametrize("labels", ["abc", [f"algorithm-{n}" for n in range(10)], HOSTILE], ids=["3", "10", "hostile"])
def test_a_console_of_80_columns_shows_every_figure_once_with_its_points_in_line(labels):
    made = comparison(graded(labels, 12))
    blocks = made.parts.tables(["table"], width=80)
    titles = [re.sub(" %|time ", "", title) for block in blocks for title in (*block.columns, *block.groups)]
    assert [titles.count(figure) for figure in ("best", "mean", "dev", "s")] == [len(labels)] * 4
    for block in blocks:
        Console(file=(shown := io.StringIO()), width=80).print(render(replace(block, notes=[])))
        lines = shown.getvalue().splitlines()
        assert max(map(cell_len, lines)) <= 80
        figures = [line for line in lines if line.startswith(("ta", "mean"))]
        assert len(figures) == 13
        assert len({tuple(point.start() for point in re.finditer(r"\.", line)) for line in figures}) == 1


def test_a_workbook_has_numbers_with_their_marks_and_labels_as_text(tmp_path):
    comparison(graded(HOSTILE[:2], 8), control=HOSTILE[0]).save(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    sheet = book["Table"]
    assert (sheet["C1"].value, sheet["C1"].data_type, sheet["A11"].value) == ("=1+1", "s", "mean")
    best, worse = sheet["E11"], sheet["I11"]
    assert (best.font.bold, worse.font.bold, worse.number_format) == (True, False, '0.00"-"')
    assert worse.value - best.value == pytest.approx(1, abs=0.1)
    assert [cell.value for cell in book.worksheets[2][2]][1:5] == [0, 0, 8, -1]
    assert book["Runs"].max_row == 1 + 8 * 2 * 2


def compiled(folder, body, packages):
    (folder / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}{body}\end{{document}}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=folder, stdin=subprocess.DEVNULL, check=True)
    return (folder / "paper.log").read_text(errors="replace")


@needs_latex
def test_a_fragment_compiles_in_a_float_with_booktabs_alone(tmp_path):
    made = comparison(graded(HOSTILE, 10), control=HOSTILE[3])
    made.save(tmp_path / "table.tex", "deviations")
    made.save(tmp_path / "rest.tex", ["table", "summary", "tests", "instances", "parameters", "method"])
    compiled(tmp_path, r"\begin{table}\caption{Results}\input{table}\end{table}\input{rest}", "booktabs")


@needs_latex
def test_a_large_fragment_stays_on_its_pages(tmp_path):
    comparison(graded([f"algorithm-{n}" for n in range(10)], 120)).save(tmp_path / "table.tex", "table")
    assert "Overfull" not in compiled(tmp_path, r"\input{table}", "booktabs,graphicx")


@needs_latex
def test_decimal_points_line_up_in_latex(tmp_path):
    """TeX itself tells where each point is set, in bold and plain numbers with and without marks."""
    table = {name: {"a": [low] * 6, "b": range(90, 96)} for name, low in (("x", 5), ("y", 1000), ("z", 92))}
    comparison(table, control="a").save(path := tmp_path / "table.tex", "deviations")
    spy = r"\\pdfsavepos\\write-1{point \\the\\pdflastxpos}."
    path.write_text(re.sub(r"(?<=\d)\.(?=\d\d\b(?! \())", spy, text := path.read_text()))
    assert "\\textbf{" in text
    assert "\\rlap{" in text
    places = [
        int(place) / 2**16 for place in re.findall(r"point (\d+)", compiled(tmp_path, r"\input{table}", "booktabs"))
    ]
    assert len(places) == 4 * 2
    assert np.ptp(np.reshape(places, (4, 2)), axis=0).max() < 1


def test_a_box_holds_every_run_and_owns_up_to_the_missing_ones():
    made = comparison({"x": {"a": [100, 101, 102, 103, 104], "b": [110, 110, "error", 120, 120]}})
    (axes,) = made.plot("boxes").axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "b\n(4 of 5 runs)"]
    spans = [np.unique(box.get_path().vertices[:, 0]).tolist() for box in axes.patches]
    assert spans == [pytest.approx([1, 3]), pytest.approx([10, 20])]


def test_a_sweep_is_a_line_with_students_interval():
    table = {name: {"large": [100], "small": [value]} for name, value in (("x", 101), ("y", 102), ("z", 103))}
    made = comparison(table, parameters={"large": {"size": 50, "rate": 1}, "small": {"size": 20, "rate": 1}})
    (axes,) = made.plot("sweeps").axes
    line, _, (bars,) = axes.containers[0]
    assert (axes.get_xlabel(), line.get_xydata().tolist()) == ("size", [[20, 2], [50, 0]])
    assert bars.get_segments()[0][:, 1] == pytest.approx([2 - 4.303 / 3**0.5, 2 + 4.303 / 3**0.5], abs=1e-3)


def test_each_page_of_a_pdf_is_as_wide_as_a_column(tmp_path):
    comparison(graded(HOSTILE, 6)).save(tmp_path / "r.pdf")
    assert re.findall(rb"/MediaBox \[ 0 0 (\S+)", (tmp_path / "r.pdf").read_bytes()) == [b"252"] * 5


@pytest.mark.parametrize(
    ("name", "part", "message"),
    [
        ("r.tex", "boxes", "holds only tables"),
        ("r.pdf", "table", "holds only charts"),
        ("r.pdf", "sweeps", "has no sweeps"),
        ("r.md", "tests", "has no tests"),
        ("r.md", "tabel", "did you mean 'table'"),
    ],
)
def test_a_file_is_never_written_empty(tmp_path, name, part, message):
    with pytest.raises(iq.InputError, match=message):
        comparison({"x": {"a": [1]}}).save(tmp_path / name, part)
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize("view", [{}, {"group_by": ["jobs"], "control": "b"}])
@pytest.mark.parametrize("finished", [0, 1, 5])
def test_an_interrupted_comparison_comes_out_in_every_format(tmp_path, finished, view):
    record = comparison(graded("ab", 2), **view).analysis.record
    made = iq.Comparison(analysed(replace(record, runs=record.runs[:finished])))
    for suffix in ("tex", "xlsx", "json", "html"):
        made.save(tmp_path / f"r.{suffix}")
    Console(file=(shown := io.StringIO())).print(*map(render, made.parts.for_console(80)))
    assert f"{finished} of 8 runs" in shown.getvalue()
    assert f"Only {finished} of the 8 runs are finished" in (tmp_path / "r.tex").read_text()


def test_a_sweep_keeps_the_place_of_a_value_whose_runs_failed():
    made = comparison({"x": {"a": [1, 2], "b": [1, "error"]}}, parameters={"a": {"size": 1}, "b": {"size": 9}})
    (axes,) = made.plot("sweeps").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1", "9\n(no mean)"]
    assert axes.get_xlim()[1] > 9


def test_fronts_are_marked_and_bold_by_the_higher_hypervolume():
    plain = comparison({"x": {"near": [1] * 4, "far": [1] * 4}}, objectives=["f", "g"], control="far").analysis.record
    fronts = {"near": [(0, 10), (5, 5), (10, 0)], "far": [(0, 10), (10, 0)]}
    runs = [replace(r, objectives=["f", "g"], front=[{"objectives": p} for p in fronts[r.label]]) for r in plain.runs]
    made = iq.Comparison(analysed(replace(plain, runs=runs)))
    assert rows(made) == [f"x *1.000 *1.000+ *0.000 2.50 {0.44 / 0.69:.3f} {0.44 / 0.69:.3f} {0.5 / 3:.3f} 2.50"]


def test_only_a_lone_chart_leaves_its_title_to_the_paper():
    made = comparison(graded("ab", 3))
    titles = [[part.get_suptitle() for part in made.plot(names).subfigs] for names in ("boxes", ["boxes", "profiles"])]
    assert titles == [[""], ["Box plots of the runs", "Performance profiles"]]
