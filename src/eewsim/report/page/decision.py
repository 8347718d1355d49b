"""The report's first screen: one sentence, a chart of every design, one map, and the warnings that bear on them."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from eewsim.analysis.ceilings import ceiling_cautions, ideal_notes
from eewsim.analysis.comparison.metrics import DAMAGING_MISSED, WORST_TENTH
from eewsim.analysis.s_waves import s_wave_caution, s_wave_shares
from eewsim.report.page import lives
from eewsim.report.page.facts import Facts
from eewsim.report.page.gallery import Gallery
from eewsim.report.page.pictures import Picture
from eewsim.report.page.wording import bounded, known, number, percent
from eewsim.world.world import FIXED_GROUND_NOTE

MOST_WARNINGS = 6
"""Of each kind: the designs', and the scenario's."""


class Bar(NamedTuple):
    """One design in the chart. `value`, `low` and `high` are percentages of the axis, or None."""

    name: str
    text: str
    shortfalls: str
    fails: bool
    value: float | None
    low: float | None
    high: float | None


class Chart(NamedTuple):
    title: str
    ticks: list[str]
    bars: list[Bar]


def sentence(facts: Facts) -> str:
    """Which design is better or, of a single one, what it achieves. Empty where nothing was scored."""
    if lives.is_quiet(facts.run):
        return lives.how_often(facts.run)
    if facts.comparison:
        return facts.comparison.conclusion
    if not len(facts.events):
        return ""
    figures = facts.figures[facts.tabled[0]]
    if not figures["alerted"]:
        return "The network raises no alert."
    if known(figures.get("timely_share")):
        return f"The network warns {percent(figures['timely_share'])} of strongly shaken people in time."
    typically = "typically " * (len(facts.events) > 1)
    return f"The first alert {typically}comes {number(figures['median_alert_s'], 1, 's')} after the origin."


def chart(facts: Facts) -> Chart | None:
    """Every design, best first, by the figure that ranks them."""
    comparison = facts.comparison
    names = comparison.ranking["network"].tolist() if comparison else facts.tabled[:1]
    say: Callable[[Any], str]
    if all(known(facts.figures[name].get("timely_share")) for name in names):
        title, key, say, end = "Strongly shaken people warned in time", "timely_share", percent, 1.0
        figures = facts.figures
    elif comparison:
        title, key = "Time to alert, weighted by rate, with misses last", "value"
        say = partial(number, decimals=1, unit="s")
        table = comparison.table[comparison.table["metric"] == "median_alert_s"]
        figures = {row["network"]: {str(k): v for k, v in row.items()} for row in table.to_dict("records")}
        times_s = [row[column] for row in figures.values() for column in ("value", "value_high")]
        end = 4.0 * math.ceil(max(filter(known, times_s), default=0.0) / 4 + 0.01)
    else:
        return None
    bars = []
    for name in names:
        own = figures.get(name, {})
        places = (own.get(key + side) for side in ("", "_low", "_high"))
        value, low, high = (
            round(100 * place / end, 1) if place is not None and known(place) else None for place in places
        )
        text = "most missed" if value is None else bounded(own, key, say)
        fails = comparison is not None and comparison.fails(name)
        bars.append(Bar(name, text, _shortfalls(facts, name), fails, value, low, high))
    if any(bar.low is not None and bar.high is not None for bar in bars):
        title += ", with 95% intervals"
    return Chart(title, [say(end * step / 4).replace(".0", "") for step in range(5)], bars)


def leading_map(facts: Facts, gallery: Gallery) -> Picture | None:
    """The chance of a timely alert in the best design that is mapped or, without that, an earthquake's warning."""
    order = facts.comparison.ranking["network"].tolist() if facts.comparison else facts.tabled
    layers = [(picture, picture.layer) for picture in gallery.maps if picture.layer]
    for kind, quantity in (("region", "timely_percent"), ("earthquake", "warning_s")):
        found = [
            (order.index(one.network), picture)
            for picture, one in layers
            if (one.kind, one.quantity) == (kind, quantity) and one.network in order
        ]
        if found:
            return min(found, key=lambda pair: pair[0])[1]
    return None


def warnings(facts: Facts) -> list[str]:
    """What could overturn the sentence: misses, magnitudes from S waves, and the scenario's own warnings."""
    if facts.comparison:
        of_designs = [caution for caution in facts.comparison.ranking["caution"] if caution]
    else:
        of_designs = list(
            filter(None, (s_wave_caution(*share) for share in s_wave_shares(facts.run).items()))
        )
    summary = facts.run.summary
    found = [precision["note"]] if (precision := summary.get("precision")) and not precision["met"] else []
    found += ideal_notes(facts.run)
    found += filter(None, [lives.blind_spot(facts.run)] * lives.is_quiet(facts.run))
    for lines, rest in (
        (of_designs, "in ranking.csv"),
        (ceiling_cautions(facts.run), "in events.csv"),
        (summary["warnings"], "under the assumptions"),
    ):
        found += lines[:MOST_WARNINGS]
        found += [f"There are {len(lines) - MOST_WARNINGS:,} more {rest}."] * (len(lines) > MOST_WARNINGS)
    return found + [FIXED_GROUND_NOTE.replace("`", "")] * (FIXED_GROUND_NOTE in summary["notes"])


def _shortfalls(facts: Facts, name: str) -> str:
    if facts.comparison is None:
        return ""
    row = facts.ranks[name]
    if not known(row.get(DAMAGING_MISSED)):
        return ""
    missed = f"Misses {percent(row[DAMAGING_MISSED]) if row[DAMAGING_MISSED] else 'none'} of the damaging earthquakes"
    if not row[DAMAGING_MISSED] and known(row["largest_missed_magnitude"]):
        missed = f"Misses a named event of M{row['largest_missed_magnitude']:.1f}"
    tenth = (
        f"nine in ten are alerted within {number(row[WORST_TENTH], 1, 's')}"
        if known(row[WORST_TENTH])
        else "a tenth or more get no alert"
    )
    return f"{missed}; {tenth}."
