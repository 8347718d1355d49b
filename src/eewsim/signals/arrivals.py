"""`signals: arrivals`: pure geometry. Every station picks P exactly, and the pick carries the true source."""

import numpy as np

from eewsim.earth.earthquake import Earthquake
from eewsim.processing.detection import Detection, Source
from eewsim.signals.feeds import PickFeed

NO_MEASURES = np.empty((0, 1))


def arrival_feed(quake: Earthquake, p_s: float) -> PickFeed:
    detection = Detection(
        p_s, p_s, NO_MEASURES, 1, 1, Source(quake.lat, quake.lon, quake.depth_km, quake.magnitude)
    )
    return PickFeed(lambda plan, gain: detection, {}, p_s)
