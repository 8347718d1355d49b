"""A stored run's waveforms, made again from its seed and written as a data centre would."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from obspy import UTCDateTime

from eewsim.algorithms.presets.building import build_systems
from eewsim.arrays import Floats, Ints
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.errors import Problem, refuse
from eewsim.execution import playback
from eewsim.results import exchange
from eewsim.results.cap import Exercise, cap_messages
from eewsim.results.stored import Run
from eewsim.scenario.design import DEFAULT_VS30_M_S, Design
from eewsim.signals.equaliser import RATE_HZ
from eewsim.signals.synthetic import StationArray
from eewsim.simulation.simulator import Simulator

START_S = -20.0
WITHIN_KM = 300.0
TAIL_S = 10.0
"""Added to the end of strong shaking, or to the run's pick if that is later, so that its windows are whole."""
BYTES_PER_SAMPLE, BYTES_PER_STATION = 1.0, 9_000
"""Measured on exported files, for the estimate of their size."""
SAMPLED_EARTHQUAKES = 20
BATCH = 50
LOGGED = ("obs_alert_s", "obs_first_magnitude", "obs_final_magnitude", "obs_first_lat", "obs_first_lon")


def require_waveforms(run: Run) -> None:
    if run.summary.get("kind") == "replay":
        raise refuse(
            "is a replay, whose waveforms were recorded", "Use the folder that was replayed.", run.path
        )
    if (signals := run.summary["signals"]) != "waveform":
        cause = f"has no waveforms: it was run with `signals: {signals}`"
        raise refuse(cause, "Run it again with `--set signals=waveform`.", run.path)


def left_out(design: Design) -> Iterator[Problem]:
    """What a design's records lack, so that a replay of them cannot give its alerts."""
    remedy, place = "A replay of them may not give the run's alerts.", f"networks.{design.name}"
    if design.has_phones:
        yield Problem("its records are of the ground in each cell, and not of phones", remedy, place=place)
    if design.gnss:
        yield Problem(f"its records lack its {len(design.gnss):,} GNSS stations", remedy, place=place)


class Exporter:
    """Writes the earthquakes of one network of a run: as its sensors saw them, or as a playback of what arrived."""

    def __init__(self, run: Run, network: str, as_playback: bool = False) -> None:
        self.run, self.design, world = run, run.design(network).without_gnss(), run.world
        self.as_playback = as_playback
        self.log: list[dict[str, Any]] = []
        """For each playback written, a row on which to log what a real system made of it."""
        self._synthesizer = world.synthesizer()
        self._positions = {station.code: index for index, station in enumerate(self.design.stations)}
        self._codes = exchange.seed_codes(list(self._positions))
        self._order = {
            name: position for position, name in enumerate(run.table("events")["event_id"].unique())
        }

    def folder(self, event_id: str) -> Path:
        return Path(self.run.file_name(self.design.name), self.run.file_name(event_id))

    def size_bytes(self, event_ids: Sequence[str]) -> float:
        """About how much some earthquakes will take, judged from a few of them."""
        sampled = event_ids[:: -(-len(event_ids) // SAMPLED_EARTHQUAKES)]
        size_bytes = 0.0
        for indices, ends_s in (self._stations(self.run.earthquake(name)) for name in sampled):
            each = 3 * RATE_HZ * BYTES_PER_SAMPLE * (ends_s - START_S)
            if self.as_playback:
                stations = [self.design.stations[i] for i in indices]
                each = np.array(list(map(playback.size_bytes, stations, ends_s)))
            size_bytes += sum(each) + BYTES_PER_STATION * indices.size
        return float(size_bytes) * len(event_ids) / len(sampled)

    def write(self, event_id: str, root: Path) -> int:
        """Write one earthquake's folder, and return its number of stations."""
        quake, origin = self.run.earthquake(event_id), exchange.origin_time(self._order[event_id])
        indices, ends_s = self._stations(quake)
        folder, stations = root / self.folder(event_id), self.design.stations
        folder.mkdir(parents=True)
        (self._write_playback if self.as_playback else self._write_waveforms)(
            folder, quake, origin, indices, ends_s
        )
        inventory = exchange.inventory([stations[i] for i in indices], [self._codes[i] for i in indices])
        inventory.write(str(folder / "stations.xml"), "STATIONXML")
        exchange.true_catalog(quake, origin).write(str(folder / "event.xml"), "QUAKEML")
        alerts = self.run.large("alerts").of([event_id], network=self.design.name)
        exchange.alert_catalog(alerts, origin).write(str(folder / "alerts.xml"), "QUAKEML")
        world = self.run.world
        vs30_m_s = given if isinstance(given := world.scenario.vs30_m_s, int | float) else DEFAULT_VS30_M_S
        user = next(iter(world.users.values()))
        exercise = Exercise(world.name, world.seed, self.design.name, event_id, origin, user, vs30_m_s)
        for number, message in enumerate(cap_messages(alerts, exercise), start=1):
            (folder / "cap").mkdir(exist_ok=True)
            (folder / "cap" / f"{number:04d}.xml").write_bytes(message)
        return int(indices.size)

    def _write_waveforms(
        self, folder: Path, quake: Earthquake, origin: UTCDateTime, indices: Ints, ends_s: Floats
    ) -> None:
        with (folder / "waveforms.mseed").open("wb") as file:
            for first in range(0, indices.size, BATCH):
                batch = slice(first, first + BATCH)
                records = self._synthesizer.record(quake, self._array, indices[batch], START_S, ends_s[batch])
                for index, record in zip(indices[batch].tolist(), records, strict=True):
                    sensor = self.design.stations[index].sensor
                    exchange.write_waveforms(file, self._codes[index], sensor, record, origin)

    def _write_playback(
        self, folder: Path, quake: Earthquake, origin: UTCDateTime, indices: Ints, ends_s: Floats
    ) -> None:
        wanted = [
            (self.design.stations[index].code, self._codes[index], end_s)
            for index, end_s in zip(indices.tolist(), ends_s.tolist(), strict=True)
        ]
        pacing = playback.write_playback(folder, self._simulator, quake, origin, wanted)
        self.log.append(
            {"event_id": quake.event_id, "time": str(origin)}
            | {name: getattr(quake, name) for name in ("lat", "lon", "depth_km", "magnitude")}
            | {name: getattr(quake.rupture, name) for name in ("strike_deg", "dip_deg", "rake_deg")}
            | pacing._asdict()
            | dict.fromkeys(LOGGED)
        )

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(replace(self.run.world, designs=(self.run.design(self.design.name),)))

    @cached_property
    def _array(self) -> StationArray:
        near_field = any(system.needs_near_field for system in build_systems(self.design.algorithm))
        return self._synthesizer.prepare(self.design.stations, near_field)

    def _stations(self, quake: Earthquake) -> tuple[Ints, Floats]:
        """Those that the run measured, all within WITHIN_KM, and at least the nearest; and when their records end."""
        distance_km = self._array.points.distance_km(quake.lat, quake.lon)
        measured = self.run.large("measurements").of(
            [quake.event_id], ("station", "pick_s"), self.design.name
        )
        pick_s = np.full(distance_km.size, -np.inf)
        pick_s[[self._positions[code] for code in measured["station"]]] = measured["pick_s"]
        if self.design.is_dated:
            is_open = self.design.open_on(self.run.world.event_dates.get(quake.event_id))
            distance_km = np.where(is_open, distance_km, np.inf)
        indices = np.flatnonzero((distance_km <= max(WITHIN_KM, distance_km.min())) | np.isfinite(pick_s))
        shaken_s = self._synthesizer.strong_shaking_end_s(quake, self._array, indices)
        return indices, np.ceil(np.maximum(shaken_s, pick_s[indices]) + TAIL_S)
