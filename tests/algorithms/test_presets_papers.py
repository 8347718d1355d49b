"""The presets of the five papers, and the two methods that they describe in passing."""

import math
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import pywt
from chain_cases import FRAME, TIMES, feeds_of, grid, quake_at, run
from ruamel.yaml import YAML
from studies import grid as grid_group
from studies import network, quake, quakes, run_study

import eewsim
from eewsim.algorithms.events import Observation
from eewsim.algorithms.presets.building import build_systems, check_algorithm, preset_names
from eewsim.algorithms.readings import Reading
from eewsim.cli import main
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.groundmotion import bjf97_pga_g, bssa14
from eewsim.network.conditions import Conditions
from eewsim.network.operation import Network, operate
from eewsim.processing.detection import Detection
from eewsim.processing.measures import Measure, TauC
from eewsim.processing.record import Record
from eewsim.processing.window import Window
from eewsim.scenario.design import Design
from eewsim.signals.feeds import PickFeed

pytestmark = pytest.mark.slow

PRESETS = (
    "elarms-2004",
    "elarms-2007",
    "elarms-japan",
    "elarms-cascadia",
    "tau-c",
    "alborz",
    "wavelet",
    "first-second",
)
DOCS = Path(__file__).parents[2] / "docs" / "how-to" / "write-a-method.md"


def method(preset, **keys):
    return build_systems({"preset": preset, **keys})[0]


def seen(system, seconds=4.0, depth_km=10.0, **values):
    ticks = round(10 * seconds) + 1
    series = np.array([np.full(ticks, values.get(name, np.nan)) for name in system.measures])
    reading = Reading(0, 0.0, system.plan.rows, series, ticks - 1)
    return Observation.of(reading, epicentral_km=40.0, hypocentral_km=math.hypot(40, depth_km))


def measured(measure, samples, quantity="velocity", rate_hz=100.0):
    """A measure's series, of samples that follow 8 s of rest."""
    padded = np.concatenate([np.zeros(round(8 * rate_hz)), samples]).astype(np.float32)[None]
    return measure.series(Window(Record(-8.0, rate_hz, quantity, padded), 0.0, measure.window_s))


def sine(hz, amplitude=1.0, rate_hz=100.0):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(5 * rate_hz)) / rate_hz)


def test_each_alerts_on_an_m6_8_and_not_on_an_m3(tmp_path):
    networks = {
        name: network(grid_group(20), algorithm={"preset": name, "min_magnitude": 4.5}) for name in PRESETS
    }
    earthquakes = [quakes(10, 6.8, 6.8, name="large"), quakes(10, 3.0, 3.0, name="small")]
    events = run_study(tmp_path, earthquakes=earthquakes, networks=networks).table("events")
    right = (
        (events["alerted"] == (events["magnitude"] > 5))
        .groupby([events["network"], events["magnitude"]])
        .sum()
    )
    assert len(right) == 2 * len(PRESETS)
    assert right.min() >= 9, right


@pytest.mark.parametrize("preset", PRESETS)
def test_each_alerts_on_ridgecrest(shared, tmp_path, preset):
    replayed = eewsim.replay(
        shared / "data/records/ridgecrest2019", tmp_path / "out", algorithm=preset, figures=False
    )
    (event,) = replayed.table("events").itertuples()
    assert event.alerted
    assert event.alert_s < 12
    assert event.first_magnitude > 4.5


def test_allens_law_is_a_power_of_distance_and_its_level_follows_the_observed_peaks():
    model = method("elarms-2004").shaking.model
    small, large = (
        np.diff(np.log2(model.peaks(m, 0.0, np.array([25.0, 50, 100]), 500.0).pga_g)) for m in (4, 7)
    )
    assert small[0] == pytest.approx(small[1])
    assert small[0] < large[0] < -1
    assert model.peaks(6.0, 8.0, np.array([50.0]), 500.0).pga_g == pytest.approx(
        bssa14(6.0, 50.0, 500.0).pga_g, rel=0.5
    )

    stations = grid(20, (-40, 40), (-40, 40))
    feeds, place = (
        feeds_of(stations, [(0.0, quake_at(3, 4, 8, 5.5))], 35.0),
        Places.at(*FRAME.to_lat_lon([60.0], [0.0])),
    )
    wrong = {"shaking": {"model": {"log_a0": [model.log_a0[0] + 1, model.log_a0[1]]}}}
    right, tenfold = (
        [d.alert.forecast.at(place, "pga_g")[0] for d in run(stations, feeds, "elarms-2004", **keys).alerts]
        for keys in ({}, wrong)
    )
    assert tenfold[0] == pytest.approx(10 * right[0])
    assert tenfold[-1] == pytest.approx(right[-1], rel=0.02)


def test_bjf97_is_itself_within_its_range_and_falls_like_bssa14_outside():
    model, km = method("elarms-2007").shaking.model, np.array([10.0, 80.0, 300.0])
    ours, raw = model.peaks(6.5, 8.0, km, 500.0), bjf97_pga_g(6.5, km, 500.0)
    assert ours.pga_g[:2] == pytest.approx(raw[:2])
    assert ours.pga_g[2] < raw[2] / 5
    assert model.mmi(ours)[0] == pytest.approx(3.66 * math.log10(980.665 * raw[0]) - 1.66)
    ratio = model.peaks(4.0, 8.0, km, 500.0).pga_g / bssa14(4.0, km, 500.0).pga_g
    assert ((ratio > 0.5) & (ratio < 3)).all()


def test_japan_ignores_two_seconds_and_switches_above_five():
    system = method("elarms-japan")
    low = system.measures["tau_p_low_s"]
    assert np.isnan(measured(low, sine(2.0))[:20]).all()
    assert measured(low, sine(2.0))[-1] == pytest.approx(0.5, rel=0.1)
    sizes = [
        system.magnitude.size([seen(system, tau_p_low_s=s, tau_p_high_s=2.0)]).magnitude for s in (0.5, 0.6)
    ]
    assert sizes == pytest.approx([6.1 * math.log10(0.5) + 6.7, 4.7 * math.log10(2.0) + 4.8])
    assert system.magnitude.size([seen(system, tau_p_low_s=0.5, signal_to_noise=3.0)]) is None


@pytest.mark.parametrize("preset", ["elarms-2004", "elarms-2007"])
def test_the_tau_p_of_noise_does_not_make_ridgecrests_faint_foreshock_large(shared, tmp_path, preset):
    folder = shared / "data/records/ridgecrest2019"
    alerts = eewsim.replay(folder, tmp_path / "out", algorithm=preset, figures=False).table("alerts")
    assert not (alerts.loc[alerts["alert_s"] < 0, "magnitude"] > 4.5).any()
    assert alerts["magnitude"].max() > 6


def test_cascadia_has_the_papers_windows_and_relations_like_californias():
    system = method("elarms-cascadia")
    low, high = (system.measures[f"tau_p_{name}_s"] for name in ("low", "high"))
    assert (low.lowpass_hz, low.window_s, high.lowpass_hz, high.window_s, low.blackout_s) == (
        10,
        1,
        3,
        4,
        0.5,
    )
    large = seen(system, tau_p_low_s=1.0, tau_p_high_s=1.2)
    assert system.magnitude.size([large]).magnitude == pytest.approx(7.0 * math.log10(1.2) + 5.9, abs=0.6)


@pytest.mark.parametrize(
    ("keys", "depth_km", "magnitude", "half_width"),
    [
        ({"coverage": 0.95, "depth_from": 99}, 10, 1.644 / 0.293, 1.02),
        ({"coverage": 0.75, "depth_from": 99}, 10, 1.644 / 0.293, 0.59),
        ({"coverage": 0.95}, 10, 1.896 / 0.343, 0.78),
        ({"coverage": 0.75}, 10, 1.896 / 0.343, 0.45),
        ({"coverage": 0.75}, 60, 1.332 / 0.224, 0.89),
    ],
)
def test_sokolovs_table_2_follows_from_the_true_coverage(keys, depth_km, magnitude, half_width):
    system = method("tau-c", magnitude={"measures": {"tau_p_s": None}, **keys})
    size = system.magnitude.size([seen(system, 3, depth_km, tau_c_s=s) for s in [0.5, 1.5] * 5])
    assert size.magnitude == pytest.approx(magnitude)
    assert size.high - size.magnitude == pytest.approx(half_width, abs=0.045)


def test_tau_c_intervals_narrow_with_stations_and_seconds_and_combine_by_overlap():
    system = method("tau-c")

    def interval(count, seconds, **values):
        return system.magnitude.size([seen(system, seconds, **values)] * count)[1:3]

    widths = [np.diff(interval(*case, tau_c_s=1.0))[0] for case in ((2, 1), (2, 3), (4, 3), (10, 3))]
    assert widths == sorted(set(widths), reverse=True)
    # Each of two measures may miss 5% of the time.
    expected = (6.36 + 6.83 * math.log10(1.2) - 1.96 * 0.151 * 6.83, (1.896 + 1.96 * 0.131) / 0.343)
    assert interval(10, 3, tau_c_s=1.0, tau_p_s=1.2) == pytest.approx(expected, abs=0.01)


def test_the_printed_table_is_as_printed():
    system = method("tau-c", magnitude={"kind": "printed-table"})
    assert system.magnitude.size([seen(system, tau_c_s=0.91)] * 4)[:3] == pytest.approx((5.47, 4.30, 6.63))
    assert system.magnitude.size([seen(system, tau_c_s=2.31)] * 6)[:3] == pytest.approx((6.67, 5.73, 7.60))
    assert math.isnan(system.magnitude.size([seen(system, tau_c_s=2.9)]).high)
    assert system.magnitude.size([seen(system, tau_c_s=0.18)]).magnitude == pytest.approx(2.83, abs=0.05)


def test_tau_c_covers_what_it_says_and_alerts_on_the_chosen_bound(tmp_path):
    def bound(name):
        return network(
            grid_group(), algorithm={"preset": "tau-c", "min_magnitude": 5.5, "decision": {"bound": name}}
        )

    networks = {name: bound(name) for name in ("low", "estimate", "high")}
    stored = run_study(tmp_path, signals="statistical", earthquakes=[quakes(40, 4.5, 6.5)], networks=networks)
    events = stored.table("events")
    alerted = events.groupby("network")["alerted"].sum()
    assert alerted["low"] < alerted["estimate"] < alerted["high"]
    last = stored.table("alerts").query("network == 'high'").groupby("event_id").last()
    true = events.groupby("event_id")["magnitude"].first()[last.index]
    assert true.between(last["magnitude_low"], last["magnitude_high"]).mean() >= 0.9


def test_alborz_filters_weak_motion_harder_and_weighs_three_relations():
    system = method("alborz")
    for amplitude, highpass_hz in ((0.1, 0.18), (10.0, 0.075)):
        samples = sine(0.5, amplitude)
        assert (
            measured(system.measures["tau_c_s"], samples)[-1]
            == measured(TauC(highpass_hz=highpass_hz), samples)[-1]
        )
    expected = 0.3 * (3.1 + 4.2) + 0.35 * (-2 + 6.8) + 0.35 * 5.7
    assert system.magnitude.size([seen(system, tau_c_s=10.0, pd_cm=0.1)]).magnitude == pytest.approx(expected)


def alborz_alerts(*readings):
    """The alerts when the stations nearest an epicentre measure these (Pd, tau_c), and the rest far less."""
    stations, system = grid(20, (-40, 40), (-40, 40)), method("alborz")
    net = Network(Design("net", tuple(stations)), [system], TIMES)
    p_s = TIMES.p_s(8.0, net.network_model.points.distance_km(35.0, -118.0))
    values = dict(zip(np.argsort(p_s).tolist(), readings, strict=False))

    def feed(index):
        series = np.repeat(values.get(index, (0.01, 1.0)), 31).reshape(2, 31)
        return PickFeed(lambda plan, gain: Detection(p_s[index], p_s[index], series, 31, 31), {}, 30.0)

    return [
        d.alert for d in operate(net, {i: feed(i) for i in range(len(stations))}, Conditions(1, 0.0)).alerts
    ]


@pytest.mark.parametrize(
    ("readings", "told"),
    [
        ([(0.5, 3.0)], {("global", "public", True, True)}),
        ([(0.5, 1.0)], {("local", "public", True, False)}),
        ([(0.2, 6.0)], {("government", "government", True, True)}),
        ([(0.2, 1.0)], set()),
        (
            [(0.5, 1.0), (0.2, 6.0)],
            {("local", "public", True, False), ("government", "government", True, True)},
        ),
        ([(0.5, 3.0), (0.5, 1.0)], {("global", "public", True, True)}),
    ],
)
def test_alborz_levels_say_who_receives_them(readings, told):
    near_and_far = Places.at(*FRAME.to_lat_lon([0.0, 100.0], [0.0, 0.0]))
    alerts = alborz_alerts(*readings)
    assert {(a.level, a.audience, *(a.forecast.at(near_and_far, "mmi") > 9).tolist()) for a in alerts} == told


def test_the_wavelet_measure_is_pywavelets_transform_of_the_samples_so_far():
    measure = method("wavelet").measures["wavelet_cm_s"].model_copy(update={"highpass_hz": 1e-6})
    samples = np.random.default_rng(1).normal(size=100)
    ours = measured(measure, samples, rate_hz=20.0)
    for tick in (10, 25, 40):
        # The lead puts a wavelet's centre on the pick.
        so_far = np.concatenate([np.zeros(308), samples[: 2 * tick + 1], np.zeros(300)])
        theirs = pywt.downcoef("d", so_far, "bior2.4", "zero", level=5)
        assert ours[tick] == pytest.approx(np.abs(theirs).max(), rel=1e-3)
    slow, fast = (measured(measure, sine(0.45, rate_hz=hz), rate_hz=hz)[-1] for hz in (31.25, 200.0))
    assert slow == pytest.approx(fast, rel=0.03)
    assert measured(measure, sine(5.0))[-1] < 0.05 * fast


def test_first_second_measures_and_needs_no_more():
    system = method("first-second")
    found = {name: measured(m, sine(4.0, 2.0), "acceleration")[-1] for name, m in system.measures.items()}
    assert (found["spectral_peak_cm_s"], found["frequency_hz"]) == pytest.approx((1.0, 4.0), rel=0.08)
    pulse = np.exp(-(((np.arange(500) - 63) / 5.0) ** 2)) + 5 * (np.arange(500) > 100)
    assert measured(system.measures["rise_s"], pulse, "acceleration")[-1] == pytest.approx(0.63)
    assert system.plan.length_s == 1
    assert "it needs the spectrum" in check_algorithm({"preset": "first-second"}, "statistical")[0][1]


def test_any_of_says_which_method_raised_each_alert(tmp_path):
    stored = run_study(tmp_path, algorithm={"any_of": ["elarms-japan", "first-second"], "min_stations": 1})
    first_s = stored.table("alerts").groupby("system")["alert_s"].min()
    (event,) = stored.table("events").itertuples()
    assert first_s["first-second"] < first_s["elarms-japan"]
    assert (event.system, event.alert_s) == ("first-second", first_s.min())


def test_the_worked_example_of_the_docs(tmp_path, monkeypatch):
    section = DOCS.read_text(encoding="utf-8").partition("## A new part, in Python")[2]
    blocks = dict(reversed(re.findall(r"(?s)```(\w+)\n(.*?)```", section)))
    (tmp_path / "my_parts.py").write_text(blocks["python"], encoding="utf-8")
    (tmp_path / "iv2.yaml").write_text(blocks["yaml"], encoding="utf-8")
    assert "no such kind" in check_algorithm({"preset_file": tmp_path / "iv2.yaml"})[0][1]

    installed = tmp_path / "my_parts-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: my-parts\nVersion: 1.0\n")
    ((group, entry),) = re.findall(r"entry-points\.(.*)\]\n(.*)", blocks["toml"].replace('"', ""))
    (installed / "entry_points.txt").write_text(f"[{group}]\n{entry}\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(Measure, "members", dict(Measure.members))
    try:
        stored = run_study(tmp_path, earthquakes=[quake(5.5)], algorithm={"preset_file": "iv2.yaml"})
    finally:
        sys.modules.pop("my_parts", None)
    assert stored.table("events")["final_magnitude"][0] == pytest.approx(5.5, abs=0.7)
    assert (stored.table("measurements")["used_iv2_cm2_s"] > 0).all()


def test_presets_lists_each_with_its_source_and_status(capsys):
    assert main(["presets"]) == 0
    listing = " ".join(capsys.readouterr().out.split())
    for name in preset_names():
        system = method(name)
        assert system.title and system.source and system.status != "user's own"
        assert f"{system.title} source {system.source} status {system.status}" in listing.replace("- ", "-")
    assert main(["presets", "tau-c"]) == 0
    assert "kind: intervals" in capsys.readouterr().out
    assert main(["presets", "tauc"]) == 2
    assert "Did you mean 'tau-c'?" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("preset", "keys"),
    [
        ("elarms-2007", "shaking: {model: {magnitudes: null, max_km: null}}"),
        ("elarms-2007", "shaking: {model: {kind: bssa14}}"),
        ("elarms-2007", "decision: {full_windows: 4}"),
        ("elarms-2007", "magnitude: {relations: {pd: {at_least: {signal_to_noise: 20}}}}"),
        ("tau-c", "magnitude: {coverage: 0.95}"),
        ("tau-c", "magnitude: {measures: {tau_p_s: null}}"),
        ("tau-c", "magnitude: {kind: printed-table, label: 50%}"),
        ("tau-c", "decision: {bound: low}"),
        ("alborz", "shaking: {wide: {kind: source}}"),
    ],
)
def test_a_paper_s_variants_are_accepted(preset, keys):
    assert check_algorithm({"preset": preset, **YAML(typ="safe").load(keys)}) == []
