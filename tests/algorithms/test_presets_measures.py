"""The triggers and measures of the presets that follow strong shaking or find a bearing."""

from dataclasses import replace

import numpy as np
import pytest

from eewsim.processing.jma_intensity import JmaAcceleration, jma_filter_gain, jma_intensity
from eewsim.processing.onset import BackAzimuth, OnsetSlope, OverDrift
from eewsim.processing.picker import pick
from eewsim.processing.record import Record
from eewsim.processing.strongmotion import Cav, Energy, Level, ShakingPeak
from eewsim.processing.window import Window

ONSET_S = 10.0
SHAKING = [ShakingPeak(window_s=30), Cav(window_s=30), Energy(window_s=30), JmaAcceleration(window_s=30)]
EVERY = [*SHAKING, BackAzimuth(), OnsetSlope(), OverDrift()]


def record_of(motion, rate_hz=100.0, quantity="acceleration", shares=(0.5, 1.0, 0.25), seconds=45):
    """`motion(t)` on each component from ONSET_S on."""
    t = np.arange(round(seconds * rate_hz)) / rate_hz - ONSET_S
    samples = np.outer(shares, np.where(t >= 0, motion(np.maximum(t, 0)), 0.0))
    return Record(0.0, rate_hz, quantity, samples.astype(np.float32))


def hum(t):
    """100 cm/s² at 2 Hz."""
    return 100 * np.sin(4 * np.pi * t)


def hum_velocity(t):
    return 100 / (4 * np.pi) * np.sin(4 * np.pi * t) * np.minimum(t, 1)


def series(measure, record):
    return measure.series(Window(record, ONSET_S, measure.window_s))


def random_shaking(seed, rate_hz, corner_hz):
    """A burst of band-limited noise on three components."""
    t = np.arange(round(45 * rate_hz)) / rate_hz
    f = np.fft.rfftfreq(t.size, 1 / rate_hz)
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=(3, t.size)))
    noise = np.fft.irfft(white * f**2 / (0.09 + f**2) / (1 + (f / corner_hz) ** 2), t.size)
    since = np.maximum(t - ONSET_S, 0)
    return Record(0.0, rate_hz, "acceleration", (200 * noise * since * np.exp(-since / 3)).astype(np.float32))


@pytest.mark.parametrize("rate_hz", [31.25, 100.0, 250.0])
def test_a_sine_gives_the_closed_forms(rate_hz):
    record = record_of(hum, rate_hz)
    assert series(ShakingPeak(window_s=20), record)[-1] == pytest.approx(100, rel=0.01)
    assert series(ShakingPeak(component="horizontal"), record)[-1] == pytest.approx(50, rel=0.01)
    assert series(ShakingPeak(component="vector"), record)[-1] == pytest.approx(114.6, rel=0.01)
    assert series(Energy(window_s=20), record)[-1] == pytest.approx(114.56**2 / 2 * 20, rel=0.01)
    cav = series(Cav(window_s=20), record)
    assert cav[[40, 80, 200]] == pytest.approx(200 / np.pi * np.array([4, 8, 8]), rel=0.02)


def test_cav_leaves_out_seconds_below_the_bracket():
    record = record_of(lambda t: hum(t) * np.where(t // 1 == 3, 1.0, 0.02))
    assert series(Cav(window_s=20), record)[-1] == pytest.approx(200 / np.pi, rel=0.01)


def test_jma_gain_matches_the_definition_worked_by_hand():
    gains = [0.28227, 1.12341, 0.99637, 0.69736, 0.41005, 0.22350, 0.05647]
    assert jma_filter_gain([0.1, 0.5, 1, 2, 5, 10, 20]) == pytest.approx(gains, abs=1e-5)


@pytest.mark.parametrize("rate_hz", [20.0, 100.0, 250.0])
def test_causal_jma_intensity_follows_the_zero_phase_definition(rate_hz):
    errors = []
    for seed, corner_hz in enumerate([0.5, 1, 2, 4, 8] * 3):
        record = random_shaking(seed, rate_hz, corner_hz)
        size = 2 * record.samples.shape[1]
        gain = jma_filter_gain(np.fft.rfftfreq(size, 1 / rate_hz))
        vector = np.linalg.norm(np.fft.irfft(np.fft.rfft(record.samples, size) * gain), axis=0)
        defined = 2 * np.log10(np.sort(vector)[-round(0.3 * rate_hz)]) + 0.94
        errors.append(jma_intensity(series(JmaAcceleration(window_s=30), record)[-1]) - defined)
    assert abs(np.mean(errors)) < 0.04
    assert np.abs(errors).max() < 0.2


@pytest.mark.parametrize("measure", EVERY, ids=lambda measure: measure.kind)
def test_a_record_that_ends_early_changes_no_earlier_value(measure):
    record = random_shaking(1, 100.0, 4)
    whole = series(measure, record)
    for samples in (1001, 1011, 1045, 1700):
        early = series(measure, replace(record, samples=record.samples[:, :samples].copy()))
        assert early == pytest.approx(whole[: early.size], rel=1e-3, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("measure", SHAKING, ids=lambda measure: measure.kind)
def test_shaking_survives_velocity_sensors_gaps_and_missing_channels(measure):
    expected = series(measure, record_of(lambda t: hum(t) * np.minimum(t, 1)))[-1]
    velocity = record_of(hum_velocity, quantity="velocity")
    assert series(measure, velocity)[-1] == pytest.approx(expected, rel=0.03)
    velocity.samples[:, 1512:1562] = np.nan
    assert series(measure, velocity)[-1] == pytest.approx(expected, rel=0.08)
    vertical = record_of(lambda t: hum(t) * np.minimum(t, 1), shares=[0.5])
    assert 0.15 * expected < series(measure, vertical)[-1] < 0.55 * expected


@pytest.mark.parametrize("quantity", ["acceleration", "velocity"])
def test_the_level_trigger_fires_once_a_burst_and_not_on_offsets_or_gaps(quantity):
    motion = hum if quantity == "acceleration" else hum_velocity
    record = record_of(lambda t: motion(t % 20) * (t % 20 < 3), 200.0, quantity)
    record.samples[:] += 50.0
    record.samples[:, 400:700] = np.nan
    assert [p.pick_s for p in pick(record, Level(level_cm_s2=60))] == pytest.approx([10.3, 30.3], abs=0.45)
    assert not pick(record, Level(level_cm_s2=110))


def test_the_level_trigger_keeps_above_a_noisy_sensors_own_noise():
    record = record_of(lambda t: hum(t) * (t > 20))
    record.samples[:] += np.random.default_rng(1).normal(0, 3, record.samples.shape)
    assert [p.pick_s for p in pick(record, Level())] == pytest.approx([30], abs=0.1)
    assert pick(record, Level(over_noise=0))[0].pick_s < ONSET_S


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("towards_deg", [20, 135, 250, 330])
def test_back_azimuth_points_at_the_source_whichever_way_the_ground_first_moves(polarity, towards_deg):
    away = np.radians(towards_deg + 180)
    record = record_of(hum, shares=polarity * np.array([2, np.cos(away), np.sin(away)]))
    assert series(BackAzimuth(), record)[-1] == pytest.approx(towards_deg, abs=0.1)
    assert np.isnan(series(BackAzimuth(), record_of(hum, shares=[1.0]))).all()


@pytest.mark.parametrize("rate_hz", [40.0, 200.0])
def test_onset_slope_recovers_b(rate_hz):
    record = record_of(lambda t: 30 * t * np.exp(-0.4 * t) * np.cos(20 * np.pi * t), rate_hz, shares=[1.0])
    assert series(OnsetSlope(lowpass_hz=None), record)[-1] == pytest.approx(30, rel=0.03)
