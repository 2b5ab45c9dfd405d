"""The TE1n and TM1n modes of a uniform round guide.

With radius a, cutoff wavenumber kc = root/a, wavenumber k in the filling and loss depth δ:

    γ² = kc² - k² (1 - j tanδd) - (1 - j)(δ/a) W
    W = kc² + k²/(root² - 1) for TE,   W = k² for TM

Unlike the textbook attenuation constant, this stays finite at cutoff.
"""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..constants import C0, ETA0
from ..errors import InputError
from ..units import ComplexArray, FloatArray

TE11_ROOT = 1.8411837813406595
TM11_ROOT = 3.8317059702075125

# A port's |γ| is held above this share of kc, so that its impedance is finite at cutoff.
PORT_FLOOR = 1e-4
# The surface impedance is a first-order model. Where δ/a would pass this (kilohertz, in guide for
# gigahertz), it is held there.
MAX_DEPTH = 0.01


@dataclass(frozen=True)
class Mode:
    """TE1n or TM1n."""

    te: bool
    n: int

    @property
    def name(self) -> str:
        return f"{'TE' if self.te else 'TM'}1{self.n}"

    @property
    def root(self) -> float:
        """The cutoff wavenumber times the radius."""
        if self.n == 1:
            return TE11_ROOT if self.te else TM11_ROOT
        return float(roots(self.te, self.n)[-1])


TE11, TM11 = Mode(True, 1), Mode(False, 1)


def mode(name: object) -> Mode:
    """The mode that a name such as ``"TM11"`` stands for."""
    match = re.fullmatch(r"(TE|TM)1([1-9]\d?)", name.upper()) if isinstance(name, str) else None
    if match is None:
        raise InputError(
            f"Unknown mode {name!r}. A round part couples TE11 only to TE1n and TM1n, "
            "such as 'TM11' or 'TE12'."
        )
    return Mode(match[1] == "TE", int(match[2]))


@cache
def roots(te: bool, count: int) -> FloatArray:
    """The first zeros of J1' (TE) or J1 (TM)."""
    from scipy.special import jn_zeros, jnp_zeros

    return (jnp_zeros if te else jn_zeros)(1, count)


def wavenumber(frequency: ArrayLike, eps_r: float = 1.0) -> FloatArray:
    """k in a lossless filling."""
    return np.asarray(frequency, dtype=float) * (2 * np.pi * np.sqrt(eps_r) / C0)


def cutoff(radius: float, of: Mode = TE11, eps_r: float = 1.0) -> float:
    """The cutoff frequency in Hz."""
    return float(of.root * C0 / (2 * np.pi * radius * np.sqrt(eps_r)))


def gamma_squared(
    k: FloatArray, radius: float, depth: ArrayLike, of: Mode = TE11, loss_tangent: float = 0.0
) -> ComplexArray:
    """γ², for wavenumbers `k` in the filling and a wall of loss depth `depth`."""
    kc2, k2 = (of.root / radius) ** 2, k * k
    wall = kc2 + k2 / (of.root**2 - 1) if of.te else k2
    share = np.minimum(np.asarray(depth) / radius, MAX_DEPTH)
    return kc2 - k2 * complex(1, -loss_tangent) - (1 - 1j) * share * wall


def gamma(gamma2: ArrayLike) -> ComplexArray:
    """The root of γ² that decays and lags towards +z."""
    root = np.sqrt(np.asarray(gamma2, dtype=complex))
    return root.real + 1j * np.abs(root.imag)


def port_gamma(k: FloatArray, radius: float, of: Mode = TE11) -> FloatArray:
    """The lossless |γ| that sets a port's reference."""
    kc = of.root / radius
    return np.maximum(np.sqrt(np.abs((kc - k) * (kc + k))), PORT_FLOOR * kc)


def port_impedance(
    frequency: FloatArray, radius: float, of: Mode = TE11, eps_r: float = 1.0
) -> FloatArray:
    """The reference of a guide port: the magnitude of the mode's lossless wave impedance."""
    k = wavenumber(frequency, eps_r)
    ratio = np.maximum(k, 1e-9 / radius) / port_gamma(k, radius, of)
    return ETA0 / np.sqrt(eps_r) * (ratio if of.te else 1 / ratio)
