"""The public functions, and all else that the command line calls. They turn names and paths into objects."""

from .. import algorithms as _algorithms  # noqa: F401 (importing these two registers the built-in plugins)
from .. import problems as _problems  # noqa: F401
from ..experiments.comparison import Unfinished
from ..experiments.workers import cores
from ..framework.errors import InputError, RunFailed
from ..framework.interruption import interrupt_deferred
from ..framework.parameters import Parameter

__all__ = ["InputError", "Parameter", "RunFailed", "Unfinished", "cores", "interrupt_deferred"]
