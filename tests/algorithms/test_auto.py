"""`auto` and its parts, on problems that it knows nothing about."""

import json
from itertools import permutations, repeat
from types import SimpleNamespace

import numpy as np
import pytest
from strangers import cost, least_cost, machine, probe

import iqysp_bench as iq
from iqysp_bench.algorithms.anneal.annealer import Annealer
from iqysp_bench.algorithms.anneal.settings import AnnealSettings
from iqysp_bench.algorithms.anneal.walker import ENERGY
from iqysp_bench.algorithms.auto.improving import Improver
from iqysp_bench.algorithms.auto.pool import Pool
from iqysp_bench.algorithms.auto.proving import Descent, Prover
from iqysp_bench.algorithms.auto.settings import Settings
from iqysp_bench.algorithms.shared.neighbours import nearest_successors
from iqysp_bench.algorithms.shared.starts import Found
from iqysp_bench.algorithms.tree.search import TreeSearch
from iqysp_bench.algorithms.tree.tail import TailSearch
from iqysp_bench.algorithms.tree.widening import Race, widen
from iqysp_bench.framework.compiling.stepper import Stepper


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("evaluations", [1, 7, 300, 40_000])
@pytest.mark.parametrize("scale", [1, -1, 0, 1e-9, 1e30])
def test_any_objective_and_budget_gives_a_true_result(scale, evaluations, workers):
    instance = machine(24, scale=float(scale), precedence=[(3, 1), (1, 20)])
    result = iq.solve(instance, evaluations=evaluations, workers=workers)
    assert result.status == "feasible", result.message
    assert result.evaluations <= evaluations
    assert result.objective == pytest.approx(cost(instance.data, [instance.jobs.index(job) for job in result.sequence]))


@pytest.mark.parametrize("jobs", [1, 2, 3, 7])
@pytest.mark.parametrize("offers", [{}, {"decode": cost}], ids=["step", "decode"])
def test_it_reaches_the_optimum_with_a_step_or_without(jobs, offers):
    instance = machine(jobs, **offers)
    result = iq.solve(instance, evaluations=10_000 if offers else 100_000)
    assert result.objective == least_cost(instance.data)
    assert offers or result.status == "optimal"


def test_it_finds_smiths_order_without_being_told():
    """With no setups and all jobs due at once, shortest first is optimal."""
    instance = machine(60, longest_setup=0, latest_due=0)
    assert iq.solve(instance, evaluations=400_000).objective == np.sort(instance.data.time).cumsum().sum()


def test_it_proves_a_long_sequence_whose_tree_is_narrow():
    pairs = [(job, later) for job in range(80) for later in range(job + 3, 80)]
    instance = machine(80, precedence=pairs, early=0.0, dominates=lambda data, a, b: (a <= b).all())
    result = iq.solve(instance, evaluations=10**7)
    assert result.status == "optimal"
    assert result.objective <= iq.solve(instance, "anneal", evaluations=200_000).objective
    assert result.evaluations < 10**6


def test_every_method_repeats_exactly():
    instance = machine(30)
    first, second = (iq.solve(instance, "auto:turn=1", evaluations=600_000, seed=3) for _ in range(2))
    assert [point[1:] for point in first.trace] == [point[1:] for point in second.trace]


@pytest.mark.slow
def test_tune_fits_its_parameters(command):
    tuned = command("tune", "-a", "auto", "--trials", 3, "--evaluations", 2000, "--json")
    assert set(json.loads(tuned.stdout)["best_parameters"]) == {"heat", "pool", "turn", "branching"}


def test_moves_that_are_sieved_or_scanned_never_drift_from_the_decoder():
    instance = machine(40, precedence=[(5, 2), (30, 7)])

    def drifts(run):
        run.evaluate(range(run.size))
        annealer = Annealer(run, nearest_successors(run), run.rng, AnnealSettings())
        walker, found = annealer._walker, []
        for until in np.linspace(0.1, 1, 10):
            best = annealer.cool(run.repair(range(run.size)), hot=2, cold=0.1, until=until)
            assert np.array_equal(run.repair(walker.order), walker.order)
            found += [walker.standing[ENERGY] - cost(instance.data, walker.order)]
            found += [best.score - cost(instance.data, best.sequence)]
        return found

    assert probe(instance, drifts, evaluations=100_000) == [0] * 20


@pytest.mark.parametrize("is_gaining", [False, True])
def test_turns_lengthen_while_they_gain_nothing(is_gaining):
    def turns(run):
        run.evaluate(range(run.size))
        improver, lengths = Improver(run, Pool(run, 2, alike=0.1), Settings()), []

        def work(_, until):
            lengths.append(run.spend(round((until - run.progress) * 10**6)) or run.spend(1))
            return Found(-len(lengths) if is_gaining else run.objective, run.incumbent)

        improver._methods = repeat(work)
        improver.take_turns(None, shortest=0.001, longest=0.02, until=0.5)
        return lengths

    lengths = probe(machine(10), turns, evaluations=10**6)
    assert lengths[0] == 1000
    assert np.median(lengths[-10:]) == (1000 if is_gaining else 20_000)


def test_the_pool_keeps_the_best_of_each_kind():
    order, rng = np.arange(40), np.random.default_rng(0)
    twin, other, third = np.roll(order, 1), rng.permutation(40), rng.permutation(40)

    def admissions(run):
        run.evaluate(order)
        pool = Pool(run, size=2, alike=0.1)
        offers = [(5, order), (6, twin), (4, twin), (9, other), (10, third), (8, third)]
        kept = [pool.admit(Found(*offer)) or [member.score for member in pool._members] for offer in offers]
        return kept, {pool.draw(rng).score for _ in range(50)}

    assert probe(machine(40), admissions, evaluations=1) == ([[5], [5], [4], [4, 9], [4, 9], [4, 8]], {4, 8})


def test_the_root_bound_is_the_partial_bound_of_no_jobs():
    def partial_bound(data, state, last, remaining):
        """Whichever job is first ends no sooner than this."""
        return state[1] + (data.setup[last][remaining] + data.time[remaining] - data.due[remaining]).min()

    instance = machine(12, latest_due=0, partial_bound=partial_bound)
    least = (instance.data.setup[-1] + instance.data.time).min()
    assert iq.solve(instance, "anneal", evaluations=1).bounds == {"root": least}


@pytest.mark.parametrize(("seconds", "is_used"), [(1e-6, True), (1, False)])
def test_tree_search_does_without_a_bound_that_it_cannot_afford(seconds, is_used, monkeypatch):
    monkeypatch.setattr(Stepper, "bound_seconds", seconds)
    instance = machine(7, partial_bound=lambda data, state, last, remaining: state[1])
    assert probe(instance, lambda run: bool(TreeSearch(run)._decoder.partial_bound), time_limit=20) == is_used
    result = iq.solve(instance, "exact", time_limit=20)
    assert (result.status, result.objective) == ("optimal", least_cost(instance.data))


@pytest.mark.parametrize("has_dates", [True, False])
def test_all_children_replace_the_nearest_only_where_those_mislead(has_dates):
    """The guide ranks by due date, which has nothing to do with the setups; or by the setups alone."""

    def by_date(data, state, last, remaining):
        return data.due[last]

    def by_clock(data, state, last, remaining):
        return state[0] + data.time[remaining].sum()

    dated = {"guide": by_date, "latest_due": 36, "longest_setup": 2}
    instance = machine(60, **dated if has_dates else {"guide": by_clock, "latest_due": 0, "longest_setup": 3000})

    def scores(run):
        race = Race(run, nearest_successors(run), branching=4)
        before = race.lap(1, width=1, until=1)[0].score
        challenger = race.challenge(before, 1, width=1, until=1).score
        return before, challenger, race.lap(1, width=1, until=1)[0].score

    before, challenger, after = probe(instance, scores, evaluations=10**6)
    assert (challenger < 0.75 * before) == has_dates
    assert after == min(before, challenger)


@pytest.mark.parametrize(("cut_layers", "is_near"), [((45, 35, 20), True), ((45, 25, 25), False)])
def test_a_proof_seems_near_only_while_layers_keep_coming_free(cut_layers, is_near):
    def forecast(run):
        run.evaluate(range(run.size))
        prover = Prover(run, Settings())
        prover._descents = [Descent(cost=0.01, cut=0, cut_layers=layers) for layers in cut_layers]
        return prover._cost_of_proof()

    assert (probe(machine(60), forecast, evaluations=10**6) < 1) == is_near


@pytest.mark.parametrize(("evaluations", "widths"), [(10**6, [1, 25, 625]), (9, [1, 5])])
def test_the_ladder_to_a_proof_has_fewer_rungs_while_time_is_ample(evaluations, widths):
    def climb(run):
        tried = []
        search = SimpleNamespace(descend=lambda width, **_: (tried.append(width), run.spend(width)))
        widen(run, search, until=1, megabytes=100, growth=5, finish=False)
        return tried

    assert probe(machine(9), climb, evaluations=evaluations)[: len(widths)] == widths


def test_the_rate_of_a_clock_is_the_number_of_jobs_that_it_delays():
    """Where every job is late, whatever the order. The ridge shrinks the rates a little."""

    def rates(run):
        run.evaluate(range(40))
        (search := TailSearch(run, run.rng)).learn(np.arange(40))
        return search._rates

    learned = probe(machine(40, latest_due=0), rates, evaluations=20_000)
    assert learned[8:36, 0] == pytest.approx(40 - np.arange(8, 36), rel=0.25)
    assert learned[-1, 1] == pytest.approx(1, rel=0.25)


def test_a_wide_beam_finds_the_best_order_of_a_tail():
    instance, head = machine(20, precedence=[(19, 17)]), list(range(16))
    orders = [[*head, *tail] for tail in permutations(range(16, 20)) if tail.index(19) < tail.index(17)]

    def reorder(run):
        run.evaluate(orders[0])
        (search := TailSearch(run, run.rng)).learn(np.array(orders[0]))
        return search.reorder(np.array(orders[0]), 4, width=100)

    found = probe(instance, reorder, evaluations=10**6)
    assert found.score == min(cost(instance.data, order) for order in orders)
    assert found.sequence.tolist() in orders
