"""A layer drawn on a base map, with what belongs beside it: stations, faults, sites, the rupture, the blind zone."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from eewsim.analysis.layers.earthquake import rupture_outline
from eewsim.analysis.layers.layer import Layer
from eewsim.earth.geography.geodesy import destination
from eewsim.report.maps import contours
from eewsim.report.maps.basemap import FILL, MARKS, BaseMap
from eewsim.report.maps.geography import geography
from eewsim.report.maps.scales import NO_VALUE, SCALES
from eewsim.report.style import INK, plain
from eewsim.results.stored import Run
from eewsim.scoring.assessment import ALERTED as SITE_ALERTED

GAP_LOOKS: dict[str, dict[str, Any]] = {
    "no_alert": {"facecolor": "#a9a9a9", "hatch": "//////", "edgecolor": "#3d3d3d", "linewidth": 0},
    "no_data": {"facecolor": "#dedede"},
    "gained": {"facecolor": "#b2abd2", "hatch": "xxxx", "edgecolor": "#2d004b", "linewidth": 0},
    "lost": {"facecolor": "#fdb863", "hatch": "\\\\\\\\", "edgecolor": "#7f3b08", "linewidth": 0},
}
VEIL_LOOKS: dict[str, dict[str, Any]] = {
    "never_alerted": {"facecolor": "#d2d2d2d9", "hatch": "////", "edgecolor": "#777777", "linewidth": 0},
    "alerted_later": {"facecolor": "#ffffff40", "hatch": "....", "edgecolor": "#555555", "linewidth": 0},
    "uncertain": {"facecolor": "#ffffff70", "hatch": "xxx", "edgecolor": "#8a8a8a", "linewidth": 0},
}
ALERTED = {"color": "#0b4fd1", "linewidth": 1.0}
MOST_DOTS = 250


class Chart:
    """A layer with its shapes, in the frame's kilometres: all that a map draws and a GIS file holds."""

    def __init__(self, run: Run, layer: Layer) -> None:
        self.run, self.layer, self.frame = run, layer, layer.grid.frame
        self.scale = SCALES[layer.quantity]
        self.quake = None if layer.event_id is None else run.earthquake(layer.event_id)
        self.bands = contours.bands(layer, self.scale)
        shapes = [(gap, contours.area(layer.grid, gap.cells)) for gap in layer.gaps]
        self.gaps = [(gap, shape) for gap, shape in shapes if not shape.is_empty]

    @cached_property
    def outlines(self) -> dict[str, Any]:
        """Any of `alerted_area`, `never_alerted`, `alerted_later`, `uncertain`, `rupture` and `blind_zone`."""
        layer, quake = self.layer, self.quake
        shapes = {
            name: contours.area(layer.grid, cells) for name, cells in layer.areas.items() if cells.any()
        }
        shapes |= {veil.status: contours.area(veil.grid, veil.cells) for veil in layer.veils}
        if quake:
            ring = np.column_stack(self.frame.to_east_north(*rupture_outline(quake)))
            # A vertical rupture has no area from above, so each is given some metres of width.
            shapes["rupture"] = shapely.make_valid(shapely.Polygon(ring)).buffer(0.02, quad_segs=1)
        if quake and layer.blind_zone_km:
            circle = destination(quake.lat, quake.lon, np.arange(0.0, 360.0, 2.0), layer.blind_zone_km)
            shapes["blind_zone"] = shapely.Polygon(np.column_stack(self.frame.to_east_north(*circle)))
        return shapes

    @cached_property
    def earthquakes(self) -> pd.DataFrame:
        """For a site's map: the simulated earthquakes, with the warning that each gave there."""
        events = self.run.table("events")
        own = self.run.large("warnings").where(network=[self.layer.network], site=[str(self.layer.site)])
        columns = ["event_id", "lat", "lon", "depth_km", "magnitude", "warning_s", "own_warning_s"]
        if "own_warning_s" not in own:  # a stored run may lack it
            own = own.assign(own_warning_s=own["warning_s"].where(own["outcome"].isin(SITE_ALERTED)))
        return events.merge(own[["network", "event_id", *columns[-2:]]], on=["network", "event_id"])[columns]

    def draw(self) -> BaseMap:
        layer, world = self.layer, self.run.world
        base = BaseMap(self.frame, self._title(), layer.subtitle)
        base.sheet.bar = self.scale.bar(plain(layer.label))
        base.note(layer.basis)
        for band in self.bands:  # stroked too, or the ground would show through the seams
            base.shape(band.shape, zorder=FILL, facecolor=band.colour, edgecolor=band.colour, linewidth=0.3)
        for gap, shape in self.gaps:
            seen = shape.intersects(geography(self.frame).box)
            base.shape(shape, gap.label if seen else None, zorder=FILL + 0.5, **GAP_LOOKS[gap.status])
        for veil in layer.veils:
            base.shape(self.outlines[veil.status], veil.label, zorder=FILL + 0.5, **VEIL_LOOKS[veil.status])
        # Travel times are smooth and mean something at sea. Shaking on the ground is neither.
        of_travel = layer.of_epicentres or (layer.kind == "earthquake" and not layer.areas)
        if not layer.of_epicentres:
            base.veil_sea(hide=not of_travel)
        for level, line in (
            contours.longest_lines(layer, self.scale) if of_travel and not self.scale.signed else ()
        ):
            if (level or not self.scale.first) and not self._is_veiled(line):
                base.contour(line, f"M{level:g}" if layer.unit == "M" else f"{level:g} {layer.unit}")
        self._draw_earthquake(base)
        base.faults(world.faults)
        design = self.run.design(layer.network)
        stations, of = design.without_gnss().stations, f" of {layer.network}" * (layer.kind == "difference")
        label = "Phones" if any(s.phones for s in stations) else "Station"
        base.stations([s.lat for s in stations], [s.lon for s in stations], label + of)
        if gnss := design.gnss:
            base.stations([s.lat for s in gnss], [s.lon for s in gnss], f"GNSS{of}", marker="P")
        if layer.site is None:
            base.sites(world.sites, layer.remarks)
        else:
            self._draw_site(base)
        base.towns()
        return base

    def _is_veiled(self, line: Any) -> bool:
        """Whether a contour runs where no alert comes, so that its label would promise a warning there."""
        never = self.outlines.get("never_alerted")
        return never is not None and bool(shapely.contains_xy(never, *np.transpose(line)).mean() > 0.05)

    def _title(self) -> str:
        site, title = self.layer.site, self.layer.title
        if site is None or plain(site, ""):
            return title
        return title.replace(site, f"site {self.run.world.sites.names.index(site) + 1}")

    def _draw_earthquake(self, base: BaseMap) -> None:
        quake, outlines = self.quake, self.outlines
        if quake is None:
            return
        if self.layer.areas and "alerted_area" not in outlines:
            base.note(f"No place on this map was alerted{' in most draws' * (self.layer.draws > 1)}.")
        if "alerted_area" in outlines:
            if self.layer.areas["alerted_area"].all():
                base.note("The whole map was alerted.")
            else:
                label = "Area alerted" + " in most draws" * (self.layer.draws > 1)
                base.outline(outlines["alerted_area"], label, shaded=True, **ALERTED)
        if "blind_zone" in outlines:
            label = f"Blind zone, {self.layer.blind_zone_km:.0f} km"
            base.outline(outlines["blind_zone"], label, color=INK, linewidth=0.8, linestyle=(0, (3, 1.5)))
        assumed = " (assumed)" * (self.run.summary.get("kind") == "replay")
        assumed += " of the first draw" * (self.layer.draws > 1)
        base.outline(outlines["rupture"], f"Rupture{assumed}", color=INK, linewidth=1.3)
        star: dict[str, Any] = {"marker": "*", "size": 10, "color": "#ffe14d", "edge_width": 0.7}
        base.points(quake.lat, quake.lon, label="Epicentre", zorder=MARKS + 2, **star)
        base.keep_clear(quake.lat, quake.lon, 5)

    def _draw_site(self, base: BaseMap) -> None:
        sites, quakes = self.run.world.sites, self.earthquakes
        quakes = quakes[~quakes["event_id"].map(self.run.world.named.is_repeat).astype(bool)]
        shown = quakes.nlargest(MOST_DOTS, "magnitude")
        label = "Simulated earthquake" if len(shown) == len(quakes) else f"The {MOST_DOTS} largest simulated"
        lat, lon, warning_s = shown[["lat", "lon", "own_warning_s"]].to_numpy(float).T
        silent, size = np.isnan(warning_s), 5.0 if len(shown) < 100 else 3.8
        base.points(
            lat[~silent],
            lon[~silent],
            warning_s[~silent],
            self.scale,
            size=size,
            label=f"{label}, by its own warning",
        )
        base.points(
            lat[silent],
            lon[silent],
            marker="X",
            size=size,
            color=NO_VALUE,
            label="One that never alerts the site",
        )
        base.sites(sites, only=sites.names.index(self.layer.site or ""))
