"""One carrier from the head end to a 300 ohm set-top box, with and without a transformer.

The same chain as ``mwcircuit run mso_subscriber``.
"""

import skrf as rf
from matplotlib import pyplot

import mwcircuit as mw
from mwcircuit.units import MHz, foot

band = rf.Frequency(54, 1002, 475, "MHz")
head_end = mw.Source(level_dbmv=30, impedance=75)
box = 300  # ohms

hardline = mw.coax(band, cable="P3-500", length=1000 * foot)
drop = mw.coax(band, cable="RG-6", length=100 * foot)
transformer = mw.quarter_wave_transformer(band, z_in=75, z_out=box, f0=500 * MHz)

matched = mw.delivery(mw.cascade(hardline, drop, transformer), source=head_end, load=box)
direct = mw.delivery(mw.cascade(hardline, drop), source=head_end, load=box)
ledger = mw.power_ledger(hardline, drop, transformer, source=head_end, load=box)

print(matched, end="\n\n")
print(ledger.table(500 * MHz), end="\n\n")
gained = matched.power_dbm - direct.power_dbm
at = abs(ledger.frequency - 500 * MHz).argmin()
print(f"The transformer gains {gained[at]:.2f} dB at 500 MHz.")

figure, ax = pyplot.subplots(layout="constrained")
ax.plot(band.f / MHz, matched.power_dbm, label="With the transformer")
ax.plot(band.f / MHz, direct.power_dbm, "--", label="Without")
ax.set(xlabel="Frequency, MHz", ylabel="Delivered power, dBm")
ax.grid(True)
ax.legend()
figure.savefig("mso_subscriber.png")
