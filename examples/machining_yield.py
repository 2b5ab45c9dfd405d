"""What a machining error does to the 1972 high-pass filter, and the yield at a given tolerance."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np

import mwcircuit as mw
from mwcircuit.plots import plot_spread
from mwcircuit.units import GHz, inch, mil

band = np.linspace(11.76, 12.06, 31) * GHz
build = partial(mw.highpass_filter, band, radius=0.36 * inch, f0=12 * GHz, wall="aluminium")
drawn = {"bore_radius": 0.2915 * inch, "taper_length": 2.75 * inch, "bore_length": 0.25 * inch}
limits = [
    mw.Limit("vswr", max=1.25, band=(11.94 * GHz, 12.06 * GHz)),
    mw.Limit("insertion_loss_db", min=10, at=11.82 * GHz),
]

for error in (-1, 0, 1):
    part = build(**drawn, radius_offset=error * mil)
    match, rejection = (limit.check(part).value for limit in limits)
    print(f"Every radius {error:+} mil: VSWR {match:.2f}, rejection {rejection:.1f} dB")

variables = {
    "radius_offset": mw.Variable(0, tolerance=0.3 * mil),  # one tool cuts the whole bore
    "bore_radius": mw.Variable(drawn["bore_radius"], tolerance=0.1 * mil),
    "taper_length": mw.Variable(drawn["taper_length"], tolerance=5 * mil),
    "bore_length": mw.Variable(drawn["bore_length"], tolerance=5 * mil),
}
fast = partial(build, model="single-mode")
result = mw.estimate_yield(build, variables, limits, trials=300, fast=fast)
print(result, result.sensitivity_table(), sep="\n\n")

_, axes = plt.subplots(2, figsize=(6.4, 6.4), layout="constrained")
for limit, ax in zip(limits, axes, strict=True):
    plot_spread(result, limit.quantity, ax=ax)
plt.savefig("machining_yield.png", dpi=150)
