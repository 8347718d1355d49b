"""`eewsim hindcast`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eewsim.cli import console
from eewsim.cli.run import Folder, Force, NoFigures, Workers

if TYPE_CHECKING:
    from eewsim.hindcasting.outcome import Hindcast

PLANNING_EARTHQUAKES = "earthquakes=[{kind: seismicity, count: 100, min_magnitude: 5}]"


def hindcast(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.")],
    observed: Annotated[
        Path | None,
        typer.Option(
            "--observed",
            metavar="LOG",
            help="The real system's log, which replaces the scenario's earthquakes before any --set is applied. "
            "Default: the scenario's own catalogue.",
        ),
    ] = None,
    draws: Annotated[
        int,
        typer.Option(
            "--draws",
            metavar="N",
            help="How many times to simulate each earthquake. An 80% range needs at least 9.",
        ),
    ] = 20,
    fit: Annotated[
        bool,
        typer.Option(
            "--fit",
            help="Fit the processing time, travel-time errors and availability to the first half of the log, "
            "and test them on the second.",
        ),
    ] = False,
    output: Folder = None,
    network: Annotated[
        str | None,
        typer.Option(
            "--network",
            metavar="NAME",
            help="The scenario's network that describes the real one. Default: the first.",
        ),
    ] = None,
    overrides: console.Overrides = None,
    workers: Workers = None,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Compare a simulation with the log of a real warning system.

    The results go to outputs/<name>-hindcast unless you give -o.
    """
    from eewsim.api import hindcasting
    from eewsim.hindcasting.outcome import FITTED_FILE

    with console.progress("Simulating") as progress:
        found = hindcasting.hindcast(
            scenario,
            output,
            observed=observed,
            draws=draws,
            fit=fit,
            network=network,
            overrides=overrides or (),
            workers=workers,
            force=force,
            figures=not no_figures,
            progress=progress,
            warn=console.warnings,
        )
    _show(found)
    report = f"; open {found.path / 'report.html'}" * (not no_figures)
    console.out.print(console.visible("\n".join([*found.notes, "", f"Results are in {found.path}{report}"])))
    if found.fitted:
        console.out.print(
            f"{FITTED_FILE} holds the log's earthquakes. Replace them before you compare designs."
        )
        planning = ("--set", PLANNING_EARTHQUAKES) if found.fitted.scenario.region else ()
        console.next_command("run", found.path / FITTED_FILE, *planning)


def _show(found: "Hindcast") -> None:
    from eewsim.hindcasting.outcome import BEFORE_FIT
    from eewsim.report.page.hindcast_tables import fit_table, summary_table

    tables = [fit_table(found), summary_table(found, BEFORE_FIT), summary_table(found, found.scored_sample)]
    for table in filter(None, tables):
        rows = [
            [cell.replace("\xa0", " ").replace("−", "-").replace("–", "-") for cell in row]
            for row in table.rows
        ]
        console.table(table.head, rows, table.caption)
        console.out.print()
