"""Rearranging the package must not orphan users' stored runs, while a change to a plugin's code must."""

import os
import shutil
import subprocess
import sys

import pytest
from folders import ROOT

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
