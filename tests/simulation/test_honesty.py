"""The rules that keep a simulation honest. Each test fails if its rule is broken."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from studies import grid, make_world, network, quake, quakes, run_study

from eewsim.algorithms.presets.building import preset_names
from eewsim.algorithms.tracker import Tracker
from eewsim.network.operation import operate
from eewsim.signals.feeds import RecordFeed
from eewsim.simulation.simulator import Simulator

RADIO = {"latency_s": {"median": 0.8, "sigma": 0.6}, "packet_s": 0.5, "loss": 0.02}


def episode_of(folder, **keys):
    world = make_world(folder, **keys)
    (episode,) = Simulator(world).episodes(world.earthquakes[0])
    return episode, episode.conditions


def said(log, until_s=np.inf):
    def shown(alert):  # the centre's map projection may change the last digit of a position
        return repr(replace(alert, lat=round(alert.lat, 9), lon=round(alert.lon, 9)))

    return [(d.alert_s, shown(d.alert)) for d in log.alerts if d.alert_s < until_s]


def with_future_changed(feed, from_s):
    samples = feed.record.samples.copy()
    samples[:, max(0, int(np.ceil((from_s - feed.record.start_s) * 100))) :] *= -30
    return RecordFeed(replace(feed.record, samples=samples))


def test_rule_1_the_centre_has_nothing_but_messages_that_have_arrived(tmp_path, monkeypatch):
    received, review = [], Tracker.review

    def noting_all_it_has(tracker, event, now_s):
        heard = np.flatnonzero(tracker.readings.last_tick >= 0)
        received.extend((tracker.readings[pick], now_s) for pick in heard)
        return review(tracker, event, now_s)

    monkeypatch.setattr(Tracker, "review", noting_all_it_has)
    slow = network(grid(telemetry={"latency_s": 3.0, "packet_s": 1.0}))
    episode, conditions = episode_of(tmp_path, networks={"net": slow}, travel_time_error_scale=0)
    assert len(received) > 50
    assert all(reading.source is None for reading, _ in received)
    assert all(reading.pick_s + reading.seconds <= now_s - 3.0 + 1e-9 for reading, now_s in received)

    # Samples still on their way at a time cannot change what the centre had said by then.
    by_s = episode.log.alerts[0].alert_s + 2.5
    feeds = {index: with_future_changed(feed, by_s - 3.0) for index, feed in episode.feeds.items()}
    changed = operate(episode.deployment.network, feeds, conditions)
    assert said(changed, by_s) == said(episode.log, by_s) != []
    assert said(changed) != said(episode.log)


def test_rule_1_the_centre_locates_with_its_own_velocities_not_the_true_ones(tmp_path):
    keys = {
        "velocity": {"vp_km_s": 6.0, "vs_km_s": 3.5},
        "earthquakes": [quake(5.0)],
        "centre_time_error_s": 0,
    }
    right = run_study(tmp_path, "right", **keys)
    wrong = run_study(tmp_path, "wrong", centre_velocity={"vp_km_s": 7.0, "vs_km_s": 4.0}, **keys)
    assert abs(right.alerts["origin_s"].iloc[-1]) < 0.3 < abs(wrong.alerts["origin_s"].iloc[-1])


@pytest.mark.parametrize("preset", sorted(set(preset_names()) - {"ideal"}))  # which has no records
def test_rule_2_cutting_every_record_leaves_all_earlier_messages_unchanged(tmp_path, preset):
    keys = {"algorithm": {"preset": preset}, "networks": {"net": network(grid(35))}}
    episode, conditions = episode_of(tmp_path, **keys)

    def messages(feeds, before_s):
        centres = operate(episode.deployment.network, feeds, conditions).centres
        return [
            (p.sent_s, p.reading[:2], p.reading.series.tobytes(), p.reading[4:])
            for centre in centres
            for p in centre.messages
            if p.sent_s < before_s
        ]

    def cut(feed, at_s):
        kept = feed.record.samples[:, : max(1, int(np.ceil((at_s - feed.record.start_s) * 100)) + 1)]
        return RecordFeed(replace(feed.record, samples=np.ascontiguousarray(kept)))

    for at_s in (6.37, 11.9):
        whole = messages(episode.feeds, at_s)
        assert whole
        assert messages({index: cut(feed, at_s) for index, feed in episode.feeds.items()}, at_s) == whole


@pytest.mark.slow
def test_rule_1_gnss_positions_on_their_way_change_nothing_yet(tmp_path):
    late_s = 3.0 + 1.0  # the link's, and the receiver's own
    stations = network(grid(35), grid(35, sensor="gnss", telemetry={"latency_s": 3.0}))
    keys = {"algorithm": {"preset": "pgd"}, "networks": {"net": stations}, "earthquakes": [quake(7.6)]}
    episode, conditions = episode_of(tmp_path, **keys)
    by_s, gnss = 35.0, episode.gnss
    seismic = operate(episode.deployment.network, episode.feeds, conditions)
    assert said(seismic, by_s) != said(episode.log, by_s)

    def with_positions_changed_from(from_s):
        factor = np.where(gnss.times_s > from_s, 30, 1)
        changed = SimpleNamespace(times_s=gnss.times_s, positions_cm=lambda i: factor * gnss.positions_cm(i))
        return said(operate(episode.deployment.network, episode.feeds, conditions, changed), by_s)

    assert with_positions_changed_from(by_s - late_s) == said(episode.log, by_s)
    assert with_positions_changed_from(by_s - late_s - 2) != said(episode.log, by_s)


def test_rule_3_bare_records_give_the_very_alerts_of_the_synthetic_run(tmp_path):
    """Nothing but samples passes from the synthesis to the chain, so recorded samples fare the same."""
    episode, conditions = episode_of(tmp_path, networks={"net": network(grid(telemetry=RADIO))})
    bare = {
        i: RecordFeed(replace(f.record, samples=f.record.samples.copy())) for i, f in episode.feeds.items()
    }
    assert said(operate(episode.deployment.network, bare, conditions)) == said(episode.log) != []


def test_rule_4_adding_or_reordering_stations_and_earthquakes_changes_no_other_draw(tmp_path):
    places = [(34.4 + 0.11 * row, -118.2 + 0.13 * column) for row in range(3) for column in range(3)]
    listed = [{"code": f"S{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(places)]
    extra = {"code": "A0", "lat": 34.5, "lon": -118.0}

    def study(output, stations, earthquakes):
        group = {"kind": "list", "stations": stations, "telemetry": RADIO}
        return run_study(tmp_path, output, networks={"net": network(group)}, earthquakes=earthquakes)

    first = study("first", listed, [quakes(3)])
    reordered = study("reordered", listed[::-1], [quakes(3)])
    for table in ("events", "alerts", "measurements"):
        assert (first.path / f"{table}.csv").read_bytes() == (reordered.path / f"{table}.csv").read_bytes()
    more = study("more", [extra, *listed], [quake(), quakes(3)]).measurements.query(
        "station != 'A0' and event_id != 'quake'"
    )
    pd.testing.assert_frame_equal(
        more.drop(columns="used").reset_index(drop=True), first.measurements.drop(columns="used")
    )


def test_rule_4_designs_meet_the_same_waveforms_whichever_others_are_run(tmp_path):
    networks = {
        "long": network(grid(), algorithm={"preset": "elarms-2007"}),
        "short": network(grid(telemetry=RADIO), algorithm={"preset": "epic"}),
    }
    both = run_study(tmp_path, "both", networks=networks, earthquakes=[quakes(3)])
    alone = run_study(tmp_path, "alone", networks={"short": networks["short"]}, earthquakes=[quakes(3)])
    pd.testing.assert_frame_equal(
        both.table("alerts").query("network == 'short'").reset_index(drop=True), alone.table("alerts")
    )


@pytest.mark.parametrize(
    ("signals", "preset", "sensor"),
    [
        ("waveform", "elarms-2007", "accelerometer"),
        ("waveform", "epic", "mems"),
        ("arrivals", "epic", "mems"),
    ],
)
@pytest.mark.slow
def test_the_stations_and_seconds_that_are_left_out_change_no_alert(tmp_path, signals, preset, sensor):
    wide = {"west": -120.5, "south": 32.5, "east": -115.5, "north": 36.5}
    link = {"latency_s": {"median": 2.0, "sigma": 1.2}, "packet_s": 1.0, "loss": 0.02}
    networks = {"net": network(grid(35, sensor=sensor, telemetry=link))}
    keys = {"region": wide, "signals": signals, "algorithm": {"preset": preset}, "networks": networks}
    world = make_world(tmp_path, earthquakes=[quakes(6, 4.5, 7.2)], **keys)
    quick, exhaustive = Simulator(world), Simulator(world, exhaustive=True)
    made = 0
    for earthquake in world.earthquakes:
        ((few,), (every,)) = quick.episodes(earthquake), exhaustive.episodes(earthquake)
        assert said(few.log) == said(every.log) != []
        made += len(few.feeds)
    assert made < 0.75 * 6 * len(world.designs[0].stations)


@pytest.mark.slow
def test_what_is_left_out_changes_no_alert_of_methods_that_are_combined(tmp_path):
    wide = {"west": -121.5, "south": 32.0, "east": -114.5, "north": 37.0}
    networks = {"net": network(grid(60, telemetry=RADIO), grid(60, sensor="gnss", telemetry=RADIO))}
    keys = {"region": wide, "algorithm": {"preset": "shakealert"}, "networks": networks}
    world = make_world(tmp_path, earthquakes=[quake(5.5, "small"), quake(7.5)], **keys)
    for earthquake in world.earthquakes:
        (few,), (every,) = (Simulator(world, exhaustive).episodes(earthquake) for exhaustive in (False, True))
        assert said(few.log) == said(every.log) != []


def test_the_centres_travel_times_are_wrong_by_default_so_that_epicentres_are_too(tmp_path):
    keys = {"earthquakes": [quakes(12, 5.0, 6.0)], "algorithm": {"preset": "elarms-2007", "follow_s": 0}}
    exact, usual = run_study(tmp_path, "exact", centre_time_error_s=0, **keys), run_study(tmp_path, **keys)
    assert 0.5 < usual.events["location_error_km"].median() < 5
    assert exact.events["location_error_km"].median() < usual.events["location_error_km"].median()
    assert exact.measurements["pick_s"].equals(usual.measurements["pick_s"])
