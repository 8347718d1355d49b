"""Where people live, from points, polygons or a raster. Totals are conserved."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from eewsim import limits
from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import KM_PER_DEG, WGS84, Region, distance_km
from eewsim.formats.detection import read_table
from eewsim.formats.gis.positions import positions, read_wkt, refuse_if_none, signed_longitude, within
from eewsim.formats.gis.rasters import Raster, open_raster, raster_driver
from eewsim.formats.gis.shapes import polygons_of, touches
from eewsim.formats.options import PopulationOptions
from eewsim.formats.read import Account, Read, examples, shortened
from eewsim.formats.tables.columns import POSITION, Column, key_of
from eewsim.formats.tables.numbers import is_blank_or_number
from eewsim.formats.tables.table import Table

PEOPLE = Column(
    "people",
    "population pop total_population population_total total_pop tot_pop pop_total pop_tot tot_p persons "
    "inhabitants residents pop100 p1_001n p0010001 b01003_001e b01001_001e pop_est pop_max pobtot poblacion "
    "populacao popolazione habitantes einwohner ewz nüfus jinko 人口 人口総数 인구 население",
    meaning="The number of people. Required.",
)
LEVEL = Column(
    "level",
    "admin_level adm_level geo_level geography_type area_type type status",
    meaning="The kind of area. A mix, such as provinces and districts, gives a warning of counting people twice.",
)
COLUMNS = (*POSITION, PEOPLE, LEVEL)

USUAL_CELLS = 1_000_000
_POINTS_PER_POLYGON = 400
_MOST_RASTER_CELLS = 200 * limits.POPULATION_CELLS
_MOST_PEOPLE = 2e10
_WITH_YEAR = re.compile(r"(tot(al)?)?(pop(ulation)?|totp|[a-z]{3}general)(est(imate)?)?(\d\d|\d{4})")
_DENSITY = re.compile(
    r"densit|densid|(?<![a-z])(pd|dens)(?![a-z])|(/|per).?(sq|km|ha\b|hectare)|km.?(-2|⁻²)", re.IGNORECASE
)
_LEVELS = re.compile(
    r"total|nation(al)?|country|state|province|region|prefecture|county|district|adm(in)?.?\d"
)
_MULTIPLES = {
    1e6: re.compile(r"million|millones|(?<![a-z])mio(?![a-z])|1[ ,.']?000[ ,.']?000|百万", re.IGNORECASE),
    1e4: re.compile("[万萬]人"),
    1e3: re.compile(
        r"thousand|tausend|millier|(?<![a-z])tsd|(?<!\d)(1[ ,.']?)?000(?![\dm])|千人", re.IGNORECASE
    ),
}
"""What a header such as `Population (thousands)` says that its numbers count."""


def read_population(
    path: str | Path, options: PopulationOptions, region: Region | None = None
) -> Read[pd.DataFrame]:
    """The places where people live, as `lat`, `lon` and `people`."""
    account = Account(Path(path))
    if raster_driver(account):
        cells = _from_raster(account, options, region)
    else:
        table = read_table(path, options, COLUMNS)
        account = table.account
        cells = _from_table(table, options, region)
    total = float(cells[2].sum())
    if not 0 < total < _MOST_PEOPLE:
        where = " in the region" if region else ""
        raise account.refusal(
            f"The file has {total:.6g} people{where}", "Check the file, `columns:` and `region`."
        )
    _check_size(cells.shape[1], account)
    account.counts.update(kept=cells.shape[1], people=round(total))
    frame = pd.DataFrame(cells.T, columns=["lat", "lon", "people"])
    return account.result(frame, f"{total:,.0f} people in {len(frame):,} places")


def _check_size(cells: float, account: Account) -> None:
    if cells > limits.POPULATION_CELLS:
        raise account.refusal(
            f"{cells:,.0f} places are more than the limit of {limits.POPULATION_CELLS:,}",
            "Give a larger `cell_km:` or a smaller `region`.",
        )


def _from_table(table: Table, options: PopulationOptions, region: Region | None) -> Floats:
    """Rows of latitude, longitude and people."""
    read_wkt(table)
    if table.geometry is not None and (shapely.get_dimensions(table.geometry) == 2).any():
        cells = _from_polygons(table, options, region)
    else:
        at = positions(table, region)
        people = _people(table)
        if options.values == "people_per_km2":
            raise table.account.refusal("Points have no area for a density", "Use polygons or a raster.")
        keep = table.leave_out(
            at.known, np.isnan(people), "no_people", "without a number of people", "Fill it in."
        )
        table.account.note(f"The whole file has {np.nansum(people):,.0f} people")
        keep = within(table, at, keep, region)
        refuse_if_none(table, keep, "place")
        keep = table.leave_out(keep, people == 0, "uninhabited", "where nobody lives")
        cells = np.array([at.lat, at.lon, people])[:, keep]
    table.note_columns()
    return _gathered(cells, options.cell_km) if options.cell_km and cells.size else cells


def _people(table: Table) -> Floats:
    if PEOPLE not in table:
        if table.header is not None:
            found = [i for i, name in enumerate(table.header) if _WITH_YEAR.fullmatch(key_of(name))]
        else:
            found = [i for i, cells in enumerate(table.cells) if all(map(is_blank_or_number, cells))]
            found = [index for index in found if index not in table.found.values()]
        if len(found) == 1:
            table.found[PEOPLE] = found[0]
    table.require(PEOPLE, what="single column of people")
    if _DENSITY.search(table.heading(PEOPLE)) and getattr(table.options, "values", None) is None:
        raise table.account.refusal(
            f"{table.label(PEOPLE)} seems to be a density",
            "Give `values: people_per_km2`, or `values: people`.",
        )
    people = table.numbers(PEOPLE, blanks=(-999, -9999, -99999, -666666666))
    table.refuse_any(PEOPLE, (people < 0) | (people > _MOST_PEOPLE), "is not a number of people")
    pointed = (
        [] if table.options.decimal or table.decimal else [c for c in table.raw(PEOPLE)[:1000] if "." in c]
    )
    if (
        pointed
        and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for cell in pointed)
        and (people % 1 > 0).any()
    ):
        remedy = 'Give `decimal: ","` if the point groups thousands, or else `decimal: "."`.'
        raise table.refusal(PEOPLE, table.raw(PEOPLE).index(pointed[0]), "could be read two ways", remedy)
    _check_levels(table)
    return people * _multiple(table)


def _check_levels(table: Table) -> None:
    """Warn of rows for wholes beside rows for their parts, as statistical offices list them."""
    levels = sorted({text.lower() for text in table.texts(LEVEL)} - {""})
    if len(levels) > 1 and any(map(_LEVELS.fullmatch, levels)):
        table.account.warn(
            f"{table.label(LEVEL)} mixes kinds of area ({examples(levels, len(levels))}), "
            "so people may be counted twice",
            "Keep the rows of one level, or confirm with `columns: {level: null}`.",
        )


def _multiple(table: Table) -> float:
    for multiple, words in _MULTIPLES.items():
        if words.search(table.heading(PEOPLE)):
            cause = f"The numbers of {table.label(PEOPLE)} were multiplied by {multiple:,.0f}"
            table.account.warn(cause, "If they count single people, rename the column.")
            return multiple
    return 1.0


def _gathered(cells: Floats, cell_km: float) -> Floats:
    """Sum into squares. Each stands at the centre of its people."""
    lat, lon, people = cells
    row = np.floor(lat * KM_PER_DEG / cell_km)
    column = np.floor(lon * KM_PER_DEG * np.cos(np.radians((row + 0.5) * cell_km / KM_PER_DEG)) / cell_km)
    square = np.unique(row * 1e8 + column, return_inverse=True)[1]
    total = np.bincount(square, people)
    return np.array(
        [np.bincount(square, people * lat) / total, np.bincount(square, people * lon) / total, total]
    )


def _from_polygons(table: Table, options: PopulationOptions, region: Region | None) -> Floats:
    """Each polygon's people spread evenly over it; the part outside the region is then cut off."""
    shapes, people = np.asarray(table.geometry), _people(table)
    is_density = options.values == "people_per_km2"
    keep = np.ones(len(table), dtype=bool)
    keep = table.leave_out(keep, shapely.is_missing(shapes), "no_position", "without a shape", "Fill it in.")
    keep = table.leave_out(keep, np.isnan(people), "no_people", "without a number of people", "Fill it in.")
    if not is_density:
        table.account.note(f"The whole file has {np.nansum(people):,.0f} people")
    west, south, east, north = shapely.bounds(shapes).T
    near = touches(shapely.envelope(shapes), region) | (east - west > 180)
    keep = table.leave_out(keep, ~near, "outside_region", "outside the region")
    keep = table.leave_out(keep, people == 0, "uninhabited", "where nobody lives")
    refuse_if_none(table, keep, "polygon")
    # A polygon of about one cell, such as a census block, is one point.
    across_km = KM_PER_DEG * np.maximum(north - south, (east - west) * np.cos(np.radians(south)))
    small = keep & (across_km < 1.5 * (options.cell_km or 1.0)) & (not is_density)
    points = shapely.point_on_surface(shapes[small])
    spread = [np.array([shapely.get_y(points), shapely.get_x(points), people[small]])]

    parts = {row: polygons_of(shapes[row]) for row in np.flatnonzero(keep & ~small).tolist()}
    areas = {row: np.array([_area_km2(part) for part in parts[row]]) for row in parts}
    whole_km2 = sum(area.sum() for area in areas.values())
    finest_km = options.cell_km or max(1.0, math.sqrt(whole_km2 / USUAL_CELLS))
    _check_size(whole_km2 / finest_km**2, table.account)
    for row, area in areas.items():
        count = people[row] * (area.sum() if is_density else 1.0)
        step_km = options.cell_km or max(finest_km, math.sqrt(area.sum() / _POINTS_PER_POLYGON))
        for part, share in zip(parts[row], area / area.sum(), strict=True):
            lat, lon = _points_in(part, step_km)
            weight = np.cos(np.radians(lat))
            spread.append(np.array([lat, lon, count * share * weight / weight.sum()]))
    cells = np.concatenate(spread, axis=1)
    cells[1] = signed_longitude(cells[1])
    table.account.note(
        f"People were spread evenly over each polygon, at points {finest_km:.3g} km or more apart"
    )
    inside = region.contains(cells[0], cells[1]) if region else np.ones(cells.shape[1], dtype=bool)
    if not inside.all():
        table.account.note(
            f"Left out, people in parts of polygons outside the region: {cells[2, ~inside].sum():,.0f}"
        )
    return cells[:, inside & (cells[2] > 0)]


def _area_km2(part: Any) -> float:
    rings = [abs(WGS84.polygon_area_perimeter(*ring.xy)[0]) for ring in shapely.get_rings(part)]
    return max((rings[0] - sum(rings[1:])) / 1e6 if rings else 0.0, 1e-9)


def _points_in(part: Any, step_km: float) -> tuple[Floats, Floats]:
    west, south, east, north = part.bounds
    km_east = (east - west) * KM_PER_DEG * math.cos(math.radians((south + north) / 2))
    counts = np.array([km_east, (north - south) * KM_PER_DEG]) / step_km
    counts = np.maximum(np.round(counts / max(1.0, math.sqrt(counts.prod() / limits.POPULATION_CELLS))), 1)
    if counts.prod() > 1:
        lon, lat = np.meshgrid(
            *(
                a + (b - a) * (np.arange(n) + 0.5) / n
                for a, b, n in zip((west, south), (east, north), counts, strict=True)
            )
        )
        inside = shapely.contains_xy(part, lon, lat)
        if inside.any():
            return lat[inside], lon[inside]
    point = part.representative_point()
    return np.array([point.y]), np.array([point.x])


def _from_raster(account: Account, options: PopulationOptions, region: Region | None) -> Floats:
    if options.values is None and _DENSITY.search(account.path.stem):
        raise account.refusal(
            "By its name, the raster holds a density", "Give `values: people_per_km2`, or `values: people`."
        )
    with open_raster(account, options.crs, options.band) as raster:
        if options.values is None and _DENSITY.search(raster.description):
            raise account.refusal(
                f"By its description ({shortened(raster.description)}), the raster holds a density",
                "Give `values: people_per_km2`, or `values: people`. Convert a density in another unit.",
            )
        windows = raster.windows(region)
        size = sum(len(rows) * len(columns) for rows, columns in windows)
        if not size:
            raise account.refusal("The raster lies outside the region", "Check `region` and `crs:`.")
        if size > _MOST_RASTER_CELLS:
            raise account.refusal(
                f"{size:,} cells are more than the limit of {_MOST_RASTER_CELLS:,}",
                "Give a smaller `region`.",
            )
        rows, columns = windows[0]
        middle = np.array([[(rows.start + rows.stop) / 2], [(columns.start + columns.stop) / 2]])
        cell_km = math.sqrt(np.nan_to_num(_cell_km2(raster, *middle)[0], nan=1.0)) or 1.0
        factor = math.ceil(math.sqrt(size / USUAL_CELLS))
        if options.cell_km:
            factor = min(max(round(options.cell_km / cell_km), 1), max(raster.dataset.shape))
            _check_size(size / factor**2, account)
        density = options.values == "people_per_km2"
        sums = [_blocks(raster, *window, factor, density, region, account) for window in windows]
        row, column, people = np.concatenate(sums, axis=1)
        lat, lon = raster.lat_lon(row, column)
    account.counts["cells"] = size
    account.note(
        f"Read {size:,} cells of about {cell_km:.3g} km as {'people per km²' if density else 'people'}"
    )
    if factor > 1:
        account.note(
            f"Summed {factor} by {factor} cells into one, at the centre of its people; see `cell_km:`"
        )
    if negative := account.counts.get("negative_cells"):
        account.note(f"Cells with negative values, taken as no data: {negative:,}")
    return np.array([lat, lon, people])[:, ~np.isnan(lat)]


def _blocks(
    raster: Raster,
    rows: range,
    columns: range,
    factor: int,
    density: bool,
    region: Region | None,
    account: Account,
) -> Floats:
    """The mean row, mean column and sum of the people in each block of `factor` by `factor` cells."""
    blocks = []
    for strip, values in raster.strips(rows, columns):
        if (values > _MOST_PEOPLE).any():
            raise account.refusal(
                f"A cell holds {np.nanmax(values):g} people", "Set the raster's no-data value."
            )
        if negative := int((values < 0).sum()):
            account.counts["negative_cells"] = account.counts.get("negative_cells", 0) + negative
        down, across = np.nonzero(values > 0)
        people, row, column = values[down, across], strip.start + down + 0.5, columns.start + across + 0.5
        if density:
            people = people * np.nan_to_num(_cell_km2(raster, row, column))
        if region is not None:
            people = people * region.contains(*raster.lat_lon(row, column))
        block = (row - rows.start) // factor * len(columns) + across // factor
        blocks.append(_summed(block, np.array([people * row, people * column, people])))
    joined = np.concatenate(blocks, axis=1)
    _, row, column, people = _summed(joined[0], joined[1:])
    return np.array([row / people, column / people, people])


def _summed(block: Floats, weighted: Floats) -> Floats:
    """Each inhabited block's number, with its sums of the rows of `weighted`, of which the last is people."""
    numbers, index = np.unique(block, return_inverse=True)
    sums = np.array([numbers, *(np.bincount(index, values, numbers.size) for values in weighted)])
    return sums[:, sums[-1] > 0]


def _cell_km2(raster: Raster, row: Floats, column: Floats) -> Floats:
    """The area of cells, by Heron's formula, because a projection may shear them."""
    centre, below, beside = (raster.lat_lon(row + r, column + c) for r, c in ((0, 0), (0.25, 0), (0, 0.25)))
    a, b, c = (4 * distance_km(*p, *q) for p, q in ((centre, below), (centre, beside), (below, beside)))
    return np.sqrt(np.maximum(4 * a**2 * b**2 - (a**2 + b**2 - c**2) ** 2, 0.0)) / 2
