"""What the presets that are not plain regressions must all do."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from preset_trials import Trial, error_km, grid, quake, stations_at

from eewsim.algorithms.presets.building import build_systems, check_algorithm, spelled_out
from eewsim.algorithms.shaking.forecast import Forecast
from eewsim.api.replaying import replay
from eewsim.network.conditions import Conditions
from eewsim.network.operation import operate
from eewsim.scenario.schema.equipment import SENSORS, Link
from eewsim.scoring.measurements import measure_stations, nearest_magnitudes
from eewsim.signals.feeds import RecordFeed
from eewsim.simulation.simulator import START_S

pytestmark = pytest.mark.slow

FITTED = ["uredas", "front-detection", "subnetwork", "jma", "neural"]
PRESETS = [*FITTED, "onsite", "threshold", "virtual-seismologist", "plum", "finite-fault"]
SMALL = [*grid(20, 20, 20), (40.0, 0.0), (0.0, 40.0), (-40.0, 0.0), (0.0, -40.0)]


@pytest.mark.parametrize("preset", PRESETS)
def test_it_alerts_on_an_m6_8_and_not_on_an_m3(preset):
    trial = Trial(preset, SMALL, min_magnitude=4.5)
    epicentres = [(0.3, 0.2), *np.random.default_rng(1).uniform(-10, 10, (9, 2))]
    large, small = (
        sum(bool(trial.run(quake(magnitude, *at, seed=seed))) for seed, at in enumerate(epicentres))
        for magnitude in (6.8, 3.0)
    )
    assert large >= 9
    assert small <= 1


@pytest.mark.parametrize("preset", PRESETS)
def test_min_stations_must_have_triggered(preset):
    assert not Trial(preset, SMALL[3:6], min_stations=4).run(quake(6.8))
    assert Trial(preset, SMALL, min_stations=4).run(quake(6.8))[0].alert.stations >= 4


@pytest.mark.parametrize("preset", PRESETS)
def test_it_copes_with_lost_packets_and_with_seismometers_that_clip(preset):
    lossy = Trial(preset, SMALL, station={"link": Link(packet_s=1.0, loss=0.1)}, processing_at="centre")
    for trial, magnitude in ((lossy, 6.5), (Trial(preset, SMALL, sensor="broadband"), 6.0)):
        assert not abs(trial.run(quake(magnitude))[-1].alert.magnitude - magnitude) > 1.5


@pytest.mark.parametrize("preset", PRESETS)
def test_it_copes_with_vertical_channels_at_other_rates_that_end_early(preset):
    episode = next(Trial(preset, SMALL).simulator.episodes(quake(6.8)))
    feeds = {}
    for index, feed in episode.feeds.items():
        step = 1 + index % 3
        samples = feed.record.samples[:1, : 900 + 300 * index : step].copy()
        feeds[index] = RecordFeed(replace(feed.record, rate_hz=100 / step, samples=samples))
    last = operate(episode.deployment.network, feeds, Conditions(1, START_S)).alerts[-1].alert
    assert not abs(last.magnitude - 6.8) > 1.8
    assert not error_km(last, quake(6.8)) > 30


@pytest.mark.parametrize("preset", PRESETS)
def test_its_results_can_be_scored_and_stored(preset):
    simulator, earthquake = Trial(preset, SMALL).simulator, quake(6.0)
    episode = next(simulator.episodes(earthquake))
    forecast, network = episode.log.alerts[-1].alert.forecast, episode.deployment.network
    assert Forecast.model_validate(json.loads(forecast.model_dump_json(exclude_unset=True))) == forecast
    (system,) = network.systems
    measured = measure_stations(
        earthquake,
        network.design.stations,
        network.network_model.points,
        episode.feeds,
        range(9),
        system,
        simulator.times,
    )
    assert not abs(nearest_magnitudes(measured, system)[5] - 6.0) > 1.5


@pytest.mark.parametrize("preset", PRESETS)
def test_it_says_what_it_is(preset):
    (system,) = build_systems({"preset": preset})
    assert system.title and system.source and system.notes
    assert ("fitted to synthetics" in system.status) == (preset in FITTED)
    (again,) = build_systems(json.loads(json.dumps(spelled_out({"preset": preset}, "waveform"))))
    assert again.model_dump() == system.model_dump()
    if preset != "onsite":
        ((_, cause, _),) = check_algorithm({"preset": preset}, "statistical")
        assert system.needs_waveforms_for in cause


@pytest.mark.parametrize("preset", PRESETS)
def test_it_alerts_on_ridgecrest_despite_the_foreshock(preset, shared, tmp_path):
    replay(shared / "data/records/ridgecrest2019", tmp_path / "run", algorithm=preset, figures=False)
    alerts = pd.read_csv(tmp_path / "run/alerts.csv")
    strong = alerts[~(alerts["magnitude"] < 5.0) & (alerts["alert_s"] < 60)]
    assert strong["alert_id"].nunique() == 1
    assert 1 < strong["alert_s"].iloc[0] < (16 if preset == "subnetwork" else 10)
    assert not abs(strong["magnitude"].iloc[-1] - 7.1) > (1.5 if preset == "uredas" else 1.0)


@pytest.mark.parametrize("preset", ["virtual-seismologist", "elarms-2007", "tau-c"])
def test_farther_stations_size_an_earthquake_whose_nearest_all_clip_at_once(preset):
    clipping = SENSORS["accelerometer"].model_copy(update={"clip_g": 2e-5})
    near = tuple(
        replace(station, sensor=clipping) for station in stations_at(grid(12, 24, 24), "accelerometer", "N")
    )
    far = [(110 * np.sin(turn), 110 * np.cos(turn)) for turn in np.linspace(0, 2 * np.pi, 8, endpoint=False)]
    trial = Trial(preset, far, more=near)
    alerts = [trial.run(quake(6.5, 3, 2, seed=seed)) for seed in range(6)]
    assert all(alerts)
    assert np.median([own[-1].alert.magnitude for own in alerts]) == pytest.approx(6.5, abs=0.7)


def test_a_method_that_waits_for_six_stations_does_not_wait_for_one_that_clipped_at_once():
    clipping = SENSORS["accelerometer"].model_copy(update={"clip_g": 2e-5})
    (useless,) = stations_at([(0.0, 0.0)], "accelerometer", "N")
    ring = [(20 * np.sin(turn), 20 * np.cos(turn)) for turn in np.linspace(0, 2 * np.pi, 5, endpoint=False)]
    trial = Trial("subnetwork", ring, more=[replace(useless, sensor=clipping)])
    assert all(trial.run(quake(6.0, 3, 2, seed=seed)) for seed in range(6))
