"""The Smith chart."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import skrf as rf

from ..analysis.drive import Load
from ..analysis.figures import reflection
from ..analysis.limits import Limit
from ..units import ComplexArray, FloatArray, format_hertz
from . import style
from .curves import limits_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GRID = (0.2, 0.5, 1, 2, 5)
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 181))


def plot_smith(
    network: rf.Network,
    *,
    limits: Limit | Iterable[Limit] = (),
    port: int | None = None,
    load: Load = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The reflection at the driven port on a Smith chart, normalised to that port's reference.

    An upper limit on VSWR is a circle, and the band that it covers is drawn heavier.
    """
    return plot_reflection(reflection(network, port=port, load=load), network.f, limits, ax)


def plot_reflection(
    gamma: ComplexArray, f: FloatArray, limits: Limit | Iterable[Limit], ax: "Axes | None"
) -> "Axes":
    """Γ over the sweep `f` on a Smith chart."""
    circles = [(x.max, x) for x in limits_on("vswr", limits) if x.max is not None and x.max > 1]
    ax = style.axes(ax)
    _chart(ax, max(1.0, float(np.abs(gamma).max())))
    ax.plot(gamma.real, gamma.imag, color=style.BLUE, linewidth=1.1)
    for at, marker in {0: "o", f.size - 1: "s"}.items():
        look = {"marker": marker, "color": style.BLUE, "markerfacecolor": "white", "zorder": 3}
        ax.plot(gamma[at].real, gamma[at].imag, linestyle="", label=format_hertz(f[at]), **look)
    for vswr, limit in circles:
        circle = (vswr - 1) / (vswr + 1) * _CIRCLE
        ax.plot(circle.real, circle.imag, color=style.LIMIT, linewidth=1, label=f"VSWR {vswr:g}")
        if limit.band is not None:
            inside = gamma[(f >= limit.band[0] * (1 - 1e-9)) & (f <= limit.band[1] * (1 + 1e-9))]
            ax.plot(inside.real, inside.imag, color=style.INK, linewidth=2.2, label=limit.where)
    ax.legend(loc="upper left", bbox_to_anchor=(0.98, 1), frameon=False, fontsize="small")
    return ax


def _chart(ax: "Axes", reach: float) -> None:
    along = np.tan(np.linspace(0, np.pi / 2, 120))
    small = {"fontsize": "x-small", "color": style.GREY}
    ax.plot([-1, 1], [0, 0], color=style.METAL, linewidth=0.6)
    for value in _GRID:
        for sign in (1, -1):
            for z in (value + 1j * sign * along, along + 1j * sign * value):
                curve = (z - 1) / (z + 1)
                ax.plot(curve.real, curve.imag, color=style.METAL, linewidth=0.6)
            rim = 1.09 * (1j * sign * value - 1) / (1j * sign * value + 1)
            text = f"{'+' if sign > 0 else '−'}j{value:g}"
            ax.text(rim.real, rim.imag, text, ha="center", va="center", fontdict=small)
        ax.text(
            (value - 1) / (value + 1), -0.02, f"{value:g}", ha="right", va="top", fontdict=small
        )
    ax.plot(_CIRCLE.real, _CIRCLE.imag, color=style.GREY, linewidth=0.9)
    ax.set(xlim=(-1.17 * reach, 1.17 * reach), ylim=(-1.14 * reach, 1.14 * reach), aspect="equal")
    ax.set_axis_off()
