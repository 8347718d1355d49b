"""The columns of a station list: their names, and their places where there is no header."""

import re

from eewsim.formats.tables.columns import CODE, LAT, LATENCY, LON, METRES, NETWORK, POSITION, VS30, Column
from eewsim.formats.tables.numbers import is_blank_or_number, is_number
from eewsim.formats.tables.table import Table

CHANNEL = Column(
    "channel",
    "cha chan channel_code channels",
    meaning="The code of a channel, for the key `channels` to filter on.",
)
ELEVATION = Column(
    "elevation_m",
    "elevation elev ele stel station_elevation altitude alt height elevacion altitud altura quota höhe hoehe "
    "yükseklik 高程 標高 海拔",
    METRES,
    hint=r"\belev|\balt|height",
    meaning="Height of the ground above sea level. A point's third coordinate serves too.",
)
SENSOR_DEPTH = Column(
    "sensor_depth_m",
    "sensor_depth depth edepth stdp burial_depth burial bur borehole_depth",
    METRES,
    hint="depth",
    meaning="Depth of the sensor below the ground.",
)
START = Column(
    "start",
    "start_time start_date ondate on_time date_on opened open_date installed install_date begin from",
    hint=r"\b(start|open|install|begin)",
    meaning="The dates on which the station opened and closed.",
)
END = Column(
    "end",
    "end_time end_date offdate off_time date_off closed close_date removed stop until to",
    hint=r"\b(end|clos|remov|decommis)",
)
STATUS = Column("status", "station_status", meaning="Whether the station is open or closed.")
KIND = Column(
    "type",
    "station_type site_type sensor_type instrument_type instrument kind tipo",
    meaning="The kind of instrument. Rows that are only GNSS, tide gauges and the like are left out, with a warning.",
)
SENSOR, TELEMETRY, HUB = (
    Column("sensor", meaning="The names of the station's sensor, link and hub in the scenario."),
    Column("telemetry"),
    Column("hub"),
)
COLUMNS = (
    *POSITION, CODE, NETWORK, CHANNEL, ELEVATION, SENSOR_DEPTH, VS30, LATENCY, START, END, STATUS, KIND,
    SENSOR, TELEMETRY, HUB,
)  # fmt: skip

SEED_CHANNEL = re.compile(r"[A-Z]{2}[A-Z0-9]")


def find_by_layout(table: Table) -> None:
    """Without a header: `[NET] STA [CHA ...] LAT LON [ELEVATION]`, or the codes after the numbers."""
    first, last = sorted((table.found[LAT], table.found[LON]))
    free = [index for index in range(len(table.cells)) if index not in table.found.values()]
    worded = [index for index in free if not all(map(is_number, table.cells[index][:200]))]
    worded = [index for index in worded if set(table.cells[index]) - set("NSEW") - {""}]
    names = [index for index in free if index < first]
    if len(names) > 1 and names[0] not in worded and len(set(table.cells[names[0]])) == len(table):
        names = names[1:] if names[1] in worded and table.cells[names[0]][0] in ("0", "1") else names
    names = names or worded[:1]
    guesses = {}
    if len(names) > 1 and all(len(cell) <= 2 for cell in table.cells[names[0]]):
        guesses[NETWORK] = names.pop(0)
    if names and CODE not in table:
        # A word that many places share is a keyword, a region or a type, and no station's code.
        places = len(set(zip(table.cells[first], table.cells[last], strict=True)))
        apt = (index for index in [*names, *worded] if 2 * len(set(table.cells[index])) > places)
        guesses[CODE] = next(apt, names[0])
        names = [index for index in names if index != guesses[CODE]]
    for index in names:
        if all(map(SEED_CHANNEL.fullmatch, table.cells[index])):
            guesses.setdefault(CHANNEL, index)
    after = next((index for index in free if index > last), None)
    if after is not None and all(map(is_blank_or_number, table.cells[after])):
        guesses[ELEVATION] = after
        is_open = ELEVATION not in table and ELEVATION not in table.ignored
        if (
            is_open
            and after + 1 in free
            and _is_zero(table, after)
            and not _is_zero(table, after + 1)
            and after + 1 not in worded
        ):
            table.account.warn(
                f"Column {after + 1} was taken as the elevation, but is 0 throughout",
                f"If it is the next, give `columns: {{elevation: {after + 2}}}`.",
            )
    for column, index in guesses.items():
        if column not in table and column not in table.ignored and any(table.cells[index]):
            table.found[column] = index
            table.account.note(
                f"Assumed from its place: column {index + 1} is {column.name}; `columns:` overrides"
            )


def _is_zero(table: Table, index: int) -> bool:
    return not any(cell.strip("0.,+-") for cell in table.cells[index])
