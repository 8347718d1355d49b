"""One group of stations as rows: what each states about itself, and nothing else."""

import hashlib
from collections.abc import Collection
from typing import Any

import pandas as pd

from eewsim import limits
from eewsim.earth.geography.coast import on_land
from eewsim.earth.geography.countries import country_code
from eewsim.earth.geography.geodesy import Region, wrap_lon
from eewsim.earth.geography.territory import COAST_KM, SEA_KM, in_countries
from eewsim.errors import did_you_mean
from eewsim.formats.options import FdsnOptions, StationOptions
from eewsim.formats.read import examples
from eewsim.scenario.schema.networks import Fdsn, Grid, ListedStation, StationFile
from eewsim.scenario.tree import KeyPath
from eewsim.world.assembly.provenance import Provenance, options_of
from eewsim.world.assembly.setting import names_of

Row = dict[str, Any]
"""Keys as a listed station has them; a key that is not stated is absent."""
_EVERYDAY_NAMES = ("gnss", "ocean-bottom")
"""Built-in sensors that an operator may well name among instruments described in other words."""


def listed_row(station: ListedStation) -> Row:
    row = {name: value for name, value in station if value is not None}
    return row | {"lon": float(wrap_lon(row["lon"]))} if "lon" in row else row


def station_table(
    group: StationFile | Fdsn, key: KeyPath, clip: Region | None, provenance: Provenance
) -> pd.DataFrame:
    """The stations of a file or a data centre, with any measured latencies joined."""
    region = group.region.resolved() if group.region else clip
    if isinstance(group, Fdsn):
        from eewsim.inputs.fdsn import fetch_stations

        identity = (group.cache_folder, options_of(group, FdsnOptions), region)
        table = provenance.read(key, lambda: fetch_stations(group, region, group.cache_folder), *identity)
    else:
        from eewsim.inputs.stations import read_stations

        identity = (group.file, options_of(group, StationOptions), region)
        table = provenance.read(key, lambda: read_stations(group.file, group, region), *identity)
    if (latencies := group.latencies) is None:
        return table
    from eewsim.inputs.latency import join_latencies

    key, keep_samples = (*key, "latencies"), latencies.keep == "samples"
    return provenance.read(
        key, lambda: join_latencies(table, latencies.file, latencies, keep_samples), *identity, latencies
    )


def table_rows(
    table: pd.DataFrame, names: dict[str, Collection[str]], key: KeyPath, provenance: Provenance
) -> list[Row]:
    """`names` holds, for each column that refers to the scenario, the names that it may use."""
    table = table.copy()
    for column, known in names.items():
        spelling = {name.casefold(): name for name in known}
        found = {
            text: text if text in known else spelling.get(text.casefold()) for text in table[column].dropna()
        }
        unknown = [text for text, name in found.items() if name is None]
        if unknown and set(found.values()) <= {None, *_EVERYDAY_NAMES}:
            found, unknown = dict.fromkeys(found), list(found)
        cause = (
            f"the file's {column} column holds names that are not defined: {examples(unknown, len(unknown))}"
        )
        ignore = f"Define them, or ignore the column with `columns: {{{column}: null}}`."
        if len(unknown) < len(found) and unknown:
            raise provenance.refusal(key, cause, f"{did_you_mean(unknown[0], known)} {ignore}")
        if unknown:  # none is known, so the column describes instruments in the operator's own words
            provenance.warn(key, f"{cause}, so it is not used", ignore)
        table[column] = table[column].map(found)
    return [
        {name: value for name, value in row.items() if pd.notna(value)} for row in table.to_dict("records")
    ]


def grid_rows(grid: Grid, key: KeyPath, area: Region | None, provenance: Provenance) -> list[Row]:
    """The stations of a grid over its own region, or else over `area`, within the scenario's countries."""
    region = grid.region.resolved() if grid.region else area
    if region is None:
        raise provenance.refusal(
            key, "nothing says where this grid lies", "Give it, or the scenario, a `region`."
        )
    if cause := grid.excess(region):
        raise provenance.refusal((*key, "spacing_km"), cause, "Widen the spacing, or narrow the region.")
    lat, lon, row, column = region.grid(grid.spacing_km)
    if grid.on_land:
        dry = on_land(lat, lon)
        if not dry.any():
            raise provenance.refusal(
                key, "no point of the grid is on land", "Check the region, or set on_land: false."
            )
        if not dry.all():
            provenance.note(
                f"The {grid.spacing_km:g} km grid of {key[1]} leaves out {(~dry).sum():,} of "
                f"{len(dry):,} points that fall in water."
            )
        lat, lon, row, column = lat[dry], lon[dry], row[dry], column[dry]
    if countries := _countries(provenance):
        home = in_countries(countries, lat, lon, COAST_KM if grid.on_land else SEA_KM)
        if not home.any():
            remedy = "Narrow the spacing, or check the region and `countries`."
            raise provenance.refusal(key, f"no point of the grid is in {names_of(countries)}", remedy)
        if not home.all():
            provenance.note(
                f"The {grid.spacing_km:g} km grid of {key[1]} leaves out {(~home).sum():,} points "
                f"outside {names_of(countries)}."
            )
        lat, lon, row, column = lat[home], lon[home], row[home], column[home]
    refuse_too_many(len(lat), key, provenance)
    # No full stop, which would read as NET.STA. A region of its own marks the code, so grids never collide.
    prefix = f"G{grid.spacing_km:.12g}".replace(".", "p")
    suffix = "" if region == area else "-" + hashlib.sha256(repr(grid.region).encode()).hexdigest()[:6]
    points = zip(lat.tolist(), lon.tolist(), row.tolist(), column.tolist(), strict=True)
    return [{"code": f"{prefix}-{r:03d}-{c:03d}{suffix}", "lat": y, "lon": x} for y, x, r, c in points]


def _countries(provenance: Provenance) -> tuple[str, ...]:
    written = provenance.tree.at("countries").plain() or ()
    return tuple(filter(None, map(country_code, [written] if isinstance(written, str) else written)))


def refuse_too_many(stations: int, key: KeyPath, provenance: Provenance) -> None:
    if stations > limits.STATIONS_PER_NETWORK:
        cause = f"makes {stations:,} stations, and the limit is {limits.STATIONS_PER_NETWORK:,} in a network"
        raise provenance.refusal(key, cause, "Use fewer stations, or narrow the region.")
