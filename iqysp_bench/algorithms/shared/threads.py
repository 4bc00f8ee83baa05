"""A run's workers are threads. Kernels release the GIL."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from ...framework.processes.child import WAKE_SECONDS
from ...framework.run import Run

Outcome = TypeVar("Outcome")


class ThreadTeam(ThreadPoolExecutor):
    """The calling thread and some more, which start when they are first needed."""

    def __init__(self, run: Run, workers: int) -> None:
        super().__init__(max(1, workers - 1))
        self._run = run

    def run(self, tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
        """Run a task on each thread. If one fails, the others stop."""
        futures = [self.submit(self._attempt, task) for task in tasks[1:]]
        try:
            first = tasks[0]()
            while wait(futures, WAKE_SECONDS).not_done:
                pass
        except BaseException:
            self._run.stop()
            raise
        return [first, *(future.result() for future in futures)]

    def _attempt(self, task: Callable[[], Outcome]) -> Outcome:
        try:
            return task()
        except BaseException:
            self._run.stop()
            raise


def threads(run: Run) -> int:
    """A plain Python decoder holds the GIL, so it gains nothing from more than one."""
    return run.workers if run.stepper.compiled else 1


def together(run: Run, tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
    with ThreadTeam(run, len(tasks)) as crew:
        return crew.run(tasks)
