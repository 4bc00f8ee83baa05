"""Where tasks run: on this machine's cores, or on a Dask cluster. Both hand out ordinary futures."""

import logging
import os
import queue
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from typing import Any, Protocol

from ..framework.errors import InputError
from ..framework.processes.child import WAKE_SECONDS
from .tasks import Keeper, Outcome, Parcel, Task, run_on_cluster

log = logging.getLogger(__name__)

_SHARED_BYTES, _MOST_SHARED = 100_000, 32


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def submit(self, task: Task, *parcels: Parcel) -> Future[Outcome]: ...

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
        self._keepers = [Keeper() for _ in range(count)]
        self._idle: queue.LifoQueue[Keeper] = queue.LifoQueue()
        for keeper in self._keepers:
            self._idle.put(keeper)

    def submit(self, task: Task, *parcels: Parcel) -> Future[Outcome]:
        return self._threads.submit(self._run, task, *parcels)

    def _run(self, task: Task, *parcels: Parcel) -> Outcome:
        keeper = self._idle.get()
        try:
            return keeper.run(task, *parcels)
        finally:
            self._idle.put(keeper)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for keeper in self._keepers:
            keeper.close()
        self._threads.shutdown()


class _Cluster:
    """When a Dask worker is lost, the scheduler gives its tasks to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install iqysp-bench with its extra, [dask]") from None
        try:
            self._client: Any = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        self._executor: Executor = self._client.get_executor(pure=False)
        self._shared: dict[str, Any] = {}
        self._count, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        if not self._count:
            log.warning("The scheduler at %s has no workers yet; waiting for some.", address)

    @property
    def count(self) -> int:
        """Asked anew each second, since a batch system adds and removes workers."""
        if time.monotonic() > self._counted + 1:
            try:
                self._count, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except Exception as error:
                raise InputError(f"lost the Dask scheduler: {error}") from None
        return max(1, self._count)

    def submit(self, task: Task, *parcels: Parcel) -> Future[Outcome]:
        return self._executor.submit(run_on_cluster, task, *map(self._share, parcels))

    def _share(self, parcel: Parcel) -> Any:
        """A large instance travels once, as the result of a task, which unlike scattered data survives a worker."""
        if len(parcel.content) < _SHARED_BYTES:
            return parcel
        if parcel.id not in self._shared:
            if len(self._shared) == _MOST_SHARED:
                del self._shared[next(iter(self._shared))]
            self._shared[parcel.id] = self._client.submit(Parcel, *parcel, key=f"parcel-{parcel.id}")
        return self._shared[parcel.id]

    def close(self) -> None:
        self._client.close()


def collect(task: Task, future: Future[Outcome]) -> Outcome:
    while not future.done():
        wait([future], timeout=WAKE_SECONDS)
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            return task.failed("each Dask worker that was given it died")
        raise InputError(f"the workers failed: {type(error).__name__}: {error}") from error
