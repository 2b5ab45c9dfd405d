"""A 2,000-point pattern of the 7 ft dish in seven zones, against the smooth dish's."""

from functools import partial

import numpy as np
from measure import best_time, report

from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.feeds import cosine_pattern
from mwcircuit.antenna.zoned import zoned_dish
from mwcircuit.units import GHz, foot

DISH = Dish(diameter=7 * foot, f_over_d=0.48)
FEED = cosine_pattern(12 * GHz, exponent=2)


def smooth(angles: np.ndarray) -> np.ndarray:
    return dish_beam(DISH, FEED).pattern_dbi(angles)


def zoned(angles: np.ndarray, cones: list[int] | None = None) -> np.ndarray:
    return zoned_dish(DISH, f0=12 * GHz, zones=7, cones=cones).beam(FEED).pattern_dbi(angles)


def main() -> None:
    for reach in (5, 90):
        angles = np.linspace(0, reach, 2000)
        peer = best_time(partial(smooth, angles))
        for name, cones in (("Seven zones", None), ("Nine cones", [2, 1, 1, 1, 1, 1, 2])):
            ratio = best_time(partial(zoned, angles, cones)) / peer
            report(
                f"{name}, 2,000 angles to {reach}°, over the smooth dish", ratio, "x", "at most 3"
            )


if __name__ == "__main__":
    main()
