"""Gas, cloud, rain and scintillation by ITU-R P.618, from the ``itur`` package."""

import warnings

import numpy as np

from .. import checks, sweep
from ..errors import InputError, warn
from ..sweep import Sweep
from ..units import Degrees, Fraction, Length
from .orbit import Site
from .sky import Atmosphere

__all__ = ["itu_atmosphere"]


def itu_atmosphere(
    frequency: Sweep,
    *,
    site: Site,
    elevation_deg: Degrees,
    availability: Fraction,
    diameter: Length,
    tilt_deg: Degrees = 45.0,
) -> Atmosphere:
    """The air that is no worse for `availability` of an average year, from 0.95 to 0.99999.

    It holds at that elevation only, from 5° up and from 1 to 55 GHz. The dish's `diameter` smooths
    the scintillation. `tilt_deg` is the polarization's from horizontal, and 45 for circular. The
    site's height is taken from the ITU's map if its `altitude` is zero.
    """
    f = checks.array("frequency", sweep.hertz(frequency), least=1e9, most=55e9)
    checks.instance("site", site, Site)
    elevation = checks.number("elevation_deg", elevation_deg, least=5, most=90)
    outage = 100 * (1 - checks.number("availability", availability, least=0.95, most=0.99999))
    diameter, tilt = checks.positive("diameter", diameter), checks.number("tilt_deg", tilt_deg)
    try:
        import itur
    except ImportError:
        raise InputError(
            "ITU-R rain and gas losses need the itur package: pip install 'mwcircuit[itur]'. "
            "Or give zenith_loss_db and rain_loss_db yourself."
        ) from None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        found = itur.atmospheric_attenuation_slant_path(
            site.latitude_deg,
            site.longitude_deg,
            f / 1e9,
            elevation,
            float(np.clip(outage, 0.001, 5)),
            diameter,
            hs=site.altitude / 1e3 or None,
            tau=tilt,
            return_contributions=True,
        )
    for text in {str(note.message) for note in caught if note.category is RuntimeWarning}:
        if "recommend" in text.lower():
            warn(f"itur: {text}")
    gas, cloud, rain, _, total = (np.broadcast_to(np.ravel(x.value), f.shape) for x in found)
    return Atmosphere(
        zenith_loss_db=gas * np.sin(np.radians(elevation)),
        rain_loss_db=rain + cloud,
        scintillation_db=np.maximum(total - gas - rain - cloud, 0),
    )
