"""Whatever a plugin reaches counts by its value at the time of the call: in one process, across two, and in stores."""

import importlib
import json
import subprocess
import sys
from itertools import count, permutations
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import iqysp_bench as iq
from iqysp_bench.framework.fingerprints.reach import Reach, fingerprint

TIMES = [2, 3, 9]
PLUGIN = """
from typing import NamedTuple
import numba, numpy as np, iqysp_bench as iq
import {name}_settings as shop

class Data(NamedTuple):
    time: np.ndarray

{route}

def step(data, state, previous, job):
    state[0] += data.time[job] + (wash() if previous == 0 else 0)
    state[1] += state[0]

def decode(data, sequence):
    return (data.time[sequence] + wash() * np.append(False, sequence[:-1] == 0)).cumsum().sum()

compiled = dict(start=lambda data: [0, 0], step=step, value=lambda data, state, last: state[1])
iq.register(iq.Problem("{name}", **{offers}))
instance = iq.Instance(Data(np.array([2, 3, 9])), 3, problem="{name}")
"""
# How `wash()` comes by its value, and the statement that changes that value to N.
COMPILED = {
    "global": ("WASH = 0\ndef wash(): return WASH", "WASH = N"),
    "closure": (
        "def make(w):\n def get(): return w\n return get\nwash = make(0)",
        "wash.__closure__[0].cell_contents = N",
    ),
    "attribute": ("def wash(): return shop.WASH", "shop.WASH = N"),
    "function of a module": ("def wash(): return shop.wash()", "shop.WASH = N"),
    "array": ("WASH = np.zeros(2)\ndef wash(): return WASH[1]", "WASH[1] = N"),
    "large array": ("WASH = np.zeros(200_000)\ndef wash(): return WASH[-1]", "WASH[-1] = N"),
    "array in a tuple": ("WASH = (1, np.zeros(2))\ndef wash(): return WASH[1][0]", "WASH[1][0] = N"),
    "large array in a named tuple": (
        "WASH = Data(np.zeros(200_000))\ndef wash(): return WASH.time[0]",
        "WASH.time[0] = 99; WASH = Data(np.full(200_000, N.0))",
    ),
    "helper": ("def wash(): return 0", "def wash(): return N"),
    "njit helper": ("WASH = 0\n@numba.njit\ndef wash(): return WASH", "WASH = N"),
    "default": ("def wash(w=0): return w", "wash.__defaults__ = (N,)"),
}
PLAIN = {
    "global": COMPILED["global"],
    "attribute": COMPILED["attribute"],
    "default": COMPILED["default"],
    "dict": ("WASH = {'a': [0]}\ndef wash(): return WASH['a'][0]", "WASH['a'][0] = N"),
    "class": ("class Rates:\n _wash = 0\ndef wash(): return Rates._wash", "Rates._wash = N"),
    "closure": COMPILED["closure"],
    "wrapped partial": (
        "import functools as f\ndef get(w): return w\nwash = f.update_wrapper(f.partial(get, w=0), get)",
        "wash.keywords['w'] = N",
    ),
    "slots": ("class R:\n __slots__ = ['w']\nr = R()\nr.w = 0\ndef wash(): return r.w", "r.w = N"),
    "module handed on": ("def get(s): return s.WASH\ndef wash(): return get(shop)", "shop.WASH = N"),
    "getattr": ("def wash(): return getattr(shop, 'wash'.upper())", "shop.WASH = N"),
    "import in a function": ("def wash():\n from NAME_settings import WASH\n return WASH", "shop.WASH = N"),
    "environment": ("import os\ndef wash(): return int(os.getenv('IQ_WASH', 0))", "os.environ['IQ_WASH'] = 'N'"),
    "file": ("def wash(): return int(open(shop.FILE).read())", "open(shop.FILE, 'w').write('N')"),
}
WASHES = st.lists(st.integers(0, 40), min_size=2, max_size=2, unique_by=lambda wash: min(wash, 8))

_numbers = count()


def optimum(wash):
    def cost(order):
        ends = [TIMES[job] + wash * (place > 0 and order[place - 1] == 0) for place, job in enumerate(order)]
        return sum(sum(ends[: place + 1]) for place in range(3))

    return min(map(cost, permutations(range(3))))


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Writes a plugin and its settings module, the latter as an installed package."""
    (site := tmp_path / "site-packages").mkdir()
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=";" if sys.platform == "win32" else ":")
    monkeypatch.setenv("IQ_WASH", "0")
    monkeypatch.chdir(tmp_path)

    def write(route, offers):
        name = f"wash{next(_numbers)}"
        (file := tmp_path / f"{name}.txt").write_text("0")
        (site / f"{name}_settings.py").write_text(f"FILE = {str(file)!r}\nWASH = 0\ndef wash(): return WASH\n")
        (site / f"{name}.py").write_text(PLUGIN.format(name=name, route=route.replace("NAME", name), offers=offers))
        importlib.invalidate_caches()
        return name

    return write


@pytest.mark.parametrize("route", COMPILED)
@settings(max_examples=1, phases=[Phase.generate])
@given(washes=WASHES)
def test_two_solves_in_one_process(plugin, route, washes):
    module = importlib.import_module(plugin(COMPILED[route][0], "compiled"))
    for wash in [*washes, washes[0]]:
        exec(COMPILED[route][1].replace("N", str(wash)), vars(module))
        result = iq.solve(module.instance, "exact")
        assert (result.status, result.objective) == ("optimal", optimum(wash))


@settings(max_examples=1, phases=[Phase.generate])
@given(washes=WASHES)
def test_two_processes_that_share_the_compile_cache(plugin, washes):
    names = {plugin(route, "compiled"): change for route, change in COMPILED.values()}
    for wash in washes:
        script = f"""
            import importlib, iqysp_bench as iq
            for name, change in {names!r}.items():
                module = importlib.import_module(name)
                exec(change.replace("N", "{wash}"), vars(module))
                print(iq.solve(module.instance, "exact").objective)
        """
        printed = subprocess.run([sys.executable, "-c", dedent(script)], capture_output=True, text=True, check=True)
        assert list(map(float, printed.stdout.split())) == [optimum(wash)] * len(names)


@pytest.mark.parametrize("route", PLAIN)
@settings(max_examples=1, phases=[Phase.generate])
@given(washes=WASHES)
@pytest.mark.slow
def test_a_store_and_its_workers_follow_a_change(plugin, route, washes):
    module = importlib.import_module(plugin(PLAIN[route][0], "dict(decode=decode)"))
    seen = []
    for wash in [*washes, washes[0]]:
        exec(PLAIN[route][1].replace("N", str(wash)), vars(module))
        (run,) = iq.compare(module.instance, "anneal", evaluations=200, store="s.db").runs
        assert run.objective == optimum(wash)
        seen.append(run)
    assert (seen[2] == seen[0]) == (route != "file"), "a run is reused, unless it cannot be keyed"


def test_a_worker_runs_the_code_that_was_loaded_and_not_the_edited_file(plugin):
    module = importlib.import_module(plugin("def wash(): return 5", "dict(decode=decode)"))
    Path(module.__file__).write_text(Path(module.__file__).read_text().replace("return 5", "return 0.0"))
    assert [run.objective for run in iq.compare(module.instance, "anneal", evaluations=200).runs] == [optimum(5)]


def test_a_change_that_cannot_travel_fails_the_run(plugin):
    route = "import threading, types\nS = types.SimpleNamespace(w=0, lock=threading.Lock())\ndef wash(): return S.w"
    module = importlib.import_module(plugin(route, "dict(decode=decode)"))
    for module.S.w, outcome in ((0, "feasible"), (7, "error")):
        assert [run.status for run in iq.compare(module.instance, "neh").runs] == [outcome]


def test_a_study_is_refused_once_a_modules_attribute_has_changed(plugin):
    module = importlib.import_module(plugin(PLAIN["attribute"][0], "dict(decode=decode)"))
    for trials in (1, 2):
        assert iq.tune(module.instance, trials=trials, evaluations=5, store="t.db").trials == trials
    module.shop.WASH = 7
    with pytest.raises(iq.InputError, match="changed"):
        iq.tune(module.instance, trials=3, evaluations=5, store="t.db")


def test_what_cannot_be_read_gets_a_key_that_never_comes_again():
    draws = (number for number in range(9))
    assert Reach(lambda: next(draws)).unkeyable == "generator"
    for reader in (
        lambda folder: (folder / "rates").read_text(),
        lambda path: np.load(path),
        lambda path: [*open(path)],  # noqa: PTH123, SIM115
    ):
        assert Reach(reader).unkeyable
    assert not Reach(lambda data: data.load + data.open).unkeyable
    assert len({fingerprint(draw) for draw in [lambda: next(draws)] * 2}) == 2


def test_objects_that_all_refer_to_each_other():
    def network(weight):
        nodes = [SimpleNamespace(weight=1) for _ in range(30)]
        for node in nodes:
            node.neighbours = list(nodes)
        nodes[-1].weight = weight
        return nodes[0]

    assert fingerprint(network(2)) == fingerprint(network(2)) != fingerprint(network(3))


def test_equal_content_has_one_key_in_every_process():
    source = (
        "import re, collections; thing = {'b', 'a', 'c'}, re.compile('x'), collections.deque([1.5]), lambda: {1, 'z'}"
    )
    script = f"{source}; from {fingerprint.__module__} import fingerprint; print(fingerprint(thing))"
    keys = {subprocess.check_output([sys.executable, "-c", script]) for _ in range(2)}
    assert len(keys) == 1
    shared = [1]
    assert fingerprint(SimpleNamespace(a=shared, b=shared)) == fingerprint(SimpleNamespace(a=[1], b=[1]))


@pytest.mark.parametrize("problem", ["iqysp", "iqysp-load"])
def test_times_changed_in_place_change_the_bounds_too(problem, command):
    instance = iq.generate(problem, jobs=6, regime="crane", seed=1)
    iq.solve(instance, "exact")
    instance.data.setup[:] /= 16
    jobs = [{"id": job, "crane_time": 0, "travel_time": 0} for job in instance.jobs]
    for job, *times in zip(jobs, *instance.data[:2], instance.data.setup[-1], strict=True):
        job.update(zip(("crane_time", "travel_time", "initial_setup"), times, strict=True))
    document = {"trucks": 5, "yard_time": 60, "jobs": jobs, "setup": instance.data.setup[:-1].tolist()}
    Path("same.json").write_text(json.dumps(document))
    changed, fresh = iq.solve(instance, "exact"), iq.solve(iq.read("same.json", problem), "exact")
    assert (changed.status, changed.objective, changed.bounds) == ("optimal", fresh.objective, fresh.bounds)
