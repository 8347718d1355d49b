import io
import shutil

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.io.mseed.util import get_record_information

import eewsim
from eewsim.results import miniseed
from eewsim.simulation.simulator import Simulator

pytestmark = pytest.mark.slow

SCENARIO = """
population: none
algorithm: {preset: epic}
earthquakes: [{kind: event, name: one, lat: 35.0, lon: -118.0, depth_km: 10, magnitude: 5.8}]
telemetry:
  steady: {latency_s: 1.5}
  fibre: {latency_s: 0.2, packet_s: 0.5}
  radio: {latency_s: {median: 2, sigma: 0.5}, packet_s: 2.5, loss: 0.2, duplicates: 0.2}
networks:
  plain:
    telemetry: steady
    stations:
      - kind: list
        stations:
          - {code: CI.AAA, lat: 35.1, lon: -118.0, sensor: broadband}
          - {code: BBB, lat: 34.8, lon: -118.1}
          - {code: CCC, lat: 35.0, lon: -117.7}
          - {code: DDD, lat: 35.2, lon: -118.4}
          - {code: a long name, lat: 35.4, lon: -117.8}
          - {code: FFF, lat: 34.7, lon: -117.7}
  faulty:
    extends: plain
    telemetry: fibre
    stations:
      - kind: list
        stations:
          - {code: BBB, telemetry: radio}
          - {code: CCC, defects: {gain: 3, clock_offset_s: 0.2371}}
          - {code: DDD, defects: {knockout: {pga_g: 0.001}}}
          - {code: FFF, telemetry: {loss: 1}}
"""
ORIGIN = obspy.UTCDateTime(2000, 1, 1, 1)


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("playback")
    (folder / "s.yaml").write_text(SCENARIO, encoding="utf-8")
    run = eewsim.run(folder / "s.yaml", folder / "run", workers=1, figures=False)
    eewsim.export(run, folder / "out", playback=True)
    return run, folder


def test_obspy_decodes_our_records_across_a_leap_years_end():
    samples = np.array([2**31 - 2, -(2**31) + 2, *range(298)], np.int32)
    start = obspy.UTCDateTime("2000-12-31T23:59:58.7654")
    spans = np.array([[0, 112], [112, 125], [125, 237], [237, 300]])
    raw = miniseed.records("CI.PAS..HNZ", samples, spans, start.ns, 100, np.arange(4)).tobytes()
    (trace,) = obspy.read(io.BytesIO(raw), "MSEED")
    assert (trace.id, trace.stats.starttime, trace.stats.sampling_rate) == ("CI.PAS..HNZ", start, 100)
    assert trace.data.tolist() == samples.tolist()


def test_obspy_reads_every_record_in_the_listed_order(played):
    folder = played[1] / "out/faulty/one"
    listed, raw = pd.read_csv(folder / "playback.csv"), (folder / "playback.mseed").read_bytes()
    assert len(raw) == 512 * len(listed)
    assert listed["arrives_s"].is_monotonic_increasing
    stream = obspy.read(folder / "playback.mseed")
    assert {trace.data.dtype for trace in stream} == {np.dtype(np.int32)}
    assert sum(map(len, stream)) == round(100 * (listed["end_s"] - listed["start_s"]).sum())
    for number in range(0, len(listed), 37):
        head = get_record_information(io.BytesIO(raw[512 * number :][:512]))
        assert head["record_length"] == 512
        assert "{network}.{station}..{channel}".format(**head) == listed["channel"][number]
        assert head["starttime"] - ORIGIN == pytest.approx(listed["start_s"][number], abs=1e-4)


def test_packets_arrive_when_the_runs_did(played):
    run, folder = played
    listed = pd.read_csv(folder / "out/faulty/one/playback.csv")
    _, episode = Simulator(run.world).episodes(run.earthquake("one"))
    stations, checked = episode.deployment.design.stations, set()
    for message in episode.log.centres[0].messages:
        code = stations[message.reading.station].code
        own = listed[listed["channel"] == f"SY.{code}..HNZ"]
        if code in ("BBB", "DDD") and message.sent_s < own["end_s"].max():
            (arrives_s, *_) = own["arrives_s"][np.isclose(own["end_s"], message.sent_s, atol=0.0101)]
            assert arrives_s == pytest.approx(message.arrives_s, abs=1e-3)
            checked.add(code)
    assert "BBB" in checked
    radio = listed[listed["channel"] == "SY.BBB..HNZ"]
    once = radio.drop_duplicates("start_s")
    assert len(once) < len(radio)
    assert set((once["start_s"][1:].to_numpy() - once["end_s"][:-1].to_numpy()).round(2) % 2.5) == {0}
    assert (once["end_s"] - once["start_s"]).sum() < once["end_s"].max() - once["start_s"].min() - 2


def test_the_stations_faults_are_in_it(played):
    plain, faulty = (obspy.read(played[1] / f"out/{name}/one/playback.mseed") for name in ("plain", "faulty"))
    assert len(plain) == 18
    assert {trace.stats.starttime - ORIGIN for trace in plain} == {-90}
    assert not faulty.select(station="FFF")
    assert faulty.select(station="DDD")[0].stats.endtime - ORIGIN < 14  # S is there by then
    (true,), (wrong,) = (stream.select(station="CCC", channel="HNZ") for stream in (plain, faulty))
    assert wrong.stats.starttime - true.stats.starttime == pytest.approx(0.2371)
    assert wrong.data == pytest.approx(3 * true.data, abs=2)


def test_replaying_it_gives_the_runs_alerts_and_hindcast_scores_them(played, tmp_path):
    run, folder = played
    made = run.table("events").query("network == 'plain'").iloc[0]
    replayed = (
        eewsim.replay(folder / "out/plain/one", tmp_path / "replay", figures=False).table("events").iloc[0]
    )
    assert replayed["alert_s"] + 1.5 == pytest.approx(made["alert_s"], abs=0.8)
    for name, within in (("first_magnitude", 0.15), ("final_magnitude", 0.05), ("location_error_km", 1.0)):
        assert replayed[name] == pytest.approx(made[name], abs=within)

    log = pd.read_csv(folder / "out/plain/observed.csv")
    assert log["lead_s"][0] == pytest.approx(89.5, abs=0.5)
    assert log["unplayed_latency_s"][0] == 1.5
    log.assign(obs_alert_s=replayed["alert_s"] + 1.5).to_csv(tmp_path / "log.csv", index=False)
    scored = eewsim.hindcast(
        folder / "s.yaml", tmp_path / "back", observed=tmp_path / "log.csv", draws=2, workers=1, figures=False
    )
    assert scored.table["observed"].tolist() == pytest.approx([replayed["alert_s"] + 1.5])


def test_with_steady_links_and_no_travel_time_errors_the_replay_gives_the_very_alert(played, tmp_path):
    scenario = eewsim.load_scenario(played[1] / "s.yaml", ["travel_time_error_scale=0"])
    run = eewsim.run(scenario, tmp_path / "run", networks=["plain"], workers=1, figures=False)
    eewsim.export(run, tmp_path, playback=True)
    made = run.table("alerts").iloc[0]
    replayed = (
        eewsim.replay(tmp_path / "plain/one", tmp_path / "replay", figures=False).table("alerts").iloc[0]
    )
    assert replayed["alert_s"] + 1.5 == pytest.approx(made["alert_s"], abs=0.02)
    figures = ["lat", "lon", "magnitude", "stations"]
    assert replayed[figures].tolist() == pytest.approx(made[figures].tolist(), abs=0.01)


def test_another_export_leaves_no_old_records_and_keeps_a_filled_log(played, tmp_path):
    out = shutil.copytree(played[1] / "out", tmp_path / "out")
    (out / "plain/observed.csv").write_text("mine")
    eewsim.export(played[0], out, networks="plain", force=True)
    assert [path.name for path in (out / "plain/one").glob("*.mseed")] == ["waveforms.mseed"]
    eewsim.export(played[0], out, networks="plain", playback=True, force=True)
    assert [path.name for path in (out / "plain/one").glob("*.mseed")] == ["playback.mseed"]
    assert (out / "plain/observed.csv").read_text() == "mine"
    assert (out / "plain/observed-2.csv").is_file()
    assert (out / "faulty/one/playback.mseed").is_file()
