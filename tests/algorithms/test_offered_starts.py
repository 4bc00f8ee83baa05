"""`starts` and `baselines`, on a problem that is no ship."""

import numpy as np
import pytest
from strangers import cost, machine

import iqysp_bench as iq


def by_due_date(instance):
    return np.argsort(instance.data.due)


def test_auto_begins_with_the_first_start():
    instance = machine(30, starts=lambda instance, rng, spend: [by_due_date(instance)])
    assert iq.solve(instance, evaluations=1).objective == cost(instance.data, by_due_date(instance))


def test_a_search_that_finds_what_no_move_leads_to_gets_its_time():
    """One order in 12! is better than all the others, which are equal."""
    needle = np.random.default_rng(1).permutation(12)

    def search(instance, rng, spend):
        yield range(12)
        while spend(50) < 0.9:
            pass
        yield needle

    instance = machine(12, decode=lambda data, sequence: float((sequence != needle).any()), starts=search)
    result = iq.solve(instance, evaluations=2000)
    assert (result.objective, result.evaluations) == (0, 2000)


def test_endless_starts_end_with_the_budget():
    def shuffles(instance, rng, spend):
        while True:
            yield rng.permutation(instance.size)

    assert iq.solve(machine(20, starts=shuffles), evaluations=3000).evaluations <= 3000


def test_a_baseline_is_reported_beside_the_result():
    instance = machine(9, baselines=lambda instance: {"earliest due date": by_due_date(instance)})
    result = iq.solve(instance, "neh")
    assert result.to_dict()["baselines"] == {"earliest due date": cost(instance.data, by_due_date(instance))}


@pytest.mark.parametrize(
    "offer", [{"starts": lambda instance, rng, spend: [[0, 0]]}, {"baselines": lambda instance: {"rule": [0, 0]}}]
)
def test_check_finds_a_start_that_is_no_sequence(offer):
    instance = machine(4, **offer)
    with pytest.raises(AssertionError, match="each job"):
        iq.check("machine", instances=[instance])
