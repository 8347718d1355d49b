"""What a station tells the centre, and what the centre tells its users."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from eewsim.algorithms.shaking.forecast import Forecast
from eewsim.arrays import Floats
from eewsim.processing.detection import Source
from eewsim.processing.window import TICK_S, ticks_in

Audience = Literal["public", "government"]


class Reading(NamedTuple):
    """A pick and its measures so far. Each reading of a pick replaces the shorter ones."""

    station: int
    pick_s: float
    """By the station's clock."""
    rows: Mapping[str, int]
    series: Floats
    """A row for each measure, and a column for each tick that has been reported."""
    p_tick: int
    """The last tick before any gap or clipping."""
    clipped: bool = False
    """Whether the sensor clipped during the P window."""
    source: Source | None = None

    @property
    def seconds(self) -> float:
        """Data reported since the pick."""
        return (self.series.shape[1] - 1) * TICK_S

    @property
    def p_seconds(self) -> float:
        """Seconds of data since the pick, up to the first gap or clipped sample."""
        return self.p_tick * TICK_S

    def p_value(self, measure: str, within_s: float = 1e6) -> float:
        """Return a P-wave measure by its name, from at most `within_s` of unbroken, unclipped data. NaN if unknown."""
        tick = self.p_tick
        if within_s < tick * TICK_S:
            tick = ticks_in(within_s)
        return self.series.item(self.rows[measure], tick) if tick >= 0 else math.nan

    def latest(self, measure: str) -> float:
        """Return the last reported value of a measure of the whole shaking, such as PGA, by its name."""
        return self.series.item(self.rows[measure], -1)


@dataclass(frozen=True, slots=True)
class Alert:
    """An alert, an update of it, or its cancellation. What a method does not estimate is NaN."""

    system: str
    number: int
    """The same for an alert and its updates."""
    status: Literal["new", "update", "cancel"]
    stations: int
    full_windows: int
    """Stations whose P window is complete."""
    lat: float
    lon: float
    depth_km: float
    origin_s: float
    magnitude: float
    magnitude_low: float
    magnitude_high: float
    level: str
    audience: Audience
    forecast: Forecast
    picks: tuple[tuple[int, float], ...]
    """The station and time of each pick behind it."""
    ceiling: float = math.inf
    """The largest magnitude that its method could have told."""

    @property
    def at_ceiling(self) -> bool:
        """Whether the magnitude has reached that, so that the earthquake may well be larger."""
        return self.magnitude >= self.ceiling - 1e-6
