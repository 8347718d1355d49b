"""Hindcasts of logs whose truth is known: made by hand in a half-space, or simulated with other settings."""

import numpy as np
import pandas as pd
import pytest
from scenario_files import refusal, write
from scipy.stats import norm

import eewsim
from eewsim.cli import main
from eewsim.execution.checking import check
from eewsim.hindcasting import fitting
from eewsim.hindcasting.crps import Ensembles
from eewsim.hindcasting.hindcasting import hindcast_tables
from eewsim.validation.logs import against_log

SCENARIO = """
population: none
region: {west: 7, south: 46, east: 9, north: 47}
signals: arrivals
velocity: {vp_km_s: 6, vs_km_s: 3.5}
algorithm: {min_stations: 1, min_magnitude: 3}
earthquakes: [{kind: catalog, file: log.csv, years: 1}]
networks:
  real:
    stations:
      - kind: list
        stations:
          - {code: MID, lat: 46.5, lon: 8}
          - {code: NW, lat: 46.9, lon: 7.5}
          - {code: NE, lat: 46.9, lon: 8.5}
          - {code: S, lat: 46.1, lon: 8}
"""
TRAVEL_S = 2.0
"""From 12 km beneath the station MID, at 6 km/s."""


def study(folder, count=None, **columns):
    """The scenario, with a log of M5 earthquakes beneath MID unless the columns say otherwise."""
    count = count or len(next(iter(columns.values())))
    source = {"event_id": [f"e{n}" for n in range(count)], "lat": 46.5, "lon": 8, "depth": 12, "magnitude": 5}
    pd.DataFrame(source | columns).to_csv(folder / "log.csv", index=False)
    return write(folder, SCENARIO)


def hindcast(scenario, **options):
    defaults = {"draws": 9, "workers": 1, "figures": False, "force": True, "warn": lambda _: None}
    return eewsim.hindcast(scenario, scenario.parent / "out", **defaults | options)


def figures(table, **keys):
    (row,) = table.loc[(table[list(keys)] == pd.Series(keys)).all(axis=1)].to_dict("records")
    return row


def test_misses_are_counted_apart_and_so_is_the_outside(tmp_path):
    scenario = study(
        tmp_path,
        obs_alert_s=[3, 5, None, 4, 30, "late"],
        magnitude=[5, 5, 5, 2, 5, 5],
        lon=[8, 8, 8, 8, 8.95, 8],
        offshore=[0, 0, 0, 0, 1, 0],
    )
    found = hindcast(scenario)
    written = pd.read_csv(found.path / "hindcast.csv")
    assert list(written)[:6] == [
        "event_id",
        "measure",
        "observed",
        "simulated",
        "simulated_low",
        "simulated_high",
    ]
    assert written["simulated"][:4].tolist() == pytest.approx([2, 2, 2, np.nan], abs=0.01, nan_ok=True)
    inside = figures(found.summary, position="inside")
    assert (inside["logged"], inside["compared"], inside["observed_median"]) == (3, 2, 4)
    assert inside["median_difference"] == pytest.approx(TRAVEL_S - 4, abs=0.01)
    assert figures(found.summary, position="outside")["observed_median"] == 30
    misses = figures(found.misses, position="all")
    assert (misses["caught"], misses["missed"]) == (4, 1)
    assert (misses["simulated_share_of_caught"], misses["simulated_share_of_missed"]) == (0.75, 1)
    table, draws = hindcast_tables(scenario, ["algorithm.processing_s=1"], 2, 1)
    assert (table["offshore"].tolist(), len(draws)) == ([0, 0, 0, 0, 1, 0], 12)
    assert table["simulated"][0] == pytest.approx(TRAVEL_S + 1, abs=0.01)


def test_clock_times_and_estimated_positions(tmp_path):
    scenario = study(
        tmp_path,
        time=["2020-01-01T23:59:55"] * 3,
        obs_alert_time=["2020-01-02T09:00:02.5+09:00", "00:00:03", None],
        obs_first_lat=["46.6N", "46.5N", None],
        obs_first_lon=[8, 8, None],
    )
    observed = hindcast(scenario).table.pivot(index="event_id", columns="measure", values="observed")
    assert observed["alert_s"].tolist() == pytest.approx([7.5, 8, np.nan], nan_ok=True)
    assert observed["first_location_error_km"][:2].tolist() == pytest.approx([11.12, 0], abs=0.01)


@pytest.mark.slow
def test_ranges_hold_four_fifths_of_values_from_the_same_distribution(tmp_path):
    delays_s = 3 * np.exp(0.5 * norm.ppf((np.arange(200) + 0.5) / 200))
    scenario = study(tmp_path, obs_alert_s=TRAVEL_S + delays_s)
    found = hindcast(scenario, overrides=["algorithm.processing_s={median: 3, sigma: 0.5}"])
    assert figures(found.summary, position="all")["within_range"] == pytest.approx(0.8, abs=0.06)


def test_a_fit_finds_the_delay_in_the_earlier_half_and_its_scenario_runs_anywhere(tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "GRID_SIMULATIONS", 20)
    earlier_s = TRAVEL_S + 4 * np.exp(0.3 * norm.ppf((np.arange(20) + 0.5) / 20))
    alert_s = [*[50.0] * 20, *earlier_s, 5800, -4]  # the file runs backwards in time
    times = pd.date_range("2020-01-01", periods=len(alert_s))[::-1]
    found = hindcast(study(tmp_path, obs_alert_s=alert_s, time=times), fit=True)
    delay = found.fitted.scenario.networks["real"].algorithm.processing_s
    assert (delay.median, delay.sigma) == pytest.approx((4, 0.3), abs=0.03)
    assert found.fitted.scenario.networks["real"].availability is None
    assert "e40 (first alert 5,800.0 s), e41 (first alert -4.0 s)" in " ".join(map(str, found.warnings))
    held_out = figures(found.summary, sample="held out", position="all")
    assert (held_out["logged"], held_out["observed_median"], held_out["within_range"]) == (20, 50, 0)
    assert "too few of the second half's values: first alert 0%" in str(found.warnings[-1])
    before = figures(found.summary, sample="held out, before the fit", position="all")
    assert before["simulated_median"] == pytest.approx(TRAVEL_S, abs=0.01)

    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(elsewhere)
    fitted = (found.path / "fitted.yaml").rename(elsewhere / "fitted.yaml")
    run = eewsim.run(eewsim.load_scenario(fitted, {"seed": 3}), figures=False, workers=1, warn=lambda _: None)
    third = found.draws[found.draws["draw"] == 2]
    assert run.events["alert_s"].tolist() == pytest.approx(third["alert_s"].tolist(), abs=1e-3)


def test_a_faster_real_system_gets_no_processing_time_and_a_warning(tmp_path):
    scenario = study(tmp_path, obs_alert_s=[3.0] * 8)
    slow = ["algorithm.processing_s=5", "networks.real.telemetry={latency_s: 2.5}"]
    found = hindcast(scenario, fit=True, overrides=slow)
    assert found.fitted.scenario.networks["real"].algorithm.processing_s == 0
    assert "the real system is 1.5 s faster" in " ".join(map(str, found.warnings))


def test_methods_side_by_side_all_get_the_fitted_delay(tmp_path):
    members = "algorithm.any_of=[{preset: epic, processing_s: 1}, elarms-2007]"
    found = hindcast(study(tmp_path, obs_alert_s=[9.0] * 6), fit=True, overrides=[members])
    assert found.table["simulated"].tolist() == pytest.approx([9] * 6, abs=0.05)


@pytest.mark.slow
def test_a_fit_finds_stations_that_are_often_down(tmp_path):
    """Two times in five, MID is down and the alert waits for a station 44 or 59 km away."""
    far_s = np.hypot(12, [44.5, 44.5, 58.6]) / 6
    alert_s = np.tile([*[TRAVEL_S] * 5, *far_s], 16) + 1
    alert_s[1::2] += 0.01
    found = hindcast(study(tmp_path, obs_alert_s=alert_s), fit=True, draws=4)
    assert found.fitted.scenario.networks["real"].availability in (0.6, 0.8)
    assert found.fitted.scenario.networks["real"].algorithm.processing_s.median == pytest.approx(1, abs=0.2)


@pytest.mark.slow
def test_a_fit_finds_larger_travel_time_errors(tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "GRID_SIMULATIONS", 40)
    monkeypatch.setitem(fitting.TRAVEL_TIME_ERRORS, "centre_time_error_s", (0.6,))
    settings = {
        "signals": "statistical",
        "algorithm": {"preset": "elarms-2007", "min_stations": 5, "follow_s": 0},
        "networks.real.stations": [{"kind": "grid", "spacing_km": 30, "on_land": False}],
    }
    scenario = study(tmp_path, 40, obs_alert_s=1, lon=np.linspace(7.6, 8.4, 40))
    _, real = hindcast_tables(scenario, settings | {"centre_time_error_s": 0.6, "seed": 99}, 1, 1)
    log = pd.read_csv(tmp_path / "log.csv").drop(columns="obs_alert_s")
    log["obs_first_error_km"] = real["first_location_error_km"]
    found = hindcast(
        scenario, observed=log, fit=True, draws=1, overrides=settings | {"centre_time_error_s": 0.05}
    )
    assert eewsim.load_scenario(found.path / "fitted.yaml").scenario.centre_time_error_s == 0.6
    assert "processing_s" not in (found.path / "fitted.yaml").read_text()


def test_the_score_is_that_of_a_normal_distribution():
    """Gneiting & Raftery (2007) give it in closed form. Three draws at a time must not bias it."""
    draws = list(np.random.default_rng(1).normal(size=(20_000, 3)))
    exact = 1.5 * (2 * norm.cdf(1.5) - 1) + 2 * norm.pdf(1.5) - np.pi**-0.5
    assert Ensembles(np.full(len(draws), 1.5), draws).scores().mean() == pytest.approx(exact, abs=0.015)


@pytest.mark.parametrize(
    ("columns", "options", "said"),
    [
        ({"remark": ["a"]}, {}, "has no column that says what a system did"),
        ({"obs_alert_s": [9000, 8000, 7]}, {}, "2 of its 3 rows are absurd"),
        ({"obs_alert_time": ["2020-01-01T00:00:09"]}, {}, "has no origin time"),
        ({"obs_first_lat": [46]}, {}, "obs_first_lon"),
        ({"obs_alert_s": [3, 4]}, {"fit": True}, "too short for --fit"),
        ({"obs_alert_s": [3] * 6, "magnitude": 2}, {"fit": True}, "alerts on 0 of the earthquakes"),
        ({"obs_alert_s": [3]}, {"draws": 0}, "--draws"),
        ({"obs_alert_s": [3]}, {"network": "rael"}, "Did you mean 'real'"),
        ({"obs_alert_s": [3]}, {"observed": "absent.csv"}, "no such file"),
    ],
)
def test_bad_input_is_refused(tmp_path, columns, options, said):
    (told,) = refusal(hindcast, study(tmp_path, **columns), **options)
    assert said in told
    assert not (tmp_path / "out" / "hindcast.csv").exists()


@pytest.mark.slow
def test_the_command_takes_another_log_and_keeps_text_as_text(tmp_path, monkeypatch, capsys):
    scenario = study(tmp_path, obs_alert_s=[3])
    (here := tmp_path / "here").mkdir()
    monkeypatch.chdir(here)
    rows = ["id;lat;lon;depth;mag;t;obs_first_magnitde", "=1+1;46,5;8;12;5;6,5;5", "b;46,5;8;12;5;7;5"]
    write(here, "\n".join([*rows, "<b>x;46,5;8;12;5;9999;5"]), "mine.csv")
    command = ["hindcast", str(scenario), "--observed", "mine.csv", "--workers", "1", "--set", "name=$x^$<i>"]
    command += ["--set", "earthquakes.0.columns={obs_alert_s: t}", "-o", "out"]
    assert main(command) == 0
    assert "may be obs_first_magnitude" in capsys.readouterr().err
    assert "'=1+1,alert_s,6.5," in (here / "out/hindcast.csv").read_text()
    page = (here / "out/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x" in page
    assert "<b>" not in page
    assert (here / "out/hindcast.png").stat().st_size
    assert main(command) == 2
    assert "--force" in capsys.readouterr().err


def test_a_log_is_validated_on_its_stated_and_its_measured_delays(tmp_path):
    study(tmp_path, obs_alert_s=[6, 7, 8]).unlink()
    (tmp_path / "log.csv").rename(tmp_path / "events.csv")
    (tmp_path / "scenario.yaml").write_text(SCENARIO.replace("log.csv", "events.csv"))
    (tmp_path / "centre_delays.csv").write_text("percentile,origin_s,magnitude_s\n25,3,2\n75,4,1\n")
    stated, measured = against_log(tmp_path, seed=1, quick=True)
    assert (stated.published, measured.published, stated.basis) == (7, 7, "blind")
    assert (stated.ours, measured.ours) == pytest.approx((TRAVEL_S, TRAVEL_S + 5), abs=0.01)


def test_networks_that_a_fit_leaves_out_are_named_then_and_when_they_are_run(tmp_path):
    rival = "{stations: [{kind: list, stations: [{code: A, lat: 46.5, lon: 8.1}]}]}"
    others = [f"networks.rival={rival}", "networks.heir={extends: real}"]
    scenario = study(tmp_path, obs_alert_s=[9.0] * 6)
    found = hindcast(scenario, fit=True, overrides=others)
    assert "get the fitted processing_s, so a comparison with rival would be unfair" in str(found.warnings)
    (later,) = check(eewsim.load_scenario(found.path / "fitted.yaml")).warnings
    assert later.place == "networks.rival"
    assert f"processes in 0 s against {9 - TRAVEL_S:g} s" in later.cause
    fair = hindcast(scenario, fit=True, overrides=others[1:])
    assert "unfair" not in str(fair.warnings)


def test_a_short_log_is_no_concern_and_the_next_command_leaves_its_earthquakes_behind(tmp_path, capsys):
    scenario = study(tmp_path, obs_alert_s=[9.0] * 6, time=pd.date_range("2020-01-01", periods=6))
    command = ["hindcast", str(scenario), "--observed", str(tmp_path / "log.csv"), "--fit", "--no-figures"]
    assert main([*command, "--workers", "1", "--draws", "9", "-o", str(tmp_path / "out")]) == 0
    said = " ".join(capsys.readouterr().err.split())
    assert "figures per year" not in said
    assert "--set 'earthquakes=[{kind: seismicity" in said
