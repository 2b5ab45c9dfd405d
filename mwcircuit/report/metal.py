"""Round parts in section, to scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
import skrf as rf

from .. import checks, ports
from ..design.parts import Part
from ..profile import Profile, as_profile
from ..units import FloatArray, inch, mm
from . import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Unit: TypeAlias = Literal["mm", "in"]

_UNITS = {"mm": mm, "in": inch}
_WALL = 0.16  # the drawn thickness of the wall, as a share of the radius at a port
_PLANE = {"color": style.ORANGE, "linewidth": 1.4, "linestyle": (0, (3, 2))}


@dataclass(frozen=True)
class Piece:
    """A round part of a chain, with its `number` there, as it is drawn.

    `pins` are (z, depth), and `planes` the z of what has no dimensions, such as a probe.
    """

    number: int
    name: str
    wall: Profile
    pins: Sequence[tuple[float, float]] = ()
    pin_diameter: float = 0.0
    planes: Sequence[float] = ()
    shorted: bool = False


def plot_profile(
    profile: Profile | rf.Network,
    *,
    unit: Unit = "mm",
    to_scale: bool = True,
    ax: "Axes | None" = None,
) -> "Axes":
    """A round part in section, from its Profile or from the Network that was solved from it.

    The bore is to scale, and the wall's thickness is nominal. With ``to_scale=False`` the radius
    alone fills the plot, which shows the shape of a gentle taper.
    """
    if isinstance(profile, rf.Network):
        profile = (profile.params or {}).get("profile", profile)
    shape, name = as_profile("profile", profile), checks.one_of("unit", unit, _UNITS)
    ax, scale = style.axes(ax), _UNITS[name]
    if to_scale:
        _section(ax, shape, _WALL * min(shape.radius[[0, -1]]), scale, style.METAL)
        _frame(ax, shape, scale)
    else:
        ax.plot(shape.z / scale, shape.radius / scale, **style.trace(len(ax.lines)))
        ax.ticklabel_format(useOffset=False)
    ax.set(xlabel=f"z, {name}", ylabel=f"Radius, {name}")
    return ax


def runs(parts: Sequence[Part]) -> list[list[Piece]]:
    """The parts whose metal is known, grouped where they follow one another."""
    found: list[list[Piece]] = []
    for number, part in enumerate(parts, 1):
        if piece := _piece(number, part):
            if not found or found[-1][-1].number != number - 1:
                found.append([])
            found[-1].append(piece)
    return [run for run in found if len(run) > 1 or run[0].pins or not run[0].planes]


def plot_run(run: Sequence[Piece], unit: Unit, ax: "Axes") -> None:
    """Pieces end to end, each under its number and with its length."""
    scale = _UNITS[unit]
    whole = sum((piece.wall for piece in run[1:]), run[0].wall)
    thickness = _WALL * min(whole.radius[[0, -1]])
    ax = style.axes(ax)
    reach, width = _frame(ax, whole, scale), np.ptp(ax.get_xlim())
    start = float(whole.z[0])
    for at, piece in enumerate(run):
        wall = Profile(piece.wall.z - piece.wall.z[0] + start, piece.wall.radius)
        _section(ax, wall, thickness, scale, (style.METAL, "#9fadba")[at % 2])
        radius = wall.radius[0] / scale
        for z, depth in piece.pins:
            x = (start + z + np.array([-0.5, 0.5]) * piece.pin_diameter) / scale
            for sign in (1, -1):
                tip = sign * (radius - depth / scale)
                ax.fill_between(x, tip, sign * radius, color=style.ORANGE, linewidth=0.5, zorder=3)
        for z in piece.planes:
            ax.vlines((start + z) / scale, -radius, radius, zorder=3, **_PLANE)
        ends = wall.z[[0, -1]] / scale
        if piece.shorted:
            ax.vlines(ends[1], -radius, radius, color=style.INK, linewidth=2.5)
        _label(ax, piece, ends, reach, np.ptp(ends) / width, unit)
        start += wall.length
    ax.set(xlabel=f"z, {unit}", ylabel=f"Radius, {unit}")
    ax.figure.set_size_inches(9, np.clip(8.2 * 2 * reach / width, 0.3, 3.4) + 1.2)


def _piece(number: int, part: Part) -> Piece | None:
    layout, given = ports.layout(part.network), part.arguments
    first, last = (port and port.radius for port in (layout.ports[0], layout.ports[-1]))
    if (wall := (part.network.params or {}).get("profile")) is not None:
        # A horn's profile may start at its throat, though a feed starts at the sky.
        turned = part.kind == "horn" and last and not np.isclose(wall.radius[-1], last, 1e-6, 0)
        return Piece(number, part.name, wall.reversed() if turned else wall)
    if part.kind == "probe" and first:
        stub = Profile([0, given.get("short_distance", 0)], [first] * 2)
        shorted = given.get("other_polarization") == "reflected"
        return Piece(number, part.name, stub, planes=[0], shorted=shorted)
    if part.kind == "pin_polarizer" and first:
        sizes = given.get("depths") or given["susceptances"]
        z = np.cumsum([0, *np.broadcast_to(given.get("spacing", 0), len(sizes) - 1)]).tolist()
        pipe = Profile([0, z[-1]], [first] * 2)
        if "depths" not in given:
            return Piece(number, part.name, pipe, planes=z)
        pins = list(zip(z, sizes, strict=True))
        return Piece(number, part.name, pipe, pins, given.get("pin_diameter", 0))
    return None


def _section(ax: "Axes", wall: Profile, thickness: float, scale: float, colour: str) -> None:
    from scipy.ndimage import maximum_filter1d

    # The outside follows the largest radius nearby, so it runs smoothly over slots and steps.
    z = np.linspace(wall.z[0], wall.z[-1], 1001)
    step = wall.length / 1000 or thickness
    outside = np.interp(z, wall.z, wall.radius)
    np.maximum.at(outside, np.rint((wall.z - z[0]) / step).astype(int), wall.radius)
    window = min(2 * int(thickness / step) + 1, 2001)
    outside = maximum_filter1d(outside, window, mode="nearest") + thickness
    x, y = np.append(wall.z, z[::-1]) / scale, np.append(wall.radius, outside[::-1]) / scale
    for sign in (1, -1):
        ax.fill(x, sign * y, color=colour, linewidth=0)
        ax.plot(wall.z / scale, sign * wall.radius / scale, color=style.INK, linewidth=1)


def _frame(ax: "Axes", wall: Profile, scale: float) -> float:
    """Draw the axis and the guides at the two ports. Returns how far the view reaches radially."""
    z, radius = wall.z[[0, -1]] / scale, wall.radius[[0, -1]] / scale
    lead = max(0.5 * radius.min(), 0.02 * np.ptp(z))
    beyond = z + np.array([-lead, lead])
    for sign in (1, -1):
        ax.hlines(sign * radius, z, beyond, color=style.GREY, linewidth=0.8, linestyle=":")
    ax.axhline(0, color=style.GREY, linewidth=0.6, linestyle=(0, (10, 3, 2, 3)))
    reach = max(float(wall.radius.max() / scale + 3 * _WALL * radius.min()), np.ptp(z) / 50)
    ax.set(xlim=beyond, ylim=(-reach, reach), aspect="equal")
    ax.locator_params(axis="y", nbins="auto", symmetric=True)
    ax.grid(False)
    return reach


def _label(
    ax: "Axes", piece: Piece, ends: FloatArray, reach: float, share: float, unit: str
) -> None:
    """A dimension line over a piece that takes `share` of the width, with as much text as fits."""
    ax.plot(ends, [reach] * 2, color=style.GREY, linewidth=0.8, marker="|", clip_on=False)
    room, length = int(115 * share), f"{np.ptp(ends):.5g} {unit}"
    lines = [f"{piece.number}  {style.plain(piece.name, room - 3)}" if room > 10 else piece.number]
    text = "\n".join(map(str, [*lines, length] if room > len(length) else lines))
    ax.annotate(
        text,
        (ends.mean(), reach),
        (0, 5),
        textcoords="offset points",
        ha="center",
        size="small",
        color=style.INK,
        annotation_clip=False,
    )
