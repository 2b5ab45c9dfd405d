"""The 1972 high-pass filter, and scikit-rf's model of it: the peer for most benchmarks."""

from pathlib import Path

import numpy as np
import skrf as rf
from skrf.media import CircularWaveguide
from skrf.network import cascade_list

import mwcircuit as mw
from mwcircuit.units import inch

_TABLE = Path(__file__).parent.parent / "tests" / "data" / "nasa_filter_profile.csv"
_z, _radius = np.loadtxt(_TABLE, delimiter=",", skiprows=3, unpack=True) * inch
_half = mw.Profile(_z, _radius)
PROFILE = _half + _half.reversed()

# The same filter as 81 uniform sections: each segment at its mean radius, the bore as one.
_taper_lengths, _taper_radii = np.diff(_z)[:-1], ((_radius[1:] + _radius[:-1]) / 2)[:-1]
LENGTHS = np.concatenate([_taper_lengths, [2 * (_z[-1] - _z[-2])], _taper_lengths[::-1]])
RADII = np.concatenate([_taper_radii, _radius[-1:], _taper_radii[::-1]])


def band(points: int = 1001) -> rf.Frequency:
    return rf.Frequency(11.7, 12.3, points, "GHz")


def stairs(lengths: np.ndarray = LENGTHS, radii: np.ndarray = RADII) -> mw.Profile:
    """Uniform sections as a Profile."""
    edges = np.concatenate([[0], np.cumsum(lengths)])
    return mw.Profile(edges.repeat(2)[1:-1], radii.repeat(2))


def scikit_rf(frequency: rf.Frequency) -> rf.Network:
    """The 81 sections in scikit-rf. They are lossless, since it fails below cutoff otherwise."""
    reference = CircularWaveguide(frequency, r=RADII[0]).z0.real
    return cascade_list(
        [
            CircularWaveguide(frequency, r=radius, z0_port=reference).line(length, unit="m")
            for length, radius in zip(LENGTHS, RADII, strict=True)
        ]
    )
