"""Runs go on when numba's private parts change, when its cache is shared, and say so when it is switched off."""

import os
import subprocess
import sys

import pytest

SOLVE = """
from typing import NamedTuple
import numpy as np, iqysp_bench as iq

class Data(NamedTuple):
    time: np.ndarray

def step(data, state, previous, job):
    state[0] += data.time[job]
    state[1] += state[0]

value, scenario = lambda data, state, last: state[1], lambda data, vary: Data(vary(data.time))
iq.register(iq.Problem("queue", start=lambda data: [0, 0], step=step, value=value, scenario=scenario))
instance = iq.Instance(Data(np.array([4.0, 2, 7, 1])), 4, problem="queue")
result = iq.solve(instance, "neh", variation=VARIATION)
assert result.objective == 1 + 3 + 7 + 14, result
"""
BREAK = "import numba, sys\nfrom numba.core import caching, ccallback, codegen\n"
CHANGES = {
    "modules move": """
import builtins
original = builtins.__import__
def only_documented(name, globals=None, locals=None, fromlist=(), level=0):
    is_ours = globals and globals.get('__name__', '').startswith('iqysp_bench')
    is_documented = name in ('numba', 'numba.extending') or fromlist in (('event',), ('cgutils',))
    if is_ours and name.startswith('numba') and not is_documented:
        raise ImportError(name)
    return original(name, globals, locals, fromlist, level)
builtins.__import__ = only_documented
""",
    "a private method goes": """
cache = caching.Cache
cache._fetch = cache.__dict__['_load_overload']; del cache._load_overload
cache.load_overload = lambda self, signature, context: context.refresh() or self._fetch(signature, context)
""",
    "linking changes": """
finalize = codegen.CPUCodeLibrary.finalize
def strict(self):
    if type(self) not in (codegen.JITCodeLibrary, codegen.AOTCodeLibrary):
        raise RuntimeError('a library of an unknown class')
    finalize(self)
codegen.CPUCodeLibrary.finalize = strict
""",
}
PUBLIC = """
from iqysp_bench.framework.compiling.machine_code import shortcuts
assert not (shortcuts and shortcuts.is_on)
"""


def run(script, cache, variation=None, **environment):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "NUMBA_NUM_THREADS": "1", **environment}
    command = [sys.executable, "-c", f"VARIATION = {variation}\n{script}"]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_the_public_way_takes_over(change, tmp_path):
    done = run(BREAK + CHANGES[change] + SOLVE + PUBLIC, tmp_path, variation=0.1 if "move" in change else None)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_unlike_processors_share_a_cache_and_none_of_its_files(tmp_path):
    assert run(SOLVE, tmp_path).returncode == 0
    own = {path: path.read_bytes() for path in tmp_path.rglob("*.nb?")}
    assert run(SOLVE, tmp_path, NUMBA_CPU_NAME="generic").returncode == 0
    assert len(list(tmp_path.rglob("*.nb?"))) == 2 * len(own)
    assert {path: path.read_bytes() for path in own} == own


def test_a_user_who_switches_numba_off_is_told_how_to_debug(cli, demo, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert "breakpoint" in cli("solve", demo, expect=2).stderr
    assert "breakpoint" in cli("check", "iqysp", expect=1).stdout
