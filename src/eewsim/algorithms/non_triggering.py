"""Non-triggering stations: when a station's silence is evidence that no wave has reached it."""

import math
from collections.abc import Sequence

from eewsim.algorithms.network_model import NetworkModel
from eewsim.earth.traveltimes.tables import TravelTimes
from eewsim.scenario.design import Station

NOISY_DB = -100.0
"""A sensor noisier than this, such as a MEMS or a phone, may miss P and notice only S."""


class PatchyNetworkModel(NetworkModel):
    """For stations whose data begin, break and end, as real records do."""

    def __init__(
        self,
        stations: Sequence[Station],
        times: TravelTimes,
        listening_s: Sequence[Sequence[tuple[float, float]]],
    ) -> None:
        """`listening_s` holds, for each station, the stretches of time in which it could trigger."""
        super().__init__(stations, times)
        self._listening_s = listening_s

    def listening_to(self, station: int, since_s: float) -> float:
        """The time up to which a station could trigger without a break since `since_s`."""
        ends_s = (end_s for start_s, end_s in self._listening_s[station] if start_s <= since_s < end_s)
        return next(ends_s, -math.inf)


def is_noisy(station: Station) -> bool:
    return station.sensor.self_noise_db > NOISY_DB


def sure_magnitude(station: Station) -> float:
    """The estimate above which a noisy sensor nearby must notice P. Assumed: 5.5 for an ADXL355, +1 in 15 dB."""
    return 5.5 + (station.sensor.self_noise_db + 73.0) / 15.0
