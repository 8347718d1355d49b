"""Regional profiles: the physical parameters of sources, paths and sites that shape synthetic waveforms."""

from typing import Annotated, Literal

from pydantic import Field

from eewsim.earth.sources.cascade import StressDrops
from eewsim.scenario.schema.base import Strict

Stress = Annotated[float, Field(ge=0.1, le=500, strict=True)]
Scatter = Annotated[float, Field(ge=0, le=0.6, strict=True)]
Exponent = Annotated[float, Field(ge=0, le=2, strict=True)]


class Profile(Strict):
    """The physics of a region. The defaults are California's."""

    stress_drop_mpa: Stress = 10.0
    """Median Brune stress drop of crustal earthquakes of M5.5 to 7. Smaller earthquakes get a lower one."""
    interface_stress_drop_mpa: Stress = 20.0
    """Median stress drop of an M8 on a subduction interface. It grows with magnitude."""
    intraslab_stress_drop_mpa: Stress = 100.0
    """Median stress drop of an M8 inside a subducting slab."""
    stress_drop_sigma: Scatter = 0.23
    """Standard deviation of log10 stress drop between crustal earthquakes. Interface and intraslab earthquakes scatter
    1.5 times as much."""
    q0: Annotated[float, Field(ge=20, le=5000, strict=True)] = 180.0
    """Quality factor of S waves in the crust at 1 Hz."""
    q_exponent: Annotated[float, Field(ge=0, le=1.5, strict=True)] = 0.45
    """The quality factor grows as frequency to this power."""
    near_spreading: Exponent = 1.0
    """Exponent of geometrical spreading: S amplitude falls as distance to this power, out to `crossover_km`."""
    far_spreading: Exponent = 0.5
    """Exponent of geometrical spreading beyond `crossover_km`."""
    crossover_km: Annotated[float, Field(ge=10, le=500, strict=True)] = 40.0
    """For crustal earthquakes, the distance at which waves trapped in the crust become stronger than the direct
    waves."""
    kappa_s: Annotated[float, Field(ge=0, le=0.15, strict=True)] = 0.04
    """Mean kappa of the horizontal components. The ground under a site damps high frequencies by exp(-pi kappa f)."""
    kappa_sigma: Scatter = 0.14
    """Standard deviation of log10 kappa between sites."""
    site_sigma: Scatter = 0.15
    """Scale, in log10, of the scatter in vertical amplification between sites that have the same Vs30."""
    ground_motion_region: Literal["global", "china-turkey", "italy-japan"] = "global"
    """Regional attenuation of the ground-motion model (Boore et al. 2014) that gives shaking at sites."""
    basis: str = (
        "Stress drop, Q, spreading and kappa after Campbell (2003). "
        "Unverified: subduction stress drops and all scatters, which are fitted to ground-motion models."
    )
    """Where the numbers come from, and which are unverified."""

    @property
    def stress_drops(self) -> StressDrops:
        return StressDrops(
            self.stress_drop_mpa,
            self.interface_stress_drop_mpa,
            self.intraslab_stress_drop_mpa,
            self.stress_drop_sigma,
        )


PROFILES = {
    "california": Profile(),
    "japan": Profile(
        stress_drop_sigma=0.3,
        q0=150.0,
        kappa_sigma=0.24,
        site_sigma=0.21,
        ground_motion_region="italy-japan",
        basis="Q is California's, lowered to give the extra attenuation that Boore et al. (2014) find in "
        "Japan. Unverified: the wider scatter between earthquakes and sites, fitted to that of published period "
        "measures, and the rest, which is California's.",
    ),
    "cascadia": Profile(
        q0=263.0,
        q_exponent=0.49,
        basis="Unverified: Q, which follows Atkinson (1995) but is not checked against the paper, and the "
        "rest, which is California's.",
    ),
    "alborz": Profile(
        stress_drop_mpa=8.6,
        q0=146.0,
        q_exponent=0.91,
        near_spreading=1.01,
        far_spreading=1.37,
        crossover_km=70.0,
        kappa_s=0.05,
        basis="Stress drop, Q and spreading from Davatgari Fami Tafreshi et al. (2021), for M 3-6.5 within "
        "150 km. Unverified: kappa, and the rest, which is California's.",
    ),
}
