"""Deaths by PAGER's curves, and the warning that those who die would have had."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scenario_files import refusal
from scipy import stats
from studies import grid, make_world, network, quake, run_study

import eewsim
from eewsim.analysis.comparison.network_cost import cost_items
from eewsim.report.page import answer, lives
from eewsim.report.page.facts import Facts
from eewsim.results.deaths import yearly_cost
from eewsim.scenario.delays import Reach
from eewsim.scenario.schema.audience import Delivery, Protection
from eewsim.scoring.fatality import FatalityCurves
from eewsim.scoring.lives import protected_share, toll_of
from eewsim.world.starter import examples
from eewsim.world.world import build_world

# People at intensities IV to X. PAGER counts V to IX, and X as IX.
PEOPLE = np.array([9e6, 5e6, 2e6, 1e6, 3e5, 5e4, 1e4])
MMI = np.array([4.4, 4.6, 6.4, 6.5, 8.0, 8.7, 10.0])


def curves(country, lon=30.0):
    return FatalityCurves.of([country] * MMI.size, np.full(MMI.size, lon))


def test_deaths_are_those_of_a_table_worked_by_hand():
    """Türkiye: theta 11.067, beta 0.10634. At VII, z = ln(7 / 11.067) / 0.10634 = -4.308 and Phi(z) = 8.24e-6."""
    by_hand = [0, 0, 2e6 * 4.27e-9, 1e6 * 8.24e-6, 3e5 * 1.136e-3, 5e4 * 0.02592, 1e4 * 0.02592]
    assert PEOPLE * curves("TR").rate(MMI) == pytest.approx(by_hand, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    ("country", "lon", "deaths", "sigma"),
    [
        ("TR", 30, 1904.0117, 1.53),
        ("IR", 51, 43059.070, 2.5),
        ("JP", 140, 198.15870, 1.46),
        ("US", -118, 6.4592067, 1.0),
        ("NP", 85, 1291.6347, 2.5),
    ],
)
def test_a_toll_is_that_of_pager_s_own_program(country, lon, deaths, sigma):
    """From `LognormalModel.getLosses` in esi-utils-pager 1.1.19."""
    toll = toll_of(PEOPLE, MMI, curves(country, lon))
    assert toll.deaths.sum() == pytest.approx(deaths, rel=1e-6)
    assert toll.factor == pytest.approx(stats.lognorm(sigma).ppf(0.9), rel=0.01)


def test_each_country_has_its_own_curve_and_their_scatters_add():
    both = FatalityCurves.of(["TR", "JP"], np.array([30.0, 140.0]))
    toll = toll_of(np.array([1e5, 1e5]), np.array([9.0, 9.0]), both)
    assert toll.deaths == pytest.approx([2590, 307], rel=2e-3)
    assert toll.factor == pytest.approx(stats.lognorm(math.hypot(1.53, 1.46)).ppf(0.9), rel=0.01)


def test_protection_is_averaged_over_the_times_of_delivery():
    curve = [Protection(warning_s=2, share=0.1), Protection(warning_s=10, share=0.3)]
    reach = Reach(Delivery(latency_s={"median": 3.0, "sigma": 0.8}, reach=0.6))
    delays_s = stats.lognorm(0.8, scale=3.0).ppf((np.arange(20_000) + 0.5) / 20_000)
    spare_s = np.array([-4.0, 1.0, 5.0, 12.0, 80.0])
    expected = [0.6 * np.interp(one - delays_s, [0, 2, 10], [0, 0.1, 0.3]).mean() for one in spare_s]
    assert protected_share(curve, reach, spare_s) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(10, 0.1), (5, 0.2)], "must grow"),
        ([(5, 0.2), (10, 0.1)], "cannot save fewer"),
        ([(5, 20)], "share"),
    ],
)
def test_a_senseless_curve_is_refused(tmp_path, points, expected):
    users = {"public": {"protection": [{"warning_s": s, "share": share} for s, share in points]}}
    assert expected in refusal(make_world, tmp_path, users=users)[0]


TOWNS = pd.DataFrame(
    {"name": [f"t{n}" for n in range(14)], "lat": 35.0 + 0.08 * np.arange(14), "lon": 52.0, "population": 1e5}
)
RATES = {"near": 0.01, "far": 0.03}


@pytest.fixture(scope="module")
def iran(tmp_path_factory):
    """Each town is also a site, so `warnings.csv` says what its people felt and how soon they were told."""
    folder = tmp_path_factory.mktemp("iran")
    TOWNS.to_csv(folder / "towns.csv", index=False)
    return run_study(
        folder,
        signals="arrivals",
        region={"west": 51.4, "south": 34.6, "east": 52.6, "north": 36.4},
        population={"file": "towns.csv"},
        sites=TOWNS[["name", "lat", "lon"]].to_dict("records"),
        earthquakes=[
            quake(7.6, name, lat=lat, lon=52.0, strike=0, dip=90, rake=0, annual_rate=RATES[name])
            for name, lat in (("near", 35.2), ("far", 34.8))
        ],
        sensors={"accelerometer": {"cost": {"build": 1000, "per_year": 50}}},
        costs={"years": 10},
        delivery={"latency_s": 1.0},
        users={"public": {"needs_s": 3, "protection": [{"warning_s": 10, "share": 0.2}]}},
        networks={"net": network(grid(sensor="accelerometer"))},
    )


def by_hand(run):
    """Each earthquake's deaths, those with 3 s of warning, and those avoided, from the sites' table alone."""
    sites = run.warnings
    whole = (sites["mmi"] + 0.5).astype(int).clip(upper=9)
    deaths = 1e5 * whole.map(lambda mmi: NormalDist().cdf(math.log(mmi / 9.318099) / 0.100001) * (mmi >= 5))
    warning_s = sites["threshold_warning_s"].fillna(0.0)
    columns = {
        "deaths": deaths,
        "deaths_warned": deaths * (warning_s >= 3),
        "deaths_avoided": deaths * 0.02 * warning_s.clip(0, 10),
    }
    return pd.DataFrame(columns).groupby(sites["event_id"]).sum()


@pytest.mark.slow
def test_a_run_s_deaths_follow_from_the_shaking_and_warning_of_its_towns(iran):
    expected = by_hand(iran)
    assert (expected["deaths_warned"] / expected["deaths"]).between(0.02, 0.98).any()
    found = iran.events.set_index("event_id").loc[expected.index, expected.columns]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=2e-3, abs=0.01)


@pytest.mark.slow
def test_deaths_a_year_and_the_cost_of_each_one_avoided(iran):
    yearly = by_hand(iran).mul(pd.Series(RATES), axis=0).sum()
    (total,) = iran.table("deaths").to_dict("records")
    assert (total["unit"], total["warning_s"]) == ("deaths per year", 3)
    assert total["deaths"] == pytest.approx(yearly["deaths"], rel=2e-3)
    assert total["warned_share"] == pytest.approx(yearly["deaths_warned"] / yearly["deaths"], rel=2e-3)
    cost = len(iran.stations) * (1000 / 10 + 50)
    assert total["cost_per_death_avoided"] == pytest.approx(cost / yearly["deaths_avoided"], rel=2e-3)
    shares = iran.table("deaths_by_warning").set_index("warning_s")["share"]
    assert shares[3] == pytest.approx(total["warned_share"], rel=1e-3)
    assert shares.is_monotonic_decreasing


@pytest.mark.slow
def test_the_report_gives_pager_s_uncertainty_and_whose_curve_it_is(iran):
    facts = Facts(eewsim.open_run(iran.path))
    said = dict(answer.points(facts))["What is at stake?"]
    assert "the uncertainty of the USGS's PAGER model" in said
    assert "scenario's own curve" in said
    assert not any("far too low" in line for line in lives.cautions(iran))
    assert any("factor of 25" in line for line in answer.cautions(facts))
    assert [table.file for table in lives.tables(iran)] == [
        "deaths.csv",
        "deaths_by_warning.csv",
        "named_events.csv",
    ]


@pytest.mark.slow
def test_without_a_curve_no_deaths_are_said_to_be_avoided(tmp_path):
    run = run_study(tmp_path, signals="arrivals", population="built-in")
    (total,) = run.table("deaths").to_dict("records")
    assert total["unit"] == "deaths per earthquake"
    assert total["deaths"] > 0
    assert np.isnan([total["deaths_avoided"], total["cost_per_death_avoided"]]).all()
    assert any("may be far too low" in line for line in lives.cautions(run))  # California
    assert "is not known" in dict(answer.points(Facts(run)))["What is at stake?"]


def test_the_cost_of_lives_is_that_which_compare_gives_cables_included():
    world = build_world(eewsim.load_scenario(examples()["lima"]))
    design = next(one for one in world.designs if one.name == "combined-and-cable")
    items = cost_items(design, 10)
    assert "cable" in {item["kind"] for item in items}
    assert 10 * yearly_cost(design, 10) == pytest.approx(sum(item["cost"] for item in items))
