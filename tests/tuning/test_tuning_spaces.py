"""Tuning runs each setting once, knows when none is left, and says when the best is on an edge."""

import json
import shlex
from collections import Counter
from pathlib import Path
from typing import Annotated

import optuna
import pytest

import iqysp_bench as iq
from iqysp_bench.tuning import edges
from iqysp_bench.tuning.space import Candidate

TRAINING_RUNS, TEST_RUNS = 10, 60


@pytest.fixture
def logged(tmp_path):
    """Registers `logged`, whose settings all do equally well; returns a function that counts each one's runs."""
    log = str(tmp_path / "log")

    def search(
        run,
        depth: Annotated[int, iq.Parameter("", 1, 7, log=True)] = 1,
        greedy: bool = False,
        pinned: Annotated[float, iq.Parameter("", 0.5, 0.5)] = 0.5,
    ):
        with Path(log).open("a") as file:
            file.write(f"{depth},{greedy}\n")
        run.evaluate(range(run.size))

    iq.register(iq.Algorithm("logged", search))
    return lambda: Counter(Path(log).read_text().split())


@pytest.mark.slow
def test_every_setting_runs_once_even_on_resume(logged, tmp_path):
    begun, ended = (iq.tune(algorithm="logged", jobs=4, trials=n, store=tmp_path / "t.db") for n in (5, 40))
    assert (begun.trials, ended.trials) == (5, 14)
    assert not any("exhausted" in note for note in begun.notes)
    assert "exhausted" in repr(ended)
    runs = logged()
    assert runs.pop("1,False") == TRAINING_RUNS + TEST_RUNS
    assert list(runs.values()) == [TRAINING_RUNS] * 13


def test_a_study_with_repeated_settings_resumes_and_lists_each_once(logged, tmp_path):
    arguments = {"algorithm": "logged:depth=1..2", "jobs": 4, "store": tmp_path / "t.db"}
    iq.tune(trials=2, **arguments)
    study = optuna.load_study(study_name=None, storage=f"sqlite:///{tmp_path / 't.db'}")
    study.add_trials(study.trials * 2)
    resumed = iq.tune(trials=6, **arguments)
    assert [trial.number for trial in resumed.history] == [0, 1, 6, 7]
    assert len(logged()) == 4


@pytest.mark.parametrize("level", [0, 50])
def test_noise_neither_wins_nor_prunes(level):
    """The job that goes first changes the objective in its last digits."""

    def search(run, first: Annotated[int, iq.Parameter("", 0, 3)] = 1):
        run.evaluate([(first + place) % run.size for place in range(run.size)])

    problem = iq.Problem(
        "noisy",
        generate=lambda jobs, rng: rng.random(jobs),
        decode=lambda data, sequence: level + 1e-13 * sequence[0],
    )
    iq.register(problem)
    tuning = iq.tune(algorithm=iq.Algorithm("turn", search), problem="noisy", jobs=4, evaluations=5)
    assert tuning.best_parameters == {"first": 1}
    assert [(trial.score, trial.pruned) for trial in tuning.history] == [(0, False)] * 4


def warm(
    run,
    heat: Annotated[float, iq.Parameter("", 1, 1000, log=True)] = 3.0,
    draws: Annotated[int, iq.Parameter("", 1, 400, tune=(1, 3))] = 1,
    greedy: bool = False,
):
    """Only its signature is read."""


@pytest.mark.parametrize(
    ("given", "best", "expected"),
    [
        ({"heat": "2..9"}, {"heat": 9.0}, ["high edge of its range, 2 to 9.", "-a warm:heat=2..90"]),
        ({"heat": "2..9"}, {"heat": 2.01}, ["low edge", "-a warm:heat=1..9"]),
        ({"heat": "1..9"}, {"heat": 1.0}, ["allows nothing beyond"]),
        ({"heat": "1..1000"}, {"heat": 5.0}, []),  # Well inside, on its logarithmic scale.
        ({"heat": "2|4|8"}, {"heat": 8.0}, ["high edge"]),
        ({"heat": "2|4|8"}, {"heat": 4.0}, []),
        ({"heat": "2|4|8"}, {"heat": 4.0, "draws": 3}, ["best draws, 3,", "-a 'warm:heat=2|4|8,draws=1..5'"]),
    ],
)
def test_edges(given, best, expected):
    notes = edges.notes(Candidate.of(iq.Algorithm("warm", warm), given), best | {"greedy": True})
    assert all(words in note for words, note in zip(expected, notes, strict=True))


def test_the_advised_range_goes_on_from_the_stored_trials(command):
    def search(run, draws: Annotated[int, iq.Parameter("", 1, 400, tune=(1, 3))] = 1):
        for _ in range(draws**3):
            run.evaluate(run.rng.permutation(run.size))

    def tune(algorithm, **outcome):
        return command("tune", "-a", algorithm, "--jobs", 12, "--evaluations", 200, *stored, **outcome)

    iq.register(iq.Algorithm("sampler", search))
    stored = "--store", "t.db", "--json"
    narrow = json.loads(tune("sampler").stdout)
    wide = json.loads(tune(shlex.split(narrow["notes"][-1])[-1]).stdout)
    assert (narrow["best_parameters"], wide["best_parameters"]) == ({"draws": 3}, {"draws": 5})
    assert (wide["history"][:3], wide["trials"]) == (narrow["history"], 5)
    assert "other settings: space was" in tune("sampler", expect=2).stderr
    assert "other settings: draws changed between choices" in tune("sampler:draws=1|5", expect=2).stderr
