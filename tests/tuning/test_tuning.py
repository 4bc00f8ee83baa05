"""Tuning finds what is there to find, says when there is nothing, and survives a kill."""

import json
import signal
from pathlib import Path
from typing import Annotated, Literal

import optuna
import pytest
from watching import running, until

import iqysp_bench as iq

QUICK = "tune", "--jobs", 12, "--evaluations", 200


def make_sampler():
    """Made here so that it pickles by value. The more draws the better, but only if it is `on`."""

    def search(run, draws: Annotated[int, iq.Parameter("", 1, 200)] = 1, mode: Literal["off", "on"] = "off"):
        for _ in range(draws if mode == "on" else 1):
            run.evaluate(run.rng.permutation(run.size))

    return iq.Algorithm("sampler", search)


def study(path="t.db"):
    return optuna.load_study(study_name=None, storage=f"sqlite:///{path}")


def test_tuning_finds_the_better_setting_and_proves_it_on_unseen_instances():
    tuning = iq.tune(algorithm=make_sampler(), jobs=12, trials=25, workers=2)
    assert tuning.history[0].parameters == {"draws": 1, "mode": "off"}
    assert tuning.best_parameters["mode"] == "on"
    assert any(trial.pruned and trial.cases < 10 for trial in tuning.history)
    assert 0 < tuning.test.interval[0] < tuning.test.improvement < tuning.test.interval[1]
    assert tuning.test.p_value < 0.001
    assert tuning.verdict.startswith("Tuning helped")
    assert not set(tuning.settings["training"]) & set(tuning.settings["test"])


def test_it_says_when_tuning_did_not_help():
    iq.register(make_sampler())
    tuning = iq.tune(algorithm="sampler:mode=off", jobs=6, trials=4)
    assert tuning.verdict.startswith("Tuning did not help")
    assert (tuning.test.tuned, tuning.test.p_value) == (tuning.test.default, 1)


def test_fixed_and_narrowed_parameters_and_the_file_that_a_accepts(command, demo):
    space = "ga:population_size=10..20,crossover_rate=0.5,survival=elitist|roulette"
    found = json.loads(
        command(*QUICK, "-a", space, "--trials", 11, "--json", "-otuned.json", "-ot.html", "-ot.csv").stdout
    )
    assert found["trials"] == 11
    assert found["importance"].keys() == {"population_size", "mutation_rate", "survival"}
    assert all(10 <= trial["parameters"]["population_size"] <= 20 for trial in found["history"])
    assert found["best_parameters"]["crossover_rate"] == 0.5
    assert (
        json.loads(command("solve", demo, "-a", "tuned.json", "--evaluations", 9, "--json").stdout)["parameters"]
        == found["best_parameters"]
    )


@pytest.mark.parametrize(("files", "tested", "verdict"), [(1, None, "untested"), (4, 2, "Too few|did not help")])
def test_too_few_files(caplog, files, tested, verdict):
    tuning = iq.tune([iq.generate(jobs=10, seed=seed) for seed in range(files)] * 2, trials=2, evaluations=50)
    assert (tuning.test and tuning.test.instances) == tested
    assert any(words in tuning.verdict for words in verdict.split("|"))
    assert "Too few instances" in caplog.text


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_a_resumed_study_ends_at_its_trials_and_replays_none(command, stop):
    def started():
        try:
            return Path("t.db").exists() and len(study().trials) >= 4
        except ValueError:
            return False

    with running("iqysp_bench", *QUICK, "--trials", 1000, "--store", "t.db") as process:
        until(started)
        process.send_signal(stop)
        process.communicate(timeout=60)
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    total = len(study().trials) + 4
    assert json.loads(command(*QUICK, "--trials", total, "--store", "t.db", "--json").stdout)["trials"] == total
    finished = [trial for trial in study().trials if trial.state.name != "FAIL"]
    assert {trial.state.name for trial in finished} <= {"COMPLETE", "PRUNED"}
    assert len({str(trial.params) for trial in finished}) == len(finished) == total
    assert (
        "evaluations was 200, and is now 300"
        in command(*QUICK, "--evaluations", 300, "--store", "t.db", expect=2).stderr
    )
    assert "a tuning study, not a comparison store" in command("report", "t.db", expect=2).stderr


@pytest.mark.slow
def test_two_commands_on_one_study_give_the_serial_result(command):
    arguments = *QUICK, "--trials", 6, "--json"
    with (
        running("iqysp_bench", *arguments, "--store", "t.db") as one,
        running("iqysp_bench", *arguments, "--store", "t.db") as two,
    ):
        first, second = (json.loads(process.communicate(timeout=120)[0]) for process in (one, two))
    serial = json.loads(command(*arguments, "--workers", 1).stdout)
    assert len(study().trials) == 6
    assert [(found["best_parameters"], found["test"]) for found in (first, second)] == [
        (serial["best_parameters"], serial["test"])
    ] * 2


def test_a_failure_in_the_final_test_keeps_the_trials(command):
    def search(run, draws: Annotated[int, iq.Parameter("", 1, 5)] = 1):
        if run.instance.name >= "iqysp-5-s1000010":
            raise RuntimeError("a test instance")
        run.evaluate(run.rng.permutation(run.size))

    iq.register(iq.Algorithm("fragile", search))
    command("tune", "-a", "fragile", "--jobs", 5, "--trials", 2, "-o", "tuned.json", expect=1)
    found = json.loads(Path("tuned.json").read_text())
    assert (found["trials"], found["test"]) == (2, None)
    assert "a test instance" in found["verdict"]
