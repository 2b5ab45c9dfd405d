"""The time-domain reflection at any point of a plant, from its sweep."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import checks
from ...constants import C0
from ...engine import echo
from ...engine.tree import looking_back
from ...errors import InputError, warn
from ...tables import Cell, Column, Table, Tabular
from ...units import ComplexArray, FloatArray, db, foot, format_hertz, from_db
from .wiring import HEAD_END, Wiring, output

_KAISER = 9.0  # side lobes 66 dB down
_RANGE_DB = 60.0  # so no peak this near the strongest is a side lobe
_OVERSAMPLING = 8


@dataclass(frozen=True)
class Reflection:
    """A peak of a `Trace`: its round-trip `delay` in s, its `distance` in m, and its strength.

    `part` is the strongest reflector at that delay; None means a wave that bounced several times.
    """

    delay: float
    distance: float
    reflection_db: float
    part: str | None


@dataclass(frozen=True, repr=False)
class Trace(Tabular):
    """What a reflectometer shows: `reflection_db` against round-trip `delay` and `distance`.

    An open circuit at the instrument reads 0 dB. `distance` follows the longest line in view, each
    cable at its own speed. `reflections` are the peaks, the strongest first, each with its
    distance along its own branch. Peaks nearer each other than `resolution`, in m, merge.
    """

    at: str
    upstream: bool
    delay: FloatArray
    distance: FloatArray
    reflection_db: FloatArray
    reflections: tuple[Reflection, ...]
    resolution: float

    @property
    def title(self) -> str:
        """Where the instrument is, and which way it faces."""
        return f"Reflections {'upstream' if self.upstream else 'downstream'} of {self.at}"

    def table(self) -> Table:
        """The peaks, the strongest first."""
        columns = [
            Column("part", "Part"),
            Column("reflection_db", "Reflection, dB", ".1f"),
            Column("distance", "Distance, m", ".1f"),
            Column("distance_ft", "ft", ".0f"),
            Column("delay_ns", "Delay, ns", ".1f"),
        ]
        rows: list[list[Cell]] = [
            [
                x.part or "(several bounces)",
                x.reflection_db,
                x.distance,
                x.distance / foot,
                x.delay * 1e9,
            ]
            for x in self.reflections
        ]
        return Table("reflections", self.title, columns, rows)


def trace(
    wiring: Wiring, gamma: Sequence[ComplexArray], at: str, upstream: bool, floor_db: float
) -> Trace:
    """See `PlantResult.reflectometer`."""
    f = wiring.frequency.f
    step = (f[-1] - f[0]) / max(f.size - 1, 1)
    if f.size < 16 or np.abs(np.diff(f) - step).max() > 1e-4 * step:
        raise InputError("A reflectometer needs an evenly spaced sweep of at least 16 points.")
    floor_db = checks.number("floor_db", floor_db, below=0)
    node, port = _facing(wiring, at, upstream)
    seen = looking_back(wiring.tree, gamma, node, port) if upstream else gamma[node]
    window, size = np.kaiser(f.size, _KAISER), _OVERSAMPLING * 2 ** int(np.ceil(np.log2(f.size)))
    level = 2 * db(np.abs(np.fft.ifft(seen * window, size)) * size / window.sum())
    lobe = np.hypot(1, _KAISER / np.pi) / (f[-1] - f[0])  # from a peak to its first null
    floor_db = max(floor_db, level.max() - _RANGE_DB)
    # The transform is periodic, so its end is the front half of any peak at zero delay.
    times = np.arange(size) / (size * step)
    kept = times <= 1 / step - lobe

    nodes, delays, distances, strengths, route = _reflectors(wiring, node, port, window)
    names = [wiring.nodes[n].entry.name for n in nodes]
    beyond = np.flatnonzero((delays > times[kept][-1]) & (strengths > from_db(floor_db / 2)))
    if beyond.size:
        far = beyond[delays[beyond].argmax()]
        warn(
            f"The reflection of {names[far]!r}, {distances[far]:.0f} m from {at!r}, comes too late "
            f"for a sweep in steps of {format_hertz(step)}, and shows at a false distance. Use "
            f"steps under {format_hertz(float(f'{0.9 / (delays[far] + lobe):.2g}'))}."
        )
    speed = (
        distances[route[-1]] / delays[route[-1]]
        if distances[route[-1]] * delays[route[-1]]
        else C0 / 2
    )

    def along(delay: FloatArray) -> FloatArray:
        past = np.maximum(delay - delays[route[-1]], 0)
        return np.interp(delay, delays[route], distances[route]) + speed * past

    found = []
    before, after = np.roll(level, 1), np.roll(level, -1)
    early = times > 1 / step - lobe / 4
    for i in np.flatnonzero(
        (level > before) & (level >= after) & (level > floor_db) & (kept | early)
    ):
        shift = (before[i] - after[i]) / (before[i] + after[i] - 2 * level[i]) / 2
        peak = level[i] - (before[i] - after[i]) * shift / 4
        delay = 0.0 if early[i] else max(times[i] + shift * times[1], 0.0)
        near = strengths * (np.abs(delays - delay) < lobe / 2)
        # Parts at one delay add up, and a peak far above their sum is none of theirs.
        if near.sum() > 0.3 * from_db(peak / 2):
            best = int(near.argmax())
            part, distance = names[best], max(distances[best] + speed * (delay - delays[best]), 0)
        else:
            part, distance = None, along(np.array(delay))
        found.append(Reflection(float(delay), float(distance), float(peak), part))
    found.sort(key=lambda x: -x.reflection_db)
    times = times[kept]
    return Trace(at, upstream, times, along(times), level[kept], tuple(found), float(speed * lobe))


def _facing(wiring: Wiring, at: str, upstream: bool) -> tuple[int, int]:
    """The node and the port that an instrument plugged in at `at` looks into."""
    tree = wiring.tree
    if isinstance(at, str) and ":" in at:
        name, port = output(wiring.entries, at, "The reflectometer is at")
        if upstream:
            return wiring.index[name], port
        if port not in tree.children[wiring.index[name]]:
            raise InputError(f"Nothing is connected to {at!r}. Look upstream from it instead.")
        return tree.children[wiring.index[name]][port], 0
    node = 0 if at == HEAD_END else wiring.find(at)
    if node and wiring.nodes[tree.parent[node]].is_step:
        node = tree.parent[node]
    if upstream and not node:
        raise InputError(f"Upstream of {at!r} there is only the source.")
    return (tree.parent[node], tree.port[node]) if upstream else (node, 0)


def _reflectors(
    wiring: Wiring, node: int, port: int, window: FloatArray
) -> tuple[list[int], FloatArray, FloatArray, FloatArray, list[int]]:
    """Each node in view, its round-trip delay, distance and peak; and the rows of the longest line.

    The last row stands for the far end of that line.
    """
    points = np.unique(np.linspace(0, window.size - 1, 17).astype(int)).tolist()
    weights = window[points] / window[points].sum()
    row: dict[int, int] = {}
    found: list[tuple[float, float, float]] = []
    beyond: dict[int, tuple[float, float]] = {-1: (0.0, 0.0)}
    behind = {}
    for n, before, amplitude in echo.returns(wiring.tree, node, port, points):
        (delay, distance), part = beyond[before], wiring.nodes[n]
        row[n], behind[n] = len(found), before
        found.append((delay, distance, float(amplitude @ weights)))
        beyond[n] = delay + 2 * part.delay, distance + part.length
    n = last = max(row, key=lambda n: beyond[n])
    found.append((*beyond[last], 0.0))
    route = [len(row)]
    while n >= 0:
        route.append(row[n])
        n = behind[n]
    delays, distances, strengths = np.array(found).T
    return [*row, last], delays, distances, strengths, route[::-1]
