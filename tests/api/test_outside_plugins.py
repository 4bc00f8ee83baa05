"""Plugins that were written from the first release's manual alone load and solve unchanged."""

import json

import pytest


@pytest.mark.parametrize(
    ("plugin", "problem", "arguments"),
    [
        ("dpfsp", "dpfsp", "dpfsp/Ta001_2.txt"),
        ("flowtime", "flowtime", "flowtime/tai50_5_0.txt"),
        ("release", "iqysp-release", "vessel-release.csv"),
        ("tsptw", "tsptw", "tsptw/n40w20.001.txt"),
        ("upmsp", "upmsp", "upmsp/I_12_4_S_1-124_1.txt"),
        ("wtsds", "wtsds", "wtsds/wt_sds_1.instance"),
        ("wtsds", "wt", "wt/wt100.txt --set instance=1"),
    ],
)
def test_a_plugin_solves_and_its_plan_verifies(cases, cli, plugin, problem, arguments):
    folder = cases / "variants"
    file, *settings = arguments.split()
    flags = "-p", problem, "--plugin", folder / "plugins" / f"{plugin}.py", "--json", *settings
    result = json.loads(cli("solve", folder / file, *flags, "--evaluations", 2000, "-o", "plan.json").stdout)
    verdict = json.loads(cli("verify", folder / file, "plan.json", *flags).stdout)
    assert (result["problem"], verdict["valid"], verdict["objective"]) == (problem, True, result["objective"])
