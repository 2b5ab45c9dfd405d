"""The check on the array arguments of the closed-form estimates."""

import skrf as rf

from .. import checks
from ..units import FloatArray


def positive(**values: object) -> tuple[FloatArray, ...]:
    """Arrays of numbers above zero, broadcast together. A ``skrf.Frequency`` gives its hertz."""
    plain = {name: x.f if isinstance(x, rf.Frequency) else x for name, x in values.items()}
    return checks.broadcast(**{name: checks.array(name, x, above=0) for name, x in plain.items()})
