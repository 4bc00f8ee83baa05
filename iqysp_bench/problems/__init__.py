"""The built-in problems. Importing this package registers them."""

from . import terminal, ship, flowshop  # noqa: F401, I001 (in the order that `list` shows)
