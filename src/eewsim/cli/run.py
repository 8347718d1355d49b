"""`eewsim run`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eewsim.cli import console

if TYPE_CHECKING:
    from eewsim.results.stored import Run

Folder = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace earlier results in that folder.")]
Workers = Annotated[
    int | None,
    typer.Option(
        "--workers", metavar="N", min=1, help="How many processes to use. Default: one for each core."
    ),
]
NoFigures = Annotated[
    bool, typer.Option("--no-figures", help="Write only the tables, with no maps, figures or report.")
]

MOST_ROWS, MOST_NAMED_ROWS = 12, 24


def run(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.")],
    output: Folder = None,
    networks: Annotated[
        list[str] | None,
        typer.Option("--network", metavar="NAME", help="Simulate only this network. May be repeated."),
    ] = None,
    overrides: console.Overrides = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address."
        ),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Finish a run that was stopped, instead of starting again.")
    ] = False,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Simulate a scenario, and write tables, maps and a report.

    The results go to outputs/<name> unless you give -o.
    """
    from eewsim.api import running
    from eewsim.world.world import load_scenario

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
    from eewsim.analysis.ceilings import ceiling_cautions, ideal_notes
    from eewsim.analysis.s_waves import s_wave_caution, s_wave_shares
    from eewsim.results.writing import DISTURBANCE_NOTE, SIGNAL_NOTES
    from eewsim.world.world import FIXED_GROUND_NOTE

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
    if any(figures["alerted"] > 1 for figures in networks.values()):
        console.out.print(
            "Median alert is the time from origin to first alert, and M error the mean absolute error of "
            "the final magnitude.\n"
            "Warned in time is a share of the people who are strongly shaken.\n"
            "Times and errors count each alerted earthquake once; `compare` weights them by rate."
        )
    if precision := stored.summary.get("precision"):
        console.out.print(precision["note"])
    if _some_are_withheld(stored):
        console.out.print(
            "Some first alerts went to government users only: see public_alert_s in events.csv."
        )
    cautions = [s_wave_caution(name, share) for name, share in s_wave_shares(stored).items()]
    for caution in [*ideal_notes(stored), *filter(None, cautions), *ceiling_cautions(stored)][:MOST_ROWS]:
        console.out.print(console.visible(caution))
    if FIXED_GROUND_NOTE in stored.summary["notes"]:
        console.out.print(FIXED_GROUND_NOTE)
    _show_sites(stored)
    show_named(stored)
    _show_lives(stored)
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


def _some_are_withheld(stored: "Run") -> bool:
    from eewsim.simulation.tables import read_table

    events = read_table(stored.path / "events.csv", ("alert_s", "public_alert_s")).dropna(subset="alert_s")
    return bool((events["alert_s"] != events["public_alert_s"]).any())


def _false_alarms(figures: dict[str, Any]) -> str:
    rates = [figures[f"false_alarms_per_year{end}"] for end in ("", "_low", "_high")]
    rate, low, high = (
        f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 10 else f"{value:.0f}"
        for value in rates
    )
    if not rates[0]:
        return f"none seen (under {high})" if rates[2] else "none"
    return f"{rate} ({low} to {high})"


def _show_sites(stored: "Run") -> None:
    """Most earthquakes are far and harmless, and give long warnings, so the ones that shake a site come first."""
    from eewsim.analysis.sites import site_figures

    def seconds(median_s: float) -> str:
        return "-" if math.isnan(median_s) else "not alerted" if math.isinf(median_s) else f"{median_s:.1f} s"

    figures = list(site_figures(stored, MOST_ROWS + 1))
    rows = [
        (
            f.network,
            f.site,
            f"{f.shaken:,}",
            f"{f.timely_share:.0%}" if f.shaken else "-",
            seconds(f.warning_s),
            seconds(f.before_s),
        )
        for f in figures[:MOST_ROWS]
    ]
    if rows:
        titles = ("network", "site", "strong earthquakes", "in time", "warning", "before S, when alerted")
        more = f" (the first {MOST_ROWS})" * (len(figures) > MOST_ROWS)
        console.out.print()
        console.table(titles, rows, f"Warning at each site{more}")
        console.out.print(
            "In time and warning are the share and the median over the earthquakes that shake the site strongly, "
            "weighted by rate."
        )


def _show_lives(stored: "Run") -> None:
    from eewsim.report.page import lives

    for table in filter(None, (lives.total_table(stored), lives.named_table(stored))):
        more = f" (the first {MOST_ROWS}; {table.file} has all)" * (len(table.rows) > MOST_ROWS)
        console.out.print()
        head = [title if title[:2].isupper() else title.lower() for title in table.head]
        console.table(head, table.rows[:MOST_ROWS], table.caption + more)
    blind_spot = lives.blind_spot(stored) * lives.is_quiet(stored)
    for line in filter(None, (*lives.cautions(stored), lives.how_often(stored), blind_spot)):
        console.out.print(console.visible(line.replace("\xa0", " ")))


def show_named(stored: "Run") -> None:
    """Each named event on lines of its own, since it may weigh nothing in the figures over all earthquakes."""
    from eewsim.analysis import named

    events = stored.table("events")
    draws = stored.world.named.among(events["event_id"])
    if not draws or stored.summary.get("kind") == "replay":
        return
    # The warning before S is left to named_sites.csv, to keep the lines short.
    at_sites = [line[:-1] for line in named.site_lines(stored, draws)]
    for titles, lines, title, file in (
        (named.EVENT_TITLES, named.event_lines(stored, draws), "Named events", "named_events.csv"),
        (
            ("site", *named.SITE_TITLES[:-1]),
            at_sites,
            "Named events at each site",
            "named_sites.csv",
        ),
    ):
        rows = [(name + " (one draw)" * (len(draws[name]) == 1), *cells) for name, *cells in lines]
        if rows:
            more = f" (the first {MOST_NAMED_ROWS}; {file} has all)" * (len(rows) > MOST_NAMED_ROWS)
            console.out.print()
            console.table(("event", "network", *titles), rows[:MOST_NAMED_ROWS], title + more)
    counts = [len(ids) for ids in draws.values()]
    notes = [named.RANGE_NOTE] * (max(counts) > 1) + [named.ONE_DRAW_NOTE] * (min(counts) == 1)
    rates = events.set_index("event_id")["annual_rate"]
    if rates.any() and not rates[list(draws)].all():
        notes.append("Named events with no annual_rate do not count in the shares over all earthquakes.")
    console.out.print("\n".join(notes))
