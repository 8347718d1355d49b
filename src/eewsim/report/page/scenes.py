"""The earthquakes that play back, as the data that `static/stage.js` draws. Positions are km east and north."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.path import Path as Outline

from eewsim.analysis.layers.grid import Frame
from eewsim.analysis.playback import Playback, Scene
from eewsim.report.maps.geography import geography
from eewsim.report.page.facts import Facts
from eewsim.report.page.packing import numbers, packed_grid
from eewsim.report.page.wording import known, number

MOST_TOWNS, MOST_STATIONS, MOST_VERTICES = 80, 5000, 12_000
"""In one scene."""
_UPDATE_FIGURES = (
    "alert_s",
    "east_km",
    "north_km",
    "magnitude",
    "magnitude_low",
    "magnitude_high",
    "stations",
)


def scenes(facts: Facts, mapped_events: Sequence[str]) -> list[dict[str, Any]]:
    """Those that have maps, and the largest of all, where a growing rupture shows best."""
    if not len(facts.events):
        return []
    largest = facts.events.sort_values("magnitude", ascending=False, kind="stable")["event_id"].iloc[0]
    return [_scene(facts, Scene(facts.mapped_run, one)) for one in dict.fromkeys([*mapped_events, largest])]


def _scene(facts: Facts, scene: Scene) -> dict[str, Any]:
    quake, frame = scene.quake, scene.grid.frame
    playbacks = [scene.playback(network) for network in facts.mapped]
    distance_km, p_s, s_s = scene.travel()
    radius_km, *rings = scene.rings()
    return {
        "name": quake.event_id,
        "label": f"{quake.event_id}, M{number(quake.magnitude)}"
        + ", first draw" * (len(facts.mapped_run.draws(quake.event_id)) > 1)
        if known(quake.magnitude)
        else quake.event_id,
        "magnitude": numbers(quake.magnitude),
        "epicentre": numbers(frame.to_east_north(quake.lat, quake.lon)),
        "view": [frame.west_km, frame.south_km, frame.east_km, frame.north_km],
        "endS": scene.end_s(playbacks),
        "travel": {"km": numbers(distance_km, 3), "p": numbers(p_s, 3), "s": numbers(s_s, 3)},
        "rings": {"km": numbers(radius_km), "east": numbers(rings[0]), "north": numbers(rings[1])},
        # The rupture of a replayed earthquake is only assumed.
        "rupture": _rupture(scene) if not facts.mapped_run.replayed else None,
        "sites": _sites(scene),
        "networks": [_network(scene, playback) for playback in playbacks],
        **_ground(facts, scene),
    }


def _rupture(scene: Scene) -> dict[str, Any]:
    rupture = scene.quake.rupture
    top, bottom = numbers(scene.rupture_edges())
    return {
        "along": numbers(rupture.corners_along_km, 3),
        "top": top,
        "bottom": bottom,
        "widthKm": rupture.width_km,
        "start": numbers([rupture.hypocentre_along_km, rupture.hypocentre_down_km], 3),
        "speed": round(scene.rupture_speed_km_s, 3),
    }


def _sites(scene: Scene) -> list[dict[str, Any]]:
    if not len(scene.sites):
        return []
    points, truth = scene.sites.points, scene.at_sites
    columns = (
        *scene.map_frame.to_east_north(points.lat, points.lon),
        truth.shaking.s_arrival_s,
        truth.exceedance_s,
    )
    return [
        dict(zip(("name", "east", "north", "sS", "strongS"), (name, *figures), strict=True))
        for name, figures in zip(scene.sites.names, numbers(np.transpose(columns), 3), strict=True)
    ]


def _network(scene: Scene, playback: Playback) -> dict[str, Any]:
    stations = playback.stations.sort_values("pick_s", kind="stable").head(MOST_STATIONS)
    updates, included_s = playback.updates, playback.included_s
    steps_s = np.unique(included_s[~np.isnan(included_s)])
    return {
        "name": playback.network,
        "deliveryS": playback.delivery_s,
        "stations": numbers(stations[["east_km", "north_km", "pick_s", "sent_s", "received_s"]], 3),
        "updates": [
            dict(zip(("s", "east", "north", "magnitude", "low", "high", "stations"), figures, strict=True))
            | {"id": alert_id, "cancels": status == "cancel"}
            for figures, alert_id, status in zip(
                numbers(updates[list(_UPDATE_FIGURES)], 3),
                updates["alert_id"],
                updates["status"],
                strict=True,
            )
        ],
        "areaS": numbers(steps_s, 3),
        # NaN sorts last, so a cell that is never alerted gets a step that never comes.
        "area": packed_grid(scene.grid, np.searchsorted(steps_s, included_s)),
        "sites": [
            {"receivedS": received_s, "outcome": outcome}
            for received_s, outcome in zip(
                numbers(playback.sites["received_s"], 3), playback.sites["outcome"], strict=True
            )
        ],
    }


def _ground(facts: Facts, scene: Scene) -> dict[str, Any]:
    frame, ground = scene.grid.frame, geography(scene.map_frame)
    towns = ground.towns
    towns = towns[frame.holds(towns["east_km"].to_numpy(), towns["north_km"].to_numpy())].head(MOST_TOWNS)
    traces = [np.column_stack(frame.to_east_north(fault.lat, fault.lon)) for fault in facts.world.faults]
    return {
        "land": _lines(_parts(ground.land), frame),
        "borders": _lines(_parts(ground.borders), frame),
        "faults": _lines(traces, frame),
        "towns": [
            [name, *place]
            for name, place in zip(towns["name"], numbers(towns[["east_km", "north_km"]]), strict=True)
        ],
    }


def _parts(outline: Outline) -> list[np.ndarray]:
    starts = np.flatnonzero(np.asarray(outline.codes) == Outline.MOVETO)
    return np.split(np.asarray(outline.vertices), starts[1:])


def _lines(parts: list[np.ndarray], frame: Frame) -> list[list[float]]:
    """Those that come near the view, as east, north, east, ..., coarsened until they are few enough."""
    box = shapely.box(frame.west_km, frame.south_km, frame.east_km, frame.north_km)
    lines = np.array([shapely.LineString(part) for part in parts if len(part) > 1], dtype=object)
    lines, detail_km = lines[shapely.intersects(shapely.envelope(lines), box)], frame.width_km / 3000
    while shapely.get_num_coordinates(lines).sum() > MOST_VERTICES:
        lines = shapely.simplify(
            lines[shapely.length(lines) > 6 * detail_km], detail_km, preserve_topology=False
        )
        detail_km *= 1.5
    return [numbers(shapely.get_coordinates(line).ravel()) for line in lines]
