"""Errors in the picks' times, stray triggers, and the reasons for no alert."""

import numpy as np
import pytest
from studies import grid, make_world, network, quake, quakes, run_study

from eewsim.earth.geography.geodesy import Points, destination
from eewsim.earth.traveltimes.anomalies import path_delays_s
from eewsim.simulation.imperfections import pick_errors_s
from eewsim.simulation.simulator import Simulator


def test_path_errors_grow_with_distance_and_neighbours_share_them():
    km = np.array([30.0, 200.0, 200.0, 200.0])
    stations = Points(*destination(0.0, 0.0, np.array([0.0, 0.0, 2.0, 180.0]), km))
    delays_s = np.array([path_delays_s(key, Points(0.0, 0.0), 10.0, stations, km / 6) for key in range(400)])
    assert delays_s[:, 1].std() > 3 * delays_s[:, 0].std()
    _, _, beside, opposite = np.corrcoef(delays_s.T)[1]
    assert beside > 0.9 > 0.5 > opposite


def test_weak_picks_err_more_and_some_are_outliers():
    keys = np.arange(4000, dtype=np.uint64)
    weak, clear = (np.abs(pick_errors_s(keys, np.full(keys.size, ratio))) for ratio in (10.0, 10_000.0))
    assert np.median(weak) > 10 * np.median(clear)
    assert 0.01 < (clear > 0.5).mean() < (weak > 0.5).mean()


@pytest.mark.slow
def test_epicentres_outside_a_network_go_wrong(tmp_path):
    outside = quakes(20, 5.5, 6.0, name="out") | {
        "region": {"west": -119.6, "south": 34.2, "east": -119.4, "north": 34.8}
    }
    keys = {"earthquakes": [quakes(20, 5.5, 6.0, name="in"), outside], "algorithm": {"preset": "epic"}}
    usual, exact = (
        run_study(tmp_path, f"run{scale}", travel_time_error_scale=scale, **keys).table("events")
        for scale in (1, 0)
    )
    usual_km, exact_km = (
        t.groupby(t["event_id"].str[:2])["first_location_error_km"].median() for t in (usual, exact)
    )
    assert usual_km["ou"] > 4 * usual_km["in"]
    assert (usual_km > 1.5 * exact_km).all()


def test_strays_trigger_stations_but_are_no_warning_of_the_earthquake(tmp_path):

    keys = {"earthquakes": [quakes(6, 6.0, 6.5)], "algorithm": {"preset": "jma"}}
    world = make_world(tmp_path, disturbances={"local": {"per_station_day": 200}}, **keys)
    logs = [next(Simulator(world).episodes(q)).log for q in world.earthquakes]
    assert sum(message.pick_s < 0 for log in logs for message in log.centres[0].messages) > 0
    assert all(log.alerts and log.alerts[0].alert_s > 0 for log in logs)


@pytest.mark.parametrize(
    ("algorithm", "reason"),
    [
        ({"min_stations": 200}, "too few picks"),
        ({"min_magnitude": 8}, "the estimate was below min_magnitude"),
        ({"checks": {"pd": {"min": 1000}}}, "too few picks passed the check pd"),
        ({"checks": {"teleseism": {"intercept": 5}}}, "the event failed the check teleseism"),
        ({}, None),
    ],
)
def test_the_reason_for_no_alert(tmp_path, algorithm, reason):
    keys = {"earthquakes": [quake(6.0)], "networks": {"net": network(grid(30))}}
    events = run_study(tmp_path, algorithm={"preset": "epic", **algorithm}, **keys).table("events")
    assert events["no_alert_reason"].dropna().tolist() == [reason] * bool(reason)


def test_deep_earthquakes_stay_deep_despite_the_errors(tmp_path):
    wide = {"west": -119.5, "south": 33.3, "east": -116.5, "north": 35.7}
    keys = {"earthquakes": [quakes(10, 6.8, 7.0) | {"depth_km": 125}], "networks": {"net": network(grid(40))}}
    alerts = run_study(tmp_path, region=wide, velocity="iasp91", **keys).table("alerts")
    assert alerts.groupby("event_id")["depth_km"].last().between(75, 200).mean() >= 0.8
