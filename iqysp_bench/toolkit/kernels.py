"""For a problem's own compiled loops. Importing this imports numba, so do it in the problem's `prepare`."""

from ..framework.compiling.jit import inline, kernel
