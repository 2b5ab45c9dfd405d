import numpy as np
import pytest
from reference_data import Case
from scipy.special import zeta

from mwcircuit.antenna.dish import Dish, Efficiencies
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.errors import InputError, ModelWarning
from mwcircuit.link.budget import combined_ratio_db, link_budget
from mwcircuit.link.interference import (
    carrier_to_interference_db,
    ccir_envelope,
    measured_cut,
    min_spacing_deg,
    neighbour_ratio_db,
    satellite_ratio_db,
)
from mwcircuit.link.orbit import Site
from mwcircuit.link.polarization import polarization_loss_db
from mwcircuit.link.protection import (
    telephony_protection_db,
    television_constant_db,
    television_protection_db,
)
from mwcircuit.units import MHz, db

CCIR = ccir_envelope(50)
BEAM = dish_beam(Dish(diameter=1.2, efficiency=0.6), [11e9, 12e9])


def test_spacing_under_the_ccir_envelope():
    case = Case("ccir-orbit-spacing")
    dish = Dish(diameter=case.diameter_m, efficiency=case.aperture_efficiency)
    pattern = ccir_envelope(dish_beam(dish, case.frequency_hz).gain_dbi)
    case.check(
        peak_gain_dbi=pattern(0),
        ci_at_8_deg_db=carrier_to_interference_db(pattern, 8, within_deg=case.limit_deg),
        min_spacing_deg=min_spacing_deg(pattern, case.target_db, within_deg=case.limit_deg),
    )


def test_a_long_row_of_satellites_sums_to_riemann_s_zeta():
    alone = neighbour_ratio_db(CCIR, 1.0)
    assert alone == pytest.approx(50 - 32)
    found = carrier_to_interference_db(CCIR, 1.0, within_deg=90)
    assert found == pytest.approx(alone - db(2 * zeta(2.5)), abs=0.005)


def test_what_halving_the_spacing_costs():
    wide, close = (carrier_to_interference_db(CCIR, x, within_deg=10 * x) for x in (4, 2))
    Case("isolation-to-halve-spacing").check(isolation_db=wide - close)


def test_only_perfect_isolation_halves_the_spacing():
    ratios = (np.inf, 3, 1, 0)
    isolations = [polarization_loss_db(x, x, same_handedness=False) for x in ratios]
    plain, *closer = (min_spacing_deg(CCIR, 30, isolation_db=x) for x in isolations)
    assert plain == min_spacing_deg(CCIR, 30)
    assert plain > closer[0] > closer[1] > closer[2] == pytest.approx(plain / 2)


def test_unequal_powers_against_a_budget_for_each_satellite():
    site, own = Site(latitude_deg=48, longitude_deg=11), 19.2
    others, eirp = np.array([13, 23.5, -30]), np.array([53, 47, 60])

    def received(longitude, eirp_dbw):
        return link_budget(
            BEAM.frequency[:, None],
            distance=site.look(longitude).distance,
            eirp_dbw=eirp_dbw,
            receive_gain_dbi=BEAM.pattern_dbi(site.separation_deg(own, longitude)),
            system_temperature=100,
            bandwidth=1,
        ).carrier_dbw

    found = satellite_ratio_db(
        BEAM.pattern_dbi, others, site=site, satellite_longitude_deg=own, relative_eirp_db=eirp - 50
    )
    assert found == pytest.approx(received([own], 50) - received(others, eirp))


def test_an_even_row_is_the_sum_of_its_satellites():
    each = neighbour_ratio_db(
        BEAM.pattern_dbi,
        [-9, -6, -3, 3, 6, 9],
        relative_eirp_db=[4, -1, 4, 4, -1, 4],
        isolation_db=[12, 0, 12, 12, 0, 12],
    )
    row = carrier_to_interference_db(
        BEAM.pattern_dbi, [[3, 5]], relative_eirp_db=[4, -1], isolation_db=12, within_deg=9
    )
    assert row.shape == (2, 1, 2)
    assert row[:, 0, 0] == pytest.approx(combined_ratio_db(*each.T))


def test_an_equal_uplink_costs_three_decibels():
    both = carrier_to_interference_db(CCIR, [2, 4], uplink_pattern=CCIR)
    assert both == pytest.approx(carrier_to_interference_db(CCIR, [2, 4]) - 3.0103)


def test_a_lopsided_measured_pattern_and_a_pointing_error():
    pattern = measured_cut([-10, -2, 0, 2, 10], [0, 10, 40, 20, 0])
    assert neighbour_ratio_db(pattern, [-2, 2, 6]) == pytest.approx([30, 20, 30])
    assert neighbour_ratio_db(pattern, 2, pointing_error_deg=0.2) == pytest.approx(37 - 22)
    site = Site(latitude_deg=0, longitude_deg=180)
    west, east = satellite_ratio_db(pattern, [178, -178], site=site, satellite_longitude_deg=180)
    assert west > east + 9


def test_a_table_of_a_computed_pattern_gives_the_same():
    angle = np.linspace(0, 20, 4001)
    table = measured_cut(angle, BEAM.pattern_dbi(angle)[1])
    found = [min_spacing_deg(x, [20, 28], within_deg=20) for x in (table, BEAM.pattern_dbi)]
    assert found[0] == pytest.approx(found[1][1], rel=1e-4)


def test_a_lucky_null_is_not_the_smallest_spacing():
    pattern = dish_beam(Dish(diameter=1, efficiency=Efficiencies(taper=1)), 12e9).pattern_dbi
    [least] = min_spacing_deg(pattern, 25)
    spacing = np.linspace(1, 15, 1500)
    [met] = carrier_to_interference_db(pattern, spacing) >= 25
    assert met[spacing >= least].all()
    assert met[spacing < least].any()
    assert 0 <= carrier_to_interference_db(pattern, least)[0] - 25 < 1e-6


def test_the_envelope_holds_the_main_beam_of_a_small_dish():
    beam = dish_beam(Dish(diameter=0.45, efficiency=0.6), 12e9)
    with pytest.warns(ModelWarning, match="100 wavelengths"):
        pattern = ccir_envelope(beam.gain_dbi, floor_dbi=-10)
    angle = np.linspace(0, 5, 51)
    assert (pattern(angle) >= beam.pattern_dbi(angle)).all()
    assert pattern(0) == beam.gain_dbi
    assert pattern(80) == -10


def test_television():
    case = Case("fm-tv-protection-ratio")
    constant = television_constant_db(deviation=16 * MHz, unwanted_deviation=16 * MHz)
    assert constant == case.protection_constant_db
    case.check(
        protection_ratio_db=television_protection_db(case.picture_snr_db, constant_db=constant)
    )
    against_am = television_constant_db(deviation=[8e6, 16e6, 24e6], unwanted_deviation=0)
    assert against_am.tolist() == [32, 26, 23]


@pytest.mark.parametrize(
    "name", ["fm-telephony-protection-1000-pw", "fm-telephony-protection-500-pw"]
)
def test_telephony(name):
    case = Case(name)
    for carrier in (
        {"bandwidth": np.array(case.bandwidths_mhz) * MHz},
        {"reduction_factor_db": case.reduction_factors_db},
    ):
        case.check(protection_ratio_db=telephony_protection_db(case.noise_pw0p, **carrier))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: carrier_to_interference_db(BEAM, 3), "beam.pattern_dbi"),
        (lambda: carrier_to_interference_db(CCIR, [3, 0]), r"spacing_deg\[1\]"),
        (lambda: carrier_to_interference_db(CCIR, 3, isolation_db=-10), "isolation_db"),
        (lambda: carrier_to_interference_db(CCIR, 3, relative_eirp_db=[]), "flat list"),
        (lambda: carrier_to_interference_db(measured_cut([0, 9], [40, 0]), 3), "lower within_deg"),
        (lambda: neighbour_ratio_db(CCIR, [2, 4], isolation_db=[1, 2, 3]), "do not fit"),
        (lambda: neighbour_ratio_db(lambda x: x * np.nan, 2), "finite"),
        (lambda: measured_cut([1, 2], [40, 0]), "from 0"),
        (lambda: min_spacing_deg(CCIR, 90), "No spacing gives 90 dB"),
        (lambda: min_spacing_deg(CCIR, -35), "Check its sign"),
        (lambda: television_constant_db(deviation=16, unwanted_deviation=0), "Choose from"),
        (lambda: telephony_protection_db(1000, bandwidth=36e6), "at most 1.7e"),
        (lambda: telephony_protection_db(1000), "either"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()
