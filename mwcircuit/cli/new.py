"""``mwcircuit new``."""

from pathlib import Path

import click


@click.command()
@click.argument("design", required=False)
@click.argument("file", required=False, type=click.Path(path_type=Path))
def new(design: str | None, file: Path | None) -> None:
    """Copy a shipped design to edit, or list them.

    FILE is the copy, by default DESIGN.toml here. An existing file is never overwritten.
    """
    from .. import checks
    from ..design.file import load_design, shipped
    from ..errors import InputError
    from ..io.atomic import write_text

    designs = shipped()
    if design is None:
        for name, path in designs.items():
            click.echo(f"{name:<22}{load_design(path).document.get('name', '')}")
        return
    source = designs[checks.one_of("shipped design", design.removesuffix(".toml"), designs)]
    target = Path(source.name) if file is None else file / source.name if file.is_dir() else file
    if target.exists():
        raise InputError(f"{target} already exists. Give another name for the copy.")
    write_text(target, load_design(source).text)
    click.echo(f"Wrote {target}. Edit it, then: mwcircuit run {target}")
