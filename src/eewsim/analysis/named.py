"""Named events in words: the cells that the terminal, the report and the labels of maps share."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from eewsim.analysis.sites import site_warnings
from eewsim.results.named import Draws, event_rows, site_rows
from eewsim.results.stored import Run

EVENT_TITLES = ("alerted", "first alert", "final magnitude", "people in time")
SITE_TITLES = ("intensity", "shaken in", "alerted in", "chance in time", "warning", "before S")
RANGE_NOTE = (
    "Figures are medians over the draws. The range in brackets holds at least 8 in 10 draws or, for a chance, "
    "is its 95% interval."
)
ONE_DRAW_NOTE = (
    "A single draw is only one of many ways that an earthquake could go. Give it `draws: 20` for a range."
)
NOT_ALERTED = "not alerted"


def event_lines(run: Run, draws: Draws) -> list[tuple[str, ...]]:
    """For each named event and network: their names, then a cell for each of `EVENT_TITLES`."""
    return [
        (
            row["event_id"],
            row["network"],
            _of(row, "draws_alerted")
            + f" ({row['draws_public']:,} public)" * (row["draws_public"] < row["draws_alerted"]),
            _ranged(row, "alert_s", lambda s: f"{s:.1f} s" if math.isfinite(s) else "none"),
            _ranged(row, "final_magnitude", "{:.1f}".format),
            _ranged(row, "timely_share", "{:.0%}".format),
        )
        for row in event_rows(run.table("events"), draws)
    ]


def site_lines(run: Run, draws: Draws) -> list[tuple[str, ...]]:
    """For each named event, network and site: their names, then a cell for each of `SITE_TITLES`."""
    warnings = site_warnings(run, [event_id for ids in draws.values() for event_id in ids])
    return [
        (
            row["event_id"],
            row["network"],
            row["site"],
            _ranged(row, "mmi", "{:.1f}".format),
            _of(row, "draws_shaken"),
            _of(row, "draws_alerted"),
            _chance(row),
            _ranged(row, "threshold_warning_s", warning_words),
            _ranged(row, "own_warning_s", warning_words),
        )
        for row in site_rows(warnings, draws)
    ]


def warning_words(warning_s: float) -> str:
    """A warning as text. Minus infinity is no alert.

    >>> warning_words(3.04), warning_words(-0.5), warning_words(-math.inf)
    ('3.0 s', '0.5 s late', 'not alerted')
    """
    return NOT_ALERTED if math.isinf(warning_s) else f"{abs(warning_s):.1f} s{' late' * bool(warning_s < 0)}"


def with_range(median: float, low: float, high: float, say: Callable[[float], str]) -> str:
    """A median, with its range where the ends differ. Empty for NaN.

    >>> with_range(2.0, -1.0, 4.0, warning_words), with_range(2.0, 2.0, 2.0, warning_words)
    ('2.0 s (1.0 s late to 4.0 s)', '2.0 s')
    """
    if math.isnan(median):
        return ""
    return say(median) + f" ({say(low)} to {say(high)})" * (say(low) != say(high))


def _ranged(row: Mapping[str, Any], column: str, say: Callable[[float], str]) -> str:
    return with_range(row[column], row[f"p10_{column}"], row[f"p90_{column}"], say) or "-"


def _of(row: Mapping[str, Any], column: str) -> str:
    return f"{row[column]:,} of {row['draws']:,}"


def _chance(row: Mapping[str, Any]) -> str:
    """A single draw gives no chance."""
    if row["draws"] == 1:
        return "-"
    chance, low, high = (row[f"timely_chance{end}"] for end in ("", "_low", "_high"))
    return with_range(chance, low, high, "{:.0%}".format) or "-"
