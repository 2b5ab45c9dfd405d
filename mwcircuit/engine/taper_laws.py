"""Impedance laws of tapers.

A law gives the share of the whole change in ln Z, from 0 to 1, that is made by position x, which
also runs from 0 to 1.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..units import FloatArray
from .quadrature import unit_gauss

Law = Callable[[FloatArray], ArrayLike]


def raised_cosine(x: FloatArray) -> FloatArray:
    """Half a period of a cosine."""
    return np.sin(np.pi * x / 2) ** 2


def exponential(x: FloatArray) -> FloatArray:
    """ln Z in proportion to length."""
    return x


def _rise(slope: Callable[[FloatArray], FloatArray], x: FloatArray) -> FloatArray:
    """The integral from 0 to 2x - 1 of slope(√(1 - y²)) dy."""
    nodes, weights = unit_gauss(40)
    end = 2 * x - 1
    y = end[..., None] * nodes
    return np.asarray(slope(np.sqrt(1 - y * y)) @ weights * end)


def klopfenstein(step: float, ripple: float) -> tuple[Law, float]:
    """The shortest taper for a `ripple` in Γ and a whole change `step` in ln Z, and its A.

    It has a small step at each end. The passband starts where the electrical length is A radians.
    """
    from scipy.special import i1

    a = float(np.arccosh(_excess(step, ripple)))

    def law(x: FloatArray) -> FloatArray:
        return 0.5 + a * _rise(lambda root: i1(a * root) / root, x) / (2 * np.cosh(a))

    return law, a


def hecken(step: float, ripple: float) -> Law:
    """Nearly as short as Klopfenstein's, with no steps. Its first sidelobe in Γ is `ripple`."""
    from scipy.optimize import brentq
    from scipy.special import i0

    # The response is Γ0 (B/sinh B) sin(v)/v, and the first sidelobe of sin(v)/v is 0.21723.
    wanted = 0.21723 * _excess(step, ripple)
    b = brentq(lambda b: np.sinh(b) / b - wanted, 1e-9, 100) if wanted > 1 else 1e-9

    def law(x: FloatArray) -> FloatArray:
        return 0.5 + b * _rise(lambda root: i0(b * root), x) / (2 * np.sinh(b))

    return law


def _excess(step: float, ripple: float) -> float:
    if not 1e-12 < ripple < abs(step) / 2:
        raise InputError(
            f"max_reflection must be above 0 and below {abs(step) / 2:.4g}, which a plain step "
            f"between these impedances reflects, not {ripple:g}."
        )
    return abs(step) / (2 * ripple)


def sample(law: Law, x: FloatArray) -> FloatArray:
    """A law's values, checked, since it may be the user's own."""
    share = np.asarray(law(x))
    if share.shape != x.shape or share.dtype.kind not in "iuf" or not np.isfinite(share).all():
        raise InputError("A taper law must take an array of x and give a finite number for each.")
    if share.min() < -1e-9 or share.max() > 1 + 1e-9:
        raise InputError(
            "A taper law gives the share of the change in ln Z, from 0 to 1, but this one runs "
            f"from {share.min():g} to {share.max():g}."
        )
    return np.clip(share, 0, 1).astype(float)


def nodes(law: Law, sections: int) -> tuple[FloatArray, FloatArray]:
    """Positions and shares that cut a law into equal steps of ln Z.

    A law that does not rise steadily is cut into equal lengths instead.
    """
    x = np.linspace(0, 1, sections + 1)
    if not (np.diff(sample(law, np.linspace(0, 1, 257))) > 0).all():
        return x, sample(law, x)
    first, last = sample(law, x[[0, -1]])
    share = np.linspace(first, last, sections + 1)
    low, high = np.zeros_like(x), np.ones_like(x)
    for _ in range(50):
        x = (low + high) / 2
        short = sample(law, x) < share
        low, high = np.where(short, x, low), np.where(short, high, x)
    x[0], x[-1] = 0, 1
    return x, share
