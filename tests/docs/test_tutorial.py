"""Every figure that the tutorial quotes. It quotes none that takes a run of its whole study, which lasts minutes."""

import re

import pytest
from doc_pages import prose, tables

import eewsim
from eewsim.report.page.wording import rounded
from eewsim.results.deaths import yearly_cost
from eewsim.scoring.lives import toll_of
from eewsim.world.starter import write_starter
from eewsim.world.world import build_world, load_scenario

pytestmark = pytest.mark.slow

PAGE = "docs/tutorial.md"
TEXT = prose(PAGE)


@pytest.fixture(scope="module")
def scenario_file(tmp_path_factory):
    return write_starter(tmp_path_factory.mktemp("t") / "nepal.yaml", country="Nepal")


@pytest.fixture(scope="module")
def nepal(scenario_file):
    return build_world(load_scenario(scenario_file))


def test_the_study_is_as_described(nepal):
    drawn, great, crustal = nepal.scenario.earthquakes
    assert f"{nepal.population.people.sum() / 1e6:.1f} million people" in TEXT
    assert f"{drawn.count} earthquakes of M{drawn.min_magnitude} or more" in TEXT
    assert (
        f"an M{great.magnitude} on the Main Himalayan Thrust, and an M{crustal.magnitude} in the crust"
        in TEXT
    )
    for design in nepal.designs:
        assert f"| `{design.name}` | {len(design.stations)} stations, " in TEXT
        assert f"| {10 * yearly_cost(design, 10):,.0f} |" in TEXT


def test_the_stakes_are_as_stated(nepal):
    people, shaken, deaths = nepal.population.people, 0.0, 0.0
    for quake in nepal.earthquakes:
        mmi = nepal.shaking(quake, nepal.population).mmi
        shaken += quake.annual_rate * people[mmi >= 5].sum()
        deaths += quake.annual_rate * toll_of(people, mmi, nepal.fatality_curves).deaths.sum()
    assert f"about once in {rounded(people.sum() / shaken)} years" in TEXT
    assert f"about {rounded(deaths)} people a year" in TEXT


def test_the_crustal_earthquake_is_as_tabled(nepal, scenario_file, tmp_path):
    # A named event's draws depend on its name and the seed, and so are the same without the other earthquakes.
    crustal = nepal.scenario.earthquakes[-1].model_dump(mode="json", exclude_unset=True)
    scenario = eewsim.load_scenario(scenario_file, {"earthquakes": [crustal]})
    run = eewsim.run(scenario, tmp_path / "run", workers=1, figures=False)
    events = run.named_events.set_index("network")
    city = run.named_sites.query("site == 'Kathmandu'").set_index("network")
    columns = (
        (events, "alert_s", 1, 0.1),
        (city, "threshold_warning_s", 1, 0.1),
        (events, "timely_share", 100, 1),
    )
    rows = tables(PAGE)["3. Look at one earthquake"]
    assert len(rows) == len(events)
    for design, *cells in rows:
        for cell, (table, column, scale, digit) in zip(cells, columns, strict=True):
            simulated = scale * table.loc[design.strip("`"), [column, f"p10_{column}", f"p90_{column}"]]
            quoted = [float(number) for number in re.findall(r"-?[\d.]+", cell)]
            assert quoted == pytest.approx(list(simulated), abs=digit), (design, column)
