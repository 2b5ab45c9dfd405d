"""``python -m mwcircuit`` is the ``mwcircuit`` command."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="mwcircuit")
