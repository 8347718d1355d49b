import numpy as np
import pytest
from scipy import integrate, signal

from eewsim.processing.detection import Plan, detect
from eewsim.processing.filters import filtered, highpass, lowpass
from eewsim.processing.measures import Peak, TauC, TauP
from eewsim.processing.picker import StaLta, pick
from eewsim.processing.record import Record
from eewsim.processing.standard import standard_measures
from eewsim.processing.window import Window


def butter(x, corner_hz, rate_hz, kind):
    return signal.sosfilt(signal.butter(2, corner_hz, kind, fs=rate_hz, output="sos"), x)


def integral(x, rate_hz):
    return integrate.cumulative_trapezoid(np.append(0, x), dx=1 / rate_hz)


def noise(seconds, rate_hz=100.0, rows=1, seed=1):
    return np.random.default_rng(seed).standard_normal((rows, round(seconds * rate_hz)))


def record(samples, rate_hz=100.0, quantity="acceleration", **keys):
    return Record(0.0, rate_hz, quantity, np.ascontiguousarray(np.atleast_2d(samples), np.float32), **keys)


def burst(samples, start_s, gain, rate_hz=100.0, seconds=2.0):
    samples[:, round(start_s * rate_hz) : round((start_s + seconds) * rate_hz)] *= gain
    return samples


@pytest.mark.parametrize("rate_hz", [31.25, 100.0, 250.0])
def test_filters_are_scipys_butterworths(rate_hz):
    x = noise(20, rate_hz)[0]
    assert filtered(x, lowpass(3.0, rate_hz)) == pytest.approx(butter(x, 3, rate_hz, "low"), abs=1e-9)
    assert filtered(x, highpass(0.075, rate_hz)) == pytest.approx(butter(x, 0.075, rate_hz, "high"), abs=1e-8)


def test_a_low_pass_above_nyquist_changes_nothing():
    x = noise(5, 20.0)[0]
    assert np.array_equal(filtered(x, lowpass(10.0, 20.0)), x)


@pytest.mark.parametrize("quantity", ["acceleration", "velocity"])
@pytest.mark.parametrize("seconds", [30.0, 12.01])
def test_ground_motion_matches_its_scipy_twin(quantity, seconds):
    x = noise(seconds)[0] + 40
    x[1000:1010] = np.nan
    centred = np.nan_to_num(x - x[:800].mean())
    v = butter(integral(centred, 100) if quantity == "acceleration" else centred, 0.075, 100, "high")
    u = butter(integral(v, 100), 0.075, 100, "high")
    expected = np.array([v, u, butter(v, 3, 100, "low")])
    window = Window(Record(0.0, 100.0, quantity, x[None]), 8.0, seconds)
    traces = window.trace("velocity"), window.trace("displacement"), window.trace("velocity", lowpass_hz=3.0)
    assert traces[0].size > 1200
    assert np.array(traces) == pytest.approx(expected[:, : traces[0].size], abs=1e-7)


@pytest.mark.parametrize("quantity", ["acceleration", "velocity"])
@pytest.mark.parametrize("motion", ["acceleration", "velocity", "displacement"])
def test_a_trace_is_the_same_whatever_was_asked_for_before(quantity, motion):
    source = record(noise(14) + 40, quantity=quantity)
    window = Window(source, 8.0, 4.0)
    smooth = window.trace(motion, lowpass_hz=3.0)
    plain = Window(source, 8.0, 4.0).trace(motion)
    assert np.array_equal(window.trace(motion), plain)
    assert smooth == pytest.approx(butter(plain, 3, 100, "low"), abs=1e-9)
    assert window.trace(motion, lowpass_hz=10.0) == pytest.approx(butter(plain, 10, 100, "low"), abs=1e-9)
    if (motion, quantity) == ("acceleration", "velocity"):
        assert plain == pytest.approx(100 * np.diff(window.trace("velocity"), prepend=0))


def test_period_kernels_match_their_numpy_twins():
    window = Window(record(burst(noise(14), 8, 50, seconds=6)), 8.0, 4.0)
    u, v = window.trace("displacement")[799:1101], butter(window.trace("velocity"), 3, 100, "low")
    tau_c = 2 * np.pi * np.sqrt((u[1:] ** 2).sum() / ((100 * np.diff(u)) ** 2).sum())
    x, d = (signal.lfilter([1], [1, -0.99], y**2) for y in (v, 100 * np.diff(v, prepend=0)))
    assert TauC().series(window)[-1] == pytest.approx(tau_c)
    assert TauP().series(window)[-1] == pytest.approx((2 * np.pi * np.sqrt(x / d))[850:1201].max())
    assert Peak().series(window)[-1] == pytest.approx(np.abs(window.trace("displacement")[800:1201]).max())


@pytest.mark.parametrize("rate_hz", [50.0, 100.0, 200.0])
@pytest.mark.parametrize("period_s", [0.25, 0.5, 1.0])
def test_a_sinusoid_gives_its_own_period_and_amplitude(period_s, rate_hz):
    time_s = np.arange(round(13 * rate_hz)) / rate_hz
    fade_in = np.sin(np.pi / 2 * np.minimum(time_s / 4, 1)) ** 2
    velocity = np.gradient(0.3 * fade_in * np.sin(2 * np.pi * time_s / period_s), time_s)
    measures = standard_measures(record(velocity, rate_hz, "velocity"), 8.0)
    # tau_p ripples about the period, by this factor at most when its sums remember for 1 s.
    ripple = 1 / np.hypot(1, 4 * np.pi / period_s)
    assert measures["tau_c3_s"] == pytest.approx(period_s, rel=0.02)
    assert measures["tau_p_3hz_4s"] == pytest.approx(
        period_s * np.sqrt((1 + ripple) / (1 - ripple)), rel=0.02
    )
    assert measures["pd4_cm"] == pytest.approx(0.3, rel=0.07)


def test_the_picker_matches_its_numpy_twin():
    x = burst(noise(20), 12, 8).astype(np.float32)
    energy = butter(x[0].astype(float) - x[0, 0], 1, 100, "high") ** 2
    sta = signal.lfilter([0.1], [1, -0.9], energy)
    lta = signal.lfilter([0.002], [1, -0.998], energy[500:], zi=[0.998 * energy[:500].mean()])[0]
    trigger = StaLta(motion="acceleration", highpass_hz=1, sta_s=0.1, lta_s=5, ratio=10)
    (found,) = pick(record(x), trigger)
    assert found.detected_s == pytest.approx((500 + np.argmax(sta[500:] > 10 * lta)) / 100)
    assert found.pick_s == pytest.approx(12, abs=0.05)


def test_the_picker_triggers_again_on_a_larger_earthquake_and_never_on_noise():
    x = burst(burst(noise(40), 10, 20, seconds=12), 21, 40)
    assert [round(p.pick_s) for p in pick(record(x + 1e4), StaLta())] == [10, 21]
    assert pick(record(noise(3600)), StaLta()) == []


def test_a_gap_makes_no_pick_and_hides_a_wave_that_begins_in_it():
    quiet, shaken = noise(30) + 500, burst(noise(30), 15.5, 100, seconds=10)
    for x in (quiet, shaken):
        x[:, 1500:1600] = np.nan
        assert pick(record(x), StaLta()) == []


def test_gaps_and_clipping_end_the_p_window():
    plan = Plan(StaLta(), {"pd_cm": Peak()})
    x = burst(noise(20), 10, 50, seconds=8)
    x[0, 1125], x[0, 1255] = 2000, np.nan
    found = detect(record(x, clip_level=2000.0), plan)[0]
    assert (found.clip_tick, found.gap_tick) == pytest.approx((13, 26), abs=1)
    measures = standard_measures(record(x), found.pick_s)
    assert np.isnan(measures["pd4_cm"])
    assert measures["tau_p_10hz_2s"] > 0


@pytest.mark.parametrize(("gain", "picks"), [(8, [10]), (60, [10, 21])])
def test_a_shaking_station_lets_an_s_wave_pass_but_not_a_far_stronger_one(gain, picks):
    x = burst(burst(noise(40), 10, 20, seconds=20), 21, gain)
    assert [round(p.pick_s) for p in pick(record(x), StaLta(again_ratio=300))] == picks
    assert len(pick(record(x), StaLta(again_ratio=0))) == 2
