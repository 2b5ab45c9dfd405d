"""The fringing capacitance where two concentric coaxial lines meet.

The junction has no length, so for the TEM wave it is exactly a shunt admittance jωC. Let ψ(r) be
the voltage between radius r and the outer conductor, in the plane of the junction, with 1 V across
the line. On each side, ψ less that line's TEM voltage is a sum Σ c φ(r) over its TM0n modes, and

    C = 2π ε0 Σ εr c² kc²/γ,   γ² = kc² - εr k²

summed over both sides. The true ψ makes this stationary. Here ψ and the modes are piecewise cubics
in u = ln r, on pieces that shrink towards the metal corners, where the field is singular. The TEM
voltage is linear in u, and so is held exactly.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from ..constants import EPS0
from ..units import ComplexArray, FloatArray

_ORDER = 3
_NODES = np.array([-1, -(0.2**0.5), 0.2**0.5, 1])  # Gauss-Lobatto
_GROWTH = 4.0  # of each piece over its neighbour nearer a corner
_LONGEST = 0.5
# The shortest piece, as a share of the junction's smallest feature; but no less than a share of
# the whole span, or the highest modes would be lost in rounding.
_FINEST, _FLOOR = 2e-4, 1e-6


@dataclass(frozen=True, eq=False)
class Side:
    """One line's TM0n modes: kc in rad/m, rising, and each one's c as a row.

    Column 0 of `c` is its fixed part, and the rest multiply ψ at the nodes inside the opening.
    """

    kc: FloatArray
    c: FloatArray


def sides(inner: FloatArray, outer: FloatArray) -> list[Side]:
    """The modes of two lines, from the two radii of each conductor."""
    scale = outer.max()
    low, high = np.log(inner / scale), np.log(outer / scale)
    edges = _edges(low, high)
    u = np.append(edges[:-1, None] + np.diff(edges)[:, None] * (_NODES[:-1] + 1) / 2, edges[-1])
    stiffness, mass = _matrices(edges)
    first, last = (_ORDER * np.abs(edges - ends[:, None]).argmin(axis=1) for ends in (low, high))
    nodes = np.arange(u.size)
    opening = nodes[first.max() + 1 : last.min()]

    result = []
    for start, stop in zip(first, last, strict=True):
        inside = slice(start + 1, stop)
        psi = np.column_stack([nodes <= first.max(), nodes[:, None] == opening]).astype(float)
        psi[:, 0] -= (u[stop] - u) / (u[stop] - u[start])
        # Solving for 1/kc² keeps the low modes, which matter most, the most accurate.
        root = np.linalg.cholesky(stiffness[inside, inside]).T
        inverse = np.linalg.inv(root)
        values, vectors = np.linalg.eigh(inverse.T @ mass[inside, inside] @ inverse)
        size = np.sqrt(values[::-1].clip(min=1e-16 * values[-1]))
        c = size[:, None] * (vectors.T[::-1] @ root @ psi[inside])
        result.append(Side(1 / (size * scale), c * scale))
    return result


def capacitance(both: list[Side], permittivities: list[complex], k: FloatArray) -> ComplexArray:
    """C in farads at the vacuum wavenumbers `k`, below the TM01 cutoff of both lines."""
    kc, c = np.concatenate([side.kc for side in both]), np.vstack([side.c for side in both])
    eps = np.repeat(permittivities, [side.kc.size for side in both])
    weights = eps * kc**2 / np.sqrt(kc**2 - eps * k[:, None] ** 2)
    form = (c.T * weights.real[:, None]) @ c + 1j * ((c.T * weights.imag[:, None]) @ c)
    psi = -np.linalg.solve(form[:, 1:, 1:], form[:, 1:, :1])[..., 0]
    amplitudes = c[:, 0] + psi @ c[:, 1:].T
    return np.asarray(2 * np.pi * EPS0 * (weights * amplitudes**2).sum(axis=1))


def _edges(low: FloatArray, high: FloatArray) -> FloatArray:
    """The ends of the pieces, in u. A step of less than the floor counts as none."""
    floor = _FLOOR * (high.max() - low.min())
    corners = [low.max()] * bool(np.ptp(low) > floor) + [high.min()] * bool(np.ptp(high) > floor)
    walls = np.unique([low.min(), *corners, high.max()])
    finest = max(_FINEST * np.diff(walls).min(), floor)
    edges = [walls]
    for start, stop in pairwise(walls):
        count = int(np.ceil((stop - start) / _LONGEST)) + 2
        even = np.linspace(start, stop, count + 1)
        piece = even[1] - start
        graded = piece / _GROWTH ** np.arange(1, np.log(piece / finest) / np.log(_GROWTH) + 1)
        edges.append(even[1:-1])
        edges += [start + graded] * (start in corners) + [stop - graded] * (stop in corners)
    return np.sort(np.concatenate(edges))


def _matrices(edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The integrals over u of φ'φ' and of r²φφ, for the cubics that are 1 at one node each."""
    x, weight = legendre.leggauss(_ORDER + 3)
    series = np.linalg.inv(legendre.legvander(_NODES, _ORDER))
    values, slopes = legendre.legval(x, series), legendre.legval(x, legendre.legder(series))
    stiffness, mass = np.zeros((2, *[_ORDER * (edges.size - 1) + 1] * 2))
    for piece, (start, stop) in enumerate(pairwise(edges)):
        half, at = (stop - start) / 2, slice(_ORDER * piece, _ORDER * (piece + 1) + 1)
        stiffness[at, at] += (slopes * weight) @ slopes.T / half
        mass[at, at] += (values * weight * np.exp(2 * (start + half * (x + 1)))) @ values.T * half
    return stiffness, mass
