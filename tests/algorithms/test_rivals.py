"""The rivals that referees ask for: sound on every kind of problem, and fit to copy."""

import ast
import inspect
import runpy

import pytest
from folders import ROOT

import iqysp_bench as iq
from iqysp_bench.algorithms import brkga, de, pso, tabu, vns
from iqysp_bench.algorithms.shared import plans, random_keys
from iqysp_bench.api.instances import gather

RIVALS = ["tabu", "vns", "pso", "de", "brkga"]
EXAMPLES = {"time-windows": "time_windows", "parallel-machines": "parallel_machines"}
"""They have hard constraints, and choices."""


@pytest.mark.parametrize("problem", EXAMPLES)
@pytest.mark.parametrize("name", RIVALS)
def test_it_passes_check_and_finds_a_small_optimum(name, problem):
    runpy.run_path(str(ROOT / "examples" / f"{EXAMPLES[problem]}.py"), run_name="__main__")
    assert f"{problem}: it follows its seed" in iq.check(name, problem=problem)
    instance = iq.generate(problem, jobs=5)
    assert iq.solve(instance, name, evaluations=5000).objective == iq.solve(instance, "exact").objective


@pytest.mark.parametrize("name", ["tabu", "vns"])
def test_a_local_search_comes_near_a_published_optimum(name):
    ta011 = next(instance for instance in gather((), None, "taillard")[1] if instance.name == "ta011")
    assert 1582 <= iq.solve(ta011, name, evaluations=500_000).objective <= 1.01 * 1582


@pytest.mark.parametrize("module", [tabu, vns, pso, de, brkga, plans, random_keys], ids=lambda module: module.__name__)
def test_it_uses_only_what_a_run_documents(module):
    nodes = ast.walk(ast.parse(inspect.getsource(module)))
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "run"}
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in used if f"`{name}`" not in page and f"`{name}(" not in page] == []
