"""The one exception and the one warning that mwcircuit raises."""

import os
import sys
import warnings

_PACKAGE = os.path.dirname(__file__) + os.sep


class InputError(ValueError):
    """Bad input. The message names the value, the rule and the remedy."""


class ModelWarning(UserWarning):
    """The result stands, but a model is near or beyond the range where it can be trusted."""


def warn(message: str) -> None:
    """Issue a `ModelWarning` that points at the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)
