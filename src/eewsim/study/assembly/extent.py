"""The region of a scenario that states none: a box around everything that it places."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from eewsim.earth.geodesy import Region
from eewsim.scenario.loading import LoadedScenario
from eewsim.scenario.networks import Grid, StationList
from eewsim.scenario.sources import Event
from eewsim.study.assembly.earthquakes import Group
from eewsim.study.assembly.groups import station_table
from eewsim.study.assembly.ledger import Ledger

MARGIN_KM = 30.0

_Positions = Iterator[tuple[ArrayLike, ArrayLike]]


def derived_region(
    loaded: LoadedScenario, sites: pd.DataFrame, groups: list[Group], ledger: Ledger
) -> Region | None:
    """A box around the stations, sites and earthquakes; None if nothing has a position."""
    placed = [(sites["lat"], sites["lon"]), *_of_earthquakes(groups), *_of_stations(loaded, ledger)]
    lat, lon = (np.concatenate([np.ravel(pair[i]).astype(float) for pair in placed]) for i in (0, 1))
    return Region.around(lat, lon, MARGIN_KM) if lat.size else None


def _outline(region: Region) -> tuple[ArrayLike, ArrayLike]:
    """Points from corner to corner, close enough that a wide box is not taken the other way round."""
    return np.linspace(region.south, region.north, 361), region.west + np.linspace(0, region.width_deg, 361)


def _of_earthquakes(groups: list[Group]) -> _Positions:
    for group in groups:
        if isinstance(group.spec, Event):
            yield group.spec.lat, group.spec.lon
        elif group.catalog is not None:
            yield group.catalog["lat"], group.catalog["lon"]
        elif group.region:
            yield _outline(group.region)
        else:
            yield from ((fault.lat, fault.lon) for fault in group.faults)


def _of_stations(loaded: LoadedScenario, ledger: Ledger) -> _Positions:
    for scenario in [variant.scenario for variant in loaded.variants] or [loaded.scenario]:
        for name, network in scenario.networks.items():
            for index, group in enumerate(network.stations):
                if isinstance(group, StationList):
                    placed = [(one.lat, one.lon) for one in group.stations if one.lat is not None]
                    yield tuple(np.reshape(np.array(placed), (-1, 2)).T)
                elif not isinstance(group, Grid):
                    with ledger.part(*(key := ("networks", name, "stations", index))):
                        table = station_table(group, key, None, ledger)
                        yield table["lat"], table["lon"]
                elif group.region:
                    yield _outline(group.region.resolved())
