"""A corrugated horn of any number of grooves, for the benchmarks of the full-wave solver."""

import numpy as np

import mwcircuit as mw
from mwcircuit.units import mm


def corrugated_horn(grooves: int) -> mw.Profile:
    """A 12 GHz horn from 12 mm to 37.5 mm in radius, with a pitch of 4 mm and teeth of 1 mm.

    The first five grooves go from 0.42 to 0.25 of a wavelength deep, to match the smooth throat.
    """
    inner = np.linspace(12 * mm, 37.5 * mm, grooves + 1)
    outer = inner[:-1] + np.interp(np.arange(grooves), [0, 5], [10.5 * mm, 6.3 * mm])
    start = 4 * mm * np.arange(grooves)
    z = np.column_stack([start, start, start + 3 * mm, start + 3 * mm])
    radius = np.column_stack([inner[:-1], outer, outer, inner[1:]])
    return mw.Profile([*z.ravel(), 4 * mm * grooves], [*radius.ravel(), inner[-1]])
