"""Links, sensors and delivery as a scenario writes them: by name, from a base, or with delays in a file."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from eewsim.formats.options import LatencyOptions
from eewsim.scenario.schema.audience import Channel, Delivery
from eewsim.scenario.schema.base import Name, Seconds, Strict, among, name_in
from eewsim.scenario.schema.equipment import SENSORS, Empirical, Link, Lognormal, Sensor
from eewsim.scenario.schema.shapes import OneOf

INSTANT = "instant"
"""The link of a station that is given none."""


class LatencyFile(LatencyOptions, Strict):
    """Measured latencies in a table."""

    file: Path
    """The table."""


class StationLatencyFile(LatencyFile):
    """Measured latencies in a table, with the code of each one's station."""

    keep: Literal["median", "samples"] = "median"
    """What a station with several rows keeps: their `median`, or all as `samples`, drawn for each packet."""


WrittenDelay = Annotated[Seconds | Lognormal | Empirical | LatencyFile, OneOf]


class OwnLink(Link):
    """The path from a station to the centre."""

    latency_s: WrittenDelay = 0.0  # type: ignore[assignment]
    """Time that a packet spends in transit, drawn anew for each packet. Give a constant, a lognormal `{median, sigma}`,
    measured `{samples}`, or a `{file}` of measurements."""


class OwnChannel(Channel):
    """One way to reach people, such as an app, cell broadcast or a siren."""

    latency_s: WrittenDelay = 0.0  # type: ignore[assignment]
    """Time from the centre's alert until it reaches a person. Give a constant, a lognormal `{median, sigma}`, measured
    `{samples}`, or a `{file}` of measurements."""


class OwnDelivery(OwnChannel, Delivery):
    """From the centre to the user, by one channel or several."""

    channels: dict[Name, OwnChannel] = Field(default_factory=dict)  # type: ignore[assignment]
    """Several ways of reaching people, each under a name. They work independently, and a person is warned by the first
    that arrives."""


_SEISMIC_KEYS = {"quantity", "clip_g", "clip_cm_s", "bits", "self_noise_db", "site_noise"}


class OwnSensor(Sensor):
    """A sensor with its digitiser, and the background noise of the places where it stands."""

    base: Annotated[str, among(SENSORS, "sensor")] | None = None
    """The built-in sensor that supplies every key that you leave out. Default: the built-in sensor of the same name, if
    there is one. The name `gnss` or `ocean-bottom` does not count if your keys describe an ordinary seismic
    instrument."""

    def is_namesake(self, name: str) -> bool:
        """Whether it only shares its name with a built-in sensor, as in scenarios from before that one existed."""
        written = self.model_fields_set - {"cost"}
        return name in ("gnss", "ocean-bottom") and bool(written) and written <= _SEISMIC_KEYS

    def resolved(self, name: str = "") -> Sensor:
        base = Sensor() if self.is_namesake(name) else SENSORS.get(self.base or name, Sensor())
        return Sensor.model_validate(
            base.model_dump() | self.model_dump(exclude_unset=True, exclude={"base"})
        )


LinkChoice = Annotated[Annotated[str, name_in("telemetry")] | OwnLink | None, OneOf]
SensorChoice = Annotated[Annotated[str, name_in("sensors")] | OwnSensor | None, OneOf]
