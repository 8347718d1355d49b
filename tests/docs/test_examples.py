"""Each shipped scenario, cut down to a few earthquakes, still gives the kind of answer that the docs quote."""

import pytest
from doc_pages import tables
from few_earthquakes import cut_down

import eewsim
from eewsim.world.starter import examples

pytestmark = pytest.mark.slow


def southern_california(run):
    # Tsang et al. (2007): a repeat of Hector Mine gives 20 s at 104 km, from the alarm time and with no delays.
    event = run.events.set_index(["network", "event_id"]).loc["no-delay", "hector-mine"]
    site = run.warnings.set_index(["network", "event_id", "site"]).loc[
        "no-delay", "hector-mine", "San Bernardino"
    ]
    assert site["s_arrival_s"] - event["alarm_s"] == pytest.approx(20, abs=3)


def tehran(run):
    assert set(run.alerts["level"]) <= {"global", "local", "government"}
    assert run.summary["networks"]["grid"]["alerted"] >= max(1, run.summary["networks"]["ring"]["alerted"])


def japan(run):
    # JMA detected the Tohoku earthquake 22 s after its origin, and warned the public at 31 s.
    tohoku = run.events.query("event_id == 'tohoku'").set_index("network")
    assert 22 < tohoku["public_alert_s"]["land"] < 45  # draws differ by 15 s
    assert tohoku["alert_s"]["sea-floor"] < tohoku["alert_s"]["land"] - 10
    assert run.stations["elevation_m"].min() < -5000


def cascadia(run):
    magnitudes = run.events.groupby("network")["final_magnitude"].max()
    assert magnitudes["point-source"] < 8 < magnitudes["finite-fault"]


def mexico(run):
    # The coastal stations give the city 60 s or more (Espinosa-Aranda et al. 1995).
    city = run.warnings.set_index(["site", "network", "event_id"])["warning_s"]["Mexico City"]
    assert 60 < city["coast", "guerrero"] < 80
    assert 0 < city["coast-and-inland", "morelos"] < 20


def istanbul(run):
    alerts_s = run.events.groupby("network")["alert_s"].median()
    assert alerts_s["p-wave"] < alerts_s["threshold"]


def taiwan(run):
    blind_km = run.events.groupby("network")["blind_zone_km"].median()
    assert blind_km["p-wave"] < blind_km["subnetwork"] - 15


def mems(run):
    costs = run.costs.set_index("network")
    assert costs["cost"]["mems"] == pytest.approx(costs["cost"]["broadband"], rel=0.1)
    assert costs["median_alert_s"]["mems"] < costs["median_alert_s"]["broadband"]
    assert set(run.false_alarms["cause"]) == {"local", "common", "small"}


def lima(run):
    events = run.events.set_index("network")
    assert events["alert_s"]["combined-and-cable"] < events["alert_s"]["combined"] - 4
    assert events["alert_s"]["combined-and-gnss"] == events["alert_s"]["point-source"]
    assert run.costs.set_index("network")["cost"]["phones"] == 0


def demo(run):
    assert run.events["alerted"].all()


def presets(run):
    assert run.events["alerted"].mean() > 0.8


ANSWERS = {
    answer.__name__.replace("_", "-"): answer
    for answer in (
        southern_california,
        tehran,
        japan,
        cascadia,
        mexico,
        istanbul,
        taiwan,
        mems,
        lima,
        demo,
        presets,
    )
}
COSTLY = ("cascadia", "lima", "presets")


@pytest.mark.parametrize("name", examples())
def test_an_example_answers_its_question(name, tmp_path, monkeypatch):
    cut_down(monkeypatch, count=1 if name in COSTLY else 3)
    ANSWERS[name](eewsim.run(examples()[name], tmp_path / "run", workers=1, figures=False))


def test_the_docs_list_every_example():
    rows = tables("docs/how-to/start-a-study.md")["Start from an example"]
    assert {name.strip("`") for name, _ in rows} == set(examples())
