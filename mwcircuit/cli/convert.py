"""``mwcircuit convert``."""

from pathlib import Path
from typing import Literal

import click


@click.command()
@click.argument("source", type=click.Path(path_type=Path))
@click.argument("target", type=click.Path(path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(["RI", "MA", "DB"], case_sensitive=False),
    default="RI",
    show_default=True,
    help="Real and imaginary, magnitude and angle, or dB and angle.",
)
@click.option(
    "--z0",
    "--reference",
    "references",
    multiple=True,
    metavar="OHMS",
    help="Renormalise to this reference. For a .ts file, it may be given once for each port.",
)
@click.option(
    "--guide-radius",
    metavar="LENGTH",
    help='Declare that the ports sit in round guide of this radius, such as "9.144 mm".',
)
@click.option("--digits", type=int, help="Round to this many significant digits.")
def convert(
    source: Path,
    target: Path,
    form: Literal["RI", "MA", "DB"],
    references: tuple[str, ...],
    guide_radius: str | None,
    digits: int | None,
) -> None:
    """Change a Touchstone file's version, format or reference.

    TARGET's extension sets the version: .sNp is version 1, with one reference, and .ts is
    version 2, with one for each port. The output is always S-parameters. Ports known to be in
    guide are never renormalised.
    """
    from .. import quantities
    from ..components.measured import in_guide
    from ..errors import InputError
    from ..io.touchstone import read_touchstone, write_touchstone

    def value(option: str, text: str, kind: quantities.Kind) -> float:
        try:
            return quantities.parse(text, kind)
        except InputError as error:
            raise InputError(f"{option}: {error}") from None

    z0 = [value("--z0", text, quantities.IMPEDANCE) for text in references]
    network = read_touchstone(source)
    if guide_radius is not None:
        network = in_guide(network, radius=value("--guide-radius", guide_radius, quantities.LENGTH))
    write_touchstone(network, target, format=form, z0=z0 or None, digits=digits)
    click.echo(f"Wrote {target}")
