"""Forecasts and plans for times that vary, against simulations that share no code with the package."""

import csv
import json
import math
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import strangers
from folders import ROOT
from ship_oracle import played
from strangers import machine, varied_times

import iqysp_bench as iq

EXAMPLES = ROOT / "examples"
SCENARIOS = 4000


def varied(times, variation, rng):
    """With a last axis for the scenarios."""
    sigma = math.sqrt(math.log(1 + variation**2))
    return times[..., None] * rng.lognormal(-(sigma**2) / 2, sigma, (*times.shape, SCENARIOS))


def simulated(instance, result, variation):
    data, rng = instance.data, np.random.default_rng(1)
    jobs = [instance.jobs.index(job) for job in result.sequence]
    if instance.problem == "flowshop":
        times, ends = varied(data.time, variation, rng), np.zeros((data.time.shape[1] + 1, SCENARIOS))
        for job in jobs:
            for m, time in enumerate(times[job]):
                ends[m + 1] = np.maximum(ends[m], ends[m + 1]) + time
        return ends[-1]
    lifts, out, back = (varied(times, variation, rng) for times in (data.crane_time, *[data.travel_time] * 2))
    if instance.problem == "iqysp-ship":
        return played(instance, jobs, result.choices, lifts, out, back)
    trucks, crane, makespan = np.zeros((data.trucks, SCENARIOS)), 0, 0
    for previous, job in zip([-1, *jobs], jobs, strict=False):
        crane = np.maximum(crane + data.setup[previous, job] + lifts[job], trucks[0])
        makespan = np.maximum(makespan, crane + out[job] + data.yard_time)
        trucks[0] = crane + out[job] + data.yard_time + back[job]
        trucks.sort(axis=0)
    return makespan


@pytest.fixture
def vessel():
    return iq.read(EXAMPLES / "vessel.csv", trucks=5, yard_time=60)


@pytest.mark.parametrize(
    ("make", "variation"),
    [
        (lambda: iq.generate("iqysp", jobs=60), 0.2),
        (lambda: iq.generate("flowshop", jobs=60), 0.2),
        (lambda: iq.read(EXAMPLES / "ship.edi", cranes=4, trucks=16), 0.2),
        (lambda: iq.read(EXAMPLES / "ship.edi", cranes=4, trucks=100), 0.6),  # Nothing keeps these cranes in step.
    ],
)
def test_the_forecast_is_that_of_an_independent_simulation(make, variation):
    result = iq.solve(instance := make(), evaluations=2000, variation=variation)
    ends = simulated(instance, result, variation)
    assert result.variation["mean"] == pytest.approx(ends.mean(), rel=0.003)
    assert result.variation["p90"] == pytest.approx(np.quantile(ends, 0.9), rel=0.005)
    assert result.objective == iq.verify(instance, result).objective < result.variation["mean"]
    assert iq.verify(instance, result, variation=variation).variation.items() <= result.variation.items()


@pytest.mark.parametrize(("name", "mean"), [("76", 10_647), ("171", 21_820), ("425", 66_334)])
def test_the_smallest_setup_rule_takes_its_reference_mean(cases, name, mean):
    result = iq.solve(cases / "vessel" / f"vessel-{name}.json", "min-setup", variation=0.2)
    assert result.variation["mean"] == pytest.approx(mean, rel=0.002)


def test_a_plan_for_variation_beats_the_nominal_one_on_average(vessel):
    nominal = iq.solve(vessel, evaluations=40_000)
    steady = iq.solve(vessel, evaluations=20_000, variation=0.3, start=nominal)
    assert simulated(vessel, steady, 0.3).mean() < 0.995 * simulated(vessel, nominal, 0.3).mean()
    assert steady.evaluations == 20_000


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "beam", "exact", "iterated-greedy", "ga"])
def test_every_search_finds_the_least_mean_where_the_nominal_optimum_is_another(algorithm):
    instance = machine(5, early=0.3, latest_due=100, scenario=varied_times)
    data, times = instance.data, varied(instance.data.time, 1, np.random.default_rng(1))

    def mean(order):
        ends = np.cumsum(data.setup[[-1, *order[:-1]], order][:, None] + times[list(order)], axis=0)
        lateness = ends - data.due[list(order), None]
        return np.maximum(lateness, -data.early * lateness).sum(axis=0).mean()

    least = min(map(mean, permutations(range(5))))
    nominal, steady = (iq.solve(instance, algorithm, evaluations=3000, variation=v) for v in (None, 1))
    found = [mean([instance.jobs.index(job) for job in result.sequence]) for result in (nominal, steady)]
    assert found[1] <= 1.02 * least < found[0]


@pytest.mark.parametrize("algorithm", ["auto", "exact", "mip"])
def test_a_proof_for_nominal_times_is_none_for_the_mean(command, demo, algorithm):
    result = json.loads(command("solve", demo, "-a", algorithm, "--variation", 0.2, "--json").stdout)
    assert result["status"] == "feasible"
    assert result["lower_bound"] == iq.solve(demo).objective
    screen = command("solve", demo, "-a", algorithm, "--variation", 0.2).stdout
    assert "proved optimal" not in screen
    assert "at nominal times: makespan" in screen


def test_no_variation_gives_the_nominal_result(vessel, demo):
    plain, calm = (iq.solve(vessel, evaluations=3000, variation=variation) for variation in (None, 0))
    assert (calm.sequence, calm.objective, calm.lower_bound) == (plain.sequence, plain.objective, plain.lower_bound)
    assert calm.variation["mean"] == calm.variation["p90"] == plain.objective
    assert iq.solve(demo, variation=0).status == "optimal"


def test_a_seed_repeats_the_plan_and_has_no_say_in_the_forecast(vessel):
    first, again = (iq.solve(vessel, evaluations=2000, variation=0.2, seed=3) for _ in range(2))
    assert (first.sequence, first.variation) == (again.sequence, again.variation)
    rules = [iq.solve(vessel, "min-setup", variation=0.2, seed=seed) for seed in range(2)]
    assert rules[0].variation == rules[1].variation


def deadline_step(data, state, previous, job):
    state[0] += data.time[job]
    state[1] += state[0]
    return iq.infeasible(state[0] - data.due[job]) if state[0] > data.due[job] else 0.0


def test_hard_constraints_hold_at_nominal_times_and_the_forecast_says_how_often_they_break(monkeypatch):
    monkeypatch.setattr(strangers, "step", deadline_step)
    data = machine(2, scenario=varied_times).data._replace(time=np.array([100.0, 1.0]), due=np.array([100, 10**6]))
    result = iq.solve(iq.Instance(data, "ab", problem="machine"), evaluations=200, variation=0.2)
    assert (list(result.sequence), result.objective) == (["a", "b"], 201)
    assert result.variation["mean"] == pytest.approx(201, rel=0.01)
    assert result.variation["broken"] == pytest.approx(0.46, abs=0.03)  # A lognormal's chance to exceed its mean.


@pytest.mark.parametrize("variation", [-0.1, 1.5, 20, "nan"])
def test_a_variation_outside_its_range_is_refused(command, demo, variation):
    command("solve", demo, "-o", "plan.json")
    for arguments in (["solve", demo], ["verify", demo, "plan.json"], ["compare", demo]):
        assert "from 0 to 1" in command(*arguments, "--variation", variation, expect=2).stderr


@pytest.mark.parametrize(
    ("offers", "cause"),
    [
        ({}, "machine offers none"),
        ({"scenario": varied_times, "decode": strangers.cost}, "a `step`"),
        ({"scenario": lambda data, vary: vary(data.time)}, "must return the data"),
    ],
)
def test_a_problem_that_cannot_vary_is_refused(offers, cause):
    with pytest.raises(iq.InputError, match=cause):
        iq.solve(machine(4, **offers), evaluations=50, variation=0.2)


def test_the_page_shows_the_spread_and_the_saved_plan_verifies(command, demo):
    command("solve", demo, "--variation", 0.2, "-o", "plan.html", "-o", "plan.json", "-o", "plan.xlsx")
    forecast = json.loads(Path("plan.json").read_text())["variation"]
    assert "The spread with 20% variation" in Path("plan.html").read_text()
    for plan in ("plan.json", "plan.xlsx"):
        assert json.loads(command("verify", demo, plan, "--variation", 0.2, "--json").stdout)["variation"] == forecast


def test_a_comparison_judges_all_by_their_means_on_the_same_scenarios(command, vessel):
    compare = "compare", EXAMPLES / "vessel.csv", "--trucks", 5, "--yard-time", 60, "-a", "mjrha", "-a", "min-setup"
    command(*compare, "--store", "runs.db")
    screen = command(*compare, "--store", "runs.db", "--variation", 0.2, "-o", "runs.csv", "-o", "runs.html").stdout
    for run in csv.DictReader(Path("runs.csv").read_text(encoding="utf-8-sig").splitlines()):
        forecast = iq.verify(vessel, iq.solve(vessel, run["algorithm"]), variation=0.2).variation
        assert float(run["mean"]) == forecast["mean"]
    assert "no bound is known" in " ".join(screen.split())
    assert "20% variation" in command("report", "runs.db").stdout


def test_fleets_are_sized_by_their_means(command):
    compare = "compare", EXAMPLES / "vessel.csv", "--trucks", "3..5", "--yard-time", 60, "-a", "min-setup"
    fleets = json.loads(command(*compare, "--variation", 0.2, "--json").stdout)["fleets"]
    for fleet in fleets:
        instance = iq.read(EXAMPLES / "vessel.csv", trucks=fleet["trucks"], yard_time=60)
        ends = simulated(instance, iq.solve(instance, "min-setup"), 0.2)
        assert fleet["variation"]["mean"] == pytest.approx(ends.mean(), rel=0.003)
    assert len(fleets) == 3
