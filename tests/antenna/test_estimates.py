import numpy as np
import pytest
import skrf as rf
from reference_data import Case
from scipy.integrate import trapezoid
from scipy.special import sici

from mwcircuit.antenna import estimates as quick
from mwcircuit.antenna.dish import Dish, Efficiencies
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.constants import C0
from mwcircuit.errors import InputError
from mwcircuit.link.budget import link_budget
from mwcircuit.link.orbit import Site
from mwcircuit.units import db, from_db

F = C0  # lengths are then in wavelengths
RULE = {"beamwidth_coefficient_deg": 75}


def test_slot():
    case = Case("slot-impedance")
    case.check(slot_ohm=quick.slot_impedance(case.dipole_ohm).real)
    # The half-wave slot of the textbooks.
    assert quick.slot_impedance([73 + 42.5j]) == pytest.approx([363 - 211j], abs=0.5)


def test_flare_angle():
    case = Case("horn-flare-angle")
    horn = {"length": case.length_wavelengths, "path_error": case.path_excess_wavelengths}
    case.check(flare_angle_deg=quick.flare_angle_deg(**horn))


def test_horns_and_rods_have_the_efficiencies_of_the_textbooks():
    pyramid = quick.horn_directivity_dbi(F, width=[4, 8], height=3)
    assert from_db(pyramid - quick.aperture_gain_dbi(F, area=[12, 24])) == pytest.approx(0.6, 0.01)
    cone = quick.horn_directivity_dbi(rf.Frequency(10, 12, 3, "GHz"), diameter=0.1)
    ideal = Dish(diameter=0.1).ideal_gain_dbi([10e9, 11e9, 12e9])
    assert from_db(cone - ideal) == pytest.approx(0.52, 0.01)
    # Hansen and Woodyard's long end-fire line, 7.2 L/λ, is the most that a rod can give.
    assert -1 < quick.polyrod_directivity_dbi(F, length=6) - db(7.2 * 6) < 0


def test_the_power_that_a_corner_reflector_takes():
    case = Case("corner-reflector-power")
    f, gain = case.frequency_hz, db(case.directivity)
    case.check(
        effective_aperture_m2=quick.effective_aperture(f, gain_dbi=gain),
        received_power_w=quick.intercepted_power(
            f, gain_dbi=gain, rms_field=case.field_rms_v_per_m
        ),
    )


@pytest.mark.parametrize("folds", [1, 2, 3])
def test_a_corner_against_the_mutual_resistances_of_its_images(folds):
    spacing = np.array([0.25, 0.35, 0.5, 1.4])[:, None]
    angle, sign = np.arange(2 * folds) * np.pi / folds, (-1.0) ** np.arange(2 * folds)
    # Carter's resistance between half-wave dipoles side by side.
    apart = np.maximum(2 * spacing * np.sin(angle / 2), 1e-5)
    slant = np.hypot(apart, 0.5)
    ci = [sici(2 * np.pi * x)[1] for x in (apart, slant + 0.5, apart**2 / (slant + 0.5))]
    resistance = 30 * (2 * ci[0] - ci[1] - ci[2]) @ sign
    ahead = abs(np.exp(2j * np.pi * spacing * np.cos(angle)) @ sign)
    found = quick.corner_reflector_directivity_dbi(
        F, spacing=spacing[:, 0], corner_angle_deg=180 / folds
    )
    assert from_db(found) == pytest.approx(120 * ahead**2 / resistance, rel=1e-4, abs=1e-9)


def test_four_helices():
    case = Case("helix-array")
    helix = quick.helix_directivity_dbi(
        F, turns=case.turns, pitch=case.pitch_wavelengths, diameter=1 / np.pi
    )
    area = quick.effective_aperture(F, gain_dbi=helix)
    close, touching, wide = quick.array_directivity_dbi(
        F,
        element_gain_dbi=helix,
        elements=case.elements,
        spacing=np.sqrt(area * np.array([1e-18, 1, 9])),
    )
    case.check(
        element_directivity=from_db(helix),
        aperture_wavelengths2=area,
        spacing_wavelengths=np.sqrt(area),
        array_directivity_dbi=touching,
    )
    assert (close, wide) == pytest.approx((helix, touching))


def test_four_patches():
    case = Case("patch-array")
    patch = quick.aperture_gain_dbi(F, area=case.element_aperture_wavelengths2)
    total = quick.array_directivity_dbi(
        F, element_gain_dbi=patch, elements=case.elements, spacing=1
    )
    case.check(directivity_dbi=total, beam_area_sr=4 * np.pi / from_db(total))


def test_an_end_fire_array():
    case = Case("end-fire-array-beamwidth")
    row = {
        "elements": case.elements,
        "spacing": case.spacing_wavelengths,
        "phase_deg": case.progressive_phase_deg,
    }
    case.check(
        hpbw_deg=quick.beamwidths_deg(lambda x: quick.line_array_pattern_dbi(F, x, **row))[0]
    )
    cos = np.linspace(-1, 1, 4001)
    gain = from_db(quick.line_array_pattern_dbi(F, np.degrees(np.arccos(cos)), **row))
    assert trapezoid(gain, cos) / 2 == pytest.approx(1, rel=1e-4)
    broadside = quick.line_array_pattern_dbi(F, 90, elements=8, spacing=[0.5, 1])
    assert broadside == pytest.approx(db([8, 8]))


def test_beamwidths_of_a_formula():
    half, nulls = quick.beamwidths_deg(
        lambda x: db((np.cos(np.radians(x)) * np.cos(np.radians(3 * x))) ** 2)
    )
    Case("cosine-pattern-beamwidth").check(hpbw_deg=half, fnbw_deg=nulls)


def test_a_parallel_link_in_the_first_null():
    case = Case("parallel-link-null-spacing")
    dish = Dish(diameter=case.diameter_m, efficiency=Efficiencies(taper=1))
    null = quick.beamwidths_deg(dish_beam(dish, case.frequency_hz).pattern_dbi)[1] / 2
    case.check(null_angle_deg=null, offset_m=case.distance_m * np.tan(np.radians(null)))


def test_far_field():
    case = Case("far-field-distance")
    found = quick.far_field_distance(
        case.frequency_hz, size=case.aperture_m, path_error_wavelengths=case.path_error_wavelengths
    )
    case.check(distance_m=found)


def test_a_deep_space_dish():
    case = Case("deep-space-dish")
    f, size = case.frequency_hz, case.diameter_m
    width = quick.aperture_beamwidth_deg(
        f, size=size, beamwidth_coefficient_deg=case.hpbw_coefficient_deg
    )
    case.check(
        hpbw_deg=width,
        gain_from_beamwidth_dbi=quick.gain_from_beamwidths_dbi(width, width, product_deg2=41_000),
        gain_from_aperture_dbi=quick.aperture_gain_dbi(
            f, area=np.pi * size**2 / 4, efficiency=case.aperture_efficiency
        ),
    )


@pytest.mark.parametrize("name", ["cell-link-360-deg", "cell-link-90-deg"])
def test_a_cell_tower(name):
    case = Case(name)
    tower = quick.gain_from_beamwidths_dbi(
        case.azimuth_beamwidth_deg, case.elevation_beamwidth_deg, product_deg2=41_000
    )
    one_watt = link_budget(
        case.frequency_hz,
        distance=case.distance_m,
        transmit_power=1,
        transmit_gain_dbi=[tower, 0],
        receive_gain_dbi=[0, tower],
        system_temperature=[case.handset_temperature_k, case.tower_temperature_k],
        bandwidth=case.bandwidth_hz,
        min_carrier_to_noise_db=case.snr_db,
    )
    down, up = from_db(-one_watt.margin_db)
    case.check(tower_directivity=from_db(tower), tower_power_w=down, handset_power_w=up)


def test_gain_times_beamwidth_squared():
    case = Case("gain-beamwidth-constant")
    gain = dish_beam(Dish(diameter=40, efficiency=case.aperture_efficiency), F).gain_dbi
    width = quick.aperture_beamwidth_deg(
        F, size=40, beamwidth_coefficient_deg=case.hpbw_coefficient_deg
    )
    case.check(product_deg2=from_db(gain) * width**2)


def test_a_global_beam():
    case = Case("global-beam-horn")
    sizes = quick.aperture_size([F, case.frequency_hz], beamwidth_deg=case.hpbw_deg, **RULE)
    gain = quick.gain_from_beamwidths_dbi(case.hpbw_deg, case.hpbw_deg)
    case.check(
        diameter_wavelengths=sizes[0], diameter_m=sizes[1], gain_dbi=gain, edge_gain_dbi=gain - 3
    )


def test_regional_beams():
    case = Case("regional-beam-reflector")
    circle, oblong = case.circular_hpbw_deg, case.oblong_hpbw_deg
    case.check(
        diameter_m=quick.aperture_size(case.frequency_hz, beamwidth_deg=circle, **RULE),
        circular_gain_dbi=quick.gain_from_beamwidths_dbi(circle, circle),
        oblong_size_wavelengths=quick.aperture_size(F, beamwidth_deg=oblong, **RULE),
        oblong_gain_dbi=quick.gain_from_beamwidths_dbi(*oblong),
    )


def test_a_spot_beam():
    case = Case("half-degree-spot-beam")
    sizes = quick.aperture_size(case.frequencies_hz, beamwidth_deg=case.hpbw_deg, **RULE)
    case.check(diameters_m=sizes)


def test_the_earth_from_orbit():
    case = Case("earth-from-geostationary-orbit")
    # A place's angle from nadir, its elevation and its longitude add up to a right angle.
    apart = np.linspace(0, 81.29, 1000)
    look = Site(latitude_deg=0, longitude_deg=0).look(apart)
    case.check(
        earth_angle_deg=2 * (90 - apart - look.elevation_deg).max(),
        ground_angle_deg=2
        * np.degrees(np.arctan(500 * case.ground_distance_km / look.distance[0])),
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: quick.aperture_gain_dbi(F, area=1, efficiency=55), "at most 1"),
        (lambda: quick.aperture_gain_dbi([F, F], area=[1, 2, 3]), "do not fit"),
        (lambda: quick.aperture_beamwidth_deg(12, size=2), "size, in wavelengths"),
        (lambda: quick.aperture_size(F, beamwidth_deg=120), "at least 1"),
        (lambda: quick.gain_from_beamwidths_dbi(300, 300), "too wide"),
        (lambda: quick.horn_directivity_dbi(F, diameter=3, width=2), "either"),
        (lambda: quick.helix_directivity_dbi(F, turns=9, pitch=0.2, diameter=1), "circumference"),
        (lambda: quick.corner_reflector_directivity_dbi(F, spacing=1, corner_angle_deg=70), "60"),
        (lambda: quick.beamwidths_deg(lambda x: 0 * x), "does not fall"),
        (lambda: quick.beamwidths_deg(lambda x: -x), "no null"),
        (lambda: quick.slot_impedance(-5 + 1j), "resistance"),
        (lambda: quick.far_field_distance(F, size=[3, np.nan]), r"size\[1\]"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()
