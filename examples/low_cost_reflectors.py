"""What zones and flat cones cost a 7 ft dish, and what two absorbers do for its sidelobes."""

import matplotlib.pyplot as plt
import numpy as np

from mwcircuit.antenna.absorbers import best_absorbers
from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.feeds import cosine_pattern
from mwcircuit.antenna.zoned import zoned_dish
from mwcircuit.report import style
from mwcircuit.units import GHz, foot, mm

dish, f0 = Dish(diameter=7 * foot, f_over_d=0.48), 12 * GHz
band, angle = np.linspace(11.4, 12.6, 49) * GHz, np.linspace(0, 5, 501)
feed, centre = cosine_pattern(band, exponent=2), cosine_pattern(f0, exponent=2)
shapes = {
    "Smooth": zoned_dish(dish, f0=f0, zones=1),
    "Seven zones": zoned_dish(dish, f0=f0, zones=7),
    "Ten cones": zoned_dish(dish, f0=f0, zones=7, cones=[3, 1, 1, 1, 1, 1, 2]),
}
pair = best_absorbers(dish_beam(dish, centre), max_gain_loss_db=0.7)
print(shapes["Ten cones"], pair, sep="\n\n")
shapes["Ten cones"].write_outline("ten_cones.csv")

figure, panels = plt.subplot_mosaic("ss;lp", figsize=(9, 6.5), layout="constrained")
section, loss, pattern = (style.axes(panels[key]) for key in "slp")
for at, (name, shape) in enumerate(shapes.items()):
    radius, z = shape.outline()
    section.plot(radius / mm, z / mm, **style.trace(at))
    lost = dish_beam(dish, feed).gain_dbi - shape.beam(feed).gain_dbi
    loss.plot(band / GHz, lost, **style.trace(at))
    pattern.plot(angle, shape.beam(centre).pattern_dbi(angle)[0], label=name, **style.trace(at))
pattern.plot(angle, pair.pattern_dbi(angle)[0], label="Smooth, with absorbers", **style.trace(3))
section.set(xlabel="Radius, mm", ylabel="z, mm", aspect="equal")
loss.set(xlabel="Frequency, GHz", ylabel="Loss against the smooth dish, dB")
pattern.set(xlabel="Angle, °", ylabel="Gain at 12 GHz, dBi", xlim=(0, 5), ylim=(0, 50))
figure.legend(loc="outside upper center", ncols=4, frameon=False)
figure.savefig("low_cost_reflectors.png", dpi=150)
