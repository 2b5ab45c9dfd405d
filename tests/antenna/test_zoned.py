import numpy as np
import pytest
from reference_data import Case
from scipy.integrate import trapezoid

import mwcircuit as mw
from mwcircuit.antenna.beam import lighting_of
from mwcircuit.antenna.dish import Dish, Efficiencies
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.feeds import cosine_pattern
from mwcircuit.antenna.zoned import zoned_dish
from mwcircuit.constants import C0
from mwcircuit.errors import InputError
from mwcircuit.systems.receiver import Receiver
from mwcircuit.systems.station import ground_station
from mwcircuit.units import db

F = 12e9
WAVELENGTH = C0 / F
DISH = Dish(diameter=2.1336, f_over_d=0.48)
FEED = cosine_pattern([F, 1.03 * F], exponent=2)


def test_the_seven_foot_dish_in_seven_zones():
    case = Case("zoned-reflector-rebuilt")
    dish = Dish(diameter=case.diameter_m, f_over_d=case.f_over_d)
    zoned = zoned_dish(dish, f0=case.frequency_hz, zones=case.zones)
    feed = cosine_pattern(case.frequency_hz * np.array([1, 1 + case.fractional_offset]), exponent=2)
    loss = dish_beam(dish, feed).gain_dbi - zoned.beam(feed).gain_dbi
    case.check(
        step_radii_m=zoned.step_radii,
        shadow_area_fraction=zoned.shadow_fraction,
        shadow_loss_db=loss[0],
        offset_loss_db=loss[1] - loss[0],
    )


def test_the_shadow_that_the_report_s_loss_would_need():
    case = Case("zoned-reflector-blockage")
    hub = 2 * np.sqrt(0.1)
    beam = dish_beam(Dish(diameter=2, blockage_diameter=hub, efficiency=Efficiencies(taper=1)), F)
    assert beam.efficiencies["blockage"] == pytest.approx(case.blockage_efficiency)
    case.check(
        gain_loss_db=beam.dish.ideal_gain_dbi(F) - beam.gain_dbi,
        field_fraction_removed=1 - abs(beam.field(0)) / beam.ka,
    )


def test_a_chord_images_the_focus():
    case = Case("cone-section-image")
    dish = Dish(diameter=1, f_over_d=case.focal_length_m)
    cone = zoned_dish(dish, f0=F, zones=1, cones=5, fit="chord").rings[-1]
    assert [cone.inner_radius, cone.outer_radius] == pytest.approx(case.radii_m)
    z, radius = cone.focus_image
    case.check(image_z_m=z, image_y_m=radius, path_variation_m=cone.path_error)


@pytest.mark.parametrize("efficiency", [None, Efficiencies(blockage=0.9, taper=0.8)])
def test_one_zone_is_the_smooth_dish(efficiency):
    dish = Dish(
        diameter=2, blockage_diameter=0.2, struts=3, strut_width=0.02, efficiency=efficiency
    )
    feed, angles = cosine_pattern(F, exponent=3, h_plane_exponent=2), [0, 0.5, 3, 40]
    found = zoned_dish(dish, f0=F, zones=1).beam(feed).field(angles, "E")
    assert found == pytest.approx(dish_beam(dish, feed).field(angles, "E"))


@pytest.mark.parametrize(("f_over_d", "zones"), [(0.25, 30), (0.48, 7), (0.7, 12)])
def test_shadows_move_power_but_lose_none(f_over_d, zones):
    dish = Dish(diameter=2.1336, f_over_d=f_over_d)
    beam = zoned_dish(dish, f0=F, zones=zones).beam(FEED)
    r = np.linspace(0, dish.diameter / 2, 100_001)
    power = trapezoid(2 * np.pi * r * abs(lighting_of(beam).illumination(r)[0]) ** 2, r)
    assert power == pytest.approx(beam.efficiencies["spillover"], rel=1e-3)


@pytest.mark.parametrize("shape", [{}, {"cones": [3, 1, 1, 2]}, {"cones": 2, "fit": "chord"}])
def test_the_beam_against_a_sum_over_the_exported_surface(shape, tmp_path):
    zoned = zoned_dish(Dish(diameter=1, f_over_d=0.4), f0=F, zones=4, **shape)
    zoned.write_outline(tmp_path / "dish.csv", points=400)
    radius, z = np.loadtxt(tmp_path / "dish.csv", delimiter=",", skiprows=1, unpack=True) / 1e3
    r = (np.arange(20_000) + 0.5) * 0.5 / 20_000
    z = np.interp(r, radius, z)
    psi, ray = np.arctan2(r, 0.4 - z), np.hypot(r, 0.4 - z)
    seen = psi >= np.maximum.accumulate(psi)
    assert zoned.shadow_fraction == pytest.approx(r[~seen].sum() / r.sum(), abs=3e-4)

    # A cos² field has a directivity of 10.
    k, angles = 2 * np.pi * FEED.frequency[:, None] / C0, np.array([0, 1, 3, 7])
    field = seen * np.sqrt(10) * np.cos(psi) ** 2 * np.exp(-1j * k * (ray - z)) / ray
    turn = np.cos(np.pi * (np.arange(32) + 0.5) / 32)
    beam = zoned.beam(FEED)
    for angle, found in zip(np.radians(angles), abs(beam.field(angles)).T, strict=True):
        rings = np.cos(k[..., None] * np.sin(angle) * r[:, None] * turn).mean(axis=-1)
        total = abs((k * field * rings) @ r) * r[0] * 2
        assert found == pytest.approx(total * np.cos(angle / 2) ** 2, abs=0.1)  # of about 100
    assert beam.gain_dbi == pytest.approx(
        beam.dish.ideal_gain_dbi(FEED.frequency) + db(beam.efficiency)
    )


def test_cones_approach_the_paraboloid_and_least_squares_beats_chords():
    def gain(**shape):
        return zoned_dish(DISH, f0=F, zones=7, **shape).beam(FEED).gain_dbi[0]

    assert gain(cones=2, fit="chord") < gain(cones=2) < gain(cones=4) < gain()
    assert gain(cones=30) == pytest.approx(gain(), abs=1e-3)


def test_the_fewest_cones_for_a_path_error():
    limit = WAVELENGTH / 16
    rings = zoned_dish(DISH, f0=F, zones=7, max_path_error=limit).rings
    assert max(ring.path_error for ring in rings) <= limit
    counts = np.bincount([ring.zone for ring in rings])
    fewer = zoned_dish(DISH, f0=F, zones=7, cones=np.maximum(counts - 1, 1)).rings
    assert {x.zone for x in fewer if x.path_error > limit} == set(np.flatnonzero(counts > 1))


def test_each_step_takes_half_a_wavelength_from_the_depth():
    zoned = zoned_dish(DISH, f0=F, zones=7)
    assert zoned.depth == pytest.approx(DISH.depth - 3 * WAVELENGTH)
    assert len(zoned.table().rows) == 7


def test_a_station_takes_a_zoned_dish():
    def merit(beam):
        feed = mw.line(beam.frequency, z0=50, length=0.1, loss_db_per_m=1)
        receiver = Receiver(noise_figure_db=1)
        return ground_station(beam, feed, receiver=receiver, elevation_deg=30).g_over_t_db_per_k

    smooth, zoned = dish_beam(DISH, FEED), zoned_dish(DISH, f0=F, zones=7).beam(FEED)
    assert merit(smooth) - merit(zoned) == pytest.approx(smooth.gain_dbi - zoned.gain_dbi)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"zones": 24}, "at most 23"),
        ({"zones": 2.5}, "whole number"),
        ({"f0": 12}, "at most 1,"),
        ({"cones": [1, 2]}, "each of the 7 zones"),
        ({"cones": 0}, "cones must be"),
        ({"cones": 2, "max_path_error": 1e-3}, "not both"),
        ({"dish": Dish(diameter=2, magnification=3)}, "prime-focus"),
        ({"dish": 2.0}, "must be a Dish"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(InputError, match=words):
        zoned_dish(**{"dish": DISH, "f0": F, "zones": 7} | change)
