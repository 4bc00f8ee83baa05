"""Python reaches as far as the command line: it saves, plots, verifies and shows what it has found."""

import json
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import iqysp_bench as iq

MARKUP = "<b>$x$"
STARTS = {".png": b"\x89PNG", ".pdf": b"%PDF", ".svg": b"<?xml", ".json": b"{", ".html": b"<!"}


@pytest.fixture
def result(demo):
    return iq.solve(demo, "mjrha")


@pytest.fixture(scope="module")
def tuning():
    return iq.tune(jobs=6, trials=3, evaluations=20)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".XLSX"])
def test_a_saved_plan_verifies_and_serves_as_a_start(demo, result, tmp_path, suffix):
    result.save(path := str(tmp_path / f"plan{suffix}"))
    verdict = iq.verify(demo, path)
    assert (verdict.faults, verdict.objective) == ([], result.objective)
    assert iq.solve(demo, iq.Algorithm("idle", lambda run: None), start=path).sequence == result.sequence


@pytest.mark.parametrize("suffix", STARTS)
def test_the_extension_picks_the_format(result, tuning, tmp_path, suffix):
    for outcome in (result, tuning):
        outcome.save(path := tmp_path / f"saved{suffix}")
        assert path.read_bytes().startswith(STARTS[suffix])
    with pytest.raises(iq.InputError, match="unknown extension"):
        result.save(tmp_path / f"saved{suffix}x")


def test_a_saved_tuning_stands_for_its_algorithm(demo, tuning, tmp_path):
    tuning.save(path := tmp_path / "tuned.json")
    assert iq.solve(demo, path, evaluations=20).parameters == tuning.best_parameters


def test_plots_are_figures_that_a_caller_can_save(demo, result, tuning, tmp_path):
    for outcome in (result, tuning, iq.compare(demo, ["mjrha", "min-setup"])):
        figure = outcome.plot()
        assert isinstance(figure, Figure)
        assert figure.axes
        figure.savefig(tmp_path / "plot.png")


def test_a_run_of_a_comparison_has_a_sequence_but_no_chart(demo, result):
    (run,) = iq.compare(demo, "mjrha").runs
    assert iq.verify(demo, run).objective == result.objective
    with pytest.raises(iq.InputError, match="no chart to draw"):
        run.plot()


def test_verify_evaluates_ids_and_names_their_faults(demo):
    good = iq.verify(demo, ["=A1", "007", "<b>"])
    assert (good.objective, good.faults) == (740.5, [])
    assert len(iq.verify(demo, ["007", "=A1", "<b>"]).faults) == 1
    short = iq.verify(demo, ["=A1", "007"])
    assert (short.objective, short.faults) == (None, ["job '<b>' is missing"])


def test_verify_checks_a_result_as_its_own_problem_and_does_not_trust_it(demo):
    loading = iq.solve(iq.read(demo, "iqysp-load"), "mjrha")
    assert iq.verify(demo, loading).faults == []
    assert "states the makespan" in iq.verify(demo, replace(loading, objective=1.0)).faults[0]


@pytest.mark.parametrize("plan", [None, 3, {"sequence": ["=A1", "007", "<b>"]}])
def test_what_is_no_plan_is_refused(demo, plan):
    with pytest.raises(iq.InputError, match="a plan is job ids, a Result or a path"):
        iq.verify(demo, plan)


def test_a_result_serves_as_a_start(demo, result):
    assert iq.solve(demo, iq.Algorithm("idle", lambda run: None), start=result).objective == result.objective


def test_a_variant_builds_on_a_registered_problem(demo, result):
    iq.register(replace(iq.problem("iqysp"), name="mine", objective="finish"))
    assert iq.solve(iq.read(demo, "mine"), "mjrha").objective == result.objective
    with pytest.raises(iq.InputError, match="did you mean 'iqysp'"):
        iq.problem("iqsyp")


@pytest.mark.parametrize("problem", ["iqysp-yard", "flowshop"])
def test_a_written_instance_reads_back(problem, tmp_path):
    instance = iq.generate(problem, jobs=7)
    iq.write(instance, path := tmp_path / "instance.json")
    assert iq.solve(path, "mjrha").schedule == iq.solve(instance, "mjrha").schedule


def test_users_text_is_escaped_in_a_notebook(demo, tuning):
    demo.write_text(json.dumps(json.loads(demo.read_text()) | {"name": MARKUP}))
    failing = iq.Algorithm(MARKUP, lambda run: 1 / 0)
    shown = [
        iq.solve(demo, "mjrha"),
        iq.solve(demo, failing),
        iq.verify(demo, [MARKUP]),
        iq.compare(demo, ["mjrha", failing]),
        replace(tuning, verdict=MARKUP),
    ]
    for page in (outcome._repr_html_() for outcome in shown):
        assert "&lt;b&gt;$x$" in page
        assert "<b>" not in page
        assert "mathjax_ignore" in page
