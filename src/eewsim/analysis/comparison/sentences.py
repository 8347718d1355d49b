"""A design's differences from the baseline, in plain words."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

Row = Mapping[str, Any]


class Wording(NamedTuple):
    """How to say that a metric is lower or higher. `{}` takes the size, and `own` the design's value."""

    subject: str
    """Empty for one that is mentioned only when it is resolved."""
    lower: str
    higher: str
    scale: float = 1.0


WORDINGS = {
    "mean_alert_s": Wording("alert time", "alerts {} s sooner on average", "alerts {} s later on average"),
    "median_alert_s": Wording(
        "alert time", "alerts {} s sooner at the median", "alerts {} s later at the median"
    ),
    "missed_share": Wording(
        "earthquakes missed",
        "misses {own:.1%} of earthquakes, {} points fewer",
        "misses {own:.1%} of earthquakes, {} points more",
        100,
    ),
    "timely_share": Wording(
        "people warned in time",
        "warns {own:.1%} of shaken people in time, {} points fewer",
        "warns {own:.1%} of shaken people in time, {} points more",
        100,
    ),
    "people_unnecessary": Wording(
        "", "needlessly alerts {} fewer {unit}", "needlessly alerts {} more {unit}"
    ),
    "false_alarms_per_year": Wording(
        "false alarms", "raises {} fewer false alarms a year", "raises {} more false alarms a year"
    ),
    "cost": Wording("cost", "costs {} less", "costs {} more"),
}
MERITS = {
    "timely_share": ("warns more people in time", "people warned in time"),
    "median_alert_s": ("alerts sooner", "time to alert"),
}
"""By the metric that ranks: what the better design does, and what is measured."""


def amount(value: float, like: float | None = None) -> str:
    """A number with the decimals that give `like` two figures, or one decimal from 1 to 100.

    >>> amount(1.44), amount(0.0312), amount(12345.6), amount(0.5, like=2.0)
    ('1.4', '0.031', '12,346', '0.5')
    """
    size = abs(value if like is None else like)
    decimals = (
        0 if size >= 100 else 1 if size >= 0.995 or not size else 1 - math.floor(math.log10(size * 1.005))
    )
    return f"{value + 0.0:,.{decimals}f}"


def sentence(name: str, baseline: str, rows: Mapping[str, Row]) -> str:
    """What is resolved about a design. `rows` are its own, by metric."""
    told = _told(rows)
    clauses = [_clause(row, rows) for row in told if row["verdict"] in ("better", "worse")]
    if clauses:
        return f"Against {baseline}, {name} {_listed(clauses)}."
    others = [m for m, row in rows.items() if row.get("verdict") in ("better", "worse")]
    if others:
        return (
            f"{name} differs clearly from {baseline} only in {_listed([_in_words(m) for m in others[:4]])}."
        )
    if all(row.get("verdict", "same") == "same" for row in rows.values()):
        return f"{name} and {baseline} give the same results."
    return f"No difference between {name} and {baseline} is resolved."


def _in_words(metric: str) -> str:
    """A metric's name as a sentence can use it.

    >>> _in_words("median_warning_s[Los Angeles]"), _in_words("mean_alert_s")
    ('median warning at Los Angeles', 'mean alert time')
    """
    name, _, site = metric.removesuffix("]").partition("[")
    words = name.replace("alert_s", "alert_time").removesuffix("_s").removesuffix("_km").replace("_", " ")
    return f"{words} at {site}" if site else words


def doubts(rows: Mapping[str, Row]) -> str:
    """What is not resolved about a design, and how many earthquakes would resolve it. Empty if nothing."""
    parts = []
    for row in _told(rows):
        wording = WORDINGS[row["metric"]]
        if row["verdict"] != "unresolved" or not wording.subject:
            continue
        unit = " points" if wording.scale == 100 else " s" if row["unit"] == "s" else " a year"
        change, low, high = (wording.scale * row[f"difference{end}"] for end in ("", "_low", "_high"))
        facts = [f"{'+' if change > 0 else ''}{amount(change)}{unit}"] if math.isfinite(change) else []
        if math.isfinite(low + high):
            facts.append(f"{amount(low, (high - low) / 2)} to {amount(high, (high - low) / 2)}")
        elif math.isnan(low):
            facts.append(f"from {row['effective_earthquakes']:g} effective earthquakes")
        if needed := row["earthquakes_needed"]:
            remedy = f"about {needed:,} earthquakes would resolve it"
        elif row["metric"] == "false_alarms_per_year":
            remedy = "simulate more episodes of disturbances"
        else:
            remedy = "too small to resolve" if math.isfinite(change) else "too many are missed"
        parts.append(f"{wording.subject} ({'; '.join(filter(None, [', '.join(facts), remedy]))})")
    return f"Not resolved: {_listed(parts)}." if parts else ""


def conclusion(first: str, verdicts: Mapping[str, str], ranked_by: str, level: bool) -> str:
    """What is shown of the design that ranks first. `verdicts` are its own against each other design.

    `level` says that all have the same figure.
    """
    merit, measure = MERITS[ranked_by]
    others = [f"“{name}”" for name, verdict in verdicts.items() if verdict != "better"]
    if not others:
        beaten = (
            f"“{next(iter(verdicts))}”"
            if len(verdicts) == 1
            else f"each of the other {len(verdicts):,} designs"
        )
        return f"“{first}” {merit} than {beaten}."
    if level and (len(verdicts) > 1 or "same" in verdicts.values()):
        return f"By {measure}, nothing separates the {len(verdicts) + 1:,} designs."
    if len(verdicts) == 1:
        return f"This run does not resolve whether “{first}” or {others[0]} {merit}."
    shown = [*others[:3], f"{len(others) - 3:,} more"] if len(others) > 4 else others
    rivals = " or ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
    return f"“{first}” ranks first of {len(verdicts) + 1:,} by {measure}, but is not shown to beat {rivals}."


def misses(name: str, share: float, largest_magnitude: float) -> str:
    """A clause on a design's misses. One that has no weight adds nothing to the share, but is still told.

    >>> misses("phones", 0.58, 8.6)
    '“phones” misses 58% of the damaging earthquakes, the largest an M8.6'
    """
    if math.isnan(largest_magnitude):
        return ""
    if not share:
        return f"“{name}” misses a named M{largest_magnitude:.1f}, at least in one draw"
    many = "under 1%" if share < 0.01 else f"{share:.0%}"
    return f"“{name}” misses {many} of the damaging earthquakes, the largest an M{largest_magnitude:.1f}"


def _told(rows: Mapping[str, Row]) -> list[Row]:
    names = [name for name in WORDINGS if "verdict" in rows.get(name, {})]
    return [rows[name] for name in names if name != "median_alert_s" or "mean_alert_s" not in names]


def _clause(row: Row, rows: Mapping[str, Row]) -> str:
    wording, sign = WORDINGS[row["metric"]], 1 if row["difference_low"] > 0 else -1
    size = abs(row["difference"]) * wording.scale
    if math.isinf(size):
        return "has no median alert time" if sign > 0 else "alerts most earthquakes"
    text = (wording.higher if sign > 0 else wording.lower).format(
        amount(size), own=row["value"], unit=row["unit"]
    )
    if row["metric"] == "cost":
        return text
    near, far = sorted(sign * wording.scale * row[f"difference_{end}"] for end in ("low", "high"))
    text += f" ({amount(near, size)} {'to ' + amount(far, size) if math.isfinite(far) else 'or more'})"
    missed = rows.get("missed_share", {})
    if row["metric"] == "mean_alert_s" and (missed.get("value") or missed.get("baseline_value")):
        text += " where both alert"
    return text


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])}, and {parts[-1]}"
