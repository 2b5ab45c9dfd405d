"""Phases that make a reciprocal part passive, when its datasheet gives only magnitudes."""

import numpy as np

from ..units import ComplexArray, FloatArray

_STARTS = 8


def largest_gain(s: ComplexArray) -> FloatArray:
    """The amplitude gain of each matrix under the drive that gives most. Passive is at most 1."""
    return np.linalg.svd(s, compute_uv=False)[:, 0].astype(float)


def passive_phases(magnitudes: FloatArray, alike: int) -> ComplexArray | None:
    """One symmetric matrix of unit phasors that makes all of `magnitudes` passive, or None.

    `magnitudes` is (cases, ports, ports), and the paths from port 0 stay real. Reflections and
    leaks are put in quadrature with those. The last `alike` ports stand in a ring, and the leaks
    round it alternate in sign so that they do not add up. Only if that creates power are other
    phases searched for.
    """
    size = magnitudes.shape[1]
    row, column = np.triu_indices(size)
    free = (row > 0) | (column == 0)
    row, column = row[free], column[free]

    def phasors(angles: FloatArray) -> ComplexArray:
        unit = np.ones((size, size), dtype=complex)
        unit[row, column] = unit[column, row] = np.exp(1j * angles)
        return unit

    def passive(angles: FloatArray) -> bool:
        return bool(largest_gain(magnitudes * phasors(angles)).max() <= 1 + 1e-12)

    def soft_maximum(angles: FloatArray, sharpness: float) -> tuple[float, FloatArray]:
        s = magnitudes * phasors(angles)
        u, gains, vh = np.linalg.svd(s)
        weights = np.exp(sharpness * (gains - gains.max()))
        slope = -(((u * weights[:, None, :]) @ vh).conj() * s).imag.sum(axis=0) / weights.sum()
        slope = (slope + slope.T - np.diag(slope.diagonal()))[row, column]
        return gains.max() + np.log(weights.sum()) / sharpness, slope

    apart = np.minimum(column - row, alike - (column - row)) * (row >= size - alike)
    usual = np.pi / 2 + np.pi * (apart % 2)
    if passive(usual):
        return phasors(usual)

    from scipy.optimize import minimize

    rng = np.random.default_rng(0)
    for start in range(_STARTS):
        angles = usual + rng.normal(scale=2.0 if start else 0.1, size=usual.size)
        for sharpness in (30.0, 1e3, 1e5):
            options = {"maxiter": 150, "ftol": 1e-13, "gtol": 1e-9}
            angles = minimize(
                soft_maximum, angles, (sharpness,), "L-BFGS-B", jac=True, options=options
            ).x
            if passive(angles):
                return phasors(angles)
    return None
