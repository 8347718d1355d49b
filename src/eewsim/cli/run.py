"""`eewsim run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eewsim.cli import console

if TYPE_CHECKING:
    from eewsim.study.stored import Run

Folder = Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where the results go.")]
Force = Annotated[bool, typer.Option("--force", help="Replace earlier results in that folder.")]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="Processes. Default: all cores.")
]
NoFigures = Annotated[bool, typer.Option("--no-figures", help="Write tables only.")]

MOST_ROWS = 12


def run(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.")],
    output: Folder = None,
    networks: Annotated[
        list[str] | None,
        typer.Option("--network", metavar="NAME", help="Only this network. May be repeated."),
    ] = None,
    overrides: console.Overrides = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Work on this Dask scheduler's workers."),
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Finish a run that was stopped.")] = False,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Simulate every network; write tables, maps and the report to outputs/<name>."""
    from eewsim.api import running
    from eewsim.study.world import load_scenario

    with console.progress("Simulating") as progress:
        stored = running.run(
            load_scenario(scenario, overrides or ()),
            output,
            networks=networks or (),
            workers=workers,
            scheduler=scheduler,
            resume=resume,
            force=force,
            figures=not no_figures,
            progress=progress,
            warn=console.warnings,
        )
    show_results(stored)
    if len(stored.networks) > 1:
        console.next_command("compare", stored.path)
    elif no_figures:
        console.next_command("map", stored.path)
    else:
        console.next_command("optimize", scenario, "--add", 10)


def show_results(stored: "Run") -> None:
    """A run's headline figures, the warning at its sites, and where its files are."""
    from eewsim.study.writing import DISTURBANCE_NOTE, SIGNAL_NOTES

    def shown(figures: dict[str, Any], name: str, pattern: str) -> str:
        return "-" if figures.get(name) is None else pattern.format(figures[name])

    columns = {
        "stations": ("stations", "{:,}"),
        "earthquakes": ("earthquakes", "{:,}"),
        "alerted": ("alerted", "{:,}"),
        "median alert": ("median_alert_s", "{:.1f} s"),
        "blind zone": ("median_blind_zone_km", "{:.0f} km"),
        "M error": ("mean_magnitude_error", "{:.2f}"),
        "warned in time": ("timely_share", "{:.0%}"),
    }
    networks = stored.summary["networks"]
    rows = [
        (name, *(shown(figures, *column) for column in columns.values()))
        for name, figures in networks.items()
    ]
    titles = ["network", *columns]
    if alarms := "false_alarms" in stored.tables:
        titles.append("false alerts a year (95%)")
        rows = [(*row, _false_alarms(networks[row[0]])) for row in rows]
    console.table(titles, rows, stored.summary["name"])
    _show_sites(stored)
    if alarms:
        console.out.print(f"\n{DISTURBANCE_NOTE}")
    if note := SIGNAL_NOTES.get(stored.summary["signals"]):
        console.out.print(f"\n{note}")
    for name, status in {
        n: s for figures in networks.values() for n, s in figures["algorithms"].items()
    }.items():
        if "fitted to synthetics" in status:
            console.out.print(console.visible(f"\n{name}: {status}."))
    report = stored.path / "report.html"
    where = f"Results are in {stored.path}" + (f"; open {report}" if report.is_file() else "")
    console.out.print("\n" + console.visible(where))


def _false_alarms(figures: dict[str, Any]) -> str:
    rates = [figures[f"false_alarms_per_year{end}"] for end in ("", "_low", "_high")]
    rate, low, high = (
        f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 10 else f"{value:.0f}"
        for value in rates
    )
    return f"{rate} ({low} to {high})" if rates[0] else f"none seen (under {high})"


def _show_sites(stored: "Run") -> None:
    from eewsim.study.tables import read_table

    warnings = read_table(stored.path / "warnings.csv", ("network", "site", "warning_s"))
    medians = warnings.groupby(["network", "site"], sort=False)["warning_s"].median()
    sites = list(warnings["site"].unique()[: MOST_ROWS // 2])
    if not sites:
        return
    rows = [
        (network, *("-" if (s := medians[network, site]) != s else f"{s:.1f} s" for site in sites))
        for network in stored.networks[:MOST_ROWS]
    ]
    console.out.print()
    console.table(
        ("network", *map(console.visible, sites)), rows, "Median warning before S, of alerted earthquakes"
    )
