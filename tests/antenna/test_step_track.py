import numpy as np
import pytest

from mwcircuit.antenna.dish import Dish
from mwcircuit.antenna.dish_beam import dish_beam
from mwcircuit.antenna.step_track import step_track
from mwcircuit.errors import InputError

BEAM = dish_beam(Dish(diameter=2.1336, efficiency=0.6), [11e9, 12e9, 13e9])
DAY = {"step_deg": 0.02, "drift_deg": (0, 0.27), "noise_db": 0.02, "dwell": 60}


def jump(t):
    return np.outer([0.205, -0.305], t > 0)


def test_it_climbs_after_a_jump_one_axis_at_a_time_and_stays():
    track = step_track(BEAM, step_deg=0.02, drift_deg=jump, dwell=1, duration=300)
    moves = abs(np.diff(track.aim_deg))
    assert moves == pytest.approx(np.tile([[0.02, 0], [0, 0.02]], 150))
    assert abs(track.aim_deg - track.satellite_deg)[:, 50:].max() < 1.5 * 0.02
    assert track.loss_db[1] > 1


@pytest.mark.parametrize(("frequency", "row"), [(None, 1), (13e9, 2)])
def test_the_losses_are_the_beam_s(frequency, row):
    track = step_track(BEAM, **DAY, frequency=frequency)
    error = np.hypot(*(track.aim_deg - track.satellite_deg))
    assert track.loss_db == pytest.approx(BEAM.pointing_loss_db(error)[row], abs=1e-4)
    worst = BEAM.pointing_loss_db(0.27)[row]
    assert track.fixed_loss_db.max() == pytest.approx(worst, abs=1e-3)
    # The loss goes nearly as the square of a sine, whose mean is a half.
    assert track.fixed_loss_db.mean() == pytest.approx(worst / 2, rel=0.01)
    assert track.loss_db.mean() < worst / 20


def test_a_seed_repeats_and_an_array_is_so_many_runs():
    one = step_track(BEAM, **DAY, seed=3)
    many = step_track(BEAM, **DAY | {"step_deg": [[0.1], [0.02]], "noise_db": [0.02, 1]}, seed=3)
    assert np.array_equal(many.loss_db[1, 0], one.loss_db)
    assert not np.array_equal(step_track(BEAM, **DAY).loss_db, one.loss_db)
    assert len(many.table().rows) == 5


def test_noise_a_coarse_step_and_a_slow_one_all_cost():
    steps, noises = [0.02, 0.02, 0.2, 0.0002], [0, 0.3, 0, 0]
    track = step_track(BEAM, **DAY | {"step_deg": steps, "noise_db": noises})
    good, *others = track.loss_db.mean(axis=-1)
    assert min(others) > 5 * good


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"step_deg": 5}, "within the beamwidth"),
        ({"noise_db": -1}, "noise_db"),
        ({"drift_deg": 0.27}, "two angles"),
        ({"drift_deg": lambda t: 0 * t}, "one for each time"),
        ({"dwell": 1e-3}, "lengthen dwell"),
        ({"frequency": 4e9}, "frequency"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(InputError, match=words):
        step_track(BEAM, **DAY | change)
