"""Names for the array types used in annotations."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def accumulate(indices: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values at each of `size` indices. Unlike bincount's, it is of floats even when empty."""
    return np.asarray(np.bincount(indices.ravel(), values.ravel(), size), dtype=np.float64)
