"""The profile table of the 1972 filter (NASA CR-121184, Fig. 5-19), rebuilt from its law."""

import mwcircuit as mw
from mwcircuit.units import GHz, inch

# The printed table fits an f0 of 11.9979 GHz more closely than the nominal 12 GHz.
taper = mw.raised_cosine_taper(
    radius_in=0.36 * inch, radius_out=0.2915 * inch, length=2.75 * inch, f0=11.9979 * GHz
)
print("   z, in  radius, in")
for z, radius in zip(taper.z / inch, taper.radius / inch, strict=True):
    print(f"{z:8.4f}{radius:12.5f}")

whole = taper + mw.Profile([0, 0.25 * inch], [0.2915 * inch] * 2) + taper.reversed()
mw.write_profile(whole, "filter_1972.csv", unit="in")
mw.write_dxf(whole, "filter_1972.dxf", unit="in")
