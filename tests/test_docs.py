"""The manual's commands and code run, its links lead somewhere, and the API page is current."""

import glob
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import write_api
from folders import ROOT

import iqysp_bench as iq
from iqysp_bench.framework.offers import Offer

NOT_IN_ANCHORS = str.maketrans("", "", "`.,'")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SMALL_BUDGETS = {"solve": "--time-limit 0.1", "compare": "--time-limit 0.01", "tune": "--trials 3 --evaluations 100"}


def blocks(page):
    return re.findall(r"^```(bash|python|json|latex)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_a_page_runs_from_top_to_bottom(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    for language, text in blocks(page):
        if language == "json":
            Path("block.json").write_text(text)
            assert iq.solve("block.json").status == "optimal"
        elif language == "latex":
            if not shutil.which("pdflatex"):
                pytest.skip("pdflatex is not installed")
            Path("block.tex").write_text(text)
            subprocess.run(["pdflatex", "-halt-on-error", "block"], stdin=subprocess.DEVNULL, check=True)
        elif language == "bash":
            for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
                assert program == "iqysp-bench"
                words = [match for word in words for match in (sorted(glob.glob(word)) if "*" in word else [word])]  # noqa: PTH207
                cli(*words, *SMALL_BUDGETS.get(words[0], "").split())
        elif named := re.match(r"# (\w+\.py)\n", text):
            with Path(named[1]).open("a") as file:
                file.write(text)
        else:
            Path("block.py").write_text(text + "".join(f"\n{test}()" for test in re.findall(r"def (test_\w+)", text)))
            subprocess.run([sys.executable, "block.py"], check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        assert (target := page.parent / file if file else page).exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text("utf-8").lower().translate(NOT_IN_ANCHORS)


def test_the_api_page_names_every_public_name():
    text = write_api.PAGE.read_text("utf-8")
    assert [name for name in iq.__all__ if not re.search(rf"`{name}[`(]", text)] == []


def test_the_api_page_is_current():
    text = write_api.PAGE.read_text("utf-8")
    assert write_api.written(text) == text, "run: python docs/write_api.py"


def test_a_new_offer_reaches_the_api_page_from_its_declaration_alone(monkeypatch):
    declared = Offer("For the weather", "data, day", is_compiled=True, tied_to="scenario", meaning="Says if it rains.")
    monkeypatch.setitem(write_api.OFFERS, "rains", declared)
    text = write_api.written(write_api.PAGE.read_text("utf-8"))
    assert "| For the weather | Meaning |\n|---|---|\n| `rains(data, day)` ⚙ | Says if it rains. |" in text
    assert "| `rains` | Carried over, unless the variant gives `scenario` |" in text
