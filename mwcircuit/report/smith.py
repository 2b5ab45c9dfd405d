"""The Smith chart."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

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

# The |Γ| at the chart's rim, and the resistances and reactances that are drawn inside it.
_VIEWS = (
    (0.2, (0.7, 0.85, 1, 1.2, 1.4), (0.1, 0.2, 0.3)),
    (0.5, (0.4, 0.6, 1, 1.5, 2.5), (0.2, 0.5, 1)),
    (1.0, (0.2, 0.5, 1, 2, 5), (0.2, 0.5, 1, 2, 5)),
)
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

    An upper limit on VSWR is a circle, and the band that it covers is drawn heavier. If the
    reflection is small throughout, only the chart's centre is shown.
    """
    return plot_reflection(reflection(network, port=port, load=load), network.f, limits, ax)


def plot_reflection(
    gamma: ComplexArray, f: FloatArray, limits: Limit | Iterable[Limit], ax: "Axes | None"
) -> "Axes":
    """Γ over the sweep `f` on a Smith chart."""
    circles = [(x.max, x) for x in limits_on("vswr", limits) if x.max is not None and x.max > 1]
    ax = style.axes(ax)
    _chart(ax, max([float(np.abs(gamma).max()), *((x - 1) / (x + 1) for x, _ in circles)]))
    # Down a long line the phase turns too far between points for a line to join them.
    turns = np.abs(np.angle(gamma[1:] * gamma[:-1].conj()))
    dots: dict[str, Any] = {}
    if turns.size and np.median(turns) > 0.6:
        dots = {"linestyle": "", "marker": ".", "markersize": 3}
    ax.plot(gamma.real, gamma.imag, color=style.BLUE, linewidth=1.3, **dots)
    for at, marker in {0: "o", f.size - 1: "s"}.items():
        end, label = gamma[at], format_hertz(f[at])
        ax.plot(end.real, end.imag, marker, color=style.BLUE, mfc="white", zorder=3, label=label)
    for vswr, limit in circles:
        circle = (vswr - 1) / (vswr + 1) * _CIRCLE
        ax.plot(circle.real, circle.imag, color=style.LIMIT, linewidth=1, label=f"VSWR {vswr:g}")
        if limit.band is not None:
            inside = gamma[(f >= limit.band[0] * (1 - 1e-9)) & (f <= limit.band[1] * (1 + 1e-9))]
            ax.plot(inside.real, inside.imag, color=style.INK, lw=2.2, label=limit.where, **dots)
    ax.legend(loc="upper left", bbox_to_anchor=(0.98, 1), frameon=False, fontsize="small")
    return ax


def _chart(ax: "Axes", largest: float) -> None:
    """The grid, out to the unit circle; or only its centre, if no reflection is larger."""
    rim, resistances, reactances = next((x for x in _VIEWS if largest < 0.92 * x[0]), _VIEWS[-1])
    along = np.tan(np.linspace(0, np.pi / 2, 2000))
    small = {"fontsize": "x-small", "color": style.GREY}

    def line(z: ComplexArray) -> ComplexArray:
        curve = (z - 1) / (z + 1)
        curve = curve[np.abs(curve) <= rim * (1 + 1e-9)]
        ax.plot(curve.real, curve.imag, color=style.METAL, linewidth=0.6)
        return curve

    line(along + 0j)
    for r in resistances:
        line(r + 1j * np.concatenate([-along[::-1], along]))
        ax.text((r - 1) / (r + 1), -0.02 * rim, f"{r:g}", ha="right", va="top", fontdict=small)
    for x in (*reactances, *np.negative(reactances)):
        end = 1.11 * line(along + 1j * x)[0]
        text = f"{'+' if x > 0 else '−'}j{abs(x):g}"
        ax.text(end.real, end.imag, text, ha="center", va="center", fontdict=small)
    edge = f"Rim: |Γ| = {rim:g}" if rim < 1 else None
    ax.plot(rim * _CIRCLE.real, rim * _CIRCLE.imag, color=style.GREY, linewidth=0.9, label=edge)
    reach = max(rim, largest) * np.array([-1, 1])
    ax.set(xlim=1.2 * reach, ylim=1.16 * reach, aspect="equal")
    ax.set_axis_off()
