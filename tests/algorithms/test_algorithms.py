"""What each algorithm promises, beyond the conformance checks."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.population import Population

import iqysp_bench as iq
from iqysp_bench.algorithms.anneal.annealer import Annealer
from iqysp_bench.algorithms.anneal.settings import AnnealSettings
from iqysp_bench.algorithms.anneal.walker import ENERGY
from iqysp_bench.algorithms.ga import operators as genetic
from iqysp_bench.algorithms.ga.kernel import order_crossover
from iqysp_bench.algorithms.shared.neighbours import nearest_successors
from iqysp_bench.api.instances import gather, problem_of
from iqysp_bench.framework import registry
from iqysp_bench.framework.interpreting import interpret
from iqysp_bench.problems import flowshop

RIVALS = ["tabu", "vns", "pso", "de", "brkga"]
ALGORITHMS = ["auto", "anneal", "beam", "exact", "iterated-greedy", "neh", "ga", "mip", "mjrha", "min-setup", *RIVALS]
PROBLEMS = [*oracles.TERMINALS, *oracles.SHOPS]


def with_precedence(problem, jobs, seed=0):
    instance, rng = iq.generate(problem, jobs=jobs, seed=seed), np.random.default_rng(seed)
    pairs = rng.permutation(jobs)[np.sort([rng.choice(jobs, 2, replace=False) for _ in range(jobs)])]
    return iq.Instance(instance.data, jobs, pairs, problem=problem)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_valid_on_ships_and_tsplib(cases, algorithm):
    files = [*cases.glob("vessel/*.json"), *cases.glob("tsplib/*.json")]
    for path in files[::5] if algorithm == "mip" else files:
        result, document = iq.solve(path, algorithm, time_limit=0.1, workers=2), json.loads(path.read_text())
        place = {job: index for index, job in enumerate(result.sequence)}
        assert result.status in ("feasible", "optimal"), result
        assert all(place[a] < place[b] for a, b in document.get("precedence", []))


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name not in ("mip", "min-setup")])
@pytest.mark.parametrize("problem", ["iqysp-load", "flowshop"])
def test_never_worse_than_its_start_nor_over_its_budget(algorithm, problem):
    instance = with_precedence(problem, 30)
    good = iq.solve(instance, "anneal", evaluations=20_000)
    result = iq.solve(instance, algorithm, evaluations=50, start=good.sequence, workers=2)
    assert result.objective <= good.objective
    assert result.evaluations <= 50


@pytest.mark.parametrize("problem", PROBLEMS)
def test_incremental_annealing_never_drifts_from_the_decoder(problem):
    """The result would hide a drift, since the run decodes what it is offered."""
    instance, seen = with_precedence(problem, 40), []

    def search(run):
        run.evaluate(range(run.size))
        annealer = Annealer(run, nearest_successors(run), run.rng, AnnealSettings())
        for until in np.linspace(0.1, 1, 10):
            annealer.cool(run.repair(range(run.size)), hot=2, cold=1, until=until)
            sequence = run.stepper.turn(annealer._walker.order)
            assert np.array_equal(run.repair(sequence), sequence)
            seen.append(annealer._walker.standing[ENERGY] - interpret(run.problem, instance.data, sequence))

    assert iq.solve(instance, iq.Algorithm("probe", search), evaluations=30_000).message == ""
    assert seen == [0] * 10


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "beam", "iterated-greedy", "ga"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_searches_reach_the_optimum_of_a_small_instance(algorithm, problem):
    instance = with_precedence(problem, 9, seed=1)
    assert iq.solve(instance, algorithm, evaluations=30_000).objective == iq.solve(instance, "exact").objective


def test_neh_gives_the_published_makespans():
    suite = {instance.name: instance for instance in gather((), None, "taillard")[1]}
    assert [iq.solve(suite[name], "neh").objective for name in ("ta001", "ta011", "ta021")] == [1286, 1680, 2410]


@pytest.mark.parametrize(("plugin", "options"), [(flowshop.FLOWSHOP, {"longest_setup": 40}), (flowshop.BLOCKING, {})])
def test_acceleration_changes_no_insertion(plugin, options):
    slow = registry.register(replace(plugin, name="slow", step_back=None, clocks=False))
    for algorithm in ("neh", "iterated-greedy"):
        results = [
            iq.solve(iq.generate(p.name, jobs=15, **options), algorithm, evaluations=5000) for p in (plugin, slow)
        ]
        assert results[0].sequence == results[1].sequence


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=6))
def test_mjrha_on_two_machines_is_johnsons_rule_and_so_optimal(times):
    instance = iq.Instance(flowshop.data.shop(times), len(times), problem="flowshop")
    assert iq.solve(instance, "mjrha").objective == oracles.optimum(instance)


def test_same_seed_and_evaluations_repeat_in_another_process(cli, command):
    command("generate", "--jobs", 70, "-o", "i.json")
    arguments = "solve", "i.json", "--evaluations", 60_000, "--seed", 4, "--workers", 1, "--json"
    there, here = (json.loads(run(*arguments).stdout) for run in (cli, command))
    assert (there["sequence"], there["evaluations"]) == (here["sequence"], here["evaluations"])


def test_auto_stops_at_a_proof():
    result = iq.solve(iq.generate(jobs=9), evaluations=10**9, workers=2)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.evaluations < 10**8


def test_order_crossover_fills_from_the_left():
    """The example of Gen and Cheng, whom the paper follows."""
    children = np.empty((1, 9), np.int64)
    parents = np.array([[[1, 2, 3, 4, 5, 6, 7, 8, 9]], [[5, 7, 4, 9, 1, 3, 6, 2, 8]]]) - 1
    order_crossover(*parents, np.array([[2, 6]]), np.empty(9, np.int64), children)
    assert (children[0] + 1).tolist() == [7, 9, 3, 4, 5, 6, 1, 2, 8]


@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_ga_rates_mean_what_they_say(rate):
    rng, plain = np.random.default_rng(0), np.tile(np.arange(200), (4000, 1))
    moved = (genetic.Swap(rate)._do(None, plain.copy(), random_state=rng) != plain).sum(axis=1)
    assert set(moved) <= {0, 2}
    assert (moved == 2).mean() == pytest.approx(rate, abs=0.02)
    children = genetic.OrderCrossover(rate)._do(None, np.array([plain, plain[:, ::-1]]), random_state=rng)
    assert (children[0] != plain).any(axis=1).mean() == pytest.approx(rate, abs=0.02)


def test_roulette_is_in_proportion_to_one_over_the_makespan():
    population = Population.new(F=np.array([[1.0], [2.0], [4.0]]))
    picks = genetic.Roulette()._do(SimpleNamespace(), population, 20_000, 2, random_state=np.random.default_rng(0))
    assert np.bincount(picks.ravel()) / picks.size == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.01)


@pytest.mark.parametrize("evaluations", [1, 99, 101, 2550])
def test_ga_spends_exactly_its_budget(evaluations):
    assert iq.solve(iq.generate(jobs=20), "ga", evaluations=evaluations).evaluations == evaluations


def test_elitist_survival_beats_the_papers_replacement():
    elitist, plain = (
        iq.solve(iq.generate(jobs=40), f"ga:survival={s}", evaluations=8000) for s in ("elitist", "roulette")
    )
    assert elitist.objective < 0.95 * plain.objective


def test_mip_takes_another_pyomo_solver_and_names_a_missing_one():
    instance = iq.generate(jobs=4, trucks=2, regime="truck", seed=2)
    assert iq.solve(instance, "mip:solver=appsi_highs", time_limit=60).bounds["mip"] == oracles.optimum(instance)
    with pytest.raises(iq.InputError, match="did you mean 'gurobi'"):
        iq.solve(instance, "mip:solver=gurobbi")


def test_mip_refuses_a_model_that_cannot_fit():
    with pytest.raises(iq.InputError, match="past the limit of 1,500,000"):
        iq.solve(iq.generate(jobs=600), "mip", time_limit=60)


@pytest.mark.parametrize("problem", oracles.TERMINALS)
def test_the_mip_start_satisfies_the_model(problem):
    """HiGHS would silently drop one that does not."""
    from pyomo.environ import Constraint

    instance = with_precedence(problem, 7)
    start = [instance.jobs.index(job) for job in iq.solve(instance, "mjrha").sequence]
    model, read = problem_of(instance).formulation(instance, start)
    assert min(row.slack() for row in model.component_data_objects(Constraint)) > -1e-6
    assert read() == start
