"""The compiled STA/LTA trigger: filters and averages for four stations in step, then the rules for each."""

import math
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import UNCHANGED, Section, step
from eewsim.processing.simd import WIDTH, float4, larger, load, store

WARM_UP_S = 2.0
"""Data needed, at the start of a record, before the noise level is known well enough to trigger."""
SETTLE_S = 0.5
"""The filters ring this long after a gap."""
LOOK_BACK_S = 1.0
ONSET_RATIO = 4.0
"""The onset is the last moment, up to LOOK_BACK_S before the trigger, when STA/LTA stood below this."""
STILL_SHAKING, AGAIN_WITHIN_S = 4.0, 2.0
"""A station is still shaking while its LTA stands this many times above what it was before its last pick."""
BLOCK = 32
"""Samples that the rules pass over at once while all is calm."""
BATCH_SAMPLES = 150_000
"""Traces are copied together about this many samples at a time, which bounds the memory for long records."""


class Settings(NamedTuple):
    """A `StaLta` at one sampling rate, for one kind of sensor."""

    rate_hz: float
    highpass: Section
    differenced: bool
    lowpass: Section
    difference_weight: float
    sta_s: float
    lta_s: float
    ratio: float
    dead_s: float
    again_ratio: float


def sta_lta_picks(verticals: list[Floats], settings: Settings) -> list[Ints]:
    """For each trace, a row for each pick: the sample of its onset, and the sample at which it fired."""
    batch = WIDTH * max(1, BATCH_SAMPLES // (WIDTH * max(1, *map(len, verticals))))
    batches = (verticals[first : first + batch] for first in range(0, len(verticals), batch))
    return [picks for some in batches for picks in _batch_picks(some, settings)]


def _batch_picks(verticals: list[Floats], settings: Settings) -> list[Ints]:
    sizes = [vertical.size for vertical in verticals]
    blocks, starts = max(sizes) // BLOCK + 1, [0, *accumulate(sizes)]
    # A lane runs for as long as its longest companion, on whatever follows its own samples.
    joined = np.concatenate([*verticals, np.zeros(blocks * BLOCK, np.float32)], dtype=np.float32)
    starts += starts[-1:] * (-len(sizes) % WIDTH)
    picks, ends = _all_picks(joined, np.array(starts), blocks, tuple(settings))
    return [picks[start:end] for start, end in pairwise([0, *ends.tolist()[: len(sizes)]])]


@njit(cache=True)
def _all_picks(joined: Floats, starts: Ints, most_blocks: int, fields: Any) -> tuple[Ints, Ints]:
    """The picks of whole groups of WIDTH traces, and where those of each trace end."""
    settings, length = Settings(*fields), most_blocks * BLOCK
    settle, full = round(SETTLE_S * settings.rate_hz), round(settings.lta_s * settings.rate_hz)
    picks = np.empty((joined.size // _dead(settings) + starts.size, 2), np.int64)
    ends, gaps_end, count = np.empty(starts.size - 1, np.int64), np.empty(WIDTH, np.int64), 0
    sta, lta, stir = np.empty((length, WIDTH)), np.empty((length, WIDTH)), np.empty((most_blocks, WIDTH))
    unbroken = np.empty((2, min(full, length), WIDTH))
    for lane in range(WIDTH):
        _weigh(joined[:0], settings, unbroken[:, :, lane])

    for first in range(0, ends.size, WIDTH):
        edges, longest, latest_gap = starts[first : first + WIDTH + 1], 0, 0
        for lane in range(WIDTH):
            gaps_end[lane] = _after_last_gap(joined[edges[lane] : edges[lane + 1]])
            longest, latest_gap = max(longest, edges[lane + 1] - edges[lane]), max(latest_gap, gaps_end[lane])
        weights = np.empty((2, min(latest_gap + settle + full, length), WIDTH)) if latest_gap else unbroken
        for lane in range(WIDTH if latest_gap else 0):
            trace = joined[edges[lane] : edges[lane + 1]]
            _weigh(trace, settings, weights[:, :, lane])
            _bridge(trace[: gaps_end[lane] + 1])
        _average(joined, edges, settings, weights[0], weights[1], sta, lta, stir[: longest // BLOCK + 1])
        for lane in range(WIDTH):
            own_sta = sta[: edges[lane + 1] - edges[lane], lane]
            unsettled = weights[1, : gaps_end[lane] + settle if gaps_end[lane] else 0, lane]
            count += _apply_rules(own_sta, lta[:, lane], stir[:, lane], unsettled, settings, picks[count:])
            ends[first + lane] = count
    return picks, ends


@register_jitable
def _dead(settings: Settings) -> int:
    return max(1, round(settings.dead_s * settings.rate_hz))


@register_jitable
def _after_last_gap(samples: Floats) -> int:
    missing = False
    for i in range(samples.size):  # with no early exit, this loop vectorises
        missing |= math.isnan(samples[i])
    end = samples.size if missing else 0
    while end and not math.isnan(samples[end - 1]):
        end -= 1
    return end


@register_jitable(error_model="numpy")
def _weigh(samples: Floats, settings: Settings, weights: Floats) -> None:
    """Rows of each sample's weight in STA and in LTA. It is zero in a gap, and while the filters settle after it."""
    rate_hz, short, long, seen, settled = settings.rate_hz, weights[0], weights[1], 0, 0
    settle, full = round(SETTLE_S * rate_hz), round(settings.lta_s * rate_hz)
    short_weight = min(1.0, 1 / (settings.sta_s * rate_hz))
    for i in range(long.size):
        if i < samples.size and math.isnan(samples[i]):
            settled = i + 1 + settle
        if i < settled:
            short[i] = long[i] = 0.0
        else:
            seen += 1
            short[i], long[i] = short_weight, 1 / min(seen, full)  # a plain mean until it has a whole LTA


@register_jitable
def _bridge(samples: Floats) -> None:
    """Fill each gap with the last value before it, or with the first of all."""
    first = 0
    while first < samples.size and math.isnan(samples[first]):
        first += 1
    held = samples[first] if first < samples.size else np.float32(0.0)
    for i in range(samples.size):
        samples[i] = held = held if math.isnan(samples[i]) else samples[i]


@register_jitable
def _average(
    joined: Floats,
    starts: Ints,
    settings: Settings,
    shorts: Floats,
    longs: Floats,
    sta: Floats,
    lta: Floats,
    stir: Floats,
) -> None:
    """The filters and both averages in one pass. The last weights hold from there on.

    `stir` is positive for each BLOCK of samples that is not calm throughout.
    """
    a, b, c, d = joined[starts[0] :], joined[starts[1] :], joined[starts[2] :], joined[starts[3] :]
    zero, previous = float4(0.0, 0.0, 0.0, 0.0), float4(a[0], b[0], c[0], d[0])
    change = high1 = high2 = last = short = long = short_mean = long_mean = zero
    low, smoothed = (zero, zero, zero, zero), settings.lowpass != UNCHANGED
    # The high-pass blocks a constant, so it can work on changes; and its gain cancels in every ratio.
    b0, _, b2, a1, a2 = settings.highpass
    weight, calm_ratio = settings.difference_weight, min(ONSET_RATIO, settings.ratio)
    for block in range(len(stir)):
        most = zero
        for k in range(BLOCK):
            i = np.uint64(block * BLOCK + k)
            sample = float4(a[i], b[i], c[i], d[i])
            high = (sample - previous) - b2 / b0 * change - a2 * high2 - a1 * high1
            x = high - high1 if settings.differenced else high
            previous, change, high1, high2 = sample, sample - previous, high, high1
            if smoothed:
                x, low = step(settings.lowpass, low, x)
            energy, last = x * x + weight * (x - last) * (x - last) if weight else x * x, x
            if i < len(longs):
                short, long = load(shorts, i), load(longs, i)
            short_mean = short * energy + (1.0 - short) * short_mean
            long_mean = long * energy + (1.0 - long) * long_mean
            store(sta, i, short_mean)
            store(lta, i, long_mean)
            most = larger(short_mean - calm_ratio * long_mean, most)
        store(stir, block, most)


@register_jitable
def _apply_rules(
    sta: Floats, lta: Floats, stir: Floats, weights: Floats, settings: Settings, picks: Ints
) -> int:
    """Write one station's picks, and return their number. `weights` need only go on until it has settled for good."""
    rate_hz, ratio = settings.rate_hz, settings.ratio
    look_back, settle = round(LOOK_BACK_S * rate_hz), round(SETTLE_S * rate_hz)
    warm_up = min(round(WARM_UP_S * rate_hz), round(settings.lta_s * rate_hz))
    calm_ratio, arming_ratio = min(ONSET_RATIO, ratio), min(2.0, 0.5 * ratio)
    before = quiet = needed = math.inf
    count = skipped = calm = settled = onset = 0
    armed, ready, until, i = False, warm_up - 1, -1, -1
    while i + 1 < sta.size:
        block, within = divmod(i + 1, BLOCK)
        idle = not within and i >= max(until, weights.size - 1) and (armed or i + BLOCK < ready)
        if idle and stir[block] <= 0:
            i = calm = i + BLOCK
            before = lta[i]
            continue
        i += 1
        if i < weights.size and weights[i] == 0:
            # A wave that began in a gap has no onset to pick, so the trigger must see calm again first.
            skipped, settled, armed, until = skipped + 1, i + 1, False, -1
            continue
        if sta[i] <= calm_ratio * lta[i]:
            calm, before = i, lta[i]
        if not armed:
            # Just after a gap the STA is still rising from its old value, and says nothing of calm.
            warm = i + 1 - skipped >= warm_up and i >= max(ready, settled + settle)
            armed = warm and sta[i] <= arming_ratio * lta[i]
        elif sta[i] > ratio * lta[i]:
            onset, armed = min(i, max(calm + 1, i - look_back)), False
            until = i + round(AGAIN_WITHIN_S * rate_hz)
            if before > STILL_SHAKING * quiet:
                needed = settings.again_ratio * before
            else:
                needed, quiet = 0.0, before
        if i <= until and sta[i] > needed:
            picks[count, 0], picks[count, 1] = onset, i
            count, ready, armed, until = count + 1, i + _dead(settings), False, -1
    return count
