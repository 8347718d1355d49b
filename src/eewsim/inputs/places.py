"""Sites to be warned, candidate stations, and areas to stay out of."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from eewsim import limits
from eewsim.earth.geography.geodesy import Region
from eewsim.formats.detection import read_table
from eewsim.formats.gis.positions import positions, read_wkt, refuse_if_none, within
from eewsim.formats.gis.shapes import polygons_of
from eewsim.formats.names import made_unique
from eewsim.formats.options import TableOptions
from eewsim.formats.read import Read
from eewsim.formats.tables.columns import CODE, POSITION, VS30, Column
from eewsim.formats.tables.numbers import is_number
from eewsim.inputs.vs30 import vs30_column

NAME = Column(
    "name",
    f"site site_name place city town facility label nombre nome nom code {CODE.synonyms}",
    meaning="The name of the place.",
)
COLUMNS = (*POSITION, NAME, VS30)


def read_sites(path: str | Path, options: TableOptions, region: Region | None = None) -> Read[pd.DataFrame]:
    """Places with distinct names, in the file's order: `name`, `lat`, `lon`, `vs30_m_s` (NaN where not given)."""
    table = read_table(path, options, COLUMNS, 20 * limits.SITES)
    account = table.account
    at = positions(table, region)
    if table.header is None and NAME not in table:
        free = [index for index in range(len(table.cells)) if index not in table.found.values()]
        table.found.update(
            zip([NAME], [i for i in free if not all(map(is_number, table.cells[i]))], strict=False)
        )
    names = table.texts(NAME)
    unnamed = names == ""
    names[unnamed] = [f"{account.path.stem}-{row + 1}" for row in np.flatnonzero(unnamed)]
    account.tally("no_name", int(unnamed.sum()), "Rows without a name, numbered", names[unnamed])
    sites = pd.DataFrame({"name": names, "lat": at.lat, "lon": at.lon, "vs30_m_s": vs30_column(table)})
    keep = table.leave_out(
        at.known, sites.duplicated().to_numpy(), "repeated", "as repeats of an earlier row"
    )
    keep = within(table, at, keep, region)
    refuse_if_none(table, keep, "site")
    if keep.sum() > limits.SITES:
        raise account.refusal(
            f"{keep.sum():,} sites are more than the limit of {limits.SITES:,}", "Keep fewer."
        )
    sites = sites[keep].reset_index(drop=True)
    sites["name"] = made_unique(sites["name"], account, "Names shared by different sites")
    table.note_columns(VS30)
    account.counts["kept"] = len(sites)
    return account.result(sites, f"{len(sites):,} sites kept of {len(table):,} {table.noun}")


def read_areas(path: str | Path, options: TableOptions) -> Read[Any]:
    """The union of the layer's polygons, as a shapely geometry in longitude (-180..180) and latitude."""
    table = read_table(path, options, POSITION)
    read_wkt(table)
    shapes: Any = [] if table.geometry is None else table.geometry
    polygons = [[part for part in polygons_of(shape) if part.area > 0] for shape in shapes]
    if not any(polygons):
        raise table.account.refusal(
            "The file has no polygons", "Name a GeoJSON, KML, shapefile or GeoPackage of areas."
        )
    other = np.array([not parts for parts in polygons])
    table.leave_out(
        other, other, "not_a_polygon", "not polygons", "Give points and lines an area with a buffer."
    )
    union = shapely.union_all([part for parts in polygons for part in parts])
    world = shapely.box(-180, -90, 180, 90)
    area = shapely.union_all(
        [
            p
            for turn in (-360, 0, 360)
            for p in polygons_of(translate(union, turn).intersection(world))
            if p.area > 0
        ]
    )
    table.account.counts["kept"] = int((~other).sum())
    return table.account.result(area, f"{(~other).sum():,} areas kept of {len(table):,} {table.noun}")
