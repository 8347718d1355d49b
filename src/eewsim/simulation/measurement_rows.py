"""What the stations measured in one episode, as rows of the result tables."""

from collections.abc import Sequence

from eewsim.algorithms.observations import Observations
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.network.operation import Log, Network
from eewsim.scoring.measurements import Measurement, nearest_magnitudes
from eewsim.simulation.rows import FROM_NEAREST, main_system, stations_used
from eewsim.simulation.tables import Row


def measurement_rows(
    quake: Earthquake, network: Network, measurements: Sequence[Measurement], log: Log
) -> dict[str, list[Row]]:
    """The rows of `measurements` and `magnitudes`, without the network's name."""
    head = {"event_id": quake.event_id}
    system = main_system(network)
    heard, used, rows = log.heard[network.position(system)], stations_used(log), list[Row]()
    of_p = Observations([m.observation for m in measurements if m.phase == "P"])
    magnitudes = dict(zip(of_p, system.magnitude.each_alone(of_p), strict=True)) if system.magnitude else {}
    own = [(f"used_{name}", name, measure.follows_shaking) for name, measure in system.measures.items()]
    for station, p_arrival_s, phase, observation, standard, _ in measurements:
        reading = observation.reading
        row = {
            **head,
            "station": network.design.stations[station].code,
            "epicentral_km": observation.epicentral_km,
            "pick_s": reading.pick_s,
            "hypocentral_km": observation.hypocentral_km,
            "p_arrival_s": p_arrival_s,
            "s_arrival_s": p_arrival_s + observation.s_minus_p_s,
            "phase": phase,
            "clipped": reading.clipped,
            "used": station in used,
            "station_magnitude": magnitudes.get(observation),
            **standard,
        }
        if journey_s := heard.get((station, reading.pick_s)):
            row["sent_s"], row["received_s"] = journey_s
        for column, name, follows_shaking in own:
            row[column] = reading.latest(name) if follows_shaking else reading.p_value(name)
        rows.append(row)
    estimates = dict(zip(FROM_NEAREST, nearest_magnitudes(measurements, system), strict=True))
    return {"measurements": rows, "magnitudes": [head | {"magnitude": quake.magnitude, **estimates}]}
