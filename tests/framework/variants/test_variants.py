"""A variant inherits what is safe, drops what its change could falsify, and reads its extras from any file."""

import json
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import iqysp_bench as iq

BASE = iq.problem("iqysp")
RELEASE = iq.Extra(default=0, draw=lambda data, rng: rng.integers(600, size=len(data.crane_time)))
LIST = """container,position,crane_time,travel_time,Release time (min)
A,0020182,90,300,
B,0060182,80,100,5
C,0020184,70,200,1
"""
FLEET = {"trucks": 2, "yard_time": 60}


def wait(data, state, previous, job):
    state[0] = max(state[0], data.release[job] - data.setup[previous, job])
    BASE.step(data, state, previous, job)


def released(**options):
    return iq.register(iq.variant(BASE, "released", **{"extras": {"release": RELEASE}, "step": wait} | options))


def makespan(data, order):
    trucks, clock, previous, ends = [0] * data.trucks, 0, -1, []
    for job in order:
        clock = max(max(clock + data.setup[previous, job], data.release[job]) + data.crane_time[job], min(trucks))
        ends.append(clock + data.travel_time[job] + data.yard_time)
        trucks[trucks.index(min(trucks))], previous = ends[-1] + data.travel_time[job], job
    return max(ends)


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_and_a_chart_that_keeps_the_releases(seed):
    released(keep=["bounds", "partial_bound", "dominates", "integral", "audit"])
    instance = iq.generate("released", jobs=6, seed=seed, trucks=2)
    result = iq.solve(instance, "exact")
    assert result.status == "optimal"
    assert result.objective == min(makespan(instance.data, order) for order in permutations(range(6)))
    assert result.objective == max(row["completion"] for row in result.schedule)
    assert all(row["crane_start"] >= instance.data.release[int(row["job"]) - 1] for row in result.schedule)


def test_claims_are_dropped_unless_kept_or_nothing_changes():
    claims = ("bounds", "partial_bound", "clocks", "integral", "formulation", "audit")
    assert not any(getattr(iq.variant(BASE, "v", step=wait), claim) for claim in claims)
    assert all(getattr(iq.variant(BASE, "v", extras={"release": RELEASE}), claim) for claim in claims)


@pytest.mark.parametrize(("claim", "fault"), [("clocks", "delaying all clocks"), ("bounds", "but the optimum is")])
def test_check_refutes_a_false_claim(claim, fault):
    offers = {"step": wait} if claim == "clocks" else {"value": lambda data, state, last: state[0]}
    with pytest.raises(AssertionError, match=fault) as failure:
        iq.check(iq.variant(BASE, "v", extras={"release": RELEASE}, keep=[claim], **offers))
    assert str(failure.value).count("counterexample") == 1


def test_extras_come_from_lists_json_and_flags(tmp_path):
    released(extras={"release": RELEASE, "rate": iq.Extra(per_job=False)})
    (path := tmp_path / "list.csv").write_text(LIST)
    instance = iq.read(path, "released", rate=1.5, bay_time=1, **FLEET)
    assert (instance.data.release.tolist(), instance.data.rate, instance.data.setup[0, 1]) == ([0, 300, 60], 1.5, 4)
    assert "passed over no columns" in instance.notes
    iq.write(instance, tmp_path / "i.json")
    assert iq.read(tmp_path / "i.json").data.release.tolist() == [0, 300, 60]
    jobs = [
        {"id": "A", "crane_time": 1, "travel_time": 1, "release": 7},
        {"id": "B", "crane_time": 1, "travel_time": 1},
    ]
    (tmp_path / "i.json").write_text(json.dumps({"jobs": jobs, "rate": 2, **FLEET}))
    assert iq.read(tmp_path / "i.json", "released").data.release.tolist() == [7, 0]
    with pytest.raises(iq.InputError, match="rate is missing"):
        iq.read(path, "released", **FLEET)
    path.write_text(LIST.replace(",5\n", ",soon\n"))
    with pytest.raises(iq.InputError, match=r"row 3, column 'Release time \(min\)': 'soon' is not a number"):
        iq.read(path, "released", rate=1, **FLEET)


def test_an_extra_hides_an_option_of_its_name_and_no_field(tmp_path):
    """Or each new option of a built-in reader would break the plugins that had chosen that name."""
    released(extras={"release": RELEASE, "terminal": iq.Extra(per_job=False)})
    (path := tmp_path / "list.csv").write_text(LIST)
    assert iq.read(path, "released", terminal=3, **FLEET).data.terminal == 3
    iq.register(iq.variant(BASE, "clash", extras={"trucks": RELEASE}))
    with pytest.raises(iq.InputError, match="has a field 'trucks' already"):
        iq.generate("clash", jobs=2)


def test_suites_workers_and_fleets_carry_over(command):
    released(keep=["bounds"])
    runs = iq.compare([], "min-setup", problem="released", suite="paper").runs
    assert [run.status == "error" for run in runs] == [False] * 20
    Path("list.csv").write_text(LIST)
    arguments = "list.csv", "-p", "released", "--trucks", "1..2", "--yard-time", 60, "--evaluations", 200, "--json"
    assert len(json.loads(command("compare", *arguments).stdout)["fleets"]) == 2


def test_a_kept_audit_refuses_a_plan_of_the_base(tmp_path):
    released(keep=["audit"])
    (path := tmp_path / "list.csv").write_text(LIST.replace(",5\n", ",50\n"))
    plan = iq.solve(iq.read(path, **FLEET), "exact")
    assert "this order needs" in iq.verify(iq.read(path, "released", **FLEET), plan).faults[0]


def test_a_step_that_the_schedule_cannot_follow_gets_no_false_chart():
    def hasten(data, state, previous, job):
        state[0] -= data.setup[previous, job] / 2
        BASE.step(data, state, previous, job)

    iq.register(iq.variant(BASE, "hasty", step=hasten))
    result = iq.solve(iq.generate("hasty", jobs=4), "exact")
    assert (result.status, result.activities) == ("optimal", ())
    assert "no times or chart" in result.notes[-1]


def test_a_variant_of_a_variant_of_a_flow_shop():
    shop = iq.problem("flowshop")

    def arrive(data, state, previous, job):
        state[0] = max(state[0], data.arrival[job])
        shop.step(data, state, previous, job)

    arriving = iq.variant(shop, "a", extras={"arrival": iq.Extra(lambda data: 40 * np.arange(4))}, step=arrive)
    extras = {"weight": iq.Extra(default=2, per_job=False)}
    iq.register(iq.variant(arriving, "b", extras=extras, value=lambda data, state, last: data.weight * state[-1]))
    result = iq.solve(iq.generate("b", jobs=4, machines=2), "exact")
    assert result.objective == 2 * result.schedule[-1]["completion"]
    assert all(row["start_1"] >= 40 * (int(row["job"]) - 1) for row in result.schedule)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stp": wait}, "did you mean 'step'"),
        ({"keep": ["bound"]}, "did you mean 'bounds'"),
        ({"extras": ["release"]}, "must map names"),
        ({"extras": {"release": 0}}, "must be an Extra"),
        ({"start": lambda data: [0], "step": wait}, "needs its own value"),
    ],
)
def test_slips_are_named(options, message):
    with pytest.raises(iq.InputError, match=message):
        iq.variant(BASE, "v", **options)


def test_constraints_are_not_dropped_in_silence():
    def due(data, state, previous, job):
        BASE.step(data, state, previous, job)
        return iq.infeasible(state[0] - 5000)

    def forgetful(data, state, previous, job):
        BASE.step(data, state, previous, job)
        iq.infeasible(state[0] - 5000)

    constrained = iq.register(iq.variant(BASE, "due", step=due, keep=["audit"]))
    iq.register(iq.variant(constrained, "heedless", extras={"release": RELEASE}, step=wait))
    with pytest.raises(iq.InputError, match="must return them too"):
        iq.solve(iq.generate("heedless", jobs=3))
    iq.register(iq.variant(BASE, "forgetful", step=forgetful))
    with pytest.raises(iq.InputError, match="does nothing unless the step returns it"):
        iq.solve(iq.generate("forgetful", jobs=3))
    result = iq.solve(instance := iq.generate("due", jobs=1))
    late = {
        key: cell + 9000 if key in ("crane_start", "handover", "completion") else cell
        for key, cell in result.schedule[0].items()
    }
    assert not iq.verify(instance, result).faults
    assert "has slack" in iq.verify(instance, replace(result, schedule=[late])).faults[0]


def test_check_derives_the_data_as_a_run_does():
    def decode(data, sequence):
        return float(data["doubled"][sequence].cumsum().sum())

    offers = {"generate": lambda jobs, rng: {"time": rng.integers(1, 9, jobs)}, "decode": decode}
    iq.register(iq.Problem("doubled", derive=lambda data: data | {"doubled": 2 * np.array(data["time"])}, **offers))
    assert "an instance survives its file" in iq.check("doubled")
