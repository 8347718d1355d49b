"""The compiled STA/LTA trigger, against the same thing in SciPy and plain Python."""

import math

import numpy as np
import pytest
from scipy import integrate, signal

from eewsim.processing.picker import StaLta
from eewsim.processing.record import Record

TRIGGERS = [
    StaLta(),
    StaLta(motion="velocity", highpass_hz=3, difference_weight=3, sta_s=0.05, ratio=20),
    StaLta(lowpass_hz=8, lta_s=1.5, ratio=3, dead_s=0.5, again_ratio=20),
]


def restless_record(seed):
    """Noise with bursts of any strength and gaps of any length, at any rate."""
    rng = np.random.default_rng(seed)
    rate_hz, size = rng.choice([40.0, 100.0]), rng.integers(1500, 5000)
    samples = rng.standard_normal(size)
    for start in rng.integers(0, size, 4):
        samples[start : start + rng.integers(10, 300)] *= 10 ** rng.uniform(0.3, 2.5)
    for start in rng.choice([0, size - 1, *rng.integers(0, size, 6)], rng.integers(0, 3)):
        samples[start : start + rng.integers(1, 200)] = np.nan
    quantity = str(rng.choice(["acceleration", "velocity"]))
    return Record(0.0, float(rate_hz), quantity, (samples + 30).astype(np.float32)[None])


def twin_energy(record, trigger):
    samples, rate_hz = record.samples[0].astype(float), record.rate_hz
    known = np.flatnonzero(~np.isnan(samples))
    x = (
        samples[known[np.maximum(known.searchsorted(np.arange(samples.size), "right") - 1, 0)]]
        - samples[known[0]]
    )
    if (trigger.motion, record.quantity) == ("velocity", "acceleration"):
        x = integrate.cumulative_trapezoid(np.append(0, x))
    if (trigger.motion, record.quantity) == ("acceleration", "velocity"):
        x = np.diff(x, prepend=0)
    for corner_hz, kind in ((trigger.highpass_hz, "high"), (trigger.lowpass_hz, "low")):
        if corner_hz:
            x = signal.sosfilt(signal.butter(2, corner_hz, kind, fs=rate_hz, output="sos"), x)
    return x**2 + trigger.difference_weight * np.diff(x, prepend=0) ** 2


def twin_picks(record, trigger):
    rate_hz, ratio = record.rate_hz, trigger.ratio
    settle, full = round(0.5 * rate_hz), round(trigger.lta_s * rate_hz)
    picks, armed, until, before, quiet = [], False, -1, math.inf, math.inf
    sta = lta = seen = calm = ready = settled = onset = needed = 0
    for i, energy in enumerate(twin_energy(record, trigger).tolist()):
        if np.isnan(record.samples[0, i]):
            settled, armed, until = i + 1 + settle, False, -1
        if i < settled:
            continue
        seen += 1
        sta += (energy - sta) / (trigger.sta_s * rate_hz)
        lta += (energy - lta) / min(seen, full)
        if sta <= min(4, ratio) * lta:
            calm, before = i, lta
        if not armed:
            warm = seen >= min(2 * rate_hz, full) and i >= max(ready, settled + settle)
            armed = warm and sta <= min(2, ratio / 2) * lta
        elif sta > ratio * lta:
            onset, until, armed = max(calm + 1, i - round(rate_hz)), i + round(2 * rate_hz), False
            needed, quiet = (trigger.again_ratio * before, quiet) if before > 4 * quiet else (0, before)
        if i <= until and sta > needed:
            picks.append([onset, i])
            ready, armed, until = i + round(trigger.dead_s * rate_hz), False, -1
    return picks


@pytest.mark.parametrize("trigger", TRIGGERS)
def test_stations_filtered_in_step_give_the_picks_of_the_twin(trigger):
    records = [restless_record(seed) for seed in range(45)]
    expected = [twin_picks(record, trigger) for record in records]
    assert sum(map(len, expected)) > 45
    assert [picks.tolist() for picks in trigger.samples_of_each(records)] == expected


def test_a_stations_picks_do_not_depend_on_its_companions():
    odd = [np.empty(0), np.zeros(1), np.zeros(900), np.full(7000, np.nan), np.full(800, np.inf)]
    odd = [Record(0.0, 100.0, "acceleration", samples.astype(np.float32)[None]) for samples in odd]
    trigger = StaLta(retime_s=0.3)
    records = [record for seed in range(10) for record in (restless_record(seed), odd[seed % 5])]
    untouched = [record.samples.tobytes() for record in records]
    alone = [trigger.samples(record).tolist() for record in records]
    assert any(alone[::2]) and not any(alone[1::2])
    assert [picks.tolist() for picks in trigger.samples_of_each(records)] == alone
    assert [picks.tolist() for picks in trigger.samples_of_each(records[::-1])] == alone[::-1]
    assert [record.samples.tobytes() for record in records] == untouched
