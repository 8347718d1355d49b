"""What each trace is: where it was recorded, which way its sensor points, and what a count is worth."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eewsim.inputs.records.units import Unit, parse_unit

NAME_COMMENT, FULL_SCALE_COMMENT = "eewsim station: ", "eewsim full scale in counts: "
"""Comments in exported StationXML, for a station's true name and a channel's clip level."""
SLOWEST_HZ = 10.0
SHORT_PERIOD_HZ = 0.08
"""A velocity sensor whose own frequency is above this misses part of what Pd and tau_c measure."""
_DIRECTIONS = {"Z": (0.0, -90.0), "U": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}
_SAC_UNITS = {7: Unit("velocity", 1e-7), 8: Unit("acceleration", 1e-7)}
_SAC_DISPLACEMENT = 6
_QUIETEST_NM = 2.0
"""No sensor is quieter than this, in nm/s or nm/s², so smaller numbers are in another unit."""
NO_UNIT = "with no unit or sensitivity"
NO_POSITION = "with no position for their time"


class Unusable(Exception):
    """Why a trace is left out, in words that follow "channels"."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One trace with its metadata."""

    trace: Any
    station: str
    sensor: str
    """Shared by the components of one sensor."""
    lat: float
    lon: float
    elevation_m: float
    """Of the surface."""
    depth_m: float
    azimuth_deg: float | None
    dip_deg: float | None
    """Down from the horizontal, so -90 is up."""
    unit: Unit
    """Of one count. Negative for a sensor wired the other way."""
    full_scale_counts: float | None = None
    pendulum: complex | None = None
    """A short-period sensor's pole, in rad/s."""


class Metadata:
    """The channels of some inventories, each with all of its epochs."""

    def __init__(self, inventories: Iterable[Any]) -> None:
        self._channels: dict[tuple[str, ...], list[tuple[Any, Any]]] = defaultdict(list)
        for network in (network for inventory in inventories for network in inventory):
            for station in network:
                self._channels[network.code, station.code].append((station, station))
                for channel in station:
                    key = network.code, station.code, channel.location_code.strip("- "), channel.code
                    self._channels[key].append((station, channel))

    def find(self, stats: Any) -> tuple[Any, Any]:
        """The station and the channel in force when a trace begins. Either may be None."""
        key = stats.network, stats.station, stats.location.strip("- "), stats.channel
        for known in (key, key[:2]):
            rows = [
                (station, item)
                for station, item in self._channels.get(known, ())
                if (item.start_date or stats.starttime) <= stats.endtime
                and (item.end_date or stats.endtime) > stats.starttime
            ]
            if rows:
                station, item = max(rows, key=lambda row: _standing(row[1], stats))
                return station, None if item is station else item
        return None, None


def _standing(item: Any, stats: Any) -> tuple[bool, bool, float]:
    """Of several epochs: one with a response, that has begun, and the latest to have done so."""
    start = item.start_date.timestamp if item.start_date else -math.inf
    return bool(getattr(item, "response", None)), start <= stats.starttime.timestamp + 1, start


def describe(trace: Any, metadata: Metadata, given: Unit | None) -> Channel:
    """`given` is the user's unit, for files that state none. Raises `Unusable`."""
    stats = trace.stats
    if trace.data.dtype.kind not in "iuf" or not stats.npts or not stats.sampling_rate >= SLOWEST_HZ:
        raise Unusable(f"with fewer than {SLOWEST_HZ:g} samples a second")
    name = ".".join(filter(None, (stats.network, stats.station)))
    if "knet" in stats:
        return _knet(trace, name)
    station, channel = metadata.find(stats)
    sac = stats.get("sac", {})
    azimuth_deg, dip_deg = _direction(stats.channel)
    if station is not None:
        name = _comment(station, NAME_COMMENT) or name
        own = channel if channel is not None and (channel.latitude or channel.longitude) else station
        place = own.latitude, own.longitude, station.elevation, getattr(channel, "depth", 0.0)
    elif "stla" in sac and "stlo" in sac:
        place = sac.stla, sac.stlo, sac.get("stel"), sac.get("stdp")
    else:
        raise Unusable(NO_POSITION)
    lat, lon, elevation_m, depth_m = (round(float(value or 0.0), 6) for value in place)
    if not (abs(lat) <= 90 and abs(lon) <= 360) or (lat == lon == 0 and not _comment(station, NAME_COMMENT)):
        raise Unusable(NO_POSITION)
    # A vertical whose dip is 0 is a field that was left unfilled.
    if channel is not None and channel.dip is not None and (channel.dip or dip_deg != -90):
        azimuth_deg, dip_deg = channel.azimuth, float(channel.dip)
    elif "cmpinc" in sac and (sac.cmpinc or dip_deg is None) and (sac.cmpinc != 90 or dip_deg != -90):
        azimuth_deg, dip_deg = sac.get("cmpaz", azimuth_deg), float(sac.cmpinc) - 90
    unit, pendulum = _calibration(trace, getattr(channel, "response", None), given)
    full_scale = _comment(channel, FULL_SCALE_COMMENT)
    return Channel(
        trace,
        name or f"{lat:.4f},{lon:.4f}",
        f"{stats.location}.{stats.channel[:-1] if len(stats.channel) == 3 else ''}",
        lat,
        lon,
        elevation_m if abs(elevation_m) < 11_000 else 0.0,
        depth_m if 0 <= depth_m < 11_000 else 0.0,
        None if azimuth_deg is None else float(azimuth_deg),
        dip_deg,
        unit,
        float(full_scale) if full_scale and full_scale.isdecimal() else None,
        pendulum,
    )


def _direction(code: str) -> tuple[float | None, float | None]:
    """Azimuth and dip by a channel's name alone."""
    code = code.upper().replace("-", "")
    letter = {"UD": "Z", "UP": "Z", "NS": "N", "EW": "E"}.get(code, code[-1:])
    return _DIRECTIONS.get(letter, (None, 0.0 if letter in ("1", "2", "R", "T") else None))


def _knet(trace: Any, name: str) -> Channel:
    """KiK-net's channels end in 1 in the borehole, whose header has the sensor's height, and 2 at the surface."""
    stats, knet = trace.stats, trace.stats.knet
    azimuth_deg, dip_deg = _direction(stats.channel[:2])
    borehole = stats.channel[2:] == "1"
    return Channel(
        trace,
        name,
        "borehole" if borehole else "surface",
        knet.stla,
        knet.stlo,
        knet.stel,
        0.0,
        None if borehole else azimuth_deg,
        dip_deg,
        Unit("acceleration", 100 * stats.calib),
    )


def _comment(item: Any, prefix: str) -> str | None:
    values = (comment.value or "" for comment in getattr(item, "comments", ()))
    return next((value.removeprefix(prefix) for value in values if value.startswith(prefix)), None)


def _calibration(trace: Any, response: Any, given: Unit | None) -> tuple[Unit, complex | None]:
    sac, start = trace.stats.get("sac", {}), trace.data[: max(2, round(2 * trace.stats.sampling_rate))]
    counts = bool(np.all(start == np.rint(start)))
    scale = float(sac.get("scale", 1.0)) or 1.0
    factor = scale if counts and abs(scale) < 1e3 else 1.0
    if sac.get("idep") == _SAC_DISPLACEMENT:
        raise Unusable("that are neither acceleration nor velocity")
    written = next(filter(None, (parse_unit(sac.get(f"kuser{n}", "")) for n in range(3))), None)
    if (nano := _SAC_UNITS.get(sac.get("idep", 0))) and not written:
        written = nano if np.std(start * factor) >= _QUIETEST_NM or not (given or np.ptp(start)) else None
    if written:
        return Unit(written.quantity, written.cm * factor), None
    if response is not None and not nano and (counts or not given) and (known := _from_response(response)):
        return known
    if sac and counts and abs(scale) >= 1e3 and len(trace.stats.channel) == 3:
        # Data centres put the sensitivity here, in counts for each SI unit, and leave the samples as counts.
        return Unit("acceleration" if trace.stats.channel[1] in "NLG" else "velocity", 100 / scale), None
    if given:
        return Unit(given.quantity, given.cm * factor), None
    raise Unusable(NO_UNIT)


def _from_response(response: Any) -> tuple[Unit, complex | None] | None:
    overall, stages = response.instrument_sensitivity, response.response_stages
    if overall is not None and overall.value:
        gain, units, frequency_hz = overall.value, overall.input_units, overall.frequency
    elif stages and all(stage.stage_gain for stage in stages):
        gain = math.prod(stage.stage_gain for stage in stages)
        units, frequency_hz = stages[0].input_units, stages[0].stage_gain_frequency
    else:
        return None
    unit = parse_unit(units) or (parse_unit(stages[0].input_units) if stages and not units else None)
    if unit is None:
        raise Unusable("that are neither acceleration nor velocity")
    if not math.isfinite(gain):
        return None
    pole = _pendulum(stages) if unit.quantity == "velocity" else None
    if pole is not None and frequency_hz:  # the sensitivity may be stated below the flat part
        s = 2j * math.pi * frequency_hz
        gain /= abs(s * s / ((s - pole) * (s - pole.conjugate())))
    return Unit(unit.quantity, unit.cm / gain), pole


def _pendulum(stages: list[Any]) -> complex | None:
    """The lowest pair of poles of a velocity sensor, if it is a short-period one."""
    for stage in stages[:1]:
        kind = str(getattr(stage, "pz_transfer_function_type", ""))
        to_radians = 2 * math.pi if "HERTZ" in kind else 1.0
        poles = sorted((complex(p) * to_radians for p in getattr(stage, "poles", ())), key=abs)
        if "LAPLACE" in kind and len(poles) >= 2 and sum(abs(zero) < 1e-6 for zero in stage.zeros) >= 2:
            pole = poles[0] if poles[0].imag else complex(-math.sqrt(abs(poles[0] * poles[1])))
            return pole if SHORT_PERIOD_HZ < abs(pole) / (2 * math.pi) < 16 else None
    return None
