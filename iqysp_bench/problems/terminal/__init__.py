"""The container terminal: one quay crane or a whole ship, with their files and their reports."""

from . import one_crane, ship  # noqa: F401
