"""Synthetic data sets like those of the papers: earthquakes, each with stations of its own on new ground.

Clipped records and late picks are left out. No noise is added to any measure, and no published error is an input.
Distances are the true ones, except in the figures on timing and PGA, which run a whole network with no delays.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from eewsim.algorithms.system import System
from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import LocalFrame
from eewsim.earth.sources.earthquake import Earthquake, make_earthquake
from eewsim.earth.traveltimes.tables import TravelTimes, travel_times
from eewsim.earth.traveltimes.velocity import VELOCITY_MODELS
from eewsim.processing.record import LEAD_S
from eewsim.processing.window import Window
from eewsim.randomness import generator
from eewsim.scenario.design import DEFAULT_VS30_M_S, Station
from eewsim.scenario.schema.equipment import SENSORS
from eewsim.scenario.schema.physics import PROFILES
from eewsim.scoring.measurements import Measurement, measure_stations
from eewsim.signals.feeds import RecordFeed
from eewsim.signals.synthetic import Synthesizer

EPICENTRE = LocalFrame(0.0, 0.0)
LATEST_PICK_S = 1.0
"""After P. The papers kept records with a clear onset."""
JITTER = 0.35
"""How far a station may lie from its node, as a share of the spacing."""

Bands = tuple[tuple[float, float, float], ...]
"""Rows of a least value, a greatest, and their relative number of earthquakes."""


class Recorded(NamedTuple):
    """One earthquake of a data set. Stations are in order of distance."""

    quake: Earthquake
    stations: list[Station]
    feeds: dict[int, RecordFeed]
    usable: list[Measurement]
    """Those with a clear onset and a whole, unclipped P window, nearest first."""

    def pga_cm_s2(self) -> Floats:
        """The geometric mean of each station's horizontal peaks; NaN if it clipped. It needs `whole_records`."""
        peaks = []
        for record in (feed.record for feed in self.feeds.values()):
            window = Window(record, record.start_s + LEAD_S, record.end_s - record.start_s)
            north, east = (np.abs(window.trace("acceleration", k)).max() for k in (1, 2))
            clipped = np.abs(record.samples).max() >= 0.98 * record.clip_level
            peaks.append(math.nan if clipped else math.sqrt(north * east))
        return np.array(peaks)


@dataclass(frozen=True)
class Dataset:
    """What kind of earthquakes were recorded, and by what kind of network."""

    name: str
    magnitudes: Bands
    depths_km: Bands
    spacing_km: float
    max_km: float
    sensor: str = "accelerometer"
    strong_from: float = math.inf
    """From this magnitude up, the records are an accelerometer's."""
    most_stations: int = 1000
    profile: str = "california"
    velocity: str = "iasp91"
    vs30_m_s: float = DEFAULT_VS30_M_S
    whole_records: bool = False
    """Three components to the end of the shaking, and not only the vertical P."""

    @property
    def times(self) -> TravelTimes:
        return travel_times(VELOCITY_MODELS[self.velocity])

    def record(self, system: System, seed: int, count: int) -> Iterator[Recorded]:
        """Earthquakes spread evenly over the bands of magnitude, measured as a method would measure them."""
        synthesizer = Synthesizer(self.times, PROFILES[self.profile])
        shares = (np.arange(count) + 0.5) / count
        depths_km = _quantiles(self.depths_km, generator(seed, self.name).permutation(shares))
        for index, magnitude in enumerate(_quantiles(self.magnitudes, shares)):
            quake = make_earthquake(seed, f"{self.name}-{index}", 0.0, 0.0, depths_km[index], magnitude)
            if stations := self._stations(quake):
                yield self._recorded(synthesizer, quake, stations, system)

    def _stations(self, quake: Earthquake) -> list[Station]:
        random, nodes = generator(quake.key, "stations"), math.ceil(self.max_km / self.spacing_km) + 1
        grid = np.mgrid[-nodes : nodes + 1, -nodes : nodes + 1].reshape(2, -1)
        places_km = self.spacing_km * (
            grid + random.random((2, 1)) + random.uniform(-JITTER, JITTER, grid.shape)
        )
        distance_km = np.hypot(*places_km)
        near = np.argsort(distance_km)[: min(self.most_stations, (distance_km <= self.max_km).sum())]
        sensor = SENSORS["accelerometer" if quake.magnitude >= self.strong_from else self.sensor]
        return [
            Station(f"{quake.event_id}-{index}", lat, lon, vs30_m_s=self.vs30_m_s, sensor=sensor)
            for index, (lat, lon) in enumerate(zip(*EPICENTRE.to_lat_lon(*places_km[:, near]), strict=True))
        ]

    def _recorded(
        self, synthesizer: Synthesizer, quake: Earthquake, stations: list[Station], system: System
    ) -> Recorded:
        array, everyone = synthesizer.prepare(stations), np.arange(len(stations))
        p_s = self.times.p_s(quake.depth_km, array.points.distance_km(quake.lat, quake.lon))
        end_s = p_s + LATEST_PICK_S + max(system.plan.p_window_s, 4.0) + 0.5
        if self.whole_records:
            end_s = np.maximum(end_s, synthesizer.strong_shaking_end_s(quake, array, everyone))
        records = synthesizer.record(
            quake, array, everyone, p_s - LEAD_S, end_s, 3 if self.whole_records else 1
        )
        feeds = dict(enumerate(map(RecordFeed, records)))
        measured = measure_stations(quake, stations, array.points, feeds, feeds, system, self.times)
        usable = [
            m for m in measured if m.complete and m.observation.reading.pick_s < m.p_arrival_s + LATEST_PICK_S
        ]
        return Recorded(quake, stations, feeds, usable)


def table_of(
    events: Iterable[Recorded], columns: Mapping[str, tuple[str, float]] | Sequence[str]
) -> pd.DataFrame:
    """A row for each usable record, as `Fit` takes it; `rank` is 1 for the nearest.

    `columns` names the measures, or gives for each column a measure and the seconds of data to take it from.
    """
    wanted = columns if isinstance(columns, Mapping) else {name: (name, 1e6) for name in columns}
    rows = [
        (
            *(
                event.quake.event_id,
                event.quake.magnitude,
                event.quake.depth_km,
                rank,
                m.observation.epicentral_km,
            ),
            *(m.observation.reading.p_value(*asked) for asked in wanted.values()),
        )
        for event in events
        for rank, m in enumerate(event.usable, 1)
    ]
    return pd.DataFrame(rows, columns=["event", "magnitude", "depth_km", "rank", "epicentral_km", *wanted])


def _quantiles(bands: Bands, shares: Floats) -> list[float]:
    least, most, weight = np.array(bands, float).T
    edges = np.append(0.0, np.cumsum(weight)) / weight.sum()
    band = np.searchsorted(edges, shares, "right") - 1
    return (least[band] + (most - least)[band] * (shares - edges[band]) / np.diff(edges)[band]).tolist()
