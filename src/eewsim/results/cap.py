"""Alerts as messages of the Common Alerting Protocol 1.2 (OASIS 2010), always with the status `Exercise`."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from obspy import UTCDateTime

from eewsim.algorithms.presets.building import import_parts
from eewsim.algorithms.shaking.forecast import AroundStations, Forecast
from eewsim.arrays import Bools, Floats
from eewsim.earth.geography.geodesy import destination, wrap_lon
from eewsim.earth.geography.places import Places
from eewsim.scenario.schema.audience import User
from eewsim.scoring.alert_area import scale_and_level

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
SENDER = "eewsim"
EXPIRES_S = 300
SEVERITIES = ((7.5, "Extreme"), (5.5, "Severe"), (3.5, "Moderate"), (0.0, "Minor"))
"""From the highest intensity that is predicted. CAP gives no scale, so this one is ours."""
_AZIMUTHS_DEG = np.arange(0.0, 360.0, 5.0)
_RADII_KM = np.r_[0.0, np.geomspace(1.0, 3000.0, 40)]
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")

Elements = list[tuple[str, Any]]
"""Each name with its text, or its own elements, in the order of the schema."""


class Exercise(NamedTuple):
    """One earthquake in one network of a study."""

    study: str
    seed: int
    network: str
    event_id: str
    origin: UTCDateTime
    user: User
    """Whose threshold bounds the area."""
    vs30_m_s: float

    @property
    def stem(self) -> str:
        """What starts each identifier, which may hold no space, comma, < or &."""
        return f"{SENDER}-{hashlib.sha256(json.dumps(self[:4]).encode()).hexdigest()[:12]}"


def cap_messages(alerts: pd.DataFrame, exercise: Exercise) -> Iterator[bytes]:
    """A message for each alert, update and cancellation. The public's first is an `Alert`, whatever came before."""
    import_parts()
    latest: dict[str, dict[str, str]] = {}
    for number, row in enumerate(alerts.itertuples(), start=1):
        identifier, sent = f"{exercise.stem}-{number:04d}", _time(exercise.origin + row.alert_s)
        earlier, is_cancel = latest.setdefault(row.alert_id, {}), row.status == "cancel"
        is_public = "public" in (earlier if is_cancel else [row.audience])
        superseded = [
            one for audience, one in earlier.items() if audience == "public" or not is_public or is_cancel
        ]
        note = f"Simulated earthquake {exercise.event_id} of the study {exercise.study}. It is not real."
        elements: Elements = [
            ("identifier", identifier),
            ("sender", SENDER),
            ("sent", sent),
            ("status", "Exercise"),
            ("msgType", "Cancel" if is_cancel else "Update" if superseded else "Alert"),
            ("source", row.system),
            ("scope", "Public" if is_public else "Restricted"),
            ("restriction", None if is_public else "For government users"),
            ("note", note),
            ("references", " ".join(superseded) or None),
            ("incidents", f"{exercise.stem}-alert{list(latest).index(row.alert_id) + 1}"),
            ("info", None if is_cancel else _info(row, exercise)),
        ]
        earlier[row.audience] = f"{SENDER},{identifier},{sent}"
        root = _filled(ElementTree.Element("alert", xmlns=NAMESPACE), elements)
        ElementTree.indent(root)
        yield ElementTree.tostring(root, "UTF-8", xml_declaration=True) + b"\n"


def _info(row: Any, exercise: Exercise) -> Elements:
    forecast, origin = Forecast.model_validate(json.loads(row.forecast)), exercise.origin
    centres = [point[:2] for point in forecast.points] if isinstance(forecast, AroundStations) else []
    centres = centres or [(row.lat, row.lon)] * math.isfinite(row.lat)
    lat, lon = np.reshape(centres, (-1, 2)).T
    mmi = forecast.at(Places.at(lat, lon, exercise.vs30_m_s), "mmi").tolist() if centres else []
    highest = max((level for level in mmi if 0 < level < math.inf), default=math.nan)
    figures = {
        "Magnitude": (row.magnitude, 2),
        "Latitude": (row.lat, 4),
        "Longitude": (float(wrap_lon(row.lon)), 4),
        "DepthKm": (row.depth_km, 1),
        "HighestMMI": (highest, 1),
        "Stations": (row.stations, 0),
    }
    parameters = {name: f"{x:.{digits}f}" for name, (x, digits) in figures.items() if math.isfinite(x)}
    times_s = {"OriginTime": row.origin_s, "IssueTime": row.alert_s}  # `sent` has whole seconds only
    parameters |= {name: str(origin + time_s) for name, time_s in times_s.items() if math.isfinite(time_s)}
    size = f", magnitude {row.magnitude:.1f}" if math.isfinite(row.magnitude) else ""
    return [
        ("category", "Geo"),
        ("event", "Earthquake"),
        ("urgency", "Immediate"),
        ("severity", next((name for least, name in SEVERITIES if highest >= least), "Unknown")),
        ("certainty", "Likely"),
        ("expires", _time(origin + row.alert_s + EXPIRES_S)),
        ("senderName", exercise.network),
        ("headline", f"EXERCISE: earthquake early warning{size}"),
        *(("parameter", [("valueName", name), ("value", value)]) for name, value in parameters.items()),
        ("area", _area(forecast, centres, exercise)),
    ]


def _area(forecast: Forecast, centres: list[tuple[float, float]], exercise: Exercise) -> Elements:
    """Where the forecast reaches the user's threshold, on ground of one Vs30."""
    scale, level = scale_and_level(exercise.user.alert_threshold or exercise.user.threshold)
    least = {"mmi": f"intensity {level:g} (MMI)", "pga_g": f"{level:g} g", "pgv_cm_s": f"{level:g} cm/s"}[
        scale
    ]

    def alerted(part: Forecast, lat: Floats, lon: Floats) -> Bools:
        return (part.at(Places.at(lat, lon, exercise.vs30_m_s), scale) >= level).reshape(np.shape(lat))

    shapes: Elements = []
    if isinstance(forecast, AroundStations):
        for point in forecast.points:
            if alerted(forecast.model_copy(update={"points": (point,)}), *np.array(point[:2], float)):
                shapes.append(("circle", f"{_pairs([point[:2]])} {forecast.radius_km:g}"))
    elif centres:
        radii_km = _farthest_km(lambda lat, lon: alerted(forecast, lat, lon), *centres[0])
        if np.isinf(radii_km).all():
            centres = []
        elif np.ptp(radii_km := np.minimum(radii_km, _RADII_KM[-1])) > 0.02 * radii_km.max():
            ring = np.transpose(destination(*centres[0], _AZIMUTHS_DEG, radii_km))[::-1]
            shapes.append(("polygon", _pairs([*ring, ring[0]])))
        elif radii_km.any():
            shapes.append(("circle", f"{_pairs(centres)} {radii_km.max():.1f}"))
    if not centres:
        return [("areaDesc", "Everywhere that the network serves")]
    if not shapes:  # an area with no shape would be taken for everywhere
        return [
            ("areaDesc", f"Nowhere is predicted to reach {least}"),
            ("circle", f"{_pairs(centres[:1])} 0"),
        ]
    return [("areaDesc", f"Where shaking is predicted to reach {least}"), *shapes]


def _farthest_km(alerted: Any, lat: float, lon: float) -> Floats:
    """How far the alert reaches along each azimuth, to within 0.1%. Infinite where it has no end."""
    inside = alerted(*destination(lat, lon, _AZIMUTHS_DEG[:, None], _RADII_KM))
    last = np.where(inside, np.arange(_RADII_KM.size), 0).max(axis=1)
    near_km, far_km = _RADII_KM[last], _RADII_KM.take(last + 1, mode="clip")
    for _ in range(8):
        middle_km = (near_km + far_km) / 2
        reached = alerted(*destination(lat, lon, _AZIMUTHS_DEG, middle_km))
        near_km, far_km = np.where(reached, middle_km, near_km), np.where(reached, far_km, middle_km)
    return np.where(inside[:, -1], np.inf, near_km)


def _pairs(points: Iterable[Any]) -> str:
    return " ".join(f"{lat:.4f},{float(wrap_lon(lon)):.4f}" for lat, lon in points)


def _time(time: UTCDateTime) -> str:
    """CAP allows neither fractions of a second nor `Z`."""
    return str(time.strftime("%Y-%m-%dT%H:%M:%S-00:00"))


def _filled(parent: ElementTree.Element, elements: Elements) -> ElementTree.Element:
    for name, content in elements:
        if isinstance(content, list):
            _filled(ElementTree.SubElement(parent, name), content)
        elif content is not None:
            ElementTree.SubElement(parent, name).text = _NOT_XML.sub("\ufffd", str(content))
    return parent
