"""The centre's own ground-motion models: the shaking that it expects from a source."""

from typing import Literal, NamedTuple

import numpy as np

from eewsim.arrays import Floats
from eewsim.earth.shaking import groundmotion, intensity
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive


class Peaks(NamedTuple):
    pga_g: Floats
    pgv_cm_s: Floats


class GroundMotionModel(Part):
    """A ground-motion model gives the median peak shaking at a distance from the source."""

    def peaks(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Peaks:
        """Median PGA in g and PGV in cm/s, at each horizontal distance from the source."""
        raise NotImplementedError

    def mmi(self, peaks: Peaks) -> Floats:
        """The Modified Mercalli intensity of some peaks."""
        return intensity.worden_mmi_from_pgv(peaks.pgv_cm_s)


class PgaOnly(GroundMotionModel):
    """A model without PGV. Intensity comes from PGA by Wald et al. (1999), and PGV from that intensity.

    Outside `magnitudes` or beyond `max_km`, the value at that edge is carried on with the scaling of BSSA14.
    """

    magnitudes: tuple[float, float] | None = None
    """The range of magnitudes in which the model is used as published. Outside it, the value at the edge is extended
    with the scaling of `bssa14`."""
    max_km: Positive | None = None
    """The distance up to which the model is used as published. Beyond it, the value at that distance is extended with
    the scaling of `bssa14`."""

    def pga_g(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Floats:
        raise NotImplementedError

    def peaks(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Peaks:
        least, most = self.magnitudes or (magnitude, magnitude)
        edge, edge_km = min(max(magnitude, least), most), np.minimum(distance_km, self.max_km or np.inf)
        pga_g = self.pga_g(edge, depth_km, edge_km, vs30_m_s)
        if edge != magnitude or (edge_km < distance_km).any():
            here = groundmotion.bssa14_rock_pga_g(min(magnitude, 9.0), distance_km)
            pga_g = pga_g * here / groundmotion.bssa14_rock_pga_g(edge, edge_km)
        return Peaks(pga_g, intensity.worden_pgv_cm_s(intensity.wald_mmi_from_pga(pga_g * intensity.G_CM_S2)))

    def mmi(self, peaks: Peaks) -> Floats:
        return intensity.wald_mmi_from_pga(peaks.pga_g * intensity.G_CM_S2)


class Bssa14(GroundMotionModel):
    """Boore, Stewart, Seyhan & Atkinson (2014), mechanism unspecified, with the intensity of Worden et al. (2012)."""

    kind: Literal["bssa14"] = "bssa14"
    region: Literal["global", "china-turkey", "italy-japan"] = "global"
    """The regional version of the model's attenuation."""

    def peaks(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Peaks:
        return Peaks(
            *groundmotion.bssa14_medians(min(magnitude, 9.0), distance_km, vs30_m_s, None, self.region)
        )


class Parker2020(GroundMotionModel):
    """Parker et al. (2020), for subduction zones."""

    kind: Literal["parker2020"] = "parker2020"
    tectonic: Literal["interface", "intraslab"] = "interface"
    """The kind of subduction earthquake."""

    def peaks(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Peaks:
        rrup_km = np.hypot(distance_km, depth_km)
        return Peaks(
            *groundmotion.parker2020_medians(min(magnitude, 9.5), rrup_km, vs30_m_s, depth_km, self.tectonic)
        )


class Bjf97(PgaOnly):
    """Boore, Joyner & Fumal (1997), mechanism unspecified. It was fitted on M 5.5-7.5 within 80 km.

    It predicts only PGA. Intensity comes from PGA by Wald et al. (1999), and PGV from that intensity.
    """

    kind: Literal["bjf97"] = "bjf97"

    def pga_g(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Floats:
        return groundmotion.bjf97_pga_g(magnitude, distance_km, vs30_m_s)


class SiMidorikawa(GroundMotionModel):
    """Si & Midorikawa (1999) as JMA uses it: the fault is a sphere about the hypocentre, as wide as it is long.

    PGV goes from Vs 600 m/s to the surface by Matsuoka & Midorikawa (1994). PGA has no site term.
    """

    kind: Literal["si-midorikawa"] = "si-midorikawa"
    magnitude_offset: float = 0.0
    """Added to the estimate to give Mw. JMA adds -0.171 to its Mj."""

    def peaks(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Peaks:
        magnitude = min(magnitude + self.magnitude_offset, 8.3)
        length_km = 10 ** (0.5 * magnitude - 1.85)
        fault_km = np.maximum(np.hypot(distance_km, depth_km) - length_km / 2, 3.0)
        pga_g, pgv_cm_s = groundmotion.si_midorikawa1999(magnitude, fault_km, depth_km, "crustal")
        return Peaks(pga_g, pgv_cm_s * 10 ** (1.83 - 0.66 * np.log10(vs30_m_s)))


class PowerLaw(PgaOnly):
    """PGA = A0 (r / 100 km)^n, with log10 A0 (in g) and n both linear in magnitude (Allen 2004).

    It has no site term. Intensity comes from PGA by Wald et al. (1999), and PGV from that intensity.
    """

    kind: Literal["power-law"] = "power-law"
    log_a0: tuple[float, float]
    """Two numbers: log10 A0 at magnitude 0, and its increase with each unit of magnitude."""
    exponent: tuple[float, float]
    """Two numbers: n at magnitude 0, and its increase with each unit of magnitude."""
    nearest_km: Positive = 10.0
    """r is the hypocentral distance, but never less than this, because the law grows without bound near the source."""

    def pga_g(
        self, magnitude: float, depth_km: float, distance_km: Floats, vs30_m_s: Floats | float
    ) -> Floats:
        n = min(self.exponent[0] + self.exponent[1] * magnitude, 0.0)
        r_km = np.maximum(np.hypot(distance_km, depth_km), self.nearest_km)
        return 10 ** (self.log_a0[0] + self.log_a0[1] * magnitude) * (r_km / 100) ** n
