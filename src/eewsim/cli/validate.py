"""`eewsim validate`."""

from pathlib import Path
from typing import Annotated

import typer

from eewsim.cli import console
from eewsim.cli.run import Folder, Force, NoFigures, Workers


def validate(
    records: Annotated[
        list[Path] | None,
        typer.Option(
            "--records",
            metavar="DIR",
            help="Also compare with real records. DIR holds a folder for each earthquake. May be repeated.",
        ),
    ] = None,
    logs: Annotated[
        Path | None,
        typer.Option(
            "--logs",
            metavar="DIR",
            help="Also compare with real warning systems. DIR holds a folder for each, with its scenario.yaml "
            "and events.csv.",
        ),
    ] = None,
    output: Folder = None,
    seed: Annotated[
        int, typer.Option("--seed", metavar="N", min=0, help="The seed from which the earthquakes are drawn.")
    ] = 1,
    quick: Annotated[
        bool, typer.Option("--quick", help="Simulate fewer earthquakes, which gives rougher figures.")
    ] = False,
    workers: Workers = None,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Check the simulator against published figures and real data.

    The results go to outputs/validation unless you give -o.
    """
    from eewsim.api import validating

    with console.progress("Validating") as progress:
        validation = validating.validate(
            records,
            output,
            logs=logs,
            seed=seed,
            quick=quick,
            workers=workers,
            force=force,
            figures=not no_figures,
            progress=progress,
        )
    for group, rows in validation.rows():
        console.table(
            (group, "published", "ours", "difference", "spread", "target", "", ""), [row[:-1] for row in rows]
        )
        for name, *_, note in (row for row in rows if row[-1]):
            console.out.print(f"  {name}: {note}.", style="dim")
        console.out.print()
    lines = [validation.headline(), *validation.notes]
    console.out.print(console.visible("\n".join([*lines, f"Results are in {validation.path}"])))
