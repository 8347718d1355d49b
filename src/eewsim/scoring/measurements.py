"""What the stations measured, laid beside the true distances; and the magnitude that the nearest would give."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eewsim.algorithms.events import Observation
from eewsim.algorithms.messages import Reading
from eewsim.algorithms.system import System
from eewsim.earth.earthquake import Earthquake
from eewsim.earth.geodesy import Points
from eewsim.earth.traveltimes import TravelTimes
from eewsim.processing.detection import Detection
from eewsim.processing.window import ticks_in
from eewsim.scenario.design import Station
from eewsim.signals.feeds import Feed, detections_of

NEAREST_COUNTS = range(1, 11)
EARLY_S = 0.5
"""A pick this long before the true P arrival is not of this earthquake."""


class Measurement(NamedTuple):
    """A station's first pick of an earthquake, from its own unbroken record."""

    station: int
    p_arrival_s: float
    phase: str
    """`P`, or `S` if the station noticed nothing before the S wave."""
    observation: Observation
    """With the true distances, and every measure complete."""
    standard: Mapping[str, float]
    complete: bool
    """The P window is whole and unclipped."""


def measure_stations(
    quake: Earthquake,
    stations: Sequence[Station],
    points: Points,
    feeds: Mapping[int, Feed],
    which: Iterable[int],
    system: System,
    times: TravelTimes,
    early_s: float = EARLY_S,
) -> list[Measurement]:
    """A measurement for each of `which` that triggered, nearest first."""
    indices = sorted(which)
    distance_km = points[np.array(indices, dtype=int)].distance_km(quake.lat, quake.lon)
    below_sea_km = np.array([stations[i].sensor_depth_m - stations[i].elevation_m for i in indices]) / 1000
    p_s, s_s = (wave(quake.depth_km, distance_km, below_sea_km).tolist() for wave in (times.p_s, times.s_s))
    found = detections_of(system.plan, [(feeds[i], (), stations[i].defects.gain) for i in indices])
    measurements = []
    for km, index, p, s, detections in sorted(
        zip(distance_km.tolist(), indices, p_s, s_s, found, strict=True)
    ):
        station = stations[index]
        later = [detection for detection in detections if detection.pick_s >= p - early_s]
        if not later:
            continue
        detection = min(later, key=lambda d: abs(d.pick_s - p))
        reading = _whole_reading(index, detection, system)
        observation = Observation(
            reading, None, km, math.hypot(km, quake.depth_km), s - p, vs30_m_s=station.vs30_m_s
        )
        phase = "P" if detection.pick_s < max(s - 0.5, (p + s) / 2) else "S"
        complete = reading.p_tick >= ticks_in(system.plan.p_window_s)
        measurements.append(
            Measurement(index, p, phase, observation, feeds[index].standard(reading.pick_s), complete)
        )
    return measurements


def nearest_magnitudes(measurements: Sequence[Measurement], system: System) -> list[float]:
    """The method's magnitude from the nearest 1, 2, ... 10 stations that have a whole, unclipped P window.

    The distances are the true ones, as in the papers that give this curve. NaN where there are too few.
    """
    usable = [m.observation for m in measurements if m.phase == "P" and m.complete]
    sizes = [
        system.magnitude.size(usable[:count]) if system.magnitude and count <= len(usable) else None
        for count in NEAREST_COUNTS
    ]
    return [size.magnitude if size else math.nan for size in sizes]


def _whole_reading(station: int, detection: Detection, system: System) -> Reading:
    whole_tick = min(detection.gap_tick, detection.clip_tick) - 1
    clipped = detection.clip_tick < min(ticks_in(system.plan.p_window_s) + 1, detection.series.shape[1])
    return Reading(
        station, detection.pick_s, system.plan.rows, detection.series, whole_tick, clipped, detection.source
    )
