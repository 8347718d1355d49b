"""`eewsim compare`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eewsim.cli import console
from eewsim.cli.run import Folder, Force, NoFigures, Workers
from eewsim.errors import refuse
from eewsim.paths import user_path

if TYPE_CHECKING:
    from eewsim.analysis.comparison.comparing import Comparison

MOST_SENTENCES, MOST_FAILURES = 12, 5
_RANKING = {
    "timely_share": ("warned in time", "{:.1%}"),
    "median_alert_s": ("median alert", "{:.2f} s"),
    "missed_share": ("missed", "{:.1%}"),
    "damaging_missed_share": ("damaging missed", "{:.1%}"),
    "worst_tenth_alert_s": ("worst tenth", "{:.1f} s"),
    "median_blind_zone_km": ("blind zone", "{:.0f} km"),
    "median_magnitude_error": ("M error", "{:.2f}"),
    "median_location_error_km": ("location", "{:.1f} km"),
    "people_unnecessary": ("needless", "{:,.0f}"),
    "false_alarms_per_year": ("false a year", "{:.3g}"),
    "cost": ("cost", "{:,.0f}"),
}


def compare(
    subjects: Annotated[
        list[Path],
        typer.Argument(metavar="SCENARIO | RUN_DIR...", help="A scenario to run, or the folders of runs."),
    ],
    output: Folder = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            "--baseline",
            metavar="NAME",
            help="The design against which the others are compared. Default: the first.",
        ),
    ] = None,
    overrides: console.Overrides = None,
    workers: Workers = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Finish a run that was stopped, instead of starting again.")
    ] = False,
    force: Force = False,
    no_failures: Annotated[
        bool,
        typer.Option("--no-failures", help="Do not estimate what is lost when each station or hub fails."),
    ] = False,
    no_figures: NoFigures = False,
) -> None:
    """Rank network designs, with 95% intervals.

    The results go to outputs/<name>-comparison unless you give -o.
    """
    from eewsim.api import comparing
    from eewsim.world.world import load_scenario

    if overrides and (len(subjects) > 1 or user_path(subjects[0]).is_dir()):
        raise refuse(
            "changes a scenario, and a stored run cannot be changed", "Give the scenario.", place="--set"
        )
    with console.progress("Simulating") as progress:
        comparison = comparing.compare(
            load_scenario(subjects[0], overrides) if overrides else subjects,
            output,
            baseline=baseline,
            failures=not no_failures,
            workers=workers,
            resume=resume,
            force=force,
            figures=not no_figures,
            progress=progress,
            warn=console.warnings,
        )
    _show_ranking(comparison)
    _show_failures(comparison)
    console.out.print("\n" + console.visible("\n".join(comparison.notes)))
    console.out.print(console.visible(f"\nResults are in {comparison.path}"))


def _show_ranking(comparison: "Comparison") -> None:
    ranking = comparison.ranking
    needless = comparison.table[comparison.table["metric"] == "people_unnecessary"].set_index("network")
    if len(needless):
        ranking = ranking.assign(people_unnecessary=ranking["network"].map(needless["value"]))
    shown = {metric: look for metric, look in _RANKING.items() if metric in ranking}
    rows = [
        (
            row["rank"],
            row["network"],
            *(_ranking_cell(row, metric, pattern) for metric, (_, pattern) in shown.items()),
        )
        for row in ranking.to_dict("records")
    ]
    by = "people warned in time" if comparison.ranked_by == "timely_share" else "alert time"
    console.table(("rank", "network", *(label for label, _ in shown.values())), rows, f"Designs by {by}")
    if "worst_tenth_alert_s" in shown:
        console.out.print(
            "Worst tenth is the time within which nine in ten damaging earthquakes are alerted. M error and "
            "location are median errors."
        )
    if len(needless):
        console.out.print(
            f"Needless counts those alerted but not strongly shaken, in {needless['unit'].iloc[0]}."
        )
    others = ranking[ranking["network"] != comparison.baseline]
    lines = [
        f"{said} {doubts}".strip() for said, doubts in zip(others["sentence"], others["doubts"], strict=True)
    ]
    if len(lines) > MOST_SENTENCES:
        lines[MOST_SENTENCES:] = [f"The other {len(lines) - MOST_SENTENCES} designs are in ranking.csv."]
    lines = lines or ["There is only one design. Add another under `networks`, or give a second run."]
    cautions = [caution for caution in ranking["caution"] if caution]
    if len(cautions) > MOST_SENTENCES:
        cautions[MOST_SENTENCES:] = ["The other designs' cautions are in ranking.csv."]
    for paragraph in ([comparison.conclusion, *lines], cautions, _for_their_cost(comparison)):
        if text := "\n".join(filter(None, paragraph)):
            console.out.print("\n" + console.visible(text))


def _for_their_cost(comparison: "Comparison") -> list[str]:
    """The designs that no other is shown to beat. The cheapest always is one, however badly it does."""
    if len(comparison.costs) < 2:
        return []
    front = comparison.costs.loc[comparison.costs["on_front"], "network"].tolist()
    kinds = {
        "Not beaten at their cost, cheapest first": [name for name in front if not comparison.fails(name)],
        "Not beaten, but missing too many damaging earthquakes": list(filter(comparison.fails, front)),
    }
    return [f"{kind}: {', '.join(names)}." for kind, names in kinds.items() if names]


def _ranking_cell(row: dict[Any, Any], metric: str, pattern: str) -> str:
    from eewsim.analysis.s_waves import NOTABLE_SHARE

    if metric == "worst_tenth_alert_s" and math.isinf(row[metric]):
        return "no alert"
    from_s = (
        metric == "median_magnitude_error"
        and row["s_wave_share"] > NOTABLE_SHARE
        and math.isfinite(row[metric])
    )
    return _cell(row[metric], pattern) + " (from S)" * from_s


def _show_failures(comparison: "Comparison") -> None:
    failures = comparison.failures
    if failures.empty:
        return
    worst = failures[(failures["network"] == comparison.baseline) & (failures["earthquakes_affected"] > 0)]
    rows = [
        (
            f"{row['kind']} {row['name']}",
            _cell(100 * row["timely_share_lost"], "{:.2f} points"),
            _cell(100 * row["missed_share_added"], "{:.2f} points"),
            _cell(row["mean_delay_ms"], "{:.1f} ms"),
            _cell(row["worst_delay_s"], "{:.1f} s"),
        )
        for row in worst.head(MOST_FAILURES).to_dict("records")
    ]
    if rows:
        console.out.print()
        columns = ("if this fails", "fewer warned", "more missed", "mean delay", "worst delay")
        console.table(columns, rows, f"The worst single failures in {comparison.baseline}")


def _cell(value: float, pattern: str) -> str:
    return pattern.format(value) if math.isfinite(value) else "-"
