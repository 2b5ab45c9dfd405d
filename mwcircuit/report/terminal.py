"""Results in the terminal."""

import sys

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from ..design.results import Result
from ..tables import Table

MAX_ROWS = 60
_STYLES = {"pass": "green", "FAIL": "bold red"}
# A redirected Windows console has none of these, and "? 20" would hide which way a limit runs.
_ASCII = str.maketrans({"≤": "<=", "≥": ">=", "Ω": "ohm", "−": "-"})


def _text(words: str, style: str = "") -> Text:
    """Words from a user's file as plain text: no markup and no control characters."""
    if "utf" not in (getattr(sys.stdout, "encoding", None) or "utf-8").lower():
        words = words.translate(_ASCII)
    return Text("".join(c if c.isprintable() else " " for c in words), style=style)


def _console() -> Console:
    # A pipe or a file has no width, and wrapping would only break up its rows.
    return Console(highlight=False, width=None if sys.stdout.isatty() else 400)


def print_table(table: Table) -> None:
    """Print a table, cut short if it is very long."""
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, numeric in zip(table.columns, table.numeric(), strict=True):
        shown.add_column(
            _text(column.heading), justify="right" if numeric else "left", overflow="fold"
        )
    for row in table.texts()[:MAX_ROWS]:
        shown.add_row(*(_text(cell, _STYLES.get(cell, "")) for cell in row))
    console = _console()
    console.print(_text(table.title, "bold"))
    console.print(shown)
    if len(table.rows) > MAX_ROWS:
        console.print(f"... and {len(table.rows) - MAX_ROWS} more rows; --out and --json give all.")
    console.print()


def print_result(result: Result) -> None:
    """Print a design's tables, then its limits and the verdict."""
    console = _console()
    console.print(_text(result.name, "bold"), end="\n\n")
    for table in result.shown_tables():
        print_table(table)
    console.print(_text(result.verdict, "bold green" if result.passed else "bold red"))
