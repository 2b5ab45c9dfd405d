"""A long sweep of a smooth response from a few samples, with no loss of accuracy.

The response is sampled at Chebyshev points. Its series is used only if the last terms have fallen
almost to rounding error, which a resonance anywhere near the span prevents. Otherwise the span is
halved, and a span with few points left is computed point by point.
"""

from collections.abc import Callable

import numpy as np

from ..units import ComplexArray, FloatArray

_SAMPLES = 20
_TOLERANCE = 1e-11
_ANGLES = np.pi * (np.arange(_SAMPLES, 0, -1) - 0.5) / _SAMPLES
_TO_SERIES = np.linalg.inv(np.cos(np.arange(_SAMPLES)[:, None] * _ANGLES))


def evaluate(response: Callable[[FloatArray], ComplexArray], x: FloatArray) -> ComplexArray:
    """`response(x)` for a rising `x`, which runs along the last axis. Its size is about 1."""
    if x.size <= 2 * _SAMPLES:
        return response(x)
    middle, reach = (x[-1] + x[0]) / 2, (x[-1] - x[0]) / 2
    series = response(middle + reach * np.cos(_ANGLES)) @ _TO_SERIES
    if np.abs(series[..., -3:]).max() < _TOLERANCE:
        basis = np.polynomial.chebyshev.chebvander((x - middle) / reach, _SAMPLES - 1).T
        return np.asarray(series.real @ basis + 1j * (series.imag @ basis))
    return np.concatenate([evaluate(response, half) for half in np.array_split(x, 2)], axis=-1)
