import numpy as np
import pytest
from scipy import stats
from studies import grid, network, quake, quakes, run_study

from eewsim.algorithms.shaking.forecast import Everywhere, FromSource
from eewsim.algorithms.shaking.ground_motion_models import Bssa14
from eewsim.analysis.sites import site_figures
from eewsim.earth.geography.geodesy import Region
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.groundmotion import bssa14
from eewsim.earth.shaking.sites import Shaking
from eewsim.earth.sources.earthquake import make_earthquake
from eewsim.earth.traveltimes.tables import travel_times
from eewsim.earth.traveltimes.velocity import VELOCITY_MODELS
from eewsim.scenario.delays import Reach
from eewsim.scenario.schema.audience import Delivery, User
from eewsim.scoring.alert_area import Notice, trial_levels
from eewsim.scoring.assessment import OUTCOMES, Assessment
from eewsim.scoring.people import WARNING_STEPS_S, tally, warned_by_intensity

LAT, LON, *_ = Region(-120, 33, -116, 36).grid(8.0)
PLACES = Places.at(LAT, LON, people=np.arange(LAT.size) % 7 + 1.0)
SHAKING = Shaking(
    make_earthquake(1, "q", 34.5, -118, 9, 7.0), PLACES, travel_times(VELOCITY_MODELS["iasp91"])
)
SITES = [{"name": f"s{n}", "lat": 34.5 + 0.09 * n, "lon": -118.0} for n in range(12)]


def source(magnitude):
    return FromSource(model=Bssa14(), lat=34.5, lon=-118.0, depth_km=9.0, magnitude=magnitude)


GROWING = [
    Notice(4.0, source(5.5)),
    Notice(9.0, source(6.5)),
    Notice(10.0, source(6.0)),
    Notice(25.0, source(7.3)),
]


def assess(notices=GROWING, delivery=None, **user):
    return Assessment.of(SHAKING, PLACES, notices, User(**user), Reach(Delivery(**(delivery or {}))))


def own_outcomes(assessment):
    return dict(zip(OUTCOMES, tally(assessment).outcomes[trial_levels(assessment.user)[1]], strict=True))


def test_the_interpolated_forecast_is_the_model():
    exact = bssa14(6.5, PLACES.points.distance_km(34.5, -118), 500.0).pgv_cm_s
    assert source(6.5).at(PLACES, "pgv_cm_s") == pytest.approx(exact, rel=2e-3)


def test_warning_counts_from_the_first_alert_that_included_the_place():
    assessment = assess(delivery={"latency_s": 2.0})
    first, second = (source(magnitude).at(PLACES, "mmi") >= 5 for magnitude in (5.5, 6.5))
    later = second & ~first & assessment.shaken
    assert later.sum() > 20
    assert assessment.threshold_warning_s[later] == pytest.approx(assessment.exceedance_s[later] - 11.0)
    assert assessment.warning_s == pytest.approx(SHAKING.s_arrival_s - 6.0)


@pytest.mark.parametrize("threshold", [{"mmi": 5.0}, {"pga_g": 0.05}, {"pgv_cm_s": 8.0}])
def test_the_tally_for_every_trial_threshold_is_the_sum_over_places(threshold):
    (scale,) = threshold
    user = {"threshold": threshold, "needs_s": 3.0}
    outcomes, levels = tally(assess(**user)).outcomes, trial_levels(User(**user))[0]
    for row, level in zip(outcomes, levels.tolist(), strict=True):
        outcome = np.array(assess(**user, alert_threshold={scale: level}).outcome)
        assert row == pytest.approx([PLACES.people[outcome == name].sum() for name in OUTCOMES], abs=1e-6)
    assert (outcomes.max(axis=0) > 0).all()


def test_delivery_spreads_over_time_and_leaves_some_unreached():
    channels = {
        "app": {"latency_s": {"median": 3.0, "sigma": 0.7}, "reach": 0.4},
        "siren": {"latency_s": 8.0, "reach": 0.5},
    }
    assessment = assess([Notice(5.0, Everywhere())], {"channels": channels})
    spare_s, people = assessment.exceedance_s[assessment.shaken] - 5.0, PLACES.people[assessment.shaken]
    timely = 1 - (1 - 0.4 * stats.lognorm(0.7, scale=3).cdf(spare_s)) * (1 - 0.5 * (spare_s >= 8))
    outcomes = own_outcomes(assessment)
    assert outcomes["timely"] == pytest.approx((people * timely).sum())
    assert outcomes["missed"] == pytest.approx(0.3 * people.sum())
    assert outcomes["unnecessary"] == pytest.approx(0.7 * PLACES.people[~assessment.shaken].sum())
    assert assessment.reach.median_s == pytest.approx(stats.lognorm(0.7, scale=3).ppf(0.35 / 0.4), abs=1e-5)


def test_a_cancelled_alert_warns_no_one_and_a_withheld_one_only_the_government():
    cancelled = own_outcomes(assess([Notice(1.0, Everywhere(), cancelled=True)]))
    assert cancelled["timely"] == cancelled["rightly_silent"] == 0
    withheld = [Notice(1.0, Everywhere(), "government")]
    assert (
        own_outcomes(assess(withheld))["timely"]
        == 0
        < own_outcomes(assess(withheld, audience="government"))["timely"]
    )


def test_people_by_intensity_and_seconds_of_warning():
    assessment = assess()
    table = warned_by_intensity(assessment, assessment.included_s)
    assert table[0, 1:] == pytest.approx(
        [PLACES.people[assessment.threshold_warning_s >= s].sum() for s in WARNING_STEPS_S]
    )
    assert table[4, 0] == pytest.approx(PLACES.people[(SHAKING.mmi >= 5.5) & (SHAKING.mmi < 6.5)].sum())


def test_only_scatter_makes_a_perfect_source_miss_or_disturb_and_the_threshold_trades_them(tmp_path):
    keys = {
        "signals": "arrivals",
        "population": "built-in",
        "sites": SITES,
        "earthquakes": [quakes(40, annual_rate=0.2)],
    }
    exact, scattered = run_study(tmp_path, "exact", site_scatter=False, **keys), run_study(tmp_path, **keys)
    assert set(exact.warnings["outcome"]) == {"timely", "late", "rightly_silent"}
    assert exact.outcomes[["missed", "unnecessary"]].max().tolist() == [0, 0]
    assert set(scattered.warnings["outcome"]) == set(OUTCOMES)
    curve, (total,) = scattered.thresholds, scattered.outcome_totals.to_dict("records")
    assert curve["missed"].is_monotonic_increasing and curve["unnecessary"].is_monotonic_decreasing
    assert total["unit"] == "people per year"
    assert total["timely"] == pytest.approx(
        (scattered.outcomes["timely"] * scattered.events["annual_rate"]).sum(), rel=1e-5
    )
    assert total["timely_low"] < total["timely"] < total["timely_high"]
    # When acting is cheap it pays to alert below the damaging level (Minson et al. 2019).
    assert total["best_alert_threshold"] < 5
    assert total["best_cost_reduction"] > total["cost_reduction"]


def test_each_user_has_its_own_threshold_and_seconds(tmp_path):
    users = {"school": {"threshold": {"mmi": 4}}, "railway": {"threshold": {"mmi": 4}, "needs_s": 600}}
    result = run_study(
        tmp_path,
        signals="arrivals",
        population="built-in",
        sites=SITES,
        users=users,
        earthquakes=[quake(7.0)],
    )
    assert len(result.warnings) == len(SITES)
    outcomes = result.user_warnings.groupby("user")["outcome"].agg(set)
    assert "timely" in outcomes["school"] - outcomes["railway"]
    assert result.outcome_totals["unit"].tolist() == ["people per earthquake"] * 2


@pytest.mark.slow
def test_statistical_signals_say_so_and_scatter_as_their_regressions(tmp_path):
    result = run_study(
        tmp_path, signals="statistical", earthquakes=[quakes(40)], networks={"net": network(grid())}
    )
    rows = result.measurements.merge(result.table("events")[["event_id", "magnitude"]]).query(
        "epicentral_km > 5"
    )
    residual = (
        np.log10(rows["pd4_cm"]) - (rows["magnitude"] - 5.07 - 1.65 * np.log10(rows["epicentral_km"])) / 1.24
    )
    assert (residual.mean(), residual.std()) == pytest.approx((0, 0.366), abs=0.04)
    assert any("statistical" in note for note in result.summary["notes"])
    assert result.events["alerted"].all()


def test_a_run_and_its_comparison_give_one_interval(tmp_path):
    networks = {"sparse": network(grid(45)), "dense": network(grid())}
    result = run_study(
        tmp_path, signals="arrivals", population="built-in", earthquakes=[quakes(40)], networks=networks
    )
    compared = result.comparison.query("metric == 'timely_share'")
    for end in ("low", "high"):
        assert result.outcome_totals[f"timely_share_{end}"].tolist() == pytest.approx(
            compared[f"value_{end}"].tolist(), abs=1e-5
        )


def test_the_blind_zone_is_that_of_the_first_alert_that_the_user_may_have(tmp_path):
    keys = {"algorithm": {"preset": "jma"}, "earthquakes": [quake(7.0)], "sites": SITES[:1]}
    public = run_study(tmp_path, "public", **keys)
    official = run_study(tmp_path, users={"official": {"audience": "government"}}, **keys).events.iloc[0]
    event, site = public.events.iloc[0], public.warnings.iloc[0]
    assert event["alert_s"] == official["delivered_s"] < event["public_alert_s"] == event["delivered_s"]
    assert event["blind_zone_km"] > official["blind_zone_km"]
    assert site["warning_s"] == pytest.approx(site["s_arrival_s"] - event["delivered_s"], abs=0.002)


def test_a_sites_figures_follow_the_rates_not_the_count_of_earthquakes(tmp_path):
    near = quake(6.5, "near", annual_rate=0.1)
    far = [quake(7.8, f"far{n}", lat=34.95, lon=-117.5 - n / 50, annual_rate=0.001) for n in range(3)]
    keys = {"signals": "arrivals", "site_scatter": False, "sites": SITES[:1], "earthquakes": [near, *far]}
    result = run_study(tmp_path, **keys)
    (figures,) = site_figures(result, 2)
    assert (figures.shaken, figures.timely_share) == (4, pytest.approx(0.003 / 0.103))
    assert figures.warning_s == result.warnings["threshold_warning_s"].iloc[0] < 0
