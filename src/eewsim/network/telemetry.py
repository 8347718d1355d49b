"""Each station's path to the centre during one episode: when its data leave, and when they arrive."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from eewsim.arrays import Floats
from eewsim.network.conditions import Conditions, after_stalls
from eewsim.network.packets import (
    RESULT_BITS,
    Transit,
    after_queue,
    in_order,
    last_usable_s,
    packet_bits,
    packet_with,
    packets_with,
    plain_stream,
    results_carried,
    timetable,
    transit_s,
)
from eewsim.randomness import key
from eewsim.scenario.delays import quantile_s
from eewsim.scenario.design import Design
from eewsim.scenario.schema.equipment import Hub
from eewsim.signals.feeds import Feed, Gaps

NO_HUB = Hub()


class Uplink(Protocol):
    """One station's path to the centre during an episode."""

    gaps: Gaps

    def carry(self, data_s: float) -> tuple[float, float]:
        """When news of the data up to a time leaves, and when the centre can use it (infinite for never)."""

    def carry_each(self, times_s: Floats) -> None:
        """The same for each time in the first of three rows, written into the other two."""

    def current_to(self, now_s: float) -> float:
        """The time up to which the centre has heard from the station."""


class Packets(NamedTuple):
    """A station's waveform packets, in the order sent."""

    sent_s: Floats
    bits: Floats | None
    at_hub_s: Floats


class WaveformStream:
    """Waveforms in packets. The centre processes them in order, so a slow packet holds up those behind it."""

    def __init__(self, times_s: Floats, packet_s: float) -> None:
        """`times_s` is as `in_order` gives it."""
        self.gaps: Gaps = ()
        if times_s.size and times_s.item(-1) == math.inf:
            kept = times_s[1].searchsorted(math.inf)
            self.gaps = tuple([(time_s - packet_s, time_s) for time_s in times_s[0, kept:].tolist()])
            times_s = times_s[:, :kept].copy()
        self.times_s = times_s

    def carry(self, data_s: float) -> tuple[float, float]:
        return packet_with(self.times_s, data_s)

    def carry_each(self, times_s: Floats) -> None:
        packets_with(self.times_s, times_s)

    def current_to(self, now_s: float) -> float:
        return last_usable_s(self.times_s, now_s)


class Messages:
    """Results sent as soon as they are ready. Each goes its own way, and may overtake another."""

    gaps: Gaps = ()

    def __init__(self, telemetry: "Telemetry", station: int) -> None:
        self._telemetry, self._station = telemetry, station
        self._key, self._transit = telemetry.link_key(station), telemetry.transit(station)
        self._lost_s = telemetry.lost_s(station)
        link, hub = telemetry.design.stations[station].link, telemetry.hub(station)
        self._link = link
        self._stalls = bool(link.stalls or hub.stalls)
        sending_s = sum(
            RESULT_BITS / (1000 * part.bandwidth_kbit_s) for part in (link, hub) if part.bandwidth_kbit_s
        )
        self._fixed_s = hub.latency_s + sending_s

    def carry(self, data_s: float) -> tuple[float, float]:
        if data_s >= self._lost_s:
            return data_s, math.inf
        arrived_s = data_s + transit_s(self._key, round(data_s * 1000), *self._transit) + self._fixed_s
        return data_s, self._stalled(arrived_s)

    def carry_each(self, times_s: Floats) -> None:
        results_carried(times_s, self._lost_s, self._fixed_s, self._key, *self._transit)
        if self._stalls:
            times_s[2] = [self._stalled(time_s) for time_s in times_s[2].tolist()]

    def current_to(self, now_s: float) -> float:
        """Silence is believed once all but the slowest twentieth of messages would have come."""
        if self._stalled(now_s) > now_s or self._link.loss == 1:
            return -math.inf
        return min(now_s - quantile_s(self._link.latency_s, 0.95) - self._fixed_s, self._lost_s)

    def _stalled(self, time_s: float) -> float:
        if not self._stalls:
            return time_s
        past_link_s = self._telemetry.after_link_stalls(self._station, np.array([time_s]))
        return float(self._telemetry.after_hub_stalls(self._station, past_link_s)[0])


class Telemetry:
    """All the uplinks of a network in one episode, each worked out when it is first needed."""

    def __init__(
        self,
        design: Design,
        transits: Sequence[Transit],
        feeds: Mapping[int, Feed],
        conditions: Conditions,
        end_s: float,
    ) -> None:
        self.design, self.feeds, self.conditions = design, feeds, conditions
        self.transit = transits.__getitem__
        self._end_s = end_s
        self._uplinks: dict[tuple[int, bool], Uplink] = {}
        self._past_hub_s: dict[int, Floats] = {}

    def uplink(self, station: int, processing_at: str) -> Uplink:
        packet_s = self.design.stations[station].link.packet_s
        streams = processing_at == "centre" and packet_s > 0
        if (uplink := self._uplinks.get((station, streams))) is None:
            uplink = WaveformStream(self._stream(station), packet_s) if streams else Messages(self, station)
            self._uplinks[station, streams] = uplink
        return uplink

    def link_key(self, station: int) -> np.uint64:
        return np.uint64(key(self.conditions.key, "link", self.design.stations[station].code))

    def hub(self, station: int) -> Hub:
        name = self.design.stations[station].hub
        return NO_HUB if name is None else self.design.hubs[name]

    def lost_s(self, index: int) -> float:
        """When nothing more leaves a station: minus infinity if it, its link or its hub is down from the start."""
        station, conditions = self.design.stations[index], self.conditions
        hub = self.hub(index)
        if (station.defects.outages or station.link.outages or hub.outages) and (
            conditions.is_down(station.defects.outages, "station", station.code)
            or conditions.is_down(station.link.outages, "link", station.code)
            or conditions.is_down(hub.outages, "hub", station.hub or "")
        ):
            return -math.inf
        hub_lost_s = conditions.hubs_lost_s.get(station.hub or "", math.inf)
        return min(conditions.stations_lost_s.get(index, math.inf), hub_lost_s)

    def after_link_stalls(self, index: int, times_s: Floats) -> Floats:
        station = self.design.stations[index]
        if (stalls := station.link.stalls) is None:
            return times_s
        return after_stalls(
            times_s,
            self.conditions.stall_starts_s(stalls, self._end_s, "link", station.code),
            stalls.duration_s,
        )

    def after_hub_stalls(self, index: int, times_s: Floats) -> Floats:
        if (stalls := self.hub(index).stalls) is None:
            return times_s
        starts_s = self.conditions.stall_starts_s(
            stalls, self._end_s, "hub", self.design.stations[index].hub or ""
        )
        return after_stalls(times_s, starts_s, stalls.duration_s)

    def _stream(self, index: int) -> Floats:
        station = self.design.stations[index]
        if station.hub is None and not (station.link.bandwidth_kbit_s or station.link.stalls):
            return plain_stream(*self._sending(index))
        hub, packets = self.hub(index), self._packets(index)
        past_hub_s = packets.at_hub_s
        if hub.bandwidth_kbit_s:
            if index not in self._past_hub_s:
                self._queue_at_hub(station.hub, hub.bandwidth_kbit_s)
            past_hub_s = self._past_hub_s[index]
        return in_order(packets.sent_s, self.after_hub_stalls(index, past_hub_s + hub.latency_s))

    def _sending(
        self, index: int
    ) -> tuple[np.uint64, float, float, float, float, float, Floats, float, float]:
        """The arguments of a station's `timetable`."""
        packet_s = self.design.stations[index].link.packet_s
        until_s = min(self._end_s + packet_s, self.lost_s(index))
        return self.link_key(index), self.conditions.start_s, until_s, packet_s, *self.transit(index)

    def _packets(self, index: int) -> Packets:
        station = self.design.stations[index]
        link, times_s = station.link, timetable(*self._sending(index))
        sent_s = times_s[0]
        bits, left_s = None, sent_s
        if link.bandwidth_kbit_s or self.hub(index).bandwidth_kbit_s:
            record = self.feeds[index].record if index in self.feeds else None
            bits = packet_bits(sent_s, link.packet_s, record, station.sensor)
            left_s = after_queue(sent_s, bits, link.bandwidth_kbit_s) if link.bandwidth_kbit_s else sent_s
        return Packets(sent_s, bits, self.after_link_stalls(index, left_s + times_s[1]))

    def _queue_at_hub(self, name: str | None, bandwidth_kbit_s: float) -> None:
        """The packets of all of a hub's stations, served in the order in which they reach it."""
        members = [i for i, s in enumerate(self.design.stations) if s.hub == name and s.link.packet_s > 0]
        packets = [self._packets(member) for member in members]
        times_s = np.concatenate([p.at_hub_s for p in packets])
        bits = np.concatenate([p.bits for p in packets if p.bits is not None])
        order = np.argsort(times_s, kind="stable")
        times_s[order] = after_queue(times_s[order], bits[order], bandwidth_kbit_s)
        parts = np.split(times_s, np.cumsum([p.sent_s.size for p in packets])[:-1])
        self._past_hub_s.update(zip(members, parts, strict=True))
