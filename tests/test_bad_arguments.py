"""Slips that NumPy would answer with NaN, a wrong value or an error of its own."""

import numpy as np
import pytest

import mwcircuit as mw
from mwcircuit import units
from mwcircuit.antenna import beam, dual_mode, estimates, feeds, pointing
from mwcircuit.link import budget, itu, orbit, polarization, sky
from mwcircuit.systems.relay import relay_link

TWO, THREE = [1, 2], [1, 2, 3]
PATH = {"distance": 4e7, "eirp_dbw": 50, "receive_gain_dbi": 40, "system_temperature": 200}


def hop(frequency=12e9, **more):
    return mw.link_budget(frequency, bandwidth=1e7, **PATH, **more)


@pytest.mark.parametrize(
    "slip",
    [
        lambda: units.watts_to_dbm(-1),
        lambda: units.watts_to_dbmv(1, 0),
        lambda: units.dbmv_to_watts("45"),
        lambda: budget.combined_ratio_db(np.nan, 2),
        lambda: budget.combined_ratio_db(TWO, THREE),
        lambda: budget.solve_budget(3, 1, 2),
        lambda: polarization.polarization_loss_db(TWO, THREE),
        lambda: polarization.polarization_loss_db(1, 1, same_handedness="no"),
        lambda: sky.brightness_temperature(
            loss_db=TWO, physical_temperature=THREE, background_temperature=3
        ),
        lambda: sky.Atmosphere(zenith_loss_db=TWO).loss_db([10, 20, 30]),
        lambda: orbit.Site(latitude_deg=0, longitude_deg=0).separation_deg(TWO, THREE),
        lambda: itu.itu_atmosphere(
            12e9, site=(1, 2), elevation_deg=30, availability=0.99, diameter=1
        ),
        lambda: pointing.gaussian_pointing_loss_db(TWO, beamwidth_deg=THREE),
        lambda: dual_mode.required_step(TWO, first_flare=THREE),
        lambda: beam.taper_figures(3),
        lambda: estimates.beamwidths_deg(3),
        lambda: relay_link({"a": hop()}, mw.line(1e8, z0=75, length=1), head_end=40, set_top_box=3),
        lambda: mw.series(1e9, resistance=1, inductance=1e-9, parallel="no"),
        lambda: mw.delivered_power(mw.probe(12e9, radius=0.01), polarization="vertical"),
        lambda: mw.Source(peak_voltage=1, impedance=[1, TWO]),
        lambda: mw.delivered_power(mw.probe(12e9, radius=0.01), polarization=[1, TWO]),
    ],
)
def test_it_is_refused_in_our_own_words(slip):
    with pytest.raises(mw.InputError):
        slip()


def test_no_interference_is_an_infinite_ratio():
    assert hop(carrier_to_interference_db=np.inf).margin_db == pytest.approx(hop().margin_db)


def test_results_do_not_follow_later_changes_to_the_sweep():
    f = np.array([10e9, 12e9])
    results = hop(f), feeds.cosine_pattern(f, exponent=2)
    f *= 2
    assert [x.frequency[0] for x in results] == [10e9, 10e9]
