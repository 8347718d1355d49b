"""The parts behind `signals: arrivals`, whose picks carry the true source."""

import math
from collections.abc import Sequence
from typing import Literal

from eewsim.algorithms.events import Event, Hypocentre, Observation, Size
from eewsim.algorithms.location.locator import Locator
from eewsim.algorithms.magnitude.estimator import Sizer
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.shaking.forecast import Forecast, Perfect
from eewsim.algorithms.shaking.prediction import Predictor

PERFECT = Perfect()


class GivenLocation(Locator):
    """The true hypocentre. `signals: arrivals` uses this in place of the preset's locator."""

    kind: Literal["given"] = "given"
    max_picks: int = 1

    def locate(self, event: Event) -> Hypocentre | None:
        source = event.members[event.first_station].reading.source
        if source is None:
            return None
        offset_km = event.frame.offset_km(source.lat, source.lon)
        return Hypocentre(offset_km.real, offset_km.imag, source.depth_km, 0.0, timed=False)


class GivenMagnitude(Sizer):
    """The true magnitude. `signals: arrivals` uses this in place of the preset's estimator."""

    kind: Literal["given"] = "given"

    def size(self, observations: Sequence[Observation]) -> Size | None:
        source = observations[0].reading.source
        return None if source is None else Size(source.magnitude)

    def each_alone(self, observations: Observations) -> list[float]:
        size = self.size(observations) if observations else None
        return [size.magnitude if size else math.nan] * len(observations)


class GivenShaking(Predictor):
    """The true median shaking. `signals: arrivals` uses this in place of the preset's predictor."""

    kind: Literal["given"] = "given"

    def forecast(self, event: Event, observations: Observations) -> Forecast:
        return PERFECT
