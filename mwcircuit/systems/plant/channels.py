"""Figures that are taken across each channel."""

import numpy as np

from ...units import FloatArray


def variation(f: FloatArray, values: FloatArray, centres: FloatArray, width: float) -> FloatArray:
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
