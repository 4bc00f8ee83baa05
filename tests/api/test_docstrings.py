"""`help` answers for every public name: its docstring explains each parameter, and has an example that runs."""

import doctest
import inspect
import re
from typing import Annotated, NamedTuple

import numpy as np
import promised
import pytest
from write_api import entries, names_in, sections

import iqysp_bench as iq

NOT_FOR_PARAMETERS = {"", "Examples", "Returns", "Raises"}


def public_callables():
    """Yield each exported name with its object, and each promised method of a class."""
    for name in iq.__all__:
        yield name, getattr(iq, name)
        for method in filter(inspect.isfunction, vars(getattr(promised, name)).values()):
            yield f"{name}.{method.__name__}", getattr(getattr(iq, name), method.__name__)


PUBLIC = dict(public_callables())


def needing_explanation(name):
    """Users make some classes, and need their parameters. Of the others, they need only the promised attributes."""
    if inspect.isclass(promise := getattr(promised, name, None)):
        return getattr(promise, "members", "").split()
    return [parameter for parameter in inspect.signature(PUBLIC[name]).parameters if parameter != "self"]


def faults(thing, names):
    """Return what the docstring lacks, and the parameters that it explains although they do not exist."""
    parts = sections(thing)
    explained = [name for part in parts.keys() - NOT_FOR_PARAMETERS for name in names_in(entries(parts[part]))]
    found = [f"{name} is not explained" for name in names if name not in explained]
    found += [f"{name} is no parameter" for name in names_in(entries(parts.get("Parameters", ""))) if name not in names]
    if not re.fullmatch(r"[A-Z].*\.", parts[""].partition("\n")[0]):
        found.append("the first line is no sentence")
    if not doctest.DocTestParser().get_examples(parts.get("Examples", "")):
        found.append("there is no example")
    return found


def failures(thing):
    """Run a docstring's examples, and return doctest's report on those that fail."""
    namespace = {"__name__": "__main__", "iq": iq, "np": np, "NamedTuple": NamedTuple, "Annotated": Annotated}
    examples = doctest.DocTestParser().get_doctest(thing.__doc__, namespace, thing.__name__, None, 0)
    report = []
    doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    return "".join(report)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_is_complete(name):
    assert faults(PUBLIC[name], needing_explanation(name)) == []


@pytest.mark.parametrize("name", PUBLIC)
def test_its_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not (report := failures(PUBLIC[name])), report


def documented(old="", new=""):
    """Return a function whose docstring is complete and true, but for one replacement."""

    def add(first, second): ...

    add.__doc__ = "Add two numbers.\n\nParameters\n----------\nfirst, second\n    The terms.\n\n"
    add.__doc__ = (add.__doc__ + "Examples\n--------\n>>> 1 + 1\n2\n").replace(old, new)
    return add


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "", []),
        ("first, second", "first", ["second is not explained"]),
        ("    The terms.\n", "", ["first is not explained", "second is not explained"]),
        ("first, second", "first, second, third", ["third is no parameter"]),
        ("Parameters", "Returns", ["first is not explained", "second is not explained"]),
        (">>> ", "", ["there is no example"]),
        ("Add two numbers.", "of two numbers", ["the first line is no sentence"]),
    ],
)
def test_an_incomplete_docstring_is_noticed(old, new, expected):
    assert faults(documented(old, new), ["first", "second"]) == expected


def test_a_wrong_example_is_noticed():
    assert not failures(documented())
    assert "Expected:\n    3" in failures(documented("\n2\n", "\n3\n"))


def test_the_help_of_problem_shows_the_three_functions_and_an_example_before_any_other_offer():
    parts = sections(iq.Problem)
    assert list(parts)[:4] == ["", "Parameters", "The decoder", "Examples"]
    assert names_in(entries(parts["The decoder"])) == ["start", "step", "value"]
