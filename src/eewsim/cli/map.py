"""`eewsim map`."""

from pathlib import Path
from typing import Annotated

import typer

from eewsim.cli import console
from eewsim.cli.run import Folder, Force, Workers


def map(
    source: Annotated[
        Path,
        typer.Argument(metavar="SCENARIO|RUN_DIR", help="A scenario's YAML file, or the folder of a run."),
    ],
    output: Folder = None,
    events: Annotated[
        list[str] | None, typer.Option("--event", metavar="ID", help="Map this earthquake. May be repeated.")
    ] = None,
    sites: Annotated[
        list[str] | None,
        typer.Option("--site", metavar="NAME", help="Map the warning that this site gets. May be repeated."),
    ] = None,
    networks: Annotated[
        list[str] | None,
        typer.Option(
            "--network",
            metavar="NAME",
            help="Map only this network. If repeated, the others are compared with the first.",
        ),
    ] = None,
    user: Annotated[
        str | None,
        typer.Option(
            "--user", metavar="NAME", help="The user whose thresholds of shaking apply. Default: the first."
        ),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="png|pdf|svg",
            help="The file format of the maps. May be repeated. Default: png.",
        ),
    ] = None,
    cell_km: Annotated[
        float | None,
        typer.Option(
            "--cell-km", metavar="KM", help="The size of a map's cells. Default: chosen to suit each map."
        ),
    ] = None,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Draw maps of warning time, with layers for a GIS.

    The maps of a stored run are added to its folder. A scenario is simulated first, and its results go to
    outputs/<name>-maps, or to outputs/<name>-<event>-maps with --event. Give -o to choose another folder.
    """
    from eewsim.api.mapping import draw_maps

    with console.progress("Drawing" if source.is_dir() else "Simulating") as progress:
        paths = draw_maps(
            source,
            output,
            events=events or (),
            sites=sites or (),
            networks=networks or (),
            user=user,
            formats=[kind.lower() for kind in formats or ["png"]],
            cell_km=cell_km,
            workers=workers,
            force=force,
            progress=progress,
            warn=console.warnings,
        )
    for path in paths:
        if path.suffix in (".png", ".pdf", ".svg"):
            console.out.print(console.visible(path))
    console.out.print(
        "Beside each map are its layers, as GeoPackage, GeoJSON and GeoTIFF."
        if paths
        else "There is nothing to map."
    )
