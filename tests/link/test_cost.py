import numpy as np
import pytest

import mwcircuit as mw
from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.errors import InputError
from mwcircuit.link.cost import cheapest_station
from mwcircuit.systems.receiver import Receiver
from mwcircuit.systems.station import ground_station
from mwcircuit.units import db

F = 12e9
CURVES = {
    "min_g_over_t_db_per_k": 16,
    "diameters": [0.6, 1.2, 2, 3, 5],
    "dish_costs": [50, 120, 400, 1100, 5000],
    "noise_figures_db": [2, 4, 6, 10],
    "receiver_costs": [3000, 700, 250, 100],
    "antenna_temperature": 100,
}


def test_the_station_that_is_chosen_has_the_g_over_t():
    targets = [10, 16, 22]
    best = cheapest_station(F, **CURVES | {"min_g_over_t_db_per_k": targets}, feed_loss_db=0.45)
    for target, diameter, figure in zip(targets, best.diameter, best.noise_figure_db, strict=True):
        station = ground_station(
            dish_beam(Dish(diameter=diameter, efficiency=0.55), F),
            mw.line(F, z0=50, length=1, loss_db_per_m=0.45),
            receiver=Receiver(noise_figure_db=figure),
            elevation_deg=30,
            antenna_temperature=100,
        )
        assert station.g_over_t_db_per_k == pytest.approx(target, abs=1e-6)
    assert best.cost == pytest.approx(best.costs.min(axis=-1))
    assert len(best.table().rows) == 3


@pytest.mark.parametrize("seed", range(5))
def test_no_pair_on_rough_curves_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    dishes, receivers = rng.uniform(100, 1000, 5), rng.uniform(100, 1000, 4)
    shares = rng.uniform(0.4, 0.7, 5)
    best = cheapest_station(
        F, **CURVES | {"dish_costs": dishes, "receiver_costs": receivers}, efficiency=shares
    )
    d, figure = np.linspace(0.6, 5, 881)[:, None], np.linspace(2, 10, 401)
    gain = Dish(diameter=1).ideal_gain_dbi(F) + db(d**2 * np.interp(d, CURVES["diameters"], shares))
    enough = gain - db(100 + 290 * (10 ** (figure / 10) - 1)) >= 16
    costs = np.interp(d, CURVES["diameters"], dishes)
    costs = costs + np.interp(figure, CURVES["noise_figures_db"], receivers)
    assert 0.99 * costs[enough].min() < best.cost < costs[enough].min() + 0.1


def test_a_square_law_dish_and_a_receiver_that_costs_1_over_t_share_the_cost_equally():
    d, figure = np.geomspace(0.3, 20, 3000), np.linspace(0.5, 15, 3000)
    curves = {
        "diameters": d,
        "dish_costs": 100 * d**2,
        "noise_figures_db": figure,
        "receiver_costs": 1e3 / (10 ** (figure / 10) - 1),
    }
    best = cheapest_station(F, min_g_over_t_db_per_k=16, antenna_temperature=0, **curves)
    assert best.dish_cost == pytest.approx(best.receiver_cost, rel=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"min_g_over_t_db_per_k": [10, 40]}, r"No station reaches 40 dB/K.*give 29\.0"),
        ({"dish_costs": [1, 2]}, "same length"),
        ({"noise_figures_db": [10, 6, 4, 2]}, "Sort the curve"),
        ({"receiver_costs": [3, 2, 1, -1]}, r"receiver_costs\[3\]"),
        ({"efficiency": 55}, "at most 1"),
        ({"efficiency": [0.5, 0.6]}, "one for each"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(InputError, match=words):
        cheapest_station(F, **CURVES | change)
