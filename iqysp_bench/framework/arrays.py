"""Array types. Their layout tags let `jit.kernel` compile a function from its annotations."""

from collections.abc import Sequence
from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = Annotated[NDArray[np.float64], "float64", 1, "C"]
Ints: TypeAlias = Annotated[NDArray[np.int64], "int64", 1, "C"]
FloatTable: TypeAlias = Annotated[NDArray[np.float64], "float64", 2, "C"]
IntTable: TypeAlias = Annotated[NDArray[np.int64], "int64", 2, "C"]
FloatView: TypeAlias = Annotated[NDArray[np.float64], "float64", 2, "A"]
"""A view may have any layout, and is only to be read."""

Order: TypeAlias = Sequence[int] | Ints
"""An order holds job numbers, counted from 0."""

Array = TypeVar("Array", bound=NDArray[Any])

_MARGIN = 16
"""So many words fill two cache lines."""


def apart(array: Array) -> Array:
    """Return a copy that shares no cache line with other arrays: threads that write to one line stall each other."""
    copy: Any = np.pad(array.ravel(), _MARGIN)[_MARGIN:-_MARGIN].reshape(array.shape)
    return copy  # type: ignore[no-any-return]
