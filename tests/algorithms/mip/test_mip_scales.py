"""No proof of `mip` may rest on a solver's absolute tolerance, whatever the units and whoever wrote the model."""

import math
import shutil
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import oracles
import pyomo.environ as pyo
import pytest
from magnitudes import CHANGEOVERS, MAGNITUDES, TARDINESS, TERMINALS, changeover_model, draw, tardiness_model

import iqysp_bench as iq
from iqysp_bench.algorithms.mip import other_solvers
from iqysp_bench.algorithms.mip.messages import Claim, Limits
from iqysp_bench.algorithms.mip.program import compile_model
from iqysp_bench.algorithms.mip.proof import judge
from iqysp_bench.algorithms.mip.scaling import scale
from iqysp_bench.api.algorithms import configure
from iqysp_bench.framework.budget import Budget
from iqysp_bench.framework.running.checked import checked_run
from iqysp_bench.problems.terminal import one_crane as terminal

ROUNDING = 1e-11


def needing(solver, program):
    return pytest.param(solver, marks=pytest.mark.skipif(not shutil.which(program), reason=f"{program} is missing"))


every_solver = pytest.mark.parametrize("solver", ["highs", needing("cbc", "cbc"), needing("glpk", "glpsol")])


def solve(problem, instance, solver="highs"):
    return checked_run(problem, instance, configure(f"mip:solver={solver}"), Budget(60))


def assert_proves(result, optimum):
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=ROUNDING, abs=0))


def assert_honest(result, optimum):
    if result.status == "optimal":
        assert_proves(result, optimum)
    else:
        assert result.message.startswith("mip stopped without a proof: ")
        assert result.lower_bound is None or result.lower_bound <= optimum


@every_solver
@pytest.mark.parametrize("magnitude", ["tiny", "huge", "real"])
def test_the_unit_of_time_does_not_matter(solver, magnitude):
    for seed, problem in enumerate([TERMINALS[0], TARDINESS, CHANGEOVERS]):
        instance, optimum = draw(problem, MAGNITUDES[magnitude], seed, jobs=4)
        assert_proves(solve(problem, instance, solver), optimum)


@every_solver
@pytest.mark.parametrize("magnitude", ["prohibitive", "offset", "decimal offset", "near ties"])
def test_mixed_magnitudes_give_a_true_proof_or_a_reason(solver, magnitude):
    for seed, problem in enumerate([*TERMINALS[1:], TARDINESS, CHANGEOVERS]):
        instance, optimum = draw(problem, MAGNITUDES[magnitude], seed, jobs=4)
        assert_honest(solve(problem, instance, solver), optimum)


@every_solver
@pytest.mark.parametrize(("row_factor", "time_unit"), [(1e-11, 1), (1e11, 1), (1, 1e9), (1e-6, 1e-9)])
def test_badly_scaled_rows_and_variables_are_mended(solver, row_factor, time_unit):
    problem = replace(TARDINESS, formulation=partial(tardiness_model, row_factor=row_factor, time_unit=time_unit))
    instance, optimum = draw(problem, MAGNITUDES["plain"], seed=1, jobs=4)
    assert_proves(solve(problem, instance, solver), optimum)


@every_solver
@pytest.mark.slow
def test_a_start_with_a_prohibitive_setup_is_left_behind(solver):
    """The nearest neighbour runs 0, 1, 2, and is then stuck with the setup from 2 to 3."""
    setups = [[0, 5, 40, 30], [25, 0, 5, 45], [35, 20, 0, 1e9], [1e9, 50, 15, 0]]
    data = terminal.data.terminal([90, 70, 120, 100], [80, 210, 150, 60], 2, 40, setups, [0, 9, 9, 9])
    instance = iq.Instance(data, 4, problem="iqysp")
    assert iq.solve(instance, "min-setup").objective > 1e9
    assert_proves(solve(TERMINALS[0], instance, solver), oracles.optimum(instance))


@every_solver
def test_prohibitive_costs_do_not_hide_the_others(solver):
    def magnitude(times, setups, rng):
        return np.where(times > 150, 1e15, times)

    instance, optimum = draw(CHANGEOVERS, magnitude, seed=2)
    assert_proves(solve(CHANGEOVERS, instance, solver), optimum)


@pytest.mark.parametrize(
    ("options", "magnitude"), [({"looseness": 1e9}, "plain"), ({"domain": pyo.NonNegativeIntegers}, "huge")]
)
def test_a_model_that_no_scaling_mends_gives_no_bound(options, magnitude):
    problem = replace(TARDINESS, formulation=partial(tardiness_model, **options))
    result = solve(problem, draw(problem, MAGNITUDES[magnitude], seed=1, jobs=4)[0])
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "too far apart" in result.message


def test_differences_below_the_solvers_resolution_are_named():
    result = solve(TERMINALS[0], draw(TERMINALS[0], MAGNITUDES["offset"], seed=0, jobs=4)[0])
    assert "cannot tell apart" in result.message


@pytest.mark.parametrize(("shift", "reason"), [(50, "the bound is false"), (-50, "decodes to")])
def test_a_formulation_that_disagrees_with_the_decoder_is_named(shift, reason):
    def shifted(instance, start):
        model, read = changeover_model(instance, start)
        model.objective.expr += shift
        return model, read

    instance, optimum = draw(CHANGEOVERS, MAGNITUDES["plain"], seed=0)
    result = solve(replace(CHANGEOVERS, formulation=shifted), instance)
    assert_honest(result, optimum)
    assert reason in result.message


def test_a_bound_from_a_model_of_a_far_worse_start_is_not_used():
    """CBC has overlooked better sequences there by more than the doubt."""
    verdict = judge(SimpleNamespace(objective=900.0), Claim(bound=900.0, doubt=200.0), start_objective=1e9)
    assert verdict.bound == -math.inf


def test_a_model_in_ordinary_units_is_left_as_it_is():
    instance, start = iq.generate(jobs=6, trucks=2), list(range(6))
    program, _ = compile_model(terminal.DISCHARGE.formulation(instance, start)[0])
    scaled = scale(program, oracles.objective(instance, start)).program
    assert np.array_equal(scaled.cost, program.cost)
    assert np.array_equal(scaled.matrix.data, program.matrix.data)


def run_mock_solver(name, status, bound):
    """Returns the solver, the reporter and the ending."""
    instance, _ = draw(CHANGEOVERS, MAGNITUDES["plain"], seed=0, jobs=2)
    program, _ = compile_model(changeover_model(instance, [0, 1])[0])
    solver, reporter = Mock(options={}), Mock()
    solver.solve.return_value = SimpleNamespace(
        solution=[],
        solver=SimpleNamespace(termination_condition=status),
        problem=SimpleNamespace(lower_bound=bound),
    )
    limits = Limits(deadline=math.inf, nodes=math.inf, threads=1, seed=0)
    return solver, reporter, other_solvers._solve(name, solver, scale(program, 200.0), limits, reporter)


def test_a_default_gap_is_closed_or_the_bound_is_not_used():
    solver, reporter, _ = run_mock_solver("gurobi_direct", "optimal", 150.0)
    assert solver.options["MIPGap"] == 0
    reporter.bound.assert_called_once_with(150.0)
    _, reporter, ending = run_mock_solver("xpress", "optimal", 150.0)
    reporter.bound.assert_not_called()
    assert "gap" in ending.obstacle


def test_a_bound_read_from_a_log_is_lowered_by_its_rounding():
    _, reporter, ending = run_mock_solver("cbc", "maxTimeLimit", float(f"{123456.6:g}"))
    assert 123450 < reporter.bound.call_args.args[0] <= 123456.6
    assert ending.out_of_time
