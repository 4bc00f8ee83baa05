"""The public functions, and all else that the command line calls. They turn names and paths into objects."""

from ..experiments.workers import cores
from ..framework.errors import InputError, RunFailed

__all__ = ["InputError", "RunFailed", "cores"]
