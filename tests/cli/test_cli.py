"""The command line's promises to scripts, and the installed package."""

import json
import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from folders import ROOT

import iqysp_bench as iq
from iqysp_bench.files.output import write_file


def test_help_imports_nothing_slow():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "iqysp_bench", "--help"], capture_output=True, text=True, check=True
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "pyomo", "pymoo", "optuna", "scipy", "matplotlib", "openpyxl", "distributed"}


def test_json_is_one_document_whatever_a_plugin_prints(cli, demo, tmp_path):
    search = "lambda run: (print('a'), os.write(1, b'b'), run.evaluate([0, 1, 2]))"
    (tmp_path / "noisy.py").write_text(
        f"import os, iqysp_bench as iq\nprint('c')\niq.register(iq.Algorithm('noisy', {search}))"
    )
    result = json.loads(cli("solve", demo, "-a", "noisy", "--plugin", "noisy.py", "--json").stdout)
    expected = {"format": 1, "problem": "iqysp", "instance": "demo", "algorithm": "noisy", "parameters": {}, "seed": 0}
    assert result.items() >= {**expected, "status": "feasible", "objective": 740.5, "evaluations": 1}.items()
    assert result["gap"] == (740.5 - result["lower_bound"]) / result["lower_bound"]
    assert result["sequence"] == [row["job"] for row in result["schedule"]]
    assert (
        json.loads(cli("compare", demo, "-a", "noisy", "--plugin", "noisy.py", "--json").stdout)["runs"][0]["objective"]
        == 740.5
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.json", "missing.json: no such file"),
        ("solve .", "it is a folder"),
        ("solve demo.json -a aneal", "did you mean 'anneal'"),
        ("solve demo.json -a ga:populaton_size=5", "did you mean 'population_size'"),
        ("solve demo.json -a tuned.json", "tuned.json: no such file"),
        ("solve demo.json -a demo.json", "not a file that tune wrote"),
        ("solve demo.json -p iqysp-lode", "did you mean 'iqysp-load'"),
        ("solve demo.json --time-limit 0", "positive number"),
        ("solve demo.json --time-limit nan", "positive number"),
        ("solve demo.json --trucks 0", "trucks must be a whole number, at least 1"),
        ("solve demo.json --plugin none.py", "no such plugin file"),
        ("solve demo.json -o plan.jsn", "did you mean '.json'"),
        ("solve demo.json -o nowhere/plan.json", "the folder nowhere does not exist"),
        ("solve demo.json -o demo.json", "would be overwritten"),
        ("compare -a tuned.json -o tuned.json", "would be overwritten"),
        ("compare --suite papre", "did you mean 'paper'"),
        ("compare --suite taillard -a mip", "mip needs a Pyomo formulation"),
        ("compare demo.json -a ga -a ga", "given 2 times"),
        ("compare demo.json --trucks 8..2", "a rising range"),
        ("compare demo.json --store demo.json", "cannot use the store"),
        ("report none.db", "no such store"),
        ("tune -a mjrha", "mjrha has nothing to tune"),
        ("tune -a ga:mutation_rate=0.9..0.1", "not a range"),
        ("generate --jobs 5001", "past the limit of 5,000"),
        ("generate --regime balance", "did you mean 'balanced'"),
        ("check iqsyp", "did you mean 'iqysp'"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(command, demo, arguments, message):
    before = demo.read_bytes()
    assert message in command(*arguments.split(), expect=2).stderr
    assert demo.read_bytes() == before


def test_a_failed_run_exits_1_and_keeps_an_earlier_plan(command, demo):
    iq.register(iq.Algorithm("idle", lambda run: None))
    Path("plan.json").write_text("earlier")
    assert (
        json.loads(command("solve", demo, "-a", "idle", "--json", "-oplan.json", expect=1).stdout)["status"]
        == "no-solution"
    )
    assert Path("plan.json").read_text() == "earlier"


def test_a_full_disk_leaves_the_old_file_whole(tmp_path):
    def chunks():
        yield b"half"
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("earlier")
    with pytest.raises(iq.InputError, match="cannot write: No space left"):
        write_file(path, chunks())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_list_says_which_fit_which(command):
    problems = {problem["name"]: problem for problem in json.loads(command("list", "--json").stdout)["problems"]}
    assert "mip" in problems["iqysp"]["algorithms"]
    assert "mip" not in problems["flowshop"]["algorithms"]
    assert "population_size=100" in command("list").stdout


@pytest.mark.slow
def test_bare_compare_is_the_papers_table_at_80_columns(command, monkeypatch):
    monkeypatch.setattr("iqysp_bench.api.comparing._PROOF_SECONDS", 0.5)  # The largest proof takes many seconds.
    lines = command("compare", "--time-limit", 0.02).stdout.splitlines()
    rows = [line.split() for line in lines if line.split()[:1] and line[0].isdigit() and "x" in line.split()[0]]
    assert [len(row) for row in rows] == [13] * 20
    assert (rows[0][0], rows[-1][0]) == ("5x1", "15x4")
    assert lines[2].split()[:2] == ["instance", "optimum"]
    assert max(map(len, lines)) <= 80


def test_ctrl_c_prints_and_saves_the_best_so_far(command, tmp_path):
    command("generate", "--jobs", 200, "-o", "i.json")
    search = "lambda run: (open('started', 'w').close(), auto(run))"
    (tmp_path / "p.py").write_text(
        f"import iqysp_bench as iq\nfrom iqysp_bench.algorithms.auto import auto, rounds\n"
        f"iq.register(iq.Algorithm('p', {search}))"
    )
    arguments = (
        "solve",
        "i.json",
        "-a",
        "p",
        "--plugin",
        "p.py",
        "--time-limit",
        "900",
        "--workers",
        "2",
        "-o",
        "r.json",
    )
    with subprocess.Popen([sys.executable, "-m", "iqysp_bench", *arguments], stdout=subprocess.PIPE) as process:
        while not Path("started").exists() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert b"makespan" in process.communicate(timeout=60)[0]
    assert process.returncode == 130
    command("verify", "i.json", "r.json")


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout_with_no_place_for_a_cache(demo, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site := tmp_path / "site")
    for name in (
        "py.typed",
        "reporting/formats/parts.html",
        "reporting/formats/page.html",
        "problems/flowshop/taillard.csv",
        "cli/templates/problem.txt",
    ):
        assert (site / "iqysp_bench" / name).is_file()
    for folder in [path for path in site.rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()  # A file in the way stops even root, whom permissions do not.
    environment = {
        **os.environ,
        "PYTHONPATH": str(site),
        "HOME": str(demo),
        "XDG_CACHE_HOME": str(demo),
        "NUMBA_CACHE_DIR": "",
    }
    arguments = sys.executable, "-m", "iqysp_bench", "solve", demo, "-a", "mjrha"
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert done.stderr.count("Compiling kernels") == 1
    assert "makespan" in done.stdout


def test_kernels_compile_once(cli, demo):
    cli("solve", demo)
    assert cli("solve", demo).stderr == ""
