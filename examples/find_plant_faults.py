"""Find a damaged connector and an open drop in a street, from their echoes alone."""

import matplotlib.pyplot as plt
import numpy as np

import mwcircuit as mw
from mwcircuit.plots import plot_reflectometer
from mwcircuit.units import MHz

band = np.arange(54, 1002, 0.25) * MHz
SPANS = [42, 55, 38, 47]  # metres of hardline before each pole
DROPS = [18, 26, 33, 41]  # metres from each of a tap's ports


def hardline(length):
    return mw.coax(band, cable="P3-500", length=length)


as_built = mw.Plant()
drops = [mw.coax(band, cable="RG-6", length=length) for length in DROPS]
for pole, (span, value) in enumerate(zip(SPANS, (26, 23, 20, 14), strict=True), 1):
    as_built.add(f"span {pole}", hardline(span))
    as_built.add(f"pole {pole}", mw.tap(band, tap_db=value, return_loss_db=24), drops=drops)

# The street as it is today. Nothing below looks at these faults, only at the waves that they make.
today = as_built.replaced(
    {
        "span 2": mw.cascade(hardline(21), mw.connector(band, return_loss_db=12), hardline(34)),
        "pole 3/2": mw.load(band, impedance="open", z0=75),
    }
)
before, after = (plant.solve(level_dbmv=42, tilt_db=8) for plant in (as_built, today))


def new_echo(at):
    """The distance and strength of the strongest reflection that was not there when built."""
    old, new = before.reflectometer(at), after.reflectometer(at)
    grown = np.where(new.reflection_db > old.reflection_db + 10, new.reflection_db, -np.inf)
    return old.distance[grown.argmax()], grown.max()


# One look down the line from the head end shows the connector.
distance, strength = new_echo("head end")
span = int(np.searchsorted(np.cumsum(SPANS), distance))
print(
    f"Damaged connector: {strength:.0f} dB at {distance:.1f} m, "
    f"which is {distance - sum(SPANS[:span]):.1f} m into span {span + 1}"
)

# From there a drop is hidden by twice its tap's value, so look into each tap port.
for port in (f"pole {pole}:{k}" for pole in range(1, 5) for k in range(1, 5)):
    distance, strength = new_echo(port)
    if strength > -20:
        print(f"Open drop: {strength:.0f} dB at {distance:.1f} m from {port}")
        open_drop = port

_, axes = plt.subplots(2, figsize=(7, 6), layout="constrained")
for ax, at in zip(axes, ("head end", open_drop), strict=True):
    plot_reflectometer(after.reflectometer(at), ax=ax).set_title(f"From {at}")
plt.savefig("plant_faults.png", dpi=150)
