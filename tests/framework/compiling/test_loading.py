"""Kernels are compiled when first called, or ahead on spare cores, and never on a run's clock."""

import importlib
import signal
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path
from unittest.mock import Mock

import numba
import numpy as np
import psutil
import pytest
from numba.core import event
from watching import until

import iqysp_bench as iq
from iqysp_bench.framework.compiling import ahead, machine_code
from iqysp_bench.framework.compiling.ahead import Ahead

KERNELS = """
from iqysp_bench.framework.arrays import Floats
from iqysp_bench.framework.compiling.jit import inline, kernel

@inline
def _scaled(values, place, factor):
    return factor * values[place]

@kernel
def first(values: Floats, factor: float) -> float:
    return _scaled(values, 0, factor)

@kernel
def second(values: Floats, factor: float) -> float:
    return _scaled(values, 1, factor)
"""
VALUES = np.array([3.0, 4.0])


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports the kernels as a new process would. Their cache starts empty, and there is one spare core."""
    (tmp_path / "fresh_kernels.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(ahead, "numba", Mock(config=Mock(NUMBA_NUM_THREADS=2)))

    def load():
        sys.modules.pop("fresh_kernels", None)
        return importlib.import_module("fresh_kernels")

    yield load
    del sys.modules["fresh_kernels"]


def while_compiling(action):
    listener = Mock(event.Listener, notify=lambda compilation: action())
    return event.install_listener("numba:compile", listener)


def test_only_a_kernel_that_is_called_is_compiled(fresh):
    kernels = fresh()
    assert kernels.first(VALUES, 2) == 6
    assert [bool(kernel.compiled) for kernel in (kernels.first, kernels.second)] == [True, False]


def test_even_the_first_call_is_held_to_the_annotations(fresh):
    with pytest.raises(TypeError, match="No matching definition"):
        fresh().first(np.array([3, 4]), 2.0)


def test_a_cache_that_fills_up_is_done_without(fresh, monkeypatch):
    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "save", Mock(side_effect=OSError("no space left")))
    assert fresh().first(VALUES, 2.0) == 6


@pytest.mark.parametrize("shortcuts", [machine_code.shortcuts, None], ids=["shortcuts", "public"])
@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_compiled_anew_and_mended(fresh, monkeypatch, files, share, shortcuts):
    monkeypatch.setattr(machine_code, "shortcuts", shortcuts)
    first = fresh().first
    damaged = list(Path(first.load().stats.cache_path).glob(files))
    for path in damaged:
        path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert damaged
    assert [fresh().first(VALUES, 2.0) for _ in range(2)] == [6, 6]
    assert fresh().first.load().stats.cache_hits


def test_the_clock_and_the_other_threads_stand_while_a_kernel_compiles(fresh, demo):
    kernels, readings, visits = fresh(), [], []

    def search(run):
        run.evaluate(range(run.size))
        visitor = threading.Thread(target=lambda: visits.append(run.done))

        def look():
            if not readings:
                visitor.start()
            readings.append((run.seconds, len(visits)))

        with while_compiling(look):
            kernels.first(VALUES, 2.0)
        visitor.join()

    result = iq.solve(demo, iq.Algorithm("compiling", search))
    assert len(readings) > 1, result.message
    assert set(readings) == {(readings[0][0], 0)}
    assert len(visits) == 1
    assert result.seconds > readings[0][0]


def test_a_child_compiles_for_its_parent(fresh):
    kernels = fresh()
    with closing(Ahead(kernels.first)) as helping:
        helping.start()
        until(lambda: kernels.first.claim.locked() or not kernels.first.awaits_caching())
        assert kernels.first(VALUES, 2.0) == 6
    assert kernels.first.compiled.stats.cache_hits


def test_children_end_with_the_run(fresh):
    kernels, children = fresh(), set()
    others = set(psutil.Process().children())

    def search(run):
        run.evaluate(range(run.size))

    def derive(data):
        until(lambda: children.update(set(psutil.Process().children()) - others) or children)
        return data

    iq.register(iq.Problem("waiting", decode=lambda data, sequence: 1, derive=derive))
    algorithm = iq.Algorithm("helped", search, prepare=lambda: Ahead(kernels.first, kernels.second))
    assert iq.solve(iq.Instance((), 3, problem="waiting"), algorithm).objective == 1
    until(lambda: not any(child.is_running() for child in children))
    assert kernels.second(VALUES, 2.0) == 8


def test_no_child_starts_once_the_surest_kernel_is_cached(fresh, monkeypatch):
    monkeypatch.setattr(ahead, "Child", child := Mock())
    fresh().first(VALUES, 2.0)
    kernels = fresh()
    with closing(Ahead(kernels.first, kernels.second)) as helping:
        helping.start()
    child.assert_not_called()


def test_the_parent_compiles_what_a_dead_child_had_begun(fresh, monkeypatch):
    child = Mock(receive=Mock(side_effect=[Mock(kind="returned"), Mock(kind="died")]))
    monkeypatch.setattr(ahead, "Child", lambda: child)
    kernels = fresh()
    with closing(Ahead(kernels.first)) as helping:
        helping.start()
        until(lambda: child.kill.called)
        assert kernels.first(VALUES, 2.0) == 6


def test_ctrl_c_is_not_lost_in_a_callback_of_llvm():
    """ctypes drops whatever a callback raises."""
    callback = {"__name__": "llvmlite.binding.callback", "signal": signal}
    source = "try: signal.raise_signal(signal.SIGINT)\nexcept BaseException: pass"

    def derive(data):
        exec(source, callback)
        until(lambda: False)

    iq.register(iq.Problem("interrupted", decode=lambda data, sequence: 1, derive=derive))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            iq.solve(iq.Instance((), 3, problem="interrupted"))
    finally:
        signal.signal(signal.SIGINT, previous)


def test_cached_kernels_load_without_linear_algebra_which_a_plugin_can_still_use(demo):
    script = f"""
import sys, typing, numpy as np, iqysp_bench as iq
iq.solve({str(demo)!r}, "beam", evaluations=100)
assert "scipy.linalg" not in sys.modules
class Data(typing.NamedTuple):
    weights: np.ndarray
def step(data, state, previous, job):
    state[0] += np.dot(data.weights, data.weights)
iq.register(iq.Problem("dot", start=lambda data: [0], step=step, value=lambda data, state, last: state[0]))
assert iq.solve(iq.Instance(Data(np.ones(2)), 3, problem="dot"), "beam", evaluations=100).objective == 6
"""
    iq.solve(demo, "beam", evaluations=100)
    subprocess.run([sys.executable, "-c", script], check=True)
