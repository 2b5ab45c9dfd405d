"""Gauss's rule, computed once for each number of points."""

from functools import cache

from ..units import FloatArray


@cache
def unit_gauss(points: int) -> tuple[FloatArray, FloatArray]:
    """The nodes and weights on (0, 1). They are shared, so do not change them."""
    from scipy.special import roots_legendre

    x, w = roots_legendre(points)
    return (x + 1) / 2, w / 2
