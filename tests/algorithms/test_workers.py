"""Tree searches share their layers among workers, and prove no more and no less for it."""

import threading

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strangers import least_cost, machine

import iqysp_bench as iq
from iqysp_bench.algorithms.tree import search, shard


@pytest.fixture
def _share_every_layer(monkeypatch):
    monkeypatch.setattr(search, "_SHARED_STEPS", 0)
    monkeypatch.setattr(search, "_LEAST_WIDTH", 1)


@pytest.mark.usefixtures("_share_every_layer")
@pytest.mark.parametrize("problem", ["iqysp", "iqysp-yard", "flowshop"])
@settings(max_examples=30)
@given(data=st.data(), workers=st.integers(2, 5), evaluations=st.integers(1, 200))
def test_shared_layers_prove_the_optimum_and_nothing_beyond(problem, data, workers, evaluations):
    instance = data.draw(oracles.instances(problem))
    optimum = oracles.optimum(instance)
    result = iq.solve(instance, "exact", time_limit=60, workers=workers)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert iq.solve(instance, "exact", evaluations=evaluations, workers=workers).lower_bound <= optimum + 1e-9


@pytest.mark.usefixtures("_share_every_layer")
@pytest.mark.parametrize("algorithm", ["exact", "beam"])
def test_shared_layers_lose_no_node_where_nothing_prunes(algorithm):
    instance = machine(7)
    result = iq.solve(instance, algorithm, time_limit=60, workers=3)
    assert (result.status, result.objective) == ("optimal", least_cost(instance.data))


@pytest.mark.parametrize("algorithm", ["exact", "beam"])
def test_every_worker_grows_layers(algorithm, monkeypatch):
    shards, grow = {}, shard.Shard.grow

    def watched(self, *arguments):
        shards.setdefault(self._tree.shard, set()).add(threading.get_ident())
        return grow(self, *arguments)

    monkeypatch.setattr(shard.Shard, "grow", watched)
    iq.solve(machine(30), algorithm, evaluations=300_000, workers=3)
    assert set(shards) == {0, 1, 2}
    assert not shards[0] & shards[1]
