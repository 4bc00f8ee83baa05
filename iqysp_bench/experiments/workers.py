"""Where tasks run: on this machine's cores, or on a Dask cluster. Both hand out ordinary futures."""

import logging
import math
import os
import time
from collections.abc import Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from typing import Any, Protocol

from ..framework.errors import InputError
from ..framework.processes.child import WAKE_SECONDS
from .tasks import Outcome, Pickled, Supervisor, Task, run_on_cluster

log = logging.getLogger(__name__)

_SHARED_BYTES, _MOST_SHARED = 100_000, 32
_CONNECTING_SECONDS, _ANSWER_SECONDS = 10, 60


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def submit(self, task: Task, *pickles: Pickled) -> Future[Outcome]: ...

    def check(self) -> None:
        """Raise `InputError` if the workers can no longer be reached."""

    def close(self) -> None:
        """Drop all unfinished work."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_workers(workers: int, scheduler: str | None) -> Iterator[Workers]:
    if workers < 1:
        raise InputError("there must be at least one worker")
    if workers > cores() and not scheduler:
        log.warning("Using %d workers, one for each core: more would make time limits unequal.", cores())
    with closing(_Cluster(scheduler) if scheduler else _Local(min(workers, cores()))) as opened:
        yield opened


class _Local:
    def __init__(self, count: int) -> None:
        self.count = count
        self._threads = ThreadPoolExecutor(count)
        self._supervisors = [Supervisor() for _ in range(count)]
        self._idle = list(self._supervisors)  # A thread always finds one, and takes that whose child is warm.

    def submit(self, task: Task, *pickles: Pickled) -> Future[Outcome]:
        return self._threads.submit(self._run, task, *pickles)

    def _run(self, task: Task, *pickles: Pickled) -> Outcome:
        supervisor = self._idle.pop()
        try:
            return supervisor.run(task, *pickles)
        finally:
            self._idle.append(supervisor)

    def check(self) -> None:
        """A supervisor replaces its own child, so these workers are never lost."""

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for supervisor in self._supervisors:
            supervisor.close()
        self._threads.shutdown()


class _Cluster:
    """When a Dask worker is lost, the scheduler gives its tasks to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install iqysp-bench with its extra, [dask]") from None
        try:
            self._client: Any = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        logging.getLogger("tornado.application").addFilter(_is_no_lost_connection)
        self._executor: Executor = self._client.get_executor(pure=False)
        self._shared: dict[str, Any] = {}
        self._address = address
        self._count, self._counted = 0, -math.inf
        self.check()
        if not self._count:
            log.warning("The scheduler at %s has no workers yet; waiting for some.", address)

    @property
    def count(self) -> int:
        self.check()
        return max(1, self._count)

    def check(self) -> None:
        """The workers are counted anew each second, since a batch system adds and removes them."""
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() > self._counted + 1:
            try:
                threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS)
            except Exception as error:
                raise self._lost() from error
            self._count, self._counted = sum(threads.values()), time.monotonic()

    def _lost(self) -> InputError:
        return InputError(f"lost the Dask scheduler at {self._address}")

    def submit(self, task: Task, *pickles: Pickled) -> Future[Outcome]:
        try:
            return self._executor.submit(run_on_cluster, task, *map(self._share, pickles))
        except Exception as error:
            self.check()
            raise InputError(f"the Dask scheduler took no more runs: {type(error).__name__}: {error}") from error

    def _share(self, pickled: Pickled) -> Any:
        """A large instance travels once, as the result of a task, which unlike scattered data survives a worker."""
        if len(pickled.content) < _SHARED_BYTES:
            return pickled
        if pickled.id not in self._shared:
            if len(self._shared) == _MOST_SHARED:
                del self._shared[next(iter(self._shared))]
            self._shared[pickled.id] = self._client.submit(Pickled, *pickled, key=f"pickled-{pickled.id}")
        return self._shared[pickled.id]

    def close(self) -> None:
        client_log = logging.getLogger("distributed.client")
        client_log.addFilter(_has_no_traceback)  # A client that is closed as it tries to reconnect logs one.
        try:
            self._client.close()
        finally:
            client_log.removeFilter(_has_no_traceback)


def _is_no_lost_connection(record: logging.LogRecord) -> bool:
    """Dask logs a traceback if the scheduler goes while a result is on its way. `check` reports that loss."""
    return not (record.exc_info and type(record.exc_info[1]).__name__ == "CommClosedError")


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def first_done(futures: Collection[Future[Outcome]], workers: Workers) -> set[Future[Outcome]]:
    """Wait until some have ended. A scheduler that shuts down leaves its futures pending for ever."""
    while not (done := wait(futures, WAKE_SECONDS, FIRST_COMPLETED).done):
        workers.check()
    return done


def collect(task: Task, future: Future[Outcome], workers: Workers) -> Outcome:
    first_done([future], workers)
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            return task.failed("each Dask worker that was given it died")
        workers.check()
        if isinstance(error, CancelledError):
            raise InputError("the Dask scheduler dropped its runs, as it does when it stops") from None
        raise InputError(f"the workers failed: {type(error).__name__}: {error}") from error
