"""What a run took for granted: its setting, equipment, methods and input files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PureWindowsPath
from typing import NamedTuple

from eewsim.earth.geography.countries import country_name
from eewsim.report.page import lives
from eewsim.report.page.facts import Facts
from eewsim.report.page.wording import MOST_ROWS, Table, counted, listed, percent, shaking_words
from eewsim.scenario.delays import Reach, quantile_s
from eewsim.scenario.schema.audience import User
from eewsim.scenario.schema.equipment import Delay, Link, Sensor
from eewsim.scoring.fatality import Curve

_SIGNALS = {
    "waveform": "Every pick and magnitude is measured from a synthetic waveform, with noise and clipping.",
    "statistical": "Measures are drawn from published regressions. No waveform is made.",
    "arrivals": "Pure geometry: exact picks, and the true source.",
}
_REGIONS = {"WU": "the western United States", "US": "the central and eastern United States"}
_GROUND_MOTION = {
    "crustal": "Boore et al. (2014)",
    "interface": "Parker et al. (2020)",
    "intraslab": "Parker et al. (2020)",
}


class Method(NamedTuple):
    name: str
    title: str
    status: str
    source: str
    notes: str


def setting(facts: Facts) -> Iterator[tuple[str, str]]:
    """Pairs of a topic and what was assumed of it."""
    world, summary, mapped_run = facts.world, facts.run.summary, facts.mapped_run
    if mapped_run.replayed:
        yield "Signals", f"Recorded waveforms. Times count from {summary['time_zero']}."
    else:
        yield "Signals", _SIGNALS[world.signals]
    if len(facts.events) and not mapped_run.replayed:
        weights = "with rates per year" if summary["absolute_rates"] else "with relative weights and no rates"
        yield "Earthquakes", f"{len(facts.events):,}, {weights}. Seed {world.seed}."
    velocity, error_s = world.scenario.velocity, world.scenario.centre_time_error_s
    model = f"The {velocity} model" if isinstance(velocity, str) else "The scenario's own model"
    if world.centre_velocity != world.velocity:
        other = " The centre locates with another."
    elif mapped_run.replayed or world.signals == "arrivals":
        other = ""
    elif world.scenario.travel_time_error_scale if error_s is None else error_s:
        other = " The centre uses the same model. Errors in the picks' times stand for the structure that it lacks."
    else:
        other = " The centre knows it exactly, so it locates earthquakes better than a real one would."
    yield "Wave speeds", f"{model}, which varies with depth alone.{other}"
    if models := list(dict.fromkeys(_GROUND_MOTION[kind] for kind in facts.events["tectonic"].unique())):
        scattered = world.scenario.site_scatter and not mapped_run.replayed
        yield (
            "Shaking",
            f"{listed(models)}, on {mapped_run.ground}, {'with' if scattered else 'without'} random scatter. "
            "Intensity is from peak velocity (Worden et al. 2012).",
        )
    if summary["population"]:
        yield "People", f"{summary['population']:,}. Source: {summary['population_source']}."
    if lives.totals(facts.run):
        yield "Deaths", _curves(world.fatality_curves.curves)
    for name, user in list(world.users.items())[:MOST_ROWS]:
        yield (
            f"User {name}",
            f"Must be warned of {shaking_words(user.threshold)}, is alerted when "
            f"{shaking_words(user.alert_threshold or user.threshold)} is predicted, "
            f"and needs {user.needs_s:g} s to act.{_protection(user)}",
        )


def _protection(user: User) -> str:
    points = [f"{percent(point.share)} with {point.warning_s:g} s" for point in user.protection]
    return f" Warning is assumed to avoid this share of deaths: {listed(points)}." if points else ""


def _curves(curves: Sequence[Curve]) -> str:
    names = [
        "its default"
        if not curve.country
        else _REGIONS.get(curve.country, country_name(curve.country))
        + " (fitted to a group of countries)" * (not curve.own)
        for curve in curves
    ]
    return f"The fatality curves of the USGS's PAGER (Jaiswal & Wald 2010), for {listed(names)}."


def networks(facts: Facts) -> Table:
    rows = []
    for design in facts.world.designs:
        stations, reach = design.stations, Reach(design.delivery)
        rules = [
            f"{system.name}, from {counted(system.min_stations, 'station')}"
            + (
                f" and M{system.min_magnitude:g}"
                if system.magnitude and system.min_magnitude is not None
                else ""
            )
            + _processing(system.processing_s)
            for system in facts.systems[design.name]
        ]
        delivery = f"{round(reach.median_s, 2):g} s"
        rows.append(
            [
                design.name,
                _mix(Counter(s.sensor_name for s in stations)),
                _mix(Counter(s.link_name for s in stations)),
                "; ".join(rules),
                f"{delivery if reach.median_s else 'At once'}, to {percent(reach.share)} of people",
            ]
        )
    head = ["Network", "Sensors", "Links", "Method", "Delivery (median)"]
    return Table("Stations and methods", head, rows, len(head), file="scenario.yaml")


def equipment(facts: Facts) -> Table:
    """Each kind once. A link whose latency differs by station has the range of their medians."""
    sensors: dict[tuple[str, Sensor], None] = {}
    links: dict[str, dict[Link, None]] = {}
    for station in (station for design in facts.world.designs for station in design.stations):
        sensors[station.sensor_name, station.sensor] = None
        links.setdefault(station.link_name, {})[station.link] = None
    modelled = facts.world.signals != "arrivals" and not facts.mapped_run.replayed
    rows = [[f"Sensor {name}", _sensor(sensor)] for name, sensor in sensors if modelled]
    rows += [[f"Link {name}", _link(list(kinds))] for name, kinds in links.items()]
    return Table("Equipment", ["Item", "Assumed"], rows, 2, file="scenario.yaml")


def methods(facts: Facts) -> list[Method]:
    systems = (system for own in facts.systems.values() for system in own)
    return list(dict.fromkeys(Method(s.name, s.title, s.status, s.source, s.notes) for s in systems))[
        :MOST_ROWS
    ]


def inputs(facts: Facts) -> Table | None:
    rows = [
        [PureWindowsPath(path).name, digest[:16]] for path, digest in facts.run.summary["checksums"].items()
    ]
    return Table("Input files", ["File", "SHA-256 begins"], rows, 2, file="summary.json") if rows else None


def _processing(delay: Delay) -> str:
    low, median, high = (f"{round(quantile_s(delay, share), 2):g}" for share in (0.1, 0.5, 0.9))
    if low != high:
        return f", issued after {median} s (80% within {low} to {high} s)"
    return f", issued after {median} s" if median != "0" else ""


def _mix(counts: Counter[str]) -> str:
    return listed([f"{count:,} {name}" for name, count in counts.most_common()], 4)


def _sensor(sensor: Sensor) -> str:
    if sensor.is_gnss:
        noise = f"{sensor.position_noise:g} times the usual real-time noise"
        return f"One position a second, {sensor.latency_s:g} s late, with {noise}."
    clip = f"{sensor.clip_g:g} g" if sensor.quantity == "acceleration" else f"{sensor.clip_cm_s:g} cm/s"
    text = f"Records {sensor.quantity} up to {clip} in {sensor.bits} bits; own noise {sensor.self_noise_db:g} dB."
    if floor := sensor.sea_floor:
        roll = f"{floor.tilt_deg:g}° at 1 g above {floor.tilt_from_cm_s2:g} cm/s²"
        text += f" On the sea floor, it rolls by {roll}."
    return text


def _link(links: list[Link]) -> str:
    def span(values: list[float]) -> str:
        return " to ".join(dict.fromkeys(f"{round(value, 2):g}" for value in (min(values), max(values))))

    parts = [f"Median latency {span([quantile_s(link.latency_s, 0.5) for link in links])} s"]
    parts += [f"packets of {span([link.packet_s for link in links])} s"] * any(k.packet_s for k in links)
    parts += [f"{span([100 * link.loss for link in links])}% of packets lost"] * any(k.loss for k in links)
    extras = {"outages": "outages", "stalls": "stalls", "bandwidth_kbit_s": "limited bandwidth"}
    parts += [label for key, label in extras.items() if any(getattr(link, key) for link in links)]
    return "; ".join(parts) + "."
