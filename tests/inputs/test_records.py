"""Folders as data centres write them, made here from a known ground motion."""

import numpy as np
import pytest
from obspy import Stream, Trace, UTCDateTime
from obspy.core.inventory import Channel, InstrumentSensitivity, Inventory, Network, Response, Station
from obspy.core.inventory.response import PolesZerosResponseStage
from scipy.signal import lsim

import eewsim
from eewsim.algorithms.non_triggering import PatchyNetworkModel
from eewsim.calibration.search import measured_again
from eewsim.errors import InputError
from eewsim.inputs.records.folder import read_records
from eewsim.signals.recorded import listening_s, record_of

START = UTCDateTime(2020, 1, 1)
T = np.arange(3000) / 100
CM = np.where(T > 10, np.sin(2 * np.pi * (T - 10)), 0) + np.random.default_rng(1).normal(0, 1e-3, T.size)


def trace(code, data, after_s=0.0, **more):
    head = {
        "network": "XX",
        "station": "A",
        "channel": code,
        "sampling_rate": 100,
        "starttime": START + after_s,
    }
    return Trace(np.asarray(data), head | more)


def channel(code, gain, units, dip=-90, azimuth=0, stages=(), **more):
    response = Response(
        instrument_sensitivity=InstrumentSensitivity(gain, 1, units, "COUNTS"), response_stages=list(stages)
    )
    return Channel(code, "", 35, -118, 0, 0, azimuth, dip, response=response, **more)


def counts(cm):
    return np.rint(cm * 1e4).astype(np.int32)


def write(folder, traces, channels):
    (folder / "data").mkdir()
    for number, one in enumerate(traces):
        Stream([one]).write(str(folder / "data" / f"part[{number}]"), "MSEED")
    for number, one in enumerate(channels):
        network = Network("XX", [Station("A", 35, -118, 0, [one])])
        Inventory([network]).write(str(folder / f"{number}.xml"), "STATIONXML")
    return folder


def motion(folder, unit=None):
    return read_records(folder, unit).data.motions["XX.A"]


@pytest.mark.parametrize(
    ("gain", "units", "dip", "sign"),
    [(1e6, "M/S**2", -90, 1), (1e4, "cm/s**2", -90, 1), (1e-3, "nm/s", -90, 1), (980.665e4, "g", -90, 1),
     (-1e6, "M/S", -90, -1), (1e6, "M/S", 90, -1), (1e6, "M/S", 0, 1)],
)  # fmt: skip
def test_units_and_polarity(tmp_path, gain, units, dip, sign):
    found = motion(write(tmp_path, [trace("HNZ", counts(CM))], [channel("HNZ", gain, units, dip)]))
    assert found.samples == pytest.approx(sign * CM[None], abs=1e-4)


def test_epochs_overlaps_duplicates_gaps_and_strays(tmp_path):
    data = counts(CM)
    parts = [trace("HNZ", data[a:b], a / 100) for a, b in ((0, 1200), (0, 1200), (1000, 2000), (2200, 3000))]
    old = channel("HNZ", 5.0, "M/S**2", start_date=START - 1e6, end_date=START)
    write(
        tmp_path, [*parts, trace("HNZ", data, 86_400)], [channel("HNZ", 1e6, "M/S**2", start_date=START), old]
    )
    (tmp_path / "README").write_text("notes")
    (tmp_path / "cut.xml").write_text("<FDSNStationXML><Net")
    read = read_records(tmp_path)
    up = read.data.motions["XX.A"].samples[0]
    assert np.flatnonzero(np.isnan(up)).tolist() == list(range(2000, 2200))
    assert np.nanmax(np.abs(up - CM)) < 1e-4
    assert (read.counts["stray"], read.counts["damaged"], read.counts["other times"]) == (1, 1, 1)


def test_channels_1_and_2_are_turned_to_north_and_east(tmp_path):
    traces = [trace("HNZ", counts(CM)), trace("HN1", counts(CM * 0.5)), trace("HN2", counts(-CM * 0.75**0.5))]
    channels = [
        channel(f"HN{c}", 1e6, "M/S**2", *way) for c, way in (("Z", (-90, 0)), (1, (0, 60)), (2, (0, 150)))
    ]
    _, north, east = motion(write(tmp_path, traces, channels)).samples
    assert north == pytest.approx(CM, abs=1e-3)
    assert np.abs(east).max() < 1e-3


@pytest.mark.parametrize(("scale", "quantity"), [(1, "acceleration"), (0, "velocity")])
def test_two_sensors_are_one_station_and_a_dead_one_is_passed_over(tmp_path, scale, quantity):
    traces = [trace("HHZ", counts(CM)), trace("HNZ", counts(scale * CM))]
    write(tmp_path, traces, [channel("HHZ", 1e6, "M/S"), channel("HNZ", 1e6, "M/S**2")])
    assert [m.quantity for m in read_records(tmp_path).data.motions.values()] == [quantity]


@pytest.mark.parametrize(("limit", "level"), [(0.5, 0.5), (9.0, 0.8 * 2**23 / 1e4)])
def test_clipping_is_known_from_a_flat_top_or_the_digitiser(tmp_path, limit, level):
    write(tmp_path, [trace("HHZ", counts(CM.clip(-limit, limit)))], [channel("HHZ", 1e6, "M/S")])
    assert motion(tmp_path).clip_level == pytest.approx(level)


def test_a_geophone_is_equalised(tmp_path):
    pole, s = 2 * np.pi * 2.0 * complex(-0.7, 0.714), 2j * np.pi
    recorded = lsim(([0, 0], [pole, pole.conjugate()], 1), CM, T)[1]
    gain = 1e6 * abs(s * s / ((s - pole) * (s - pole.conjugate())))
    stage = PolesZerosResponseStage(
        1, gain, 1, "M/S", "COUNTS", "LAPLACE (RADIANS/SECOND)", 1, [0j, 0j], [pole, pole.conjugate()]
    )
    write(tmp_path, [trace("EHZ", counts(recorded))], [channel("EHZ", gain, "M/S", stages=[stage])])
    assert np.abs(recorded[1500:]).max() < 0.3
    assert motion(tmp_path).samples[0, 1500:].std() == pytest.approx(0.5**0.5, rel=0.05)


@pytest.mark.parametrize(
    ("header", "data", "unit"),
    [({"idep": 8}, CM * 1e7, None), ({}, CM / 100, "m/s2"), ({"idep": 8}, CM / 100, "m/s2"),
     ({"scale": 1e6}, counts(CM), None), ({"scale": 1e-4}, counts(CM), "gal")],
)  # fmt: skip
def test_sac(tmp_path, header, data, unit):
    sac = {"stla": 35.0, "stlo": -118.0, "evla": 35.1, "evlo": -118.0, "evdp": 8000.0, "o": 7.0} | header
    trace("HNZ", data.astype(np.float32), sac=sac, calib=header.get("scale", 1.0)).write(
        str(tmp_path / "a.sac"), "SAC"
    )
    assert motion(tmp_path, unit).samples[0] == pytest.approx(CM, abs=1e-4)
    origin = read_records(tmp_path, unit).data.origin
    assert (origin.time.second, origin.depth_km, origin.magnitude) == (7, 8.0, None)
    run = eewsim.replay(tmp_path, tmp_path / "out", unit=unit, figures=False)
    assert run.table("measurements")["pick_s"].tolist() == pytest.approx([3.0], abs=0.05)
    again = measured_again([run], run.measurements.assign(run=0, event=0, magnitude=5.0), None)
    assert again["pd_cm@0.075Hz/3s"].tolist() == pytest.approx(run.measurements["pd3_cm"].tolist(), rel=0.01)


def test_sac_with_no_unit_is_refused(tmp_path):
    trace("HNZ", CM.astype(np.float32), sac={"stla": 35.0, "stlo": -118.0}).write(
        str(tmp_path / "a.sac"), "SAC"
    )
    with pytest.raises(InputError, match="--unit"):
        read_records(tmp_path)


def test_alerts_are_reported_without_an_origin(shared, tmp_path):
    for name in ("waveforms.mseed", "stations.xml"):
        (tmp_path / name).write_bytes((shared / "data/records/noto2021" / name).read_bytes())
    run = eewsim.replay(tmp_path, tmp_path / "out")
    assert set(run.table("alerts")["event_id"]) == {"other-1"}
    assert run.table("events").empty


def test_a_station_is_silent_only_while_it_records(tmp_path):
    found = motion(write(tmp_path, [trace("HNZ", counts(CM))], [channel("HNZ", 1e6, "M/S**2")]))
    network_model = PatchyNetworkModel.__new__(PatchyNetworkModel)
    network_model._listening_s = [listening_s(record_of(found, START.ns))]
    assert [network_model.listening_to(0, since_s) for since_s in (-5, 10, 40)] == [
        -np.inf,
        30,
        -np.inf,
    ]
