"""How large the earthquake is."""

import math
from collections.abc import Sequence

from pydantic import Field

from eewsim.algorithms.events import Event, Observation, Size
from eewsim.algorithms.observations import Observations
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive, Strict

NEAREST_KM = 5.0
"""Relations in log distance are not followed nearer than this: they fall without bound at the epicentre."""
ROUNDING_S = 1e-6


class Sizer(Part):
    """A magnitude estimator turns the measures of an event's stations into a magnitude."""

    range: tuple[float, float] | None = None
    """The smallest and largest magnitude for which the estimator is valid. An estimate at or above the largest is
    flagged `at_ceiling` in the results, since the earthquake may well be larger."""

    def ceiling(self, size: Size) -> float:
        """The largest magnitude that it could have told: a size there or above may be of a larger earthquake."""
        return self.range[1] if self.range else math.inf

    @property
    def needs(self) -> set[str]:
        """The names of the measures that it reads. They must all be among the method's `measures`."""
        return set()

    def size(self, observations: Sequence[Observation]) -> Size | None:
        """Estimate the event's magnitude from the picks of its stations, with one observation for each station.

        Return None until at least one station has enough data.
        """
        raise NotImplementedError

    def size_event(self, event: Event, observations: Observations) -> Size | None:
        """Estimate the magnitude as `size` does, with the event at hand and the observations in arrays.

        Methods that read the arrays, or also look at the non-triggering stations, override this.
        """
        return self.size(list(observations))

    def each_alone(self, observations: Observations) -> list[float]:
        """The magnitude that each station would give by itself, or NaN."""
        return [size.magnitude if (size := self.size([o])) else math.nan for o in observations]


class Screened(Strict):
    """Can leave weak records out. In noise a period is the noise's own, and says "large"."""

    at_least: dict[str, Positive] = Field(default_factory=dict)
    """The least value of each named measure for a station to count, such as `{signal_to_noise: 20}`. It keeps out weak
    records, whose period is that of the noise and would suggest a large earthquake."""

    def is_clear(self, observation: Observation) -> bool:
        return not any(observation.reading.p_value(name) < least for name, least in self.at_least.items())
