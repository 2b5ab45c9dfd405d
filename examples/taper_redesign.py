"""The 1972 filter misses its 20 dB at 11.82 GHz. A redesign meets it in the same length."""

import numpy as np
from matplotlib import pyplot

import mwcircuit as mw
from mwcircuit.units import GHz, inch

band, passband = np.linspace(11.74, 12.1, 361) * GHz, (11.94 * GHz, 12.06 * GHz)
guide = {"radius": 0.36 * inch, "wall": "aluminium"}
limits = [
    mw.Limit("insertion_loss_db", min=20, at=11.82 * GHz),
    mw.Limit("vswr", max=1.2, band=passband),
]

taper = {"bore_radius": 0.2915 * inch, "taper_length": 2.75 * inch, "f0": 12 * GHz}
original = mw.highpass_filter(band, bore_length=0.25 * inch, **taper, **guide)
design = mw.design_highpass(
    passband=passband,
    max_vswr=1.2,
    stop=11.82 * GHz,
    min_rejection_db=20,
    max_length=5.75 * inch,
    **guide,
)
print(design)
mw.write_dxf(design.profile, "filter.dxf", unit="in")

figure, (wall, loss, match) = pyplot.subplots(1, 3, figsize=(12, 3.4), layout="constrained")
for name, part in {"1972": original, "Redesign": design.network(band)}.items():
    profile = part.params["profile"]
    wall.plot(profile.z / inch, profile.radius / inch, label=name)
    loss.plot(band / GHz, mw.insertion_loss_db(part))
    match.plot(band / GHz, mw.vswr(part))
    print(f"{name}: {'passes' if all(x.check(part).passed for x in limits) else 'fails'}")
loss.plot(11.82, 20, "k^", label="Specification")
match.plot([11.94, 12.06], [1.2, 1.2], "k")
wall.set(xlabel="Along the axis, in", ylabel="Radius, in")
loss.set(xlabel="Frequency, GHz", ylabel="Insertion loss, dB", xlim=(11.74, 12.1))
match.set(xlabel="Frequency, GHz", ylabel="VSWR", xlim=(11.9, 12.1), ylim=(1, 1.4))
for ax in (wall, loss, match):
    ax.grid(True, alpha=0.3)
wall.legend()
loss.legend()
figure.savefig("taper_redesign.png")
