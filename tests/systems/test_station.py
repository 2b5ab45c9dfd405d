from dataclasses import replace

import numpy as np
import pytest
from reference_data import Case

import mwcircuit as mw
from mwcircuit.antenna.dish import Dish, Efficiencies
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.feeds import cosine_pattern
from mwcircuit.components.amplifier import amplifier
from mwcircuit.link.polarization import polarization_loss_db
from mwcircuit.link.sky import Atmosphere
from mwcircuit.systems.receiver import Receiver, own_temperature
from mwcircuit.systems.station import ground_station
from mwcircuit.units import db, from_db, inch, mm

F = np.array([11.97e9, 12e9, 12.06e9])
RADIUS = 0.36 * inch
FACTORS = ("spillover", "taper", "phase", "cross_polar", "blockage", "surface")
BEAM = dish_beam(Dish(diameter=2.1336, f_over_d=0.48), cosine_pattern(F, exponent=2))
QUIET = Receiver(noise_temperature=60)
CARRIER = {"eirp_dbw": 50, "distance": 38e6, "bandwidth": 25e6, "min_carrier_to_noise_db": 10}


def feed(f=F, depth=3.9 * mm, wall="aluminium", **probe):
    pins = {"pin_diameter": 1.6 * mm, "depths": [0.9 * depth, depth, 0.9 * depth]}
    taper = mw.raised_cosine_taper(
        radius_in=RADIUS, radius_out=0.2915 * inch, length=2.75 * inch, f0=12e9
    )
    return [
        mw.pin_polarizer(f, radius=RADIUS, spacing=10.16 * mm, **pins),
        mw.circular_waveguide(f, taper + taper.reversed(), wall=wall, model="single-mode"),
        mw.probe(f, radius=RADIUS, **probe),
    ]


def station(parts, beam=BEAM, receiver=QUIET, **options):
    return ground_station(beam, parts, receiver=receiver, elevation_deg=40, **options)


def of_1972(factors, losses_db, antenna_temperature=0, **dish):
    given = Efficiencies(**dict(zip(FACTORS, factors, strict=False)))
    return station(
        [mw.attenuator(12e9, loss_db=loss) for loss in losses_db],
        dish_beam(Dish(diameter=2.1336, efficiency=given, **dish), 12e9),
        Receiver(noise_figure_db=7),
        antenna_temperature=antenna_temperature,
    )


def test_the_report_s_gain():
    case = Case("seven-foot-net-gain")
    found = of_1972(case.efficiency_factors, case.feed_losses_db)
    case.check(
        ideal_gain_dbi=found.beam.dish.ideal_gain_dbi(case.frequency_hz),
        feed_loss_db=found.feed_loss_db,
        net_gain_dbi=found.gain_dbi,
    )


def test_noise_figure():
    case = Case("noise-figure-7-db")
    case.check(noise_temperature_k=own_temperature(Receiver(noise_figure_db=case.noise_figure_db)))


@pytest.mark.parametrize("name", ["g-over-t-10-deg", "g-over-t-45-deg"])
def test_the_report_s_g_over_t(name):
    case, built = Case(name), Case("seven-foot-net-gain")
    found = of_1972(built.efficiency_factors, built.feed_losses_db, sum(case.noise_terms_k))
    case.check(
        antenna_temperature_k=found.antenna_temperature,
        after_feed_k=found.system_temperature - dict(found.noise)["Receiver"],
        system_temperature_k=found.system_temperature,
        g_over_t_db_per_k=found.g_over_t_db_per_k,
    )


def test_the_report_s_g_over_t_with_its_stated_surface():
    case, sky = Case("g-over-t-with-ruze-loss"), sum(Case("g-over-t-10-deg").noise_terms_k)
    found = of_1972(
        case.other_efficiency_factors, [case.feed_loss_db], sky, surface_rms=case.rms_error_m
    )
    case.check(net_gain_dbi=found.gain_dbi, g_over_t_db_per_k=found.g_over_t_db_per_k)


def test_g_over_t_is_the_same_at_every_plane():
    rest = [
        mw.line(F, z0=60, length=0.3, loss_db_per_m=1),
        amplifier(F, gain_db=15, noise_figure_db=1, return_loss_db=9, isolation_db=25),
        mw.attenuator(F, loss_db=6),
    ]
    found = [
        station(
            feed(vswr=1.5) + rest[:cut],
            front_end=rest[cut:],
            physical_temperature=[250, 270, 290, 310, 330, 350],
        )
        for cut in range(4)
    ]
    assert np.ptp([x.gain_dbi[0] for x in found]) > 10
    for other in found[1:]:
        assert other.g_over_t_db_per_k == pytest.approx(found[0].g_over_t_db_per_k, abs=1e-9)
    # The table's planes are those where the chain was cut.
    for row, cut in zip(found[0].table(F[0]).rows[-4:], found, strict=True):
        assert row[2:4] == pytest.approx([cut.gain_dbi[0], cut.system_temperature[0]])


def test_in_equilibrium_the_feed_gives_what_its_mismatch_lets_out():
    parts = feed(vswr=2, loss_db=0.4, other_polarization="reflected")
    found = station(parts, antenna_temperature=290)
    let_out = 1 - abs(mw.reflection(mw.cascade(*parts))) ** 2
    assert found.system_temperature == pytest.approx(290 * let_out + 60, rel=1e-6)


def by_hand(parts):
    """The terms of the margin that a feed sets, from the figures of a test bench."""
    whole = mw.cascade(*parts)
    passed, let_out = from_db(-mw.insertion_loss_db(whole)), from_db(-mw.mismatch_loss_db(whole))
    noise = BEAM.antenna_temperature(40) * passed + 290 * (let_out - passed) + 60
    return db(passed / noise) - polarization_loss_db(0, mw.axial_ratio_db(whole))


@pytest.mark.parametrize("change", [{"depth": 3.2 * mm}, {"wall": 1.4e6}], ids=["pins", "wall"])
def test_a_worse_feed_lowers_the_margin_by_the_right_amount(change):
    good, bad = feed(), feed(**change)
    drop = station(good).budget(**CARRIER).margin_db - station(bad).budget(**CARRIER).margin_db
    assert drop.min() > 0.3
    assert drop == pytest.approx(by_hand(good) - by_hand(bad), abs=1e-6)


def test_one_reflection_turns_the_hand_and_two_turn_it_back():
    parts = feed()
    own = mw.handedness(mw.cascade(*parts))[0]
    folded = dish_beam(replace(BEAM.dish, magnification=3), cosine_pattern(F, exponent=20))
    assert station(parts, folded).polarization == own
    prime = station(parts)
    assert {prime.polarization, own} == {"RHCP", "LHCP"}
    ratio = mw.axial_ratio_db(prime.feed)
    isolation = polarization_loss_db(0, ratio, same_handedness=False)
    assert prime.polarization_loss_db(own) == pytest.approx(isolation)


def test_a_linear_feed():
    linear = station(mw.probe(F, radius=RADIUS))
    assert linear.polarization == "x"
    assert linear.polarization_loss_db("RHCP") == pytest.approx(3.0103, abs=1e-4)
    with pytest.raises(mw.InputError, match="none of this polarization"):
        linear.budget(**CARRIER, polarization="y")


def test_an_unfiltered_image_doubles_the_noise_ahead_of_the_receiver():
    receiver = replace(QUIET, intermediate_frequency=70e6, image_side="above")
    both = receiver.with_images(F)
    assert both == pytest.approx([*F, *(F + 140e6)])
    single = station(mw.attenuator(F, loss_db=1)).system_temperature - 60
    double = station(mw.attenuator(both, loss_db=1), receiver=receiver)
    assert double.system_temperature - 60 == pytest.approx(2 * single)


def test_the_filter_keeps_out_the_image_by_its_simulated_rejection():
    receiver = replace(QUIET, local_oscillator=11.88e9, image_rejection_db=3)
    parts = feed(receiver.with_images(F), wall="pec")
    loss = mw.insertion_loss_db(mw.cascade(*parts))
    rejection = loss[2::-1] - loss[3:] + 3
    found = station(parts, receiver=receiver, physical_temperature=0, antenna_temperature=200)
    noise = dict(found.noise)
    assert rejection.min() > 10
    assert found.image_rejection_db == pytest.approx(rejection)
    assert noise["Image"] == pytest.approx(noise["Antenna"] * from_db(-rejection))


def test_rain_costs_its_loss_and_its_noise():
    wet = station(feed(), atmosphere=Atmosphere(rain_loss_db=3))
    dry = station(feed())
    rise = db(wet.system_temperature / dry.system_temperature)
    assert rise.min() > 3
    drop = dry.budget(**CARRIER).margin_db - wet.budget(**CARRIER).margin_db
    assert drop == pytest.approx(3 + rise)


def test_the_tables_add_up():
    found = station(feed())
    rows = found.table().rows
    assert rows[0][2] + sum(row[1] for row in rows[1:]) == pytest.approx(found.gain_dbi[1])
    *shares, total = (row[1] for row in found.noise_table().rows)
    assert sum(shares) == pytest.approx(total) == found.system_temperature[1]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: station(feed()[:2]), "Put a probe last"),
        (lambda: station(feed(), BEAM.dish), "must be a DishBeam"),
        (lambda: station(feed(), atmosphere=0.1), "must be an? Atmosphere"),
        (lambda: station(feed(F[1:])), "no point at 11.97 GHz"),
        (lambda: station(feed(), receiver=replace(QUIET, local_oscillator=11e9)), "with_images"),
        (lambda: station(feed(), receiver=replace(QUIET, local_oscillator=12e9)), "inside the"),
        (lambda: station(feed()).budget(**CARRIER, losses_db={"Pointing": 1}), "own line"),
        (lambda: station(feed()).budget(**CARRIER, losses_db=1), "name each loss"),
        (lambda: ground_station(BEAM, feed(), receiver=QUIET, elevation_deg=-3), "horizon"),
        (lambda: Receiver(), "exactly one"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(mw.InputError, match=words):
        make()
