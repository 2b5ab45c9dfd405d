"""A row of pin pairs from their dimensions, coupled through TE11 and the evanescent modes.

Lengths are in guide radii and wavenumbers are ka. A mode's wave admittance times jkη is y = γ for
TE and -k²/γ for TM. Half a pair, cut at its axis by a magnetic wall (even) or an electric one
(odd), reflects the modes' voltage waves by

    even: 1 - 2 K/y,   odd: -1 + 2 K y

where K is symmetric and vanishes with the pins. K depends on the load that TE11 presents to the
pins: K⁻¹ holds a term g in its first element, which in matched guide is 1/y (even) or y (odd). The
table holds K for a real g instead. That K is real, so any interpolation of it is lossless and
reciprocal; and with a capacitive g for the parallel even half it has no pole where the pins
resonate, so a few Chebyshev terms describe it. Evanescent waves are scaled by sqrt|y|, which leaves
only the sign of their y.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..units import ComplexArray, FloatArray
from . import guide

# The table's g for TE11, by polarization (parallel, perpendicular) and half (even, odd).
TABLE_LOAD = np.array([[-1.5, 0.0], [0.0, 0.0]])

# A mode is dropped from a gap if it would change S by less than about this.
NEGLIGIBLE = 1e-5
_ENTRIES_AT_ONCE = 2**18  # bounds the memory that a long row needs


@dataclass(frozen=True)
class Axis:
    """A range of x that maps on to -1..1, evenly in (x + offset) ** power."""

    low: float
    high: float
    power: float = 1.0
    offset: float = 0.0

    def _warp(self, x: ArrayLike) -> FloatArray:
        return (np.asarray(x, dtype=float) + self.offset) ** self.power

    def nodes(self, count: int) -> FloatArray:
        """Chebyshev-Lobatto sample points, rising."""
        share = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        start, stop = self._warp([self.low, self.high])
        return (start + share * (stop - start)) ** (1 / self.power) - self.offset

    def basis(self, x: ArrayLike, count: int) -> FloatArray:
        """The first `count` Chebyshev polynomials at `x`, along a new last axis."""
        start, stop = self._warp([self.low, self.high])
        u = (2 * self._warp(x) - start - stop) / (stop - start)
        return np.cos(np.arccos(u.clip(-1, 1))[..., None] * np.arange(count))


DIAMETER = Axis(0.05, 0.36, power=0.5)
DEPTH = Axis(0.0, 0.52, power=0.5, offset=0.02)
KA = Axis(1.05 * guide.TE11_ROOT, 1.7 * guide.TE11_ROOT)


@dataclass(frozen=True, eq=False)
class PinSeries:
    """K for pins of one diameter, as a Chebyshev series in depth and ka.

    `terms` is indexed [depth term, polarization, half, element, ka term]. The elements are the
    upper triangle of K, row by row. `roots` holds each mode's kc·a and `signs` the sign of its y.
    """

    terms: FloatArray
    roots: FloatArray
    signs: FloatArray

    def at(self, depths: FloatArray) -> FloatArray:
        """The series in ka of pairs of these depths: [pair, polarization, half, element, term]."""
        count, *rest = self.terms.shape
        # Taking away the series' value at zero depth clears its rounding: no pins, no scattering.
        basis = DEPTH.basis(depths, count) - (-1.0) ** np.arange(count)
        return (basis @ self.terms.reshape(count, -1)).reshape(depths.size, *rest)


def storage_scale(roots: FloatArray, diameter: float) -> FloatArray:
    """The factor on each element of K in the stored table.

    It moves the evanescent modes' reference from the pins' axis to just clear of their side, where
    an element varies gently with diameter and its size tells its importance.
    """
    decay = np.exp(-roots * (diameter / 2 + 0.1))
    decay[0] = 1
    return np.outer(decay, decay)[np.triu_indices(roots.size)]


def series(table: FloatArray, roots: FloatArray, signs: FloatArray, diameter: float) -> PinSeries:
    """The series for one diameter, from a table whose first axis is the diameter term."""
    terms = np.tensordot(DIAMETER.basis(diameter, len(table)), table, 1)
    return PinSeries(terms / storage_scale(roots, diameter)[:, None], roots, signs)


def susceptance_exceeds(pairs: FloatArray, ka: FloatArray, limit: float) -> NDArray[np.bool_]:
    """Where, as [pair, frequency], the parallel wave sees b above `limit`, or is past resonance."""
    k11 = pairs[:, 0, 0, 0] @ KA.basis(ka, pairs.shape[-1]).T
    # With g = 0, K11 would be -βb/2. With the table's g it keeps falling through the resonance.
    shorted = -np.sqrt(ka**2 - guide.TE11_ROOT**2) * limit / 2
    return np.asarray(k11 < shorted / (1 + TABLE_LOAD[0, 0] * shorted))


def channels(
    pins: PinSeries,
    pairs: FloatArray,
    gaps: FloatArray,
    ka: FloatArray,
    loss_depth: ArrayLike,
    negligible: float = NEGLIGIBLE,
) -> ComplexArray:
    """Both channels, laid out as in `pin_circuit`, of the `pairs` that ``pins.at`` gave."""
    gamma = np.sqrt(pins.roots**2 - ka[:, None] ** 2 + 0j)
    gamma[:, 0] = guide.gamma(guide.gamma_squared(ka, 1.0, loss_depth))
    y = np.tile(pins.signs.astype(complex), (ka.size, 1))
    y[:, 0] = gamma[:, 0]
    basis = KA.basis(ka, pairs.shape[-1])
    s = np.empty((2, 3, ka.size), dtype=complex)
    for i, weights in enumerate(_mode_weights(pins, pairs, gaps, negligible)):
        modes = np.flatnonzero(weights.any(axis=0)) if gaps.size else np.zeros(1, dtype=int)
        terms = pairs[:, i][:, :, _elements(pins.roots.size)[modes[:, None], modes].ravel()].mT
        step = max(1, _ENTRIES_AT_ONCE // (len(pairs) * modes.size**2))
        for start in range(0, ka.size, step):
            some = slice(start, start + step)
            k = (basis[some] @ terms).reshape(len(pairs), 2, -1, modes.size, modes.size)
            across = weights[:, None, modes] * np.exp(-gaps[:, None, None] * gamma[some, modes])
            s[i, :, some] = _cascade(*_scattering(k, TABLE_LOAD[i], y[some, modes]), across)
    return _to_ports(s, 1j * np.sqrt(ka**2 - guide.TE11_ROOT**2) / y[:, 0])


def _to_ports(s: ComplexArray, ratio: ComplexArray) -> ComplexArray:
    """Channels against the lossless guide, whose admittance is `ratio` times the lossy one's."""
    step = (ratio - 1) / (ratio + 1)
    s11, s21, s22 = s.swapaxes(0, 1)
    near, far, round_trip = 1 + step * s11, 1 + step * s22, step * s21**2
    terms = (step + s11) * far - round_trip, (1 - step**2) * s21, (step + s22) * near - round_trip
    return np.asarray(np.stack(terms, axis=1) / (near * far - step * round_trip)[:, None])


def _scattering(
    k: FloatArray, table_load: FloatArray, y: ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    """Each pair's S11 and S21 matrices, from K as [pair, half, frequency, mode, mode].

    The waves are scaled by the complex sqrt(y), which makes both matrices symmetric.
    """
    # Exchanging the table's load on TE11 for the matched guide changes K by a matrix of rank one.
    change = np.array([1 / y[:, 0], y[:, 0]]) - table_load[:, None]
    first = k[..., 0, :] * (change / (1 + change * k[..., 0, 0]))[..., None]
    matched = np.asarray(-first[..., :, None] * k[..., :1, :], dtype=complex)
    matched += k
    root = np.sqrt([1 / y, y])
    matched *= root[..., :, None] * root[..., None, :]
    even, odd = matched[:, 0], matched[:, 1]
    return odd - even, np.eye(y.shape[1]) - even - odd


def _cascade(
    reflections: ComplexArray, transmissions: ComplexArray, across: ComplexArray
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """S11, S21 and S22 of TE11. `across` is each mode's factor over each gap."""
    unit = np.eye(across.shape[-1])
    # The row so far: what it returns and passes on of a TE11 input, and its S22 matrix.
    s11, onward, s22 = reflections[0, :, :1, :1], transmissions[0, :, :, :1], reflections[0]
    for r, t, gap in zip(reflections[1:], transmissions[1:], across[..., None], strict=True):
        onward, s22 = gap * onward, gap * s22 * gap.mT
        arriving = np.linalg.solve(unit - s22 @ r, np.concatenate([onward, s22 @ t], axis=-1))
        s11 = s11 + onward.mT @ (r @ arriving[..., :1])
        leaving = t @ arriving
        onward, s22 = leaving[..., :1], r + leaving[..., 1:]
    return s11[:, 0, 0], onward[:, 0, 0], s22[:, 0, 0]


@cache
def _elements(modes: int) -> NDArray[np.int64]:
    """For each entry of K, its place in the list of elements."""
    places = np.zeros((modes, modes), dtype=np.int64)
    places[np.triu_indices(modes)] = np.arange(modes * (modes + 1) // 2)
    return np.maximum(places, places.T)


def _mode_weights(
    pins: PinSeries, pairs: FloatArray, gaps: FloatArray, negligible: float
) -> FloatArray:
    """How much of each mode crosses each gap, as [polarization, gap, mode].

    Modes too weak to matter fade out rather than switch off, so that S stays continuous in every
    dimension for an optimiser.
    """
    launched = np.abs(pairs[:, :, :, : pins.roots.size]).sum(axis=(2, 4)).swapaxes(0, 1)
    slowest = np.sqrt(np.maximum(pins.roots**2 - KA.high**2, 0))
    decay = np.exp(-gaps[:, None] * slowest)
    # The strongest wave at each pair from either side, which may have passed shallower pairs.
    forward, backward = launched, launched.copy()
    for n in range(1, gaps.size):
        forward[:, n] = np.maximum(forward[:, n], forward[:, n - 1] * decay[n - 1])
        backward[:, -n - 1] = np.maximum(backward[:, -n - 1], backward[:, -n] * decay[-n])
    effect = forward[:, :-1] * decay * backward[:, 1:]
    weights = (effect / negligible - 1).clip(0, 1)
    weights[:, :, 0] = 1
    return weights
