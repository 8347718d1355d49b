"""The short cuts of the fast path change no table: the inbox, kept reviews, and what designs share."""

from typing import Literal

import numpy as np
import pytest
from studies import grid, make_world, network, quake, quakes

import eewsim
from eewsim.algorithms.presets.building import preset_names
from eewsim.algorithms.tracker import Tracker
from eewsim.network import inbox
from eewsim.simulation import simulator as simulating
from eewsim.simulation.simulator import Simulator
from eewsim.simulation.tasks import simulated

RADIO = {"latency_s": {"median": 0.8, "sigma": 0.7}, "packet_s": 0.5, "loss": 0.03, "duplicates": 0.1}
STEADY = {"latency_s": 0.5, "packet_s": 1.0}
"""Its packets arrive at the very instants of the reviews, and instant links bring picks in together."""
PEOPLE = {"population": "built-in", "sites": [{"name": "town", "lat": 34.1, "lon": -118.2}]}


def both_ways(folder, monkeypatch, **keys):
    world = make_world(folder, **keys)
    earthquakes = list(world.earthquakes)
    fast = simulated(Simulator(world), earthquakes)
    # On the plain path nothing is kept from one review to the next, either.
    monkeypatch.setattr(Tracker, "_counted", Tracker._count)
    plain = simulated(Simulator(world, plain=True), earthquakes)
    assert plain["texts"]["alerts"]
    return fast, plain


@pytest.mark.slow
@pytest.mark.parametrize("preset", preset_names())
def test_every_preset_gives_the_same_tables_by_either_path(tmp_path, monkeypatch, preset):
    stations = grid(30, telemetry=RADIO), grid(60, sensor="gnss", telemetry=RADIO)
    networks = {
        "radio": network(*stations),
        "slow-phones": network(*stations, delivery={"latency_s": {"median": 3, "sigma": 0.5}, "reach": 0.8}),
        "steady": network(grid(30, telemetry=STEADY)),
        "slow": network(grid(30, telemetry=STEADY | {"latency_s": 1.0})),
        "instant": network(grid(30)),
    }
    keys = {"algorithm": {"preset": preset}, "networks": networks, "earthquakes": [quake(7.0), quakes(1)]}
    fast, plain = both_ways(tmp_path, monkeypatch, **keys, **PEOPLE)
    assert fast == plain


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"signals": "statistical"},
        {"signals": "arrivals"},
        {"algorithm": {"preset": "epic", "processing_at": "station"}},
        {"algorithm": {"any_of": ["epic", "plum", "elarms-2007"]}},
        {"algorithm": {"preset": "epic"}, "disturbances": {"local": {"per_station_day": 500}}},
    ],
)
def test_so_do_other_signals_and_settings(tmp_path, monkeypatch, keys):
    networks = {"radio": network(grid(25, telemetry=RADIO)), "mems": network(grid(25, sensor="mems"))}
    fast, plain = both_ways(tmp_path, monkeypatch, networks=networks, earthquakes=[quakes(3, 4.5)], **keys)
    assert fast == plain


class AbsoluteVelocity(eewsim.Measure):
    kind: Literal["fast-path-velocity"] = "fast-path-velocity"

    def series(self, window):
        return np.cumsum(abs(window.trace("velocity")[window.onset :]))[self.ends(window) - window.onset - 1]


class Farthest(eewsim.Sizer):
    kind: Literal["fast-path-farthest"] = "fast-path-farthest"

    def size(self, observations):
        observations.sort(key=lambda o: o.epicentral_km)  # the list is its own, to do with as it likes
        reading = observations.pop().reading
        return eewsim.Size(5 + np.log10(1 + reading.p_value("sum")) + reading.p_seconds / 100)


def test_a_users_own_parts_see_the_same_readings_by_either_path(tmp_path, monkeypatch):
    parts = {"measures": {"sum": {"kind": "fast-path-velocity"}}, "magnitude": {"kind": "fast-path-farthest"}}
    algorithm = {"preset": "none", "locator": {"kind": "grid"}, **parts}
    networks = {"net": network(grid(telemetry=RADIO))}
    fast, plain = both_ways(tmp_path, monkeypatch, algorithm=algorithm, networks=networks)
    assert fast == plain
    assert fast["texts"]["alerts"].count("\n") > 5


def test_a_sweep_over_delivery_takes_each_earthquake_through_the_network_once(tmp_path, monkeypatch):
    operated, operate = [], simulating.operate
    monkeypatch.setattr(simulating, "operate", lambda *a: (operated.append(a[0]), operate(*a))[1])
    sweep = {"delivery.latency_s": [0.0, 1.0, 4.0], "algorithm.min_stations": [3, 6]}
    world = make_world(tmp_path, sweep=sweep)
    episodes = list(Simulator(world).episodes(world.earthquakes[0]))
    assert sorted(network.systems[0].min_stations for network in operated) == [3, 6]
    for design, episode in zip(world.designs, episodes, strict=True):
        first = episode.log.alerts[0]
        assert first.alert.stations == design.swept["algorithm.min_stations"]
        assert first.delivered_s - first.alert_s == pytest.approx(design.swept["delivery.latency_s"])


def test_the_clock_stops_for_few_of_the_messages(tmp_path, monkeypatch):
    stops, until = [], inbox.until
    monkeypatch.setattr(inbox, "until", lambda *a: (stops.append(a), until(*a))[1])
    world = make_world(tmp_path, networks={"net": network(grid(15, telemetry=RADIO))})
    (episode,) = Simulator(world).episodes(world.earthquakes[0])
    assert len(episode.feeds) <= len(stops) < len(episode.log.centres[0].messages) / 3
