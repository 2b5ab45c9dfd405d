"""What every synthesis to a specification says of its result."""

from ..tables import Tabular


class Outcome(Tabular):
    """A design, whose `shortfall` says what it misses and is empty if it misses nothing."""

    shortfall: str

    @property
    def meets_specification(self) -> bool:
        return not self.shortfall

    def _titled(self, title: str) -> str:
        return title if self.meets_specification else f"{title} (misses its specification)"
