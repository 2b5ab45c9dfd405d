"""Lines, the quarter-wave transformer and stubs."""

from itertools import product

import numpy as np
import pytest
import skrf as rf
from numpy.testing import assert_allclose
from random_parts import TV, assert_passive_and_reciprocal, gains, random_part
from reference_data import Case
from skrf.media import DefinedGammaZ0, DistributedCircuit

import mwcircuit as mw
from mwcircuit.analysis.drive import Source
from mwcircuit.constants import C0

BAND = rf.Frequency.from_f(TV, unit="Hz")
F0, WAVELENGTH = 1e9, C0 / 1e9


def cable(case):
    return mw.line(
        case.frequency_hz,
        z0=case.z0_ohm,
        length=case.length_m,
        velocity_factor=case.velocity_factor,
        loss_db_per_m=case.attenuation_db_per_m,
    )


def test_worked_input_impedance():
    case = Case("lossy-line-input-impedance")
    z = mw.input_impedance(cable(case), load=case.load_ohm)
    case.check(zin_real_ohm=z.real, zin_imag_ohm=z.imag)


def test_worked_power():
    case = Case("lossy-line-power")
    line = cable(case)
    # A matched source launches half of its voltage, which the line then attenuates.
    source = Source(peak_voltage=2 * case.forward_peak_at_load_v / abs(line.s[0, 1, 0]))
    ledger = mw.power_ledger(line, source=source, load=case.load_ohm)
    case.check(
        input_reflection_magnitude=abs(mw.reflection(line, load=case.load_ohm)),
        input_power_w=ledger.offered - ledger.returned,
        load_power_w=ledger.delivered,
    )


def test_worked_quarter_wave_match():
    case = Case("catv-quarter-wave-match")
    f = case.frequency_hz
    match = mw.quarter_wave_transformer(f, z_in=case.z0_ohm, z_out=case.load_ohm, f0=f)
    source = Source(peak_voltage=case.source_peak_v, impedance=0)
    got = mw.delivery(mw.cascade(cable(case), match), source=source, load=case.load_ohm)
    case.check(
        transformer_ohm=abs(match.a[0, 0, 1]),
        load_peak_v=abs(got.voltage),
        load_peak_a=abs(got.current),
        load_power_w=got.power,
    )


def test_quarter_wave_bandwidth_of_pozar_5_5():
    f = np.linspace(0.5, 1.5, 2001) * F0
    match = mw.quarter_wave_transformer(f, z_in=50, z_out=10, f0=F0, velocity_factor=0.66)
    assert np.ptp(f[mw.vswr(match) <= 1.5]) / F0 == pytest.approx(0.29, abs=0.005)
    assert abs(match.a[1000, 0, 1]) == pytest.approx(22.36, abs=0.005)


@pytest.mark.parametrize(
    ("load", "end", "connection", "distance", "length"),
    [
        (60 - 80j, "short", "shunt", 0.110, 0.095),
        (60 - 80j, "short", "shunt", 0.260, 0.405),
        (100 + 80j, "open", "series", 0.120, 0.397),
        (100 + 80j, "open", "series", 0.463, 0.103),
    ],
)
def test_single_stubs_of_pozar_5_2_and_5_3(load, end, connection, distance, length):
    stub = mw.stub(F0, z0=50, length=length * WAVELENGTH, end=end, connection=connection)
    tuner = mw.cascade(stub, mw.line(F0, z0=50, length=distance * WAVELENGTH))
    assert abs(mw.reflection(tuner, load=load)) < 0.012  # the book gives three decimals


@pytest.mark.parametrize(("at_load", "further"), [(0.146, 0.204), (0.482, 0.350)])
def test_double_stub_of_pozar_5_4(at_load, further):
    def stubs(printed):
        lengths = (printed + np.linspace(-5e-4, 5e-4, 7)) * WAVELENGTH  # all that round to it
        return [mw.stub(F0, z0=50, length=length, end="open") for length in lengths]

    between = mw.line(F0, z0=50, length=WAVELENGTH / 8)
    tuners = (mw.cascade(a, between, b) for a, b in product(stubs(further), stubs(at_load)))
    assert min(abs(mw.reflection(tuner, load=60 - 80j)) for tuner in tuners) < 0.005


def test_rlgc_line_agrees_with_scikit_rf():
    theirs = DistributedCircuit(BAND, z0_port=50, R=4, L=3e-7, G=1e-4, C=7e-11).line(3.3, "m")
    ours = mw.rlgc_line(
        BAND, length=3.3, resistance=4, inductance=3e-7, conductance=1e-4, capacitance=7e-11, z0=50
    )
    assert_allclose(ours.s, theirs.s, atol=1e-7)


@pytest.mark.parametrize("end", ["open", "short"])
def test_lossy_stub_agrees_with_scikit_rf(end):
    medium = DefinedGammaZ0(BAND, z0=75, gamma=0.1 + 2j * np.pi * TV / (0.7 * C0))
    ours = mw.stub(BAND, z0=75, length=0.4, end=end, velocity_factor=0.7, loss_db_per_m=0.8685890)
    assert_allclose(ours.s, getattr(medium, f"shunt_delay_{end}")(0.4, "m").s, atol=1e-6)


def test_at_dc_a_line_is_its_resistance():
    wire = mw.rlgc_line(0, length=100, resistance=0.2, inductance=3e-7, capacitance=7e-11)
    assert mw.input_impedance(wire, load="short") == pytest.approx(20)


def test_a_very_long_lossy_line_shows_its_own_impedance():
    values = {"inductance": 3e-7, "capacitance": 7e-11, "resistance": 50}
    far = mw.rlgc_line(BAND, length=1e7, **values)
    own = DistributedCircuit(BAND, R=50, L=3e-7, G=0, C=7e-11).z0
    assert_allclose(mw.input_impedance(far, load="open"), own)
    assert np.isposinf(mw.insertion_loss_db(far)).all()


@pytest.mark.parametrize("lossy", [True, False])
def test_random_parts_are_passive_and_reciprocal_from_dc(lossy):
    rng = np.random.default_rng(1)
    for _ in range(100):
        part = random_part(rng, np.linspace(0, 2e9, 11), lossy)
        assert_passive_and_reciprocal(part)
        if not lossy:
            assert_allclose(gains(part), 1, atol=1e-10)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"length": -1}, "length must be at least 0, not -1"),
        ({"length": np.nan}, "length must be a finite number"),
        ({"length": "3 m"}, "length must be one real number"),
        ({"z0": 0}, "z0 must be greater than 0"),
        ({"z0": 50 + 1j}, "z0 must be one real number"),
        ({"velocity_factor": 80}, "velocity_factor must be greater than 0 and at most 1"),
        ({"loss_db_per_m": -0.1}, "loss_db_per_m must be at least 0"),
    ],
)
def test_bad_line(change, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        mw.line(TV, **{"z0": 50, "length": 1} | change)


def test_bad_stub_end_is_corrected():
    with pytest.raises(mw.InputError, match="Did you mean 'short'"):
        mw.stub(TV, z0=50, length=1, end="shorted")


def test_lines_state_their_length_and_delay():
    band = np.linspace(100e6, 101e6, 5)
    for part in (
        mw.line(band, z0=75, length=3, velocity_factor=0.8),
        mw.rlgc_line(band, length=3, inductance=250e-9, capacitance=100e-12),
        mw.quarter_wave_transformer(band, z_in=50, z_out=50, f0=25e6, velocity_factor=0.7),
    ):
        assert part.params["delay"] == pytest.approx(mw.group_delay(part)[2], rel=1e-6, abs=0)
    assert part.params["length"] == pytest.approx(2.0985, rel=1e-4)
