"""Sources, delivered power and the ledger."""

from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_parts import TV, random_network, random_part

import mwcircuit as mw
from mwcircuit.analysis.drive import Source

KU, RADIUS = np.linspace(11.7e9, 12.3e9, 5), 9.144e-3
WIRE = mw.line(1e9, z0=50, length=0)


def feed_parts():
    neck = mw.Profile([0, 0.03, 0.06], [RADIUS, 7.4e-3, RADIUS])
    return [
        mw.pin_polarizer(KU, radius=RADIUS, susceptances=[0.6, 0.8, 0.6], spacing=0.01),
        mw.circular_waveguide(KU, neck, model="single-mode"),
        mw.probe(KU, radius=RADIUS, loss_db=0.1, vswr=1.4, other_polarization="reflected"),
    ]


def assert_balanced(ledger):
    close = {"atol": 1e-10 * ledger.incident.max(), "rtol": 0}
    assert_allclose(ledger.reflected + ledger.dissipated + ledger.passed, ledger.incident, **close)
    spent = ledger.returned + ledger.dissipated.sum(axis=0) + ledger.delivered
    assert_allclose(spent, ledger.offered, **close)
    assert_allclose(ledger.passed[-1], ledger.delivered, **close)
    assert min(ledger.dissipated.min(), ledger.returned.min()) > -close["atol"]


@pytest.mark.parametrize("source_ohm", [0, 35j, 10 - 80j, 75])
def test_delivery_and_ledger_agree_with_circuit_theory(source_ohm):
    rng = np.random.default_rng(12)
    for _ in range(5):
        parts = [random_network(rng, z0=rng.uniform(20, 200, 2)) for _ in range(4)]
        load = complex(rng.uniform(5, 200), rng.uniform(-99, 99))
        # Voltage and current at each junction, back from 1 A in the load.
        states = [np.tile([[load], [1]], (9, 1, 1))]
        for part in reversed(parts):
            states.insert(0, part.a @ states[0])
        v, i = np.moveaxis(np.array(states)[..., 0], -1, 0)
        v, i = np.array([v, i]) * 2.5 / (v[0] + source_ohm * i[0])
        net = (v * i.conj()).real / 2

        drive = {"source": Source(peak_voltage=2.5, impedance=source_ohm), "load": load}
        got = mw.delivery(reduce(mw.cascade, parts), **drive)
        assert_allclose([got.voltage, got.current, got.power], [v[-1], i[-1], net[-1]])
        ledger = mw.power_ledger(parts, **drive)
        assert_allclose(ledger.passed, net[1:])
        assert_allclose(ledger.dissipated, -np.diff(net, axis=0))
        assert_balanced(ledger)


def test_a_conjugate_load_takes_all_that_is_available():
    source = Source(available_power=0.2, impedance=30 + 40j)
    assert mw.delivered_power(WIRE, source=source, load=30 - 40j) == pytest.approx(0.2)
    assert mw.delivered_power(WIRE, source=source, load=30 + 40j) < 0.1


@pytest.mark.parametrize(
    "strength",
    [
        {"level_dbmv": 0},
        {"available_power_dbm": -48.7506},
        {"available_power": 1.33333e-8},
        {"peak_voltage": 2.82843e-3},
    ],
)
def test_a_millivolt_in_75_ohms_four_ways(strength):
    got = mw.delivery(mw.line(1e8, z0=75, length=3), source=Source(**strength))
    assert got.level_dbmv == pytest.approx(0, abs=1e-3)
    assert got.power_dbm == pytest.approx(-48.75, abs=1e-3)


def test_open_and_short_take_no_power():
    source = Source(peak_voltage=1)
    opened, shorted = (mw.delivery(WIRE, source=source, load=x) for x in ("open", "short"))
    assert_allclose([opened.voltage, opened.current, opened.power], [[1], [0], [0]], atol=1e-15)
    assert_allclose([shorted.voltage, shorted.current, shorted.power], [[0], [0.02], [0]])
    assert opened.power_dbm == -np.inf


def test_ledger_of_two_pads():
    pads = mw.attenuator(TV, loss_db=10), mw.attenuator(TV, loss_db=10)
    ledger = mw.power_ledger(*pads, mw.load(TV, impedance=150))
    assert_allclose(ledger.dissipated[:, 0], [0.9 + 0.000225, 0.09 + 0.00225])
    assert_allclose(ledger.delivered, 0.0075)
    assert ledger.table(TV[0]).texts()[-1] == ["whole chain", "100.00", "0.00", "99.25", "0.75"]
    assert "Power ledger at 525 MHz" in repr(ledger)
    assert "<table>" in mw.delivery(pads[0])._repr_html_()


@pytest.mark.parametrize("port", [0, 1])
def test_lossless_parts_dissipate_nothing_in_either_direction(port):
    rng = np.random.default_rng(13)
    parts = [random_part(rng, lossy=at == 1) for at in range(4)]
    parts[1] = mw.attenuator(TV, loss_db=2)
    ledger = mw.power_ledger(*parts, port=port, load=40 + 9j)
    assert_balanced(ledger)
    pad = ledger.names.index("attenuator") if port == 0 else 2
    assert ledger.names[pad] == "attenuator"
    assert_allclose(np.delete(ledger.dissipated, pad, axis=0), 0, atol=1e-12)


@pytest.mark.parametrize("wave", [None, "RHCP", "LHCP", "y", (1, 0.3 + 0.4j)])
def test_the_ledger_of_a_feed_balances(wave):
    parts = feed_parts()
    ledger = mw.power_ledger(*parts, polarization=wave)
    assert_balanced(ledger)
    assert ledger.names[0] == ("probe" if wave is None else "pin polarizer")
    assert_allclose(ledger.delivered, mw.delivered_power(mw.cascade(parts), polarization=wave))


def test_a_receiver_after_a_feed_is_never_put_on_the_sky():
    parts = [*feed_parts(), mw.load(KU, impedance=70)]
    assert_balanced(mw.power_ledger(parts, polarization="RHCP"))
    with pytest.raises(mw.InputError, match="incoming wave's polarization"):
        mw.power_ledger(parts)


def test_an_ideal_source_into_a_short_is_refused():
    with pytest.raises(mw.InputError, match="short circuit"):
        mw.delivered_power(WIRE, source=Source(peak_voltage=1, impedance=0), load="short")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({}, "exactly one of"),
        ({"peak_voltage": 1, "available_power": 1}, "but has 2"),
        ({"available_power": -1}, "available_power must be at least 0"),
        ({"available_power": 1, "impedance": 0}, "Give its peak_voltage"),
        ({"peak_voltage": 1, "impedance": -50}, "resistance of zero or more"),
        ({"peak_voltage": 1, "impedance": np.inf}, "must be finite"),
    ],
)
def test_bad_source(arguments, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        Source(**arguments)


def test_a_number_is_not_a_source():
    with pytest.raises(mw.InputError, match="source must be a Source"):
        mw.delivered_power(WIRE, source=1.0)
