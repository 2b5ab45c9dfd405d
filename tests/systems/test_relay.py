import numpy as np
import pytest

import mwcircuit as mw
from mwcircuit.components.amplifier import amplifier
from mwcircuit.link.budget import link_budget
from mwcircuit.systems.relay import HeadEnd, SetTopBox, relay_link

F = np.array([450e6, 500e6])
ENDS = {"head_end": HeadEnd(level_dbmv=30), "set_top_box": SetTopBox(noise_figure_db=0)}


def hop(ratio_db, bandwidth=36e6, **options):
    path = {"distance": 38e6, "receive_gain_dbi": 40, "system_temperature": 100}
    offset = link_budget(4e9, eirp_dbw=0, bandwidth=bandwidth, **path).carrier_to_noise_db
    return link_budget(4e9, eirp_dbw=ratio_db - offset, bandwidth=bandwidth, **path, **options)


def end(relay):
    return relay.stages[-1].carrier_to_noise_db


def test_two_equal_hops_cost_three_decibels():
    relay = relay_link({"Up": hop(20), "Down": hop(20, min_carrier_to_noise_db=10)})
    assert end(relay) == pytest.approx(16.99, abs=0.001)
    assert relay.margin_db == pytest.approx(6.99, abs=0.001)


def test_a_narrower_hop_passes_on_less_of_the_noise():
    assert end(relay_link({"Up": hop(20), "Down": hop(200, 3.6e6)})) == pytest.approx(30)
    assert end(relay_link({"Up": hop(20, 3.6e6), "Down": hop(200)})) == pytest.approx(20)


def test_any_hop_can_break_the_link():
    relay = relay_link({"Up": hop(20, min_carrier_to_noise_db=25), "Down": hop(30)})
    assert relay.margin_db == pytest.approx(-5)


def test_interference_counts_as_noise():
    relay = relay_link({"Down": hop(20, carrier_to_interference_db=20)})
    assert end(relay) == pytest.approx(16.99, abs=0.001)


def test_the_cable_industry_s_rule_for_an_amplifier():
    # C/N = input level in dBmV + 59.2 - noise figure, in 4 MHz and 75 ohms.
    cable = [
        mw.attenuator(F, loss_db=20, z0=75),
        amplifier(F, gain_db=60, noise_figure_db=8, z0=75),
    ]
    relay = relay_link({"Down": hop(200)}, cable, **ENDS)
    assert end(relay) == pytest.approx(10 + 59.2 - 8, abs=0.02)
    levels = [stage.level_dbmv[0] for stage in relay.stages[1:]]
    assert levels == pytest.approx([30, 10, 70, 70])


def test_a_transformer_doubles_the_voltage_and_keeps_the_power():
    match = mw.quarter_wave_transformer(F, z_in=75, z_out=300, f0=500e6)
    box = SetTopBox(noise_figure_db=8, impedance=300)
    _, head, *_, last = relay_link({"Down": hop(50)}, match, **ENDS | {"set_top_box": box}).stages
    assert last.level_dbm[1] == pytest.approx(head.level_dbm[1])
    assert last.level_dbmv[1] == pytest.approx(36.02, abs=0.001)
    assert last.level_dbm[0] < head.level_dbm[0] - 0.05


@pytest.mark.parametrize(("arriving", "leaving"), [(11, 41), (9, 9)])
def test_the_demodulator_improves_only_above_its_threshold(arriving, leaving):
    ends = ENDS | {"head_end": HeadEnd(level_dbmv=60, improvement_db=30)}
    hops = {"Down": hop(arriving, min_carrier_to_noise_db=10)}
    relay = relay_link(hops, [mw.attenuator(F, loss_db=1, z0=75)], **ends)
    assert end(relay) == pytest.approx(leaving, abs=1e-3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: relay_link([hop(20)]), "must name"),
        (lambda: relay_link({"Down": hop(20)}, **ENDS), "go together"),
        (lambda: relay_link({"Down": hop(20)}, [mw.load(F, impedance=75)], **ENDS), "two-ports"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(mw.InputError, match=words):
        make()
