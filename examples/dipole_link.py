"""The shipped tower-to-subscriber link, and the same with half-wave dipoles, which fails."""

from dataclasses import replace

import matplotlib.pyplot as plt

import mwcircuit as mw
from mwcircuit.antenna.dipole import dipole_link
from mwcircuit.plots import plot_stages
from mwcircuit.units import GHz

design = mw.load_design("catv_link")
document = {key: value for key, value in design.document.items() if key != "solve"}
dipoles = {"transmit_antenna": "dipole", "receive_antenna": "dipole"}
documents = {
    "As designed": document,
    "With half-wave dipoles": document | {"hop": [hop | dipoles for hop in document["hop"]]},
}

figure, axes = plt.subplots(2, figsize=(7, 8), layout="constrained")
for ax, (title, changed) in zip(axes, documents.items(), strict=True):
    result = mw.run_design(replace(design, document=changed))
    relay = result.detail
    print(f"{title}: margin {relay.margin_db:+.1f} dB. {result.verdict}\n{relay}\n")
    plot_stages(relay, ax=ax).set_title(title, loc="right")
figure.savefig("dipole_link.png", dpi=150)

# The downlink again, as fields and currents.
down = relay.hops["Satellite to head end"]
print(dipole_link(4 * GHz, distance=down.distance.item(), transmit_power=10))
