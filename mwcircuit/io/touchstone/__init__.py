"""Touchstone files, versions 1.0 to 2.1.

Reading goes from `lines` (sorting the text) through `header`, `rows`, `comments` and `noise` to
`read`. scikit-rf's loader is not used: it unpickles, and it cannot say on which line a fault is.
"""

from .read import read_touchstone
from .write import write_touchstone

__all__ = ["read_touchstone", "write_touchstone"]
