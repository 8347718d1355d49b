"""What sets apart the presets that warn without locating the earthquake."""

import math

import numpy as np
import pytest
from preset_trials import Trial, grid, places, quake

from eewsim.algorithms.presets.building import check_algorithm
from eewsim.algorithms.readings import NEVER, MeasuredPick, Readings
from eewsim.algorithms.shaking.forecast import AroundStations, Everywhere
from eewsim.algorithms.tracker import Tracker


class Desk:
    """A centre that is handed readings whose measures are constant."""

    def __init__(self, preset, station=None, **keys):
        network = Trial(preset, [(40.0 * k, 0.0) for k in range(6)], station=station, **keys)
        network = network.simulator.deployments[0].network
        (self.system,) = network.systems
        self.network_model, self.picks = network.network_model, []

    def tell(self, station, pick_s, **values):
        """The centre's answer to one more pick."""
        series = np.array([[values.get(name, 0.0)] * 31 for name in self.system.measures])
        self.picks.append(MeasuredPick(station, pick_s, series, 30, NEVER, None))
        readings = Readings(self.system.plan.rows, self.picks)
        tracker = Tracker(self.system, self.network_model, readings, lambda station: 0.0)
        for number, pick in enumerate(self.picks):
            event = tracker.receive(number, 30, pick.pick_s + 3)
            alert = event and tracker.review(event, pick.pick_s + 3)
        return alert


def highest_mmi(alerts, where):
    return np.max([d.alert.forecast.at(where, "mmi") for d in alerts], axis=0)


def test_onsite_warns_only_its_own_surroundings_three_seconds_after_p():
    alerts = Trial("onsite", [(30, 0)]).run(quake(6.8, 0, 0))
    assert alerts[0].alert_s == pytest.approx(math.hypot(30, 8) / 5.8 + 3, abs=0.3)
    at_station, nearby, at_epicentre = highest_mmi(alerts, places((30, 0), (40, 5), (0, 0)))
    assert at_station == nearby > 4
    assert at_epicentre == 0


def test_onsite_follows_wu_and_kanamori():
    alert = Desk("onsite").tell(0, 0.0, pd_cm=1.0, pd_over_drift=50, tau_c_s=1.0)
    assert alert.magnitude == pytest.approx(5.787)
    assert alert.forecast.at(places((0, 0)), "pgv_cm_s") == pytest.approx(10**1.642, rel=0.01)


def test_onsite_does_not_take_a_cheap_sensors_drift_for_a_large_earthquake():
    trial = Trial("onsite", grid(20, 20, 20), sensor="mems", min_magnitude=4.5)
    assert sum(bool(trial.run(quake(3.0, 2, 1, seed=seed))) for seed in range(20)) <= 1
    assert trial.run(quake(6.8))


def test_a_foreshock_does_not_use_up_an_onsite_station():
    desk = Desk("onsite")
    assert desk.tell(0, 0.0, pd_cm=0.02, pd_over_drift=50, tau_c_s=0.4)
    assert desk.tell(0, 4.0, pd_cm=0.05, pd_over_drift=50, tau_c_s=0.6) is None, "its S wave"
    assert desk.tell(0, 11.0, pd_cm=1.0, pd_over_drift=50, tau_c_s=2.0).magnitude > 6.5


@pytest.mark.parametrize(("measure", "values"), [("pga_cm_s2", (25, 60, 120)), ("cav_cm_s", (25, 45, 75))])
def test_threshold_takes_three_votes_for_each_level(measure, values):
    desk = Desk("threshold")
    low, middle, high = values
    votes = enumerate((high, high, low, middle, high))
    alerts = [desk.tell(station, 0.5 * station, **{measure: value}) for station, value in votes]
    assert [alert and alert.level for alert in alerts] == [None, None, "level-1", "level-2", "level-3"]
    assert alerts[-1].forecast == Everywhere()


def test_threshold_counts_only_votes_within_its_window_and_on_one_measure():
    desk = Desk("threshold")
    assert not any(desk.tell(station, 3.0 * station, pga_cm_s2=200) for station in range(4))
    assert desk.tell(4, 9.5, cav_cm_s=100) is None
    assert desk.tell(5, 10.0, pga_cm_s2=200).level == "level-3"


def test_threshold_can_leave_a_measure_out():
    desk = Desk("threshold", decision={"thresholds": {"pga_cm_s2": None}})
    assert not any(desk.tell(station, 0.0, pga_cm_s2=200) for station in range(6))


def test_thresholds_must_match_the_levels():
    ((_, cause, _),) = check_algorithm({"preset": "threshold", "decision": {"levels": ["only"]}})
    assert "do not match the levels" in cause


def test_front_detection_needs_a_second_station_and_outruns_s_to_a_far_city():
    big = quake(7.4, 0, 0, depth_km=15)
    assert not Trial("front-detection", [(10, 20)]).run(big)
    alerts = Trial("front-detection", [(10, 20), (-15, 20)]).run(big)
    assert alerts[-1].alert.level == "public"
    assert alerts[0].alert.forecast.at(places((0, 300)), "mmi") == math.inf
    assert alerts[0].alert_s < 20


def test_plum_has_no_source_and_ignores_min_magnitude():
    alerts = Trial("plum", grid(20, 20, 20), min_magnitude=9.0).run(quake(6.8))
    assert all(np.isnan([d.alert.lat, d.alert.magnitude, d.alert.origin_s]).all() for d in alerts)
    within, beyond = highest_mmi(alerts, places((49, 0), (51, 0)))
    assert within > 5
    assert beyond == 0


def test_plum_lists_only_what_is_new():
    desk = Desk("plum")
    assert desk.tell(0, 0.0, jma_acceleration_cm_s2=60.3) is None
    first, second = (desk.tell(station, 1.0, jma_acceleration_cm_s2=5.0) for station in (1, 2))
    assert (len(first.forecast.points), len(second.forecast.points)) == (2, 1)
    # JMA intensity 4.5 is 11.4 cm/s by Midorikawa et al. (1999).
    assert first.forecast.at(places((0, 0)), "pgv_cm_s") == pytest.approx(11.4, rel=0.01)


def test_plum_moves_shaking_from_the_stations_ground_to_the_places():
    desk = Desk("plum", station={"vs30_m_s": 250.0}, min_stations=1)
    forecast = desk.tell(0, 0.0, jma_acceleration_cm_s2=60.3).forecast
    soft, hard = (forecast.at(places((5, 0), vs30_m_s=v), "pgv_cm_s")[0] for v in (250.0, 1000.0))
    assert (soft, hard) == pytest.approx((11.4, 11.4 * 4**-0.66), rel=0.01)


def test_a_point_without_an_intensity_alerts_at_any_threshold():
    forecast = AroundStations(points=((0.0, 0.0, None),), radius_km=10, vs30_m_s=500)
    assert forecast.at(places((5, 0), (15, 0)), "pga_g").tolist() == [math.inf, 0.0]


def test_plum_alerts_the_far_end_of_a_long_rupture_which_epic_misses():
    long = quake(7.8, 5, -120, strike_deg=0, dip_deg=90, rake_deg=0, length_km=250, direction="forward")
    towns = places((10, 60), (-5, 90), (12, 115))
    by_plum, by_epic = (highest_mmi(Trial(p, grid(30, 30, 150)).run(long), towns) for p in ("plum", "epic"))
    assert (by_plum >= 6).all()
    assert (by_epic < 6).all()
