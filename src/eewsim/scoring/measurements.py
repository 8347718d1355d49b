"""What the stations measured, laid beside the true distances; and the magnitude that the nearest would give."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eewsim.algorithms.events import Observation
from eewsim.algorithms.readings import MeasuredPick, Readings
from eewsim.algorithms.system import System
from eewsim.earth.geography.geodesy import Points
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.traveltimes.tables import TravelTimes
from eewsim.processing.detection import Detection
from eewsim.scenario.design import Station
from eewsim.signals.feeds import Feed, detections_of, standards_of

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
    distance_km = points.distance_km(quake.lat, quake.lon).take(indices)
    below_sea_km = np.array([(stations[i].sensor_depth_m - stations[i].elevation_m) / 1000 for i in indices])
    p_s = times.p_s(quake.depth_km, distance_km, below_sea_km).tolist()
    s_s = times.s_s(quake.depth_km, distance_km, below_sea_km).tolist()
    plan = system.plan
    found = detections_of(plan, [(feeds[i], (), stations[i].defects.gain) for i in indices])
    firsts = [
        (km, index, p, s, detection)
        for km, index, p, s, detections in sorted(
            zip(distance_km.tolist(), indices, p_s, s_s, found, strict=True)
        )
        if (detection := _nearest(detections, p, early_s))
    ]
    picks = [MeasuredPick.of(index, detection, plan) for _, index, _, _, detection in firsts]
    readings, measurements = Readings.whole(plan.rows, picks), []
    standards = standards_of([(feeds[pick.station], pick.pick_s) for pick in picks])
    for k, (km, index, p, s, detection) in enumerate(firsts):
        observation = Observation(
            readings, k, None, km, math.hypot(km, quake.depth_km), s - p, vs30_m_s=stations[index].vs30_m_s
        )
        phase = "P" if detection.pick_s < s - 0.5 or detection.pick_s < (p + s) / 2 else "S"
        complete = picks[k].whole_tick >= plan.p_ticks
        measurements.append(Measurement(index, p, phase, observation, standards[k], complete))
    return measurements


def _nearest(detections: Sequence[Detection], p_s: float, early_s: float) -> Detection | None:
    """The pick nearest to the P arrival, of those that are not too early."""
    nearest, off_s = None, math.inf
    for detection in detections:
        if detection.pick_s >= p_s - early_s and abs(detection.pick_s - p_s) < off_s:
            nearest, off_s = detection, abs(detection.pick_s - p_s)
    return nearest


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
