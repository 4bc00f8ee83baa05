"""Array types. Their layout tags let `jit.kernel` compile a function from its annotations."""

from collections.abc import Sequence
from typing import Annotated, TypeAlias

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
