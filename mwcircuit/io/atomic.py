"""Writing a file whole or not at all."""

import contextlib
import errno
import os
import secrets
import stat

from ..errors import InputError
from .text import as_path


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write `text` as UTF-8, with its line ends as they are. See `write_bytes`."""
    write_bytes(path, text.encode("utf-8", "replace"))


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    """Write `data` beside `path` and then rename it, so a failure leaves the old file whole.

    A file that is replaced keeps its permissions, and a symbolic link keeps pointing at it.
    """
    name = as_path(path)
    target = os.path.realpath(name)
    folder = os.path.dirname(target)
    if os.path.isdir(target) or name.endswith(("/", os.sep)):
        raise InputError(f"{name} is a folder. Give a name for the file.")
    if os.path.exists(name) and not os.path.isfile(name):
        raise InputError(f"{name} is a device or a pipe. Give the name of an ordinary file.")
    if not os.path.isdir(folder):
        raise InputError(f"{name} cannot be written: there is no folder {folder}. Create it first.")
    try:
        _replace(target, data)
    except OSError as error:
        raise InputError(
            f"{name} cannot be written: {error.strerror or error}. Nothing was changed."
        ) from None


def _replace(target: str, data: bytes) -> None:
    exists = os.path.lexists(target)
    mode = stat.S_IMODE(os.stat(target).st_mode) if exists else None
    if exists and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")
    draft = os.path.join(os.path.dirname(target), f".mwcircuit-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            if mode is not None:
                with contextlib.suppress(OSError):  # FAT and some shares have no permissions
                    os.chmod(draft, mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)
