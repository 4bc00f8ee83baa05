"""A parameter is tuned only where it counts, and an algorithm is one more such choice."""

import json
from itertools import product
from pathlib import Path
from typing import Annotated, Literal

import pytest

import iqysp_bench as iq
from iqysp_bench.tuning.space import Space


def make_nested():
    """Made here so that it pickles by value. `depth` is declared before what it depends on."""

    def search(
        run,
        depth: Annotated[int, iq.Parameter("", 1, 3, when={"deep": True})] = 1,
        mode: Literal["a", "b", "c"] = "a",
        deep: Annotated[bool, iq.Parameter(when={"mode": ["b", "c"]})] = False,
        draws: Annotated[int, iq.Parameter("", 0, 2)] = 0,
        greedy: Annotated[bool, iq.Parameter(when={"draws": 2, "mode": "c"})] = False,
    ):
        if (depth > 1 and not deep) or (deep and mode == "a") or (greedy and (draws, mode) != (2, "c")):
            raise RuntimeError("a parameter that does not count has left its default")
        for _ in range(depth**4):
            run.evaluate(run.rng.permutation(run.size))

    return iq.Algorithm("nested", search)


def settings(modes="abc", deeps=(False, True), draws=(0, 1, 2)):
    """Enumerate every combination, and strike out what does not count."""
    found = set()
    for depth, mode, deep, draw, greedy in product((1, 2, 3), modes, deeps, draws, (False, True)):
        setting = {"mode": mode, "draws": draw}
        setting |= {"deep": deep} if mode != "a" else {}
        setting |= {"depth": depth} if setting.get("deep") else {}
        setting |= {"greedy": greedy} if (draw, mode) == (2, "c") else {}
        found.add(frozenset(setting.items()))
    return found


def test_each_setting_that_counts_is_tried_once_and_no_other():
    tuning = iq.tune(algorithm=make_nested(), jobs=10, trials=99, evaluations=81, workers=2)
    assert {frozenset(trial.parameters.items()) for trial in tuning.history} == settings()
    assert tuning.trials == len(settings())
    assert None not in [trial.score for trial in tuning.history]
    assert (tuning.best_parameters["depth"], tuning.best_parameters["deep"]) == (3, True)
    frame = tuning.to_frame()
    assert frame[frame["mode"] == "a"].depth.isna().all()


@pytest.mark.parametrize(
    ("given", "expected", "searched"),
    [
        ({"mode": "a"}, settings(modes="a"), "draws"),
        ({"mode": "a|b"}, settings(modes="ab"), "depth mode deep draws"),
        ({"deep": "true"}, settings(deeps=[True]), "depth mode draws greedy"),
        ({"deep": "false"}, settings(deeps=[False]), "mode draws greedy"),
        ({"draws": "0..1"}, settings(draws=(0, 1)), "depth mode deep draws"),
    ],
)
def test_fixing_or_narrowing_a_parameter_settles_those_that_depend_on_it(given, expected, searched):
    space = Space([(make_nested(), given)])
    assert list(space.searched) == searched.split()
    assert [space.size(most) for most in range(1, 40)] == [min(most, len(expected)) for most in range(1, 40)]


def test_a_range_for_a_parameter_that_never_counts_is_refused():
    with pytest.raises(iq.InputError, match="deep has a range, but never counts: it needs that mode is b or c"):
        Space([(make_nested(), {"mode": "a", "deep": "true|false"})])


def test_list_shows_the_condition(command):
    iq.register(make_nested())
    (listed,) = (
        each for each in json.loads(command("list", "--json").stdout)["algorithms"] if each["name"] == "nested"
    )
    assert listed["parameters"][0]["values"] == "a whole number from 1 to 3; counts only when deep is true"


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ({"mood": "on"}, "did you mean 'mode'"),
        ({"mode": "of"}, "did you mean 'off'"),
        ({"mode": []}, "no value of mode"),
        ({"rate": 0.5}, "rate is a real number"),
        ({"size": 1}, "circle"),
        ("mode=on", "when must map"),
    ],
)
def test_a_bad_condition_is_refused_where_it_is_declared(when, message):
    def declare():
        def search(
            run, mode: Literal["on", "off"] = "on", rate=0.5, size: Annotated[int, iq.Parameter(when=when)] = 1
        ): ...

        iq.Algorithm("bad", search)

    with pytest.raises(iq.InputError, match=message):
        declare()


def test_among_several_algorithms_the_one_that_is_best_once_tuned_wins(command, demo):
    def steady(run):
        run.evaluate_all([run.rng.permutation(run.size) for _ in range(4)])

    def sampler(run, draws: Annotated[int, iq.Parameter("", 1, 200)] = 1):
        run.evaluate_all([run.rng.permutation(run.size) for _ in range(draws)])

    iq.register(iq.Algorithm("steady", steady))
    iq.register(iq.Algorithm("sampler", sampler))
    tune = "tune", "-a", "steady", "-a", "sampler:draws=1..90", "--jobs", 12, "--evaluations", 90, "--store", "t.db"
    command(*tune, "--trials", 3)
    assert "Tuning steady and sampler on iqysp" in command(*tune, "--trials", 6, "-ot.json", "-ot.svg").stdout
    found = json.loads(Path("t.json").read_text())
    steadily, untuned, *_ = found["history"]
    assert steadily["parameters"] == {"algorithm": "steady"}
    assert (untuned["parameters"], untuned["pruned"]) == ({"algorithm": "sampler", "sampler.draws": 1}, False)
    assert untuned["score"] > 0
    assert (found["algorithm"], found["default_parameters"]) == ("sampler", {"draws": 1})
    assert "better than untuned steady" in found["verdict"]
    result = json.loads(command("solve", demo, "-a", "t.json", "--json").stdout)
    assert (result["algorithm"], result["parameters"]) == ("sampler", found["best_parameters"])


@pytest.mark.parametrize(
    ("algorithms", "options", "message"),
    [
        ([], {}, "at least one algorithm"),
        (["ga", "ga:survival=roulette"], {}, "ga is given 2 times"),
        (["ga", "anneal"], {"trials": 1}, "at least as many trials"),
        (["nsga2", "ga"], {"objectives": ["makespan", "flow-time"]}, "ga minimises one objective only"),
    ],
)
def test_a_list_that_cannot_be_tuned_is_refused(algorithms, options, message):
    with pytest.raises(iq.InputError, match=message):
        iq.tune(algorithm=algorithms, jobs=4, **options)


def test_a_study_that_holds_the_best_rule_and_auto_shows_each_once_and_no_lesser_rule():
    tuning = iq.tune(algorithm=["neh", "auto"], problem="flowshop", jobs=12, trials=2, evaluations=200)
    assert sorted((row.algorithm, row.role) for row in tuning.standings[1:]) == [
        ("auto", "defaults"),
        ("neh", "defaults"),
    ]
