"""Where a study takes place: its region, crust, ground, people and sites."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from eewsim import limits
from eewsim.earth.geography.countries import country_code, unknown_country
from eewsim.earth.geography.geodesy import Region, wrap_lon
from eewsim.earth.traveltimes.velocity import VELOCITY_MODELS, VelocityModel
from eewsim.formats.options import PopulationOptions, TableOptions, VelocityOptions, Vs30Options
from eewsim.scenario.design import DEFAULT_VS30_M_S
from eewsim.scenario.schema.base import Latitude, Longitude, Name, Strict, Vs30, among
from eewsim.scenario.schema.physics import PROFILES, Profile
from eewsim.scenario.schema.shapes import OneOf

Speed = Annotated[float, Field(ge=0.05, le=15, strict=True)]


class Box(Strict):
    """An area between two meridians and two parallels, in degrees."""

    west: Longitude
    """Western edge. Greater than `east` where the area crosses the dateline."""
    south: Latitude
    """Southern edge."""
    east: Longitude
    """Eastern edge."""
    north: Latitude
    """Northern edge."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.south >= self.north:
            raise ValueError("south must be less than north. Latitudes south of the equator are negative.")
        if self.east - self.west < 360 and (self.east - self.west) % 360 == 0:
            raise ValueError("west and east are the same meridian. Set them apart.")
        return self

    def resolved(self) -> Region:
        if self.east - self.west >= 360:
            return Region(-180.0, self.south, 180.0, self.north)
        return Region(float(wrap_lon(self.west)), self.south, float(wrap_lon(self.east)), self.north)


def _as_code(name: str) -> str:
    if (code := country_code(name)) is None:
        raise ValueError(". ".join(unknown_country(name)))
    return code


Countries = Annotated[
    tuple[Annotated[Name, AfterValidator(_as_code)], ...],
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    AfterValidator(lambda codes: tuple(dict.fromkeys(codes))),
]
"""Written as names or codes, and held as two-letter ISO codes."""


class HalfSpace(Strict):
    """Constant velocities: straight rays in a flat half-space."""

    vp_km_s: Speed
    """P-wave velocity."""
    vs_km_s: Speed
    """S-wave velocity."""

    @model_validator(mode="after")
    def _p_is_faster(self) -> Self:
        if self.vs_km_s >= self.vp_km_s:
            raise ValueError("vs_km_s must be below vp_km_s. Are they swapped?")
        return self


class Layer(HalfSpace):
    """One layer, from its top to the next layer's."""

    top_km: Annotated[float, Field(ge=-10, le=3000, strict=True)]
    """Depth of the layer's top, below sea level."""
    bottom_vp_km_s: Speed | None = None
    """P-wave velocity at the layer's bottom. Give it to make the velocity change linearly with depth."""
    bottom_vs_km_s: Speed | None = None
    """S-wave velocity at the layer's bottom. Give it to make the velocity change linearly with depth."""

    @property
    def bottom_km_s(self) -> tuple[float, float]:
        return self.bottom_vp_km_s or self.vp_km_s, self.bottom_vs_km_s or self.vs_km_s

    @model_validator(mode="after")
    def _p_is_faster_at_bottom(self) -> Self:
        if self.bottom_km_s[1] >= self.bottom_km_s[0] and self.vs_km_s < self.vp_km_s:
            raise ValueError(
                "S must be slower than P at the bottom too. Check bottom_vp_km_s and bottom_vs_km_s."
            )
        return self


class Layers(Strict):
    """A layered model on a sphere."""

    layers: Annotated[tuple[Layer, ...], Field(min_length=1, max_length=1000)]
    """From the surface down. The last layer has no bottom."""

    @field_validator("layers")
    @classmethod
    def _downward(cls, layers: tuple[Layer, ...]) -> tuple[Layer, ...]:
        if layers[0].top_km > 0:
            raise ValueError("the first layer must reach the surface. Give it top_km: 0.")
        if any(upper.top_km >= lower.top_km for upper, lower in pairwise(layers)):
            raise ValueError("top_km must grow from each layer to the next. It is a depth, not a thickness.")
        if layers[-1].bottom_vp_km_s or layers[-1].bottom_vs_km_s:
            raise ValueError("the last layer has no bottom. Add a layer where its gradient ends.")
        return layers

    def resolved(self) -> VelocityModel:
        nodes = []
        for layer, below in pairwise(self.layers):
            nodes += [(layer.top_km, layer.vp_km_s, layer.vs_km_s), (below.top_km, *layer.bottom_km_s)]
        last = self.layers[-1]
        depth_km, vp_km_s, vs_km_s = zip(*nodes, (last.top_km, last.vp_km_s, last.vs_km_s), strict=True)
        return VelocityModel(depth_km, vp_km_s, vs_km_s)


class VelocityFile(VelocityOptions, Strict):
    """A layered model from a file."""

    file: Path
    """A table of layers, or a TauP `.nd` or `.tvel` file."""


Velocity = Annotated[str, among(VELOCITY_MODELS, "velocity model")] | HalfSpace | Layers | VelocityFile
ProfileName = Annotated[str, among(PROFILES, "profile")]


class OwnProfile(Profile):
    """A built-in profile with some of its numbers changed."""

    base: ProfileName = "california"
    """The built-in profile that supplies every key that you leave out. The defaults in this table are those of
    `california`."""

    def resolved(self) -> Profile:
        base = PROFILES[self.base]
        changed = self.model_dump(exclude_unset=True, exclude={"base"})
        basis = f"{base.basis} Set by the scenario: {', '.join(changed)}." if changed else base.basis
        return Profile.model_validate(base.model_dump() | {"basis": basis} | changed)


class Vs30File(Vs30Options, Strict):
    """Vs30 from a raster or from points."""

    file: Path
    """A raster, such as a GeoTIFF, or a table or layer of points, in m/s."""
    default: Vs30 = DEFAULT_VS30_M_S
    """The Vs30 of places for which the file has no value, in m/s."""


class PopulationFile(PopulationOptions, Strict):
    """People from a file."""

    file: Path
    """A table of points, a layer of polygons or a raster."""


Population = Annotated[Literal["built-in", "none"] | PopulationFile, OneOf]


class Site(Strict):
    """A named place whose warning is reported."""

    name: Name
    """Its name in tables and maps."""
    lat: Latitude
    """Latitude in degrees, negative to the south."""
    lon: Longitude
    """Longitude in degrees, negative to the west."""
    vs30_m_s: Vs30 | None = None
    """Mean shear velocity of the top 30 m of ground. Default: the scenario's `vs30_m_s`."""


class SiteFile(TableOptions, Strict):
    """Sites from a file."""

    file: Path
    """A table or a layer of points, with names."""


Sites = Annotated[Annotated[tuple[Site, ...], Field(max_length=limits.SITES)] | SiteFile, OneOf]
