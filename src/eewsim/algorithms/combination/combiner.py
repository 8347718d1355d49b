"""How several methods' magnitudes become one."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from pydantic import Field

from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive, Strict

OWN, GEODETIC = "own", "geodetic"
"""What a combiner's keys call the method itself and its GNSS magnitude. Partners go by their names."""


class Solution(NamedTuple):
    """One method's magnitude."""

    magnitude: float
    ceiling: float = math.inf
    """The most that the method can tell."""
    sigma: float | None = None
    """If the method gives its own."""


class Pause(Strict):
    """An alert is kept near its epicentre at first, while its magnitude is least sure."""

    radius_km: Positive = 100.0
    """During the pause, only places within this distance of the epicentre are alerted."""
    for_s: Positive = 5.0
    """Length of the pause, from the first alert."""


class Combiner(Part):
    """A combiner makes one magnitude from the method's own estimate, those of its `partners` and the `geodetic` one."""

    from_magnitude: dict[str, float] = Field(default_factory=dict)
    """For each partner's name, or `geodetic`, the magnitude that its own estimate must reach before it counts. Default:
    each counts at once."""
    pause: Pause | None = None
    """Limits the area of an alert for its first seconds."""

    @property
    def names(self) -> set[str]:
        """The methods that its keys name."""
        return set(self.from_magnitude)

    def counts(self, name: str, magnitude: float) -> bool:
        return magnitude >= self.from_magnitude.get(name, -math.inf)

    def weights(self, solutions: Mapping[str, Solution]) -> dict[str, float]:
        """The weights of those that make the mean. Solutions come in order: own, partners, geodetic."""
        raise NotImplementedError


class Weighted(Combiner):
    """The mean of the estimates, weighted by their inverse variances.

    A method is dropped from the mean once another's estimate is above the largest magnitude for which it is valid.
    """

    kind: Literal["weighted"] = "weighted"
    sigma: dict[str, Positive] = Field(default_factory=dict)
    """The standard deviation of each estimate, under `own`, a partner's name or `geodetic`. Default: what that method
    reports, or else `usual_sigma`."""
    usual_sigma: Positive = 0.3
    """The standard deviation of a method that reports none. The default is an assumption, based on EPIC's scatter."""

    @property
    def names(self) -> set[str]:
        return super().names | set(self.sigma)

    def weights(self, solutions: Mapping[str, Solution]) -> dict[str, float]:
        largest = max(solution.magnitude for solution in solutions.values())
        return {
            name: self.sigma.get(name, solution.sigma or self.usual_sigma) ** -2
            for name, solution in solutions.items()
            if largest <= max(solution.ceiling, solution.magnitude)
        }


class Handover(Combiner):
    """Uses a single estimate: the `geodetic` one once it counts, or else that of the last partner that counts, or else
    the method's own."""

    kind: Literal["handover"] = "handover"

    def weights(self, solutions: Mapping[str, Solution]) -> dict[str, float]:
        return {list(solutions)[-1]: 1.0}
