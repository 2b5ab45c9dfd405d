"""The open end of a round guide: the spectra of its modes, and what free space loads them with.

Modes are normalised to ∫|e|² dS = 1 and point along +x on the axis. The 2-D Fourier transform of
one, at transverse wavenumber u/a and azimuth φ, is a (A(u) cosφ k̂ - B(u) sinφ φ̂): A shapes the
E plane of the far field and B the H plane.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j0, j1

from ..units import ComplexArray, FloatArray
from .guide import Mode
from .quadrature import unit_gauss


def spectra(modes: Sequence[Mode], u: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """A and B, each of shape (*u.shape, modes)."""
    x = np.maximum(np.abs(np.asarray(u, dtype=float)), 1e-100)[..., None]
    te = np.array([mode.te for mode in modes])
    root = np.array([mode.root for mode in modes])
    jinc = j1(x) / x
    # J1'(u) for TE and J1(u) for TM vanish at the root. Beside it, their slope gives the quotient.
    vanishing = np.where(te, j0(x) - jinc, j1(x))
    middle = (x + root) / 2
    slope = j0(middle) - j1(middle) / middle
    slope = np.where(te, -slope / middle - (1 - middle**-2.0) * j1(middle), slope)
    close = np.abs(x - root) < 1e-5
    quotient = np.where(close, slope, vanishing / np.where(close, 1, x - root)) / (x + root)
    scale = np.sqrt(8 * np.pi) * np.where(
        te, np.sign(j1(root)) / np.sqrt(root**2 - 1), np.sign(j0(root))
    )
    return scale * np.where(te, jinc, x * quotient), scale * np.where(te, -(root**2) * quotient, 0)


def admittance(modes: Sequence[Mode], ka: FloatArray) -> ComplexArray:
    """The modal admittance matrix, times η0, of half space behind a wide flange.

    Y = (1/4π) ∫ (A Aᵀ k/kz + B Bᵀ kz/k) u du, over visible and invisible space.
    """
    size = ka[:, None]
    top = max(mode.root for mode in modes)

    def integral(u: FloatArray, tm: ArrayLike, te: ArrayLike) -> FloatArray:
        a, b = spectra(modes, u)
        e_plane = np.swapaxes(a * np.asarray(tm)[..., None], -1, -2) @ a
        h_plane = np.swapaxes(b * np.asarray(te)[..., None], -1, -2) @ b
        return (e_plane + h_plane) / (4 * np.pi)

    # u = ka sin t in visible space and ka cosh t just beyond it remove the branch point.
    t, w = _gauss(0, np.pi / 2, 24 + int(2 * ka.max()))
    u = size * np.sin(t)
    radiated = integral(u, w * size * u, w * size * u * np.cos(t) ** 2)
    edge = 2 * ka.max() + 2
    t, w = _gauss(0, np.arccosh(edge / size), 32 + int(3 * edge))
    u = size * np.cosh(t)
    stored = integral(u, w * size * u, -w * size * u * np.sinh(t) ** 2)
    # The rest falls as 1/u³. Each panel spans one period, and the last stands for the tail beyond.
    starts = edge + np.pi * np.arange(int(4 * top / np.pi) + 40)[:, None]
    u, w = _gauss(starts, starts + np.pi, 8)
    w[-1] *= 1 + (u[-1] / (starts[-1] + np.pi)) ** 2 * u[-1] / (2 * np.pi)
    u, w = u.ravel(), w.ravel()
    kappa = np.sqrt(u**2 - size**2) / size
    return radiated + 1j * (stored + integral(u, w * u / kappa, -w * u * kappa))


def _gauss(low: ArrayLike, high: ArrayLike, points: int) -> tuple[FloatArray, FloatArray]:
    x, w = unit_gauss(points)
    width = np.asarray(high, dtype=float) - np.asarray(low, dtype=float)
    return np.asarray(low, dtype=float) + width * x, width * w
