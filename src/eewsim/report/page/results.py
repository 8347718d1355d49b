"""The report's tables of results."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from eewsim.analysis import named
from eewsim.analysis.sites import site_warnings
from eewsim.report.page.answer import false_alert_rate
from eewsim.report.page.facts import Facts
from eewsim.report.page.wording import NOTHING, Table, bounded, known, number, percent, rounded, warning
from eewsim.scoring.intervals import weighted_quantile

OUTCOMES = {
    "timely": "Warned in time",
    "late": "Warned too late",
    "missed": "Shaken, not warned",
    "unnecessary": "Alerted needlessly",
    "rightly_silent": "Rightly not alerted",
}
WHY = {
    "unwarnable": "Could not have been warned",
    "delay": "Lost to the network's delay",
    "estimate": "Lost to the estimate",
}
CAUSES = {
    "local": "Disturbances at single stations",
    "common": "Disturbances at several at once",
    "teleseism": "Distant earthquakes",
    "small": "Small earthquakes overestimated",
    "overlap": "Two earthquakes together",
}
MOST_SITES, MOST_CAUTIONS = 20, 8
_VERDICTS = {"better": "Better", "worse": "Worse", "same": "The same", "unresolved": "Not resolved"}
_METRICS = {
    "timely_share": ("Warned in time", 100, 1, "%"),
    "missed_share": ("Earthquakes missed", 100, 1, "%"),
    "damaging_missed_share": ("Damaging ones missed", 100, 1, "%"),
    "worst_tenth_alert_s": ("Alert time, worst tenth", 1, 1, "s"),
    "median_alert_s": ("Median alert time", 1, 1, "s"),
    "median_blind_zone_km": ("Median blind zone", 1, 0, "km"),
    "median_magnitude_error": ("Median magnitude error", 1, 2, ""),
    "median_location_error_km": ("Median location error", 1, 1, "km"),
    "false_alarms_per_year": ("False alerts a year", 1, None, ""),
    "cost": ("Cost", 1, 0, ""),
}
"""Label, factor, decimals (None for two figures) and unit."""


def headlines(facts: Facts) -> Table | None:
    """The figures of `summary.json`, with a column for each of a few designs."""
    if not len(facts.events):
        return None
    estimated = facts.world.signals != "arrivals"

    def plain(key: str, decimals: int, unit: str = "") -> Callable[[dict[str, Any]], str]:
        return lambda figures: number(figures.get(key), decimals, unit)

    lines: dict[str, Callable[[dict[str, Any]], str] | None] = {
        "Stations": plain("stations", 0),
        "Earthquakes alerted": lambda f: f"{f['alerted']:,} of {f['earthquakes']:,}",
        "Median time to alert": plain("median_alert_s", 1, "s"),
        "Median blind zone": plain("median_blind_zone_km", 0, "km"),
        "Mean magnitude error": plain("mean_magnitude_error", 2) if estimated else None,
        "Median location error": plain("median_location_error_km", 1, "km") if estimated else None,
        "Warned in time": lambda f: bounded(f, "timely_share", percent),
        "False alerts a year": false_alert_rate if "false_alarms" in facts.run.tables else None,
    }
    rows = [[label, *(say(facts.figures[n]) for n in facts.tabled)] for label, say in lines.items() if say]
    note = (
        "Times and errors count each alerted earthquake once. The share of people weights earthquakes by their "
        "rates. Brackets hold 95% intervals."
    )
    rows = [row for row in rows if set(row[1:]) != {NOTHING}]
    if len(facts.events) == 1:
        rows = [[re.sub("^(Median|Mean) ", "", label).capitalize(), *cells] for label, *cells in rows]
    return Table("Key figures", ["Network", *facts.tabled], rows, note=note * (len(facts.events) > 1))


def people(facts: Facts) -> Table | None:
    table = facts.table("outcome_totals")
    if table.empty:
        return None
    several, unit = len(facts.world.users) > 1, table["unit"].iloc[0]
    rows = [
        [
            row["network"],
            *[row["user"]] * several,
            *(bounded(row, key, _people) for key in list(OUTCOMES)[:4]),
        ]
        for row in table.to_dict("records")
    ]
    note = "Brackets hold 95% intervals. " * bool(table["timely_low"].notna().any())
    if unit == "people per year":
        note += "A year's figure is a long-run average, not what to expect in any one year."
    else:
        note += "The earthquakes have no absolute rates, so nothing here is per year."
    head = ["Network", *["User"] * several, *list(OUTCOMES.values())[:4]]
    return Table(unit.capitalize(), head, rows, 1 + several, note, "outcome_totals.csv")


def unwarned(facts: Facts) -> Table | None:
    rows = [[name, *(bounded(row, cause, percent) for cause in WHY)] for name, row in facts.unwarned.items()]
    note = (
        "The network is compared with an ideal system that is told the true rupture as it grows, and that uses the "
        "same alert threshold. Even that system cannot warn people near the source, or those whose ground shakes "
        "harder than predicted. The network loses more people to its delay: the time for waves to reach the "
        "stations, and for links, processing and delivery. It loses the rest to its estimate: a magnitude that is "
        "too low or grows too slowly, a wrong location, or no alert at all. "
        "Brackets hold 95% intervals; a figure without one rests on very few earthquakes."
    )
    return (
        Table("Why shaken people are not warned in time", ["Network", *WHY.values()], rows, note=note)
        if rows
        else None
    )


def sites(facts: Facts) -> Table | None:
    """Only the earthquakes that shake a site count: the long warnings of distant, harmless ones would flatter it."""
    if not len(facts.world.sites) or len(facts.events) < 2:
        return None
    columns = ("network", "event_id", "site", "exceedance_s", "threshold_warning_s", "outcome")
    first = facts.world.sites.names[:MOST_SITES]
    table = _of_sites(
        facts, facts.run.large("warnings").where(columns, network=facts.tabled, site=first), facts.tabled
    )
    rates, rows = facts.events.set_index("event_id")["annual_rate"], []
    rates = rates[rates > 0] if rates.any() else rates
    table = table[table["event_id"].isin(rates.index)]

    def count(event_ids: Any) -> int:
        return len(set(facts.world.named.clusters(event_ids).tolist()))

    for (site, network), own in table.groupby(["site", "network"], sort=False):
        shaken = own[own["exceedance_s"].notna()]
        weights = rates[shaken["event_id"]].to_numpy(float)
        figures = [NOTHING, NOTHING]
        if weights.sum() > 0:
            timely = np.average(shaken["outcome"] == "timely", weights=weights)
            median_s = weighted_quantile(
                shaken["threshold_warning_s"].fillna(-math.inf).to_numpy(), weights, 0.5
            )
            figures = [percent(timely), warning(median_s)]
        rows.append(
            [str(site), str(network), f"{count(shaken['event_id']):,} of {count(rates.index):,}", *figures]
        )
    head = [
        "Site",
        "Network",
        f"Earthquakes past {facts.mapped_run.threshold}",
        "Alerted in time",
        "Median warning",
    ]
    note = (
        "Over the earthquakes that shake the site strongly, weighted by their rates. One that brings no alert "
        f"counts as the worst. A figure from a handful of earthquakes is rough.{_more_sites(facts)}"
    )
    return _lean(
        facts, Table("Warning before strong shaking at each site", head, rows, 2, note, "warnings.csv")
    )


def named_events(facts: Facts) -> Table | None:
    """Each named event on its own lines, since it may weigh nothing in the other figures."""
    draws = {} if facts.mapped_run.replayed else facts.mapped_run.named_events
    rows = [
        [name + " (one draw)" * (len(draws[name]) == 1), network, *cells]
        for name, network, *cells in (named.event_lines(facts.run, draws) if draws else ())
        if network in facts.tabled
    ]
    if not rows:
        return None
    counts = [len(ids) for ids in draws.values()]
    notes = ["Figures are medians, and each range in brackets holds at least 8 in 10 draws."] * (
        max(counts) > 1
    )
    notes += [named.ONE_DRAW_NOTE.replace("`", "")] * (min(counts) == 1)
    head = ["Event", "Network", *(title.capitalize() for title in named.EVENT_TITLES)]
    return _lean(facts, Table("Named events", head, rows, 2, " ".join(notes), "named_events.csv"))


def earthquake_sites(facts: Facts, event_id: str) -> Table | None:
    if not len(facts.world.sites):
        return None
    ids, before = facts.mapped_run.draws(event_id), f"Before {facts.mapped_run.threshold}"
    note = f"Both warnings count from the first alert that includes the site.{_more_sites(facts)}"
    if len(ids) > 1:
        order = {name: position for position, name in enumerate(facts.world.sites.names[:MOST_SITES])}
        lines = [
            [site, network, *cells]
            for _, network, site, *cells in named.site_lines(facts.run, {event_id: ids})
            if network in facts.mapped and site in order
        ]
        head = [
            "Site",
            "Network",
            "Intensity (MMI)",
            "Shaken in",
            "Alerted in",
            "Chance in time",
            before,
            "Before S",
        ]
        which = f"The chance and “{before}” count only the draws that shake the site strongly."
        note = f"{named.RANGE_NOTE} {which} {note}"
        lines.sort(key=lambda line: order[line[0]])
        caption = f"Warning at each site, over {len(ids):,} draws"
        return _lean(facts, Table(caption, head, lines, 2, note, "named_sites.csv"))
    rows = [
        [
            *(row["site"], row["network"], OUTCOMES[row["outcome"]], number(row["mmi"])),
            warning(row["own_warning_s"]),
            warning(row["threshold_warning_s"]) if known(row["exceedance_s"]) else "not reached",
        ]
        for row in _of_sites(facts, site_warnings(facts.run, ids), facts.mapped).to_dict("records")
    ]
    head = ["Site", "Network", "Outcome", "Intensity (MMI)", "Before S", before]
    note += " This is one draw; another would give other figures." * (not facts.mapped_run.replayed)
    return _lean(facts, Table("Warning at each site", head, rows, 3, note, "warnings.csv")) if rows else None


def false_alerts(facts: Facts) -> Table | None:
    rows = [
        [row["network"], CAUSES.get(row["cause"], row["cause"]), false_alert_rate(row, "per_year")]
        for row in facts.table("false_alarms").to_dict("records")
    ]
    note = "Brackets hold 95% intervals. The rates follow from the disturbances that the scenario assumes."
    head = ["Network", "Cause", "False alerts a year"]
    return (
        _lean(facts, Table("False alerts by cause", head, rows, 2, note, "false_alarms.csv"))
        if rows
        else None
    )


def ranking(facts: Facts) -> Table | None:
    """Medians are those of the key figures, so that a quantity has one value on the page."""
    if facts.comparison is None:
        return None
    table = facts.comparison.ranking.drop(columns="median_magnitude_error", errors="ignore")
    for key in ("median_alert_s", "median_blind_zone_km", "median_location_error_km"):
        if key in table:
            table[key] = np.array([facts.figures[name].get(key) for name in table["network"]], float)
    metrics = [metric for metric in _METRICS if metric in table]
    rows = [
        [f"{row['rank']}. {row['network']}", *(_measured(metric, row[metric]) for metric in metrics)]
        for row in table.to_dict("records")
    ]
    head = ["Design", *(_METRICS[metric][0] for metric in metrics)]
    cautions = [caution for caution in table["caution"] if caution][:MOST_CAUTIONS]
    note = " ".join(["Medians count each alerted earthquake once, as the key figures do.", *cautions])
    return Table("The designs, best first", head, rows, note=note, file="ranking.csv")


def pairs(facts: Facts) -> Table | None:
    """The leading designs against each other. Two designs need none."""
    if facts.comparison is None or len(facts.real) < 3:
        return None
    table, metric = facts.comparison.pairs, facts.comparison.ranked_by
    rows = [
        [
            row["network"],
            row["other"],
            _VERDICTS[row["verdict"]],
            bounded(row, "difference", partial(_measured, metric, change=True)),
        ]
        for row in table[table["metric"] == metric].to_dict("records")
    ]
    head = ["Design", "Against", "Verdict", "Difference (95% interval)"]
    note = (
        "Differences of shares are in percentage points. "
        "Between equal designs, about one pair in twenty is resolved by chance."
    )
    return (
        Table(f"{_METRICS[metric][0]}: every pair of the leading designs", head, rows, 3, note, "pairs.csv")
        if rows
        else None
    )


def differences(facts: Facts) -> list[Table]:
    if facts.comparison is None:
        return []
    table, baseline, tables = facts.comparison.table, facts.comparison.baseline, []
    doubts = facts.comparison.ranking.set_index("network")["doubts"]
    for name in (name for name in facts.tabled if name != baseline):
        own = {row["metric"]: row for row in table[table["network"] == name].to_dict("records")}
        rows = [
            [
                *(label, _VERDICTS.get(row["verdict"], NOTHING)),
                bounded(row, "difference", partial(_measured, metric, change=True)),
            ]
            for metric, (label, *_) in _METRICS.items()
            if (row := own.get(metric))
        ]
        head = ["Figure", "Verdict", "Difference (95% interval)"]
        note = (
            "Earthquakes are weighted by rate, and a miss counts as worse than any alert. "
            "Differences of shares are in percentage points."
        )
        note += f" {doubts[name]}"
        tables.append(Table(f"“{name}” against “{baseline}”", head, rows, 2, note))
    return tables


def _lean(facts: Facts, table: Table) -> Table:
    """Without its column of networks, if the run has but one."""
    if len(facts.run.networks) > 1:
        return table
    column = table.head.index("Network")
    head, *rows = ([*row[:column], *row[column + 1 :]] for row in (table.head, *table.rows))
    return table._replace(head=head, rows=rows, labels=table.labels - 1)


def _measured(metric: str, value: float, change: bool = False) -> str:
    _, factor, decimals, unit = _METRICS[metric]
    if math.isinf(value) and not change:
        return "no alert" if metric == "worst_tenth_alert_s" else "most missed"
    if decimals is None:
        return rounded(value, change)
    if unit == "%":
        return number(factor * value, decimals, signed=change) + "%" * (known(value) and not change)
    return number(value, decimals, unit, change)


def _people(count: float) -> str:
    return "under 1" if 0 < count < 1 else rounded(round(count) if known(count) else count)


def _of_sites(facts: Facts, table: pd.DataFrame, networks: list[str]) -> pd.DataFrame:
    """The rows of the first sites, by site and then by network."""
    if table.empty:
        return table
    order = {name: position for position, name in enumerate(facts.world.sites.names[:MOST_SITES])}
    table = table[table["network"].isin(networks) & table["site"].isin(order)]
    return table.sort_values("site", key=lambda names: names.map(order), kind="stable")


def _more_sites(facts: Facts) -> str:
    count = len(facts.world.sites)
    return f" These are the first {MOST_SITES} of {count:,} sites; warnings.csv has all." * (
        count > MOST_SITES
    )
