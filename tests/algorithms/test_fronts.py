"""Fronts, against enumeration in whole numbers that shares no code with the package."""

import json
from itertools import combinations, permutations, product
from typing import NamedTuple

import moocore
import numba
import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import iqysp_bench as iq
from iqysp_bench.framework import archive

BOTH = ["makespan", "flow-time"]
NAMES = ["waiting", "cost", "lateness"]


class Data(NamedTuple):
    time: np.ndarray
    price: np.ndarray
    allowed: np.ndarray
    """Those are by job and mode."""
    due: np.ndarray
    deadline: np.ndarray
    budget: float


def step(data, state, previous, job, mode):
    state[0] += data.time[job, mode]
    state[1] += state[0]
    state[2] += data.price[job, mode]
    return iq.infeasible(state[0] - data.deadline[job])


def add_lateness(data, state, tally, previous, job, mode):
    tally[0] = max(tally[0], state[0] - data.due[job])


MODES = iq.Problem(
    "modes",
    objective="waiting",
    start=lambda data: [0, 0, 0],
    step=step,
    value=lambda data, state, last: state[1] + iq.infeasible(state[2] - data.budget),
    choices=lambda data: data.allowed,
    measures={"cost": lambda data, state, last: state[2], "lateness": iq.Tally(add_lateness)},
)


def undominated(points):
    front = []
    for point in sorted(set(map(tuple, np.unique(points, axis=0).tolist()))):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in front):
            front.append(point)
    return front


def enumerated(data, pairs, names):
    jobs = len(data.time)
    orders = np.array([o for o in permutations(range(jobs)) if all(o.index(a) < o.index(b) for a, b in pairs)])
    points = [np.empty((0, len(names)))]
    for modes in product(*map(np.flatnonzero, data.allowed)):
        ends = data.time[range(jobs), modes][orders].cumsum(axis=1)
        cost = np.full(len(orders), data.price[range(jobs), modes].sum())
        figures = {"waiting": ends.sum(axis=1), "cost": cost, "lateness": (ends - data.due[orders]).max(axis=1).clip(0)}
        is_feasible = (ends <= data.deadline[orders]).all(axis=1) & (cost <= data.budget)
        points.append(np.column_stack([figures[name] for name in names])[is_feasible])
    return undominated(np.vstack(points))


@st.composite
def cases_with_ties(draw, sizes):
    """The times are whole for the oracle. Tenths of them give the package ties that rounding error hides."""
    jobs, rng = draw(sizes), np.random.default_rng(draw(st.integers(0, 10**6)))
    top = draw(st.sampled_from([3, 30]))
    allowed = np.column_stack([np.ones(jobs, bool), np.arange(jobs) < draw(st.integers(0, 4))])
    time, price = rng.integers(top, size=(2, jobs, 2))
    due, deadline = rng.integers(top * jobs // 2 + 1, size=jobs), rng.integers(top, top * jobs + 1, jobs)
    budget = draw(st.sampled_from([10**6, int(price.mean() * jobs)]))
    pairs = [pair for pair in combinations(rng.permutation(jobs).tolist(), 2) if rng.random() < 0.1]
    names = draw(st.sampled_from([NAMES, NAMES[:2], NAMES[:0:-1], NAMES[::2]]))
    return Data(time, price, allowed, due, deadline, budget), pairs, names, draw(st.sampled_from([1, 10]))


def instance_of(data, pairs, unit):
    iq.register(MODES, replace=True)
    scaled = Data(*(field if field is data.allowed else field / unit for field in data))
    return iq.Instance(scaled, len(data.time), pairs, problem="modes")


def points_of(result, unit=1):
    return [tuple(round(unit * figure) for figure in point["objectives"]) for point in result.front]


@settings(max_examples=40)
@given(cases_with_ties(st.integers(1, 8)))
def test_auto_proves_the_front_that_enumeration_gives(case):
    data, pairs, names, unit = case
    result = iq.solve(instance_of(data, pairs, unit), objectives=names, evaluations=10**7)
    expected = enumerated(data, pairs, names)
    assert sorted(points_of(result, unit)) == expected
    assert result.status == ("optimal" if expected else "infeasible")
    assert (result.lower_bound, result.bounds) == (None, {})


@pytest.mark.parametrize(("algorithm", "evaluations"), [("auto", 50_000), ("nsga2", 10_000)])
@settings(max_examples=8)
@given(cases_with_ties(st.just(8)))
def test_a_search_with_too_few_evaluations_to_enumerate_comes_near_that_front(algorithm, evaluations, case):
    data, pairs, names, unit = case
    result = iq.solve(instance_of(data, pairs, unit), algorithm, objectives=names, evaluations=evaluations, workers=2)
    found, expected = points_of(result, unit), enumerated(data, pairs, names)
    assert result.evaluations <= evaluations
    assert undominated([*found, *expected]) == expected if expected else not found
    assert len(set(found) & set(expected)) >= (0.9 if algorithm == "auto" else 0.5) * len(expected)


def tour_step(data, state, previous, job):
    if previous >= 0:
        state[0] += data.time[previous, job]


def line(data, sequence):
    return (data.time[0, sequence] * np.arange(len(sequence))).sum()


@pytest.mark.parametrize("compiled", [False, True])
def test_a_decoder_without_a_step_has_a_front_too(compiled):
    measures = {"back": lambda data, sequence: (data.time[1, sequence] * np.arange(len(sequence))).sum()}
    iq.register(iq.Problem("line", decode=line, measures=measures, compiled=compiled))
    data = iq.generate("flowshop", jobs=9, machines=9).data
    data = data._replace(time=data.time[:2].copy())
    result = iq.solve(iq.Instance(data, 9, problem="line"), objectives=["back", "objective"], evaluations=10_000)
    ends = [sorted(row)[::-1] @ np.arange(9) for row in data.time[::-1]]
    assert np.min(points_of(result), axis=0).tolist() == ends
    assert points_of(result) == undominated(points_of(result))


@settings(max_examples=10)
@given(oracles.instances("iqysp-load", most=5))
def test_a_backward_problems_front_is_in_forward_order(instance):
    result = iq.solve(instance, objectives=["makespan", "setup-time"])
    expected = [
        np.round([oracles.objective(instance, s), instance.data.setup[[-1, *s[:-1]], list(s)].sum()], 6)
        for s in oracles.sequences(instance)
    ]
    assert np.allclose([point["objectives"] for point in result.front], undominated(expected))


def test_a_greedy_decoders_front_is_never_called_complete():
    iq.register(iq.variant(iq.problem("flowshop"), "greedy", greedy=True))
    result = iq.solve(iq.generate("greedy", jobs=4), objectives=BOTH)
    assert (result.status, "greedy decoder" in result.message) == ("feasible", True)


def test_a_proof_of_one_objective_does_not_end_the_search_for_the_front():
    """With two machines, the makespan meets its bound at once."""
    result = iq.solve(iq.generate("flowshop", jobs=12, machines=2), objectives=BOTH, evaluations=100_000)
    assert (result.status, result.evaluations, result.bounds) == ("feasible", 100_000, {})


@pytest.mark.parametrize("count", [2, 3])
def test_a_front_without_end_is_thinned_evenly_and_keeps_its_ends(count, monkeypatch):
    """No sequence dominates any other here."""
    monkeypatch.setattr(archive, "_MOST_CELLS", 200 * 30)
    measures = {"gain": lambda data, state, last: -state[0], "last": lambda data, state, last: last}
    value = lambda data, state, last: state[0]  # noqa: E731
    iq.register(iq.Problem("tour", start=lambda data: [0], step=tour_step, value=value, measures=measures))
    data = iq.generate("flowshop", jobs=30, machines=30).data
    instance = iq.Instance(
        data._replace(time=data.time + np.random.default_rng(0).random((30, 30))), 30, problem="tour"
    )
    result = iq.solve(instance, objectives=["objective", "gain", "last"][:count], evaluations=300_000)
    lengths = np.array([point["objectives"][0] for point in result.front])
    assert 80 <= len(lengths) <= 200
    assert (result.status, "thinned" in result.message) == ("feasible", True)
    assert lengths[0] == min(objective for *_, objective in result.trace)
    assert np.diff(lengths).max() < np.ptp(lengths) / 10


def test_one_worker_and_an_evaluation_budget_repeat_a_front():
    shop = iq.generate("flowshop", jobs=20)
    first, again, other = (iq.solve(shop, objectives=BOTH, evaluations=20_000, seed=seed).front for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("algorithm", ["auto", "nsga2"])
@pytest.mark.parametrize("evaluations", [1, 2, 150])
def test_a_tiny_budget_is_kept_and_gives_a_front(algorithm, evaluations):
    result = iq.solve(iq.generate(jobs=12), algorithm, objectives=BOTH, evaluations=evaluations, workers=2)
    assert result.front and result.evaluations == evaluations


def test_an_algorithm_for_one_objective_says_so():
    with pytest.raises(iq.InputError, match="ga minimises one objective only"):
        iq.solve(iq.generate(jobs=5), "ga", objectives=BOTH)


def test_a_front_is_refused_where_times_vary():
    with pytest.raises(iq.InputError, match="a front is for nominal times"):
        iq.solve(iq.generate(jobs=5), objectives=BOTH, variation=0.2)


@numba.njit
def compiled_loop(evaluator, rows):
    return [evaluator.objectives(row) for row in rows]


DOORS = {
    "one by one": lambda run, rows: [run.evaluator.objectives(row) for row in rows],
    "as rows": lambda run, rows: run.evaluator.objectives(rows),
    "compiled": lambda run, rows: compiled_loop(run.evaluator, rows),
}


@pytest.mark.parametrize("door", DOORS)
def test_an_authors_algorithm_gets_all_objectives_and_the_run_keeps_the_front(door):
    shop, rows, seen = iq.generate("flowshop", jobs=5), np.array(list(permutations(range(5)))), {}
    ends = [[oracles.flow_shop(shop.data, row[:end].tolist()) for end in range(1, 6)] for row in rows]
    expected = [(each[-1], sum(each)) for each in ends]

    def search(run):
        seen.update(points=DOORS[door](run, rows), front=run.front, names=run.objectives)

    result = iq.solve(shop, iq.Algorithm("mine", search, fronts=True), objectives=BOTH)
    assert np.array_equal(seen["points"], expected)
    assert points_of(result) == undominated(expected) == list(map(tuple, seen["front"][0]))
    assert (seen["front"][1] + 1).astype(str).tolist() == [point["sequence"] for point in result.front]
    assert (result.evaluations, result.status, seen["names"]) == (120, "feasible", tuple(BOTH))


def test_what_another_algorithm_starts_with_joins_the_front_but_its_proof_does_not():
    shop = iq.generate("flowshop", jobs=6)
    result = iq.solve(shop, iq.Algorithm("mine", lambda run: run.start("exact"), fronts=True), objectives=BOTH)
    assert (result.status, points_of(result)[0][0]) == ("feasible", oracles.optimum(shop))


def test_each_point_is_rechecked():
    def forge(run):
        run.evaluate(range(run.size))
        run.archive.add(np.array([[10.0**6, 1]]), np.arange(run.size)[None])

    result = iq.solve(iq.generate("flowshop", jobs=4), iq.Algorithm("mine", forge, fronts=True), objectives=BOTH)
    assert (result.status, result.front) == ("error", ())
    assert "a point of the front: its makespan is given as 1000000" in result.message


def test_auto_covers_a_reference_front(cases):
    shop = next(iter(i for i in iq.problem("flowshop").suites["taillard"]() if i.name == "ta011"))
    reference = np.loadtxt(cases / "fronts/ta011.csv", delimiter=",", skiprows=1)
    corner = reference.max(axis=0) + np.ptp(reference, axis=0) / 5
    result = iq.solve(iq.Instance(shop.data, 20, problem="flowshop"), objectives=BOTH, evaluations=5_000_000)
    assert moocore.hypervolume(points_of(result), ref=corner) > 0.98 * moocore.hypervolume(reference, ref=corner)


def test_a_front_is_shown_and_saved_and_a_point_is_picked(command, tmp_path):
    command("generate", "-p", "flowshop", "--jobs", 7, "-o", "shop.json")
    files = [f"front.{suffix}" for suffix in ("json", "csv", "xlsx", "html", "md", "tex", "png", "pdf")]
    asked = "--objective", "makespan", "--objective", "flow-time"
    shown = command("solve", "shop.json", *asked, *(word for file in files for word in ("-o", file))).stdout
    front = json.loads((tmp_path / "front.json").read_text())["front"]
    assert f"a front of {len(front)} points, proved complete" in shown
    assert all((tmp_path / file).stat().st_size for file in files)
    last = f"{len(front)},{','.join(map(str, front[-1]['objectives']))},{' '.join(front[-1]['sequence'])}"
    assert (tmp_path / "front.csv").read_text().splitlines()[-1] == last
    command("verify", "shop.json", "front.json")
    for point in len(front), "flow-time":
        picked = json.loads(command("pick", "shop.json", "front.json", point, "--json", "-o", "plan.csv").stdout)
        completions = [row["completion"] for row in picked["schedule"]]
        assert [max(completions), sum(completions)] == front[-1]["objectives"]
        assert (picked["sequence"], picked["status"], "front" in picked) == (front[-1]["sequence"], "feasible", False)
    command("verify", "shop.json", "plan.csv")
    command("generate", "-p", "flowshop", "--jobs", 7, "--seed", 1, "-o", "other.json")
    for arguments, message in [
        (["shop.json", "front.json", 99], f"they go from 1 to {len(front)}"),
        (["shop.json", "front.json", "flowtime"], "did you mean 'flow-time'"),
        (["shop.json", "front.csv", 1], "save one with -o front.json"),
        (["shop.json", "shop.json", 1], "there is no front in it"),
        (["other.json", "front.json", 1], "is the front for another instance"),
    ]:
        assert message in command("pick", *arguments, expect=2).stderr


def test_a_ships_point_has_its_work_lists():
    ship = iq.generate("iqysp-ship", jobs=30, cranes=2)
    front = iq.solve(ship, objectives=["gantry-time", "makespan"], evaluations=20_000)
    plan = iq.pick(ship, front, "makespan")
    assert max(row["completion"] for row in plan.schedule) == front.front[-1]["objectives"][1]
    assert {"Crane 1", "Truck 1"} <= {table.title for table in plan.report.lists}
    assert plan.measures["makespan"] <= iq.solve(ship, "neh").baselines["equal split"]
