"""``mwcircuit run``."""

from pathlib import Path

import click


@click.command()
@click.argument("design")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Write the HTML report, plots, CSV tables and Touchstone files to this folder.",
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print the limits, figures and tables as JSON."
)
def run(design: str, out: Path | None, as_json: bool) -> None:
    """Run a design and check its limits.

    DESIGN is a TOML file, or the name of a shipped design; "mwcircuit new" lists those.
    Exits 0 when every limit holds, 1 when one fails, and 2 on bad input.
    """
    from ..design.run import run_design
    from ..errors import InputError

    if out is not None and out.suffix.lower() == ".html" and not out.is_dir():
        raise InputError(f"--out takes a folder for the report's files, as in --out {out.stem}")
    result = run_design(design)
    written = []
    if out is not None:
        from ..report.export import export_report

        written = export_report(result, out)
    if as_json:
        from ..report.as_json import result_json

        click.echo(result_json(result))
    else:
        from ..report.terminal import print_result

        print_result(result)
    if written:
        click.echo(f"Wrote {len(written)} files. Start with {written[0]}", err=True)
    raise click.exceptions.Exit(0 if result.passed else 1)
