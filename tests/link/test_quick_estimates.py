"""Radiometry, the ionosphere, a boundary and radar."""

import numpy as np
import pytest
from reference_data import Case
from scipy.integrate import quad

from mwcircuit.antenna.estimates import aperture_gain_dbi
from mwcircuit.constants import C0
from mwcircuit.errors import InputError, ModelWarning
from mwcircuit.link import radar
from mwcircuit.link.boundary import oblique_reflection
from mwcircuit.link.ionosphere import electron_density, ionospheric_hop
from mwcircuit.link.radiometry import flux_density, layer_loss_db, source_temperature
from mwcircuit.link.sky import brightness_temperature
from mwcircuit.units import km

LAYER = {"critical_frequency": 5e6, "base_height": 200 * km, "peak_height": 300 * km}


def test_mars():
    case = Case("mars-temperature")
    found = source_temperature(
        case.antenna_increment_k,
        beam_solid_angle=np.radians(case.hpbw_deg) ** 2,
        source_solid_angle=np.pi * np.radians(case.source_diameter_deg / 2) ** 2,
    )
    case.check(source_temperature_k=found)


def test_a_kelvin_per_jansky_takes_2761_square_metres():
    assert flux_density([1, 2], effective_aperture=2761.3) / 1e-26 == pytest.approx([1, 2], 1e-5)


def test_a_forest_canopy():
    case = Case("forest-optical-depth")
    scene = {"physical_temperature": case.canopy_k, "background_temperature": case.ground_k}
    case.check(optical_depth=layer_loss_db(case.measured_k, **scene) * np.log(10) / 10)
    seen = brightness_temperature(loss_db=[0, 0.5, 20], **scene)
    assert layer_loss_db(seen, **scene) == pytest.approx([0, 0.5, 20])


def test_a_hop():
    case = Case("ionospheric-hop")
    hop = ionospheric_hop(
        case.frequency_hz,
        elevation_deg=case.elevation_deg,
        critical_frequency=case.frequency_hz,
        base_height=case.base_height_km * km,
        peak_height=case.peak_height_km * km,
        virtual_height_ratio=case.virtual_height_ratio,
    )
    case.check(
        peak_density_per_m3=electron_density(case.frequency_hz, coefficient=9),
        reflection_density_per_m3=electron_density(hop.plasma_frequency, coefficient=9),
        reflection_height_km=hop.height / km,
        ground_range_km=hop.ground_range / km,
    )
    assert electron_density(1e6) == pytest.approx(1.2404e10, rel=1e-4)


def test_a_hop_against_a_ray_traced_by_snell_s_law():
    hop = ionospheric_hop([4e6, 7e6], elevation_deg=40, **LAYER)
    cos = np.cos(np.radians(40))
    for f, height, reach in zip([4e6, 7e6], hop.height, hop.ground_range, strict=True):

        def run(h, f=f):
            return cos / np.sqrt(1 - (5e6 / f) ** 2 * max(h - 200e3, 0) / 100e3 - cos**2)

        assert reach == pytest.approx(2 * (200e3 * run(0) + quad(run, 200e3, height)[0]), 1e-6)
    with pytest.warns(ModelWarning, match="flat Earth"):
        ionospheric_hop(7e6, elevation_deg=5, **LAYER)


def total_reflection(case):
    return oblique_reflection(
        case.frequency_hz,
        incidence_deg=case.incidence_deg,
        polarization="TE",
        permittivity_in=case.eps_r1,
        permeability_in=case.mu_r1,
        permittivity_out=case.eps_r2,
        permeability_out=case.mu_r2,
    )


def test_total_reflection():
    case = Case("total-reflection-te")
    wave = total_reflection(case)
    case.check(
        sin_refraction=wave.sin_refraction.real,
        decay_over_k0=-wave.beta_out.imag / (2 * np.pi * case.frequency_hz / C0),
        z1_ohm=wave.z_in,
        z2_imag_ohm=wave.z_out.imag,
        gamma_real=wave.reflection.real,
        gamma_imag=wave.reflection.imag,
        beta1_rad_per_m=np.hypot(wave.beta_y, wave.beta_in),
    )
    case = Case("total-reflection-field")
    field = 1j * total_reflection(case).field(y=case.y_m, z=case.z_m)
    case.check(ex_real_v_per_m=field.real, ex_imag_v_per_m=field.imag)


def test_brewster_s_angle_and_the_critical_one():
    angles = [0, np.degrees(np.arctan(1.5))]
    glass = oblique_reflection(1e9, incidence_deg=angles, polarization="TM", permittivity_out=2.25)
    assert glass.reflection == pytest.approx([-0.2, 0])
    media = {"permittivity_in": 4, "permittivity_out": (2 * np.sin(np.radians(30))) ** 2}
    for polarization, sign in (("TE", 1), ("TM", -1)):
        wave = oblique_reflection(1e9, incidence_deg=30, polarization=polarization, **media)
        assert wave.reflection == pytest.approx(sign)


@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_lossy_ground_takes_the_power_that_it_does_not_reflect(polarization):
    wave = oblique_reflection(
        1e8,
        incidence_deg=[0, 40, 85],
        polarization=polarization,
        permittivity_out=15,
        loss_tangent=0.6,
    )
    inside = abs(wave.field(y=0.3, z=1e-12)) ** 2 * (1 / wave.z_out).real
    assert inside * wave.z_in == pytest.approx(1 - abs(wave.reflection) ** 2)
    assert (inside > 0).all()
    assert abs(wave.field(y=0, z=10)).max() < 1e-6


def test_an_echo():
    case = Case("radar-equation")
    power = radar.echo_power(
        case.frequency_hz,
        transmit_power=case.transmit_power_w,
        gain_dbi=aperture_gain_dbi(case.frequency_hz, area=case.effective_aperture_m2),
        cross_section=case.cross_section_m2,
        distance=case.range_m,
    )
    case.check(echo_power_w=power, delay_s=radar.echo_delay(case.range_m))


def test_a_weather_radar():
    case = Case("weather-radar-doppler")
    fastest, finest = case.max_speed_km_per_h / 3.6, case.speed_resolution_km_per_h / 3.6
    shifts = radar.doppler_shift(case.frequency_hz, speed=[fastest, finest])
    rate = radar.min_pulse_rate(case.frequency_hz, max_speed=fastest)
    case.check(
        doppler_hz=shifts[0],
        min_prf_hz=rate,
        pulse_interval_s=1 / rate,
        resolution_hz=shifts[1],
        pulses=radar.doppler_pulses(max_speed=fastest, speed_resolution=finest),
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: source_temperature(1, beam_solid_angle=0.1, source_solid_angle=1), "fills"),
        (lambda: layer_loss_db(9, physical_temperature=280, background_temperature=20), "between"),
        (lambda: ionospheric_hop(20e6, elevation_deg=30, **LAYER), "comes back is 10 MHz"),
        (lambda: ionospheric_hop(2e6, elevation_deg=30, **LAYER | {"peak_height": 300}), "above"),
        (
            lambda: oblique_reflection(1, incidence_deg=90, polarization="TE", permittivity_out=4),
            "less than 90",
        ),
        (
            lambda: radar.echo_power(
                1e9, transmit_power=1, gain_dbi=60, cross_section=1, distance=1
            ),
            "far field",
        ),
        (lambda: radar.doppler_shift(1e9, speed=C0), "speed"),
        (lambda: radar.echo_delay(-1), "distance"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()
