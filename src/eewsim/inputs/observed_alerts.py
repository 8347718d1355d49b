"""What a real warning system did, from the `obs_` columns of a catalogue."""

import re
from difflib import get_close_matches

import numpy as np
import pandas as pd

from eewsim.arrays import Bools, Floats
from eewsim.earth.geography.geodesy import distance_km
from eewsim.formats.names import clean
from eewsim.formats.tables import dates, numbers
from eewsim.formats.tables.columns import KILOMETRES, SECONDS, Column
from eewsim.formats.tables.table import Table, Times

_TIMES = {
    "alert_s": (
        Column(
            "obs_alert_s",
            "obs_alert",
            SECONDS,
            meaning="Seconds from the origin to the first alert, or else that alert's clock time.",
        ),
        Column("obs_alert_time"),
    ),
    "public_alert_s": (
        Column(
            "obs_public_alert_s",
            "obs_public_alert",
            SECONDS,
            meaning="The same for the first alert to the public.",
        ),
        Column("obs_public_alert_time"),
    ),
}
_MAGNITUDES = {
    f"{when}_magnitude": Column(
        f"obs_{when}_magnitude", f"obs_{when}_mag", meaning=f"The {when} estimate of the magnitude."
    )
    for when in ("first", "final")
}
_LOCATIONS = {
    measure: (
        Column(
            f"obs_{when}_error_km",
            f"obs_{when}_error obs_{when}_location_error",
            KILOMETRES,
            meaning=f"The distance of the {when} estimated epicentre from the catalogue's, or else its position.",
        ),
        Column(f"obs_{when}_lat", f"obs_{when}_latitude", angle=True),
        Column(f"obs_{when}_lon", f"obs_{when}_longitude", angle=True),
    )
    for measure, when in (("first_location_error_km", "first"), ("location_error_km", "final"))
}
COLUMNS = (
    *(column for columns in (*_TIMES.values(), *_LOCATIONS.values()) for column in columns),
    *_MAGNITUDES.values(),
)
OBSERVED, MISSED, OTHER = "observed:", "missed:", "other:"
"""What the names of the columns that `observed_alerts` returns start with."""

_TIME_OF_DAY = re.compile(r"\d\d?:\d")
_DAY_S = 86_400.0


def observed_alerts(table: Table, origin: Times, lat: Floats, lon: Floats) -> pd.DataFrame:
    """Each row's logged values under the names of `events.csv`, whether it is a miss, and its other cells."""
    found: dict[str, object] = {}
    for measure, (seconds, clock) in _TIMES.items():
        if seconds in table or clock in table:
            alert_s = table.numbers(seconds)
            if clock in table:
                alert_s = np.where(np.isnan(alert_s), _since_origin_s(table, clock, origin), alert_s)
            # A cell that cannot be read is an alert at an unknown time, and no miss.
            found |= {
                OBSERVED + measure: alert_s,
                MISSED + measure: _empty(table, seconds) & _empty(table, clock),
            }
    for measure, column in _MAGNITUDES.items():
        if any(table.raw(column)):
            found[OBSERVED + measure] = table.numbers(column)
    for measure, (error, *position) in _LOCATIONS.items():
        if any(any(table.raw(column)) for column in (error, *position)):
            error_km = table.numbers(error)
            found[OBSERVED + measure] = np.where(
                np.isnan(error_km), _error_km(table, position[0], position[1], lat, lon), error_km
            )
    return pd.DataFrame(found | _other_columns(table), index=range(len(table)))


def _empty(table: Table, column: Column) -> Bools:
    return np.array([numbers.tidied(cell) in numbers.MISSING | {"nan", "nat"} for cell in table.raw(column)])


def _since_origin_s(table: Table, clock: Column, origin: Times) -> Floats:
    """Clock times as seconds after the origin. A time of day is taken on the day that puts it nearest."""
    cells = table.raw(clock)
    of_day = np.array([bool(_TIME_OF_DAY.match(cell)) for cell in cells])
    time = table.times(
        clock, cells=[f"1970-01-01 {c}" if d else c for c, d in zip(cells, of_day, strict=True)]
    )
    remedy = "Give the origin's date and time in a column `time`, or give `obs_alert_s`."
    table.refuse_any(clock, ~np.isnat(time) & np.isnat(origin), "has no origin time to count from", remedy)
    ahead_s = [0.0 if dates.has_zone(c) else 3600 * dates.hours_ahead(table.heading(clock)) for c in cells]
    since_s = (time - origin) / np.timedelta64(1, "s") - ahead_s
    return np.where(of_day, (since_s + _DAY_S / 2) % _DAY_S - _DAY_S / 2, since_s).round(3)


def _error_km(table: Table, lat_column: Column, lon_column: Column, lat: Floats, lon: Floats) -> Floats:
    """The distance from each estimated epicentre to the catalogue's."""
    error_km = np.full(len(table), np.nan)
    if lat_column in table or lon_column in table:
        table.require(lat_column, lon_column, what="whole estimated positions")
        their_lat, their_lon = table.angles(lat_column), table.angles(lon_column)
        their_lat = table.checked(lat_column, their_lat, np.abs(their_lat) > 90, "is not a latitude")
        their_lon = table.checked(lon_column, their_lon, np.abs(their_lon) > 360, "is not a longitude")
        if (known := np.isfinite(their_lat + their_lon + lat + lon)).any():
            error_km[known] = distance_km(lat[known], lon[known], their_lat[known], their_lon[known])
    return error_km


def _other_columns(table: Table) -> dict[str, object]:
    """The columns that nothing reads, as numbers where all their cells are. A misspelt `obs_` gives a warning."""
    others: dict[str, object] = {}
    lacking = [column.name for column in COLUMNS if column not in table and column not in table.ignored]
    for index in table.unused() if table.header else ():
        name = clean((table.header or [])[index])
        if close := get_close_matches(name.lower(), lacking, 1, 0.9):
            remedy = f"If it is, rename it or give `columns: {{{close[0]}: {index + 1}}}`."
            table.account.warn(f"The column {name!r} is not read, though it may be {close[0]}", remedy)
        cells = pd.Series([clean(cell) or None for cell in table.cells[index]], dtype=object)
        values = pd.to_numeric(cells, errors="coerce")
        others[OTHER + (name or f"column {index + 1}")] = values if values.count() == cells.count() else cells
    return others
