"""The array types of the solvers. One width throughout keeps each kernel to one compilation."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybridsched.core.jit import inline

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Above every cost, and safe to add to one.
HUGE = 2**61


def zeros(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)


def ints(values: ArrayLike) -> Ints:
    """A fresh, contiguous copy."""
    return np.array(values, dtype=np.int64, order="C")


@inline
def copy(source: Ints, target: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]
