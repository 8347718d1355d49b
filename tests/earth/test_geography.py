import numpy as np
import pytest
import shapely

from eewsim.earth.geography.cache import cached_arrays
from eewsim.earth.geography.coast import borders, land, on_land
from eewsim.earth.geography.geodesy import Region, distance_km
from eewsim.earth.geography.population import builtin_population
from eewsim.earth.geography.towns import find_town, towns
from eewsim.errors import InputError

pytestmark = pytest.mark.slow

FIJI, CHUKOTKA = Region(176, -20, -177, -15), Region(170, 62, -168, 72)


def test_land_sea_lakes_and_their_islands():
    dry = {
        "Madrid": (40.4, -3.7),
        "Chukotka": (67, -177),
        "dateline": (67, 180),
        "Olkhon": (53.15, 107.4),
        "Antarctica": (-80, 40),
    }
    wet = {"Pacific": (0, 180), "Superior": (47.7, -87.5), "Caspian": (42, 50.5), "Titicaca": (-15.8, -69.4)}
    assert on_land(*np.transpose([*dry.values(), *wet.values()])).tolist() == [True] * 5 + [False] * 4
    assert on_land([], []).size == 0


def test_new_zealand_has_its_area():
    region = Region(165, -48, -175, -34)
    assert on_land(*region.grid(5)[:2]).sum() * 25 == pytest.approx(264_000, rel=0.02)


@pytest.mark.parametrize("region", [FIJI, CHUKOTKA, Region(-93, 41, -76, 50)])
def test_drawn_land_is_the_land_that_is_tested(region):
    lat, lon, _, _ = region.grid(11)
    shape = land(region)
    assert shape.is_valid
    drawn = shapely.intersects_xy(shape, region.west + (lon - region.west) % 360, lat)
    np.testing.assert_array_equal(drawn, on_land(lat, lon))


def test_land_has_no_seam_at_the_dateline():
    assert land(CHUKOTKA).contains(shapely.box(179, 66.8, 181, 67.2))
    assert land(Region(-40, 20, -39, 21)).is_empty


def test_borders():
    assert borders(Region(-121, 32, -114, 36.5)).distance(shapely.Point(-117.03, 32.543)) < 0.02  # San Ysidro
    assert borders(Region(170, 60, -130, 70)).distance(shapely.Point(219, 65)) < 0.02  # Alaska and Yukon
    assert borders(FIJI).is_empty


@pytest.mark.parametrize(
    ("asked", "country", "lat"),
    [
        ("Lima", "PE", -12.0),
        ("lima, us", "US", 40.7),
        ("İSTANBUL", "TR", 41.0),
        ("sao paulo", "BR", -23.5),
        ("Napoli", "IT", 40.9),
        ("東京", "JP", 35.7),
        ("San Jose, Costa Rica", "CR", 9.9),
        ("Los Angeles, CA", "US", 34.1),
        ("Portland, Maine", "US", 43.7),
    ],
)
def test_find_town(asked, country, lat):
    town = find_town(asked)
    assert (town.country, town.lat) == (country, pytest.approx(lat, abs=0.1))


@pytest.mark.parametrize(
    ("asked", "remedy"), [("Welingtonn", "Wellington"), ("Lima, NZ", "Lima, PE"), ("", "--at LAT LON")]
)
def test_unknown_town(asked, remedy):
    with pytest.raises(InputError, match=remedy):
        find_town(asked)


def test_towns_on_both_sides_of_the_dateline():
    found = towns(Region(177, -23, -171, -13))
    assert {"Suva", "Apia"} <= set(found.name)
    assert found.listed_population.is_monotonic_decreasing


def test_districts_are_not_counted_twice():
    assert builtin_population(Region(28, 40.8, 29.4, 41.5))[2].sum() == pytest.approx(
        15.7e6, rel=0.1
    )  # Istanbul
    found = towns(Region(-121, 32, -114, 36.5))
    assert found.population[found.country == "US"].sum() == pytest.approx(
        24_375_186, rel=0.1
    )  # the 2020 census


def test_suburbs_do_not_make_a_country_larger_than_it_is():
    world = towns()
    assert world.population[world.country == "AU"].sum() == pytest.approx(25.4e6, rel=0.1)  # the 2021 census


def test_a_city_is_spread_over_the_land_around_it():
    region = Region(-78, -13, -76, -11)
    lat, lon, people = builtin_population(region)
    assert people.sum() == pytest.approx(towns(region).population.sum(), rel=0.01)
    assert people[on_land(lat, lon)].sum() > 0.99 * people.sum()
    assert people[distance_km(-12.04, -77.03, lat, lon) < 5].sum() < 0.2 * people.sum()
    assert builtin_population(Region(-40, 20, -39, 21))[2].size == 0


def test_cache_is_reused_and_survives_damage_and_an_unwritable_folder(tmp_path, monkeypatch):
    made = []

    def make():
        made.append(1)
        return {"x": np.arange(3)}

    def times_made():
        assert cached_arrays("t", make)["x"].tolist() == [0, 1, 2]
        return len(made)

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert [times_made(), times_made()] == [1, 1]
    (file,) = (tmp_path / "eewsim").iterdir()
    file.write_bytes(file.read_bytes()[:100])
    assert [times_made(), times_made()] == [2, 2]
    monkeypatch.setenv("XDG_CACHE_HOME", str(file))
    assert [times_made(), times_made()] == [3, 4]
