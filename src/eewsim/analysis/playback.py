"""One earthquake as it unfolds in one network, from a stored run: what happened where, and when it was known."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eewsim.analysis.layers.earthquake import rupture_outline
from eewsim.analysis.layers.grid import Frame, Grid
from eewsim.analysis.layers.mapped_run import MappedRun, frame_of
from eewsim.arrays import Floats, Ints
from eewsim.earth.geography.geodesy import LocalFrame, destination
from eewsim.earth.sources.rupture import RUPTURE_SPEED_OVER_VS
from eewsim.scoring.assessment import Assessment

CELLS = 30_000
MOST_SITES = 12
MOST_UPDATES = 1000
LEAST_VIEW_KM, VIEW_SHAPE = 120.0, 0.8
_JOURNEY = ["pick_s", "sent_s", "received_s"]


@dataclass(frozen=True)
class Playback:
    """One network's part in a scene. Positions are in the scene's kilometres, and NaN means never."""

    network: str
    stations: pd.DataFrame
    """`east_km`, `north_km`, `pick_s`, `sent_s` and `received_s`."""
    updates: pd.DataFrame
    """The rows of `alerts.csv` that the user gets, in order, with `east_km` and `north_km`."""
    included_s: Floats
    """When an alert first included each cell of the scene's grid."""
    sites: pd.DataFrame
    """`received_s`, when an alert that includes the site reaches it, and its `outcome`."""
    delivery_s: float


class Scene:
    """What is true of an earthquake whatever the network, in the kilometres of its maps."""

    def __init__(self, mapped_run: MappedRun, event_id: str) -> None:
        self.mapped_run, self.quake = mapped_run, mapped_run.run.earthquake(event_id)
        self.map_frame = frame_of(mapped_run.world, *rupture_outline(self.quake))
        figures = dict.fromkeys(("epicentral_km", *_JOURNEY), float)
        picks = mapped_run.run.large("measurements").of([event_id], ("network", "station", *figures))
        self._picks = picks.astype(figures)
        everywhere = mapped_run.run.shaking(event_id, mapped_run.world.sites)
        self.site_indices: Ints = np.sort(np.argsort(everywhere.epicentral_km, kind="stable")[:MOST_SITES])
        """The sites that are followed: the nearest, in the scenario's order."""
        self.sites = mapped_run.world.sites[self.site_indices]

    @cached_property
    def grid(self) -> Grid:
        """Over the part of the map that holds the rupture, the sites and the stations that trigger."""
        whole, sites = self.map_frame, self.sites.points
        lat, lon = rupture_outline(self.quake)
        east, north = whole.to_east_north(np.append(lat, sites.lat), np.append(lon, sites.lon))
        reach_km = np.nanmax([LEAST_VIEW_KM / 2, self._picks["epicentral_km"].quantile(0.75)])
        middle = np.array(whole.to_east_north(self.quake.lat, self.quake.lon))
        held = np.column_stack([np.array([east, north]), middle - reach_km, middle + reach_km])
        low, high = np.array([[whole.west_km, whole.south_km], [whole.east_km, whole.north_km]])
        width_km = 1.15 * (np.ptp(held, axis=1) / (1, VIEW_SHAPE)).max()
        size = np.minimum((width_km, width_km * VIEW_SHAPE), high - low)
        corner = np.clip((held.min(axis=1) + held.max(axis=1) - size) / 2, low, high - size)
        frame = Frame(whole.lat, whole.lon, *np.round([*corner, *(corner + size)], 1).tolist())
        return Grid(frame, frame.cell_for(CELLS))

    @property
    def _across_km(self) -> float:
        return math.hypot(self.grid.frame.width_km, self.grid.frame.height_km)

    def travel(self) -> tuple[Floats, Floats, Floats]:
        """Epicentral distances out past the view's corners, and when P and S reach each."""
        distance_km = self._across_km * np.linspace(0.0, 1.0, 120) ** 2
        times, depth_km = self.mapped_run.times, self.quake.depth_km
        p_s, s_s = (np.maximum.accumulate(wave(depth_km, distance_km)) for wave in (times.p_s, times.s_s))
        return distance_km, p_s, s_s

    def rings(self) -> tuple[Floats, Floats, Floats]:
        """Radii, and (east, north) around each: the projection is not about the epicentre, so they are no circles."""
        radius_km = np.linspace(0.0, min(self._across_km, 19_000.0), 7)
        azimuth_deg, reach_km = np.meshgrid(np.arange(0.0, 360.0, 3.0), radius_km)
        ring = destination(self.quake.lat, self.quake.lon, azimuth_deg, reach_km)
        return radius_km, *self.map_frame.to_east_north(*ring)

    def rupture_edges(self) -> list[tuple[Floats, Floats]]:
        """The (east, north) of the corners of the rupture's top edge, and of its bottom edge."""
        rupture, local = self.quake.rupture, LocalFrame(self.quake.lat, self.quake.lon)
        edges = (rupture.position_km(rupture.corners_along_km, km)[:2] for km in (0.0, rupture.width_km))
        return [self.map_frame.to_east_north(*local.to_lat_lon(*edge)) for edge in edges]

    @property
    def rupture_speed_km_s(self) -> float:
        """As in the timing of strong shaking."""
        rupture = self.quake.rupture
        middle_km = (rupture.top_depth_km + rupture.bottom_depth_km) / 2
        return RUPTURE_SPEED_OVER_VS * float(self.mapped_run.times.model.vs_at(middle_km))

    @cached_property
    def at_sites(self) -> Assessment:
        """For the shaking, which no network changes."""
        return self.mapped_run.run.assess(self.mapped_run.run.networks[0], self.quake.event_id, self.sites)

    def playback(self, network: str) -> Playback:
        run, event_id = self.mapped_run.run, self.quake.event_id
        sites = run.assess(network, event_id, self.sites)
        cells = run.assess(network, event_id, self.mapped_run.places(self.grid))
        received_s = _as_issued(sites) + (sites.reach.median_s if sites.reach.share else math.nan)
        return Playback(
            network,
            self._stations(network),
            self._updates(network, sites.user.audience),
            _as_issued(cells).reshape(self.grid.shape),
            pd.DataFrame({"received_s": received_s, "outcome": sites.outcome if len(self.sites) else []}),
            sites.reach.median_s,
        )

    def end_s(self, playbacks: list[Playback]) -> float:
        """When there is nothing left to see: S has crossed most of the view, and every site knows its fate."""
        rupture = self.quake.rupture
        times_s = [
            [float(self.mapped_run.times.s_s(self.quake.depth_km, self._across_km / 3))],
            [
                max(rupture.hypocentre_along_km, rupture.length_km - rupture.hypocentre_along_km)
                / self.rupture_speed_km_s
            ],
            self.at_sites.shaking.s_arrival_s,
            self.at_sites.exceedance_s if len(self.sites) else [],
            *(one.updates["alert_s"] + one.delivery_s for one in playbacks),
        ]
        return float(math.ceil(np.nanmax(np.concatenate(times_s)) + 2))

    def _stations(self, network: str) -> pd.DataFrame:
        stations = self.mapped_run.run.design(network).stations
        east, north = self.map_frame.to_east_north([s.lat for s in stations], [s.lon for s in stations])
        picks = self._picks[self._picks["network"] == network].drop_duplicates("station").set_index("station")
        table = picks[_JOURNEY].reindex([s.code for s in stations]).assign(east_km=east, north_km=north)
        return table[self.grid.frame.holds(east, north) | table["pick_s"].notna()]

    def _updates(self, network: str, audience: str) -> pd.DataFrame:
        alerts = self._alerts[self._alerts["network"] == network]
        if audience != "government":
            heard = alerts["audience"] == "public"
            cancels = (alerts["status"] == "cancel") & alerts["alert_id"].isin(alerts.loc[heard, "alert_id"])
            alerts = alerts[heard | cancels]
        alerts = alerts.sort_values("alert_s", kind="stable").head(MOST_UPDATES)
        east, north = self.map_frame.to_east_north(
            alerts["lat"].to_numpy(float), alerts["lon"].to_numpy(float)
        )
        return alerts.assign(east_km=east, north_km=north)

    @cached_property
    def _alerts(self) -> pd.DataFrame:
        return self.mapped_run.run.large("alerts").of([self.quake.event_id])


def _as_issued(scored: Assessment) -> Floats:
    """`included_s` as people saw it. Scoring discounts a cancelled alert from the start, which no one then knew."""
    notices = [notice._replace(cancelled=False) for notice in scored.notices]
    return Assessment.of(scored.shaking, scored.places, notices, scored.user, scored.reach).included_s
