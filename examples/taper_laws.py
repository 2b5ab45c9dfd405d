"""Tang's taper, a cosine in physical length, against the cosine in electrical length."""

import numpy as np
from matplotlib import pyplot

import mwcircuit as mw
from mwcircuit.units import GHz, inch

band = np.linspace(11.94, 12.3, 181) * GHz
ends = {"radius_in": 0.36 * inch, "radius_out": 0.2915 * inch, "length": 2.75 * inch}
laws = {"tang": "Tang: physical length", "raised-cosine": "Electrical length"}

figure, axes = pyplot.subplots(1, 2, figsize=(10, 3.8), sharey=True, layout="constrained")
for ax, (law, title) in zip(axes, laws.items(), strict=True):
    for sections in (10, 20, 30, 40):
        taper = mw.taper(**ends, f0=12 * GHz, law=law, sections=sections)
        part = mw.highpass_filter(band, taper=taper, bore_length=0.25 * inch)
        worst = mw.vswr(part["11.94-12.06ghz"]).max()
        print(f"{title}, N = {sections}: worst VSWR {worst:.2f} from 11.94 to 12.06 GHz")
        ax.plot(band / GHz, mw.vswr(part), label=f"N = {sections}")
    ax.set(title=title, xlabel="Frequency, GHz")
    ax.grid(True)
axes[0].set_ylabel("VSWR")
axes[1].legend()
figure.savefig("taper_laws.png")
