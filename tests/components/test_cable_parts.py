import numpy as np
import pytest
from random_parts import assert_passive_and_reciprocal, gains
from reference_data import columns

import mwcircuit as mw
from mwcircuit.units import MHz

TAPS = columns("taps.csv")
LISTED = np.array([5, 50, 550, 750, 1000, 1218])
BAND = np.union1d(LISTED, np.linspace(5, 1218, 40)) * MHz


def loss(network, to, at=0):
    return -20 * np.log10(np.abs(network.s[:, to, at]))


@pytest.mark.parametrize("row", range(len(TAPS["ports"])))
def test_every_listed_tap_is_passive_and_has_its_makers_loss(row):
    size = {"outputs": int(TAPS["ports"][row]), "tap_db": TAPS["tap_db"][row]}
    assert_passive_and_reciprocal(mw.tap(BAND, **size))
    tap = mw.tap(LISTED * MHz, **size)
    assert tap.nports == size["outputs"] + 2
    assert loss(tap, 1) == pytest.approx([TAPS[f"{f}_mhz"][row] for f in LISTED])
    assert loss(tap, -1) == pytest.approx(size["tap_db"])


@pytest.mark.parametrize(("ways", "typical"), [(2, [3.5, 4.2]), (4, [7, 8.5]), (8, [11.2, 12.5])])
def test_splitters_have_typical_losses(ways, typical):
    assert loss(mw.splitter([5e6, 1e9], outputs=ways), ways) == pytest.approx(typical)


def test_default_splitters_and_couplers_are_passive():
    for ways in range(2, 17):
        assert_passive_and_reciprocal(mw.splitter(BAND, outputs=ways))
    for coupling in (3, 6, 7, 8, 9, 12, 16, 20, 30):
        assert_passive_and_reciprocal(mw.directional_coupler(BAND, coupling_db=coupling))


def test_any_figures_give_a_passive_part_with_those_figures_or_an_error():
    rng, built = np.random.default_rng(1), 0
    for _ in range(60):
        value, through, match, isolation, directivity = rng.uniform(
            [6, 0.1, 6, 8, 0], [30, 4, 30, 35, 20]
        )
        try:
            tap = mw.tap(
                BAND[:2],
                tap_db=value,
                outputs=int(rng.integers(2, 7)),
                through_loss_db=through,
                return_loss_db=match,
                isolation_db=isolation,
                directivity_db=directivity,
            )
        except mw.InputError as error:
            assert "passive" in str(error)  # noqa: PT017
            continue
        built += 1
        assert_passive_and_reciprocal(tap)
        found = [loss(tap, *pair)[0] for pair in ((2, 0), (1, 0), (0, 0), (3, 3), (2, 3), (1, 2))]
        assert found == pytest.approx(
            [value, through, match, match, isolation, value + directivity]
        )
    assert 30 < built < 60


@pytest.mark.parametrize(
    "figures",
    [
        {"loss_db": 3.0103, "return_loss_db": None, "isolation_db": None},  # Wilkinson's
        {"loss_db": 6.0206, "return_loss_db": None, "isolation_db": 6.0206},  # three resistors
        {"loss_db": 3.522, "return_loss_db": 9.543, "isolation_db": 3.522},  # a bare tee
    ],
)
def test_textbook_dividers_at_the_edge_of_passivity_are_accepted(figures):
    assert gains(mw.splitter(1e8, **figures)).max() == pytest.approx(1, abs=1e-4)


def test_impossible_figures_are_refused():
    with pytest.raises(mw.InputError, match=r"No passive splitter .* 12\d\.\d%"):
        mw.splitter(BAND, loss_db=2)
    # Each port alone conserves power, but no three-port is lossless, matched and not isolated.
    with pytest.raises(mw.InputError, match="No phases"):
        mw.splitter(BAND, loss_db=3.02, return_loss_db=None, isolation_db=3.02)
    with pytest.raises(mw.InputError, match="No passive connector"):
        mw.connector(BAND, return_loss_db=3, loss_db=0.5)


def test_a_datasheet_table_is_interpolated_and_stays_passive():
    figures = {"through_loss_db": [0.8, 2.0], "return_loss_db": [25, 12], "frequencies": [5e6, 1e9]}
    coupler = mw.directional_coupler(np.linspace(5e6, 1e9, 21), coupling_db=9, **figures)
    assert_passive_and_reciprocal(coupler)
    assert loss(coupler, 1)[[0, 10, -1]] == pytest.approx([0.8, 1.4, 2.0], abs=0.03)
    with pytest.warns(mw.ModelWarning, match="held level"):
        mw.directional_coupler(3e9, coupling_db=9, **figures)
    with pytest.raises(mw.InputError, match="one for each"):
        mw.splitter(BAND, loss_db=[3.5, 4])


def test_an_unlisted_tap_says_which_are_listed():
    with pytest.raises(mw.InputError, match=r"through_loss_db.*29, 26, 23"):
        mw.tap(BAND, tap_db=21)


def test_a_connector_loses_what_it_reflects():
    connector = mw.connector(BAND, return_loss_db=10)
    assert gains(connector) == pytest.approx(1)
    assert mw.return_loss_db(connector, port=1) == pytest.approx(10)
    assert loss(connector, 1) == pytest.approx(0.4576, abs=1e-4)


def test_a_balun_matches_300_ohms_to_75():
    assert mw.input_impedance(mw.balun(BAND), load=300) == pytest.approx(75)
    assert mw.input_impedance(mw.balun(BAND), load=100) == pytest.approx(25)
    real = mw.balun(BAND, loss_db=0.8, return_loss_db=14)
    assert_passive_and_reciprocal(real)
    assert mw.insertion_loss_db(real) == pytest.approx(0.8)


def test_an_equalizer_flattens_hardline():
    f = np.linspace(54e6, 1002e6, 50)
    cable = loss(mw.coax(f, cable="P3-750", length=400), 1)
    equalizer = loss(mw.equalizer(f, tilt_db=cable[-1] - cable[0]), 1)
    assert np.ptp(cable) > 15
    assert np.ptp(cable + equalizer) < 0.5
    assert equalizer[-1] == pytest.approx(1)
    simulator = mw.equalizer([54e6, 528e6, 1002e6], tilt_db=-6, shape="linear")
    assert loss(simulator, 1) == pytest.approx([1, 4, 7])


def test_an_amplifier_has_its_gain_tilt_and_return_path():
    f = np.array([20, 54, 528, 1002]) * MHz
    amplifier = mw.amplifier(f, gain_db=30, tilt_db=10, noise_figure_db=7, return_gain_db=15, z0=75)
    assert -loss(amplifier[1:], 1) == pytest.approx([20, 25, 30])
    assert np.abs(amplifier.s[0]) == pytest.approx(np.array([[0, 10**0.75], [0, 0]]))
    assert mw.noise_figure_db(amplifier)[1:] == pytest.approx(7)
    with pytest.raises(mw.InputError, match="oscillate"):
        mw.amplifier(f, gain_db=30, isolation_db=20, noise_figure_db=7)
