"""Tuning finds what is there to find, says when there is nothing, and survives a kill."""

import json
import math
import re
import signal
from pathlib import Path
from statistics import fmean
from typing import Annotated, Literal

import optuna
import pytest
from scipy import stats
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
    frame = tuning.to_frame()
    assert list(frame) == ["trial", "draws", "mode", "score", "cases", "pruned"]
    assert frame[~frame.pruned].nsmallest(1, "score").draws.item() == tuning.best_parameters["draws"]


def test_the_headline_says_what_was_tuned_on_what_and_agrees_with_solve(command):
    flags = "-p", "flowshop", "--jobs", 9, "--set", "machines=4", "--evaluations", 60, "--seed", 2, "--trials", 3
    printed = command("tune", *flags, "-o", "t.json").stdout
    assert (
        "Tuning ga on flowshop 3 trials sought the least makespan on 10 generated instances of 9 jobs (machines=4), "
        "with 60 evaluations a run and seed 2."
    ) in " ".join(printed.split())
    found = json.loads(Path("t.json").read_text())
    seeds = [int(name.rpartition("-s")[2]) for name in found["settings"]["test"]]
    unseen = [iq.generate("flowshop", jobs=9, seed=seed, machines=4) for seed in seeds]

    def means(algorithm):
        return [fmean(iq.solve(i, algorithm, evaluations=60, seed=s).objective for s in (3, 4, 5)) for i in unseen]

    tuned, defaults, rule, auto = found["standings"]
    assert [row["role"] for row in found["standings"]] == ["tuned", "defaults", "best rule", "reference"]
    assert (rule["algorithm"], auto["algorithm"], defaults["test"]) == ("neh", "auto", found["test"])
    own = means("t.json")
    assert tuned["mean"] == pytest.approx(fmean(own))
    for row in defaults, rule, auto:
        theirs = means(row["algorithm"])
        gains = [1 - ours / other for ours, other in zip(own, theirs, strict=True)]
        assert (row["mean"], row["test"]["improvement"]) == pytest.approx((fmean(theirs), fmean(gains)))
    assert rule["test"]["p_value"] == pytest.approx(
        stats.wilcoxon(
            [1 - ours / other for ours, other in zip(own, means("neh"), strict=True) if ours != other]
        ).pvalue
    )
    assert f"still {-rule['test']['improvement']:.2%} worse than neh" in found["verdict"]
    assert 0 <= rule["gap"] < tuned["gap"]


def test_with_a_variation_a_run_counts_by_its_mean(tmp_path):
    instances = [iq.generate(jobs=5, seed=seed) for seed in range(2)]
    options = {"trials": 1, "evaluations": 40, "store": tmp_path / "t.db"}
    tuning = iq.tune(instances, variation=0.3, **options)
    (unseen,) = (instance for instance in instances if instance.name in tuning.settings["test"])
    runs = [iq.solve(unseen, "ga", evaluations=40, variation=0.3, seed=seed) for seed in (10, 11, 12)]
    assert tuning.test.default == pytest.approx(fmean(run.variation["mean"] for run in runs))
    assert not math.isclose(tuning.test.default, fmean(run.objective for run in runs))
    assert [standing.gap for standing in tuning.standings] == [None] * 4
    assert "the least mean makespan at a variation of 0.3" in repr(tuning)
    with pytest.raises(iq.InputError, match=r"variation was 0\.3, and is now null"):
        iq.tune(instances, **options)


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
    assert re.findall(r"<(h\d)>Tuning ga on", Path("t.html").read_text()) == ["h1"]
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
def test_a_study_stopped_with_trials_in_flight_ends_as_if_it_had_not_been(command, stop):
    def started():
        try:
            return Path("t.db").exists() and len(study().trials) >= 15
        except ValueError:
            return False

    with running("iqysp_bench", *QUICK, "--trials", 1000, "--workers", 2, "--store", "t.db") as process:
        until(started)
        process.send_signal(stop)
        process.communicate(timeout=60)
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    total = len(study().trials) + 6
    resumed, whole = (
        json.loads(command(*QUICK, "--trials", total, "--json", *flags).stdout)
        for flags in (["--store", "t.db"], ["--workers", 1])
    )
    assert (resumed["history"], resumed["test"]) == (whole["history"], whole["test"])
    assert {trial.state.name for trial in study().trials} <= {"COMPLETE", "PRUNED"}
    assert len({str(trial.params) for trial in study().trials}) == len(study().trials) == total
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


def test_a_rival_that_fails_on_unseen_instances_is_left_out(caplog):
    def search(run):
        if run.instance.name >= "iqysp-9-s1000010":
            raise RuntimeError("a test instance")
        run.evaluate(range(run.size))

    tuning = iq.tune(algorithm=["ga", iq.Algorithm("fragile", search)], jobs=9, trials=2, evaluations=100)
    assert [standing.algorithm for standing in tuning.standings if standing.role == "defaults"] == ["ga"]
    assert "fragile is left out of the test" in caplog.text
