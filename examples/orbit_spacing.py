"""How close can television satellites be, for a 3 m dish at 12 GHz?"""

import numpy as np

from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.feeds import cosine_pattern
from mwcircuit.link.interference import carrier_to_interference_db, ccir_envelope, min_spacing_deg
from mwcircuit.link.polarization import polarization_loss_db
from mwcircuit.link.protection import television_constant_db, television_protection_db
from mwcircuit.report import style
from mwcircuit.units import GHz, MHz

dish = Dish(diameter=3, f_over_d=0.48, blockage_diameter=0.3, surface_rms=1e-3)
beam = dish_beam(dish, cosine_pattern(12 * GHz, exponent=2))
envelope = ccir_envelope(beam.gain_dbi)
constant = television_constant_db(deviation=16 * MHz, unwanted_deviation=16 * MHz)
needed = television_protection_db(49, constant_db=constant)
isolation = polarization_loss_db(3, 1, same_handedness=False)  # the two axial ratios, in dB

plans = {
    "CCIR envelope": (envelope, {}),
    "CCIR, neighbours 6 dB stronger": (envelope, {"relative_eirp_db": 6}),
    "CCIR, alternate polarizations": (envelope, {"isolation_db": isolation}),
    "Computed pattern": (beam.pattern_dbi, {}),
}
spacing, ax = np.linspace(1, 10, 181), style.axes()
for at, (name, (pattern, options)) in enumerate(plans.items()):
    [ratio] = carrier_to_interference_db(pattern, spacing, **options)
    [least] = min_spacing_deg(pattern, needed, **options)
    print(f"{name}: {least:.2f}° apart or more")
    ax.plot(spacing, ratio, label=name, **style.trace(at))
    ax.plot(least, needed, "o", color=style.COLOURS[at], zorder=3)
ax.axhline(needed, color=style.LIMIT, linewidth=1, label="Protection ratio")
ax.set(xlabel="Spacing seen from the ground, °", ylabel="Downlink C/I, dB", xlim=(1, 10))
style.legend(ax, columns=2)
ax.figure.savefig("orbit_spacing.png", dpi=150)
