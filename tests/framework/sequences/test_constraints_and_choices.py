"""Hard constraints and choices: every proof, bound and "infeasible" against enumeration over orders and choices."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from deadline_shop import (
    BARE,
    BOUNDED,
    STEPPED,
    WHOLE,
    Shop,
    cost,
    optimum,
    shops,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import iqysp_bench as iq

SEARCHES = ["auto", "anneal", "iterated-greedy", "beam", "exact", "ga", "tabu", "vns", "pso", "de", "brkga"]


def assert_true(result, instance, backward=False):
    best = optimum(instance, backward)
    assert result.status != "error", result.message
    assert result.status != "infeasible" or best == math.inf
    assert result.status != "optimal" or result.objective == best
    assert all(bound <= best for bound in result.bounds.values())
    if result.objective is not None:
        order = [instance.jobs.index(job) for job in result.sequence]
        assert result.objective == cost(instance, order, result.choices, backward)
    return best


@pytest.mark.parametrize("form", STEPPED)
@given(shops())
def test_exact_proves_the_optimum_or_that_there_is_none(form, instance):
    iq.register(STEPPED[form], replace=True)
    result = iq.solve(instance, "exact")
    assert result.status == (
        "infeasible" if assert_true(result, instance, form == "backward") == math.inf else "optimal"
    )


@pytest.mark.parametrize("form", STEPPED)
@settings(max_examples=100)
@given(shops(), st.sampled_from([*SEARCHES, "neh"]), st.integers(1, 120))
def test_a_search_cut_short_claims_only_what_is_true(form, instance, algorithm, evaluations):
    iq.register(STEPPED[form], replace=True)
    assert_true(iq.solve(instance, algorithm, evaluations=evaluations), instance, form == "backward")


@pytest.fixture
def tight():
    """Few of its plans are feasible, and the first order is not."""
    time = np.array([[5, 6], [4, 7], [6, 2], [3, 3], [2, 5]], float)
    return iq.Instance(Shop(time, np.array([12, 7, 8, 3, 2.0]), np.ones((5, 2), bool)), 5, [(3, 0)], problem="shop")


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "iterated-greedy", "ga"])
@pytest.mark.parametrize("form", ["bare", *WHOLE])
def test_local_searches_cross_infeasible_ground(form, algorithm, tight):
    iq.register((STEPPED | WHOLE)[form])
    result = iq.solve(tight, algorithm, evaluations=6000)
    assert result.objective == assert_true(result, tight) < math.inf


def test_a_greedy_decoder_proves_nothing(tight):
    iq.register(replace(BOUNDED, greedy=True))
    result = iq.solve(tight, "exact")
    assert (result.status, result.lower_bound, result.bounds) == ("feasible", None, {})
    tight.data.deadline[:] = 0
    assert iq.solve(tight, "exact").status == "no-solution"


def test_results_plans_and_stores_carry_the_choices(tight, command):
    iq.register(BOUNDED)
    iq.write(tight, "i.json")
    result = json.loads(command("solve", "i.json", "--json", "-or.json", "-or.csv", "-or.xlsx").stdout)
    for plan in ("r.json", "r.csv", "r.xlsx", dict(zip(result["sequence"], result["choices"], strict=True))):
        assert iq.verify(tight, plan).objective == iq.solve(tight, "ga", evaluations=1, start=plan).objective
        assert iq.verify(tight, plan).objective == optimum(tight)
    (run,) = iq.compare(tight, "exact", store="s.db").runs
    assert iq.verify(tight, run).objective == optimum(tight)
    assert "needs a choice for each job" in iq.verify(tight, result["sequence"]).faults[0]
    assert "cannot take the choice 2" in iq.verify(tight, dict.fromkeys(result["sequence"], 2)).faults[0]
    assert "infeasible by 28, first at job '3'" in iq.verify(tight, dict.fromkeys("42135", 0)).faults[0]


def test_an_infeasible_instance_exits_1(tight, command):
    iq.register(BARE)
    tight.data.deadline[0] = 5
    iq.write(tight, "i.json")
    assert json.loads(command("solve", "i.json", "--json", "-or.csv", expect=1).stdout)["status"] == "infeasible"
    assert not Path("r.csv").exists()


def test_an_algorithm_that_ignores_choices_says_so(tight):
    iq.register(BARE)
    with pytest.raises(iq.InputError, match=r"^mine decides only an order, but the jobs of shop have choices too$"):
        iq.solve(tight, iq.Algorithm("mine", lambda run: None))
    aware = iq.Algorithm("mine", lambda run: run.evaluate([4, 3, 1, 2, 0], [0, 1, 0, 1, 0]), choices=True)
    assert iq.solve(tight, aware).objective == 2 + 3 + 6 + 5 + 11


def test_unsolved_runs_rank_after_solved_ones_and_hopeless_instances_are_left_out(tight):
    def lucky(run, share=1.0):
        run.evaluate([4, 3, 1, 2, 0], [0, 1, 0, 1, 0] if run.rng.random() < share else [0] * 5)

    iq.register(BOUNDED)
    iq.register(iq.Algorithm("lucky", lucky, choices=True))
    hopeless = iq.Instance(tight.data._replace(deadline=np.zeros(5)), 5, name="hopeless", problem="shop")
    comparison = iq.compare([tight, hopeless], ["lucky:share=0", "lucky:share=0.5", "lucky"], runs=6, evaluations=9)
    assert [row["mean_rank"] for row in comparison.summary] == [3, 2, 1]
    assert [row["mean_deviation"] for row in comparison.summary] == [None, None, 0]
    assert (comparison.summary[0]["unsolved"], comparison.summary[2]["failed"]) == (6, 0)
    assert "1 proved infeasible" in repr(comparison)
    assert comparison.plot().axes


def test_tuning_prefers_a_setting_that_solves():
    def search(run, careful: bool = False):
        run.evaluate(run.rng.permutation(run.size) if not careful else range(run.size))

    def ordered(data, sequence):
        return 1.0 if (np.diff(sequence) > 0).all() else math.inf

    iq.register(iq.Problem("sorted", decode=ordered, generate=lambda jobs, rng: rng.random(jobs)))
    tuning = iq.tune(algorithm=iq.Algorithm("sorter", search), problem="sorted", jobs=9, evaluations=1)
    assert tuning.best_parameters == {"careful": True}
    assert tuning.verdict.startswith("Tuning helped")
    assert json.loads(json.dumps(tuning.to_dict(), allow_nan=False))["test"]["unsolved"] == [60, 0]


def test_check_passes_sound_plugins_and_names_a_fault_once(tight):
    assert "exact proves the optimum" in iq.check(STEPPED["backward"])
    assert "compiled agrees with interpreted" in iq.check(WHOLE["compiled"])
    hasty = replace(
        BARE, generate=None, partial_bound=lambda data, state, last, remaining: math.inf if last == 4 else 0.0
    )
    with pytest.raises(AssertionError, match="the partial bound is infeasible") as failure:
        iq.check(hasty, instances=tight)
    assert str(failure.value).count("counterexample") == 1


def test_two_objectives_and_a_stray_number_get_plain_messages(tight):
    iq.register(replace(WHOLE["plain"], decode=lambda data, sequence, machines: (1.0, 2.0)))
    with pytest.raises(iq.InputError, match="returns 2 values, but a problem has one objective"):
        iq.solve(tight)

    def stray(data, state, previous, job, machine):
        state[2] += job
        return 3.0 if machine else 0.0

    iq.register(replace(BARE, step=stray), replace=True)
    with pytest.raises(iq.InputError, match=rf"line {stray.__code__.co_firstlineno}: .* return nothing or `infeasible"):
        iq.solve(tight, evaluations=500)
