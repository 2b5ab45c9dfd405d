import numpy as np
import pytest
from reference_data import Case
from scipy.integrate import quad

from mwcircuit.antenna.dipole import DIRECTIVITY, IMPEDANCE, dipole_gain_dbi, dipole_link
from mwcircuit.errors import InputError, ModelWarning
from mwcircuit.link.budget import link_budget
from mwcircuit.link.polarization import polarization_loss_db


def test_resistance_and_directivity():
    power = quad(lambda t: 10 ** (dipole_gain_dbi(np.degrees(t)) / 10) * np.sin(t), 0, np.pi)[0]
    assert power == pytest.approx(2)
    Case("half-wave-dipole-resistance").check(
        pattern_integral=power / DIRECTIVITY,
        radiation_resistance_ohm=IMPEDANCE.real,
        directivity=DIRECTIVITY,
    )
    assert dipole_gain_dbi([0, 180]).tolist() == [-np.inf] * 2


def test_open_circuit_voltage():
    case = Case("dipole-open-circuit-voltage")
    link = dipole_link(
        case.frequency_hz, distance=case.distance_m, peak_current=case.feed_current_peak_a
    )
    case.check(
        field_peak_v_per_m=link.field,
        effective_length_m=link.effective_length,
        open_circuit_peak_v=link.open_circuit_voltage,
    )


def test_downlink_current():
    case = Case("dipole-geo-downlink-current")
    link = dipole_link(
        case.frequency_hz, distance=case.distance_m, transmit_power=case.radiated_power_w
    )
    case.check(
        transmit_current_peak_a=link.transmit_current,
        open_circuit_peak_v=link.open_circuit_voltage,
        load_current_peak_a=link.load_current,
        received_power_w=link.received_power,
    )


def test_turned_dipoles_agree_with_friis():
    path = {"frequency": [1e8, 4e9], "distance": 5e3, "transmit_power": 10}
    link = dipole_link(**path, transmit_angle_deg=50, receive_angle_deg=115, tilt_deg=25)
    budget = link_budget(
        **path,
        transmit_gain_dbi=dipole_gain_dbi(50),
        receive_gain_dbi=dipole_gain_dbi(115),
        losses_db={"Tilt": polarization_loss_db(np.inf, np.inf, tilt_deg=25)},
        system_temperature=100,
        bandwidth=1e6,
    )
    assert link.received_power == pytest.approx(budget.carrier_power, rel=1e-12, abs=0)


def test_any_other_load_takes_less():
    def power(load):
        return dipole_link(1e9, distance=1e3, peak_current=1, load=load).received_power[0]

    assert power(None) > power(75) > power(300) > power(np.inf) == power(0) == 0


def test_bad_input():
    with pytest.raises(InputError, match="either transmit_power or peak_current"):
        dipole_link(1e9, distance=1e3)
    with pytest.warns(ModelWarning, match="not far field"):
        dipole_link(1e6, distance=100, peak_current=1)
