"""What the report says, and that it is rebuilt from a stored run alone."""

import html
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from studies import grid, network, quakes, run_study, write_scenario
from typer.testing import CliRunner

import eewsim
from eewsim.analysis.layers.mapped_run import MappedRun
from eewsim.analysis.playback import Scene
from eewsim.cli.app import app
from eewsim.errors import InputError
from eewsim.report.page import answer, gallery, results
from eewsim.report.page.building import write_page
from eewsim.report.page.facts import Facts
from eewsim.report.publishing import Published, write_figures

pytestmark = pytest.mark.slow

SITES = [{"name": "Near", "lat": 34.3, "lon": -118.2}, {"name": "Far", "lat": 34.05, "lon": -117.45}]


def words(path):
    page = re.sub(r"<(script|style)\b.*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def said(run, folder):
    """The words of a report without pictures."""
    return words(write_page(run, Published(), [], folder))


def answers(run):
    return {point.question: " ".join(point.answer.split()) for point in answer.points(Facts(run))}


def scene_of(run):
    return Scene(MappedRun(run), "quake")


def two_designs(folder, latency_s, **keys):
    return run_study(
        folder,
        signals="arrivals",
        sites=SITES,
        telemetry={"slow": {"latency_s": latency_s}},
        networks={"slow": network(grid(telemetry="slow")), "fast": network(grid())},
        **{"population": "built-in", "earthquakes": [quakes(30, 6.5, 7.2)]} | keys,
    )


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    return two_designs(tmp_path_factory.mktemp("compared"), 6.0)


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    """With its figures, from a straight-ray model and an input file that is then deleted."""
    folder = tmp_path_factory.mktemp("single")
    (folder / "sites.csv").write_text("name,lat,lon\nNear,34.3,-118.2\n")
    keys = {"signals": "arrivals", "velocity": {"vp_km_s": 6, "vs_km_s": 3.5}, "sites": {"file": "sites.csv"}}
    run = eewsim.run(write_scenario(folder, **keys), folder / "run", workers=1)
    (folder / "sites.csv").unlink()
    return run


def test_the_answer_gives_the_summarys_figures(compared):
    slow, fast = (compared.summary["networks"][name] for name in ("slow", "fast"))
    found = answers(compared)
    times = f"{slow['median_alert_s']:.1f} s with “slow” and {fast['median_alert_s']:.1f} s with “fast”"
    assert times in found["How soon?"]
    share = "{timely_share:.0%} (95% interval {timely_share_low:.0%} to {timely_share_high:.0%})".format(
        **slow
    )
    assert f"{share} with “slow”" in found["Who is warned in time?"]
    assert found["Which design is better?"].startswith("“fast” warns more people in time than “slow”.")
    assert "6.0 s sooner" in found["Which design is better?"]
    assert "not estimated" in found["Is the magnitude right?"]
    assert "not simulated" in found["How often is an alert false?"]


@pytest.mark.parametrize("scale", [0, 1])
def test_the_centre_is_said_to_locate_too_well_only_without_travel_time_errors(tmp_path, scale):
    run = run_study(tmp_path, travel_time_error_scale=scale)
    assert ("better than a real one would" in said(run, tmp_path)) == (scale == 0)


def test_too_few_earthquakes_name_no_winner(tmp_path):
    run = two_designs(tmp_path, 0.5, earthquakes=[quakes(3, 6.5, 7.2)])
    assert answers(run)["Which design is better?"].startswith("This run does not resolve")
    assert "A few of the earthquakes dominate" in said(run, tmp_path)
    assert "too few earthquakes to give an interval" in said(run, tmp_path)


@pytest.mark.parametrize("min_magnitude", [5.0, 9.5])
def test_designs_that_tie_or_never_alert_are_not_ranked(tmp_path, min_magnitude):
    designs = {name: network(grid(), algorithm={"min_magnitude": min_magnitude}) for name in "abc"}
    run = run_study(tmp_path, signals="arrivals", networks=designs)
    assert answers(run)["Which design is better?"].startswith(
        "By time to alert, nothing separates the 3 designs."
    )


def test_a_cancelled_alert_keeps_its_area_until_it_is_cancelled(single, tmp_path):
    folder = shutil.copytree(single.path, tmp_path / "cancelled")
    alerts = single.table("alerts")
    last = alerts.tail(1).assign(status="cancel", alert_s=alerts["alert_s"].max() + 5)
    pd.concat([alerts, last]).to_csv(folder / "alerts.csv", index=False)
    stood, cancelled = (scene_of(run).playback("net") for run in (single, eewsim.open_run(folder)))
    np.testing.assert_array_equal(cancelled.included_s, stood.included_s)
    assert (stood.sites["outcome"][0], cancelled.sites["outcome"][0]) == ("timely", "missed")


def test_nothing_is_per_year_without_rates(compared, tmp_path):
    text = said(compared, tmp_path)
    assert "People per earthquake" in text and "People per year" not in text
    assert "pure geometry" in text
    rated = two_designs(tmp_path, 1.0, earthquakes=[quakes(3, annual_rate=0.1)])
    assert "People per year" in said(rated, tmp_path)


def test_a_sites_figures_count_only_earthquakes_that_shake_it(compared):
    table = compared.table("warnings").merge(compared.table("events"), on=["network", "event_id"])
    shaken = table.query("site == 'Far' and network == 'slow' and mmi >= 5")
    timely = shaken["annual_rate"][shaken["outcome"] == "timely"].sum() / shaken["annual_rate"].sum()
    assert 0 < len(shaken) < 30 and 0 < timely < 1
    (row,) = (row for row in results.sites(Facts(compared)).rows if row[:2] == ["Far", "slow"])
    assert row[2:4] == [f"{len(shaken)} of 30", f"{timely:.0%}"]


def test_a_network_that_never_alerts_says_so(tmp_path):
    keys = {"signals": "statistical", "algorithm": {"preset": "elarms-2007", "min_magnitude": 9.5}}
    run = run_study(tmp_path, sites=SITES, **keys)
    assert answers(run)["How soon?"] == "The earthquake raised no alert."
    text = said(run, tmp_path)
    assert "Signals are statistical" in text and not re.search(r"\b(nan|inf|None)\b", text)


def test_a_rate_of_no_false_alerts_is_an_upper_bound():
    figures = {"per_year": 0.0, "per_year_low": 0.0, "per_year_high": 0.369}
    assert answer.false_alert_rate(figures, "per_year") == "none seen (under 0.37)"


def test_fronts_follow_the_travel_times(single):
    scene = scene_of(single)
    distance_km, p_s, s_s = scene.travel()
    assert p_s == pytest.approx(np.hypot(distance_km, 9) / 6) and s_s == pytest.approx(p_s * 6 / 3.5)
    playback = scene.playback("net")
    assert np.nanmin(playback.included_s) == playback.updates["alert_s"].iloc[0]
    assert playback.stations["pick_s"].min() == single.table("measurements")["pick_s"].min()


def test_report_rebuilds_a_moved_run_to_the_byte(single, tmp_path):
    moved = shutil.copytree(single.path, tmp_path / "moved")
    files = {path: path.read_bytes() for path in moved.rglob("*") if path.suffix in (".html", ".png", ".csv")}
    shutil.rmtree(moved / "maps")
    (moved / "report.html").unlink()
    (moved / "notes.txt").write_text("mine")
    result = CliRunner().invoke(app, ["report", str(moved)])
    assert result.exit_code == 0, result.output
    assert [path.name for path, content in files.items() if path.read_bytes() != content] == []
    assert (moved / "notes.txt").read_text() == "mine"


def test_report_refuses_a_folder_that_is_no_run(tmp_path):
    with pytest.raises(InputError, match="not the folder of a run"):
        eewsim.write_report(tmp_path)
    assert not list(tmp_path.iterdir())


def test_pictures_past_the_budget_are_named_instead(single, tmp_path, monkeypatch):
    published = write_figures(single, tmp_path, events=["quake"])
    monkeypatch.setattr(gallery, "MOST_BYTES", 2 * published.maps[0].paths[0].stat().st_size)
    path = write_page(single, published, [], tmp_path)
    assert 0 < path.read_text(encoding="utf-8").count("<img ") < len(published.maps)
    assert "only in the run's folder: maps/" in words(path)


def test_a_replay_gets_a_report(shared, tmp_path):
    run = eewsim.replay(shared / "data/records/ridgecrest2019", tmp_path / "replay")
    path = eewsim.write_report(run.path)
    assert f"after {run.table('events')['alert_s'].iloc[0]:.1f} s" in words(path)
    page = path.read_text(encoding="utf-8")
    assert 'data-name="replay"' in page
    (scene,) = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])["scenes"]
    assert scene["rupture"] is None and scene["networks"][0]["updates"]
