"""The solvers' array types. All integers have 64 bits, so each kernel is compiled only once."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybridsched.core.jit import inline

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Stands for infinity. It is larger than any cost, and adding a cost to it cannot overflow.
HUGE = 2**61


def zeros(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)


def ints(values: ArrayLike) -> Ints:
    """A contiguous copy, as kernels expect."""
    return np.array(values, dtype=np.int64, order="C")


@inline
def copy(source: Ints, target: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]
