"""numba's cache of machine code, made optional: where it cannot be read or written, the code is compiled anew."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys


class DiskCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any, *, is_own: bool) -> None:
        super().__init__(function)
        self._files = f"*.{function.__qualname__}-*.nbc"
        self._is_own = is_own

    def is_empty(self) -> bool:
        return not any(Path(self.cache_path).glob(self._files))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba first imports all that it can compile, and SciPy's linear algebra, which outlasts a small run.

        A plugin may link to symbols that those imports define. The project's own code needs only the allocator.
        """
        with suppress(OSError):
            if not self._is_own:
                return super().load_overload(signature, context)
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def disk_cache(function: Any, *, is_own: bool) -> Any:
    try:
        return DiskCache(function, is_own=is_own)
    except (RuntimeError, OSError):  # No folder can be written.
        return NullCache()
