"""How the inner loops are compiled."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering lets loops vectorise. NaN and infinity keep their meaning, so callers can detect them.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile on first call, and cache on disk if there is anywhere to write."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A one-line function for kernels to call, compiled as part of each."""
    return cast(Function, numba.njit(inline="always")(function))


class _Announcer(event.Listener):
    """Logs the first compilation, which takes long enough to need explaining."""

    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("mwcircuit.")
        if ours and not self.announced:
            self.announced = True
            logging.getLogger("mwcircuit").info("Compiling the solver. Later runs skip this.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
