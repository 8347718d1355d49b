"""`eewsim export`."""

from pathlib import Path
from typing import Annotated

import typer

from eewsim.cli import console
from eewsim.cli.run import MOST_ROWS, Force


def export(
    run: Annotated[Path, typer.Argument(metavar="RUN_DIR", help="The folder that `eewsim run` wrote.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the records.")
    ],
    events: Annotated[
        list[str] | None,
        typer.Option("--event", metavar="ID", help="Export only this earthquake. May be repeated."),
    ] = None,
    networks: Annotated[
        list[str] | None,
        typer.Option("--network", metavar="NAME", help="Export only this network. May be repeated."),
    ] = None,
    playback: Annotated[
        bool,
        typer.Option(
            "--playback",
            help="Write the packets that reached the centre, in their order of arrival, to play into a real system.",
        ),
    ] = False,
    force: Force = False,
) -> None:
    """Write a run's synthetic records and alerts for other programs.

    The records are miniSEED with StationXML, and the alerts are QuakeML and CAP.
    """
    from eewsim.api import exporting

    def announce(folders: int, size_bytes: float) -> None:
        size = f"{size_bytes / 1e9:,.1f} GB" if size_bytes >= 1e9 else f"{max(size_bytes / 1e6, 1):,.0f} MB"
        hint = " --event and --network choose fewer." if folders > 1 else ""
        console.err.print(f"Writing {folders:,} folder{'s' * (folders > 1)}, about {size}.{hint}")

    with console.progress("Exporting") as progress:
        written = exporting.export(
            run,
            output,
            events=events or (),
            networks=networks or (),
            playback=playback,
            force=force,
            progress=progress,
            announce=announce,
            warn=console.warnings,
        )
    console.table(
        ("network", "earthquake", "stations", "folder"), written.head(MOST_ROWS).itertuples(index=False)
    )
    if len(written) > MOST_ROWS:
        console.out.print(console.visible(f"{len(written) - MOST_ROWS:,} more are in {output}"))
    console.next_command("replay", written["folder"].iloc[0])
