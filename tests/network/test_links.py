import numpy as np
import pytest
from scipy import stats
from studies import grid, make_world, network, quake, quakes, run_study

from eewsim.network.conditions import after_stalls
from eewsim.network.packets import Transit, after_queue, in_order, timetable
from eewsim.network.telemetry import WaveformStream
from eewsim.scenario.schema.equipment import Link
from eewsim.simulation.simulator import Simulator

ONE_STATION = {"kind": "list", "stations": [{"code": "A", "lat": 34.52, "lon": -118.03}]}
GEOMETRY = {"signals": "arrivals", "velocity": {"vp_km_s": 6.0, "vs_km_s": 3.5}}


def transits(**link):
    return timetable(np.uint64(7), -10_000.0, 10_000.0, 1.0, *Transit.of(Link(**link)))[1]


def test_latencies_follow_their_distributions():
    lognormal = transits(latency_s={"median": 0.8, "sigma": 0.5})
    assert stats.kstest(lognormal, stats.lognorm(0.5, scale=0.8).cdf).pvalue > 0.01
    values, counts = np.unique(transits(latency_s={"samples": (3.0, 1.0, 1.0, 1.0)}), return_counts=True)
    assert (values.tolist(), (counts / 20_000).tolist()) == (
        [1.0, 3.0],
        pytest.approx([0.75, 0.25], abs=0.01),
    )
    assert set(transits(latency_s=0.4)) == {0.4}


def test_a_lost_packet_is_gone_or_comes_after_a_geometric_number_of_resends():
    assert np.isinf(transits(loss=0.2)).mean() == pytest.approx(0.2, abs=0.01)
    assert transits(loss=0.2, resend_s=2.0).mean() == pytest.approx(2 * 0.2 / 0.8, abs=0.03)
    assert np.isinf(transits(loss=1.0, resend_s=2.0)).all()


def test_a_slow_packet_holds_up_those_behind_it_and_a_lost_one_is_a_gap():
    stream = WaveformStream(in_order(np.array([1.0, 2.0, 3.0, 4.0]), np.array([5.0, 2.5, np.inf, 6.0])), 1.0)
    assert [stream.carry(time_s) for time_s in (1.5, 2.5, 9.0)] == [(2.0, 5.0), (4.0, 6.0), (9.0, np.inf)]
    assert [stream.current_to(time_s) for time_s in (4.9, 5.0, 6.0)] == [-np.inf, 2.0, 4.0]
    assert stream.gaps == ((2.0, 3.0),)


def test_the_queue_matches_lindleys_recursion():
    draws = np.random.default_rng(1)
    ready_s, bits = np.sort(draws.uniform(0, 50, 100)), draws.uniform(100, 1000, 100)
    free_s, expected_s = 0.0, []
    for time_s, size in zip(ready_s, bits, strict=True):
        free_s = max(free_s, time_s) + size / 1000
        expected_s.append(free_s)
    assert after_queue(ready_s, bits, 1.0) == pytest.approx(expected_s)


def test_stalls_release_everything_at_their_end():
    released_s = after_stalls(np.array([0.5, 1.5, 4.0, 6.0, 9.5]), np.array([1.0, 2.5, 9.0]), 2.0)
    assert released_s.tolist() == [0.5, 4.5, 4.5, 6.0, 11.0]


def test_processing_at_the_centre_waits_half_a_packet_more_than_on_site(tmp_path):
    stations = {**ONE_STATION, "telemetry": {"latency_s": 0.3, "packet_s": 2.0}}
    networks = {
        at: network(stations, algorithm={"processing_at": at, "min_stations": 1})
        for at in ("centre", "station")
    }
    events = run_study(tmp_path, networks=networks, earthquakes=[quakes(300)], **GEOMETRY).events
    centre, on_site = (events.query(f"network == '{at}'") for at in networks)
    assert (on_site["alert_s"] - on_site["travel_s"]).tolist() == pytest.approx([0.3] * 300, abs=0.002)
    assert (
        stats.kstest(
            centre["alert_s"].to_numpy() - on_site["alert_s"].to_numpy(), stats.uniform(0, 2).cdf
        ).pvalue
        > 0.01
    )


def test_a_packet_longer_than_the_episode_still_leaves(tmp_path):
    networks = {"net": network({**ONE_STATION, "telemetry": {"packet_s": 60}}, algorithm={"min_stations": 1})}
    assert (
        run_study(tmp_path, networks=networks, earthquakes=[quakes(20)], **GEOMETRY).events["alerted"].all()
    )


@pytest.mark.parametrize("where", ["station", "link", "hub"])
def test_an_item_is_down_for_its_share_of_the_time(tmp_path, where):
    outages = {"outages": {"per_year": 8766 / 300, "repair_hours": 100}}
    keys = {"station": {"defects": outages}, "link": {"telemetry": outages}, "hub": {"hub": "relay"}}[where]
    networks = {"net": network(ONE_STATION | keys, algorithm={"min_stations": 1})}
    events = run_study(
        tmp_path, networks=networks, hubs={"relay": outages}, earthquakes=[quakes(600)], **GEOMETRY
    ).events
    assert events["alerted"].mean() == pytest.approx(0.75, abs=0.05)


def test_the_far_stations_alert_when_the_hub_of_all_the_near_ones_is_down(tmp_path):
    far = [{"code": f"F{n}", "lat": 36.2, "lon": -118.3 + 0.2 * n} for n in range(4)]
    networks = {"net": network(grid(12, hub="relay"), {"kind": "list", "stations": far})}
    hubs = {"relay": {"outages": {"per_year": 1e6, "repair_hours": 1e6}}}
    event = run_study(tmp_path, networks=networks, hubs=hubs, **GEOMETRY).events.iloc[0]
    assert event["deciding_station"].startswith("F")
    assert event["alert_s"] == pytest.approx(189 / 6, abs=0.5)


def test_shaking_knocks_out_near_stations_and_a_hub_takes_all_of_its_own(tmp_path):
    weak = {"knockout": {"pga_g": 0.01, "sigma": 0.1}}
    link = {"latency_s": 0.2, "packet_s": 1.0}
    networks = {
        "sound": network(grid(telemetry=link)),
        "weak": network(grid(telemetry=link, defects=weak)),
        "hub": network(grid(telemetry=link, hub="relay")),
    }
    hubs = {"relay": {"lat": 34.52, "lon": -118.03, **weak}}
    earthquakes = [quake(7.0, "large"), quake(2.5, "small", depth_km=25)]
    alert_s = run_study(tmp_path, networks=networks, hubs=hubs, earthquakes=earthquakes).events.set_index(
        ["event_id", "network"]
    )["alert_s"]
    assert alert_s["small"].nunique() == 1
    assert not alert_s["large", "weak"] <= alert_s["large", "sound"]
    assert np.isnan(alert_s["large", "hub"])


@pytest.mark.parametrize("shared_by_all", [False, True])
def test_packets_queue_only_when_strong_shaking_fills_the_bandwidth(tmp_path, shared_by_all):
    count = len(make_world(tmp_path).designs[0].stations)
    keys = (
        {"telemetry": {"packet_s": 1.0}, "hub": "relay"}
        if shared_by_all
        else {"telemetry": {"packet_s": 1.0, "bandwidth_kbit_s": 3.8}}
    )
    world = make_world(
        tmp_path,
        networks={"net": network(grid(**keys))},
        hubs={"relay": {"bandwidth_kbit_s": 3.8 * count}},
        earthquakes=[quake(2.0, "small"), quake(7.2, "large")],
    )
    episodes = [next(Simulator(world).episodes(earthquake)) for earthquake in world.earthquakes]
    small_s, large_s = (
        max(p.arrives_s - p.sent_s for p in episode.log.centres[0].messages) for episode in episodes
    )
    assert small_s < 1.5
    assert large_s > 4


def test_a_drifting_clock_errs_by_up_to_its_drift_between_settings(tmp_path):
    defects = {"clock_offset_s": 1.0, "clock_drift_s_per_day": 0.1, "clock_set_days": 20}
    networks = {"net": network({**ONE_STATION, "defects": defects})}
    world = make_world(tmp_path, networks=networks, earthquakes=[quakes(200)], **GEOMETRY)
    simulator = Simulator(world, exhaustive=True)
    pick_messages = [
        next(simulator.episodes(earthquake)).log.centres[0].messages[0] for earthquake in world.earthquakes
    ]
    assert (
        stats.kstest([p.reading.pick_s - p.pick_s for p in pick_messages], stats.uniform(1, 2).cdf).pvalue
        > 0.01
    )


@pytest.mark.slow
def test_the_wait_for_a_packet_is_not_booked_as_the_methods_window(tmp_path):
    networks = {
        name: network(grid(telemetry={"packet_s": s})) for name, s in (("short", 0.25), ("long", 2.0))
    }
    events = run_study(
        tmp_path, networks=networks, algorithm={"preset": "epic"}, earthquakes=[quakes(10)]
    ).events
    means_s = events.groupby("network")[["window_s", "packet_s"]].mean()
    assert means_s["window_s"]["long"] == pytest.approx(means_s["window_s"]["short"], abs=0.2)
    assert means_s["packet_s"]["long"] > means_s["packet_s"]["short"] + 0.4
