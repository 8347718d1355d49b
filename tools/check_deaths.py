"""Set the deaths of past earthquakes, as eewsim counts them, beside the real tolls.

    python tools/update_result_tables.py deaths

The sources and the tolls are rounded, widely quoted figures that were not checked against a catalogue. The tolls
leave out tsunamis. Each rupture is drawn, and the people are today's built-in ones.

PAGER's curves were fitted to smooth maps of shaking, so they count the scatter between places a second time. Without
that scatter the four earthquakes above M8 are 3.5 to 16 times too high, and the median ratio is 0.7. The curves of
New Zealand and the United States give too few deaths.
"""

import numpy as np

from eewsim.scoring.lives import toll_of
from eewsim.world.world import build_world, load_scenario

DRAWS = 30
_REACH_DEG = 4.0
_KEYS = ("lat", "lon", "depth_km", "magnitude", "tectonic", "strike", "dip", "rake")
PAST = {
    "Loma Prieta 1989": ("US", 63, 37.04, -121.88, 17, 6.9, "crustal", 128, 70, 140),
    "Manjil 1990": ("IR", 40_000, 36.96, 49.41, 18, 7.4, "crustal", 292, 88, -9),
    "Northridge 1994": ("US", 57, 34.21, -118.54, 18, 6.7, "crustal", 122, 40, 103),
    "Kobe 1995": ("JP", 5500, 34.60, 135.04, 16, 6.9, "crustal", 230, 85, 180),
    "İzmit 1999": ("TR", 17_000, 40.75, 29.86, 17, 7.6, "crustal", 91, 87, 180),
    "Chi-Chi 1999": ("TW", 2400, 23.85, 120.82, 8, 7.6, "crustal", 5, 30, 55),
    "Bhuj 2001": ("IN", 20_000, 23.42, 70.23, 16, 7.7, "crustal", 82, 51, 77),
    "Nisqually 2001": ("US", 1, 47.15, -122.73, 52, 6.8, "intraslab", 350, 70, -90),
    "Bam 2003": ("IR", 26_000, 29.00, 58.31, 10, 6.6, "crustal", 175, 85, 180),
    "Kashmir 2005": ("PK", 80_000, 34.54, 73.59, 15, 7.6, "crustal", 330, 30, 110),
    "Pisco 2007": ("PE", 520, -13.39, -76.60, 39, 8.0, "interface", 321, 28, 63),
    "Wenchuan 2008": ("CN", 87_000, 31.00, 103.32, 19, 7.9, "crustal", 229, 33, 120),
    "L'Aquila 2009": ("IT", 309, 42.33, 13.33, 9, 6.3, "crustal", 140, 50, -90),
    "Haiti 2010": ("HT", 200_000, 18.44, -72.57, 13, 7.0, "crustal", 250, 70, 30),
    "Maule 2010": ("CL", 370, -36.12, -72.90, 23, 8.8, "interface", 18, 18, 112),
    "Christchurch 2011": ("NZ", 185, -43.58, 172.68, 6, 6.2, "crustal", 59, 67, 140),
    "Tohoku 2011": ("JP", 700, 38.30, 142.37, 29, 9.1, "interface", 195, 12, 88),
    "Iquique 2014": ("CL", 6, -19.61, -70.77, 25, 8.2, "interface", 355, 15, 106),
    "Gorkha 2015": ("NP", 9000, 28.23, 84.73, 12, 7.8, "interface", 293, 7, 108),
    "Illapel 2015": ("CL", 8, -31.57, -71.67, 22, 8.3, "interface", 5, 19, 100),
    "Kumamoto 2016": ("JP", 50, 32.79, 130.75, 10, 7.0, "crustal", 226, 70, -160),
    "Pedernales 2016": ("EC", 670, 0.38, -79.92, 21, 7.8, "interface", 27, 21, 124),
    "Puebla 2017": ("MX", 370, 18.55, -98.49, 48, 7.1, "intraslab", 300, 44, -83),
    "Türkiye 2023": ("TR", 53_000, 37.23, 37.01, 10, 7.8, "crustal", 50, 85, 0),
}


def tolls(country: str, event: dict) -> tuple[np.ndarray, float]:
    """The deaths in each draw, and PAGER's factor."""
    lat, lon = event["lat"], event["lon"]
    edges = lon - _REACH_DEG, lat - _REACH_DEG, lon + _REACH_DEG, lat + _REACH_DEG
    scenario = {
        "name": "past",
        "region": dict(zip(("west", "south", "east", "north"), edges, strict=True)),
        "countries": [country],
        "earthquakes": [{"kind": "event", "name": "past", "draws": DRAWS, **event}],
        "networks": {"any": {"stations": [{"kind": "grid", "spacing_km": 50}]}},
    }
    world = build_world(load_scenario(scenario))
    people = world.population
    found = [
        toll_of(people.people, world.shaking(quake, people).mmi, world.fatality_curves)
        for quake in world.earthquakes
    ]
    return np.array([toll.deaths.sum() for toll in found]), float(np.nanmax([toll.factor for toll in found]))


def compared_tolls() -> tuple[list[tuple[str, ...]], str]:
    """A row of text for each earthquake, and a sentence that sums them up."""
    rows, ratios, within = [], [], 0
    for name, (country, real, *source) in PAST.items():
        event = dict(zip(_KEYS, source, strict=True))
        deaths, factor = tolls(country, event)
        low, median, high = (float(f"{value:.2g}") for value in np.quantile(deaths, [0.1, 0.5, 0.9]))
        ratios.append(median / real)
        within += 1 / factor <= ratios[-1] <= factor
        simulated = f"{median:,.0f} ({low:,.0f} to {high:,.0f})"
        rows.append((name, str(event["magnitude"]), f"{real:,}", simulated, f"{ratios[-1]:.2g}"))
    return rows, summary(float(np.median(ratios)), within)


def summary(median_ratio: float, within: int) -> str:
    return (
        f"The median ratio is {median_ratio:.2g}. PAGER's own range, which should hold 8 in 10 real tolls, "
        f"holds {within} of these {len(PAST)}."
    )
