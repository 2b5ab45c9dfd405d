"""The two horns of 1972, for prime focus and for Cassegrain, designed for equal beams."""

from matplotlib import pyplot

import mwcircuit as mw
from mwcircuit.units import GHz, inch, mm

wavelength = 24.98 * mm
figure, axes = pyplot.subplots(2, 2, figsize=(11, 6.5), height_ratios=(1, 2), layout="constrained")
for across, (top, bottom) in zip((1.25, 3), axes.T, strict=True):
    design = mw.design_horn(
        radius=0.36 * inch, mouth_diameter=across * wavelength, passband=(11.9 * GHz, 12.1 * GHz)
    )
    print(design, end="\n\n")
    mw.plots.plot_profile(design.profile, ax=top)
    mw.plots.plot_pattern(design.pattern(12 * GHz), ax=bottom)
    top.set_title(f"{across} wavelengths across")
figure.savefig("dual_mode_horns.png")
