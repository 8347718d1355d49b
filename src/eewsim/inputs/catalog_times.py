"""When a catalogue's earthquakes happened, and whether it covers the time that it is said to."""

import re

import numpy as np

from eewsim.formats.options import CatalogOptions
from eewsim.formats.read import Account
from eewsim.formats.tables import dates
from eewsim.formats.tables.columns import Column
from eewsim.formats.tables.table import Table, Times

TIME = Column(
    "time",
    "origin_time date_time timestamp time_string event_time utc_time otime hh:mm:ss.ss hh:mm:ss hora ora saat "
    "oluş_zamanı olus_zamani 地震の発生時刻",
    hint="time|date|year|epoch",
    looks=r"\d.*[-/: ].*\d|[A-Za-z]{3}.* \d|\d{4,14}(\.\d*)?$",
    meaning="The origin time, with or without its date.",
)
DATE = Column(
    "date",
    "origin_date event_date yyyy/mm/dd yyy/mm/dd yyyy-mm-dd fecha data datum tarih olus_tarihi 地震の発生日",
    meaning="The date, where it has a column of its own.",
)
YEAR, MONTH, DAY = (
    Column("year", "yr yyyy", meaning="The origin time, in separate columns."),
    Column("month", "mon mo"),
    Column("day", "dy da dd"),
)
HOUR, MINUTE, SECOND = Column("hour", "hr ho hh"), Column("minute", "min mi"), Column("second", "sec se ss")
COLUMNS = (TIME, DATE, YEAR, MONTH, DAY, HOUR, MINUTE, SECOND)

COMCAT_MOST_EVENTS = 20_000
_CLOCK = re.compile(r"\d\d?:\d")
_DATE = re.compile(r"\d{4}[-/.年]\d\d?[-/.月]\d|\d\d?[-/.]\d\d?[-/.]\d{4}")
_YEAR = np.timedelta64(31_557_600, "s")


def origin_times(table: Table) -> Times:
    """Each row's time in UTC; NaT where it has none."""
    if not any(column in table or column in table.ignored for column in (DATE, YEAR)):
        _find_by_contents(table)
    time = _as_written(table)
    hours = dates.hours_ahead(f"{table.heading(DATE)} {table.heading(TIME)}")
    if hours and not any(dates.has_zone(cell) for column in (DATE, TIME) for cell in table.raw(column)[:100]):
        table.account.note(f"By their header, times are UTC{hours:+g}, and were converted to UTC")
        time = time - np.timedelta64(round(hours * 60), "m")
    return time


def check_coverage(time: Times, options: CatalogOptions, account: Account) -> None:
    """Warn if the file seems to hold only a part of what was searched for. `time` is that of all its events."""
    limit = f"exactly {time.size:,} events, the most that ComCat gives for one search"
    at_limit = time.size == COMCAT_MOST_EVENTS
    gaps = "" if getattr(options, "years", None) else _gaps(time[~np.isnat(time)], options)
    if gaps:
        account.warn(
            f"The file {gaps}, so rates per year will be too low" + f". It has {limit}" * at_limit,
            "Download the rest, narrow `start` and `end` to what it covers, or give `years`.",
        )
    elif at_limit:
        account.warn(
            f"The file has {limit}", "If the search was cut off, download it in parts and join them."
        )


def _gaps(time: Times, options: CatalogOptions) -> str:
    """In words, the empty time after `start` and before `end`, if it is more than chance would leave."""
    if time.size < 2:
        return ""
    first, last = time.min(), time.max()
    start = np.datetime64(options.start) if options.start else first
    end = np.datetime64(options.end) + 1 if options.end else last
    early, late = max((first - start) / _YEAR, 0.0), max((end - last) / _YEAR, 0.0)
    if end <= start:
        return ""
    covered = max(1 - (early + late) / ((end - start) / _YEAR), 0.0)
    # The chance that events at random times all fall within that share of the time.
    if covered > 0.9 or covered ** max(int(((time >= start) & (time <= end)).sum()) - 1, 0) > 1e-3:
        return ""
    told = {
        f"begins on {first.astype('datetime64[D]')}, {early:.3g} years after `start`": early,
        f"ends on {last.astype('datetime64[D]')}, {late:.3g} years before `end`": late,
    }
    return " and ".join(text for text, years in told.items() if years > 0.1 * (early + late))


def _find_by_contents(table: Table) -> None:
    """Under headers in any language: the only column of dates, and the only one of times of day."""
    if TIME in table.ignored or (TIME in table and not any(map(_CLOCK.match, table.raw(TIME)[:100]))):
        return
    for column, looks in ((DATE, _DATE), (TIME, _CLOCK)):
        samples = {index: table.cells[index][:100] for index in table.unused()}
        alike = [
            i for i, cells in samples.items() if 2 * sum(bool(looks.match(c)) for c in cells) > len(cells)
        ]
        if len(alike) != 1 or column in table:
            return
        if table.header and re.search("updat|modif|creat|load", table.header[alike[0]], re.IGNORECASE):
            return
        table.found[column] = alike[0]
        table.account.note(
            f"Assumed from its contents: {table.label(column)} is the {column.name} of the origin"
        )


def _as_written(table: Table) -> Times:
    """From one column, from a date and a time of day, or from a column for each part."""
    clock = table.raw(TIME)
    of_day = 2 * sum(bool(_CLOCK.match(cell)) for cell in clock) >= sum(map(bool, clock))
    if DATE in table and of_day:
        table.texts(TIME)
        cells = [
            f"{day.removesuffix('T00:00:00')} {at}".strip()
            for day, at in zip(table.raw(DATE), clock, strict=True)
        ]
        return table.times(DATE, cells=cells)
    if YEAR in table and of_day:
        year, month, day, hour, minute, second = (
            table.numbers(c) for c in (YEAR, MONTH, DAY, HOUR, MINUTE, SECOND)
        )
        for column, values, most in (
            (YEAR, np.abs(year), 9999),
            (MONTH, month, 12),
            (DAY, day, 366),
            (HOUR, hour, 24),
            (MINUTE, minute, 60),
            (SECOND, second, 61),
        ):
            wrong = (values < 0) | (values > most)
            year = table.checked(column, year, wrong, f"is not a {column.name}", "Check `columns:`.")
            values[wrong] = np.nan
        months = (np.floor(np.nan_to_num(year)) - 1970) * 12 + np.fmax(month, 1) - 1
        seconds = np.nansum([(np.fmax(day, 1) - 1) * 86400, hour * 3600, minute * 60, second], axis=0)
        time = months.astype("datetime64[M]") + np.round(seconds * 1e6).astype("timedelta64[us]")
        if TIME in table:
            time += table.times(TIME, cells=[f"1970-01-01 {at}".strip() for at in clock]) - np.datetime64(
                "1970"
            )
        return np.where(np.isnan(year), np.datetime64("NaT"), time)
    if of_day:
        return np.full(len(table), np.datetime64("NaT", "us"))
    return table.times(DATE if DATE in table and max(map(len, clock)) < 10 else TIME)
