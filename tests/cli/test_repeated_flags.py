"""No value on the command line is dropped in silence."""

import json

import pytest


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve demo.json -aga --algorithm=neh", "solve takes one -a, but got ga and neh"),
        ("compare --suite paper --suite regimes", "one --suite"),
        ("compare demo.json --store a.db --store b.db", "one --store"),
        ("verify demo.json demo.json -p iqysp -p iqysp-load", "one -p"),
        ("check iqysp --times a.csv --times b.csv", "one --times"),
        ("generate --set regime=truck --set regime=crane", "one --set regime"),
    ],
)
def test_two_names_for_one_flag_are_refused(command, demo, arguments, message):
    assert message in command(*arguments.split(), expect=2).stderr


def test_a_later_number_overrides_with_a_warning(command):
    done = command("generate", "--jobs", 3, "--jobs", 5)
    assert len(json.loads(done.stdout)["jobs"]) == 5
    assert "--jobs is given as 3 and 5; only the last counts" in done.stderr


def test_the_same_value_or_switch_twice_is_harmless(command):
    assert not command("generate", "-p", "iqysp", "--problem", "iqysp", "--json", "--json").stderr
