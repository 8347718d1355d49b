"""The coda test: are some picks the later waves of an earlier event, or a new earthquake?

S waves, coda and the later parts of a long rupture all trigger stations again, and such picks can be located and
sized like any others. Each explanation gives the picks' times and amplitudes a likelihood, and the most probable wins.
The distributions are this program's own assumptions. A large earthquake with a very weak start can raise two alerts,
as a foreshock and a main shock would.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from eewsim.algorithms.decision.checks import silent_stations
from eewsim.algorithms.events import Event, Observation
from eewsim.earth.sources.scaling import rupture_length_km

EventRelation = Literal["unrelated", "echo", "better", "grown"]
"""An unrelated event alerts anew, and an echo not at all. The others carry on the earlier alert:
`better` is the same earthquake seen sooner by other stations, and `grown` a larger part of its rupture."""

JUDGED_PICKS, SURE_PICKS = 12, 4
MISSES_P = 0.1
"""The chance that a station within an earthquake's reach does not notice its P."""
# Picks for each second that an event's waves make at a station.
CODA_RATE, STRAY_RATE = 1 / 80, 1e-5
CODA_S = 30.0
"""How long after S an earthquake may still trigger a station."""
SLOWEST_KM_S = 2.5
"""Of ruptures, and of the waves that travel in the crust, long after the first S."""
DIRECT_OVER_P, CODA_OVER_P, LATER_SIGMA = 10.0, 3.0, 0.9
"""The peak of a later wave over that of P at the same station: its medians, and its scatter in ln.
The first was chosen on synthetic earthquakes."""
DIRECT_S = 8.0
"""For this long after P and after S, a station is in the direct waves of a rupture that may still be growing."""
WORTH_A_LOOK = 1 / 60
"""A pick that an event's waves make less often than this may open another event."""
SECOND_EARTHQUAKE = 1e-3
"""The chance of a second earthquake while the waves of a first are passing."""
LASTING_MAGNITUDE = 5.0
"""From about this estimate on, a rupture may outlast the P window."""


def relation_to(event: Event, earlier: Event, apart_km: float) -> EventRelation:
    """What an event most probably is to one that formed earlier. `apart_km` is the associator's."""
    if event.hypocentre is None or earlier.hypocentre is None:
        return "unrelated"
    unsure = earlier.fitting < SURE_PICKS and in_coda(earlier, event.first_station, event.first_pick_s)
    if unsure and (event.fitting > earlier.fitting or is_refuted(earlier)):
        return (
            "better"  # two earthquakes so close are less likely than that the earlier few picks were strays
        )
    explanation, is_older = _explanation(event, earlier, apart_km), event.first_pick_s < earlier.first_pick_s
    if (is_older or explanation == "new") and _explanation(earlier, event, apart_km) == "waves":
        return "better" if event.fitting >= min(earlier.fitting, JUDGED_PICKS // 2) else "echo"
    is_overtaken = _on_rupture(earlier, event, apart_km) and _magnitude(event) < _magnitude(earlier) + 1
    if is_older and (is_overtaken or is_refuted(event)):
        return "echo"  # old news
    if explanation == "new":
        return "echo" if unsure else "unrelated"
    # Picks in a coda may locate anywhere, and the alert must not follow them off the rupture.
    has_grown = _magnitude(event) > _magnitude(earlier) and _on_rupture(event, earlier, apart_km)
    return "grown" if explanation == "growth" and has_grown else "echo"


def is_later_wave(pick: Observation, event: Event) -> bool:
    """Whether an event's waves explain one pick so well that it need not be considered further."""
    return _rate(pick, event) * _amplitude_odds(pick, event) > WORTH_A_LOOK


def is_refuted(event: Event) -> bool:
    """Whether an event of few picks has failed to trigger as many stations as it did trigger."""
    return (
        event.hypocentre is not None
        and event.fitting < SURE_PICKS
        and _silent(event) >= max(event.fitting, 1)
    )


def in_coda(event: Event, station: int, pick_s: float) -> bool:
    """Whether an event's waves, from P to the end of the coda, may be at a station."""
    first_s, last_s = _coda_span_s(event, station)
    return first_s < pick_s < last_s


def _coda_span_s(event: Event, station: int) -> tuple[float, float]:
    distance_km, p_s, s_s = event.expected(station)
    length_km = _longest_km(_magnitude(event))
    last_s = max(s_s, event.first_pick_s + distance_km / SLOWEST_KM_S) + length_km / SLOWEST_KM_S + CODA_S
    return p_s - 5.0 - 0.02 * distance_km, last_s


@lru_cache(maxsize=16)
def _longest_km(magnitude: float) -> float:
    """The length to which a rupture may grow after an estimate."""
    return float(rupture_length_km(min(magnitude + 1.0, 9.0))) if magnitude >= LASTING_MAGNITUDE else 0.0


def _explanation(event: Event, other: Event, apart_km: float) -> Literal["waves", "growth", "new"]:
    """The most probable source of an event's picks: the other's waves, more of its rupture, or a new earthquake."""
    picks = event.earliest(JUDGED_PICKS)
    real = _ln_chance_real(other, picks)
    rates = sorted(_rate(pick, other) for pick in picks)
    if len(picks) >= SURE_PICKS:  # one of several may be a stray, which was found because it fitted
        rates[0] = max(rates[0], CODA_RATE)
    as_waves = sum(map(math.log, rates))
    as_own = _ln_fit(event, picks)
    # New slip explains any amplitude. It may show as a sharp P from the rupture, or anywhere in the coda.
    as_slip = max(as_waves, as_own) if _on_rupture(event, other, apart_km) else as_waves
    posteriors: dict[Literal["waves", "growth", "new"], float] = {
        "waves": real + as_waves + sum(math.log(_amplitude_odds(pick, other)) for pick in picks),
        "growth": real + math.log(_chance_still_growing(other)) + as_slip,
        "new": math.log(SECOND_EARTHQUAKE) + as_own,
    }
    return max(posteriors, key=posteriors.__getitem__)


def _rate(pick: Observation, event: Event) -> float:
    """Picks for each second that an event's P, S and coda make at a pick's station and time."""
    station, pick_s = pick.station, pick.pick_s
    first_s, last_s = _coda_span_s(event, station)
    if not first_s < pick_s < last_s:
        return STRAY_RATE + (
            CODA_RATE * math.exp(2 * (last_s - pick_s) / CODA_S) if pick_s >= last_s else 0.0
        )
    distance_km, p_s, s_s = event.expected(station)
    sigma_s, held = 0.7 + 0.01 * distance_km, event.members.get(station)
    of_p = 0.0 if held and held.fits and held is not pick else _normal(pick_s - p_s - sigma_s / 2, sigma_s)
    return CODA_RATE + of_p + 0.5 * _normal(pick_s - s_s - sigma_s / 2, 1.5 * sigma_s)


def _amplitude_odds(pick: Observation, event: Event) -> float:
    """How much likelier a pick's peak is of a later wave than of a new earthquake, which may have any size."""
    if not ((previous_peak := pick.previous_peak) > 0 and (peak := pick.peak) > 0):
        return 1.0
    distance_km, *arrivals_s = event.expected(pick.station)
    is_direct = any(-0.01 * distance_km < pick.pick_s - s < DIRECT_S for s in arrivals_s)
    expected = previous_peak * (DIRECT_OVER_P if is_direct else CODA_OVER_P)
    # A weak peak may yet grow, so only an excess tells. One station's may be a fault of its own.
    excess = max(math.log(peak / expected), 0.0) / LATER_SIGMA
    return 2.0 * math.exp(-0.5 * excess**2) + 0.005


def _ln_fit(event: Event, picks: Sequence[Observation]) -> float:
    """The log likelihood of some picks' times under their own hypocentre, which any four would fit."""
    timed = event.hypocentre is not None and event.hypocentre.timed
    densities = sorted(
        CODA_RATE / 3 + timed * 0.9 * _normal(pick.residual_s, 0.3 + 0.004 * pick.epicentral_km)
        for pick in picks
    )
    return sum(map(math.log, densities[:-4])) + min(len(picks), 4) * math.log(CODA_RATE)


def _ln_chance_real(event: Event, later: Sequence[Observation]) -> float:
    """The chance that an event is an earthquake. With few picks it falls with each station that missed its P."""
    if event.fitting >= SURE_PICKS:
        return 0.0
    missed = sum(pick.station not in event.members for pick in later)
    return math.log(MISSES_P) * (SURE_PICKS - event.fitting + missed / 2 + _silent(event))


def _silent(event: Event) -> int:
    return silent_stations(event, math.inf, grace_s=3.0)


def _chance_still_growing(event: Event) -> float:
    """The chance that an event's rupture goes on. An estimate from a second or two says nothing against that."""
    members = event.members.values()
    if sum(o.reading.seconds >= 3.0 for o in members) < min(3, len(members)):
        return 0.3
    return 0.3 / (1 + 10 ** (5 * (LASTING_MAGNITUDE - _magnitude(event))))


def _on_rupture(event: Event, other: Event, apart_km: float) -> bool:
    """Whether the other's rupture could have reached an event's hypocentre, allowing for errors in both."""
    assert event.hypocentre is not None and other.hypocentre is not None
    east_km, north_km = other.frame.to_east_north(event.lat, event.lon)
    off_km = math.hypot(east_km - other.hypocentre.east_km, north_km - other.hypocentre.north_km)
    run_km = SLOWEST_KM_S * max(event.hypocentre.origin_s - other.hypocentre.origin_s, 0.0)
    reach_km = min(run_km, float(rupture_length_km(min(max(_magnitude(other), 5.0) + 2.0, 9.0))))
    return in_coda(other, event.first_station, event.first_pick_s) and off_km <= apart_km / 2 + reach_km


def _magnitude(event: Event) -> float:
    return event.size.magnitude if event.size else 0.0


def _normal(value: float, sigma: float) -> float:
    return math.exp(-0.5 * (value / sigma) ** 2) / (sigma * math.sqrt(2 * math.pi))
