"""A network as it is simulated: every name looked up, every file read, every default filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import compress
from typing import Any

from eewsim.randomness import key
from eewsim.scenario.schema.audience import Delivery
from eewsim.scenario.schema.equipment import SENSORS, Cost, Defects, Hub, Link, Sensor

DEFAULT_VS30_M_S = 500.0


@dataclass(frozen=True)
class Station:
    """One station. Its `code` (`NET.STA`, or the code alone) keys the draws of its equipment, never of its ground."""

    code: str
    lat: float
    lon: float
    elevation_m: float = 0.0
    sensor_depth_m: float = 0.0
    vs30_m_s: float = DEFAULT_VS30_M_S
    sensor: Sensor = SENSORS["accelerometer"]
    sensor_name: str = "accelerometer"
    link: Link = field(default_factory=Link)
    link_name: str = "instant"
    hub: str | None = None
    defects: Defects = field(default_factory=Defects)
    epochs: tuple[tuple[str, str], ...] = ()
    """The first and last day (ISO 8601) of each time that it was open. With none, it always is."""
    cable_cost: Cost = field(default_factory=Cost)
    """Its share of a cable on the sea floor."""
    phones: float = 0.0
    """Above zero, it stands for a cell of the map in which this many phones take part."""
    phones_hour: float | None = None
    """The local hour at which earthquakes find those phones. With none, each earthquake draws its own."""

    def is_open_on(self, day: str) -> bool:
        return not self.epochs or any(first <= day <= last for first, last in self.epochs)

    @property
    def position_key(self) -> int:
        """A key for the draws that belong to where its sensor stands, to the metre."""
        return key(round(self.lat * 1e5), round(self.lon % 360 * 1e5), round(self.sensor_depth_m))


@dataclass(frozen=True, eq=False)
class Design:
    """One named network. Stations are sorted by code, so that the order of a file changes nothing."""

    name: str
    stations: tuple[Station, ...]
    algorithm: Mapping[str, Any] = field(default_factory=dict)
    """The scenario's algorithm keys with the network's laid over them; `algorithms.presets` resolves it."""
    delivery: Delivery = field(default_factory=Delivery)
    hubs: Mapping[str, Hub] = field(default_factory=dict)
    swept: Mapping[str, Any] = field(default_factory=dict)
    """For a design that a sweep made: each swept key and its value here."""

    @property
    def is_dated(self) -> bool:
        """Whether its stations depend on the date."""
        return any(station.epochs for station in self.stations)

    def open_on(self, day: str | None) -> tuple[bool, ...]:
        """Whether each station is open on a day (ISO 8601). With no day, whether it is in the latest network."""
        day = day or max(
            (last for station in self.stations for _, last in station.epochs or [("", str(date.max))]),
            default="",
        )
        return tuple(station.is_open_on(day) for station in self.stations)

    @property
    def gnss(self) -> tuple[Station, ...]:
        """Its GNSS stations, which only a geodetic method hears."""
        return tuple(station for station in self.stations if station.sensor.is_gnss)

    @property
    def has_phones(self) -> bool:
        """Whether its stations are cells of phones, which wait for shaking that is felt."""
        return any(station.phones for station in self.stations)

    def without_gnss(self) -> "Design":
        """The design as its seismic methods know it."""
        seismic = tuple(station for station in self.stations if not station.sensor.is_gnss)
        return self if len(seismic) == len(self.stations) else replace(self, stations=seismic)

    def on(self, day: str | None) -> "Design":
        """The design with only the stations that are `open_on` a day."""
        is_open = self.open_on(day)
        return self if all(is_open) else replace(self, stations=tuple(compress(self.stations, is_open)))


def first_alike(designs: Sequence[Design]) -> list[int | None]:
    """For each design, the position of the first before it that differs only in name and delivery, if any does."""
    networks = [(design.algorithm, design.hubs, design.stations) for design in designs]
    return [None if (first := networks.index(own)) == k else first for k, own in enumerate(networks)]
