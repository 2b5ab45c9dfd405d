"""What running a design gives, whatever its kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import skrf as rf

from ..analysis.limits import Check, Figure, Limit
from ..tables import Cell, Column, Table
from ..units import format_hertz
from .file import Design
from .parts import Part

__all__ = ["Result"]


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """What one kind of system makes of its design file.

    Limits may name any of the `figures`; `limits` are any that the system adds, such as presets.
    `tables` are shown in order. `networks` are exported, the one with the key ``""`` under the
    design's own name. `detail` is the system's own result, for its plots.
    """

    figures: Mapping[str, Figure]
    tables: Sequence[Table] = ()
    networks: Mapping[str, rf.Network] = field(default_factory=dict)
    parts: Sequence[Part] = ()
    limits: Sequence[Limit] = ()
    detail: Any = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A design, run. `checks` holds the margin of each limit, and `passed` the verdict."""

    design: Design
    name: str
    description: str
    system: str
    figures: Mapping[str, Figure]
    checks: Sequence[Check]
    tables: Sequence[Table]
    networks: Mapping[str, rf.Network]
    parts: Sequence[Part]
    warnings: Sequence[str]
    detail: Any

    @property
    def passed(self) -> bool:
        """Whether every limit holds."""
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        """The verdict in a sentence."""
        failed, total = sum(not check.passed for check in self.checks), len(self.checks)
        if not total:
            return "No limits are set."
        if failed:
            return f"FAIL: {failed} of {total} limit{'s' * (total > 1)} not met."
        return f"PASS: all {total} limits hold." if total > 1 else "PASS: the limit holds."

    def limit_table(self) -> Table:
        """Each limit with its worst value and its margin."""
        columns = [
            Column("quantity", "Quantity"),
            Column("band", "Where"),
            Column("limit", "Limit"),
            Column("worst", "Worst", ".4g"),
            Column("at", "At"),
            Column("margin", "Margin", "+.3g"),
            Column("verdict", ""),
        ]
        return Table("limits", "Limits", columns, [_limit_row(check) for check in self.checks])

    def shown_tables(self) -> list[Table]:
        """The system's tables, and then the limits."""
        return [*self.tables, *([self.limit_table()] if self.checks else [])]

    def __repr__(self) -> str:
        return "\n\n".join([self.name, *map(repr, self.shown_tables()), self.verdict])

    def _repr_html_(self) -> str:
        return (
            "".join(table._repr_html_() for table in self.shown_tables()) + f"<p>{self.verdict}</p>"
        )


def heading(label: str, unit: str) -> str:
    """A figure's label with its unit."""
    return f"{label}, {unit}" if unit else label


def _limit_row(check: Check) -> list[Cell]:
    low, high = check.limit.min, check.limit.max
    if low is None or high is None:
        bound = f"≤ {high:g}" if low is None else f"≥ {low:g}"
    else:
        bound = f"{low:g} to {high:g}"
    at = [check.member, None if check.frequency is None else format_hertz(check.frequency)]
    return [
        heading(check.label, check.unit),
        check.limit.where,
        bound,
        check.value,
        ", ".join(filter(None, at)),
        check.margin,
        "pass" if check.passed else "FAIL",
    ]


def marker_table(
    figures: Mapping[str, Figure], markers: Sequence[int], *words: tuple[str, Sequence[str]]
) -> Table:
    """The figures that are one value for each frequency, at the sweep points `markers`.

    `words` are further rows of text, each a label and one word for each frequency.
    """
    swept = [x for x in figures.values() if x.frequency is not None and not x.members]
    grid = np.asarray(swept[0].frequency)
    columns = [Column("quantity", "")]
    columns += [Column(format_hertz(grid[at]), format_hertz(grid[at]), ".4g") for at in markers]
    rows: list[list[Cell]] = [
        [heading(x.label, x.unit), *(_rounded(x, float(x.values[at])) for at in markers)]
        for x in swept
    ]
    rows += [[label, *(str(texts[at]) for at in markers)] for label, texts in words]
    return Table("figures", "Figures", columns, rows)


def _rounded(figure: Figure, value: float) -> float:
    return round(value, 3) if figure.unit.startswith("dB") else value
