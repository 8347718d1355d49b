"""Maps and figures as the page holds them: the picture itself and, behind a map, its values."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from eewsim.earth.places import Places
from eewsim.report.page.packing import HIGHEST_CODE, LOWEST_CODE, numbers, packed_grid, text_of
from eewsim.report.publishing import DrawnMap
from eewsim.report.sheet import ColourBar
from eewsim.study.layers.layer import Layer

MOST_SITES = 300
"""That a map names when pointed at."""
GAP_CODES = 16
_WHOLE_UNITS = ("km", "%")


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    description: str
    """For those who cannot see it, or cannot read its small print."""
    width: int
    height: int
    png: str
    layer: Layer | None = None
    key: ColourBar | None = None
    data: dict[str, Any] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.png) + len(json.dumps(self.data))


def figure_picture(path: Path, title: str, caption: str = "") -> Picture:
    with Image.open(path) as image:
        return Picture(path.stem, title, caption, *image.size, text_of(path.read_bytes()))


def map_picture(drawn: DrawnMap, sites: Places) -> Picture:
    layer, place = drawn.layer, drawn.placement
    decimals = 0 if layer.unit in _WHOLE_UNITS else 1
    data = {
        "box": numbers([place.left, place.top, place.width, place.height]),
        "widthKm": place.frame.width_km,
        "unit": layer.unit,
        "decimals": decimals,
        "signed": drawn.scale.signed,
        "late": layer.quantity == "warning_s",
        "ofEpicentres": layer.of_epicentres,
        "gaps": [gap.label for gap in layer.gaps],
        "grid": packed_grid(layer.grid, _codes(layer, decimals)),
        "sites": _sites(drawn, sites),
    }
    png = text_of(png_of(drawn.paths).read_bytes())
    size = place.image_width, place.image_height
    return Picture(
        layer.name, layer.title, layer.basis, *size, png, layer, drawn.scale.bar(layer.label), data
    )


def png_of(paths: Sequence[Path]) -> Path:
    return next(path for path in paths if path.suffix == ".png")


def _codes(layer: Layer, decimals: int) -> np.ndarray:
    """Values in steps of the last decimal shown. The lowest codes number the gaps; one past those is "no data"."""
    codes = np.clip(np.rint(layer.values * 10**decimals), LOWEST_CODE + GAP_CODES, HIGHEST_CODE)
    codes[np.isnan(codes)] = LOWEST_CODE + len(layer.gaps)
    for position, gap in enumerate(layer.gaps):
        codes[gap.cells] = LOWEST_CODE + position
    return codes.astype(np.int64)


def _sites(drawn: DrawnMap, sites: Places) -> list[dict[str, Any]]:
    """Those that the map marks. A site's own value, where there is one, is that of `warnings.csv`."""
    layer, place = drawn.layer, drawn.placement
    lat, lon = sites.points.lat, sites.points.lon
    shown = np.flatnonzero(place.frame.holds(*place.frame.to_east_north(lat, lon)))
    shown = shown[:MOST_SITES] if layer.site is None else np.array([sites.names.index(layer.site)])
    x, y = numbers(place.pixel(lat[shown], lon[shown]), 1)
    found = [{"name": sites.names[i], "x": x[n], "y": y[n]} for n, i in enumerate(shown.tolist())]
    if layer.at_sites is not None:
        for site, value in zip(found, numbers(layer.at_sites[shown], 3), strict=True):
            site["value"] = value
    return found
