"""One earthquake's records as the centre received them: cut into packets, in the order of their arrival."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from obspy import UTCDateTime

from eewsim.arrays import Floats, Ints
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.network.links import REPEAT_WITHIN_S
from eewsim.network.telemetry import Telemetry
from eewsim.results import exchange, miniseed
from eewsim.scenario.delays import quantile_s
from eewsim.scenario.design import Station
from eewsim.signals.equaliser import RATE_HZ
from eewsim.simulation.simulator import Episode, Simulator

START_S = -90.0
"""Real pickers stay blind for up to a minute after their data begin."""
UNPACKETED_S = 0.25
"""The packet of a link that sends each sample at once, as miniSEED cannot."""
QUIET_PACKET_S = 1.0
"""That of every link before the run's own clock starts."""


class Delivery(NamedTuple):
    """The records of one station, which are the same for each of its components."""

    spans: Ints
    """Rows of each one's first sample and that after its last, counted from the start of the playback."""
    arrives_s: Floats


class Pacing(NamedTuple):
    """What is needed to time a real system's alerts. A player sends each record as soon as its data have ended."""

    lead_s: float
    """From the end of the first record to the origin."""
    unplayed_latency_s: float
    """The median time by which a player, keeping the order, sends a record before it would have arrived."""


def size_bytes(station: Station, end_s: float) -> float:
    """About how much of the playback is one station's."""
    each_s = min(station.link.packet_s or UNPACKETED_S, QUIET_PACKET_S)
    return 3 * (miniseed.RECORD.itemsize + 40) * (-START_S / QUIET_PACKET_S + end_s / each_s)


def write_playback(
    folder: Path,
    simulator: Simulator,
    quake: Earthquake,
    origin: UTCDateTime,
    wanted: Sequence[tuple[str, exchange.Code, float]],
) -> Pacing:
    """Write playback.mseed and playback.csv for the simulator's one design.

    `wanted` holds the name, miniSEED code and end of each station's record.
    """
    (episode,) = simulator.episodes(quake)
    stations = episode.deployment.design.stations
    positions = {station.code: index for index, station in enumerate(stations)}
    telemetry = _telemetry(episode, max((end_s for *_, end_s in wanted), default=0.0))
    deliveries = [_delivery(telemetry, positions[name], end_s) for name, _, end_s in wanted]
    arrives_s = np.concatenate([np.empty(0), *(np.tile(each.arrives_s, 3) for each in deliveries)])
    order = np.argsort(arrives_s, kind="stable")
    numbers, listing = np.argsort(order), []
    with (folder / "playback.mseed").open("wb") as file:
        for (name, code, _), (spans, _) in zip(wanted, deliveries, strict=True):
            if not spans.size:
                continue
            station = stations[positions[name]]
            start_s = START_S + episode.conditions.clock_error_s(station)
            counts = _counts(simulator, episode, quake, positions[name], int(spans.max()))
            for channel, row in zip(exchange.channels(station.sensor), counts, strict=True):
                seed_id, (own, numbers) = f"{code[0]}.{code[1]}..{channel}", np.split(numbers, [len(spans)])
                records = miniseed.records(seed_id, row, spans, (origin + start_s).ns, int(RATE_HZ), own)
                for number, record in zip(own.tolist(), records, strict=True):
                    file.seek(number * records.itemsize)
                    file.write(record.tobytes())
                listing += [(seed_id, *times_s) for times_s in (start_s + spans / RATE_HZ).tolist()]
    table = (
        pd.DataFrame(listing, columns=["channel", "start_s", "end_s"]).assign(arrives_s=arrives_s).iloc[order]
    )
    table.round(4).to_csv(folder / "playback.csv", index=False, lineterminator="\n")
    if table.empty:
        return Pacing(math.nan, math.nan)
    unplayed_s = (table["arrives_s"] - table["end_s"].cummax())[table["end_s"] > 0].median()
    return Pacing(-round(float(table["end_s"].iloc[0]), 4), round(float(unplayed_s), 2))


def _telemetry(episode: Episode, end_s: float) -> Telemetry:
    """The run's own links, with every one of its draws."""
    design = episode.deployment.design
    stations = tuple(
        s if s.link.packet_s else replace(s, link=s.link.model_copy(update={"packet_s": UNPACKETED_S}))
        for s in design.stations
    )
    transits = episode.deployment.network.transits
    return Telemetry(replace(design, stations=stations), transits, episode.feeds, episode.conditions, end_s)


def _delivery(telemetry: Telemetry, index: int, end_s: float) -> Delivery:
    """A packet that one record cannot hold is cut into several, which arrive together."""
    last, rows = round((end_s - START_S) * RATE_HZ), []
    for after_s, sent_s, arrives_s in _packets(telemetry, index, end_s):
        first, end = (math.floor((time_s - START_S) * RATE_HZ + 1e-6) + 1 for time_s in (after_s, sent_s))
        first, end = max(first, 0), min(end, last)
        rows += [(k, min(k + miniseed.SAMPLES, end), arrives_s) for k in range(first, end, miniseed.SAMPLES)]
    table = np.reshape(np.array(rows, float), (-1, 3))
    return Delivery(table[:, :2].astype(np.int64), table[:, 2])


def _packets(telemetry: Telemetry, index: int, end_s: float) -> Iterator[tuple[float, float, float]]:
    """Each packet that arrives: the time after which its data begin, the time at which they end, and its arrival."""
    station, conditions = telemetry.design.stations[index], telemetry.conditions
    uplink, link = telemetry.uplink(index, "centre"), station.link
    sent_s, arrives_s = uplink.carry(conditions.start_s)
    if arrives_s == math.inf:
        return
    begun_s = min([sent_s - link.packet_s, *(after_s for after_s, _ in uplink.gaps)])
    usual_s = quantile_s(link.latency_s, 0.5) + telemetry.hub(index).latency_s
    for quiet_s in np.arange(begun_s, START_S - QUIET_PACKET_S, -QUIET_PACKET_S)[::-1].tolist():
        yield quiet_s - QUIET_PACKET_S, quiet_s, min(quiet_s + usual_s, arrives_s)
    while arrives_s < math.inf and sent_s - link.packet_s < end_s:
        yield sent_s - link.packet_s, sent_s, arrives_s
        if link.duplicates:
            chance = conditions.uniform("duplicate", station.code, f"{sent_s:.3f}") / link.duplicates
            if chance < 1:
                yield sent_s - link.packet_s, sent_s, arrives_s + chance * REPEAT_WITHIN_S
        sent_s, arrives_s = uplink.carry(math.nextafter(sent_s, math.inf))


def _counts(simulator: Simulator, episode: Episode, quake: Earthquake, index: int, count: int) -> Ints:
    """A station's samples from the start of the playback, with its wrong gain and its travel-time error.

    The run adds that error to its picks. Here the waves themselves come that much later, so any picker meets it.
    """
    deployment, errors_s = episode.deployment, episode.conditions.time_errors_s
    first = round((START_S - (0.0 if errors_s is None else errors_s.item(index))) * RATE_HZ)
    (record,) = simulator.synthesizer.record(
        quake, deployment.array, [index], (first - 1) / RATE_HZ, (first + count + 1) / RATE_HZ
    )
    station, skipped = deployment.design.stations[index], first - round(record.start_s * RATE_HZ)
    return exchange.counts(station.sensor, record.samples[:, skipped:][:, :count] * station.defects.gain)
