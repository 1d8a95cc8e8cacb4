"""The conductivity of a film that is thinner than the mean free path of its phonons."""

import numpy as np
from scipy.special import expn

_THIN = 1e-4  # mean free paths, below which the formula cancels and its series takes over


def in_plane_share(thickness: float, mean_free_path: float) -> float:
    """k / k_bulk along a film with diffuse walls, after Fuchs and Sondheimer.

    With δ = thickness / mean free path, k / k_bulk = 1 - 3 / (8 δ) [1 - 4 E₃(δ) + 4 E₅(δ)]. All phonons are
    taken to have one mean free path.

    >>> round(148 * in_plane_share(20e-9, 300e-9), 1)
    23.5
    """
    delta = thickness / mean_free_path
    if delta < _THIN:
        return float(0.75 * delta * (1 - np.euler_gamma - np.log(delta)) + delta**2 / 2)
    return float(1 - 3 / (8 * delta) * (1 - 4 * expn(3, delta) + 4 * expn(5, delta)))
