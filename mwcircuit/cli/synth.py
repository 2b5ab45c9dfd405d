"""``mwcircuit synth``. Each flag is the argument of the same name of a ``design_`` function."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import quantities
from ..errors import InputError
from .workers import json_option

if TYPE_CHECKING:
    from ..tables import Table

# An equal ripple touches its limit. This much margin keeps rounding from tipping it over.
_TIGHTER = 1 - 1e-7


class _Quantity(click.ParamType):
    """A value with its unit, as a design file has it."""

    def __init__(self, name: str, kind: quantities.Kind) -> None:
        self.name, self.kind = name, kind

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if self.kind is quantities.CONDUCTIVITY and str(value)[:1].isalpha():
            return value
        try:
            return quantities.parse(value, self.kind)
        except InputError as error:
            raise InputError(f"{param.opts[0] if param else self.name}: {error}") from None


_LENGTH, _HERTZ = _Quantity("length", quantities.LENGTH), _Quantity("freq", quantities.FREQUENCY)
_OHMS, _DB = _Quantity("ohms", quantities.IMPEDANCE), _Quantity("db", quantities.DECIBELS)
_NUMBER, _METAL = (
    _Quantity("number", quantities.NUMBER),
    _Quantity("metal", quantities.CONDUCTIVITY),
)


def _options(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def apply(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def _passband(required: bool) -> Callable[[Any], Any]:
    return click.option("--passband", type=_HERTZ, nargs=2, required=required, metavar="LOW HIGH")


_guide = _options(
    click.option("--radius", type=_LENGTH, required=True, help="The guide's, as in 0.36in."),
    _passband(required=True),
    click.option("--wall", type=_METAL, default="copper", show_default=True, help="Or in S/m."),
    click.option("--roughness", type=_LENGTH, default=0.0, help="The wall's, rms."),
)
_output = _options(
    click.option(
        "--out",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="The design file, or a folder for it. The drawings go beside it, under its name.",
    ),
    click.option(
        "--unit",
        type=click.Choice(["mm", "in"], case_sensitive=False),
        default="mm",
        show_default=True,
        help="Of the dimensions that are written.",
    ),
    click.option("--force", is_flag=True, help="Replace files that exist."),
    json_option,
)


@click.group()
def synth() -> None:
    """Find a part's dimensions from its specification.

    Each command writes a design file that runs and the dimensions as CSV, and then checks that
    file. Exits 0 when it meets the specification, 1 when it is only what came closest, and 2 on
    bad input.
    """


@synth.command("filter")
@_guide
@click.option("--max-vswr", type=_NUMBER, required=True, help="Over the passband.")
@click.option("--stop", type=_HERTZ, required=True, help="The frequency to reject.")
@click.option("--min-rejection-db", type=_DB, required=True, help="At that frequency.")
@click.option("--max-length", type=_LENGTH, help="Find the best match within this length.")
@click.option(
    "--radius-tolerance",
    type=_LENGTH,
    default=0.0,
    help="Hold the specification with every radius off by this much.",
)
@_output
def filter_(out: Path | None, unit: Any, force: bool, as_json: bool, **asked: Any) -> None:
    """A high-pass filter in round guide, with a DXF outline to revolve.

    \b
    mwcircuit synth filter --radius 0.36in --passband 11.94GHz 12.06GHz
        --max-vswr 1.2 --stop 11.82GHz --min-rejection-db 20
    """
    from ..design.compose import filter_text
    from ..io.drawing import write_dxf, write_profile
    from ..synthesis.highpass import design_highpass

    files = _files(out, "filter", force, ".csv", ".dxf")
    design = design_highpass(**asked)
    _start(files[0], filter_text(design.profile, asked, unit))
    write_profile(design.profile, files[1], unit=unit)
    write_dxf(design.profile, files[2], unit=unit)
    _finish(design.table(), design.shortfall, files, as_json)


@synth.command()
@_guide
@click.option("--pin-diameter", type=_LENGTH, required=True)
@click.option("--pairs", type=int, required=True, help="The number of pairs of pins.")
@click.option("--max-axial-ratio-db", type=_DB, help="Over the passband.")
@click.option("--max-vswr", type=_NUMBER, help="Over the passband.")
@_output
def polarizer(out: Path | None, unit: str, force: bool, as_json: bool, **asked: Any) -> None:
    """A circular polarizer of pairs of pins in round guide.

    \b
    mwcircuit synth polarizer --radius 0.36in --passband 11.7GHz 12.5GHz
        --pin-diameter 1.6mm --pairs 5
    """
    from ..design.compose import polarizer_text
    from ..io.drawing import in_unit, write_dimensions
    from ..synthesis.polarizer import design_polarizer

    files = _files(out, "polarizer", force, ".csv")
    design = design_polarizer(**asked)
    _start(files[0], polarizer_text(design, asked, unit))
    headings = ("z", "depth", "tip to tip", "pin diameter", "guide diameter")
    bore, rows = 2 * design.radius, []
    for at, depth in enumerate(design.depths):
        lengths = at * design.spacing, depth, bore - 2 * depth, design.pin_diameter, bore
        rows.append([at + 1, *(in_unit(x, unit) for x in lengths)])
    write_dimensions(files[1], ["pair", *(f"{x} ({unit})" for x in headings)], rows)
    _finish(design.table(), design.shortfall, files, as_json)


@synth.command()
@click.option("--z-in", type=_OHMS, required=True)
@click.option("--z-out", type=_OHMS, required=True)
@click.option("--response", default="chebyshev", show_default=True, help="Or maximally-flat.")
@click.option("--sections", type=int)
@click.option("--max-vswr", type=_NUMBER, help="The match over the band.")
@click.option("--max-reflection", type=_NUMBER, help="The same as a reflection coefficient.")
@_passband(required=False)
@click.option("--f0", type=_HERTZ, help="The centre, in place of --passband.")
@click.option("--bandwidth", type=_NUMBER, help="About --f0, as in 40%.")
@click.option("--velocity-factor", type=_NUMBER, default=1.0, show_default=True)
@_output
def transformer(out: Path | None, unit: str, force: bool, as_json: bool, **asked: Any) -> None:
    """Quarter-wave sections between two resistances.

    Give two of these, and the third follows: the sections, the match, the band.

    \b
    mwcircuit synth transformer --z-in 75 --z-out 300 --passband 470MHz 860MHz
        --max-vswr 1.1
    """
    from ..design.compose import transformer_text
    from ..io.drawing import in_unit, write_dimensions
    from ..synthesis.transformer import design_transformer

    files = _files(out, "transformer", force, ".csv")
    design, most = design_transformer(**asked), asked["max_vswr"]
    if design.section_length is None:
        raise InputError("The sections' length needs a frequency. Give --f0 or --passband.")
    if most is not None and design.vswr is not None and design.vswr > most * _TIGHTER:
        design = design_transformer(**asked | {"max_vswr": 1 + (most - 1) * _TIGHTER})
    _start(files[0], transformer_text(design, most))
    length = in_unit(design.section_length or 0, unit)
    rows = [[n, round(z, 6), length] for n, z in enumerate(design.impedances, start=1)]
    write_dimensions(files[1], ["section", "impedance (ohm)", f"length ({unit})"], rows)
    _finish(design.table(), "", files, as_json)


def _files(out: Path | None, name: str, force: bool, *suffixes: str) -> list[Path]:
    """The design file and those beside it. They are checked before the search, which is slow."""
    folder = out or Path()
    named = folder.suffix.lower() == ".toml" and not folder.is_dir()
    if not named and not folder.is_dir() and (folder.suffix[1:].isalpha() or folder.exists()):
        raise InputError(f"--out must be a .toml file or a folder, not {out}.")
    first = folder if named else folder / f"{name}.toml"
    files = [first, *map(first.with_suffix, suffixes)]
    for file in files:
        if file.is_dir() or (file.exists() and not force):
            remedy = "" if file.is_dir() else ", or add --force"
            raise InputError(f"{file} already exists. Give another --out{remedy}.")
    return files


def _start(file: Path, text: str) -> None:
    from ..io.atomic import write_text
    from ..report.study import make_folder

    make_folder(file.parent)
    write_text(file, text)


def _finish(table: "Table", shortfall: str, files: list[Path], as_json: bool) -> None:
    """Run the file that was written, so that the verdict is on the dimensions as rounded."""
    from ..design.run import run_design
    from ..report import study

    result = run_design(files[0])
    if as_json:
        click.echo(study.synthesis_json(table, shortfall, result, files))
    else:
        study.print_synthesis(table, result)
    click.echo(f"Wrote {', '.join(map(str, files))}", err=True)
    raise click.exceptions.Exit(int(bool(shortfall) or not result.passed))
