"""The compiled kernels of the synthetics against plain NumPy and SciPy."""

import math

import numpy as np
import pytest
from scipy import signal
from scipy.interpolate import BSpline

from eewsim.earth.sources.cascade import PATCH
from eewsim.signals import equaliser, radiation, scattering
from eewsim.signals.path import MEDIUM

KEY = np.uint64(12345)
HZ = equaliser.FREQUENCIES_HZ


def designed(log_gain, resonance_hz=3.0, resonance_gain=1.0):
    sections = np.empty((equaliser.SECTIONS, 4))
    factor = equaliser.design(log_gain, resonance_hz, resonance_gain, sections)
    ones = np.ones((len(sections), 1))
    return sections, factor, np.hstack([ones, sections[:, :2], ones, sections[:, 2:]])


def test_the_equaliser_is_scipys_cascade_of_sections():
    sections, _, sos = zip(*(designed(-0.1 * lane * HZ, 2.0 + lane, 2.5) for lane in range(4)), strict=True)
    samples = np.random.default_rng(1).standard_normal((3000, 4))
    expected = np.transpose([signal.sosfilt(own, column) for own, column in zip(sos, samples.T, strict=True)])
    equaliser.equalise(samples, np.stack(sections, axis=-1), np.ones(4))
    np.testing.assert_allclose(samples, expected, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize(("kappa_s", "distance_km"), [(0.0, 0.0), (0.04, 10.0), (0.04, 200.0), (0.08, 100.0)])
def test_the_equaliser_gives_kappa_and_q_at_minimum_phase(kappa_s, distance_km):
    log_gain = -math.pi * HZ * (kappa_s + distance_km / (180 * HZ**0.45 * 3.5))
    _, factor, sos = designed(log_gain)
    response = factor * signal.sosfreqz(sos, HZ, fs=100)[1]
    np.testing.assert_allclose(
        np.log10(np.abs(response))[HZ < 11], log_gain[HZ < 11] / math.log(10), atol=0.07
    )
    zeros, poles, _ = signal.sos2zpk(sos)
    assert np.abs(np.append(zeros, poles)).max() < 1


def test_the_resonance_has_its_gain_at_its_frequency_alone():
    _, factor, sos = designed(np.zeros(len(HZ)), 4.0, 2.5)
    response = factor * signal.sosfreqz(sos, [0.2, 4.0, 40.0], fs=100)[1]
    np.testing.assert_allclose(np.abs(response), [1.0, 2.5, 1.0], rtol=0.01)


def test_diffusion_keeps_the_spectrum_of_a_leaky_sum_and_spreads_its_energy():
    jerk, out = np.zeros(20000), np.empty(20000, np.float32)
    jerk[0] = 1.0
    scattering.diffuse(jerk, KEY, 1.0, out)
    leaky = signal.lfilter([1.0], [1.0, -math.exp(-2 * math.pi / 100)], jerk)
    np.testing.assert_allclose(np.abs(np.fft.rfft(out)), np.abs(np.fft.rfft(leaky)), rtol=1e-3)
    assert 0.05 < np.sum(out[100:] ** 2) / np.sum(out**2) < 0.3


def test_echoes_are_a_convolution_with_the_stated_strength_and_decay():
    def echoes(samples, key):
        out = np.zeros(len(samples), np.float32)
        scattering.add_echoes(np.append(out, samples.astype(np.float32)), key, 2.0, 3.0, out)
        return out

    impulse, noise = signal.unit_impulse(3000), np.random.default_rng(1).standard_normal(3000)
    np.testing.assert_allclose(echoes(noise, KEY), np.convolve(noise, echoes(impulse, KEY))[:3000], atol=1e-4)
    energy = np.mean([echoes(impulse, np.uint64(key)) ** 2 for key in range(50)], axis=0)
    assert energy.sum() == pytest.approx(4.0, rel=0.05)
    assert energy[304:].sum() / energy.sum() == pytest.approx(math.exp(-1), rel=0.1)


def test_a_patch_radiates_the_far_field_of_a_double_couple():
    """A smooth patch seen from the north-east at its own depth, and from due north, where P has a node."""
    patch, medium = np.zeros(1, PATCH), np.zeros(1, MEDIUM)
    patch["normal"], patch["slip"], patch["duration_s"], patch["moment_n_m"] = (1, 0, 0), (0, 1, 0), 1.0, 7.0
    for name in (
        "s_cm_km",
        "near_spreading",
        "far_spreading",
        "p_spreading",
        "crossover_km",
        "p_crossover_km",
    ):
        medium[name] = 1.0
    medium["p_corner"] = 1.5
    medium["p_cm_km"] = 0.2
    time_s = np.arange(1000) / 100
    spline = BSpline.basis_element([0.0, *radiation.SMOOTH_KNOTS, 1.0], extrapolate=False)
    p_pulse, s_pulse = (7.0 / 100 * 3 * np.nan_to_num(spline(time_s - delay_s)) for delay_s in (0.123, 5.123))

    def displacement(east_km, north_km):
        jerk = np.zeros((5, 1002))
        radiation.radiate(patch, medium[0], np.array([east_km, north_km, 0.0]), 16.0, 21.0, 0.123, jerk, jerk)
        return jerk[radiation.DIRECT_ROWS, :1000].cumsum(axis=1).cumsum(axis=1).cumsum(axis=1) / 100**2

    up, north, east = displacement(100 / math.sqrt(2), 100 / math.sqrt(2))
    np.testing.assert_allclose(np.sqrt(up**2 + north**2 + east**2)[:500], 0.2 * p_pulse[:500], 0.03, 1e-8)
    assert min(up[30], north[30], east[30]) > 0

    up, north, east = displacement(0.0, 100.0)
    np.testing.assert_allclose(east, s_pulse, 0.03, 1e-8)
    assert np.abs(up[:500]).max() < 0.15 * 0.2 * p_pulse.max()
