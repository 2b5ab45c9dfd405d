"""Running a design: its sweep, its system and its limits.

Each kind of system is a module of this package, named by the file's ``system`` key. It has
``KEYS``, the top-level keys that it reads, and ``analyse(top, frequency)``, which returns an
`Analysis`. `frequency` is None if the file has no ``[sweep]``.
"""

import importlib
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import skrf as rf

from .. import checks, quantities, sweep
from ..analysis.limits import Check, Figure, Limit
from ..errors import ModelWarning
from ..units import Hertz, format_band, format_hertz
from .file import Design, load_design
from .results import Analysis, Result
from .section import Section

__all__ = ["run_design"]

System = Literal["chain", "plant", "station", "link"]
TOP_KEYS = ("format", "name", "description", "system", "sweep", "limit")
LIMIT_KEYS = ("quantity", "min", "max", "band", "at", "name")

_SIGNS = {"branch": "plant", "dish": "station", "hop": "link"}
_LIMIT_KINDS = {
    "": quantities.NUMBER,
    "dBm": quantities.DBM,
    "dBW": quantities.DBW,
    "dBmV": quantities.DBMV,
    "dBi": quantities.GAIN,
    "W": quantities.POWER,
    "V": quantities.VOLTAGE,
    "A": quantities.CURRENT,
    "Ω": quantities.IMPEDANCE,
    "s": quantities.TIME,
    "m": quantities.LENGTH,
    "K": quantities.TEMPERATURE,
    "deg": quantities.ANGLE,
}


def run_design(design: Design | str | os.PathLike[str]) -> Result:
    """Run a design file, given by its path, by a shipped design's name, or already loaded."""
    if not isinstance(design, Design):
        design = load_design(design)
    top = Section(design.document, design.path.name, design.path.parent)
    system = top.get("system", System, "chain")
    module = importlib.import_module(f"{__package__}.{system}")
    _check_keys(top, (*TOP_KEYS, *module.KEYS))
    name = top.get("name", str, "").strip() or design.path.stem
    description = top.get("description", str, "")
    frequency = read_sweep(top.child("sweep")) if "sweep" in top else None
    with warnings.catch_warnings(record=True) as caught, top.blame():
        warnings.simplefilter("always", ModelWarning)
        analysis: Analysis = module.analyse(top, frequency)
        found = _checks(top, analysis, module)
    notes = {str(note.message): note for note in caught}
    for note in notes.values():
        warnings.warn(note.message, stacklevel=2)
    return Result(
        design=design,
        name=name,
        description=description,
        system=system,
        figures=analysis.figures,
        checks=found,
        tables=analysis.tables,
        networks=analysis.networks,
        parts=analysis.parts,
        warnings=[text for text, note in notes.items() if note.category is ModelWarning],
        detail=analysis.detail,
    )


def _check_keys(top: Section, keys: Sequence[str]) -> None:
    """Refuse unknown keys at the top and in the limits, before anything slow is solved."""
    for table, system in _SIGNS.items():
        if table in top and "system" not in top:
            raise top.error(f'Only a {system} has {table!r}. Put system = "{system}" under format.')
    top.only(keys)
    for limit in top.children("limit"):
        # A line added at the end of the file falls into its last table.
        for key in limit.data.keys() & set(keys) - set(LIMIT_KEYS):
            raise limit.error("This belongs at the top of the file, before the first table.", key)
        limit.only(LIMIT_KEYS)


def read_sweep(table: Section) -> rf.Frequency:
    """``start``, ``stop`` and either ``points`` or ``step``; or a list of ``frequencies``."""
    table.only(("start", "stop", "points", "step", "frequencies", "markers"))
    if "frequencies" in table:
        table.only(("frequencies", "markers"))
        with table.blame("frequencies"):
            return sweep.as_frequency(table.get("frequencies", list[Hertz]))
    start, stop = table.get("start", Hertz), table.get("stop", Hertz)
    if "points" in table and "step" in table:
        raise table.error("Give points or step, not both.")
    with table.blame():
        if stop < checks.non_negative("start", start):
            raise table.error(f"{format_hertz(stop)} is below the start of the sweep.", "stop")
        if "step" in table:
            step = checks.positive("step", table.get("step", Hertz))
            points = int(min((stop - start) / step * (1 + 1e-12), 1e18)) + 1
            stop = start + step * (points - 1)
        elif "points" not in table:
            raise table.error("The key 'points' is missing. Give it, or a step.")
        else:
            points = checks.count("points", table.get("points", int), least=1 + (stop > start))
        return sweep.as_frequency(np.linspace(start, stop, sweep.check_points(points)))


def required_sweep(top: Section, frequency: rf.Frequency | None) -> rf.Frequency:
    """The sweep, for a system that cannot do without one."""
    if frequency is None:
        raise top.error("There is no [sweep] table. Give its start, stop and points.")
    return frequency


def markers(top: Section, frequency: rf.Frequency) -> list[int]:
    """The sweep points that tables show: those nearest ``markers``, or five spread evenly."""
    f, table = frequency.f, top.child("sweep")
    wanted = table.get("markers", list[Hertz], None) or np.linspace(f[0], f[-1], 5)
    for marker in wanted:
        if not f[0] * (1 - 1e-9) <= marker <= f[-1] * (1 + 1e-9):
            outside = f"{format_hertz(marker)} is outside the sweep, {format_band(f[0], f[-1])}."
            raise table.error(outside, "markers")
    return sorted({int(np.abs(f - marker).argmin()) for marker in wanted})


def marker_sweep(top: Section, frequency: rf.Frequency) -> rf.Frequency | None:
    """The file's ``markers`` as a sweep of their own, if any falls between the sweep's points."""
    wanted = top.child("sweep").get("markers", list[Hertz], [])
    between = any(sweep.is_off(frequency.f, marker) for marker in wanted)
    return sweep.as_frequency(np.unique(wanted)) if between else None


def read_limit(table: Section, figures: Mapping[str, Figure]) -> Limit:
    """A ``[[limit]]`` table, with its bounds in the unit of the figure that it names."""
    table.only(LIMIT_KEYS)
    with table.blame("quantity"):
        quantity = checks.one_of("quantity", table.get("quantity", str), figures)
    unit = figures[quantity].unit
    kind = _LIMIT_KINDS.get(unit) or quantities.Kind(quantity, f"1 {unit}", {unit: 1.0}, bare=True)
    bound: Any = Annotated[float, kind]
    with table.blame():
        return Limit(
            quantity,
            min=table.get("min", bound, None),
            max=table.get("max", bound, None),
            band=table.get("band", tuple[Hertz, Hertz], None),
            at=table.get("at", Hertz, None),
            name=table.get("name", str, "").strip(),
        )


def _checks(top: Section, analysis: Analysis, module: Any) -> list[Check]:
    tables = top.children("limit")
    limits = [read_limit(table, analysis.figures) for table in tables]
    figures = analysis.figures
    if hasattr(module, "figures_at"):
        figures = _with_edges(figures, limits, lambda f: module.figures_at(top, f))
    found = [limit.check(figures[limit.quantity]) for limit in analysis.limits]
    for table, limit in zip(tables, limits, strict=True):
        with table.blame():
            found.append(limit.check(figures[limit.quantity]))
    return found


def _with_edges(
    figures: Mapping[str, Figure], limits: Sequence[Limit], solve: Any
) -> Mapping[str, Figure]:
    """The figures, solved also at those band edges that fall between points of the sweep.

    Interpolating there could pass a limit that the design fails.
    """
    between = {
        edge
        for limit in limits
        if (f := figures[limit.quantity].frequency) is not None
        for edge in limit.edges or ()
        if f[0] < edge < f[-1] and sweep.is_off(f, edge)
    }
    if not between:
        return figures
    merged = dict(figures)
    for key, extra in solve(sweep.as_frequency(sorted(between))).items():
        own = figures.get(key)
        if own is not None and own.frequency is not None:
            f = np.concatenate([own.frequency, extra.frequency])
            order = np.argsort(f)
            values = np.concatenate([own.values, extra.values], axis=-1)[..., order]
            merged[key] = replace(own, values=values, frequency=f[order])
    return merged
