"""The ground's displacement and a GNSS receiver's noise, against closed forms and published figures."""

import math
from dataclasses import replace

import numpy as np
import pytest
from preset_trials import _world, grid, quake, stations_at
from scipy.signal import welch

from eewsim.signals.geodetic.displacement import Displacement
from eewsim.signals.geodetic.okada import rectangle_offset
from eewsim.signals.geodetic.receiver import GnssFeeds, position_noise_cm
from eewsim.signals.path import medium_of

RIGIDITY_PA = 2800 * 3500**2
SECONDS = np.arange(400.0)


@pytest.mark.parametrize(
    ("x", "y", "dip", "rake", "offset"),
    [
        (2.0, 3.0, 70, 0, (-8.689e-3, -4.298e-3, -2.747e-3)),
        (2.0, 3.0, 70, 90, (-4.682e-3, -3.527e-2, -3.564e-2)),
        (0.0, 0.0, 90, 0, (0.0, 5.253e-3, 0.0)),
        (0.0, 0.0, 90, 90, (0.0, 0.0, 0.0)),
    ],
)
def test_a_rectangle_gives_okadas_check_list(x, y, dip, rake, offset):
    """Okada (1985), table 2, cases 2 and 3."""
    found = rectangle_offset(x, y, 4.0, math.radians(dip), 3.0, 2.0, math.radians(rake))
    assert found == pytest.approx(offset, rel=3e-4, abs=1e-9)


def uniform(earthquake, slip_m):
    """The earthquake's displacement, had one patch slipped evenly over its whole rupture."""
    world, rupture = _world(), earthquake.rupture
    patch = world.synthesizer().patches(earthquake)[:1].copy()
    patch["radius_km"], patch["duration_s"] = 1e4, 5.0
    patch["moment_n_m"] = RIGIDITY_PA * 1e6 * rupture.length_km * rupture.width_km * slip_m
    media = medium_of(earthquake, world.profile, world.velocity)
    media["vs_km_s"] = 3.5
    return Displacement(rupture, patch, media)


def motion_cm(displacement, earthquake, east_km, north_km, part="at"):
    times, km = _world().synthesizer().times, math.hypot(east_km, north_km)
    p_s, s_s = (float(wave(earthquake.depth_km, km)) for wave in (times.p_s, times.s_s))
    return getattr(displacement, part)(np.array([east_km, north_km, 0.0]), p_s, s_s, SECONDS), p_s


@pytest.mark.parametrize("east_km", [-20.0, 0.5, 5.0, 20.0])
def test_a_long_strike_slip_fault_leaves_the_offset_of_a_screw_dislocation(east_km):
    """Slip / pi · atan(depth / distance). The east side of a right-lateral fault that runs north moves south."""
    shape = {"length_km": 900, "width_km": 15, "hypocentre_along": 0.5, "hypocentre_down": 0.5}
    long = quake(8.0, 0, 0, 7.5, strike_deg=0, dip_deg=90, rake_deg=180, tectonic="crustal", **shape)
    north_cm = motion_cm(uniform(long, 2.0), long, east_km, 0.0)[0][1, -1]
    assert north_cm == pytest.approx(-200 / math.pi * math.atan(15 / east_km), rel=0.01)


def test_a_thrust_of_any_strike_leaves_the_offset_of_okadas_check_list():
    """Case 2 again, ten times as large, turned to strike east and laid on cells. Its hypocentre is its middle."""
    shape = {"length_km": 30, "width_km": 20, "hypocentre_along": 0.5, "hypocentre_down": 0.5}
    sin, cos = math.sin(math.radians(70)), math.cos(math.radians(70))
    thrust = quake(
        7, 0, 0, 40 - 10 * sin, strike_deg=90, dip_deg=70, rake_deg=90, tectonic="crustal", **shape
    )
    offset_cm = motion_cm(uniform(thrust, 1.0), thrust, 20 - 15, 30 - 10 * cos)[0][:, -1]
    assert offset_cm == pytest.approx([-3.564, -3.527, -0.4682], rel=2e-3)


def test_the_slip_holds_the_earthquakes_moment_and_nothing_moves_before_p():
    earthquake = quake(7.5, tectonic="crustal")
    displacement = _world().synthesizer().displacement(earthquake)
    slip = displacement.slip
    moment_n_m = RIGIDITY_PA * slip.length_km * slip.width_km * 1e4 * slip.slip_cm[:, -1].sum()
    assert (math.log10(moment_n_m) - 9.05) / 1.5 == pytest.approx(7.5, abs=0.01)
    motion, p_s = motion_cm(displacement, earthquake, 60.0, 30.0)
    assert not motion[:, p_s >= SECONDS].any()
    assert np.ptp(motion[:, -100:], axis=1).max() < 1e-3 < np.abs(motion[:, -1]).max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("magnitude", "tectonic", "depth_km"), [(7.5, "crustal", 10), (8.5, "interface", 18)]
)
def test_peak_displacement_follows_the_law_of_melgar_et_al(magnitude, tectonic, depth_km):
    """Unfitted. geodetic/displacement.py has the whole range, with the corners in which it misses."""
    errors, distances_km = [], np.array([50, 100, 200, 400])
    for seed in range(12):
        earthquake = quake(magnitude, 0, 0, depth_km, seed, tectonic=tectonic)
        displacement, turned = _world().synthesizer().displacement(earthquake), np.exp(2.4j * seed)
        places = np.sqrt(distances_km**2 - depth_km**2) * turned
        pgd_cm = [
            np.linalg.norm(motion_cm(displacement, earthquake, z.real, z.imag)[0], axis=0).max()
            for z in places
        ]
        errors.append(np.log10(pgd_cm) - (-4.434 + magnitude * (1.047 - 0.138 * np.log10(distances_km))))
    assert np.abs(np.mean(errors, axis=0)).max() < 0.2


def test_the_noise_has_the_spectrum_and_the_rms_of_melgar_et_al():
    noise_m = np.array([position_noise_cm(key, np.arange(2048)) for key in range(60)]) / 100
    hz, power = welch(noise_m, nperseg=1000, detrend=False)
    power = power.mean(axis=0)
    assert 10 * np.log10(power[:, 495]) == pytest.approx([-42.5, -46.5, -48.5], abs=1)
    assert 10 * np.log10(power[:, 10]) == pytest.approx([-10.5, -15.5, -17.5], abs=1)
    assert 100 * np.sqrt(power[:, hz > 1 / 300].sum(axis=1) / 1000) == pytest.approx([3.9, 2.3, 1.8], rel=0.1)


def test_a_position_depends_on_no_other_station_or_second():
    synthesizer, stations = _world().synthesizer(), stations_at(grid(30, 30, 30), "gnss", "G")
    whole = GnssFeeds(synthesizer, quake(7.0), stations, 100.0).positions_cm(5)
    alone = GnssFeeds(synthesizer, quake(7.0), [replace(stations[5], code="other")], 40.0).positions_cm(0)
    np.testing.assert_array_equal(alone, whole[:, : alone.shape[1]])
