"""Measured latencies: one for each station, or a sample to draw from."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from eewsim.arrays import Floats
from eewsim.formats.detection import read_table
from eewsim.formats.options import TableOptions
from eewsim.formats.read import Read
from eewsim.formats.tables import columns
from eewsim.formats.tables.columns import LATENCY, NETWORK, Column
from eewsim.formats.tables.numbers import is_number
from eewsim.formats.tables.table import Table

CODE = Column(
    "code",
    f"{columns.CODE.synonyms} scnl nslc sncl seed_id stream_id stream trace_id channel_id",
    meaning="The station's code, or a channel's as `NET.STA.LOC.CHA` or Earthworm's `STA.CHA.NET.LOC`.",
)
COLUMNS = (LATENCY, CODE, NETWORK)

_LONGEST_S = 3600.0
_SUSPECT_MEDIAN_S = 30.0
_NET, _STA, _CHA = r"(?P<net>[A-Z0-9]{1,2})", r"(?P<sta>[A-Z0-9]{1,5})", r"[A-Z]{2}[A-Z0-9]"
_LOC = r"(?:\.[A-Z0-9 -]{0,2})?"
# The ids of a channel: SEED's, Earthworm's SCNL, the SNCL of other programs, and FDSN's source identifier.
_CHANNEL_IDS = (
    re.compile(rf"{_NET}\.{_STA}{_LOC}\.{_CHA}(?:\.[DRQM])?"),
    re.compile(rf"{_STA}\.{_CHA}\.{_NET}{_LOC}"),
    re.compile(rf"{_STA}\.{_NET}\.{_CHA}{_LOC}"),
    re.compile(rf"FDSN:{_NET}\.{_STA}\..*"),
)


def join_latencies(
    stations: pd.DataFrame, path: str | Path, options: TableOptions, keep_samples: bool = False
) -> Read[pd.DataFrame]:
    """The stations, with `latency_s` set for those in the file. Several rows of a station give their median.

    With `keep_samples`, `latency_samples_s` also holds all of a station's values, where they differ.
    A code without a network matches `NET.STA` where only one network has it.
    """
    table, latency = _read(path, options)
    account = table.account
    if table.header is None and CODE not in table:
        before = [index for index in range(table.found[LATENCY]) if index not in table.found.values()]
        with_network = len(before) > 1 and all(len(cell) <= 2 for cell in table.cells[before[0]])
        table.found.update(zip((NETWORK, CODE) if with_network else (CODE,), before, strict=False))
    table.require(CODE, what="station codes")
    listed = [
        _key(code, network) for network, code in zip(table.texts(NETWORK), table.texts(CODE), strict=True)
    ]
    by_station = pd.Series(latency, index=listed).dropna().groupby(level=0)
    medians = by_station.median()
    ours = [_key(code) for code in stations["code"]]
    theirs, bare_ours = pd.Series(medians.index, index=_bare(medians.index)), pd.Index(_bare(pd.Index(ours)))
    only_theirs = theirs[~theirs.index.duplicated(keep=False)].to_dict()
    matched: list[str | None] = []
    for code, bare, shared in zip(ours, bare_ours, bare_ours.duplicated(keep=False), strict=True):
        other = None if shared else only_theirs.get(bare)
        matched.append(code if code in medians.index else other if bare in (code, other) else None)
    found = np.array([code is not None for code in matched], dtype=bool)
    if not found.any():
        raise account.refusal(
            f"None of its codes, such as {medians.index[0]!r}, is a station's, such as {next(iter(ours), '')!r}",
            "Write them alike, or name the right column with `columns: {code: ...}`.",
        )
    joined = stations.copy()
    joined.loc[found, "latency_s"] = medians[[code for code in matched if code is not None]].to_numpy()
    if keep_samples:
        samples = {code: tuple(sorted(values)) for code, values in by_station if values.nunique() > 1}
        joined["latency_samples_s"] = pd.Series(map(samples.get, matched), joined.index, object)
        account.note(f"Stations whose latencies are kept as samples: {joined['latency_samples_s'].count():,}")
    unused = medians.index.difference([code for code in matched if code is not None])
    account.tally("unused", len(unused), "Left out, latencies of other stations", unused)
    account.tally(
        "unmatched",
        int((~found).sum()),
        "Stations that are not in this file, and keep the latency of their link",
        stations["code"][~found],
        "Make sure that their `telemetry` has a realistic latency.",
    )
    table.note_columns()
    account.counts.update(stations=len(medians), kept=int(found.sum()))
    summary = f"Latencies of {len(medians):,} stations, median {medians.median():.3g} s"
    return account.result(joined, f"{summary}; {found.sum():,} of them joined")


def read_latency_samples(path: str | Path, options: TableOptions) -> Read[Floats]:
    """Every latency in the file, in seconds."""
    table, latency = _read(path, options)
    samples = latency[~np.isnan(latency)]
    table.note_columns()
    table.account.counts["kept"] = samples.size
    return table.account.result(samples, f"{samples.size:,} latencies, median {np.median(samples):.3g} s")


def latencies_s(table: Table) -> Floats:
    """The table's latencies, NaN where it gives none."""
    latency = table.numbers(LATENCY)
    in_ms = "If these are milliseconds, give `units: {latency: ms}`."
    remedy = "Correct it, or leave the cell empty."
    latency = table.checked(LATENCY, latency, latency < 0, "is a negative latency", remedy)
    known = latency[~np.isnan(latency)]
    if known.size and np.median(known) > _SUSPECT_MEDIAN_S and not table.stated_unit(LATENCY):
        table.account.warn(f"The median latency is {np.median(known):g} s, too long for a warning", in_ms)
    late = latency > _LONGEST_S
    remedy = "Such stations never help a warning: remove the rows if they record outages."
    table.account.tally(
        "over_an_hour", int(late.sum()), "Latencies cut to one hour", table.places(late), remedy
    )
    return np.minimum(latency, _LONGEST_S)


def _read(path: str | Path, options: TableOptions) -> tuple[Table, Floats]:
    table = read_table(path, options, COLUMNS, tolerant=True)
    if LATENCY not in table:
        numeric = [
            index
            for index, cells in enumerate(table.cells)
            if index not in table.found.values() and 2 * sum(map(is_number, cells)) > len(cells)
        ]
        if len(numeric) == 1:
            table.found[LATENCY] = numeric[0]
            table.account.note(
                f"Assumed that {table.label(LATENCY)}, the only column of numbers, is the latency"
            )
    table.require(LATENCY, what="latencies")
    latency = latencies_s(table)
    if not table.leave_out(
        np.ones(len(table), bool), np.isnan(latency), "no_latency", "without a latency"
    ).any():
        raise table.account.refusal(
            f"{table.label(LATENCY)} is empty", "Name the right column with `columns:`."
        )
    return table, latency


def _key(code: str, network: str = "") -> str:
    """`NET.STA`, also from `NET_STA` and from the id of a channel.

    >>> {_key(code) for code in ("uw_lriv", "UW.LRIV..ENZ", "LRIV.ENZ.UW.--", "FDSN:UW_LRIV__E_N_Z")}
    {'UW.LRIV'}
    """
    dotted = code.upper().replace("_", ".")
    if channel := next(filter(None, (pattern.fullmatch(dotted) for pattern in _CHANNEL_IDS)), None):
        return f"{channel['net']}.{channel['sta']}"
    parts = dotted.split(".")
    parts = parts[:2] if len(parts) == 4 else parts
    return ".".join([network.upper(), *parts] if network and len(parts) == 1 else parts)


def _bare(codes: pd.Index) -> list[str]:
    return [code.rpartition(".")[2] for code in codes]
