"""The columns that a reader looks for, and how a file's header is matched to them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

# Factors to the first unit of each kind.
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
KILOMETRES = {"km": 1.0, "m": 0.001, "ft": 0.0003048}
SECONDS = {"s": 1.0, "ms": 0.001}
METRES_PER_SECOND = {"m/s": 1.0, "km/s": 1000.0}
KILOMETRES_PER_SECOND = {"km/s": 1.0, "m/s": 0.001}
MILLIMETRES_PER_YEAR = {"mm/yr": 1.0, "cm/yr": 10.0, "m/yr": 1000.0}

_UNIT_SPELLINGS = {
    "m": "m meter meters metre metres masl mamsl msnm",
    "km": "km kilometers kilometres",
    "ft": "ft feet",
    "s": "s sec secs seconds",
    "ms": "ms msec millis milliseconds",
    "m/s": "ms mps msec ms1",
    "km/s": "kms kmps kmsec kms1",
    "mm/yr": "mmyr mma mmy mmyear mmperyr",
    "cm/yr": "cmyr cma cmy cmyear",
    "m/yr": "myr ma",
}
# Endings that say nothing about which column it is.
_PLAIN_ENDINGS = frozenset("deg degree degrees dd dec decimal decimaldegrees wgs84 utc gmt".split())  # noqa: SIM905
# Words that make a column a remark on a value, and not the value.
_QUALIFIER = re.compile(
    r"err(or)?\b|\b(err|unc|sig|std|sd\b|q\b|qual|conf|type|method|source|ref|code|flag|fix|updat|modif)"
)
_HEMISPHERES = {"n": 1, "north": 1, "e": 1, "east": 1, "s": -1, "south": -1, "w": -1, "west": -1}


@dataclass(frozen=True, eq=False)
class Column:
    """A column by our `name`, with the other names that files give it, the likeliest first."""

    name: str
    synonyms: str = ""
    units: dict[str, float] = field(default_factory=dict)
    angle: bool = False
    hint: str = ""
    """A pattern for the words of headers that may mean this column, though not surely enough to be read."""
    looks: str = r"\W*\d"
    """A pattern for the start of its cells."""
    meaning: str = ""
    """For the reference page. A column without one is described with the column before it in its reader's list."""

    @cached_property
    def ranks(self) -> dict[str, int]:
        keys = dict.fromkeys(key_of(name) for name in (self.name, *self.synonyms.split()))
        return {key: rank for rank, key in enumerate(keys)}

    def rank(self, header: str) -> int | None:
        """How well a header names this column: 0 is best, None is not at all."""
        words = words_of(header)
        if "".join(words) in self.ranks:
            return self.ranks["".join(words)]
        for cut in range(min(len(words) - 1, 4), 0, -1):
            rank, rest = self.ranks.get("".join(words[:cut])), words[cut:]
            if rank is None:
                continue
            rest = tuple(word for word in rest if word not in _PLAIN_ENDINGS and word != "in")
            if not rest or self.unit_of(" ".join(rest)) or (self.angle and "".join(rest) in _HEMISPHERES):
                return rank
            if not rest[0].isascii():
                return rank + 1000
        bare = key_of(re.sub(r"[(\[].*", "", header, flags=re.DOTALL))
        return self.ranks[bare] + 1000 if bare in self.ranks else None

    def resembles(self, header: str) -> bool:
        """Whether a header may mean this column.

        >>> [VS30.resembles(header) for header in ("Vs30_inferred", "vs30 error", "lat")]
        [True, False, False]
        """
        words = " ".join(words_of(header))
        return bool(self.hint and re.search(self.hint, words) and not _QUALIFIER.search(words))

    def unit_of(self, text: str) -> str | None:
        """The unit that `text` spells."""
        key = key_of(text)
        return next((unit for unit in self.units if key in _UNIT_SPELLINGS[unit].split()), None)

    def unit_in(self, header: str) -> str | None:
        """The unit with which a header ends, as in `Depth/km`, `vs30_m_s` and `Height (ft)`."""
        words = words_of(header)
        endings = [" ".join(words[cut:]) for cut in range(max(1, len(words) - 3), len(words))]
        return next(filter(None, map(self.unit_of, endings + re.findall(r"[(\[](.*?)[)\]]", header))), None)


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """The words of a header, without case, accents or punctuation.

    >>> words_of(" Élévation (m) "), words_of("depthKm")
    (('elevation', 'm'), ('depth', 'km'))
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[!-~])(?=[\u3000-\u9fff])", " ", header[:200].replace("º", " "))
    plain = "".join(s for s in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(s))
    return tuple(re.findall(r"[^\W_]+", plain.casefold()))


def key_of(header: str) -> str:
    return "".join(words_of(header))


def hemisphere_in(header: str) -> int:
    """-1 for a header such as `Longitude (°W)`, else 1."""
    return min((_HEMISPHERES.get(word, 1) for word in words_of(header)[1:]), default=1)


def column_named(name: str, columns: Sequence[Column]) -> Column | None:
    """The column that a key of `columns:` or `units:` means."""
    ranked = [(rank, index) for index, c in enumerate(columns) if (rank := c.rank(name)) is not None]
    return columns[min(ranked)[1]] if ranked else None


LAT = Column(
    "lat",
    "latitude stla sta_lat station_latitude site_latitude evla event_latitude origin_latitude ev_latitude "
    "st_latitude intptlat intptlat20 intptlat10 centroid_lat latitud latitudine breite breitengrad enlem "
    "lintang широта 緯度 纬度 北緯 위도 y point_y y_coord northing",
    angle=True,
    meaning="Latitude, or a projected northing if `crs` is given.",
)
LON = Column(
    "lon",
    "longitude long lng stlo sta_lon sta_long station_longitude site_longitude evlo event_longitude "
    "origin_longitude ev_longitude st_longitude intptlon intptlong intptlon20 intptlon10 centroid_lon "
    "longitud longitudine länge laenge längengrad boylam bujur долгота 経度 經度 经度 東経 東經 경도 "
    "x point_x x_coord easting",
    angle=True,
    meaning="Longitude, or a projected easting if `crs` is given.",
)
LAT_MINUTES = Column(
    "lat_minutes",
    "lat_min latitude_min latitude_minutes latm",
    meaning="Minutes and seconds of arc, where they have columns of their own.",
)
LON_MINUTES = Column("lon_minutes", "lon_min long_min longitude_min longitude_minutes lonm")
LAT_SECONDS = Column("lat_seconds", "lat_sec latitude_sec latitude_seconds")
LON_SECONDS = Column("lon_seconds", "lon_sec long_sec longitude_sec longitude_seconds")
NORTH_SOUTH = Column(
    "north_south",
    "ns lat_ns lat_hem lat_hemisphere lat_dir",
    meaning="The hemispheres, where they have columns of their own.",
)
EAST_WEST = Column("east_west", "ew we lon_ew lon_hem lon_hemisphere lon_dir")
WKT = Column(
    "wkt", "geometry geom the_geom wkt_geom", meaning="A geometry as well-known text, instead of coordinates."
)
POSITION = (LAT, LON, LAT_MINUTES, LON_MINUTES, LAT_SECONDS, LON_SECONDS, NORTH_SOUTH, EAST_WEST, WKT)

VS30 = Column(
    "vs30_m_s",
    "vs30 avs30 vs30_preferred preferred_vs30 vs30_measured",
    METRES_PER_SECOND,
    hint="vs ?30",
    meaning="Mean shear velocity of the top 30 m.",
)
NETWORK = Column(
    "network",
    "net network_code network_cd net_code netwk knetwk red rete réseau netz",
    meaning="The code of the station's network.",
)
CODE = Column(
    "code",
    "station_code sta_code station sta stn stat stacode kstnm site_code station_id station_cd sta_id site_id net_sta "
    "codigo codice estacion stazione istasyon kode 站碼 站码 測站代碼 台站代码 観測点コード "
    "id site station_name name site_name",
    meaning="The station's code.",
)
LATENCY = Column(
    "latency_s",
    "latency median_latency data_latency mean_latency delay median_delay data_delay",
    SECONDS,
    hint="latenc|laten[zt]",
    meaning="The station's measured latency.",
)
# An input that wants one of these is a catalogue, a velocity model or a file of faults.
MAGNITUDE = Column(
    "magnitude",
    "mag preferred_magnitude mw moment_magnitude magnitud magnitudo büyüklük 震级 規模 m",
    meaning="The magnitude. Required, unless one of another scale is given.",
)
VP = Column(
    "vp_km_s",
    "vp p_velocity p_wave_velocity velocity_p vel_p p_vel vp_top vpv alpha p velocity",
    KILOMETRES_PER_SECOND,
    meaning="P-wave velocity. Required.",
)
DIP_DIRECTION = Column(
    "dip_direction",
    "dip_dir dip_direct dip_azimuth dip_dir_deg",
    hint=r"dip ?(az|quad)",
    meaning="The direction of dip, in degrees or as `NW`. Default: to the right of the line, with a warning.",
)
