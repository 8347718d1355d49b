"""One earthquake: the warning before S and before strong shaking, the intensity, and the area alerted."""

from functools import partial

import numpy as np

from eewsim.arrays import Floats
from eewsim.earth.earthquake import Earthquake
from eewsim.earth.geodesy import LocalFrame, Region
from eewsim.scoring.assessment import Assessment
from eewsim.study.layers.grid import Frame, Grid
from eewsim.study.layers.layer import Gap, Layer, gaps
from eewsim.study.layers.survey import Survey, frame_of

CELLS = 30_000
FINE_KM, MOST_FINE_CELLS = 0.8, 500_000
"""S crosses half the diagonal of such a cell in under 0.2 s."""
SIGNALS = {
    "waveform": "simulated from waveforms",
    "statistical": "simulated from statistical measures",
    "arrivals": "computed from P arrivals alone, knowing the true source",
}


def rupture_outline(quake: Earthquake) -> tuple[Floats, Floats]:
    """The (lat, lon) of the ring around the rupture, seen from above."""
    return LocalFrame(quake.lat, quake.lon).to_lat_lon(*quake.rupture.outline_km())


def featured(survey: Survey, most: int) -> list[str]:
    """The named earthquakes or, without any, the one that shakes most people."""
    events = survey.events(survey.run.networks[0])
    order = [column for column in ("people_shaken", "magnitude") if column in events]
    worst = events.sort_values(order, ascending=False, kind="stable")["event_id"].tolist()
    return survey.named_events[:most] or worst[:1]


def earthquake_layers(survey: Survey, network: str, event_id: str) -> list[Layer]:
    run, quake = survey.run, survey.run.earthquake(event_id)
    frame = frame_of(survey.world, *rupture_outline(quake))
    grid = survey.grid(frame.cell_for(CELLS), frame)
    fine = survey.grid(min(grid.cell_km, max(FINE_KM, frame.cell_for(MOST_FINE_CELLS))), frame)
    cells, fine_cells, sites = (
        run.assess(network, event_id, places, survey.user)
        for places in (survey.places(grid), survey.places(fine), survey.world.sites)
    )
    has_sites, threshold = len(survey.world.sites) > 0, survey.threshold
    close = _close_up(survey, quake, grid, cells, sites)
    near = cells if close is grid else run.assess(network, event_id, survey.places(close), survey.user)
    shaken, alerted = near.shaken.reshape(close.shape), ~np.isnan(near.included_s).reshape(close.shape)
    delivered_s = cells.notices[0].alert_s + cells.reach.median_s if cells.notices else None
    blind_km = None if delivered_s is None else survey.times.s_reach_km(quake.depth_km, delivered_s)
    source = "raised by recorded waveforms" if survey.replayed else SIGNALS[survey.world.signals]
    shaking = (
        f"Shaking is from a ground-motion model on {survey.ground}"
        f"{', with one random draw of its scatter' if survey.world.scenario.site_scatter else ''}."
    )
    layer = partial(
        Layer,
        kind="earthquake",
        subtitle=f"{survey.caption(network, True)}. {_timing(cells, blind_km)}",
        network=network,
        event_id=event_id,
        blind_zone_km=blind_km,
    )
    of, parts = f"{event_id}, M{quake.magnitude:.1f}", (event_id, network, *survey.user_parts)
    warning_s = fine_cells.warning_s.reshape(fine.shape)
    return [
        layer(
            name=survey.name("warning", *parts),
            title=f"Warning before the S wave: {of}",
            quantity="warning_s",
            label="Time from receiving the first alert until S arrives (s)",
            basis=f"Computed from this earthquake's alerts, {source}, and S travel times from {quake.depth_km:.0f} km "
            "deep. It counts the first alert everywhere, whichever places that alert was meant for.",
            grid=fine,
            values=warning_s,
            gaps=gaps(Gap("no_alert", "No alert", np.isnan(warning_s))),
            at_sites=sites.warning_s if has_sites else None,
        ),
        layer(
            name=survey.name("shaking-warning", *parts),
            title=f"Warning before strong shaking: {of}",
            quantity="warning_s",
            label=f"Time from being alerted until shaking passes {threshold} (s)",
            basis=f"Computed from this earthquake's alerts, {source}. A place is alerted by the first update that "
            f"predicts enough shaking there. {shaking}",
            grid=close,
            values=near.threshold_warning_s.reshape(close.shape),
            gaps=gaps(
                Gap("no_alert", "Shaken, never alerted", shaken & ~alerted),
                Gap("no_data", f"Stays below {threshold}", ~shaken),
            ),
            at_sites=sites.threshold_warning_s if has_sites else None,
            areas={"alerted_area": alerted},
        ),
        layer(
            name=survey.name("intensity", *parts),
            title=f"Intensity and the area alerted: {of}",
            quantity="mmi",
            label="Modified Mercalli intensity",
            basis=f"{shaking} The area alerted is all that any update included, of alerts {source}.",
            grid=grid,
            values=cells.shaking.mmi.reshape(grid.shape),
            at_sites=sites.shaking.mmi if has_sites else None,
            areas={"alerted_area": ~np.isnan(cells.included_s).reshape(grid.shape)},
        ),
    ]


def _close_up(survey: Survey, quake: Earthquake, grid: Grid, cells: Assessment, sites: Assessment) -> Grid:
    """A grid around the strong shaking and the sites that feel it, if that is a small part of the whole."""
    reach_km = np.quantile(cells.shaking.rjb_km[cells.shaken], 0.95) if cells.shaken.any() else 0.0
    shaken = sites.places.points[sites.shaken]
    frame = Frame.around(Region.around(*rupture_outline(quake), 1.2 * reach_km + 20), shaken.lat, shaken.lon)
    closer = frame.width_km < 0.6 * grid.frame.width_km and survey.cell_km is None
    return survey.grid(frame.cell_for(CELLS), frame) if closer else grid


def _timing(assessment: Assessment, blind_km: float | None) -> str:
    if blind_km is None:
        return "No alert."
    alert_s, delay_s = assessment.notices[0].alert_s, assessment.reach.median_s
    received = f", received at {alert_s + delay_s:.1f} s" if delay_s >= 0.05 else " after the origin"
    return f"First alert {'at ' * (delay_s >= 0.05)}{alert_s:.1f} s{received}."
