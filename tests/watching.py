"""Starting a command, and watching it and its store from outside."""

import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager


def stored(path="s.db"):
    try:
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
            return dict(database.execute("SELECT key, result FROM runs"))
    except sqlite3.OperationalError:
        return {}


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def running(*arguments, stderr=None):
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as process:
        try:
            yield process
        finally:
            process.kill()
