"""The functions that a design file's ``kind`` can name."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from functools import cache
from typing import Any

from .. import components


@cache
def catalogue(returning: type) -> dict[str, Callable[..., Any]]:
    """The public functions of `mwcircuit.components` that return a Network, or a Profile.

    Those that return a Network count only if they take the sweep first.
    """
    found = {}
    for listed in pkgutil.iter_modules(components.__path__):
        module = importlib.import_module(f"{components.__name__}.{listed.name}")
        for name in getattr(module, "__all__", ()):
            function = getattr(module, name)
            if not inspect.isfunction(function):
                continue
            signature = inspect.signature(function, eval_str=True)
            swept = next(iter(signature.parameters), None) == "frequency"
            if signature.return_annotation is returning and swept == (
                returning.__name__ == "Network"
            ):
                found[name] = function
    return dict(sorted(found.items()))
