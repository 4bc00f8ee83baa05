"""What would differ on Windows, as far as mocks can show it."""

import os
import queue
import signal
import subprocess
from concurrent.futures import Future
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from folders import ROOT

from iqysp_bench.experiments import workers
from iqysp_bench.framework.processes import child

NEW_PROCESS_GROUP = 0x200


@pytest.fixture
def windows(monkeypatch):
    """Returns the mocks of `subprocess` and `os` that a child's parent then uses."""
    processes = Mock(CREATE_NEW_PROCESS_GROUP=NEW_PROCESS_GROUP)
    processes.Popen.return_value = Mock(pid=1234, poll=lambda: None)
    system = SimpleNamespace(pathsep=";", path=os.path, environ={}, kill=Mock())
    monkeypatch.setattr(child, "sys", SimpleNamespace(platform="win32", executable="python.exe", path=[]))
    monkeypatch.setattr(child, "subprocess", processes)
    monkeypatch.setattr(child, "os", system)
    monkeypatch.setattr(child, "threading", Mock())
    return processes, system


def test_a_child_is_kept_from_ctrl_c(windows):
    processes, _ = windows
    child.Child()
    assert processes.Popen.call_args.kwargs["creationflags"] == NEW_PROCESS_GROUP


def test_a_child_is_killed_with_its_descendants(windows):
    processes, system = windows
    system.kill.side_effect = OSError("it is gone already")
    child.Child().kill()
    assert processes.run.call_args.args == (["taskkill", "/F", "/T", "/PID", "1234"],)


def test_a_child_is_killed_without_taskkill_too(windows):
    processes, system = windows
    processes.run.side_effect = FileNotFoundError
    child.Child().kill()
    system.kill.assert_called_once_with(1234, signal.SIGTERM)


@pytest.mark.parametrize("timeout", [None, 600])
def test_waiting_for_a_child_leaves_room_for_ctrl_c(windows, timeout):
    waiting = child.Child()
    waiting._inbox = Mock(get=Mock(side_effect=[queue.Empty, "message"]))
    assert waiting.receive(timeout) == "message"
    assert [call.kwargs["timeout"] for call in waiting._inbox.get.call_args_list] == [child.WAKE_SECONDS] * 2


def test_waiting_for_a_worker_leaves_room_for_ctrl_c(monkeypatch):
    future = Future()

    def wait(futures, timeout, return_when):
        future.set_result(timeout)
        return Mock(done=futures)

    monkeypatch.setattr(workers, "wait", wait)
    assert workers.collect(Mock(), future, Mock()) == child.WAKE_SECONDS


def test_the_makefile_uses_scripts_and_python():
    command = ["make", "--dry-run", "--always-make", "OS=Windows_NT", "demo", "test", "test-lowest", "lint"]
    environment = {"PATH": os.environ["PATH"]}
    recipes = subprocess.check_output(command, cwd=ROOT, env=environment, encoding="utf-8")
    assert ".venv/Scripts/pytest" in recipes
    assert "/bin/" not in recipes
    assert "python3" not in recipes
