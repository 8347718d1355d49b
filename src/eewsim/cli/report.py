"""`eewsim report`."""

from pathlib import Path
from typing import Annotated

import typer

from eewsim.cli import console


def report(
    folder: Annotated[Path, typer.Argument(metavar="RUN_DIR", help="The folder of a run or a replay.")],
) -> None:
    """Build the report and maps of a stored run again."""
    from eewsim.api.reporting import write_report

    with console.progress("Drawing") as progress:
        path = write_report(folder, progress=progress)
    console.out.print(
        console.visible(f"Open {path} ({path.stat().st_size / 1e6:.1f} MB). It needs no network.")
    )
