"""The smallest earthquake that a network detects: expected P amplitude against each sensor's noise."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from eewsim.algorithms.presets import build_systems
from eewsim.arrays import Floats
from eewsim.earth.geodesy import Points
from eewsim.scenario.design import Design
from eewsim.scenario.equipment import Sensor
from eewsim.signals.sensor import noise_db
from eewsim.study.quick import Rule, station_delays_s

PEAK_OVER_STA = 2.0
"""Assumed: the peak of a short burst over its rms in the trigger's short window."""
USUAL_RATIO = 10.0
"""For a trigger that has no STA/LTA ratio."""
MAGNITUDES = np.arange(0.0, 7.65, 0.1)
_RELATION_DEPTH_KM = 10.0
"""About that of the earthquakes behind the relation, which takes no depth."""


def p_peak_cm_s2(magnitude: ArrayLike, epicentral_km: ArrayLike) -> Floats:
    """Median peak vertical acceleration of P on rock; sigma 0.29 in log10.

    Cua & Heaton (2007), from southern California, M 2.5 to 7.6.
    """
    above = np.subtract(magnitude, 5.0)
    km = np.hypot(epicentral_km, 3.0) + 1.75 * (np.arctan(above) + 1.4) * np.exp(1.09 * above)
    return 10 ** (0.74 * np.asarray(magnitude) - 4.01e-3 * km - 1.20 * np.log10(km) - 0.96)


def noise_cm_s2(sensor: Sensor) -> float:
    """The rms of ground noise and self-noise from 1 to 50 Hz, where triggers listen."""
    frequency_hz = np.linspace(1.0, 50.0, 200)
    return 100 * math.sqrt(np.trapezoid(10 ** (noise_db(sensor, frequency_hz) / 10), frequency_hz))


def smallest_magnitude(design: Design, signals: str, epicentres: Points, depth_km: float) -> Floats:
    """The least magnitude expected to trigger as many stations as an alert needs. Infinite where none would."""
    rule, systems = Rule.of(design, signals), build_systems(design.algorithm, signals)
    trigger = next((system for system in systems if system.magnitude), systems[0]).trigger
    over_noise = PEAK_OVER_STA * math.sqrt(getattr(trigger, "ratio", USUAL_RATIO))
    by_sensor: dict[Sensor, list[tuple[float, float]]] = {}
    for station, delay_s in zip(design.stations, station_delays_s(design, signals), strict=True):
        if delay_s < math.inf:
            by_sensor.setdefault(station.sensor, []).append((station.lat, station.lon))
    steps_km = np.expm1(np.linspace(0.0, math.log1p(rule.reach_km), 60))
    as_shallow_km = np.sqrt(steps_km**2 + max(depth_km**2 - _RELATION_DEPTH_KM**2, 0.0))
    # The relation saturates near large earthquakes; a larger one is no harder to detect.
    log_peaks = np.maximum.accumulate(np.log10(p_peak_cm_s2(MAGNITUDES, as_shallow_km[:, None])), axis=1)
    needed = [np.full((len(epicentres), rule.stations), np.inf)]
    for sensor, positions in by_sensor.items():
        log_floor = math.log10(max(over_noise * noise_cm_s2(sensor), trigger.floor_cm_s2))
        by_step = [np.interp(log_floor, row, MAGNITUDES, right=np.inf) for row in log_peaks]
        tree = KDTree(Points(*np.transpose(positions)).earth_centred_km.T)
        km, _ = tree.query(epicentres.earth_centred_km.T, range(1, rule.stations + 1))
        needed.append(np.interp(km, steps_km, by_step, right=np.inf))
    return np.sort(np.hstack(needed), axis=1)[:, rule.stations - 1]
