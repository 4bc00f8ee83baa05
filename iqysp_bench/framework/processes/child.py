"""A Python process that runs calls for this one, and can be killed when a call hangs.

`multiprocessing` would not do: it runs the user's script again, cannot start from a Dask worker, and
leaves its workers behind when their parent is killed. A child lives only as long as its input is open.
"""

import contextlib
import math
import os
import pickle
import queue
import select
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import IO, Any, Literal, NamedTuple

from ..errors import InputError, explain
from .pickling import dumps

WAKE_SECONDS = 0.1
"""Ctrl-C cannot break a wait on Windows, so long waits are made of ones this short."""

_reply: Callable[["Message"], None]


class Message(NamedTuple):
    kind: Literal["note", "returned", "refused", "failed", "died"]
    content: Any


class Child:
    def __init__(self, environment: Mapping[str, str] = {}) -> None:
        path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)  # noqa: PTH100
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": path, **environment},
            **_own_group(),
        )
        self._killed = False
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def send(self, function: Callable[..., object], *arguments: object) -> None:
        """Start a call. Its notes and then its outcome come through `receive`."""
        call = dumps((function, arguments))
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # If it has died, `receive` says so.
            pickle.dump(call, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, timeout: float | None = None) -> Message | None:
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        while True:
            left = max(0.0, deadline - time.monotonic())
            try:
                return self._inbox.get(timeout=min(left, WAKE_SECONDS))
            except queue.Empty:
                if left <= WAKE_SECONDS:
                    return None

    def kill(self) -> None:
        if self.alive:
            self._killed = True
            _kill_group(self._process.pid)

    def _listen(self) -> None:
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout:
            while True:
                self._inbox.put(pickle.load(self._process.stdout))
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        code = self._process.wait()
        self._inbox.put(Message("died", f"signal {-code}" if code < 0 else f"exit status {code}"))


def note(content: object) -> None:
    """Tell the parent something, from a child, before the call ends."""
    _reply(Message("note", content))


def serve() -> None:
    global _reply
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    lock = threading.Lock()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What plugins and solvers print must stay out of the channel.
    _end_with_parent(source)

    def reply(message: Message) -> None:
        packed = pickle.dumps(message)
        with lock, contextlib.suppress(OSError):
            sink.write(packed)
            sink.flush()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                calls.put(pickle.load(source))
        _kill_group(os.getpid())

    _reply = reply
    threading.Thread(target=listen, daemon=True).start()
    while True:
        call = calls.get()
        try:
            function, arguments = pickle.loads(call)
            result = function(*arguments)
            sys.stdout.flush()
            reply(Message("returned", result))
        except Exception as error:
            reply(Message("refused" if isinstance(error, InputError) else "failed", explain(error)))


def _end_with_parent(source: IO[bytes]) -> None:
    """Compiled code that holds the GIL would keep the listener from noticing, so a tiny process watches too."""
    if sys.platform == "win32":
        return
    child = os.getpid()
    if os.fork() == 0:
        os.closerange(source.fileno() + 1, 256)
        poll = select.poll()
        poll.register(source, select.POLLHUP)
        while os.getppid() == child and not poll.poll(500):
            pass
        _kill_group(child)


def _own_group() -> dict[str, Any]:
    """Return arguments of `Popen` that keep Ctrl-C from a child, since it is for the parent to act on."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def _kill_group(pid: int) -> None:
    """Kill a child, and whatever it started."""
    if sys.platform == "win32":
        # A group cannot be killed there, but a tree can. In a virtual environment, `pid` is only Python's launcher.
        with contextlib.suppress(OSError):
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, **_own_group())
        with contextlib.suppress(OSError):
            os.kill(pid, signal.SIGTERM)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
