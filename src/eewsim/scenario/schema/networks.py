"""Networks, and the groups of stations that make them up."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eewsim import limits
from eewsim.earth.geography.geodesy import Region
from eewsim.formats.options import FdsnOptions, StationOptions
from eewsim.scenario.schema.algorithm import Algorithm
from eewsim.scenario.schema.base import Latitude, Longitude, Name, Seconds, Strict, Vs30, name_in
from eewsim.scenario.schema.equipment import WATER_DEPTH_M, Cost, Defects
from eewsim.scenario.schema.links import LinkChoice, OwnDelivery, SensorChoice, StationLatencyFile
from eewsim.scenario.schema.setting import Box
from eewsim.scenario.schema.shapes import OneOf

_NODES_PER_LAND_STATION = 10  # a grid on land may be mostly sea, which is known only once it is built


class Equipped(Strict):
    """What a group gives its stations, and what one listed station may have of its own."""

    sensor: SensorChoice = None
    """The name of a sensor, or a sensor's keys. Default: the network's `sensor`, or else `accelerometer`."""
    telemetry: LinkChoice = None
    """The name of a link, or a link's keys. Default: the network's `telemetry`, or else `instant`, which has no
    delay."""
    hub: Annotated[str, name_in("hubs")] | None = None
    """The name of the hub through which the data pass."""
    vs30_m_s: Vs30 | None = None
    """Mean shear velocity of the top 30 m of ground. Default: the scenario's `vs30_m_s` or, on the sea floor, that
    under the sensor's `sea_floor`."""
    defects: Defects | None = None
    """Outages, clock errors and wrong gains."""


class _Fetched(Equipped):
    region: Box | None = None
    """Keep only the stations in this area. Default: the scenario's region."""
    latencies: StationLatencyFile | None = None
    """A table of each station's measured latency, which replaces the `latency_s` of its link."""


class StationFile(StationOptions, _Fetched):
    """Stations from a file. Where the file gives a station's sensor, link, hub, Vs30 or latency, that value overrides
    the key here."""

    kind: Literal["file"]
    """Selects this kind of group."""
    file: Path
    """StationXML, FDSN text, a table or a layer of points."""


class Fdsn(FdsnOptions, _Fetched):
    """Stations from an FDSN data centre. The reply is saved, so only the first run needs a connection."""

    kind: Literal["fdsn"]
    """Selects this kind of group."""
    cache_folder: Path = Path()
    """The folder in which the reply is saved."""


class Grid(Equipped):
    """A square grid. Codes such as `G20-003-012` give the spacing, row and column."""

    kind: Literal["grid"]
    """Selects this kind of group."""
    spacing_km: Annotated[float, Field(ge=1e-6, le=5000, strict=True)]
    """Distance between neighbouring stations."""
    region: Box | None = None
    """The area to cover. Default: the scenario's region."""
    on_land: bool = True
    """Leave out the stations that fall in water."""

    def excess(self, region: Region) -> str:
        """Why this grid is too large to build over a region; empty if it is not."""
        allowed = limits.STATIONS_PER_NETWORK * (_NODES_PER_LAND_STATION if self.on_land else 1)
        if (points := region.grid_size(self.spacing_km)) <= allowed:
            return ""
        return (
            f"a spacing of {self.spacing_km:g} km makes about {points:,.0f} grid points, and the limit is "
            f"{limits.STATIONS_PER_NETWORK:,} stations in a network"
        )


class ListedStation(Equipped):
    """One station. If an earlier or inherited station has the same code, only the keys given here are changed."""

    code: Name
    """The station's code, as `NET.STA` or just `STA`."""
    lat: Latitude | None = None
    """Latitude. Needed for a new station."""
    lon: Longitude | None = None
    """Longitude. Needed for a new station."""
    elevation_m: Annotated[float, Field(ge=-11_000, le=9000, strict=True)] | None = None
    """Height of the ground or sea floor above sea level. Default: 0."""
    sensor_depth_m: Annotated[float, Field(ge=0, le=12_000, strict=True)] | None = None
    """Depth of the sensor below the ground. Default: 0."""
    latency_s: Seconds | None = None
    """The station's own latency, which replaces the `latency_s` of its link."""

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError(f"has no {'lat' if self.lat is None else 'lon'}. Give both lat and lon.")
        return self


class StationList(Equipped):
    """Stations listed in the scenario itself."""

    kind: Literal["list"]
    """Selects this kind of group."""
    stations: Annotated[
        tuple[ListedStation, ...], Field(min_length=1, max_length=limits.STATIONS_PER_NETWORK)
    ]
    """The stations."""


WaterDepth = Annotated[float, Field(gt=0, le=11_000, strict=True)]


class CablePoint(Strict):
    """A corner of a cable's route."""

    lat: Latitude
    """Latitude."""
    lon: Longitude
    """Longitude."""
    water_depth_m: WaterDepth | None = None
    """The depth of water at this point. It changes linearly from here to the next point. Default: the cable's
    `water_depth_m`."""


class Cable(Equipped):
    """Stations on the sea floor, either along a `line` or in a grid over a subduction interface. Their codes begin with
    `SEA-`."""

    kind: Literal["cable"]
    """Selects this kind of group."""
    sensor: SensorChoice = "ocean-bottom"
    """The name of a sensor, or a sensor's keys."""
    line: Annotated[tuple[CablePoint, ...], Field(min_length=2, max_length=10_000)] | None = None
    """The cable's route, starting at the shore. Its whole length counts in the cost, but the parts on land get no
    stations."""
    over: Literal["interface"] | None = None
    """Instead of a `line`, lay a grid at sea over the seismogenic part of a subduction interface, as Slab2 maps it. The
    shortest cable that joins the stations counts in the cost."""
    region: Box | None = None
    """With `over`: the area to cover. Default: the scenario's region."""
    spacing_km: Annotated[float, Field(ge=0.1, le=5000, strict=True)]
    """Distance between neighbouring stations."""
    water_depth_m: WaterDepth = WATER_DEPTH_M
    """The depth of water at every station. eewsim has no map of the sea floor."""
    cost_per_km: Cost = Cost()
    """Cost of one kilometre of cable. The total is shared equally among the stations, and added to the cost of their
    sensors and links."""

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if (self.line is None) == (self.over is None):
            raise ValueError("needs one layout. Give either `line` or `over: interface`.")
        if self.line and self.region:
            raise ValueError("has a `line`, which no `region` limits. Remove the region.")
        return self


class Phones(Strict):
    """The smartphones of the scenario's population, used as sensors by the preset `crowd`. They are grouped into square
    cells, whose codes begin with `PH`."""

    kind: Literal["phones"]
    """Selects this kind of group."""
    share: Annotated[float, Field(gt=0, le=1, strict=True)]
    """The fraction of people whose phones take part: 0.001 is one in a thousand."""
    cell_km: Annotated[float, Field(ge=2, le=50, strict=True)] = 10.0
    """The side of a cell. Each cell counts as one station."""
    hour: Annotated[float, Field(ge=0, le=24, strict=True)] | None = None
    """The local hour of the day, which decides how many phones are lying still. Default: drawn at random for each
    earthquake."""
    region: Box | None = None
    """Use only the phones of people in this area. Default: the whole population."""
    telemetry: LinkChoice = None
    """The link from the phones to the centre: the name of a link, or a link's keys. Default: the network's
    `telemetry`."""


StationGroup = Annotated[StationFile | Fdsn | Grid | StationList | Cable | Phones, OneOf]


class Network(Strict):
    """One network design: its stations, with the warning method and the delivery that serve them."""

    extends: Annotated[str, name_in("networks")] | None = None
    """The name of another network. This one inherits its stations and settings."""
    remove: tuple[Name, ...] = ()
    """Codes of stations to leave out. `*` matches any characters, as in `CI.*`."""
    stations: tuple[StationGroup, ...] = ()
    """Groups of stations, added in order. A station whose code is already in the network replaces the earlier one."""
    sensor: SensorChoice = None
    """The sensor of this network's stations that state none. It also replaces the sensor of every inherited station."""
    telemetry: LinkChoice = None
    """The link of this network's stations that state none. It also replaces the link of every inherited station,
    including any measured latency."""
    availability: Annotated[float, Field(ge=0.01, le=1, strict=True)] | None = None
    """Probability that a station is working when an earthquake occurs, in addition to any `outages`. Default: the
    inherited value, or 1."""
    algorithm: Algorithm = Field(default_factory=Algorithm)
    """Changes to the algorithm that this network inherits from the scenario, or from the network that it extends. If
    you name a different preset here, the network still inherits `min_stations`, `min_magnitude`, `processing_s`,
    `processing_at` and `update_s`. It drops all other inherited changes, such as those to `trigger` or `magnitude`,
    since they were written for the other preset."""
    delivery: OwnDelivery = Field(default_factory=OwnDelivery)
    """Changes to the delivery that this network inherits. Keys that you leave out keep their inherited values."""

    @model_validator(mode="after")
    def _has_stations(self) -> Self:
        if not self.stations and not self.extends:
            raise ValueError("has no stations. Add `stations`, or `extends` with another network's name.")
        return self
