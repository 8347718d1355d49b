"""`eewsim replay`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eewsim.cli import console
from eewsim.cli.run import Folder, Force, NoFigures

if TYPE_CHECKING:
    from eewsim.results.stored import Run

MOST_ROWS = 30


def replay(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER",
            help="A folder of records: miniSEED with StationXML, SAC, or strong-motion text files.",
        ),
    ],
    output: Folder = None,
    algorithm: Annotated[
        str | None,
        typer.Option(
            "--algorithm",
            metavar="PRESET",
            help="The name of a preset, or a preset file. Default: the scenario's, or else epic.",
        ),
    ] = None,
    scenario: Annotated[
        Path | None,
        typer.Option(
            "--scenario",
            metavar="FILE",
            help="Take the velocities, method, links, delivery, sites and people from this scenario.",
        ),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option(
            "--unit",
            metavar="UNIT",
            help="The unit of the samples in files that state none, such as m/s2, cm/s2, g or m/s.",
        ),
    ] = None,
    min_stations: Annotated[
        int | None,
        typer.Option(
            "--min-stations", metavar="N", min=1, help="How many stations must trigger before an alert."
        ),
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(
            "--time", metavar="UTC", help="The true origin time, if the folder gives none or a wrong one."
        ),
    ] = None,
    lat: Annotated[
        float | None, typer.Option("--lat", metavar="DEG", help="The latitude of the true epicentre.")
    ] = None,
    lon: Annotated[
        float | None, typer.Option("--lon", metavar="DEG", help="The longitude of the true epicentre.")
    ] = None,
    depth_km: Annotated[
        float | None, typer.Option("--depth-km", metavar="KM", help="The true depth of the hypocentre.")
    ] = None,
    magnitude: Annotated[
        float | None, typer.Option("--magnitude", metavar="M", help="The true magnitude.")
    ] = None,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Send recorded waveforms through a warning network.

    Without --scenario, the velocities are iasp91, the method is epic, there are no delays, and any magnitude raises
    an alert. The true origin is used to score the alerts. The results go to outputs/replay-<folder> unless you give
    -o.
    """
    from eewsim.api import replaying

    with console.progress("Replaying"):
        stored = replaying.replay(
            folder,
            output,
            algorithm=algorithm,
            scenario=scenario,
            unit=unit,
            min_stations=min_stations,
            time=time,
            lat=lat,
            lon=lon,
            depth_km=depth_km,
            magnitude=magnitude,
            force=force,
            figures=not no_figures,
            warn=console.warnings,
        )
    for note in stored.summary["notes"]:
        console.out.print(console.visible(note.rstrip(".") + "." if note[-3:] != "..." else note))
    _show_alerts(stored)
    console.out.print("\n" + console.visible(f"Results are in {stored.path}"))
    if stored.summary["origin_source"]:
        console.next_command("map", stored.path)


def _show_alerts(stored: "Run") -> None:
    from eewsim.earth.geography.geodesy import distance_km

    def shown(value: float, pattern: str) -> str:
        return "-" if math.isnan(value) else pattern.format(value)

    events, alerts = stored.table("events"), stored.table("alerts")
    console.out.print(f"\nTimes are in seconds after {stored.summary['time_zero']}.")
    quake = next(events.itertuples(), None)
    if quake:
        where = f"{quake.lat:.3f}, {quake.lon:.3f}, {quake.depth_km:g} km deep"
        line = f"{quake.event_id}: M{shown(quake.magnitude, '{:.1f}')} at {where} ({stored.summary['origin_source']})."
        console.out.print(console.visible(line))
    rows = []
    for (network, event_id, _), own in alerts.groupby(["network", "event_id", "alert_id"], sort=False):
        first, last = own.iloc[0], own.iloc[-1]
        scored = quake is not None and event_id == quake.event_id
        error_km = (
            float(distance_km(quake.lat, quake.lon, last.lat, last.lon)) if quake and scored else float("nan")
        )
        sizes = (shown(row.magnitude, "{:.1f}") for row in (first, last))
        place = (shown(last.lat, "{:.3f}"), shown(last.lon, "{:.3f}"), shown(error_km, "{:.0f} km"))
        status = "cancelled" if last.status == "cancel" else ""
        rows.append((network, event_id, f"{first.alert_s:.1f} s", *sizes, *place, last.stations, status))
    columns = ("network", "earthquake", "alert", "first M", "final M", "lat", "lon", "off by", "stations", "")
    if rows:
        console.out.print()
        console.table(columns, rows[:MOST_ROWS])
    if len(rows) > MOST_ROWS:
        console.out.print(f"{len(rows) - MOST_ROWS:,} more are in alerts.csv.")
    picks = stored.table("picks")
    for network in stored.networks:
        reasons = events.loc[events["network"] == network, "no_alert_reason"].dropna().tolist()
        if reasons or not (alerts["network"] == network).any():
            triggered = picks.loc[picks["network"] == network, "station"].nunique()
            why = f" for the earthquake: {reasons[0]}" if reasons else ""
            line = f"Network {network} raised no alert{why}; {triggered} stations triggered."
            console.out.print(console.visible(line))
