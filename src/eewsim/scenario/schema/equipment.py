"""Sensors, links and hubs, and the ways in which they fail."""

from typing import Annotated, Literal

from pydantic import Field

from eewsim.scenario.schema.base import NonNegative, Positive, Seconds, Share, Strict, Vs30


class Lognormal(Strict):
    """A delay drawn from a lognormal distribution, which has a long tail of late values."""

    median: Annotated[float, Field(gt=0, le=3600, strict=True)]
    """Median, in seconds."""
    sigma: Annotated[float, Field(ge=0, le=3, strict=True)]
    """Standard deviation of the natural logarithm of the delay."""


class Empirical(Strict):
    """A delay drawn from measured values."""

    samples: Annotated[tuple[Seconds, ...], Field(min_length=1)]
    """Measured delays in seconds, each equally likely."""


Delay = Seconds | Lognormal | Empirical


class Cost(Strict):
    """What one item costs, in any one currency."""

    build: NonNegative = 0.0
    """Cost to buy and install it."""
    per_year: NonNegative = 0.0
    """Cost to run it for a year."""


class Outages(Strict):
    """Failures at random times, each repaired after a while."""

    per_year: Annotated[float, Field(ge=0, le=1e6, strict=True)]
    """Mean number of failures in a year of working time."""
    repair_hours: Annotated[float, Field(gt=0, le=1e6, strict=True)]
    """Mean time to repair."""


class Knockout(Strict):
    """Failure under strong shaking. The equipment stops at the moment when the acceleration passes its strength."""

    pga_g: Positive
    """Median peak acceleration at which the equipment fails."""
    sigma: Annotated[float, Field(ge=0, le=3, strict=True)] = 0.4
    """Standard deviation of the natural logarithm of that strength, between items of equipment."""


class Stalls(Strict):
    """A link that holds its data back and then delivers it in a late burst."""

    per_day: Annotated[float, Field(ge=0, le=86_400, strict=True)]
    """Stalls in a day."""
    duration_s: Annotated[float, Field(gt=0, le=3600, strict=True)]
    """Length of each stall."""


WATER_DEPTH_M = 2000.0
"""Assumed for a station on the sea floor that states none."""


class SeaFloor(Strict):
    """The properties of a sensor on the sea floor. The depth of water comes from the station's `elevation_m`, which is
    -2000 by default."""

    vs30_m_s: Vs30 = 200.0
    """Vs30 of the sediment, for stations that state none. It amplifies only the horizontal components. The default is
    an assumption."""
    tilt_from_cm_s2: Positive = 50.0
    """The horizontal acceleration at which the sensor's housing starts to roll, as seen on Japan's S-net."""
    tilt_deg: Annotated[float, Field(ge=0, le=90, strict=True)] = 5.0
    """The median angle of roll when the peak acceleration is 1 g above `tilt_from_cm_s2`. The angle grows as the square
    of that excess. The default is an assumption; with 0, the housing never rolls."""


class Sensor(Strict):
    """A sensor with its digitiser, and the background noise of the places where it stands."""

    quantity: Literal["acceleration", "velocity", "displacement"] = "acceleration"
    """What the sensor records. `displacement` means a GNSS receiver, which uses only the keys `position_noise`,
    `latency_s` and `cost`."""
    clip_g: Positive = 2.0
    """Full scale of an accelerometer. Stronger motion is clipped."""
    clip_cm_s: Positive = 2.65
    """Full scale of a velocity sensor. Stronger motion is clipped."""
    bits: Annotated[int, Field(ge=8, le=32)] = 24
    """Resolution of the digitiser over the full scale."""
    self_noise_db: Annotated[float, Field(ge=-250, le=-20, strict=True)] = -135.0
    """The sensor's own noise, taken as white in acceleration, in dB relative to 1 (m/s²)²/Hz. A noise density of 1
    µg/√Hz is -100.2 dB."""
    site_noise: Annotated[float, Field(ge=0, le=2, strict=True)] = 0.5
    """Background noise of the ground. 0 is Peterson's low-noise model and 1 his high-noise model. Other values are
    interpolated, or extrapolated, in dB."""
    position_noise: Annotated[float, Field(ge=0, le=100, strict=True)] = 1.0
    """The noise of a GNSS receiver, as a multiple of the median noise of real-time receivers. The noisiest tenth of
    real ones have 2.4 or more."""
    latency_s: Seconds = 1.0
    """Time taken to compute a GNSS position, which is added to the link's delay. Real systems take 0.5 to 2 s
    (unverified)."""
    sea_floor: SeaFloor | None = None
    """Give this key for a sensor that lies on sediment on the sea floor."""
    cost: Cost = Cost()
    """Cost of one station with this sensor."""

    @property
    def is_gnss(self) -> bool:
        return self.quantity == "displacement"


SENSORS = {
    "broadband": Sensor(quantity="velocity", self_noise_db=-165.0, site_noise=0.4),
    "accelerometer": Sensor(site_noise=0.8),
    "mems": Sensor(bits=20, self_noise_db=-73.1, site_noise=0.9),
    "phone": Sensor(bits=16, self_noise_db=-54.2, site_noise=1.0),
    "gnss": Sensor(quantity="displacement"),
    "ocean-bottom": Sensor(site_noise=1.0, sea_floor=SeaFloor()),
}
"""After a Trillium Compact, an EpiSensor, an ADXL355, a 200 µg/√Hz phone, a real-time GNSS receiver and a
cabled accelerometer.

Only the Trillium's clip level, the 2 g ranges and the ADXL355's noise are checked against a source.
The ground noise under accelerometers is fitted to the seconds before P in recorded earthquakes.
"""


class Link(Strict):
    """The telemetry that carries a station's data to the warning centre."""

    latency_s: Delay = 0.0
    """Time in transit: a constant, `{median, sigma}` or `{samples}`. Drawn for each packet."""
    packet_s: Annotated[float, Field(ge=0, le=60, strict=True)] = 0.0
    """Seconds of data in one packet. A packet is sent only when it is full. With 0, data are sent at once."""
    loss: Share = 0.0
    """Probability that a packet is lost."""
    resend_s: Seconds | None = None
    """Time after which a lost packet is sent again. Without this key, a lost packet leaves a gap in the data."""
    duplicates: Share = 0.0
    """Probability that a packet is delivered a second time, some seconds later."""
    bandwidth_kbit_s: Positive | None = None
    """Capacity of the link. Records of strong shaking compress badly, so packets may have to queue during an
    earthquake."""
    outages: Outages | None = None
    """Times when the link is down."""
    stalls: Stalls | None = None
    """Times when the link holds its data back and delivers them late."""
    cost: Cost = Cost()
    """Cost of this link for one station."""


class Hub(Strict):
    """A relay that several stations share. When it fails, all their data are lost together."""

    lat: Annotated[float, Field(ge=-90, le=90, strict=True)] | None = None
    """Latitude, which decides how hard the hub is shaken. Default: the middle of its stations."""
    lon: Annotated[float, Field(ge=-180, le=360, strict=True)] | None = None
    """Longitude."""
    latency_s: Seconds = 0.0
    """Delay added to every packet that passes through the hub."""
    bandwidth_kbit_s: Positive | None = None
    """Capacity shared by its stations."""
    outages: Outages | None = None
    """Times when the hub is down."""
    stalls: Stalls | None = None
    """Times when the hub holds back the data of all its stations and delivers them late."""
    knockout: Knockout | None = None
    """Failure under strong shaking."""


class Defects(Strict):
    """What can be wrong with a station itself."""

    outages: Outages | None = None
    """Times when the station is down."""
    knockout: Knockout | None = None
    """Failure under strong shaking."""
    clock_offset_s: Annotated[float, Field(ge=-3600, le=3600, strict=True)] = 0.0
    """How far the station's clock is ahead of true time."""
    clock_drift_s_per_day: Annotated[float, Field(ge=-100, le=100, strict=True)] = 0.0
    """How fast the clock gains time after it has been set."""
    clock_set_days: Annotated[float, Field(gt=0, le=3650, strict=True)] = 30.0
    """Days between one setting of a drifting clock and the next."""
    gain: Annotated[float, Field(ge=1e-6, le=1e6, strict=True)] = 1.0
    """Factor by which the station's amplitudes are wrong."""
