"""Two-ports of TEM line and of lumped elements."""

import numpy as np
from numpy.typing import ArrayLike

from ..units import ComplexArray, FloatArray
from .scattering import two_port


def line(series: ArrayLike, shunt: ArrayLike, z_in: float, z_out: float) -> ComplexArray:
    """S of a uniform line from its whole series impedance Zl and shunt admittance Yl.

    Its ABCD matrix is (cosh x, Zl sinh(x)/x; Yl sinh(x)/x, cosh x) with x² = Zl Yl, which holds at
    DC too. Every entry is scaled by exp(-x), so no length overflows.
    """
    zl, yl = np.broadcast_arrays(np.asarray(series, complex), np.asarray(shunt, complex))
    x = np.sqrt(zl) * np.sqrt(yl)
    fall = -np.expm1(-2 * x)
    cosh = 1 - fall / 2
    sinhc = np.divide(fall, 2 * x, out=np.ones_like(x), where=x != 0)
    a, b, c, d = cosh * z_out, zl * sinhc, yl * sinhc * z_in * z_out, cosh * z_in
    total = a + b + c + d
    through = 2 * np.sqrt(z_in * z_out) * np.exp(-x) / total
    return two_port((a + b - c - d) / total, through, (d + b - c - a) / total, x.size)


def reflection(z: ComplexArray, z0: float | FloatArray) -> ComplexArray:
    """Γ of an impedance against a real reference. An infinite one is an open circuit."""
    is_open = np.isinf(z)
    finite = np.where(is_open, 0, z)
    return np.where(is_open, 1, (finite - z0) / (finite + z0))


def in_series(gamma: ComplexArray) -> ComplexArray:
    """S of a one-port of reflection Γ placed in series, against the same reference."""
    s11 = (1 + gamma) / (3 - gamma)
    return two_port(s11, 1 - s11, s11, gamma.size)


def in_shunt(gamma: ComplexArray) -> ComplexArray:
    """S of a one-port of reflection Γ placed in shunt, against the same reference."""
    s11 = (gamma - 1) / (3 + gamma)
    return two_port(s11, 1 + s11, s11, gamma.size)
