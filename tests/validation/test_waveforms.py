"""Smaller, seeded versions of the waveform validation."""

import numpy as np
import pandas as pd
import pytest

from eewsim.errors import InputError
from eewsim.validation import records, waveforms

pytestmark = pytest.mark.slow


def assert_met(findings, count):
    assert sum(finding.tolerance is not None for finding in findings) == count
    assert [finding for finding in findings if not finding.met] == []


@pytest.mark.parametrize("tectonic", ["crustal", "interface"])
def test_pga_and_pgv_follow_the_ground_motion_models(tectonic):
    findings, table = waveforms.against_ground_motion(1, 40, tectonic)
    # The crust's worst cell is just over one sigma off before S is scaled, as docs/science/validation.md reports.
    sigmas = table["residual"] / table["sigma"]
    assert abs(sigmas.mean()) < 0.3
    assert (sigmas.abs() < 1).mean() > 0.95
    assert_met([finding for finding in findings if finding.name.endswith("scatter")], 2)


def test_intraslab_shaking_stays_near_parker():
    _, table = waveforms.against_ground_motion(1, 16, "intraslab")
    sigmas = table["residual"] / table["sigma"]
    assert abs(sigmas.mean()) < 0.4
    assert (sigmas.abs() < 1).mean() > 0.8


def test_the_point_source_formula_gives_a_value_worked_by_hand():
    """M6 at 20 km and 1 Hz: C 5.156e-24, M0 1.122e25, shape 4.44, path 0.04525, site 1.455."""
    assert waveforms.point_source_spectrum_cm_s(6.0, 20.0, np.array([1.0])) == pytest.approx(16.91, rel=0.01)


@pytest.mark.parametrize("vs30_m_s", [620.0, 760.0])
def test_the_s_spectrum_on_rock_is_that_of_a_point_source(vs30_m_s):
    assert_met(waveforms.against_spectrum(1, 40, vs30_m_s)[0], 4)


def test_pd_grows_as_published_and_then_saturates():
    (growth, saturation), _ = waveforms.pd_saturation(1, 60)
    assert abs(growth.difference) < 0.2
    assert saturation.met


@pytest.fixture(scope="module")
def real(shared):
    return records.read_reference(shared / "data" / "records")


def test_the_reference_leaves_out_mems_records_and_noisy_onsets(real):
    assert real["event_id"].nunique() == 11
    assert not real["event_id"].str.startswith("mexico").any()
    assert real.loc[real["displacement_snr"] < 5, "pd4_cm"].isna().all()
    assert real["pga_cm_s2"].notna().mean() > 0.95


def test_synthetics_match_real_records(real):
    findings, table = records.against_records(real)
    assert_met(findings, 11)
    merged = table.merge(real, on=["event_id", "station"])
    np.testing.assert_allclose(merged["epicentral_km_x"], merged["epicentral_km_y"], atol=1.0)


def test_a_table_from_elsewhere_is_compared_on_the_measures_it_has():
    place = {"event_id": "a", "lat": 0.0, "lon": 0.0, "depth_km": 10.0, "magnitude": 6.0, "station_lat": 0.2}
    table = pd.DataFrame(
        {**place, "station": ["x", "y"], "station_lon": [0.0, 0.1], "pga_cm_s2": [1.0, np.nan]}
    )
    (finding,), residuals = records.against_records(table, draws=4)
    assert residuals["station"].tolist() == ["x"]
    assert 1.5 < finding.ours < 2.3  # BSSA14 gives about 80 cm/s²
    assert not finding.met


def test_a_folder_without_measures_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"reference_measurements\.csv"):
        records.read_reference(tmp_path)
