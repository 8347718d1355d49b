"""The groups of earthquakes that a study simulates."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from eewsim import limits
from eewsim.earth.sources.scaling import Tectonic
from eewsim.formats.options import CatalogOptions, FaultOptions
from eewsim.scenario.schema.base import WRITTEN_ANY_WAY, Latitude, Longitude, Name, Share, Strict
from eewsim.scenario.schema.setting import Box
from eewsim.scenario.schema.shapes import OneOf

Magnitude = Annotated[float, Field(ge=0, le=10, strict=True)]
Depth = Annotated[float, Field(ge=0, le=700, strict=True)]
Dip = Annotated[float, Field(ge=1, le=90, strict=True)]
Angle = Annotated[float, Field(ge=-360, le=360, strict=True)]
Size = Annotated[float, Field(ge=0.001, le=2000, strict=True)]
Rate = Annotated[float, Field(ge=1e-12, le=1e9, strict=True)]


class MagnitudeRange(Strict):
    """Moment magnitudes."""

    min: Magnitude
    """The smallest."""
    max: Magnitude
    """The largest."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise ValueError("min is above max. Swap them.")
        return self


class DepthRange(MagnitudeRange):
    """Depths of hypocentres, in kilometres."""

    min: Depth
    """The shallowest."""
    max: Depth
    """The deepest."""


def span(value: float | MagnitudeRange) -> tuple[float, float]:
    """The ends of a range, or one value twice."""
    return (value.min, value.max) if isinstance(value, MagnitudeRange) else (value, value)


class _Angles(Strict):
    @model_validator(mode="before")
    @classmethod
    def _add_units(cls, data: Any) -> Any:
        """Seismologists write `strike`, `dip` and `rake` bare, and mean degrees."""
        if not isinstance(data, dict):
            return data
        bare = [key for key in ("strike", "dip", "rake") if key in data and f"{key}_deg" in cls.model_fields]
        if twice := [key for key in bare if f"{key}_deg" in data]:
            raise ValueError(f"{twice[0]} and {twice[0]}_deg are the same key. Keep one.")
        return {f"{key}_deg" if key in bare else key: value for key, value in data.items()}


class _Mechanism(_Angles):
    strike_deg: Angle | None = None
    """Strike, clockwise from north, with the fault dipping to the right. It may be written `strike`. Default: drawn at
    random."""
    dip_deg: Dip | None = None
    """Dip, down from the horizontal. It may be written `dip`. Default: drawn at random."""
    rake_deg: Angle | None = None
    """Rake: 0 is left-lateral, 90 reverse, -90 normal and 180 right-lateral. It may be written `rake`. Default: drawn
    at random."""
    tectonic: Tectonic | None = None
    """The tectonic setting, which selects the scaling of the rupture and the ground-motion model. Default: inferred
    from the earthquake's fault, position and depth."""


class Event(_Mechanism):
    """One earthquake that you specify, which the results call a named event."""

    kind: Literal["event"]
    """Selects this kind of group."""
    name: Name | None = None
    """Its name, which is its `event_id` in the results. Default: `event`, `event2` and so on."""
    lat: Latitude
    """Latitude of the epicentre."""
    lon: Longitude
    """Longitude of the epicentre."""
    depth_km: Annotated[float, Field(ge=-9, le=700, strict=True)]
    """Depth of the hypocentre."""
    magnitude: Magnitude
    """Moment magnitude."""
    direction: Literal["forward", "backward", "bilateral"] | None = None
    """Which way the rupture runs from the hypocentre. `forward` is in the direction of the strike. Default: drawn at
    random."""
    hypocentre_along: Share | None = None
    """Position of the hypocentre along strike, as a fraction of the rupture's length. Give either this or
    `direction`."""
    hypocentre_down: Share | None = None
    """Position of the hypocentre down dip, as a fraction of the rupture's width. Default: drawn at random."""
    length_km: Size | None = None
    """Length of the rupture. Default: scaled from the magnitude."""
    width_km: Size | None = None
    """Width of the rupture, down dip. Default: scaled from the magnitude."""
    annual_rate: Rate | None = None
    """How many times a year it occurs. If you leave this out and other groups have rates, the event is still simulated
    and listed, but does not count in figures over all earthquakes."""
    draws: Annotated[int, Field(ge=1, le=9999, strict=True), WRITTEN_ANY_WAY] = 1
    """How many times to simulate it. Each draw has its own scatter of shaking, noise and delays, and its own values for
    any keys that you leave out. The draws share the event's weight. The first has the event's name as `event_id`, and
    the others are `NAME-0002` and so on."""

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.direction and self.hypocentre_along is not None:
            raise ValueError("direction and hypocentre_along both say where the rupture starts. Keep one.")
        return self


class Drawn(Strict):
    """Earthquakes drawn at random, evenly over magnitude, each weighted by Gutenberg-Richter."""

    name: Name | None = None
    """The prefix of each earthquake's `event_id`. Changing it also changes which earthquakes are drawn. Default: the
    group's `kind`, with a number added from the second such group on."""
    count: Annotated[int, Field(ge=1, le=limits.EARTHQUAKES, strict=True), WRITTEN_ANY_WAY]
    """How many earthquakes to draw."""
    magnitude: Annotated[MagnitudeRange | Magnitude, OneOf]
    """A range of moment magnitudes, `{min, max}`, or a single one. Magnitudes are drawn evenly over the range, and each
    earthquake is then weighted by the Gutenberg-Richter law."""
    b: Annotated[float, Field(ge=0, le=3, strict=True)] = 1.0
    """The b-value of the Gutenberg-Richter law."""
    annual_rate: Rate | None = None
    """How many earthquakes in this range of magnitude occur in a year. Default: derived from the faults' slip rates, if
    there are any. Otherwise the earthquakes have only relative weights."""
    region: Box | None = None
    """Where the epicentres lie. Default: the scenario's region."""


class Area(_Mechanism, Drawn):
    """Earthquakes spread evenly over an area."""

    kind: Literal["area"]
    """Selects this kind of group."""
    depth_km: Annotated[DepthRange | Depth, OneOf] = DepthRange(min=5.0, max=15.0)
    """A range of hypocentral depths, `{min, max}`, or a single depth."""


class Vertex(Strict):
    """A point of a fault's trace."""

    lat: Latitude
    """Latitude."""
    lon: Longitude
    """Longitude."""


class Trace(_Angles):
    """A fault listed in the scenario itself."""

    name: Name | None = None
    """Its name."""
    trace: Annotated[tuple[Vertex, ...], Field(min_length=1)]
    """The points of the fault's top edge, in order. The fault dips to the right as you follow them."""
    dip_deg: Dip = 90.0
    """Dip, down from the horizontal. It may be written `dip`."""
    rake_deg: Angle = 0.0
    """Rake: 0 is left-lateral, 90 reverse, -90 normal and 180 right-lateral. It may be written `rake`."""
    upper_depth_km: Depth = 0.0
    """Depth of its top edge."""
    lower_depth_km: Depth = 15.0
    """Depth of its bottom edge."""
    slip_rate_mm_yr: Annotated[float, Field(gt=0, le=300, strict=True)] | None = None
    """Long-term slip rate, from which the annual rates of the fault's earthquakes are derived."""
    tectonic: Tectonic = "crustal"
    """The tectonic setting, which selects the scaling of the rupture and the ground-motion model."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if len({(vertex.lat, vertex.lon % 360) for vertex in self.trace}) < 2:
            raise ValueError("a trace needs at least two different points. Add one.")
        if self.lower_depth_km <= self.upper_depth_km:
            raise ValueError(f"lower_depth_km ({self.lower_depth_km:g}) must be deeper than upper_depth_km")
        return self


class Faults(FaultOptions, Drawn):
    """Earthquakes whose ruptures are placed at random along faults."""

    kind: Literal["faults"]
    """Selects this kind of group."""
    file: Path | None = None
    """A file of fault traces."""
    faults: tuple[Trace, ...] = ()
    """Faults listed in the scenario itself, instead of a `file` or in addition to it."""
    tectonic: Tectonic | None = None
    """The tectonic setting of every fault, except those under `faults` that state their own. Default: inferred from
    each fault's type."""
    linked: bool = True
    """Whether a large rupture may run on into a neighbouring fault that continues its own."""

    @model_validator(mode="after")
    def _has_faults(self) -> Self:
        if not self.file and not self.faults:
            raise ValueError("has no faults. Give `file`, or `faults` with their traces.")
        return self


class Catalog(CatalogOptions, Strict):
    """Every earthquake of a catalogue."""

    kind: Literal["catalog"]
    """Selects this kind of group."""
    name: Name | None = None
    """A prefix for each `event_id`, to keep the earthquakes of two catalogues apart."""
    file: Path
    """The catalogue."""
    years: Annotated[float, Field(ge=1e-6, le=1e9, strict=True)] | None = None
    """The number of years that the catalogue covers. Each earthquake's annual rate is one over this. Default: from
    `start` to `end`, or else from the file's first event to its last."""
    region: Box | None = None
    """Keep only the earthquakes in this area. Default: the scenario's region."""
    tectonic: Tectonic | None = None
    """The tectonic setting, which selects the scaling of the rupture and the ground-motion model. Default: inferred
    from each earthquake's fault, position and depth."""


class Rated(Strict):
    """Earthquakes drawn at random, evenly over magnitude, from sources that have their own rates."""

    name: Name | None = None
    """The prefix of each earthquake's `event_id`. Changing it also changes which earthquakes are drawn. Default: the
    group's `kind`, with a number added from the second such group on."""
    count: Annotated[int, Field(ge=1, le=limits.EARTHQUAKES, strict=True), WRITTEN_ANY_WAY] = 500
    """How many earthquakes to draw."""
    min_magnitude: Magnitude = 5.0
    """The smallest moment magnitude."""
    max_magnitude: Magnitude | None = None
    """The largest moment magnitude. Default: the largest that each source allows."""
    region: Box | None = None
    """The area in which the epicentres lie. Default: the scenario's region, and also long ruptures that start outside
    it and reach into it."""

    @property
    def magnitudes(self) -> tuple[float, float]:
        return self.min_magnitude, 11.0 if self.max_magnitude is None else self.max_magnitude

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.magnitudes[1] <= self.min_magnitude:
            raise ValueError(f"max_magnitude must be above min_magnitude, which is {self.min_magnitude:g}.")
        return self


class Seismicity(Rated):
    """Earthquakes drawn from the [built-in model](../science/earthquakes.md#the-built-in-model) of world seismicity."""

    kind: Literal["seismicity"]
    """Selects this kind of group."""
    min_magnitude: Annotated[float, Field(ge=4, le=10, strict=True)] = 5.0
    """The smallest moment magnitude. Rates below 5.5 are extrapolated."""
    tectonic_settings: Annotated[tuple[Tectonic, ...], Field(min_length=1)] = get_args(Tectonic)
    """The tectonic settings to draw from. Leave out any that another group of earthquakes already covers."""


class SourceModel(Rated):
    """Earthquakes drawn from a [hazard model](../science/earthquakes.md#hazard-models), with that model's rates."""

    kind: Literal["source-model"]
    """Selects this kind of group."""
    file: Path
    """A source model in OpenQuake's NRML 0.4 or 0.5."""
    tectonic_regions: dict[str, Tectonic] = Field(default_factory=dict)
    """Maps the names that the file uses in `tectonicRegion` to eewsim's tectonic settings. Default: inferred from each
    name."""


EarthquakeGroup = Annotated[Event | Faults | Area | Catalog | Seismicity | SourceModel, OneOf]
