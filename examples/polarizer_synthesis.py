"""Design a five-pair polarizer for the 11.7 to 12.5 GHz broadcast band, and try a depth error."""

import matplotlib.pyplot as plt
import numpy as np
import skrf as rf

import mwcircuit as mw
from mwcircuit.units import GHz, inch, mm

design = mw.design_polarizer(
    radius=0.36 * inch,
    pin_diameter=1.6 * mm,
    pairs=5,
    passband=(11.7 * GHz, 12.5 * GHz),
    max_axial_ratio_db=0.5,
    max_vswr=1.1,
)
print(design)

band = rf.Frequency(*design.passband, 161, "Hz")
figure, (upper, lower) = plt.subplots(2, sharex=True, layout="constrained")
for error_mm in (-0.01, 0, 0.01):
    part = design.network(band, depths=np.array(design.depths) + error_mm * mm)
    axial_ratio = mw.axial_ratio_db(part)
    label = f"every pin {error_mm:+} mm" if error_mm else "as designed"
    print(f"{label}: axial ratio up to {axial_ratio.max():.2f} dB")
    upper.plot(band.f / GHz, axial_ratio, label=label)
    lower.plot(band.f / GHz, mw.vswr(part))
upper.set(ylabel="Axial ratio (dB)")
lower.set(xlabel="Frequency (GHz)", ylabel="VSWR")
figure.legend(loc="outside upper center", ncols=3, frameon=False)
figure.savefig("polarizer_synthesis.png", dpi=150)
