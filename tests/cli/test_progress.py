"""A person at a terminal sees how far a command has come, and a script's pipes get none of it."""

import json
import os
import subprocess
import sys
from contextlib import suppress

import pytest

pty = pytest.importorskip("pty")

PLUGIN = """
import iqysp_bench as iq

def plain(run, flag: bool = False):
    run.evaluate(range(run.size))

iq.register(iq.Algorithm("plain", plain))
"""


def in_a_terminal(arguments, folder):
    """What standard output got, and what the terminal on standard error did."""
    screen, device = pty.openpty()
    command = [sys.executable, "-m", "iqysp_bench", *arguments]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1"}
    with (folder / "stdout").open("w") as stdout:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=stdout, stderr=device)
    os.close(device)
    shown = b""
    with suppress(OSError):  # How Linux says that the last writer has gone.
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert process.wait() == 0
    return (folder / "stdout").read_text(), shown.decode()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve demo.json", "best 740.5"),
        ("compare demo.json --runs 2", "2 of 2"),
        ("tune --jobs 4 --trials 2", "2 of 2"),
    ],
)
@pytest.mark.slow
def test_a_bar_shows_in_a_terminal_only(cli, demo, tmp_path, arguments, words):
    (tmp_path / "plain.py").write_text(PLUGIN)
    arguments = [*arguments.split(), "-a", "plain", "--plugin", "plain.py", "--workers", "1", "--json"]
    printed, shown = in_a_terminal(arguments, tmp_path)
    assert json.loads(printed)["format"] == 1
    assert words in shown
    assert "\x1b[?25h" in shown, "the cursor is given back"
    assert words not in cli(*arguments).stderr
