import numpy as np
import pytest

from eewsim.algorithms.events import Observation
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.presets.building import build_systems, check_algorithm, preset_names, spelled_out
from eewsim.algorithms.readings import Reading


def observation(system, seconds, epicentral_km=50.0, s_minus_p_s=9.0, clipped=False, **series):
    ticks = round(10 * seconds) + 1
    values = np.array([np.broadcast_to(series.get(name, np.nan), 41)[:ticks] for name in system.measures])
    reading = Reading(0, 0.0, system.plan.rows, values, ticks - 1, clipped)
    return Observation.of(
        reading, epicentral_km=epicentral_km, hypocentral_km=epicentral_km, s_minus_p_s=s_minus_p_s
    )


@pytest.mark.parametrize(
    ("seconds", "low_hz", "high_hz", "magnitude"),
    [
        (1, 3.10, 9.0, 4.0),
        (1, 2.82, 9.0, 4.26),
        (2, 1.78, 0.99, 5.9),
        (3, 1.78, 0.80, 6.6),
        (4, 1.78, 0.76, 6.7),
    ],
)
def test_allens_worked_values(seconds, low_hz, high_hz, magnitude):
    """Allen (2004), figures 3 and 4: Simi Valley, and Hector Mine second by second."""
    (system,) = build_systems({"preset": "elarms-2004"})
    seen = observation(system, seconds, tau_p_low_s=1 / low_hz, tau_p_high_s=1 / high_hz)
    assert system.magnitude.size([seen]).magnitude == pytest.approx(magnitude, abs=0.05)


def test_allens_low_relation_gives_5_5_before_the_switch():
    (system,) = build_systems({"preset": "elarms-2004"})
    seen = observation(system, 2, tau_p_low_s=1 / 1.78)
    assert system.magnitude.relations["low"].magnitudes(Observations([seen])) == pytest.approx(5.5, abs=0.05)


def test_tsangs_estimate_is_the_mean_of_two_relations_and_ends_at_the_s_wave():
    (system,) = build_systems({})
    with_s_wave = np.where(np.arange(41) > 20, 10.0, 0.1)
    seen = observation(system, 4, 100.0, 2.0, tau_p_s=1.0, pd_cm=with_s_wave)
    assert system.magnitude.size([seen]).magnitude == pytest.approx((6.36 + (-1.24 + 3.3 + 5.07)) / 2)
    assert system.magnitude.size([observation(system, 0.5, tau_p_s=1.0, pd_cm=0.1)]) is None


def test_a_clipped_station_counts_only_while_there_is_no_other():
    (system,) = build_systems({"preset": "elarms-2004"})
    clipped, whole = (
        observation(system, 1, clipped=True, tau_p_low_s=0.1),
        observation(system, 1, tau_p_low_s=0.3),
    )
    assert system.magnitude.size([clipped]).magnitude == pytest.approx(0.8)
    assert system.magnitude.size([clipped, whole]) == system.magnitude.size([whole])


def test_any_parameter_can_be_overridden_and_null_removes_a_part():
    changes = {"magnitude": {"relations": {"tau_p": None, "pd": {"intercept": 5.5}}}, "cancel": None}
    (system,) = build_systems({"preset": "elarms-2007", **changes})
    assert [(r.intercept, r.log_epicentral) for r in system.magnitude.relations.values()] == [(5.5, 1.65)]
    assert system.cancel is None


@pytest.mark.parametrize(
    ("algorithm", "path", "advice"),
    [
        ({"preset": "elarms-2070"}, ("preset",), "elarms-2007"),
        ({"min_station": 3}, ("min_station",), "min_stations"),
        ({"trigger": {"ratoi": 3}}, ("trigger", "ratoi"), "ratio"),
        ({"locator": {"kind": "gird"}}, ("locator",), "grid"),
        ({"shaking": {"observed_pga": "pga"}}, (), "pga_cm_s2"),
        ({"any_of": ["epic", {"preset": "epic", "follow_s": -1}]}, ("any_of", 1, "follow_s"), "-1"),
    ],
)
def test_mistakes_get_their_place_and_a_remedy(algorithm, path, advice):
    ((found, _, remedy),) = check_algorithm(algorithm)
    assert found == path
    assert advice in remedy


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_spelled_out_is_the_same_method(name):
    (system,), (again,) = (
        build_systems({"preset": name}),
        build_systems(spelled_out({"preset": name}, "waveform")),
    )
    assert again.model_dump() == system.model_dump()
