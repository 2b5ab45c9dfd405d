"""The spread of a figure over tolerance trials."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import mwcircuit as mw
from mwcircuit.design.file import shipped
from mwcircuit.plots import plot_spread


def trials(band):
    return mw.estimate_yield(
        lambda loss_db: mw.attenuator(band, loss_db=loss_db, z0=50),
        {"loss_db": mw.Variable(5, tolerance=1)},
        [mw.Limit("return_loss_db", min=20), mw.Limit("insertion_loss_db", max=5.5)],
        trials=30,
    )


@pytest.mark.parametrize("band", [1e9, [1e9, 2e9, 3e9]])
def test_the_band_spans_the_trials_of_the_limit_that_fails(band):
    result = trials(band)
    ax = plot_spread(result, ax=Figure().subplots())
    drawn = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert ax.get_ylabel() == "Insertion loss, dB"
    assert (drawn.min(), drawn.max()) == pytest.approx((result.values.min(), result.values.max()))


def test_an_infinite_figure_can_be_drawn():
    ax = plot_spread(trials([1e9, 2e9]), "return_loss_db", ax=Figure().subplots())
    low, high = ax.get_ylim()
    assert 0 < low < 20 < high < 100


def test_a_figure_that_is_not_swept_is_a_histogram(tmp_path):
    text = shipped()["catv_link"].read_text(encoding="utf-8")
    text = text.replace('"500 W"', '{ value = "500 W", tolerance = "10 %" }')
    (tmp_path / "link.toml").write_text(text, encoding="utf-8")
    result = mw.estimate_design_yield(tmp_path / "link.toml", trials=4)
    ax = plot_spread(result, "margin_db", ax=Figure().subplots())
    assert np.sum([bar.get_height() for bar in ax.patches]) == 4


def test_bad_input():
    with pytest.raises(mw.InputError, match="Choose from: insertion_loss_db, return_loss_db"):
        plot_spread(trials(1e9), "vswr")
    with pytest.raises(mw.InputError, match="must come from estimate_yield"):
        plot_spread(0.9)
