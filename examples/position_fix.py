"""Find a receiver from its ranges to two satellites, all in one plane, with a perfect clock."""

import numpy as np

from mwcircuit.constants import C0
from mwcircuit.units import km


def fix(satellites, delays):
    """Where the two range circles cross nearer the Earth. A place is x + jy from its centre."""
    first, second = C0 * np.asarray(delays)
    baseline = satellites[1] - satellites[0]
    along = (first**2 - second**2 + abs(baseline) ** 2) / (2 * abs(baseline))
    if abs(along) > first:
        raise ValueError("The two range circles do not meet. Check the delays.")
    across = np.array([1j, -1j]) * np.sqrt(first**2 - along**2)
    return min(satellites[0] + (along + across) * baseline / abs(baseline), key=abs)


place = fix(23_800 * km * np.exp(1j * np.radians([-20, -100])), delays=[0.064, 0.060])
print(f"Height {abs(place) / km - 6370:.1f} km, longitude {np.angle(place, deg=True):.2f}°")
