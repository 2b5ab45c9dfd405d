import numpy as np
import pytest
from reference_data import Case
from scipy.optimize import brentq

from mwcircuit.antenna.absorbers import absorber_beam, best_absorbers
from mwcircuit.antenna.beam import lighting_of
from mwcircuit.antenna.dish import Dish, Efficiencies
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.estimates import far_field_distance
from mwcircuit.antenna.feeds import cosine_pattern
from mwcircuit.constants import C0
from mwcircuit.errors import InputError


def even(diameter, frequency=C0):
    return dish_beam(Dish(diameter=diameter, efficiency=Efficiencies(taper=1)), frequency)


def test_the_report_s_even_dish():
    case = Case("absorber-pair-pattern")
    pair = absorber_beam(
        even(case.diameter_wavelengths),
        width=case.width_wavelengths,
        height=case.height_wavelengths,
        spacing=case.centre_spacing_wavelengths,
    )
    case.check(gain_loss_db=pair.gain_loss_db, sidelobe_db=pair.sidelobe_db())
    assert pair.absorbed_fraction == pytest.approx(pair.covered_fraction)
    assert "12000.0 mm wide" in repr(pair)


def test_the_area_that_costs_the_report_s_loss():
    def pair(height):
        return absorber_beam(even(50), width=12, height=height, spacing=30)

    case = Case("absorber-pair-arithmetic")
    height = brentq(lambda x: pair(x).gain_loss_db[0] - case.gain_loss_db, 1, 20)
    case.check(
        covered_fraction=pair(height).covered_fraction,
        improvement_db=case.sidelobe_before_db - case.sidelobe_after_db,
    )


def test_the_report_s_experiment():
    case = Case("absorber-experiment")
    width, height = case.absorber_size_m
    beam = even(case.diameter_m, case.frequency_hz)
    pair = absorber_beam(beam, width=width, height=height, spacing=0.8)
    case.check(
        far_field_m=far_field_distance(case.frequency_hz, size=case.diameter_m),
        covered_fraction=pair.covered_fraction,
        uniform_gain_loss_db=pair.gain_loss_db,
    )


@pytest.mark.parametrize("azimuth_deg", [0, 30, 90])
def test_a_tapered_dish_against_a_sum_over_its_aperture(azimuth_deg):
    beam = dish_beam(Dish(diameter=20), cosine_pattern([C0, 1.1 * C0], exponent=2))
    pair = absorber_beam(beam, width=4, height=5, spacing=11, azimuth_deg=azimuth_deg)
    x, y = np.meshgrid(*[np.arange(-9.975, 10, 0.05)] * 2)
    clear = (np.hypot(x, y) < 10) & ~((abs(abs(x) - 5.5) < 2) & (abs(y) < 2.5))
    x, y, turn = x[clear], y[clear], np.radians(azimuth_deg)
    field = lighting_of(beam).illumination(np.hypot(x, y))[0] * 0.05**2
    k, along = 2 * np.pi * beam.frequency[:, None] / C0, x * np.cos(turn) + y * np.sin(turn)
    for angle in np.radians([0, 2, 5, 11, 30]):
        total = (k * field * np.exp(1j * k * np.sin(angle) * along)).sum(axis=1) / np.sqrt(np.pi)
        wanted = total * np.cos(angle / 2) ** 2
        assert pair.field(np.degrees(angle)) == pytest.approx(wanted, abs=0.01)  # of about 50


def test_the_best_pair_beats_the_worked_one_for_the_same_loss():
    best = best_absorbers(even(50), max_gain_loss_db=1.73)
    assert best.gain_loss_db <= 1.73
    assert best.sidelobe_db() < -26.867 - 0.3
    assert best.level_db(np.linspace(1.8, 90, 3000)).max() <= best.sidelobe_db() + 1e-3


def test_the_best_pair_on_a_blocked_dish_over_a_band():
    feed = cosine_pattern([11.7e9, 12.5e9], exponent=2)
    beam = dish_beam(Dish(diameter=1.2, f_over_d=0.5, blockage_diameter=0.1), feed)
    best = best_absorbers(beam, max_gain_loss_db=0.5)
    assert (best.gain_loss_db <= 0.5).all()
    assert (best.sidelobe_db() < beam.sidelobe_db() - 3).all()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: absorber_beam(even(50), width=12, height=10, spacing=10), "overlap"),
        (lambda: absorber_beam(even(50), width=12, height=20, spacing=35), "past the rim"),
        (lambda: absorber_beam(Dish(diameter=2), width=1, height=1, spacing=1), "not Dish"),
        (lambda: absorber_beam(even(50), width=1, height=1, spacing=9).field(0, "E"), "plane"),
        (lambda: best_absorbers(even(50), max_gain_loss_db=-1), "max_gain_loss_db"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()
