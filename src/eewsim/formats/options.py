"""The keys that a scenario may write beside `file:`. A field's docstring is its documentation."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

INTERFACE_DEPTH_KM = 50.0


def _listed(value: Any) -> Any:
    """One text, or several separated by commas, stands for a list."""
    if isinstance(value, str | int) and not isinstance(value, bool):
        return [part.strip() for part in str(value).split(",")]
    if isinstance(value, list | tuple):
        return [str(part) if type(part) is int else part for part in value]
    return value


def _day(value: Any) -> Any:
    if isinstance(value, int | float):  # pydantic would take 2019 for seconds since 1970
        raise ValueError("write a date such as 2019-07-06")
    return value.date() if isinstance(value, datetime) else value


Patterns = Annotated[tuple[str, ...], BeforeValidator(_listed), Field(min_length=1)]
Day = Annotated[date, BeforeValidator(_day)]
Position = Annotated[int, Field(ge=1, strict=True)]
Unit = Literal["m", "km", "ft", "s", "ms", "m/s", "km/s", "mm/yr", "cm/yr", "m/yr"]


class TableOptions(BaseModel):
    """Keys that say how to read a file. They are needed only where eewsim cannot work this out from the file itself."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    columns: dict[str, str | Position | None] = {}
    """Says which column of the file holds what. Each entry is eewsim's name for a column, with the file's header or the
    column's position counted from 1: `{lat: Breite, lon: 4}`. With `null`, a column is ignored even though its header
    is recognised."""
    units: dict[str, Unit] = {}
    """The unit of a column, where it is not the usual one: `{depth: m}` or `{latency: ms}`. A unit that is written in
    the header, in a row below it or in every cell is found without this key."""
    encoding: str | None = None
    """The text encoding, such as `cp1252` or `shift_jis`. UTF-8 and UTF-16 are detected. Any other is guessed, with a
    warning: numbers are then safe, but names may be garbled."""
    delimiter: Annotated[str, Field(min_length=1)] | None = None
    """What separates columns: one character, `tab` or `space`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. It is needed only if nothing in the file shows what a number such as `1,200` means."""
    header_row: Annotated[int, Field(ge=0, strict=True)] | None = None
    """The line or row that holds the column names, from 1; 0 if there is none."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 01/02/2024. It is needed only if every date in the file can be
    read both ways."""
    sheet: str | Position | None = None
    """The sheet of a workbook, by name or by position counted from 1. By default, the first sheet that has the wanted
    columns."""
    layer: str | None = None
    """The layer of a GeoPackage, or the file within a zip archive."""
    crs: str | int | None = None
    """The coordinate system, such as `EPSG:2193`, where the file states none or a wrong one."""


class _StationFilters(BaseModel):
    model_config = TableOptions.model_config

    active_on: Day | None = None
    """Keep the stations that were open on this date. Without it, stations that have closed are left out."""
    active_on_event_date: bool = False
    """Simulate each earthquake of a catalogue with the stations that were open on its date (UTC). Give either this or
    `active_on`."""
    networks: Patterns | None = None
    """Keep these network codes; `*` and `?` are wildcards."""
    channels: Patterns | None = None
    """Keep the stations that have one of these channels, such as `HN?`."""
    elevation_of: Literal["ground", "sensor"] | None = None
    """Whether the file's elevation of a buried sensor is that of the `ground` above it or of the `sensor` itself. By
    default it is taken as the sensor's in FDSN text at channel level, and as the ground's in any other file."""

    @model_validator(mode="after")
    def _one_date(self) -> Self:
        if self.active_on and self.active_on_event_date:
            raise ValueError("active_on and active_on_event_date both choose the date. Keep one.")
        return self


class StationOptions(TableOptions, _StationFilters):
    """How to read a station list, and which stations to keep."""


class FdsnOptions(_StationFilters):
    """Which data centre to ask for stations, and for which."""

    data_centre: Annotated[str, Field(min_length=1)]
    """A name that ObsPy knows, such as `GEONET`, or the address of an FDSN web service."""
    timeout_s: Annotated[float, Field(gt=0, le=3600, strict=True)] = 60.0
    """How long to wait for the reply."""


class LatencyOptions(TableOptions):
    """How to read a table of measured latencies."""


class FaultOptions(TableOptions):
    """How to read a fault layer, and what to assume where it is silent."""

    names: Patterns | None = None
    """Keep the faults with these names; `*` and `?` are wildcards."""
    trace: Literal["top-edge", "surface"] | None = None
    """What the line of a buried fault marks: its top edge, or where its plane would reach the surface."""
    default_dip_deg: Annotated[float, Field(gt=0, le=90, strict=True)] | None = None
    """The dip of a fault that has none. By default it follows the sense of slip."""
    default_rake_deg: Annotated[float, Field(ge=-180, le=180, strict=True)] | None = None
    """The rake of a fault that has neither a rake nor a sense of slip. By default it follows the dip."""
    default_upper_depth_km: Annotated[float, Field(ge=0, le=700, strict=True)] = 0.0
    """The depth of the top edge of a fault that has none."""
    default_lower_depth_km: Annotated[float, Field(gt=0, le=700, strict=True)] | None = None
    """The depth of the bottom edge of a fault that has none: 15 km, or 50 km on a subduction interface."""
    tectonic: Literal["crustal", "interface", "intraslab"] | None = None
    """The setting of every fault in the file. By default it follows each fault's type, name and depth."""


class CatalogOptions(TableOptions):
    """How to read an earthquake catalogue, and which events to keep."""

    min_magnitude: Annotated[float, Field(strict=True)] | None = None
    """Keep events of at least this magnitude."""
    max_magnitude: Annotated[float, Field(strict=True)] | None = None
    """Keep events of at most this magnitude."""
    start: Day | None = None
    """Keep events from this date on (UTC)."""
    end: Day | None = None
    """Keep events up to and including this date (UTC)."""
    event_types: Patterns | None = None
    """Keep these event types, as the file spells them; `*` keeps all. By default blasts and other events
    that are not earthquakes are left out."""
    default_depth_km: Annotated[float, Field(ge=0, le=700, strict=True)] = 10.0
    """The depth of an event that has none."""
    convert_magnitudes: Literal["by-type", "ML", "mb", "Ms", "Mj"] | None = None
    """Convert magnitudes to Mw. With `by-type`, each is converted from the scale that the file states for it. Naming a
    scale does the same, and also assumes that scale wherever the file states none. By default every magnitude is used
    as if it were Mw."""


class PopulationOptions(TableOptions):
    """How to read population points, polygons or a raster."""

    cell_km: Annotated[float, Field(ge=0.01, le=1000, strict=True)] | None = None
    """Sum people into cells of about this size. By default points stay as they are, and polygons and
    rasters give at most about a million cells."""
    values: Literal["people", "people_per_km2"] | None = None
    """Whether the numbers are counts of people or densities. By default they are counts."""
    band: Position | None = None
    """The band of a raster that has several, from 1."""


class Vs30Options(TableOptions):
    """How to read Vs30 from a raster or from points."""

    max_distance_km: Annotated[float, Field(gt=0, le=20_000, strict=True)] = 50.0
    """A place takes the Vs30 of the nearest point within this distance."""


class VelocityOptions(TableOptions):
    """How to read a velocity model."""

    between_depths: Literal["constant", "linear"] | None = None
    """Whether velocity is `constant` from each row's depth to the next, or changes in a `linear` way. By default it is
    constant, unless the file is TauP's, repeats a depth or has more than 50 rows."""
    vp_vs: Annotated[float, Field(gt=1.15, le=10, strict=True)] | None = None
    """The ratio Vp/Vs for a file that holds no Vs. By default, 1.73."""
