import math

import numpy as np
import pytest

from eewsim.earth.geodesy import Points, destination
from eewsim.scenario.disturbances import CommonKinds, LocalKinds
from eewsim.scenario.equipment import SENSORS
from eewsim.signals.disturbances import LONGEST_S, common_motion, local_motion
from eewsim.signals.disturbances_teleseism import KM_PER_DEG, SAMPLES, Teleseism, attenuation, slowness_s_deg
from eewsim.signals.sensor import digitise

rng = np.random.default_rng


def teleseism(magnitude=7.0, distance_deg=60.0, t_star_s=0.5):
    return Teleseism(0.0, distance_deg, 300.0, magnitude, t_star_s, 0.44, 0.0, (0.0, 0.0))


def displacement_cm(wave, seed):
    return np.cumsum(np.cumsum(wave.acceleration(rng(seed), 2000, 3), axis=1), axis=1) / 1e4


@pytest.mark.parametrize("kind", LocalKinds.model_fields)
def test_a_local_disturbance_has_the_stated_peak_and_ends_in_time(kind):
    for seed in range(10):
        motion = local_motion(kind, rng(seed), 1200, "acceleration")
        assert np.abs(motion[0]).max() == pytest.approx(1.0)
        assert not np.diff(motion[:, round(100 * LONGEST_S) :]).any()


@pytest.mark.parametrize("kind", ["traffic", "knock"])
def test_real_motion_leaves_the_ground_where_it_was(kind):
    moved = np.cumsum(np.cumsum(local_motion(kind, rng(1), 1200, "acceleration")[0]))
    assert abs(moved[-1]) < 1e-6 * np.abs(moved).max()


@pytest.mark.parametrize("name", ["broadband", "accelerometer"])
def test_a_spike_is_one_sample_on_either_kind_of_sensor(name):
    sensor = SENSORS[name]
    samples = np.abs(
        digitise(sensor, 1, 0, local_motion("spike", rng(1), 300, sensor.quantity).astype("f4"))[0]
    )
    assert samples[0] > 50 * samples[1:].max()


@pytest.mark.parametrize("kind", CommonKinds.model_fields)
def test_only_a_glitch_does_not_fade_with_distance(kind):
    near, far = (
        np.abs(common_motion(kind, rng(1), rng(2), km, 1500, "acceleration")).max() for km in (10, 40)
    )
    assert far == near if kind == "glitch" else far <= 0.251 * near


def test_attenuation_has_the_spectrum_of_t_star_and_is_causal():
    response = attenuation(0.7)
    frequency_hz = np.fft.rfftfreq(SAMPLES, 0.01)
    assert np.abs(response[:400]) == pytest.approx(np.exp(-math.pi * 0.7 * frequency_hz[:400]), rel=1e-6)
    pulse = np.fft.irfft(response)
    assert np.abs(pulse[-500:]).max() < 1e-3 * pulse.max()


def test_slowness_is_that_of_taup():
    from obspy.taup import TauPyModel

    model = TauPyModel("iasp91")
    for distance_deg in (35.0, 60.0, 85.0):
        arrival = model.get_travel_times(300.0, distance_deg, ["P"])[0]
        assert slowness_s_deg(distance_deg) == pytest.approx(arrival.ray_param_sec_degree, rel=0.03)


def test_the_wave_sweeps_away_from_its_source_at_its_apparent_velocity():
    points = Points(*destination(0.0, 0.0, np.array([270.0, 0.0]), 100.0))
    behind_s, beside_s = teleseism().arrival_s(points)
    assert behind_s == pytest.approx(100 * 6.75 / KM_PER_DEG, rel=0.02)
    assert abs(beside_s) < 0.05


def test_amplitude_gives_back_the_body_wave_magnitude():
    """mB = log(Vmax / 2 pi) + Q, with V in µm/s; Gutenberg & Richter's Q is 6.4 to 6.8 for such a path."""
    peaks = [np.abs(np.diff(displacement_cm(teleseism(6.5), seed)[0])).max() * 1e6 for seed in range(15)]
    assert math.log10(np.median(peaks) / (2 * math.pi)) + 6.6 == pytest.approx(6.5, abs=0.6)


def test_a_teleseism_is_steep_begins_gently_and_is_slower_when_larger():
    small, large = (teleseism(magnitude).acceleration(rng(1), 2000, 3) for magnitude in (6.0, 8.0))
    assert np.abs(large[:, :5]).max() < 1e-3 * np.abs(large).max()
    up, north, east = small[:, 28]
    assert -0.7 < east / up < -0.2 and abs(north / up) < 0.01
    rise = [np.abs(displacement_cm(teleseism(magnitude), 1)[0]).argmax() for magnitude in (6.0, 8.0)]
    assert rise[1] > 1.5 * rise[0]
