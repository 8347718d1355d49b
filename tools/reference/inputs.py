"""inputs.md, from the readers' own lists of columns and formats."""

from collections.abc import Collection, Iterable

from eewsim.formats.programs import obspy_readers
from eewsim.formats.tables.columns import POSITION, VS30, Column
from eewsim.inputs import (
    catalogs,
    fault_attributes,
    latency,
    observed_alerts,
    places,
    population,
    station_columns,
    velocity,
)
from eewsim.inputs.records.agencies.recognition import AGENCIES
from reference.markup import code, filled, table


def page() -> str:
    values = {
        "inventories": ", ".join(one.name for one in obspy_readers.INVENTORIES),
        "catalogs": ", ".join(one.name for one in obspy_readers.CATALOGS),
        "agencies": ", ".join(AGENCIES),
        "positions": _columns(POSITION, told=()),
        "stations": _columns(station_columns.COLUMNS),
        "latencies": _columns(latency.COLUMNS),
        "sites": _columns(places.COLUMNS),
        "faults": _columns(fault_attributes.COLUMNS),
        "catalogue": _columns(catalogs.COLUMNS, told=(*POSITION, *observed_alerts.COLUMNS)),
        "log": _columns(observed_alerts.COLUMNS),
        "population": _columns(population.COLUMNS),
        "vs30": _columns([VS30]),
        "velocity": _columns(velocity.COLUMNS),
    }
    return filled("inputs/reference.md", values)


def _columns(columns: Iterable[Column], told: Collection[Column] = POSITION) -> str:
    """A table of the columns that the page has not `told` of elsewhere."""
    groups: list[list[Column]] = []
    for column in (column for column in columns if column not in told):
        if column.meaning:
            groups.append([])
        groups[-1].append(column)
    rows = (
        (
            code(column.name for column in group),
            group[0].meaning,
            ", ".join(group[0].units),
            "; ".join(filter(None, map(_synonyms, group))),
        )
        for group in groups
    )
    return table(("Column", "Meaning", "Units", "Also found as"), rows)


def _synonyms(column: Column) -> str:
    return ", ".join(dict.fromkeys(column.synonyms.split()))
