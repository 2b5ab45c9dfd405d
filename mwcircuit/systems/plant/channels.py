"""Figures that are taken across each channel."""

from typing import TYPE_CHECKING

import numpy as np

from ...errors import warn
from ...units import FloatArray, format_hertz
from .solution import solution_of

if TYPE_CHECKING:
    from .result import PlantResult

_VISIBLE_ECHO_DB = -30.0  # it ripples by 0.5 dB


def across_channels(result: "PlantResult", values: FloatArray) -> FloatArray:
    """The peak-to-peak change of each subscriber's `values` within each channel."""
    f, signal = result.frequency, solution_of(result).signal
    step = np.diff(f).max(initial=0)
    late = [x for x in result.echoes.values() if x and x.echo_db > _VISIBLE_ECHO_DB]
    if (worst := max(late, key=lambda x: x.delay, default=None)) and worst.delay * step > 0.25:
        warn(
            f"The echo between {worst.near!r} and {worst.far!r} ripples faster than the sweep "
            "can follow, so ripple and group delay are not to be trusted. Use steps under "
            f"{format_hertz(float(f'{0.125 / worst.delay:.2g}'))}."
        )
    passed = signal.forward
    return _variation(f[passed], values[:, passed], signal.channels, signal.channel_width)


def _variation(f: FloatArray, values: FloatArray, centres: FloatArray, width: float) -> FloatArray:
    """The highest less the lowest of each row of `values` within each channel, edges included."""
    found = np.empty((len(values), centres.size))
    for at, centre in enumerate(centres):
        edges = np.interp([centre - width / 2, centre + width / 2], f, np.arange(f.size)).round(6)
        inside = [values[:, int(np.ceil(edges[0])) : int(edges[1]) + 1]]
        for edge in edges[edges % 1 > 0]:
            share, below = edge % 1, int(edge)
            inside.append((1 - share) * values[:, [below]] + share * values[:, [below + 1]])
        within = np.hstack(inside)
        found[:, at] = difference(within.max(axis=1), within.min(axis=1))
    return found


def difference(a: FloatArray, b: FloatArray) -> FloatArray:
    """a - b, which is zero where both are the same infinity, as the levels on a dead line are."""
    return np.subtract(a, b, out=np.zeros(np.shape(a)), where=a != b)
