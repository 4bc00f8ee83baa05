"""Decoders and schedules against brute force and published values."""

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import iqysp_bench as iq
from iqysp_bench.api.instances import gather, problem_of
from iqysp_bench.framework.compiling.stepper import Stepper
from iqysp_bench.framework.running.checked import examine


def decode(instance, sequence):
    return Stepper(problem_of(instance), instance).scores(np.array([sequence]))[0]


@pytest.mark.parametrize("problem", [*oracles.TERMINALS, *oracles.SHOPS])
@given(data=st.data())
def test_compiled_objective_is_the_schedules_and_the_oracles(problem, data):
    """For loading, the oracle searches every truck assignment."""
    instance = data.draw(oracles.instances(problem, most=5))
    sequence = data.draw(st.sampled_from(oracles.sequences(instance)))
    objective = decode(instance, sequence)
    assert objective == pytest.approx(oracles.objective(instance, sequence))
    assert examine(problem_of(instance), instance, sequence, objective)[1] == []


@given(oracles.instances("iqysp", most=5))
def test_first_idle_dispatch_is_the_best_truck_assignment(instance):
    sequence = range(instance.size)
    assert decode(instance, sequence) == pytest.approx(
        oracles.best_assignment(oracles.discharge, instance.data, sequence)
    )


def test_a_schedule_worked_by_hand(demo):
    result = iq.solve(demo, iq.Algorithm("listed", lambda run: run.evaluate([0, 1, 2])))
    assert [list(row.values()) for row in result.schedule] == [
        ["=A1", 1, 20, 110, 470, 0],
        ["007", 2, 140, 220.5, 380.5, 0],
        ["<b>", 2, 225.5, 480.5, 740.5, 185],
    ]


def test_spare_trucks_cost_nothing(demo):
    instance = iq.read(demo, trucks=10**12)
    assert len(Stepper(problem_of(instance), instance).decoder.start) == 5
    assert iq.solve(instance).objective == iq.solve(iq.read(demo, trucks=3)).objective


def test_blocking_decoder_reproduces_published_sequences(reference):
    suite = {instance.name: instance for instance in gather((), "flowshop-blocking", "taillard")[1]}
    for row in reference("blocking_sequences.csv"):
        sequence = [int(job) - 1 for job in row["sequence_from_1"].split()]
        assert decode(suite[row["instance"]], sequence) == int(row["blocking_makespan"])


def test_taillard_suite_equals_the_public_files(cases, reference):
    suite = {instance.name: instance for instance in gather((), None, "taillard")[1]}
    assert {name: i.best_known for name, i in suite.items()} == {
        r["instance"]: int(r["best_known"]) for r in reference("taillard.csv")
    }
    published = {path.stem: iq.read(path, "flowshop") for path in cases.glob("flowshop/ta0*.txt")}
    first_ten = gather(cases / "flowshop/tai20_5.txt", "flowshop", None)[1]
    published |= {f"ta{number:03}": instance for number, instance in enumerate(first_ten, 1)}
    assert len(published) == 17
    for name, instance in published.items():
        assert np.array_equal(instance.data.time, suite[name].data.time)


@pytest.mark.parametrize(("regime", "resource"), [("truck", "trucks"), ("crane", "crane")])
def test_a_regime_is_limited_by_what_it_is_named_for(regime, resource):
    assert iq.solve(iq.generate(jobs=60, regime=regime), "mjrha").limited_by == resource
