import numpy as np
import pytest
from reference_data import Case

from mwcircuit.analysis.noise import noise_temperature
from mwcircuit.analysis.polarization import elliptical
from mwcircuit.antenna.dipole import dipole_gain_dbi
from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.components.amplifier import amplifier
from mwcircuit.components.lines import line
from mwcircuit.constants import C0
from mwcircuit.errors import InputError
from mwcircuit.link.budget import combined_ratio_db, link_budget, solve_budget
from mwcircuit.link.polarization import polarization_loss_db
from mwcircuit.link.sky import brightness_temperature

PATH = {"frequency": 4e9, "distance": 36e6, "system_temperature": 100, "bandwidth": 30e6}


def test_dipoles_cannot_carry_television():
    case = Case("dipole-geo-downlink-snr")
    budget = link_budget(
        case.frequency_hz,
        distance=case.distance_m,
        transmit_power=case.radiated_power_w,
        transmit_gain_dbi=dipole_gain_dbi(),
        receive_gain_dbi=dipole_gain_dbi(),
        system_temperature=case.system_temperature_k,
        bandwidth=case.bandwidth_hz,
    )
    case.check(snr_db=budget.carrier_to_noise_db)


def test_tilted_linear_antennas():
    case = Case("tilted-linear-link")
    tilt = polarization_loss_db(np.inf, np.inf, tilt_deg=case.tilt_deg)
    budget = link_budget(
        **PATH | {"frequency": case.frequency_hz, "distance": case.distance_m},
        transmit_power=case.transmit_power_w,
        transmit_gain_dbi=case.gain_each_dbi,
        receive_gain_dbi=case.gain_each_dbi,
        losses_db={"Polarization": tilt},
    )
    case.check(
        wavelength_m=C0 / budget.frequency,
        polarization_factor=10 ** (-tilt / 10),
        received_power_w=budget.carrier_power,
    )


def test_c_band_downlink():
    case = Case("c-band-downlink")
    budget = link_budget(
        C0 / case.wavelength_m,
        distance=case.distance_m,
        transmit_power=[1, case.transmit_power_w],
        transmit_gain_dbi=[0, case.transmit_gain_dbi],
        receive_gain_dbi=[0, case.receive_gain_dbi],
        system_temperature=case.system_temperature_k,
        bandwidth=case.bandwidth_hz,
    )
    case.check(reference_snr_db=budget.carrier_to_noise_db[0], snr_db=budget.carrier_to_noise_db[1])


def test_absorbing_air_weakens_and_adds_noise():
    case = Case("absorbing-55-ghz-link")
    loss = case.attenuation_db_per_km * case.distance_m / 1e3
    air = brightness_temperature(
        loss_db=loss, physical_temperature=case.air_temperature_k, background_temperature=0
    )
    dish = Dish(diameter=case.diameter_m, efficiency=case.aperture_efficiency)
    gain = dish_beam(dish, case.frequency_hz).gain_dbi
    budget = link_budget(
        case.frequency_hz,
        distance=case.distance_m,
        transmit_power=case.transmit_power_w,
        transmit_gain_dbi=gain,
        receive_gain_dbi=gain,
        losses_db={"Air": loss},
        system_temperature=air + case.receiver_temperature_k,
        bandwidth=case.bandwidth_hz,
        min_carrier_to_noise_db=case.required_snr_db,
    )
    case.check(
        optical_depth=-np.log(1 - air / case.air_temperature_k),
        system_temperature_k=budget.system_temperature,
        snr_db=budget.carrier_to_noise_db,
        margin_db=budget.margin_db,
    )


def vsat(case, length):
    f = case.frequency_hz
    chain = (
        line(f, z0=50, length=length, loss_db_per_m=case.line_loss_db_per_m),
        amplifier(f, gain_db=30, noise_temperature=case.receiver_temperature_k),
    )
    added = noise_temperature(*chain, physical_temperature=case.line_temperature_k)
    return link_budget(
        f,
        distance=case.distance_m,
        transmit_power=case.transmit_power_w,
        transmit_gain_dbi=case.transmit_gain_dbi,
        receive_gain_dbi=case.receive_gain_dbi,
        losses_db={"Air": case.path_attenuation_db},
        system_temperature=case.antenna_temperature_k + added,
        bandwidth=case.bandwidth_hz,
        min_carrier_to_noise_db=case.required_snr_db,
    )


def test_the_longest_line():
    case = Case("vsat-line-length-40-dbi")
    length = solve_budget(lambda x: vsat(case, x), 0, 100)
    case.check(
        allowed_system_temperature_k=vsat(case, length).system_temperature, max_length_m=length
    )


def test_a_budget_with_no_solution_says_so():
    case = Case("vsat-line-length-as-stated")
    with pytest.raises(InputError, match=r"cannot be met for the length from 0 to 100.*-10\.37 dB"):
        solve_budget(lambda x: vsat(case, x), 0, 100, name="the length")
    bare = vsat(case, 0)
    case.check(
        carrier_power_w=bare.carrier_power,
        snr_without_line_db=bare.carrier_to_noise_db,
        feasible=bare.margin_db[0] >= 0,
    )
    with pytest.raises(InputError, match="met all the way"):
        solve_budget(lambda x: x, 1, 2)


def test_the_lower_of_two_solutions_is_found():
    assert solve_budget(lambda x: -(x - 2) * (x - 5), 0.5, 20) == pytest.approx(2)


def test_the_lines_of_the_table_add_up():
    budget = link_budget(
        **PATH | {"frequency": [4e9, 5e9]}, eirp_dbw=37, receive_gain_dbi=38, losses_db={"Rain": 2}
    )
    table = budget.table()
    values = [row[1] for row in table.rows]
    assert "5 GHz" in table.title
    assert sum(values[:4]) == pytest.approx(values[4])
    assert values[-1] == budget.margin_db.min()
    assert "4 GHz" in budget.table(4e9).title


def test_two_equal_noises_cost_three_decibels():
    assert combined_ratio_db([20, 10], [20, np.inf]) == pytest.approx([16.9897, 10], abs=1e-4)


@pytest.mark.parametrize("name", ["isolation-3-db-axial-ratio", "isolation-1-db-axial-ratio"])
def test_isolation(name):
    case = Case(name)
    case.check(isolation_db=polarization_loss_db(*case.axial_ratios_db, same_handedness=False))


def test_isolation_against_tilt():
    case = Case("isolation-versus-tilt")
    found = polarization_loss_db(
        *case.axial_ratios_db, tilt_deg=case.angles_deg, same_handedness=False
    )
    case.check(isolation_db=found)


@pytest.mark.parametrize("hand", ["RHCP", "LHCP"])
def test_mismatch_is_the_projection_of_one_field_on_the_other(hand):
    wave = elliptical(axial_ratio_db=4, handedness="RHCP", tilt_deg=33)
    taken = abs(np.vdot(elliptical(axial_ratio_db=1.5, handedness=hand), wave)) ** 2
    found = polarization_loss_db(4, 1.5, tilt_deg=33, same_handedness=hand == "RHCP")
    assert 10 ** (-found / 10) == pytest.approx(taken)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"transmit_power": 5}, "either eirp_dbw"),
        ({"losses_db": {"Rain": -2}}, "'Rain' must be at least 0"),
        ({"losses_db": 2}, "name each loss"),
        ({"distance": 0.01}, "at least a wavelength"),
        ({"system_temperature": 0}, "system_temperature"),
        ({"distance": [1e6, 2e6], "bandwidth": [1, 2, 3]}, r"distance \(2,\), bandwidth \(3,\)"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(InputError, match=words):
        link_budget(**PATH | {"eirp_dbw": 37, "receive_gain_dbi": 38} | change)
