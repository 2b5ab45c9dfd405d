"""Plots of any Network or Profile.

Each draws on `ax`, or on a new figure, and returns the Axes. `limits` may be a design's whole list:
a plot draws those on its own quantity.
"""

from .curves import plot_axial_ratio, plot_loss, plot_vswr
from .ledger_plot import plot_ledger
from .metal import plot_profile
from .smith import plot_smith

__all__ = [
    "plot_axial_ratio",
    "plot_ledger",
    "plot_loss",
    "plot_profile",
    "plot_smith",
    "plot_vswr",
]
