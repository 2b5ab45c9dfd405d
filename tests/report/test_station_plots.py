import numpy as np
import pytest
from matplotlib.figure import Figure

import mwcircuit as mw
from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.feeds import dual_mode_pattern
from mwcircuit.report.station_plots import plot_pattern, plot_stages, plots

HORN = dual_mode_pattern([11e9, 12e9, 13e9], diameter=0.04, conversion=0)


def axes():
    return Figure().add_subplot()


@pytest.mark.parametrize("pattern", [HORN, dish_beam(Dish(diameter=2), HORN)], ids=["feed", "dish"])
def test_each_cut_is_half_power_at_half_its_beamwidth(pattern):
    e, h, cross = plot_pattern(pattern, frequency=13e9, ax=axes()).lines
    for line, plane in ((e, "E"), (h, "H")):
        level = np.interp(pattern.beamwidth_deg(plane)[2] / 2, *line.get_data())
        assert level == pytest.approx(-3.01, abs=0.01)
    assert cross.get_ydata().max() < -10


def test_the_stages_of_a_link():
    result = mw.run_design("catv_link")
    [(_, _, draw)] = plots(result)
    carrier, noise = (line.get_xdata() for line in draw(axes()).lines)
    assert (carrier - noise)[-1] == pytest.approx(
        result.figures["carrier_to_noise_db"].values.min()
    )


def test_the_plots_of_a_station():
    result = mw.run_design("station_12ghz")
    drawn = {}
    for key, _, draw in plots(result):
        drawn[key] = axes()
        draw(drawn[key])
    assert drawn.keys() >= {"margin_db", "feed_pattern", "dish_pattern"}
    station, middle = result.detail.station, 50
    kelvins = np.interp(station.elevation_deg, *drawn["elevation"].lines[0].get_data())
    assert kelvins == pytest.approx(station.antenna_temperature[middle], rel=1e-3)
    on_axis = drawn["off_axis_axial_ratio"].lines[0].get_ydata()[0]
    assert on_axis == pytest.approx(result.figures["axial_ratio_db"].values[middle])


@pytest.mark.parametrize("plot", [plot_pattern, plot_stages])
def test_the_wrong_thing_is_refused(plot):
    with pytest.raises(mw.InputError, match="not Dish"):
        plot(Dish(diameter=2))
