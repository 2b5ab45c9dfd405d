"""A result's drawings and plots, as PNG."""

import importlib
import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..design.results import Result
from . import metal, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plot: TypeAlias = tuple[str, str, Callable[["Axes"], object]]
"""A plot's key, its title, and the function that draws it."""

DPI = 200

_MODULES = {"chain": "chain", "plant": "plant", "station": "station", "link": "station"}


@dataclass(frozen=True)
class Picture:
    """A PNG, with a key for its file's name and a title for its caption."""

    key: str
    title: str
    png: bytes


def drawings(result: Result) -> list[Picture]:
    """Each run of round parts, in section and to scale."""
    found = []
    for run in metal.runs(result.parts):
        numbers = " to ".join(dict.fromkeys(str(piece.number) for piece in (run[0], run[-1])))
        title = f"Part{'s' * (len(run) > 1)} {numbers} in section"
        found.append(_picture(("metal", title, partial(metal.plot_run, run, _unit(result)))))
    return found


def plots(result: Result) -> list[Picture]:
    """The plots of the result's kind of system, and then the wall of each shaped part."""
    module = importlib.import_module(f"{__package__}.{_MODULES[result.system]}_plots")
    wanted: list[Plot] = list(module.plots(result))
    for piece in (piece for run in metal.runs(result.parts) for piece in run):
        if piece.wall.length and np.ptp(piece.wall.radius):
            title = f"Wall of part {piece.number}, {piece.name}, with the radius stretched"
            draw = partial(metal.plot_profile, piece.wall, unit=_unit(result), to_scale=False)
            wanted.append((f"wall_{piece.number}", title, lambda ax, draw=draw: draw(ax=ax)))
    return [_picture(plot) for plot in wanted]


def _unit(result: Result) -> metal.Unit:
    """Inches, if the design gives more lengths in them than in millimetres."""
    text = repr([part.typed for part in result.parts])
    inches, metric = (len(re.findall(rf"[\d' ]{unit}'", text)) for unit in ("in(?:ch)?", "mm"))
    return "in" if inches > metric else "mm"


def _picture(plot: Plot) -> Picture:
    from matplotlib import style as settings
    from matplotlib.figure import Figure

    key, title, draw = plot
    png = io.BytesIO()
    # The report looks the same whatever the user's own settings, and never goes through TeX.
    with settings.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=style.SIZE, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(png, format="png", dpi=DPI)
    return Picture(key, title, png.getvalue())
