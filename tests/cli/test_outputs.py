"""Whatever goes wrong with one output, the others are written, and a message says why."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import iqysp_bench as iq
from iqysp_bench.reporting.formats import documents

resource = pytest.importorskip("resource")
needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device that is always full")

COMMANDS = {
    "solve": "solve demo.json -a mjrha",
    "compare": "compare demo.json -a mjrha --workers 1",
    "tune": "tune --jobs 4 --trials 1 --evaluations 5 --workers 1",
    "generate": "generate --jobs 3",
}
FORMATS = ".json", ".csv", ".html", ".md", ".tex", ".svg", ".png", ".pdf"
ODD_NAMES = {"caf\udce9": "caf\\xe9", "bell\x07": "bell\\x07"}


def run(folder, arguments, largest_file=resource.RLIM_INFINITY, **streams):
    """A limit on the size of files stands in for a full disk. Under it, Python would cache bytecode that is cut off."""
    done = subprocess.run(
        [sys.executable, "-B", "-m", "iqysp_bench", *arguments.split()],
        cwd=folder,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file)),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )
    assert "Traceback" not in (done.stderr or ""), done.stderr
    return done


@needs_full_device
@pytest.mark.parametrize("name", COMMANDS)
def test_a_full_disk_under_the_first_output_spares_the_second(command, demo, name):
    Path("first.json").symlink_to("/dev/full")
    done = command(*COMMANDS[name].split(), "-o", "first.json", "-o", "second.json", "--json", expect=2)
    assert "first.json: cannot write: No space left" in done.stderr
    assert json.loads(Path("second.json").read_text()) == json.loads(done.stdout)


def test_a_crash_in_one_format_spares_the_others(command, demo, monkeypatch):
    monkeypatch.setattr(documents, "picture", lambda *_: 1 / 0)
    done = command(*COMMANDS["solve"].split(), "-o", "r.png", "-o", "r.csv", expect=2)
    assert "r.png: cannot write" in done.stderr
    command("verify", demo, "r.csv")


@needs_full_device
@pytest.mark.parametrize("arguments", ["generate -o i.json --json", "solve demo.json -a mjrha -o i.json"])
def test_a_full_standard_output_gets_a_message_and_spares_the_files(demo, arguments):
    with Path("/dev/full").open("w") as full:
        done = run(demo.parent, arguments, stdout=full)
    assert done.returncode == 2
    assert "No space left" in done.stderr.splitlines()[-1]
    assert (demo.parent / "i.json").exists()


@needs_full_device
def test_a_full_log_costs_no_work(tmp_path):
    with Path("/dev/full").open("w") as full:
        assert run(tmp_path, "generate --count 2 -o set", stderr=full).returncode == 0
    assert len(list(tmp_path.glob("set/*.json"))) == 2


def test_a_workbook_without_room_for_its_temporary_files_spares_the_next_output(demo):
    iq.solve(demo, "mjrha")  # So that no kernel is left to cache.
    done = run(demo.parent, "solve demo.json -a mjrha -o r.xlsx -o r.csv", largest_file=1000)
    assert (done.returncode, "r.xlsx: cannot write" in done.stderr) == (2, True)
    assert sorted(path.name for path in demo.parent.iterdir()) == ["demo.json", "r.csv"]


def test_new_leaves_no_half_plugin_on_a_full_disk(tmp_path):
    assert run(tmp_path, "new problem mine", largest_file=10).returncode == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_store_that_fills_up_gives_its_finished_runs_and_resumes(demo):
    arguments = "compare demo.json -a ga --evaluations 5 --runs 40 --workers 1 --json"
    run(demo.parent, arguments)  # So that no kernel is left to cache.
    done = run(demo.parent, f"{arguments} --store s.db", largest_file=100_000)
    assert (done.returncode, "s.db: cannot use the store" in done.stderr) == (1, True)
    assert 0 < len(json.loads(done.stdout)["runs"]) < 40
    assert len(json.loads(run(demo.parent, f"{arguments} --store s.db").stdout)["runs"]) == 40


@pytest.mark.slow
def test_a_study_that_fills_up_gives_its_finished_trials(tmp_path):
    arguments = "tune --jobs 4 --evaluations 5 --workers 1 --store s.db --json --trials"
    run(tmp_path, f"{arguments} 1")
    done = run(tmp_path, f"{arguments} 200", largest_file=(tmp_path / "s.db").stat().st_size)
    assert (done.returncode, "s.db: cannot use the store" in done.stderr) == (1, True)
    assert 1 <= json.loads(done.stdout)["trials"] < 200


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("stem", ODD_NAMES, ids=ascii)
def test_an_instance_named_after_an_odd_file_is_stored_and_saved(command, demo, stem):
    document = json.loads(demo.read_text())
    del document["name"]
    Path(file := f"{stem}.json").write_text(json.dumps(document))
    command("solve", file, "-a", "mjrha", "-o", f"{stem}.xlsx", "-o", f"{stem}.svg")
    assert openpyxl.load_workbook(f"{stem}.xlsx")["Summary"]["B2"].value == ODD_NAMES[stem]
    ElementTree.parse(f"{stem}.svg")
    command("compare", file, "-a", "mjrha", "--store", f"{stem}.db", "-o", "c.csv", "--workers", 1)
    assert ODD_NAMES[stem] in Path("c.csv").read_text()
    assert ODD_NAMES[stem] in command("report", f"{stem}.db").stdout
    assert f"{ODD_NAMES[stem]}.txt: no such file" in command("solve", f"{stem}.txt", expect=2).stderr


def test_a_study_whose_path_optuna_cannot_take_is_refused(command):
    assert "caf\\xe9.db: Optuna cannot open" in command("tune", "--store", "caf\udce9.db", expect=2).stderr


def test_control_characters_from_a_plugin_break_no_format(tmp_path):
    odd = "\x00\x1b\udce9\uffff"

    def schedule(instance, sequence):
        work = [iq.Activity(job, f"press{odd}{job}", f"kind{odd}", 0, 1) for job in sequence]
        return iq.Schedule(1, work)

    iq.register(iq.Problem("odd", decode=lambda data, sequence: 1, schedule=schedule, objective=f"cost{odd}"))
    result = iq.solve(iq.Instance(None, [f"a{odd}", "a"], name=odd, problem="odd", notes=[odd]), "neh", evaluations=9)
    for suffix in (*FORMATS, ".xlsx"):
        result.save(tmp_path / f"r{suffix}")
    for suffix in (".html", ".md", ".tex", ".svg"):
        assert set(odd).isdisjoint((tmp_path / f"r{suffix}").read_text("utf-8"))
    ElementTree.parse(tmp_path / "r.svg")
    jobs = {cell.value for cell in openpyxl.load_workbook(tmp_path / "r.xlsx")["Schedule"]["B"]}
    assert jobs == {"job", "a", "a\\x00\\x1b\\xe9\\uffff"}
    assert set(json.loads((tmp_path / "r.json").read_text())["sequence"]) == {"a", f"a{odd}"}


def test_a_name_as_long_as_the_system_allows_is_written(command):
    name = "\u6e2f" * ((os.pathconf(".", "PC_NAME_MAX") - 5) // 3) + ".json"
    command("generate", "-o", name)


def test_generate_repeats_itself_but_overwrites_no_other_instance(command):
    arguments = "generate", "--jobs", 4, "-o", "set"
    for _ in range(2):
        command(*arguments, "--seed", 1, "--trucks", 2)
    before = {path: path.read_bytes() for path in Path("set").iterdir()}
    done = command(*arguments, "--count", 3, "--trucks", 3, "-o", "other", expect=2)
    assert "iqysp-4-s1.json is taken by another instance" in done.stderr
    assert {path: path.read_bytes() for path in Path("set").iterdir()} == before
    assert len(list(Path("other").iterdir())) == 3


def test_generate_refuses_two_instances_whose_names_give_one_file(command):
    def suite():
        return [iq.Instance({"size": 1}, 1, name=name) for name in ("a/b", "a_b")]

    iq.register(iq.Problem("pair", decode=lambda data, sequence: 0, suites={"pair": suite}))
    assert "a_b.json is taken" in command("generate", "--suite", "pair", "-o", "set", expect=2).stderr
