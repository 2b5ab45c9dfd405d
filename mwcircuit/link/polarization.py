"""How much of a wave an antenna takes when their polarizations differ."""

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..units import FloatArray, db

__all__ = ["polarization_loss_db"]


def polarization_loss_db(
    wave_axial_ratio_db: ArrayLike,
    antenna_axial_ratio_db: ArrayLike,
    *,
    tilt_deg: ArrayLike = 0.0,
    same_handedness: bool = True,
) -> FloatArray:
    """The mismatch loss between two ellipses whose major axes are `tilt_deg` apart.

    An infinite axial ratio is linear polarization. For opposite hands the loss is the isolation,
    which is least at no tilt.
    """
    a = _minor("wave_axial_ratio_db", wave_axial_ratio_db)
    b = _minor("antenna_axial_ratio_db", antenna_axial_ratio_db) * (1 if same_handedness else -1)
    tilt = np.radians(checks.array("tilt_deg", tilt_deg))
    taken = ((1 + a * b) * np.cos(tilt)) ** 2 + ((a + b) * np.sin(tilt)) ** 2
    return np.maximum(-db(taken / ((1 + a**2) * (1 + b**2))), 0)


def _minor(name: str, axial_ratio_db: ArrayLike) -> FloatArray:
    """The minor axis over the major."""
    given = np.asarray(axial_ratio_db)
    finite = np.minimum(given, 1e300) if given.dtype == float else given
    return 10 ** (-checks.array(name, finite, least=0) / 20)
