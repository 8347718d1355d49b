"""Numbers and lists as the report says them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from eewsim.scenario.schema.audience import Threshold
from eewsim.scoring.alert_area import scale_and_level

_LEVELS = {"mmi": "MMI {:g}", "pga_g": "{:g} g", "pgv_cm_s": "{:g} cm/s"}
NOTHING = "–"
MOST_ROWS = 60


class Table(NamedTuple):
    """The first `labels` columns are text and the rest figures. Rows past `MOST_ROWS` are left to the `file`."""

    caption: str
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    note: str = ""
    file: str = ""

    @property
    def shown(self) -> Sequence[Sequence[str]]:
        return self.rows[:MOST_ROWS]


def known(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def number(value: Any, decimals: int = 1, unit: str = "", signed: bool = False) -> str:
    """
    >>> number(-1234.56, 1, "s"), number(-0.01), number(2, 0, signed=True), number(None)
    ('−1,234.6\\xa0s', '0.0', '+2', '–')
    """
    if not known(value):
        return NOTHING
    text = f"{value:{'+' * bool(signed and round(value, decimals))}z,.{decimals}f}".replace("-", "−")
    return f"{text}\xa0{unit}" if unit else text


def rounded(value: Any, signed: bool = False) -> str:
    """To two significant figures.

    >>> rounded(912_305), rounded(0.03141), rounded(9.97), rounded(0)
    ('910,000', '0.031', '10', '0')
    """
    if not known(value) or not value:
        return number(value, 0)
    value = float(f"{value:.2g}")
    return number(value, max(0, 1 - math.floor(math.log10(abs(value)))), signed=signed)


def percent(share: Any) -> str:
    """Never 0% or 100% unless it is so.

    >>> percent(0.614), percent(0.998), percent(1.0), percent(0.001)
    ('61%', 'over 99%', '100%', 'under 1%')
    """
    if not known(share):
        return NOTHING
    return "under 1%" if 0 < share <= 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def bounded(figures: Mapping[Any, Any], name: str, say: Callable[[Any], str], lead: str = "") -> str:
    """A figure, and in brackets its interval if it has one."""
    low, high = (figures.get(name + end, math.nan) for end in ("_low", "_high"))
    interval = f" ({lead}{say(low)} to {say(high)})" if known(low) and known(high) and low < high else ""
    return say(figures.get(name)) + interval


def warning(seconds: Any) -> str:
    """
    >>> warning(3.04), warning(-0.5), warning(math.nan)
    ('3.0\\xa0s', '0.5\\xa0s late', 'no alert')
    """
    return number(abs(seconds), 1, "s") + " late" * bool(seconds < 0) if known(seconds) else "no alert"


def shaking_words(threshold: Threshold) -> str:
    scale, level = scale_and_level(threshold)
    return _LEVELS[scale].format(level)


def counted(count: int, noun: str) -> str:
    return f"{f'{count:,}' if count else 'no'} {noun}{'s' * (count != 1)}"


def listed(parts: Sequence[str], most: int = 8) -> str:
    """
    >>> listed("a"), listed("abc"), listed("abcde", 2)
    ('a', 'a, b and c', 'a, b and 3 more')
    """
    shown = [*parts[:most], f"{len(parts) - most:,} more"] if len(parts) > most else list(parts)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
