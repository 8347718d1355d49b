"""Single packets: how long each takes, how large it is, and how long it queues."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from eewsim.arrays import Floats
from eewsim.processing.record import Record
from eewsim.randomness import normal_at, subkey, uniform_at
from eewsim.scenario.schema.equipment import Empirical, Link, Lognormal, Sensor

MOST_RESENDS = 20
HEADER_BITS = 512.0
RESULT_BITS = 1024.0
"""A message of picks and measures."""
FEWEST_BITS, MOST_BITS = 8.0, 32.0
"""Per sample, when quiet and in the strongest shaking. Assumed, after difference compression such as Steim's."""
CHANNELS, RATE_HZ = 3, 100.0
_NO_PACKET = 2**62


class Transit(NamedTuple):
    """A link's latency and loss, in the form that compiled code takes."""

    median_s: float
    sigma: float
    samples_s: Floats
    loss: float
    resend_s: float
    """Infinite if a lost packet stays lost."""

    @classmethod
    def of(cls, link: Link) -> "Transit":
        delay, resend_s = link.latency_s, math.inf if link.resend_s is None else link.resend_s
        if isinstance(delay, Empirical):
            return cls(0.0, 0.0, np.sort(delay.samples).astype(float), link.loss, resend_s)
        median_s, sigma = (delay.median, delay.sigma) if isinstance(delay, Lognormal) else (delay, 0.0)
        return cls(float(median_s), float(sigma), np.empty(0), float(link.loss), float(resend_s))


@njit(cache=True)
def transit_s(
    link_key: np.uint64,
    packet: int,
    median_s: float,
    sigma: float,
    samples_s: Floats,
    loss: float,
    resend_s: float,
) -> float:
    """From a packet's sending to its arrival; infinite if it never arrives."""
    own = subkey(link_key, packet)
    waited_s = 0.0
    for attempt in range(MOST_RESENDS + 1):
        if uniform_at(own, 2 + attempt) >= loss:
            if samples_s.size:
                return waited_s + samples_s[int(uniform_at(own, 1) * samples_s.size)]
            return waited_s + (median_s * math.exp(sigma * normal_at(own, 0)) if sigma else median_s)
        waited_s += resend_s
    return math.inf


@njit(cache=True)
def timetable(
    link_key: np.uint64,
    start_s: float,
    end_s: float,
    packet_s: float,
    median_s: float,
    sigma: float,
    samples_s: Floats,
    loss: float,
    resend_s: float,
) -> Floats:
    """Rows of when each packet between two times is full, and of its `transit_s`. Each link has its own phase."""
    phase = uniform_at(subkey(link_key, _NO_PACKET), 0)
    first = math.ceil(start_s / packet_s - phase)
    count = max(0, math.floor(max(end_s, start_s - packet_s) / packet_s - phase) + 1 - first)
    times_s = np.empty((2, count))
    for i in range(count):
        times_s[0, i] = (first + i + phase) * packet_s
        times_s[1, i] = transit_s(link_key, first + i, median_s, sigma, samples_s, loss, resend_s)
    return times_s


@njit(cache=True)
def in_order(sent_s: Floats, arrived_s: Floats) -> Floats:
    """Rows of when each packet was sent, and when it and all before it are in. The lost come last, at infinity."""
    times_s, latest_s = np.empty((2, sent_s.size)), -math.inf
    kept = lost = 0
    for time_s in arrived_s:
        lost += time_s < math.inf  # so that it points past those that arrive
    for i in range(sent_s.size):
        if arrived_s[i] < math.inf:
            latest_s = max(latest_s, arrived_s[i])
            times_s[0, kept], times_s[1, kept] = sent_s[i], latest_s
            kept += 1
        else:
            times_s[0, lost], times_s[1, lost] = sent_s[i], math.inf
            lost += 1
    return times_s


@njit(cache=True)
def plain_stream(
    link_key: np.uint64,
    start_s: float,
    end_s: float,
    packet_s: float,
    median_s: float,
    sigma: float,
    samples_s: Floats,
    loss: float,
    resend_s: float,
) -> Floats:
    """`timetable` and `in_order` in one call, for a link on which nothing queues or stalls."""
    times_s = timetable(link_key, start_s, end_s, packet_s, median_s, sigma, samples_s, loss, resend_s)
    for i in range(times_s.shape[1]):
        times_s[1, i] += times_s[0, i]
    return in_order(times_s[0], times_s[1])


@njit(cache=True, inline="always")
def packet_with(stream_s: Floats, data_s: float) -> tuple[float, float]:
    """When the first packet of a stream that holds a time was sent, and when it can be used. See `in_order`."""
    packet = _count_below(stream_s[0], data_s)
    return (stream_s[0, packet], stream_s[1, packet]) if packet < stream_s.shape[1] else (data_s, math.inf)


@njit(cache=True)
def packets_with(stream_s: Floats, times_s: Floats) -> None:
    """`packet_with` for each time in the first of three rows, written into the other two."""
    for i in range(times_s.shape[1]):
        times_s[1, i], times_s[2, i] = packet_with(stream_s, times_s[0, i])


@njit(cache=True)
def last_usable_s(stream_s: Floats, now_s: float) -> float:
    """When the last packet of a stream that can be used by now was sent."""
    count = _count_below(stream_s[1], np.nextafter(now_s, math.inf))
    return stream_s[0, count - 1] if count else -math.inf


@njit(cache=True, inline="always")
def _count_below(rising: Floats, value: float) -> int:
    """NumPy's `searchsorted`, which takes far longer to compile."""
    low, high = 0, rising.size
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low


@njit(cache=True)
def results_carried(
    times_s: Floats,
    lost_s: float,
    fixed_s: float,
    link_key: np.uint64,
    median_s: float,
    sigma: float,
    samples_s: Floats,
    loss: float,
    resend_s: float,
) -> None:
    """Results that are ready at the times in the first of three rows leave at once. The third gets their arrivals."""
    for i in range(times_s.shape[1]):
        ready_s = times_s[1, i] = times_s[0, i]
        taken_s = transit_s(link_key, round(ready_s * 1000), median_s, sigma, samples_s, loss, resend_s)
        times_s[2, i] = ready_s + taken_s + fixed_s if ready_s < lost_s else math.inf


def packet_bits(sent_s: Floats, packet_s: float, record: Record | None, sensor: Sensor) -> Floats:
    """The size of each packet: the bits that its largest step between samples needs, for every sample."""
    bits = np.full(sent_s.size, CHANNELS * FEWEST_BITS)
    if record is not None and record.samples.shape[1] > 1:
        full_scale = sensor.clip_cm_s if record.quantity == "velocity" else sensor.clip_g * 980.665
        counts = np.nan_to_num(np.abs(np.diff(record.samples))) * (2.0 ** (sensor.bits - 1) / full_scale)
        needed = np.clip(np.ceil(np.log2(counts + 1)) + 1, FEWEST_BITS, MOST_BITS)
        packet = np.searchsorted(sent_s, record.start_s + np.arange(1, counts.shape[1] + 1) / record.rate_hz)
        per_channel = np.full((needed.shape[0], sent_s.size + 1), FEWEST_BITS)
        for channel, row in zip(per_channel, needed, strict=True):
            np.maximum.at(channel, packet, row)
        bits = CHANNELS * per_channel[:, :-1].mean(axis=0)
    return HEADER_BITS + bits * RATE_HZ * packet_s


def after_queue(ready_s: Floats, bits: Floats, bandwidth_kbit_s: float) -> Floats:
    """When each packet has passed a channel that serves them in the order given.

    >>> after_queue(np.array([0.0, 1.0, 9.0]), np.array([2000.0, 2000.0, 1000.0]), 1.0).tolist()
    [2.0, 4.0, 10.0]
    """
    service_s = bits / (1000 * bandwidth_kbit_s)
    busy_s = np.cumsum(service_s)
    return busy_s + np.maximum.accumulate(ready_s - (busy_s - service_s))
