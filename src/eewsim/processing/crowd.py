"""The trigger of a cell of phones, which costs the same however many they are."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.special import betaincinv, ndtri

from eewsim.arrays import Ints
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.processing.picker import Trigger
from eewsim.processing.record import Crowd, Record
from eewsim.processing.strongmotion import Level
from eewsim.scenario.schema.base import NonNegative, Positive, Seconds


class CrowdTrigger(Trigger):
    """A cell of phones triggers once enough of the phones that are lying still have triggered.

    Each phone has its own threshold of horizontal acceleration. The thresholds and the gain are those of Kong's
    simulator of MyShake. An ordinary station is treated as a cell with very many phones.
    """

    kind: Literal["crowd"] = "crowd"
    share: Annotated[float, Field(gt=0, lt=1)] = 0.5
    """The fraction of the still phones that must trigger."""
    phones: Annotated[int, Field(ge=1)] = 3
    """The least number of phones that must trigger."""
    mean_g: Positive = 0.01
    """Mean of the phones' thresholds, which are normally distributed."""
    sigma_g: NonNegative = 0.01
    """Standard deviation of the phones' thresholds."""
    least_g: Positive = 0.005
    """The lowest threshold that a phone can have."""
    gain: Positive = 2.0
    """A phone's motion divided by the ground's."""
    classify_s: Seconds = 1.0
    """Time that a phone takes to tell an earthquake from being handled. The default is an assumption."""

    @property
    def components(self) -> int:
        return 3

    @property
    def floor_cm_s2(self) -> float:
        return G_CM_S2 * self.least_g / self.gain

    def level_cm_s2(self, crowd: Crowd | None) -> float:
        """The ground's acceleration at which the deciding phone triggers; infinite with too few phones.

        The k-th lowest of n uniform draws has a beta distribution, so no phone need be drawn.
        """
        quantile = self.share
        if crowd:
            needed = max(self.phones, math.ceil(self.share * crowd.still))
            if needed > crowd.still:
                return math.inf
            quantile = betaincinv(needed, crowd.still - needed + 1, crowd.dullness)
        return max(
            G_CM_S2 * float(self.mean_g + self.sigma_g * ndtri(quantile)) / self.gain, self.floor_cm_s2
        )

    def samples(self, record: Record) -> Ints:
        if (level_cm_s2 := self.level_cm_s2(record.crowd)) == math.inf:
            return np.zeros((0, 2), int)
        picks = Level(level_cm_s2=level_cm_s2).samples(replace(record, samples=record.samples[-2:]))
        picks[:, 1] += round(self.classify_s * record.rate_hz)
        return picks[picks[:, 1] < record.samples.shape[1]]
