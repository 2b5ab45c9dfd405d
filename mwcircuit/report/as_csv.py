"""Results as CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..analysis.limits import Figure
from ..printable import printable
from ..tables import Cell, Table

# Where a spreadsheet would start a formula: first in the cell, or after a semicolon, which is the
# separator in much of the world.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@－＝＋＠])""")


def table_csv(table: Table) -> str:
    """A table under its columns' keys, with every digit of its numbers."""
    return _csv([column.key for column in table.columns], table.rows)


def sweep_csvs(figures: Mapping[str, Figure]) -> list[str]:
    """The figures over frequency, a column each: one file for each sweep that they are on."""
    sweeps: dict[bytes, dict[str, list[float]]] = {}
    for key, figure in figures.items():
        if (f := figure.frequency) is not None:
            columns = sweeps.setdefault(f.tobytes(), {"frequency_hz": f.tolist()})
            names = [f"{key}: {member}" for member in figure.members] or [key]
            columns.update(zip(names, np.atleast_2d(figure.values).tolist(), strict=True))
    return [_csv(list(x), zip(*x.values(), strict=True)) for x in sweeps.values()]


def _csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # without the mark, Excel reads UTF-8 as the local code page
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(cell: Cell) -> Cell:
    if cell is None or isinstance(cell, int):
        return cell
    if not isinstance(cell, str) and math.isfinite(cell):
        return float(cell)
    return _FORMULA.sub(r"\1'", printable(str(cell)))
