"""`eewsim optimize`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from eewsim.cli import console
from eewsim.cli.run import Folder, Force, NoFigures, Workers

if TYPE_CHECKING:
    from eewsim.analysis.placement.outcome import Placement

MOST_ROWS = 20


def optimize(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.")],
    add: Annotated[
        int | None, typer.Option("--add", metavar="K", help="Place this many new stations.")
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(
            "--budget",
            metavar="AMOUNT",
            help="Instead of --add, spend up to this much on new stations and faster links.",
        ),
    ] = None,
    objective: Annotated[
        Literal["people", "casualties", "alert-time", "sites"] | None,
        typer.Option(
            "--objective",
            metavar="people|casualties|alert-time|sites",
            help="What to improve: the share of people warned in time, that share among likely victims, "
            "the mean alert time, or the warning at the sites. Default: people.",
        ),
    ] = None,
    network: Annotated[
        str | None,
        typer.Option("--network", metavar="NAME", help="The network to improve. Default: the first."),
    ] = None,
    from_nothing: Annotated[
        bool | None,
        typer.Option(
            "--from-nothing/--from-present",
            help="Design a new network without the present stations, or add to them.",
        ),
    ] = None,
    output: Folder = None,
    candidates: Annotated[
        Path | None,
        typer.Option(
            "--candidates",
            metavar="FILE",
            help="A file of places where a station may go. Default: a grid on land.",
        ),
    ] = None,
    exclude: Annotated[
        Path | None,
        typer.Option("--exclude", metavar="FILE", help="A file of polygons in which no station may go."),
    ] = None,
    min_spacing_km: Annotated[
        float | None,
        typer.Option(
            "--min-spacing-km", metavar="KM", help="The least distance from a new station to any other."
        ),
    ] = None,
    warning_s: Annotated[
        float | None,
        typer.Option(
            "--warning-s",
            metavar="T",
            help="The seconds of warning that count as in time. Default: the first user's needs_s, or 5 if that is 0.",
        ),
    ] = None,
    overrides: console.Overrides = None,
    workers: Workers = None,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Find where new stations or faster links would help most.

    The gain is then confirmed on earthquakes that the search has not seen. Flags override the keys under the
    scenario's `optimize`. The results go to outputs/<name>-placement unless you give -o.
    """
    from eewsim.api import optimizing
    from eewsim.world.world import load_scenario

    with console.progress("Searching and confirming") as progress:
        placement = optimizing.optimize(
            load_scenario(scenario, overrides or ()),
            output,
            add=add,
            budget=budget,
            objective=objective,
            network=network,
            from_nothing=from_nothing,
            candidates=candidates,
            exclude=exclude,
            min_spacing_km=min_spacing_km,
            warning_s=warning_s,
            workers=workers,
            force=force,
            figures=not no_figures,
            progress=progress,
            warn=console.warnings,
        )
    _show(placement)
    written = placement.path / "scenario.yaml"
    if len(placement.world.scenario.networks) == 1:
        console.next_command("run", written)
    else:
        console.next_command("compare", written, *(("--baseline", network) if network else ()))


def _show(placement: "Placement") -> None:
    from eewsim.analysis.placement.outcome import MEASURES, METHODS, shown_gain, shown_value

    measure, steps = MEASURES[placement.metric], placement.steps
    rows = [
        (
            row["order"],
            row["code"],
            f"{row['lat']:.4f}",
            f"{row['lon']:.4f}",
            f"{measure.scale * row['gain']:.3f} {measure.gain_unit}",
            f"upgraded to {row['telemetry']}"
            if row["kind"] == "upgrade"
            else row["name"] or "at sea" * row["at_sea"],
        )
        for row in steps.head(MOST_ROWS).to_dict("records")
    ]
    present = placement.world.designs[0]
    what = f"changes to {present.name}" if present.stations else "stations of a new network"
    first = f"The first {MOST_ROWS} of {len(steps)}" if len(steps) > MOST_ROWS else "The"
    cost = f", for {steps['cost'].sum():,.10g}" if steps["cost"].any() else ""
    title = f"{first} {what}{cost}"
    console.table(("order", "code", "lat", "lon", "gain", ""), rows, title)
    figures = [
        (
            METHODS[row["method"]]
            + (f": {placement.label_of(row['metric'])}" * (row["metric"] != placement.metric)),
            shown_value(row, "baseline_value"),
            shown_value(row, "value"),
            shown_gain(row),
        )
        for row in placement.gains.to_dict("records")
    ]
    console.out.print()
    console.table(("", "before", "after", "gain (95%)"), figures, placement.label.capitalize())
    lines = ["", placement.sentence, "", *placement.notes, "", f"Results are in {placement.path}"]
    console.out.print(console.visible("\n".join(lines)))
