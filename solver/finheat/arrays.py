"""Names for the array types used in annotations."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def accumulate(indices: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values at each of `size` indices. Unlike bincount's, it is of floats even when empty."""
    return np.asarray(np.bincount(indices.ravel(), values.ravel(), size), dtype=np.float64)


def distinct(indices: Ints) -> Ints:
    """The indices in ascending order, each once. On a large mesh, np.unique takes fifty times as long."""
    return np.flatnonzero(np.bincount(indices.ravel()))


def extents(points: Floats) -> Floats:
    """The size along each axis of the box round points (..., axes). NumPy is slow over so short a last axis."""
    return np.array([np.ptp(points[..., axis]) for axis in range(points.shape[-1])])
