"""`eewsim init`."""

from pathlib import Path
from typing import Annotated

import typer

from eewsim.cli import console
from eewsim.paths import user_path


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The scenario file to write.")],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy one of the example scenarios. Default: demo.")
    ] = None,
    at: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LAT LON", help="Start a study around this latitude and longitude."),
    ] = None,
    near: Annotated[
        str | None, typer.Option(metavar="TOWN", help='Start a study around a town, such as "Lima, PE".')
    ] = None,
    country: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Start a study of a whole country, by name or ISO code."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a commented scenario to start from. It runs as it is."""
    from eewsim.world.starter import write_starter

    file = user_path(file)
    write_starter(file, example=example, at=at, near=near, country=country, force=force)
    console.out.print(f"Wrote {console.visible(file)}")
    if near or country:  # many places share a name
        title = file.read_text(encoding="utf-8").partition(":")[0]
        console.out.print(console.visible(f"{title.removeprefix('# ')}."))
    console.next_command("run", file)
