"""`eewsim calibrate`."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from eewsim.cli import console
from eewsim.cli.run import Folder, Force, NoFigures

MOST_NAMES = 8


def calibrate(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN_DIR...", help="The folders of runs or replays.")],
    output: Folder = None,
    stations: Annotated[
        int,
        typer.Option(
            "--stations",
            metavar="N",
            min=1,
            help="Average each earthquake over this many of its nearest stations.",
        ),
    ] = 10,
    max_km: Annotated[
        float,
        typer.Option(
            "--max-km", metavar="KM", help="Leave out stations farther than this from the epicentre."
        ),
    ] = 100.0,
    min_magnitude: Annotated[
        float | None,
        typer.Option("--min-magnitude", metavar="M", help="Leave out earthquakes smaller than this."),
    ] = None,
    max_magnitude: Annotated[
        float | None,
        typer.Option(
            "--max-magnitude",
            metavar="M",
            help="Leave out earthquakes larger than this, such as those that saturate.",
        ),
    ] = None,
    no_search: Annotated[
        bool,
        typer.Option(
            "--no-search", help="Use the standard filters and windows, and do not search for better ones."
        ),
    ] = False,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Fit regional magnitude relations, and write them as a preset.

    The results go to outputs/<run>-calibration unless you give -o.
    """
    from eewsim.api import calibrating
    from eewsim.calibration.calibrating import PRESET_FILE
    from eewsim.calibration.scoring import is_shown_better

    with console.progress("Measuring records again") as progress:
        found = calibrating.calibrate(
            runs,
            output,
            stations=stations,
            max_km=max_km,
            min_magnitude=min_magnitude,
            max_magnitude=max_magnitude,
            search=not no_search,
            force=force,
            figures=not no_figures,
            progress=progress,
        )
    rows = [
        (
            row["measure"],
            *(_with_limits(row, name) for name in ("slope", "log_epicentral", "intercept")),
            row["events"],
            f"{row['event_error']:.2f}",
            f"{row['station_error']:.2f}",
            f"{row['weight']:.0%}" if row["weight"] else "-",
        )
        for row in found.relations[found.relations["method"] == "reverse"].to_dict("records")
    ]
    columns = ("measure", "a", "b", "c", "earthquakes", "error", "one station", "in preset")
    console.table(columns, rows, "M = a log(measure) + b log(epicentral km) + c, with 95% limits")
    lines = [
        "Errors are mean absolute errors in magnitude. Each earthquake is scored by a fit that left it out.",
        *found.notes,
    ]
    for measure, flat in found.stations[found.stations["scaling"] == "none"].groupby("measure", sort=False):
        more = f" and {len(flat) - MOST_NAMES} more" * (len(flat) > MOST_NAMES)
        lines.append(
            f"{measure} hardly grows with magnitude at {', '.join(flat['station'].head(MOST_NAMES))}{more}."
        )
    offer = (
        "; use it with"
        if is_shown_better(found.scores)
        else ", and is not shown to be better. To try it anyway:"
    )
    lines.append(f"\nResults are in {found.path}. The preset is {found.preset['status']}{offer}")
    lines.append(f"  algorithm: {{preset_file: {(found.path / PRESET_FILE).resolve()}}}")
    console.out.print("\n" + console.visible("\n".join(lines)))


def _with_limits(row: dict[str, Any], name: str) -> str:
    if not row[name]:
        return "-"
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return f"{row[name]:.2f} " + (f"({low:.2f} to {high:.2f})" if math.isfinite(low) else "(unbounded)")
