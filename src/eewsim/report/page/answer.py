"""The sentences with which the report opens, and the cautions that must be read with them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from eewsim.analysis.named import with_range
from eewsim.arrays import Bools
from eewsim.earth.geography.geodesy import distance_km
from eewsim.report.page import lives
from eewsim.report.page.facts import Facts
from eewsim.report.page.wording import bounded, counted, known, listed, number, percent, rounded
from eewsim.results.stored import earlier_physics
from eewsim.results.writing import SIGNAL_NOTES
from eewsim.scenario.delays import Reach
from eewsim.scoring.draws import spread

FEW_EFFECTIVE = 20
LARGE_MAGNITUDE, LARGE_BIAS, FEWEST_FOR_BIAS = 7.0, 0.3, 3
USEFUL_WARNING_S = 10
DISTANT_KM = 200
_INTERVAL = "95% interval "


class Point(NamedTuple):
    question: str
    answer: str


def subject(facts: Facts) -> str:
    """What was studied, in one line."""
    designs, sizes = facts.world.designs, facts.events["magnitude"].dropna()
    span = " to ".join(dict.fromkeys(number(size) for size in (sizes.min(), sizes.max())))
    of_size = f" of magnitude {span}" if len(sizes) else ""
    what = f"{len(designs):,} network designs"
    if len(designs) == 1:
        what = f"A network of {counted(len(designs[0].stations), 'station')}"
    if facts.mapped_run.replayed:
        return f"{what}, replaying the records{' of an earthquake' * len(facts.events)}{of_size}."
    people = facts.run.summary["population"]
    among = f", among {_many(people)} people" if people else ""
    count = len(facts.mapped_run.first_draws(facts.events))
    draws = f" ({len(facts.events):,} draws in all)" * (count < len(facts.events))
    return f"{what}, tried on {counted(count, 'simulated earthquake')}{of_size}{draws}{among}."


def points(facts: Facts) -> list[Point]:
    found = [
        Point("How soon?", _how_soon(facts)),
        Point("Who is warned in time?", _who(facts)),
        Point("What is at stake?", _stakes(facts)),
        Point("Is the magnitude right?", _magnitude(facts)),
        Point("How often is an alert false?", _false_alerts(facts)),
        Point("Which design is better?", _which(facts)),
    ]
    if facts.comparison and len(facts.told) == 1:
        question, text = found.pop()
        found.insert(0, Point(question, f"{text} The answers below are for {_named(facts.told)}."))
    return [point for point in found if point.answer]


def cautions(facts: Facts) -> Iterator[str]:
    """What most limits the answer. The rest is under the assumptions."""
    summary, count = facts.run.summary, len(facts.events)
    if note := SIGNAL_NOTES.get(summary["signals"]):
        yield note
    for problem in earlier_physics(facts.run, "the times of shaking on the maps"):
        yield f"This run {problem.cause}."
    statuses = {name: status for one in facts.figures.values() for name, status in one["algorithms"].items()}
    if fitted := [name for name, status in statuses.items() if "fitted to synthetics" in status]:
        yield (
            f"Relations in {listed(fitted)} were fitted to synthetic waveforms, not to real records"
            f"{'' if facts.mapped_run.replayed else ', so the results may flatter them'}."
        )
    effective = min((row["effective_earthquakes"] for row in facts.totals.values()), default=0.0)
    if count == 1:
        yield "This is one earthquake. Another, or another draw of the same one, would give other figures."
    elif len(facts.mapped_run.first_draws(facts.events)) == 1:
        yield f"These are {count:,} draws of one earthquake. Another earthquake would give other figures."
    elif 0 < effective < FEW_EFFECTIVE:
        yield (
            f"A few of the earthquakes dominate the figures for people warned, so these {count:,} count as about "
            f"{effective:.0f}. Those figures and their intervals are rough; simulate more before deciding."
        )
    if count and (instant := list(_instant(facts))):
        yield f"No time is allowed for {' or for '.join(instant)}, so real warnings would be shorter."
    if summary["population"] and summary["population_source"] == "built-in":
        totals = "national totals and " * bool(facts.world.scenario.countries)
        yield f"The population is an approximation from {totals}the sizes of towns, not a census."
    if not lives.is_quiet(facts.run) and (blind_spot := lives.blind_spot(facts.run)):
        yield blind_spot
    yield from lives.cautions(facts.run)
    if not facts.mapped_run.replayed:
        yield "These are simulations. Intervals cover the choice of earthquakes, not errors in the models."


def _instant(facts: Facts) -> Iterator[str]:
    """The steps that take no time in any design."""
    designs = facts.world.designs
    if not any(s.link.latency_s or s.link.packet_s for design in designs for s in design.stations):
        yield "the links from the stations"
    if not any(Reach(design.delivery).median_s for design in designs):
        yield "getting the alert to people"


def _named(networks: list[str]) -> str:
    return listed([f"“{name}”" for name in networks])


def _many(people: int) -> str:
    return f"{people / 1e6:,.1f} million" if people >= 1e6 else f"{people:,}"


def _each(facts: Facts, say: Callable[[str], str]) -> str:
    """One figure for each design that is told of, named if there are several."""
    said = [say(name) for name in facts.told]
    if len(said) == 1:
        return said[0]
    if len(set(said)) == 1 and len(said) == len(facts.run.networks):
        return f"{said[0]} with {'either' if len(said) == 2 else 'each'} design"
    return listed([f"{figure} with “{name}”" for figure, name in zip(said, facts.told, strict=True)])


def _of(facts: Facts, key: str, decimals: int, unit: str = "") -> str:
    """As `_each`, for a figure of the summary, leaving out the designs that lack it."""
    figures = {name: facts.figures[name].get(key) for name in facts.told}
    if all(map(known, figures.values())):
        return _each(facts, lambda name: number(figures[name], decimals, unit))
    return listed([f"{number(v, decimals, unit)} with “{name}”" for name, v in figures.items() if known(v)])


def _how_soon(facts: Facts) -> str:
    count = len(facts.events)
    if not count:
        raised = _each(facts, lambda name: counted(_other_alerts(facts, name), "alert"))
        return f"The records have no origin, so nothing is timed or scored. They raised {raised}."
    alerted = {name: facts.figures[name]["alerted"] for name in facts.told}
    if not any(alerted.values()):
        whose = f" with {_named(facts.told)}" if len(facts.told) < len(facts.run.networks) else ""
        return f"{'No earthquake raised an' if count > 1 else 'The earthquake raised no'} alert{whose}."
    typically = "typically " * (count > 1)
    text = (
        f"The first alert {typically}leaves the centre after {_of(facts, 'median_alert_s', 1, 's')}, "
        "counted from the start of the earthquake. By the time that it reaches people, the damaging S wave has "
        f"spread {_of(facts, 'median_blind_zone_km', 0, 'km')}: that is the blind zone."
    )
    if any(_withheld(facts, name) for name in facts.told):
        text += " Some first alerts go to government users only, and the public is told later or not at all."
    if count == 1:
        silent = [name for name, n in alerted.items() if not n]
        text += f" There is no alert with {_named(silent)}." * bool(silent)
    elif min(alerted.values()) == count:
        text += " Every earthquake raises an alert."
    else:
        how_many = _each(facts, lambda name: f"{alerted[name]:,} of {count:,}")
        text += f" These figures are for the earthquakes that raise an alert: {how_many}."
    cancelled = {name: int(facts.mapped_run.events(name)["cancelled_s"].notna().sum()) for name in facts.told}
    if any(cancelled.values()):
        text += f" The alert is later cancelled for {_each(facts, lambda n: counted(cancelled[n], 'earthquake'))}."
    return text


def _withheld(facts: Facts, network: str) -> bool:
    events = facts.mapped_run.events(network).dropna(subset="alert_s")
    return bool((events["alert_s"] != events["public_alert_s"]).any())


def _who(facts: Facts) -> str:
    if not len(facts.events):
        return ""
    if not facts.totals:
        return "No population was simulated, so people are not counted."
    threshold, needs_s = facts.mapped_run.threshold, facts.user.needs_s
    if not any(known(facts.figures[name].get("timely_share")) for name in facts.told):
        if facts.events["people_shaken"].any():
            return "Only earthquakes with no weight shake anyone strongly, so there is no overall share."
        return f"No one is shaken as hard as {threshold}, so no one needs a warning."

    def share(name: str) -> str:
        return bounded(facts.figures[name], "timely_share", percent, _INTERVAL * (name == facts.told[0]))

    in_time = f"at least {needs_s:g} s ahead" if needs_s else "before it starts"
    text = (
        f"Of the people who meet strong shaking ({threshold} or more), the share alerted {in_time} "
        f"is {_each(facts, share)}."
    )
    if len(facts.world.users) > 1:
        text += f" That is for the user “{facts.mapped_run.user}”."
    if len(facts.events) > 1 and not known(facts.figures[facts.told[0]].get("timely_share_low")):
        text += " There are too few earthquakes to give an interval."
    if any(facts.share_with(name, 0) for name in facts.told) and needs_s < USEFUL_WARNING_S:
        ample = _each(facts, lambda name: percent(facts.share_with(name, USEFUL_WARNING_S)))
        text += f" The share with {USEFUL_WARNING_S}\xa0s or more is {ample}."
    return text


def _stakes(facts: Facts) -> str:
    often = "" if lives.is_quiet(facts.run) else lives.how_often(facts.run)
    return f"{often} {_lives(facts)}".strip()


def _lives(facts: Facts) -> str:
    own = (row for row in lives.totals(facts.run) if row["user"] == facts.mapped_run.user)
    rows = [row for row in own if row["network"] in facts.told]
    if not rows or not (first := rows[0])["deaths"] > 0:
        return ""

    def span(key: str, say: Callable[[float], str]) -> str:
        """Over the designs, since the table of deaths has each."""
        ends = dict.fromkeys(say(end(row[key] for row in rows)) for end in (min, max))
        return bounded(first, key, say) if len(rows) == 1 else " to ".join(ends)

    text = (
        f"With no warning, shaking kills {lives.toll_words(first)}. Of these, {span('warned_share', percent)} would "
        f"be warned at least {first['warning_s']:g}\xa0s ahead{', depending on the design' * (len(rows) > 1)}."
    )
    if not known(first["deaths_avoided"]):
        return f"{text} How many a warning saves is not known, since the scenario gives no protection curve."
    text += (
        f" By the scenario's own curve of protection, {span('deaths_avoided', lives.deaths_words)} are saved"
    )
    priced = all(known(row["cost_per_death_avoided"]) for row in rows)
    return f"{text}, at a cost of {span('cost_per_death_avoided', rounded)} each." if priced else f"{text}."


def _magnitude(facts: Facts) -> str:
    if not any(facts.figures[name]["alerted"] for name in facts.told):
        return ""
    if facts.world.signals == "arrivals":
        return "It was not estimated: this run gives the centre the true source."
    if facts.events["magnitude"].isna().all():
        return "The true magnitude is not known, so the estimates are not scored."
    if not (errors := _of(facts, "mean_magnitude_error", 2)):
        return "The alerts carry no magnitude."
    largest = int(facts.events["magnitude"].argmax())
    size = number(facts.events["magnitude"].iloc[largest])
    final = _each(facts, lambda name: _final_magnitude(facts, name, largest))
    if len(facts.events) == 1:
        return f"The earthquake is of M{size}. The last estimate is {final}."
    large, limit = facts.events["magnitude"].to_numpy() >= LARGE_MAGNITUDE, f"M{LARGE_MAGNITUDE:g}"
    biases = [_bias(facts, ~large, f"below {limit}"), _bias(facts, large, f"from {limit} up")]
    text = f"The last estimate is off by {errors}, on average."
    if any(biases):
        text += f" It runs {', and '.join(filter(None, biases))}."
    return f"{text} For the largest earthquake, of M{size}{_if_distant(facts, largest)}, it is {final}."


def _if_distant(facts: Facts, position: int) -> str:
    """A great rupture may reach a region from far outside it, where no network could size it."""
    quake = facts.events.iloc[position]
    stations = facts.run.table("stations")
    away_km = distance_km(quake["lat"], quake["lon"], stations["lat"], stations["lon"]).min()
    return f", which starts {rounded(away_km)}\xa0km from the nearest station" if away_km > DISTANT_KM else ""


def _bias(facts: Facts, chosen: Bools, which: str) -> str:
    """Empty unless every design that is told of errs clearly, and the same way, on the chosen earthquakes."""
    tables = (facts.mapped_run.first_draws(facts.mapped_run.events(name)[chosen]) for name in facts.told)
    errors = [(rows["final_magnitude"] - rows["magnitude"]).dropna() for rows in tables]
    if min(map(len, errors)) < FEWEST_FOR_BIAS:
        return ""
    means = [float(one.mean()) for one in errors]
    if not (min(means) >= LARGE_BIAS or max(means) <= -LARGE_BIAS):
        return ""
    sizes = " to ".join(dict.fromkeys(number(size) for size in sorted(map(abs, (min(means), max(means))))))
    return f"{sizes} too {'high' if means[0] > 0 else 'low'} {which}"


def _final_magnitude(facts: Facts, network: str, position: int) -> str:
    events = facts.mapped_run.events(network)
    draws = events[events["event_id"].isin(facts.mapped_run.draws(events["event_id"].iloc[position]))]
    median, low, high = map(float, spread(draws["final_magnitude"].to_numpy(float)))
    return with_range(median, low, high, "M{:.1f}".format) or "not given"


def _other_alerts(facts: Facts, network: str) -> int:
    """Those of a replay that are not of its earthquake."""
    alerts = facts.run.table("alerts")
    others = alerts[(alerts["network"] == network) & ~alerts["event_id"].isin(facts.events["event_id"])]
    return int(others["alert_id"].nunique())


def false_alert_rate(figures: dict[str, float], name: str = "false_alarms_per_year", lead: str = "") -> str:
    """A rate of zero is told as its upper bound."""
    if figures[name]:
        return bounded(figures, name, rounded, lead)
    return f"none seen (under {rounded(high)})" if (high := figures[f"{name}_high"]) else "none"


def _false_alerts(facts: Facts) -> str:
    if facts.mapped_run.replayed:
        if not len(facts.events):
            return ""
        others = _each(facts, lambda name: counted(_other_alerts(facts, name), "other alert"))
        return f"A replay cannot give a rate. Besides this earthquake, the records raised {others}."
    if "false_alarms" in facts.run.tables:
        rates = _each(
            facts,
            lambda name: false_alert_rate(facts.figures[name], lead=_INTERVAL * (name == facts.told[0])),
        )
        text = f"False alerts in a year, from the disturbances that the scenario assumes: {rates}."
    else:
        text = "False alerts from noise, faulty equipment or distant earthquakes were not simulated."
    alerted = {name: row["timely"] + row["late"] + row["unnecessary"] for name, row in facts.totals.items()}
    if all(alerted.get(name) for name in facts.told):
        needless = _each(facts, lambda name: percent(facts.totals[name]["unnecessary"] / alerted[name]))
        text += (
            f" When an earthquake does come, the share of those alerted whose shaking stays below "
            f"{facts.mapped_run.threshold} is {needless}."
        )
    return text


def _which(facts: Facts) -> str:
    comparison = facts.comparison
    if comparison is None:
        return ""
    ranking = comparison.ranking
    told = ranking[ranking["network"].isin(set(facts.tabled) - {comparison.baseline})]
    aside = "The ranking leaves cost and false alerts aside." * (len(ranking) > 2)
    return " ".join(filter(None, [comparison.conclusion, aside, *told["sentence"], *told["doubts"]]))
