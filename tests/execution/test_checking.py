import json

import pytest
from scenario_files import write

from eewsim.errors import InputError
from eewsim.execution.checking import check
from eewsim.world.world import load_scenario

SOUND = """\
region: {west: 7, south: 46, east: 9, north: 47}
population: none
sites: [{name: Sion, lat: 46.23, lon: 7.36}]
earthquakes: [{kind: event, name: visp, lat: 46.3, lon: 7.9, depth_km: 9, magnitude: 6}]
networks:
  net:
    stations:
      - {kind: grid, spacing_km: 50, on_land: false, telemetry: {latency_s: 1}}
      - {kind: list, stations: [{code: A, lat: 46.4, lon: 7.8}]}
"""
SWAPPED = "Latitude and longitude look swapped"


def checked(tmp_path, *overrides, text=SOUND):
    return check(load_scenario(write(tmp_path, text), overrides))


def test_a_sound_study_has_no_warning(tmp_path):
    found = json.loads(json.dumps(checked(tmp_path).to_dict()))
    assert found["warnings"] == []
    assert found["networks"]["net"]["stations"] == 10
    assert (found["faults"], found["earthquakes"], found["population"]) == (0, 1, 0)
    assert any("no telemetry" in note and "1 of net" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["sites.0={name: Sion, lat: 7.36, lon: 46.23}"], SWAPPED),
        (
            ["region=null", "networks.net.stations=[{kind: list, stations: [{code: A, lat: 7, lon: 46}]}]"],
            SWAPPED,
        ),
        (
            ["earthquakes.0.lon=-7.9"],
            "earthquakes.0: epicentre outside the region (visp). The longitude's sign",
        ),
        (
            ["networks.net.stations.1.stations.0.lat=20"],
            "1 of 10 stations are more than 500 km from every source",
        ),
        (["earthquakes.0.depth_km=500"], "kilometres, not metres"),
        (
            ["networks.net.stations.0.telemetry.latency_s={median: 800, sigma: 1}"],
            "9 of 10 stations are delayed",
        ),
        (["delivery.latency_s=300"], "not milliseconds"),
        (["algorithm.min_stations=11"], "has 10 stations, and elarms-2007 needs 11"),
        (["earthquakes.0.magnitude=8"], "the magnitude relation of elarms-2007 holds for"),
        (["earthquakes.0.magnitude=2.5"], "Boore et al. (2014) holds for M 3 to 8.5"),
        (["algorithm.min_magnitude=6.5"], "above every earthquake"),
        (["sites.0.vs30_m_s=100"], "Vs30 outside"),
        (["region={west: 9, south: 46, east: 7, north: 47}"], "358 degrees wide"),
        (["networks.net.stations.1={kind: grid, spacing_km: 25, on_land: false}"], "stations at one place"),
    ],
)
def test_what_is_probably_wrong_is_warned_of(tmp_path, overrides, expected):
    assert expected in "\n".join(map(str, checked(tmp_path, *overrides).warnings))


@pytest.mark.parametrize("text", ["format: 1", SOUND.partition("networks")[0]])
def test_a_scenario_that_cannot_run_can_be_checked(tmp_path, text):
    checkup = checked(tmp_path, text=text)
    assert (checkup.runnable, checkup.networks, checkup.warnings) == (False, {}, [])


@pytest.mark.slow
def test_the_estimate_of_run_time_follows_the_work(tmp_path):
    def estimate_s(count, signals):
        group = f"earthquakes=[{{kind: area, count: {count}, magnitude: 6}}]"
        return checked(tmp_path, group, f"signals={signals}").estimated_run_s

    assert estimate_s(2_000_000, "waveform") == pytest.approx(2 * estimate_s(1_000_000, "waveform"), rel=0.01)
    assert estimate_s(1000, "arrivals") < estimate_s(1000, "waveform")


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["signals=arrivals", "disturbances.local.per_station_day=5"], "has no picker"),
        # 10 stations x 100 a day x 365.25 days x 1,000 years
        (["disturbances={method: plain, years: 1000, local: {per_station_day: 100}}"], "365,250,000"),
        (["disturbances={method: plain, years: 1000, teleseism: {per_year: 2000}}"], "2,000,000"),
    ],
)
def test_disturbances_that_a_run_would_refuse_are_refused(tmp_path, overrides, expected):
    with pytest.raises(InputError, match=expected):
        checked(tmp_path, *overrides)


RIVAL = "networks.rival={stations: [{kind: grid, spacing_km: 40, on_land: false}]}"
SLOW = "networks.net.algorithm={processing_s: {median: 11, sigma: 0.3}}"


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ([RIVAL, SLOW], ["processes in 0 s against 11 s"]),
        ([RIVAL, "networks.net.availability=0.8"], ["has an availability of 1 against 0.8"]),
        ([RIVAL, SLOW, "networks.rival.algorithm={processing_s: 2}"], []),
        ([RIVAL, SLOW, "networks.rival.extends=net", "networks.rival.remove=['*']"], []),
        ([RIVAL, SLOW, "networks.rival.algorithm={preset: ideal}"], []),
        ([RIVAL, SLOW, "algorithm.processing_s=12"], []),
        ([RIVAL, SLOW, "sweep={networks.rival.algorithm.processing_s: [1, 2]}"], []),
        ([RIVAL, "networks.variant={extends: net, algorithm: {processing_s: 11}}"], []),
    ],
)
def test_a_network_that_silently_escapes_the_delay_of_another_is_named(tmp_path, overrides, expected):
    warnings = checked(tmp_path, *overrides).warnings
    assert [warning.place for warning in warnings] == ["networks.rival"] * len(expected)
    assert all(text in warning.cause for text, warning in zip(expected, warnings, strict=True))


def test_an_island_across_the_dateline_is_not_taken_for_a_wrong_sign(tmp_path):
    text = """\
region: {west: 170, south: -46, east: -175, north: -38}
population: none
earthquakes: [{kind: event, lat: -42, lon: 174, depth_km: 9, magnitude: 6}]
algorithm: {min_stations: 1}
networks:
  net:
    stations:
      - {kind: list, stations: [{code: WEL, lat: -41.3, lon: 174.8}, {code: CHAT, lat: -43.7, lon: -176.6}]}
"""
    (warning,) = checked(tmp_path, text=text).warnings
    assert ("CHAT" in warning.cause, warning.remedy) == (True, "Check the positions.")
    (warning,) = checked(tmp_path, "region=null", text=text).warnings
    assert "sign looks wrong" in warning.remedy


def test_a_network_of_seismometers_alone_is_said_to_clip(tmp_path):
    assert "only velocity sensors in net" in str(checked(tmp_path, "networks.net.sensor=broadband").notes)
    assert "velocity sensors" not in str(checked(tmp_path, "networks.net.stations.0.sensor=broadband").notes)


def test_every_point_that_a_grid_leaves_out_is_accounted_for(tmp_path):
    whole = checked(tmp_path, "networks.net.stations.0.on_land=true")
    swiss = checked(tmp_path, "networks.net.stations.0.on_land=true", "countries=[Switzerland]")
    abroad = whole.networks["net"].stations - swiss.networks["net"].stations
    assert f"leaves out {abroad} points outside Switzerland" in str(swiss.notes)
