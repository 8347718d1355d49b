"""What the centre tells its users."""

import math
from dataclasses import dataclass
from typing import Literal

from eewsim.algorithms.shaking.forecast import Forecast

Audience = Literal["public", "government"]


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
