"""The cable plant: a tree of parts from the head end to every subscriber."""

from .layout import Plant
from .reflectometer import Reflection, Trace
from .result import Echo, PlantResult

__all__ = ["Echo", "Plant", "PlantResult", "Reflection", "Trace"]
