"""The plot of S-parameters."""

import numpy as np
import pytest
import skrf as rf
from matplotlib.figure import Figure
from touchstone_text import VALUES, F, S

from mwcircuit import InputError
from mwcircuit.report.s_plot import plot_s_parameters, s_table


def test_the_curves_are_the_elements_in_decibels():
    network = rf.Network(f=F, s=S)
    lines = plot_s_parameters(network, ax=Figure().subplots()).lines
    assert [line.get_label() for line in lines] == ["S11", "S21", "S12", "S22"]
    assert lines[1].get_ydata() == pytest.approx(20 * np.log10(VALUES[:, 3]))
    with pytest.raises(InputError, match="from 0 to 1"):
        plot_s_parameters(network, [(2, 1)], ax=Figure().subplots())


def test_a_notch_one_point_wide_shows_in_the_terminal():
    s = np.ones(4001)
    s[1234] = 0.01
    shape = s_table(rf.Network(f=np.linspace(1e9, 2e9, s.size), s=s)).rows[0][-1]
    assert shape.count("▁") == 1
