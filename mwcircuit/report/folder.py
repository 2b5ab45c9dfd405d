"""The folder that output goes to."""

import os
from pathlib import Path

from ..errors import InputError
from ..io.text import as_path


def make_folder(out: str | os.PathLike[str]) -> Path:
    """Make a folder for output, with its parents, unless it is there."""
    folder = Path(as_path(out))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder} is a file. Give a folder for the output.") from None
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {error.strerror}.") from None
    return folder
