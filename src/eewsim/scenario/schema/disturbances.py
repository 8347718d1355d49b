"""What causes false alarms."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eewsim.scenario.schema.base import WRITTEN_ANY_WAY, Strict
from eewsim.scenario.schema.shapes import OneOf
from eewsim.scenario.schema.sources import Depth, DepthRange, Magnitude, MagnitudeRange

CAUSES = ("local", "common", "teleseism", "small", "overlap")

Weight = Annotated[float, Field(ge=0, le=1e9, strict=True)]
PerYear = Annotated[float, Field(ge=0, le=1e7, strict=True)]
Slope = Annotated[float, Field(ge=0, le=3, strict=True)]
Arc = Annotated[float, Field(ge=25, le=95, strict=True)]
Gap = Annotated[float, Field(ge=0, le=120, strict=True)]


class Amplitudes(Strict):
    """A lognormal spread of peak accelerations."""

    median: Annotated[float, Field(ge=1e-6, le=1e4, strict=True)]
    """Median, in cm/s²."""
    sigma: Annotated[float, Field(ge=0, le=3, strict=True)] = 1.0
    """Standard deviation of the natural log."""


class ArcRange(MagnitudeRange):
    """Distances in degrees of arc, at which the first wave is P through the lower mantle."""

    min: Arc
    """The nearest."""
    max: Arc
    """The farthest."""


class GapRange(MagnitudeRange):
    """Seconds between two origins."""

    min: Gap
    """The shortest."""
    max: Gap
    """The longest."""


class _Mixture(Strict):
    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not any(self.model_dump().values()):
            raise ValueError("no kind has a share. Give at least one a share above 0.")
        return self


class LocalKinds(_Mixture):
    """The shares of the kinds of local disturbance. They need not add up to 1."""

    traffic: Weight = 0.0
    """A rumble at 5 to 25 Hz that swells and fades over 3 to 8 s."""
    knock: Weight = 0.0
    """A blow that rings at 8 to 30 Hz and dies within a second."""
    spike: Weight = 0.0
    """One bad sample."""
    step: Weight = 0.0
    """A lasting offset in acceleration, as from a tilt."""
    calibration: Weight = 0.0
    """A square pulse of 1 to 3 s on every component."""


class CommonKinds(_Mixture):
    """The shares of the kinds of common disturbance. They need not add up to 1."""

    lightning: Weight = 0.0
    """A few electrical spikes, at the same instant everywhere and weaker with distance."""
    blast: Weight = 0.0
    """A shot at the surface: a sharp P wave, then a slow surface wave, weaker with distance."""
    glitch: Weight = 0.0
    """A telemetry fault that offsets up to a second of samples at several stations at once. If the nearest station has
    a hub, it affects the stations of that hub."""


class Cause(Strict):
    """What every cause of false alarms has."""

    episodes: Annotated[int, Field(ge=10, le=1_000_000, strict=True), WRITTEN_ANY_WAY] | None = None
    """How many cases the `weighted` method simulates. More cases give a narrower interval. Default: chosen from `years`
    and the size of the network."""


class Local(Cause):
    """Traffic, knocks, spikes, steps and calibration pulses, each at one station."""

    per_station_day: Annotated[float, Field(ge=0, le=10_000, strict=True)]
    """How many disturbances each station has in a day. Count all of them: one that is weaker than the sensor's noise
    triggers nothing."""
    amplitude_cm_s2: Amplitudes = Amplitudes(median=2.0, sigma=1.0)
    """The distribution of their peak accelerations."""
    kinds: LocalKinds = LocalKinds(traffic=0.45, knock=0.35, spike=0.15, step=0.04, calibration=0.01)
    """How common each kind is."""


class Common(Cause):
    """Lightning, blasts and telemetry glitches, each at several stations."""

    per_year: PerYear
    """How many occur in a year. They are spread evenly over the region."""
    radius_km: Annotated[float, Field(gt=0, le=1000, strict=True)] = 40.0
    """Stations within this distance of a disturbance are affected."""
    amplitude_cm_s2: Amplitudes = Amplitudes(median=2.0, sigma=1.0)
    """The distribution of their peak accelerations at a distance of 10 km."""
    kinds: CommonKinds = CommonKinds(lightning=0.5, blast=0.3, glitch=0.2)
    """How common each kind is."""


class Teleseisms(Cause):
    """Distant, deep earthquakes, whose P waves sweep the network with long periods."""

    per_year: PerYear
    """How many there are in a year, within these ranges."""
    magnitude: Annotated[MagnitudeRange | Magnitude, OneOf] = MagnitudeRange(min=6.0, max=8.0)
    """`{min, max}`, or one moment magnitude."""
    b: Slope = 1.0
    """Slope of the Gutenberg-Richter law."""
    distance_deg: Annotated[ArcRange | Arc, OneOf] = ArcRange(min=30.0, max=90.0)
    """`{min, max}`, or one distance from the middle of the region."""
    depth_km: Annotated[DepthRange | Depth, OneOf] = DepthRange(min=100.0, max=650.0)
    """`{min, max}`, or one depth."""
    t_star_s: Annotated[float, Field(ge=0.1, le=3, strict=True)] = 0.5
    """The attenuation t* along the path, which damps high frequencies by exp(-pi f t*). It is about 1 s for shallow
    sources."""


class Small(Cause):
    """Earthquakes in the region that deserve no alert, and may be overestimated."""

    per_year: PerYear
    """How many the region has in a year, in this range of magnitude."""
    magnitude: Annotated[MagnitudeRange | Magnitude, OneOf] = MagnitudeRange(min=2.5, max=4.0)
    """`{min, max}`, or one moment magnitude."""
    b: Slope = 1.0
    """Slope of the Gutenberg-Richter law."""
    depth_km: Annotated[DepthRange | Depth, OneOf] = DepthRange(min=5.0, max=15.0)
    """`{min, max}`, or one depth."""
    margin: Annotated[float, Field(ge=0, le=5, strict=True)] = 0.5
    """An alert counts as false if the true magnitude is at least this far below the method's `min_magnitude`, or else
    below `reference_magnitude`."""


class Overlap(Cause):
    """Pairs of earthquakes seconds apart, as in aftershock sequences."""

    per_year: PerYear
    """How many pairs the region has in a year."""
    magnitude: Annotated[MagnitudeRange | Magnitude, OneOf] = MagnitudeRange(min=4.0, max=6.5)
    """`{min, max}`, or one moment magnitude. Each of the two is drawn on its own."""
    b: Slope = 1.0
    """Slope of the Gutenberg-Richter law."""
    depth_km: Annotated[DepthRange | Depth, OneOf] = DepthRange(min=5.0, max=15.0)
    """`{min, max}`, or one depth."""
    gap_s: Annotated[GapRange | Gap, OneOf] = GapRange(min=1.0, max=30.0)
    """`{min, max}`, or one time from the first origin to the second."""
    within_km: Annotated[float, Field(ge=0, le=500, strict=True)] = 50.0
    """The second epicentre lies at any distance up to this from the first."""


class Disturbances(Strict):
    """Signals that can cause false alarms. eewsim has no rates of its own for them, so every rate is your
    assumption."""

    years: Annotated[float, Field(ge=1e-6, le=1e6, strict=True)] = 10.0
    """The length of time over which false alerts are counted."""
    method: Literal["weighted", "plain"] = "weighted"
    """How the rate of false alerts is estimated. `weighted` simulates only cases that could raise an alert, and weights
    each by how often it would occur. `plain` simulates all of the `years`, which is far slower if false alerts are
    rare."""
    reference_magnitude: Magnitude = 4.5
    """The smallest earthquake that deserves an alert. It is used only for methods that have no `min_magnitude`, or that
    estimate no magnitude."""
    local: Local | None = None
    """Disturbances at one station."""
    common: Common | None = None
    """Disturbances at several stations at once."""
    teleseism: Teleseisms | None = None
    """Distant earthquakes."""
    small: Small | None = None
    """Small earthquakes whose magnitude may be overestimated."""
    overlap: Overlap | None = None
    """Two earthquakes seconds apart."""

    @property
    def causes(self) -> list[str]:
        """Those that are asked for."""
        return [name for name in CAUSES if getattr(self, name) is not None]
