"""The scenario: everything that a study needs, as its YAML file states it."""

from typing import Annotated, Any, Literal

from pydantic import Field

from eewsim import limits
from eewsim.scenario.design import DEFAULT_VS30_M_S
from eewsim.scenario.schema.algorithm import Algorithm
from eewsim.scenario.schema.audience import User
from eewsim.scenario.schema.base import WRITTEN_ANY_WAY, Name, Strict, Vs30
from eewsim.scenario.schema.disturbances import Disturbances
from eewsim.scenario.schema.equipment import Hub
from eewsim.scenario.schema.links import OwnDelivery, OwnLink, OwnSensor
from eewsim.scenario.schema.networks import Network
from eewsim.scenario.schema.optimization import Optimization
from eewsim.scenario.schema.setting import (
    Box,
    Countries,
    OwnProfile,
    Population,
    ProfileName,
    Sites,
    Velocity,
    Vs30File,
)
from eewsim.scenario.schema.shapes import OneOf
from eewsim.scenario.schema.sources import EarthquakeGroup

Signals = Literal["waveform", "statistical", "arrivals"]


class Costs(Strict):
    """How costs are added up. The amounts themselves are given as the `cost` of each sensor and link."""

    years: Annotated[float, Field(ge=0, le=200, strict=True)] = 10.0
    """Years of operation to include in a design's total cost."""


class Scenario(Strict):
    """The top level of the file: a study of one or more early warning networks, all tried on the same earthquakes."""

    format: Literal[1] = 1
    """Version of the scenario format."""
    name: Name = "study"
    """Name of the study, which is also the name of its folder of results. Default: the file's name."""
    seed: Annotated[int, Field(ge=0, le=10**15 - 1, strict=True)] = 1
    """Seed of every random draw. The same scenario and seed always give the same results."""
    region: Box | None = None
    """The area of the study. Rows of input files that lie outside it are left out, and grids of stations and maps cover
    it. Default: a box around everything that has a position, with nothing left out."""
    countries: Countries = ()
    """Names or ISO codes of countries. Only their people are counted, and grids of stations and candidate sites stay on
    their land. The built-in population then includes their rural people as well as their towns. Earthquakes may still
    lie outside these countries."""
    velocity: Annotated[Velocity, OneOf] = "iasp91"
    """The true P and S velocities: the name of a built-in model (`iasp91` or `hadley-kanamori`), constant velocities,
    layers or a file."""
    centre_velocity: Annotated[Velocity | None, OneOf] = None
    """The velocity model with which the warning centre locates earthquakes. Default: the same as `velocity`."""
    travel_time_error_scale: Annotated[float, Field(ge=0, le=10, strict=True)] = 1.0
    """Factor on the errors in pick times. The errors stand for structure that a layered model lacks, and for weak
    onsets. Their size at a factor of 1 is fitted to the logs of real warning systems. With 0, epicentres come out far
    more accurate than real ones."""
    centre_time_error_s: Annotated[float, Field(ge=0, le=5, strict=True)] | None = None
    """A simpler model to use instead of those errors: each station gets one travel-time error, which does not depend on
    the path and is drawn with this standard deviation."""
    profile: Annotated[ProfileName | OwnProfile, OneOf] = "california"
    """The regional stress drop, attenuation and site response from which waveforms are made. Give the name of a
    built-in profile, or changes to one."""
    vs30_m_s: Annotated[Vs30 | Vs30File, OneOf] = DEFAULT_VS30_M_S
    """Mean shear velocity of the top 30 m of ground. It applies to stations, sites and people that have no value of
    their own."""
    site_scatter: bool = True
    """Whether peak shaking scatters about the median of the ground-motion model, as real shaking does. It applies to
    sites, people and stations alike."""
    ground: Literal["redrawn", "fixed"] = "redrawn"
    """How the unknown part of each place's site response is drawn. With `redrawn`, it is drawn again for every
    earthquake, so the results average over it. With `fixed`, one draw serves for the whole study, and the intervals
    then leave out the uncertainty that comes from that draw."""
    population: Population = "built-in"
    """The people to be warned: an approximation built from the world's towns, nobody, or a file of your own."""
    signals: Signals = "waveform"
    """What the stations see. With `waveform`, picks and amplitudes are measured on synthetic waveforms. With
    `statistical`, amplitudes and periods are drawn from published regressions. With `arrivals`, only exact P arrival
    times are simulated, and the centre is told the true source."""
    sites: Sites = ()
    """Places of interest, such as cities or plants. The warning at each is reported under its name."""
    earthquakes: tuple[EarthquakeGroup, ...] = ()
    """Groups of earthquakes. Every network is tried on the same ones."""
    precision: Annotated[float, Field(ge=0.001, le=0.25, strict=True)] | None = None
    """Keep drawing earthquakes until the results are [this precise](../how-to/compare-designs.md#ask-for-a-precision),
    instead of drawing each group's `count`. It is the half-width of the 95% interval of each design's share of people
    warned in time, and of that share's difference from the first design's. 0.02 means 2 percentage points either
    way."""
    max_earthquakes: Annotated[int, Field(ge=160, le=limits.EARTHQUAKES, strict=True), WRITTEN_ANY_WAY] = 5000
    """With `precision`, the most earthquakes to draw. If the run reaches this number first, it stops and reports the
    precision that it has reached."""
    sensors: dict[Name, OwnSensor] = Field(default_factory=dict)
    """Your own kinds of sensor, each under a name that stations can refer to. The built-in ones are `broadband`,
    `accelerometer`, `mems`, `phone`, `gnss` and `ocean-bottom`."""
    telemetry: dict[Name, OwnLink] = Field(default_factory=dict)
    """Your own kinds of link from a station to the centre, each under a name that stations can refer to. The built-in
    link `instant` has no delay."""
    hubs: dict[Name, Hub] = Field(default_factory=dict)
    """Relays that several stations share, each under a name that stations can refer to."""
    algorithm: Algorithm = Field(default_factory=Algorithm)
    """The warning method of every network, unless the network has an `algorithm` of its own."""
    delivery: OwnDelivery = Field(default_factory=OwnDelivery)
    """How alerts reach people in every network, unless the network has a `delivery` of its own."""
    users: Annotated[dict[Name, User], Field(min_length=1)] = Field(
        default_factory=lambda: {"public": User()}
    )
    """The kinds of user to score, each under a name. Headline figures are for the first one. Default: one user called
    `public`."""
    networks: dict[Name, Network] = Field(default_factory=dict)
    """The network designs to simulate, each under a name."""
    disturbances: Disturbances | None = None
    """Signals that can cause false alarms. Without this key, no false alarms are simulated."""
    costs: Costs = Costs()
    """How the costs of equipment are added up."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    """Keys to vary, each with a list of values. Every combination of values makes a new design from each network that
    those keys affect. See [Overrides and sweeps](#overrides-and-sweeps)."""
    optimize: Optimization = Optimization()
    """Settings of `eewsim optimize`."""
