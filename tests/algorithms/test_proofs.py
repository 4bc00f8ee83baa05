"""A false proof is the worst fault: every bound and exact method against enumeration."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import iqysp_bench as iq
from iqysp_bench.algorithms.tree import shard
from iqysp_bench.api.algorithms import configure
from iqysp_bench.api.instances import problem_of
from iqysp_bench.checking import problem as conformance
from iqysp_bench.checking.samples import Sample
from iqysp_bench.framework.budget import Budget
from iqysp_bench.framework.running.checked import checked_run
from iqysp_bench.problems.terminal import one_crane as terminal

PROBLEMS = [*oracles.TERMINALS, *oracles.SHOPS]
WITHOUT_BOUNDS = {
    p.name: replace(p, bounds=None, partial_bound=None) for p in (terminal.DISCHARGE, terminal.LOAD, terminal.YARD)
}


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=120)
@given(data=st.data())
def test_bounds_hold_and_exact_finds_the_optimum(problem, data):
    instance = data.draw(oracles.instances(problem, most=4 if problem == "iqysp-load" else 6))
    optimum = oracles.optimum(instance)
    assert max(bound.value for bound in problem_of(instance).bounds(instance)) <= optimum + 1e-9
    result = iq.solve(instance, "exact", time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("problem", PROBLEMS)
@given(data=st.data())
def test_bounds_on_partial_sequences_hold(problem, data):
    """These prune the search, and could cut the optimum without ever exceeding it at the root."""
    instance = data.draw(oracles.instances(problem, most=5))
    sample = Sample(problem_of(instance), instance, instance, 0, {})
    for check in (conformance._bounds, conformance._estimates, conformance._partial_bound):
        assert next(check(sample), None) is None


@pytest.mark.parametrize("problem", oracles.TERMINALS)
@settings(max_examples=25)
@given(data=st.data())
def test_mip_alone_proves_the_optimum(problem, data):
    instance = data.draw(oracles.instances(problem, most=4))
    result = checked_run(WITHOUT_BOUNDS[problem], instance, configure("mip"), Budget(60))
    assert (result.status, result.objective) == ("optimal", pytest.approx(oracles.optimum(instance)))


@pytest.mark.parametrize("algorithm", ["exact", "beam", "auto"])
@given(oracles.instances("iqysp"), st.integers(1, 80))
def test_a_search_cut_short_claims_only_what_it_proved(algorithm, instance, evaluations):
    result = checked_run(
        WITHOUT_BOUNDS["iqysp"] if evaluations % 2 else terminal.DISCHARGE,
        instance,
        configure(algorithm),
        Budget(None, evaluations),
    )
    assert (result.lower_bound or 0) <= oracles.optimum(instance) + 1e-9


def test_exact_at_its_memory_limit_keeps_a_valid_bound(caplog):
    instance = iq.generate(jobs=14, trucks=4, regime="truck", seed=3)
    cramped, full = iq.solve(instance, "exact:memory=1", time_limit=60), iq.solve(instance, "exact", time_limit=120)
    assert (cramped.status, full.status) == ("feasible", "optimal")
    assert cramped.bounds["opening and closing"] < cramped.lower_bound <= full.objective <= cramped.objective
    assert "memory limit" in caplog.text


@pytest.mark.parametrize("seed", range(5))
def test_crane_path_bound_is_the_assignment_optimum(seed):
    data = (instance := iq.generate(jobs=80, seed=seed)).data
    arcs = np.column_stack([data.setup + data.crane_time, np.append(data.travel_time + data.yard_time, 0)])
    np.fill_diagonal(arcs, np.inf)
    assert iq.solve(instance, "mjrha", evaluations=1).bounds["crane path"] == arcs[linear_sum_assignment(arcs)].sum()


def test_the_papers_bounds_worked_by_hand(demo):
    """The least cycles are 110, 90.5 and 70; the trips 660, 260 and 460; the two longest drives 300 and 200."""
    bounds = iq.solve(demo, "mjrha").bounds
    assert bounds["job (LB1)"] == 110 + 300 + 60
    assert bounds["equipment (LB2)"] == (70 + 90.5 + 1380 - 500) / 2
    assert bounds["staggered trucks"] == (70 + 160.5 + 1380 - 500) / 2


def test_reference_values(cases, reference):
    for row in reference("generated.csv"):
        instance = iq.read(cases / row["file"])
        assert iq.solve(instance, "mjrha").objective == int(row["mjrha"])
        assert (baseline := iq.solve(instance, "min-setup")).objective == int(row["min_setup"])
        assert baseline.lower_bound <= int(row["best"])
        if row["proved"] == "1":
            result = iq.solve(instance, "exact", time_limit=120)
            assert (result.status, result.objective) == ("optimal", int(row["best"]))
        if row["load_optimum"]:
            assert iq.solve(iq.read(cases / row["file"], "iqysp-load"), "exact").objective == int(row["load_optimum"])


def test_no_bound_exceeds_a_published_optimum(cases, reference):
    for row in reference("tsplib.csv"):
        assert iq.solve(cases / row["file"], "exact", evaluations=1000).lower_bound <= int(row["optimum"])
    for problem in oracles.SHOPS:
        for instance in problem_of(iq.generate(problem, jobs=1)).suites["taillard"]():
            assert max(b.value for b in problem_of(iq.generate(problem, jobs=1)).bounds(instance)) <= (
                instance.best_known or np.inf
            )


@pytest.mark.parametrize("algorithm", ["ga", "mip", "exact", "auto"])
def test_edge_cases(cases, reference, algorithm):
    for row in reference("edge.csv"):
        assert iq.solve(cases / row["file"], algorithm, evaluations=3000).objective == float(row["optimum"])


def test_mip_proves_a_paper_sized_case(cases):
    result = iq.solve(cases / "small/truck-6x2.json", "mip", time_limit=120)
    assert (result.status, result.objective, result.bounds["mip"]) == ("optimal", 1386, 1386)


def test_a_wait_in_the_yard_is_not_counted_twice():
    """The second truck queues on its only trip, which then overlaps the spacing of the last jobs."""
    data = terminal.data.terminal([4, 4, 4, 10], [0, 1, 0, 0], 2, 10, blocks=["X", "X", "Y", "Z"])
    instance = iq.Instance(data, 4, [(0, 1), (1, 2), (2, 3)], problem="iqysp-yard")
    assert oracles.optimum(instance) == 34
    assert list(conformance._estimates(Sample(terminal.YARD, instance, instance, 0, {}))) == []


def test_a_bound_that_is_not_a_number_prunes_nothing():
    unbounded = replace(
        WITHOUT_BOUNDS["iqysp"],
        partial_bound=lambda data, state, last, remaining: (last - last) * np.inf if last >= 0 else 0.0,
    )
    instance = iq.generate(jobs=6, trucks=2)
    assert checked_run(unbounded, instance, configure("exact"), Budget(60)).objective == oracles.optimum(instance)


@given(oracles.instances("iqysp", most=5))
def test_nodes_that_are_expanded_in_parts_lose_no_child(instance):
    with patch.object(shard, "_PART_CELLS", 120):
        result = checked_run(WITHOUT_BOUNDS["iqysp"], instance, configure("exact"), Budget(60))
    assert (result.status, result.objective) == ("optimal", pytest.approx(oracles.optimum(instance)))
