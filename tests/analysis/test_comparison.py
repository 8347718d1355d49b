import json
import shutil

import disturbance_cases
import numpy as np
import pytest
from scenario_files import SMALL, refusal, write

import eewsim
from eewsim.analysis.comparison import Comparison, write_tables
from eewsim.cli import main
from eewsim.report.figures.comparison import write_figures
from eewsim.simulation.tables import read_table, write_table

STUDY = """\
region: {west: 7, south: 46, east: 9, north: 47}
population: {file: people.csv}
signals: arrivals
velocity: {vp_km_s: 6.0, vs_km_s: 3.5}
sites: [{name: Brig, lat: 46.3, lon: 8.0}]
earthquakes: [{kind: area, count: 30, magnitude: {min: 6, max: 7}, depth_km: 10}]
sensors: {dear: {cost: {build: 123457, per_year: 100}}}
telemetry:
  fast: {latency_s: 0.5, cost: {build: 1000}}
  slow: {latency_s: 2.5}
networks:
  fast: {stations: [{kind: grid, spacing_km: 30, on_land: false, sensor: dear, telemetry: fast}]}
  slow: {extends: fast, telemetry: slow}
  twin: {extends: fast}
"""


def run_of(folder, *overrides, name="run", text=STUDY):
    towns = [f"{lat},{lon},1000" for lat in (46.2, 46.5, 46.8) for lon in (7.3, 7.8, 8.3, 8.8)]
    write(folder, "\n".join(["lat,lon,people", *towns]), "people.csv")
    return eewsim.run(
        eewsim.load_scenario(write(folder, text), overrides), folder / name, figures=False, workers=1
    )


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return run_of(tmp_path_factory.mktemp("compare"))


def rows_of(comparison):
    return comparison.table.set_index(["network", "metric"])


def changed_copy(stored, folder, change):
    shutil.copytree(stored.path, folder)
    events = read_table(folder / "events.csv")
    change(events)
    write_table(folder / "events.csv", events)
    return eewsim.open_run(folder)


@pytest.mark.slow
def test_two_seconds_of_latency_are_two_seconds_with_no_doubt(shared, tmp_path):
    scenario = eewsim.load_scenario(shared / "acceptance" / "two-latencies.yaml", ["earthquakes.0.count=8"])
    eewsim.compare(scenario, tmp_path / "out", figures=False, failures=False, workers=1)
    row = (
        read_table(tmp_path / "out" / "comparison.csv")
        .set_index(["network", "metric"])
        .loc["slow", "median_alert_s"]
    )
    assert row["baseline"] == "fast"
    assert row[["difference", "difference_low", "difference_high"]].tolist() == [2.0, 2.0, 2.0]


def test_a_design_against_its_twin_differs_by_exactly_nothing(stored):
    comparison = Comparison([stored])
    twin = rows_of(comparison).loc["twin"]
    assert {"timely_share", "missed_share", "median_warning_s[Brig]", "cost"} <= set(twin.index)
    assert (twin[["difference", "difference_low", "difference_high"]] == 0).all(axis=None)
    ranking = comparison.ranking.set_index("network")
    assert ranking["rank"].to_dict() == {"fast": 1, "twin": 1, "slow": 3}
    assert "slow alerts 2.0 s later on average (2.0 to 2.0)" in ranking.loc["slow", "sentence"]
    assert ranking.loc["twin", "sentence"] == "twin and fast give the same results."


def test_figures_are_weighted_by_rate(stored):
    events = stored.table("events").query("network == 'slow'")
    rows, rates = rows_of(Comparison([stored], "slow")).loc["slow", "value"], events["annual_rate"]
    assert rows["mean_alert_s"] == pytest.approx(np.average(events["alert_s"], weights=rates))
    assert rows["timely_share"] == pytest.approx(
        rates @ events["people_timely"] / (rates @ events["people_shaken"])
    )


def test_missing_the_hard_earthquakes_does_not_look_faster(stored, tmp_path):
    def miss_the_slowest(events):
        twin = events["network"] == "twin"
        hard = twin & (events["alert_s"] > events.loc[twin, "alert_s"].quantile(0.6))
        events.loc[hard, ["alerted", "alert_s", "blind_zone_km"]] = False, np.nan, np.nan

    comparison = Comparison([changed_copy(stored, tmp_path / "run", miss_the_slowest)])
    twin = rows_of(comparison).loc["twin"]
    assert (twin.loc[["median_alert_s", "mean_alert_s", "median_blind_zone_km"], "difference"] >= 0).all()
    assert twin.loc["missed_share", "verdict"] == "worse"
    assert comparison.ranking.set_index("network").loc["twin", "rank"] > 1


def test_an_earthquake_below_min_magnitude_is_not_a_miss(tmp_path):
    run = run_of(tmp_path, "networks.twin.algorithm.min_magnitude=6.5", "earthquakes.0.count=12")
    assert run.summary["networks"]["twin"]["alerted"] == 6
    twin = rows_of(Comparison([run])).loc["twin"]
    assert twin.loc["missed_share", "value"] == 0
    assert twin.loc["median_alert_s", "difference"] == 0


@pytest.mark.slow
def test_runs_are_paired_only_on_the_very_same_earthquakes(stored, tmp_path):
    same = Comparison([stored, changed_copy(stored, tmp_path / "again", lambda events: None)])
    assert same.baseline == "run/fast"
    assert same.table["paired"].all()
    assert not same.warnings
    assert rows_of(same).loc[("again/slow", "median_alert_s"), "difference_low"] == 2

    other = Comparison([stored, run_of(tmp_path, "earthquakes.0.depth_km=10.5", name="deeper")])
    row = rows_of(other).loc["deeper/fast", "median_alert_s"]
    assert not row["paired"]
    assert row["difference_low"] < 0 < row["difference_high"]
    assert "unpaired" in str(other.warnings[0])
    assert "earthquakes would resolve it" in other.ranking.set_index("network").loc["deeper/fast", "doubts"]
    assert len(Comparison([stored, eewsim.open_run(stored.path)]).ranking["network"].unique()) == 6


def test_false_alarms_come_from_the_summary(stored, tmp_path):
    shutil.copytree(stored.path, tmp_path / "run")
    summary = json.loads((stored.path / "summary.json").read_text())
    for name, rates in {"fast": (1, 0.7, 1.4), "twin": (1, 0.7, 1.4), "slow": (5, 4.7, 5.4)}.items():
        keys = (f"false_alarms_per_year{end}" for end in ("", "_low", "_high"))
        summary["networks"][name] |= dict(zip(keys, rates, strict=True))
    (tmp_path / "run" / "summary.json").write_text(json.dumps(summary))
    rows = rows_of(Comparison([eewsim.open_run(tmp_path / "run")])).xs("false_alarms_per_year", level=1)
    assert rows.loc["slow", ["difference", "difference_low", "difference_high"]].tolist() == pytest.approx(
        [4, 3.5, 4.5]
    )
    assert rows.loc["twin", "verdict"] == "same"


@pytest.mark.slow
def test_a_sweep_with_costs_gives_tidy_tables_a_front_and_figures(tmp_path):
    text = STUDY.split("  slow: {extends")[0].replace("  fast: {stations", "  _$a^$: {stations") + (
        "sweep: {algorithm.min_stations: [3, 5], networks.*.stations.0.telemetry: [fast, slow]}"
    )
    run = run_of(tmp_path, "earthquakes.0.count=10", text=text)
    write_tables(run, tmp_path)
    sweep, costs = read_table(tmp_path / "sweep.csv"), read_table(tmp_path / "costs.csv")
    times_s = sweep.pivot(index="algorithm.min_stations", columns="networks.*.stations.0.telemetry")[
        "median_alert_s"
    ]
    assert (times_s["slow"] - times_s["fast"]).tolist() == pytest.approx([2, 2], abs=0.002)
    assert (
        costs["cost"].tolist()
        == (costs["stations"] * (123457 + 10 * 100 + np.array([0, 0, 1000, 1000]))).tolist()
    )
    # Waiting for five stations never helps, but ten earthquakes need not show that it harms.
    assert costs.loc[costs["network"].str.contains("min_stations=3"), "on_front"].all()
    assert (costs["on_front"] == costs["beaten_by"].isna()).all()
    names = {path.stem.split("_")[0] for path in write_figures(run, tmp_path)}
    assert names == {"sweep", "differences", "error", "costs"}


def test_one_plain_network_needs_no_tables_but_has_its_failures_ranked(tmp_path):
    text = """
    signals: arrivals
    velocity: {vp_km_s: 6.0, vs_km_s: 3.5}
    earthquakes: [{kind: event, lat: 46.5, lon: 8, depth_km: 12, magnitude: 6}]
    algorithm: {min_stations: 2}
    hubs: {peak: {}}
    networks:
      only:
        stations:
          - kind: list
            stations:
              - {code: A, lat: 46.5, lon: 8, hub: peak}
              - {code: B, lat: 46.5, lon: 8, latency_s: 1, hub: peak}
              - {code: C, lat: 46.5, lon: 8, latency_s: 4}
    """.replace("\n    ", "\n")
    run = run_of(tmp_path, text=SMALL + text)
    assert write_tables(run, tmp_path) == write_figures(run, tmp_path) == []
    failures = eewsim.compare(run.path, tmp_path / "out").failures.set_index("name")
    assert failures.index.tolist() == ["peak", "A", "B", "C"]
    assert failures["missed_share_added"].tolist() == pytest.approx([1, 0, 0, 0])
    assert failures["mean_delay_ms"].tolist() == pytest.approx([0, 3000, 3000, 0])
    assert (tmp_path / "out" / "maps" / "failures_only.png").is_file()


def test_the_default_folder_keeps_clear_of_a_plain_run(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = eewsim.load_scenario(stored.path / "scenario.yaml", ["earthquakes.0.count=2"])
    first = eewsim.run(scenario, figures=False, workers=1)
    comparison = eewsim.compare(scenario, figures=False, failures=False, workers=1)
    assert comparison.path.resolve() != first.path.resolve()
    assert rows_of(comparison).loc[("slow", "median_alert_s"), "verdict"] == "unresolved"


def test_bad_requests_are_refused_before_any_work(stored, tmp_path):
    scenario, out = stored.path / "scenario.yaml", tmp_path / "out"
    assert "Did you mean 'slow'" in refusal(eewsim.compare, scenario, out, baseline="slw")[0]
    assert "one scenario" in refusal(eewsim.compare, [scenario, stored.path], out)[0]
    assert "does not exist" in refusal(eewsim.compare, tmp_path / "nowhere", out)[0]
    assert "holds a run" in refusal(eewsim.compare, [stored.path] * 2, stored.path, force=True)[0]
    assert not out.exists()


def test_a_comparison_with_disturbances_draws_the_trade_off(tmp_path, monkeypatch):
    monkeypatch.setattr("eewsim.report.figures.comparison.draw_comparison", lambda *_, **__: None)
    path = disturbance_cases.scenario(tmp_path, "{common: {per_year: 10, episodes: 10}}", "{}")
    loaded = eewsim.load_scenario(path, ["population=built-in", "earthquakes.0.magnitude=6.5"])
    found = eewsim.compare(loaded, tmp_path / "out", failures=False, workers=1)
    assert (found.path / "figures/tradeoff.png").is_file()


def test_the_ranking_is_printed_with_the_needless_alerts(stored, tmp_path, capsys):
    assert main(["compare", str(stored.path), "-o", str(tmp_path), "--no-figures", "--no-failures"]) == 0
    lines = capsys.readouterr().out.splitlines()
    needless = read_table(tmp_path / "comparison.csv").query("metric == 'people_unnecessary'")
    assert needless["value"].max() > 1
    for network, people in zip(needless["network"], needless["value"], strict=True):
        assert any({network, f"{people:,.0f}"} <= set(line.split()) for line in lines)
