"""How far a long call has come: a bar in a notebook, or in the terminal of the command line.

The display's own thread asks for the state, so the work is not slowed. A short call shows nothing.
"""

import html
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import copy_context

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

_REFRESH_SECONDS = 0.25
_BAR_COLUMNS = 24

terminal: Console | None = None
"""Only the command line sets this. A script prints nothing that it did not ask for."""


class Bar:
    def __init__(self, label: str) -> None:
        self.label = label
        self.state: Callable[[], tuple[float, str]] = lambda: (0, "loading")
        self._started = time.monotonic()

    def follow(self, state: Callable[[], tuple[float, str]]) -> None:
        """`state` gives the share that is done, and a few words."""
        self.state = state

    def count(self, done: int, total: int) -> None:
        self.follow(lambda: (done / max(1, total), f"{done:,} of {total:,}, {time.monotonic() - self._started:.0f} s"))

    def __rich__(self) -> Table:
        share, words = self.state()
        line = Table.grid(padding=(0, 1))
        line.add_row(Text(self.label), ProgressBar(total=1, completed=share, width=_BAR_COLUMNS), Text(words))
        return line

    def _repr_html_(self) -> str:
        share, words = self.state()
        return f'{html.escape(self.label)} <progress value="{share:.3f}"></progress> {html.escape(words)}'


@contextmanager
def progress(label: str) -> Iterator[Bar]:
    bar = Bar(label)
    with _display(bar):
        yield bar


def _display(bar: Bar) -> AbstractContextManager[object]:
    if terminal and terminal.file.isatty():
        return Live(bar, console=terminal, transient=True, refresh_per_second=1 / _REFRESH_SECONDS)
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    return _in_notebook(bar) if hasattr(shell, "kernel") else nullcontext()


@contextmanager
def _in_notebook(bar: Bar) -> Iterator[None]:
    ended = threading.Event()

    def refresh() -> None:
        if ended.wait(_REFRESH_SECONDS):
            return
        handle = sys.modules["IPython"].display.display(bar, display_id=True)
        while not ended.wait(_REFRESH_SECONDS):
            handle.update(bar)
        handle.update({"text/html": "", "text/plain": ""}, raw=True)

    thread = threading.Thread(target=copy_context().run, args=[refresh], daemon=True)  # The context names the cell.
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
