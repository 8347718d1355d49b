"""Disturbances as waveforms: accelerations in cm/s² (up, north, east) from their onset, for a sensor to sense.

The shapes are assumed, not fitted to records.
"""

import math
from collections.abc import Sequence

import numpy as np

from eewsim.arrays import Floats
from eewsim.processing.detection import Detection, Plan
from eewsim.processing.record import Record
from eewsim.signals.equaliser import RATE_HZ
from eewsim.signals.feeds import Gaps, RecordFeed

LONGEST_S = 8.0
"""No local disturbance changes after this long."""
REFERENCE_KM, NEAREST_KM = 10.0, 2.0
"""A common disturbance has its stated amplitude at the first distance, and grows no more inside the second."""
BLAST_P_KM_S, BLAST_SURFACE_KM_S, BLAST_Q = 5.5, 2.5, 150.0


def local_motion(kind: str, draws: np.random.Generator, count: int, quantity: str) -> Floats:
    """`count` samples of one local disturbance, with a peak of 1. `quantity` is what the sensor records."""
    if kind == "traffic":
        return _padded(_rumble(draws), count)
    if kind == "calibration":
        return _padded(np.ones((3, round(draws.uniform(1.0, 3.0) * RATE_HZ))), count)
    direction = _direction(draws)
    if kind == "step":
        return np.outer(direction, np.ones(count))
    if kind == "spike":
        return _padded(np.outer(direction, _electrical(np.ones(1), quantity)), count)
    ring = _ringing(draws.uniform(8.0, 30.0), draws.uniform(0.03, 0.2))
    return _padded(np.outer(direction, ring), count)


def common_motion(
    kind: str,
    shared: np.random.Generator,
    own: np.random.Generator,
    distance_km: float,
    count: int,
    quantity: str,
) -> Floats:
    """One station's part of a common disturbance, from its onset there, for a stated amplitude of 1.

    `shared` gives the same draws at every station, and `own` the station's.
    """
    fading = REFERENCE_KM / max(distance_km, NEAREST_KM)
    direction = _direction(own) * math.exp(0.5 * own.standard_normal())
    if kind == "glitch":
        offset = np.ones(round(shared.uniform(0.1, 1.0) * RATE_HZ))
        return _padded(np.outer(direction, _electrical(offset, quantity)), count)
    if kind == "lightning":
        strokes = np.zeros(round(0.5 * RATE_HZ))
        strokes[shared.integers(1, strokes.size, 3)] = shared.uniform(0.2, 0.7, 3)
        strokes[0] = 1.0
        return _padded(np.outer(fading * direction, _electrical(strokes, quantity)), count)
    p_hz, surface_hz = shared.uniform(5.0, 12.0), shared.uniform(1.0, 2.5)
    absorbed = math.exp(-math.pi * p_hz * (distance_km - REFERENCE_KM) / (BLAST_Q * BLAST_P_KM_S))
    lag = round(distance_km * (1 / BLAST_SURFACE_KM_S - 1 / BLAST_P_KM_S) * RATE_HZ)
    surface = np.append(np.zeros(min(lag, count)), _ringing(surface_hz, 1.5))
    # The first motion of an explosion is up at every station.
    direction[0] = abs(direction[0])
    return _padded(np.outer(fading * absorbed * direction, _ringing(p_hz, 0.5)), count) + _padded(
        np.outer(0.3 * fading * direction, surface), count
    )


def common_delay_s(kind: str, distance_km: Floats) -> Floats:
    """When a common disturbance reaches stations."""
    return distance_km / BLAST_P_KM_S if kind == "blast" else np.zeros_like(distance_km)


class SparseFeed:
    """A station's records of separate disturbances, in order. The quiet time between them is never made."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._feeds = [RecordFeed(record) for record in records]
        self.record: Record | None = records[0] if len(records) == 1 else None
        self.end_s = records[-1].end_s

    def detections(self, plan: Plan, gaps: Gaps = (), gain: float = 1.0) -> list[Detection]:
        return [detection for feed in self._feeds for detection in feed.detections(plan, gaps, gain)]

    def standard(self, pick_s: float) -> dict[str, float]:
        return next(feed for feed in self._feeds if pick_s < feed.end_s).standard(pick_s)


def _direction(draws: np.random.Generator) -> Floats:
    """The vertical has the stated peak, either way up; the horizontals are of its order."""
    up, north, east = draws.standard_normal(3).tolist()
    return np.array([math.copysign(1.0, up), 0.7 * north, 0.7 * east])


def _electrical(samples: Floats, quantity: str) -> Floats:
    """The acceleration that puts this shape into a sensor's output, since a fault in the wire is not motion."""
    return np.diff(samples, prepend=0.0, append=0.0) if quantity == "velocity" else samples


def _ringing(frequency_hz: float, decay_s: float) -> Floats:
    """The acceleration of a damped swing that leaves the ground where it was."""
    time_s = np.arange(round(7 * decay_s * RATE_HZ)) / RATE_HZ
    return _accelerating(np.exp(-time_s / decay_s) * np.sin(2 * math.pi * frequency_hz * time_s))


def _rumble(draws: np.random.Generator) -> Floats:
    count = round(draws.uniform(3.0, LONGEST_S - 0.1) * RATE_HZ)
    frequency_hz = np.fft.rfftfreq(1024, 1 / RATE_HZ)
    band = np.exp(-0.5 * ((frequency_hz - draws.uniform(9.0, 16.0)) / 3.0) ** 2)
    noise = np.fft.irfft(band * np.exp(2j * math.pi * draws.random((3, band.size))))[:, :count]
    part = np.arange(count) / count
    return _accelerating(noise * part * (1 - part) ** 3)


def _accelerating(displacement: Floats) -> Floats:
    acceleration = np.zeros((*displacement.shape[:-1], displacement.shape[-1] + 2))
    acceleration[..., :-2] += displacement
    acceleration[..., 1:-1] -= 2 * displacement
    acceleration[..., 2:] += displacement
    return acceleration / np.abs(np.atleast_2d(acceleration)[0]).max()


def _padded(motion: Floats, count: int) -> Floats:
    out = np.zeros((3, count))
    out[:, : motion.shape[1]] = motion[:, :count]
    return out
