"""A day's pointing loss of a 7 ft dish at 12 GHz, fixed and with a step tracker."""

import matplotlib.pyplot as plt
import numpy as np

from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.feeds import cosine_pattern
from mwcircuit.antenna.step_track import step_track
from mwcircuit.report import style
from mwcircuit.units import GHz, foot

beam = dish_beam(Dish(diameter=7 * foot, f_over_d=0.48), cosine_pattern(12 * GHz, exponent=2))
day = {"drift_deg": (0.1, 0.27), "dwell": 30, "seed": 1}
track = step_track(beam, step_deg=0.02, noise_db=0.02, **day)
print(track)

steps, noises = np.geomspace(0.002, 0.2, 21), np.array([0.005, 0.02, 0.1])
trade = step_track(beam, step_deg=steps[:, None], noise_db=noises, **day)

figure, panels = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
history, choice = map(style.axes, panels)
history.plot(track.time / 3600, track.loss_db, color=style.ORANGE, linewidth=0.5, label="Tracking")
history.plot(track.time / 3600, track.fixed_loss_db, color=style.INK, label="Fixed")
history.set(xlabel="Time, h", ylabel="Pointing loss, dB", xlim=(0, 24))
for at, (noise, mean) in enumerate(zip(noises, trade.loss_db.mean(axis=-1).T, strict=True)):
    choice.loglog(steps, mean, label=f"Noise {noise} dB", **style.trace(at))
choice.axhline(track.fixed_loss_db.mean(), color=style.INK, label="Fixed")
choice.set(xlabel="Step, °", ylabel="Mean loss, dB")
for ax in panels:
    style.legend(ax, columns=2)
figure.savefig("step_track.png", dpi=150)
