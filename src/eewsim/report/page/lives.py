"""What is at stake, in words and tables that the report and the terminal share: strong shaking, and deaths."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from eewsim.analysis.named import with_range
from eewsim.report.page.wording import NOTHING, Table, bounded, known, percent, rounded, shaking_words
from eewsim.results.named import event_rows
from eewsim.results.stored import Run
from eewsim.scenario.schema.sources import Rated, Seismicity
from eewsim.scoring.assessment import SHAKEN

QUIET_YEARS = 1000
"""Where strong shaking is rarer than this, there is little to warn of. Assumed."""
QUIET_REGION_YEARS, MANY_PEOPLE = 25, 10_000
"""Nor may so many be shaken at once more often than this, as they are in the active corner of a quiet country."""
QUIET_DEATHS = 1.0
"""Nor may so many die in an average year, as they do where earthquakes are rare and houses weak."""
MILD_RATE = 1e-4
"""A curve that stays below this, as those of the United States and New Zealand do, knows no disaster."""
GREAT_MAGNITUDE = 8.0
"""Above it, `tools/check_deaths.py` finds far too many deaths."""
FEW_EFFECTIVE = 10
_SHOWN_S = (0, 2, 5, 10, 20, 30, 60)


def years_between_shaking(run: Run) -> float | None:
    """How long the average person waits for the first user's threshold. None unless a model gave all the rates."""
    rated = any(isinstance(group, Rated) for group in run.world.scenario.earthquakes)
    if not (rated and run.summary["absolute_rates"] and run.summary["population"]):
        return None
    totals = run.table("outcome_totals")
    shaken = float(totals[list(SHAKEN)].iloc[0].sum()) if len(totals) else 0.0
    return run.summary["population"] / shaken if shaken else None


def is_quiet(run: Run) -> bool:
    """Whether a study of all the earthquakes that matter finds strong shaking rare."""
    groups = [group for group in run.world.scenario.earthquakes if isinstance(group, Rated)]
    whole = any(
        group.min_magnitude <= 6 and group.max_magnitude is None and not _in_part(group) for group in groups
    )
    if not whole or (years_between_shaking(run) or 0) <= QUIET_YEARS:
        return False
    if any(row["deaths"] >= QUIET_DEATHS for row in totals(run)):
        return False
    events = run.table("events").drop_duplicates("event_id")
    return bool(events["annual_rate"][events["people_shaken"] >= MANY_PEOPLE].sum() < 1 / QUIET_REGION_YEARS)


def _in_part(group: Rated) -> bool:
    settings = isinstance(group, Seismicity) and "tectonic_settings" in group.model_fields_set
    return settings or group.region is not None


def how_often(run: Run) -> str:
    """How often a warning is needed. Empty where that is not known."""
    if (years := years_between_shaking(run)) is None:
        return ""
    threshold = shaking_words(next(iter(run.world.users.values())).threshold)
    often = f"once in {rounded(years)} years" if years > 1 else f"{rounded(1 / years)} times a year"
    text = f"these earthquakes bring the average person {threshold} or more about {often}."
    return f"There is little to warn of: {text}" if is_quiet(run) else text[0].upper() + text[1:]


def blind_spot(run: Run) -> str:
    """What the built-in seismicity cannot know. It matters most where it finds little. Empty without it."""
    built_in = any(isinstance(group, Seismicity) for group in run.world.scenario.earthquakes)
    return (
        "The built-in earthquakes rest on 41 years of records, and miss slow faults such as those that destroyed "
        "Lisbon in 1755 and New Madrid in 1811. Check them against a national hazard model."
    ) * built_in


def totals(run: Run) -> list[dict[Any, Any]]:
    """The rows of `deaths.csv`. A replay has none, nor has a run without people or of an earlier release."""
    has_them = "deaths" in run.tables and run.summary.get("kind") != "replay"
    return run.table("deaths").to_dict("records") if has_them else []


def deaths_words(deaths: float) -> str:
    """
    >>> deaths_words(12_345.6), deaths_words(0.314), deaths_words(0.0004), deaths_words(0)
    ('12,000', '0.31', 'under 0.01', '0')
    """
    return "under 0.01" if 0 < deaths < 0.01 else rounded(deaths)


def per(total: Mapping[str, Any]) -> str:
    return "a year" if total["unit"] == "deaths per year" else "in each earthquake"


def toll_words(total: Mapping[str, Any]) -> str:
    """A row's deaths, with the range that PAGER's scatter gives them."""
    deaths, factor = total["deaths"], total["deaths_factor"]
    average = " on a long-run average" * (per(total) == "a year")
    if deaths * factor < 1:
        return f"fewer than one person {per(total)}{average}"
    return (
        f"about {deaths_words(deaths)} people {per(total)}{average}; the uncertainty of the USGS's PAGER model allows "
        f"{deaths_words(deaths / factor)} to {deaths_words(deaths * factor)}"
    )


def cautions(run: Run) -> Iterator[str]:
    """What most limits the deaths."""
    rows = totals(run)
    if not rows or not (first := rows[0])["deaths"] > 0:
        return
    sampled = len(run.world.named.draws) < len(run.world.scenario.earthquakes)
    few = sampled and first["effective_earthquakes"] < FEW_EFFECTIVE
    yield (
        f"Deaths are rough: one real toll in five differs from the PAGER model's by more than a factor of "
        f"{first['deaths_factor']:.0f}. The intervals do not include this."
        + " They also rest on a few of the earthquakes; simulate more."
        * bool(few)
    )
    people = run.world.population.people
    if np.average(run.world.fatality_curves.rate(np.full(people.size, 9.0)), weights=people) < MILD_RATE:
        yield (
            "This country's fatality curve rests on earthquakes that killed few, and may be far too low: "
            "one like it gives 3 deaths for Christchurch in 2011, where 185 died."
        )
    events = run.table("events")
    events = events[events["network"] == first["network"]]
    great = events[(events["magnitude"] > GREAT_MAGNITUDE) & (events["deaths"] >= 1)]
    weighted = (great["deaths"] @ great["annual_rate"]) / (events["deaths"] @ events["annual_rate"])
    if weighted > 0.2 or great["event_id"].isin(run.world.named.name_of).any():
        yield (
            f"For four real earthquakes above M{GREAT_MAGNITUDE:g}, in Chile and Japan, this model gives 10 to 80 "
            "times too many deaths from shaking. It leaves out tsunamis."
        )


def tables(run: Run) -> list[Table]:
    return list(filter(None, (total_table(run), warning_table(run), named_table(run))))


def total_table(run: Run) -> Table | None:
    """Deaths over all the earthquakes, for each network and user."""
    rows = [row for row in totals(run) if row["deaths"] > 0]
    if not rows:
        return None
    several, steps_s = len(run.world.users) > 1, {row["warning_s"] for row in rows}
    ahead = f"Warned {rows[0]['warning_s']:g} s ahead" if len(steps_s) == 1 else "Warned in time"
    columns = {
        "Deaths": ("deaths", deaths_words),
        ahead: ("warned_share", percent),
        "Avoided": ("deaths_avoided", deaths_words),
        "Cost for each": ("cost_per_death_avoided", rounded),
    }
    columns = {title: one for title, one in columns.items() if any(known(row[one[0]]) for row in rows)}
    lines = [
        [row["network"], *[row["user"]] * several, *(bounded(row, *column) for column in columns.values())]
        for row in rows
    ]
    note = "Brackets hold 95% intervals for the choice of earthquakes alone."
    note += " A warning is in time if it gives the user's needs_s, or 5 s if that is 0." * (len(steps_s) > 1)
    note += " Deaths avoided follow the scenario's own curve of protection." * ("Avoided" in columns)
    note += " Costs are those of sensors, links and cables, with no centre, delivery or discounting." * (
        "Cost for each" in columns
    )
    head = ["Network", *["User"] * several, *columns]
    return Table(f"Deaths from shaking {per(rows[0])}", head, lines, 1 + several, note, "deaths.csv")


def warning_table(run: Run) -> Table | None:
    """The first user's share of deaths with each length of warning."""
    if not totals(run):
        return None
    table = run.table("deaths_by_warning")
    table = table[(table["user"] == next(iter(run.world.users))) & table["warning_s"].isin(_SHOWN_S)]
    rows = [[str(name), *map(percent, own["share"])] for name, own in table.groupby("network", sort=False)]
    head = ["Network", *(f"{seconds} s" if seconds else "Any" for seconds in _SHOWN_S)]
    note = (
        "Warning runs until shaking passes the user's threshold. Any collapse of buildings comes after that."
    )
    caption = "Share of deaths among people warned at least this far ahead"
    return Table(caption, head, rows, note=note, file="deaths_by_warning.csv") if rows else None


def named_table(run: Run) -> Table | None:
    """The deaths of each named event, for the first user."""
    if not (rows := totals(run)):
        return None
    events = run.table("events")
    draws = run.world.named.among(events["event_id"])
    factors = {
        name: events["deaths_factor"][events["event_id"].isin(ids)].max() for name, ids in draws.items()
    }
    columns = {"deaths": _whole, "deaths_warned_share": percent}
    columns |= {"deaths_avoided": _whole} if known(rows[0]["deaths_avoided"]) else {}
    lines = []
    for row in event_rows(events, draws) if draws else ():
        if row["p90_deaths"] >= 1:
            cells = [
                with_range(row[key], row[f"p10_{key}"], row[f"p90_{key}"], say) or NOTHING
                for key, say in columns.items()
            ]
            deaths, factor = row["deaths"], factors[row["event_id"]]
            pager = f"{_whole(deaths / factor)} to {_whole(deaths * factor)}"
            lines.append([row["event_id"], row["network"], cells[0], pager, *cells[1:]])
    head = [
        "Event",
        "Network",
        "Deaths",
        "PAGER's range",
        f"Warned {rows[0]['warning_s']:g} s ahead",
        "Avoided",
    ]
    note = (
        "Figures are medians, and each range in brackets holds at least 8 in 10 draws. "
        "PAGER's range is where 8 in 10 real tolls would lie."
    )
    head = head[: 3 + len(columns)]
    return Table("Deaths in named events", head, lines, 2, note, "named_events.csv") if lines else None


def _whole(deaths: float) -> str:
    return f"{deaths:.0f}" if deaths < 10 else rounded(deaths)
