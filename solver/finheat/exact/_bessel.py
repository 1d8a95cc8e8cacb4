"""Modified Bessel functions with their exponential taken out, for any argument with Re z >= 0."""

import numpy as np
from numpy.typing import NDArray

# The library gives up near 1e9, and from here on two asymptotic terms are exact to rounding.
_LARGE = 1e8


def scaled_i(order: float, z: NDArray) -> NDArray:
    """I(z) exp(-z)."""
    from scipy import special

    if order in (0, 1) and np.isrealobj(z):
        return special.i1e(z) if order else special.i0e(z)
    large = np.abs(z) > _LARGE
    near = special.ive(order, np.where(large, 1, z))
    if np.iscomplexobj(z):
        near = near * np.exp(-1j * z.imag)
    far = np.where(large, z, 1)
    return np.where(large, (1 - (4 * order**2 - 1) / (8 * far)) / np.sqrt(2 * np.pi * far), near)


def scaled_k(order: float, z: NDArray) -> NDArray:
    """K(z) exp(z)."""
    from scipy import special

    if order in (0, 1) and np.isrealobj(z):
        return special.k1e(z) if order else special.k0e(z)
    large = np.abs(z) > _LARGE
    near = special.kve(order, np.where(large, 1, z))
    return np.where(large, (1 + (4 * order**2 - 1) / (8 * z)) * np.sqrt(np.pi / (2 * z)), near)
