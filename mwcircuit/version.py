"""The installed version."""

from importlib.metadata import PackageNotFoundError, version


def package_version() -> str:
    """The version of mwcircuit, or "unknown" in a checkout that is not installed."""
    try:
        return version("mwcircuit")
    except PackageNotFoundError:
        return "unknown"
