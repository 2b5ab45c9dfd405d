"""The cheapest 12 GHz station for a G/T, made by the thousand at 1972 prices."""

import numpy as np

from mwcircuit.link.cost import cheapest_station
from mwcircuit.report import style
from mwcircuit.units import GHz, foot

# Factory costs in US dollars from NASA CR-121184, tables 6-2, 6-4 and 6-7, and its markup.
REFLECTOR, FEED, STEP_TRACK, MARKUP = 97.0, 7.4, 204.95, 2.5

# The report's two curves are lost, so these are made up: put in your own. The 7 ft reflector's cost
# goes as the diameter to the power 2.5, and a dish of over 10 ft needs a tracker.
feet = np.append(np.linspace(2, 10, 33), np.linspace(10.001, 20, 41))
dish_costs = MARKUP * (REFLECTOR * (feet / 7) ** 2.5 + FEED + STEP_TRACK * (feet > 10))
receivers = {2: 4000, 3: 1800, 4: 900, 5: 520, 6: 330, 7: 230, 8: 180, 10: 150}

targets = [10, 15, 20, 25]
best = cheapest_station(
    12 * GHz,
    min_g_over_t_db_per_k=targets,
    diameters=feet * foot,
    dish_costs=dish_costs,
    noise_figures_db=list(receivers),
    receiver_costs=list(receivers.values()),
    antenna_temperature=100,
)
print(best)

ax = style.axes()
for at, target in enumerate(targets):
    ax.plot(best.diameters, best.costs[at], label=f"{target} dB/K", **style.trace(at))
ax.plot(best.diameter, best.cost, "o", color=style.INK, label="Cheapest")
ax.set(xlabel="Diameter, m", ylabel="Dish and receiver, 1972 dollars", ylim=(0, 5000))
style.legend(ax, columns=5)
ax.figure.savefig("station_cost.png", dpi=150)
