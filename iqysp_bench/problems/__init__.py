"""The built-in problems. Importing this package registers them. They use nothing of the core but `toolkit`."""

from . import terminal, flowshop  # noqa: F401, I001 (in the order that `list` shows)
