"""Programs written for an earlier release keep working: a break of promised.py fails here, and a new keyword passes."""

import json
from inspect import Parameter, isclass, isfunction, signature

import promised
import pytest
import typer

import iqysp_bench as iq
from iqysp_bench.cli.program import program

NAMES = {name: thing for name, thing in vars(promised).items() if isfunction(thing) or isclass(thing)}
CALLS = {name: thing for name, thing in NAMES.items() if isfunction(thing)}
CLASSES = {name: thing for name, thing in NAMES.items() if hasattr(thing, "members")}
BY_NAME = Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY
GATHERING = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD


def breaks(promise, actual):
    """The arguments for which a call that fits `promise` would fail, or mean something else."""
    old, new = signature(promise).parameters, signature(actual).parameters

    def is_kept(place, was):
        if was.kind in GATHERING:
            return any(now.kind == was.kind for now in new.values())
        if not (now := new.get(was.name)) or now.kind not in BY_NAME:
            return False
        if was.kind == Parameter.POSITIONAL_OR_KEYWORD and (now.kind, list(new).index(now.name)) != (was.kind, place):
            return False
        if was.default is ...:
            return now.default is not Parameter.empty
        return was.default in (Parameter.empty, now.default)

    required = [now.name for now in new.values() if now.default is Parameter.empty and now.kind not in GATHERING]
    lost = [was.name for place, was in enumerate(old.values()) if not is_kept(place, was)]
    return lost + [name for name in required if name not in old]


@pytest.mark.parametrize(
    ("actual", "broken"),
    [
        (lambda a, b=1, added=0, *, c=2, more=0, **rest: 0, []),
        (lambda a=0, b=1, c=2, **rest: 0, []),
        (lambda a, added=0, b=1, *, c=2, **rest: 0, ["b"]),
        (lambda a, *, b=1, c=2, **rest: 0, ["b"]),
        (lambda a, b=9, *, c, **rest: 0, ["b", "c"]),
        (lambda renamed, b=1, *, c=2, **rest: 0, ["a", "renamed"]),
        (lambda a, b=1, *, c=2, added: 0, ["rest", "added"]),
    ],
)
def test_an_addition_is_told_from_a_break(actual, broken):
    assert breaks(lambda a, b=1, *, c=2, **rest: 0, actual) == broken


def test_names():
    assert set(NAMES) == set(iq.__all__)
    assert issubclass(iq.InputError, ValueError)


@pytest.mark.parametrize("name", CALLS)
def test_calls(name):
    assert breaks(CALLS[name], getattr(iq, name)) == []


@pytest.mark.parametrize("name", CLASSES)
def test_methods(name):
    for method in filter(isfunction, vars(CLASSES[name]).values()):
        assert breaks(method, getattr(getattr(iq, name), method.__name__)) == [], method.__name__


def test_members():
    instance, runs = iq.generate(jobs=4), []
    result = iq.solve(instance, iq.Algorithm("keep", lambda run: (runs.append(run), run.evaluate(range(4)))))
    samples = {
        "Result": result,
        "Run": runs[0],
        "Evaluator": iq.evaluator(instance),
        "Comparison": iq.compare(instance, "mjrha"),
        "Tuning": iq.tune(jobs=4, trials=1, evaluations=5),
        "instance": instance,
        "terminal data": instance.data,
        "flow shop data": iq.generate("flowshop", jobs=4).data,
        "ship data": iq.generate("iqysp-ship", jobs=4).data,
        "verdict": iq.verify(instance, result),
    }
    members = {name: kind.members for name, kind in CLASSES.items()} | promised.UNNAMED_MEMBERS
    for name, words in members.items():
        assert [word for word in words.split() if not hasattr(samples[name], word)] == [], name


def spellings(option):
    """Each way in which promised.py may write this option and still be kept."""
    if option.is_flag:
        return option.opts
    tails = ["", "*"] if option.multiple else ["", str(option.default)]
    return [f"{flag}={tail}" for flag in option.opts for tail in tails]


@pytest.mark.parametrize("name", promised.FLAGS)
def test_flags_and_arguments(name):
    commands = typer.main.get_command(program())
    parameters = (commands.commands[name] if name else commands).params
    options = [parameter for parameter in parameters if parameter.param_type_name == "option"]
    assert set(promised.FLAGS[name].split()) <= {spelling for option in options for spelling in spellings(option)}
    assert not any(option.required for option in options)

    arguments = [parameter for parameter in parameters if parameter not in options]
    wanted = promised.ARGUMENTS.get(name, [])
    assert [argument.name + "*" * (argument.nargs < 0) for argument in arguments[: len(wanted)]] == wanted
    assert not any(argument.required for argument in arguments[len(wanted) :])


def test_built_in_plugins_and_their_options(command):
    def names(entries):
        return {entry if isinstance(entry, str) else entry["name"] for entry in entries}

    listed = json.loads(command("list", "--json").stdout)
    problems, algorithms = ({entry["name"]: entry for entry in listed[kind]} for kind in ("problems", "algorithms"))
    for name, parts in promised.PROBLEMS.items():
        for part, words in parts.items():
            assert set(words.split()) <= names(problems[name][part]), name
    for name, words in promised.ALGORITHMS.items():
        assert set(words.split()) <= names(algorithms[name]["parameters"]), name
