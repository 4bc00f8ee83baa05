"""Rearranging the package must not orphan users' stored runs, while a change to a plugin's code must."""

import ast
import os
import re
import shutil
import subprocess
import sys

import pytest
from folders import ROOT

from iqysp_bench.framework.fingerprints.origins import bare_code

KEYS = """
import iqysp_bench as iq
from iqysp_bench.experiments.keys import instance_key, plugin_key
from iqysp_bench.framework.registry import registered

for kind in (iq.Problem, iq.Algorithm):
    for name, plugin in registered(kind).items():
        print(name, plugin_key(plugin))
print("instance", instance_key(iq.generate(jobs=5)))
"""


@pytest.fixture
def package(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "iqysp_bench", tmp_path / "iqysp_bench", ignore=ignored)


def keys(package):
    environment = os.environ | {"PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    printed = subprocess.check_output([sys.executable, "-c", KEYS], cwd=package.parent, env=environment, text=True)
    return dict(map(str.split, printed.splitlines()))


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def test_keys_follow_the_code_and_not_its_place(package):
    before = keys(package)

    algorithms, shop = package / "algorithms", package / "problems" / "flowshop"
    moved = (algorithms / "mjrha.py").rename(algorithms / "shared" / "johnson.py")
    edit(moved, "from ..", "from ...")
    edit(algorithms / "__init__.py", ".mjrha import", ".shared.johnson import")
    (shop / "decoders.py").rename(shop / "steps.py")
    edit(shop / "__init__.py", " decoders,", " steps as decoders,")
    assert keys(package) == before

    edit(moved, "def mjrha(", "CHANGED = True\n\n\ndef mjrha(")
    after = keys(package)
    assert after["mjrha"] != before["mjrha"]
    assert after["iqysp"] == before["iqysp"]


def test_remarks_repeat_no_run_and_the_frameworks_random_numbers_repeat_all(package):
    before = keys(package)
    for path in package.rglob("*.py"):
        path.write_text("# A comment.\n\n" + path.read_text("utf-8").replace('."""\n', '!"""  # Another.\n'), "utf-8")
    assert keys(package) == before

    edit(package / "framework" / "run.py", "default_rng(seed)", "default_rng(seed + 1)")
    after = keys(package)
    assert [name for name in before if after[name] == before[name]] == ["instance"]


def test_only_remarks_and_imports_are_left_out_of_a_key():
    class Bare(ast.NodeTransformer):
        def visit(self, node):
            is_docstring = isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)
            return None if is_docstring or isinstance(node, ast.Import | ast.ImportFrom) else self.generic_visit(node)

    for path in (ROOT / "iqysp_bench").rglob("*.py"):
        tree = Bare().visit(ast.parse(source := path.read_text("utf-8")))
        names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        names |= {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        assert names <= set(re.findall(r"\w+", bare_code(source))), path
