"""A row of pin pairs as T circuits in single-mode guide, and its turn about the axis.

A channel is the two-port that one linear polarization sees. Channels come as an array of shape
(2, 3, points): the wave parallel to the pins and then the perpendicular one, each as S11, S21, S22.
"""

import numpy as np

from ..units import ComplexArray, FloatArray
from . import guide


def channels(
    k: FloatArray,
    radius: float,
    loss_depth: FloatArray,
    gaps: FloatArray,
    b: FloatArray,
    x: FloatArray,
) -> ComplexArray:
    """Both channels, for shunts jb between series arms jx, each of shape (2, pairs).

    `b` and `x` are normalised to the ports' reference, which is the wave impedance above cutoff.
    """
    # The reflections of half a T, with its centre open and shorted.
    even = np.asarray((2 - b * x - 1j * b) / (2 - b * x + 1j * b), dtype=complex)
    odd = (1j * x - 1) / (1j * x + 1)
    reflections, transmissions = (even + odd)[..., None] / 2, (even - odd)[..., None] / 2
    sections = {gap: _section(k, radius, loss_depth, gap) for gap in set(gaps)}

    s = np.empty((2, 3, k.size), dtype=complex)
    s[:, 0], s[:, 1], s[:, 2] = reflections[:, 0], transmissions[:, 0], reflections[:, 0]
    for pair, gap in enumerate(gaps, start=1):
        _append(s, *sections[gap])
        _append(s, reflections[:, pair], transmissions[:, pair])
    return s


def four_port(both: ComplexArray, angle: float) -> ComplexArray:
    """The matrix (in x, in y, out x, out y) of channels whose pins lie `angle` radians from x."""
    cos, sin = np.cos(angle), np.sin(angle)
    parallel, perpendicular = both[:, [[0, 1], [1, 2]]].transpose(0, 3, 1, 2)
    s = np.empty((both.shape[2], 4, 4), dtype=complex)
    s[:, 0::2, 0::2] = cos * cos * parallel + sin * sin * perpendicular
    s[:, 1::2, 1::2] = sin * sin * parallel + cos * cos * perpendicular
    s[:, 0::2, 1::2] = s[:, 1::2, 0::2] = cos * sin * (parallel - perpendicular)
    return s


def _section(
    k: FloatArray, radius: float, loss_depth: FloatArray, length: float
) -> tuple[ComplexArray, ComplexArray]:
    """S11 and S21 of plain guide. Its ABCD is scaled by exp(-γl), so that it cannot overflow."""
    gamma2 = guide.gamma_squared(k, radius, loss_depth)
    gamma = guide.gamma(gamma2)
    reference = 1j * guide.port_gamma(k, radius)
    delay = np.exp(-gamma * length)
    sinh_over_gamma = np.divide(
        -np.expm1(-2 * gamma * length),
        2 * gamma,
        out=np.full_like(gamma, length),
        where=gamma != 0,
    )
    series, shunt = reference * sinh_over_gamma, gamma2 / reference * sinh_over_gamma
    total = 1 + delay * delay + series + shunt
    return (series - shunt) / total, 2 * delay / total


def _append(s: ComplexArray, reflection: ComplexArray, transmission: ComplexArray) -> None:
    """Join a symmetric two-port to the far end of both channels, in place."""
    loop = 1 / (1 - s[:, 2] * reflection)
    s[:, 0] += s[:, 1] ** 2 * reflection * loop
    s[:, 1] *= transmission * loop
    s[:, 2] = reflection + transmission**2 * s[:, 2] * loop
