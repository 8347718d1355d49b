"""Dip, rake, depths and slip rate, under the names and in the notations of the fault databases."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from eewsim.arrays import Bools, Floats
from eewsim.formats.names import Texts
from eewsim.formats.tables.columns import DIP_DIRECTION, KILOMETRES, MILLIMETRES_PER_YEAR, POSITION, Column
from eewsim.formats.tables.numbers import MISSING, parse_number, tidied
from eewsim.formats.tables.table import Table

# Shapefiles cut names to ten letters.
NAME = Column(
    "name",
    "fault_name section_name sec_name source_name fz_name fault nombre nome title fault_id idfs id_source id",
    meaning="The name of the fault or section.",
)
PARENT = Column(
    "parent",
    "parent_id parent_section_id parent_name",
    meaning="The fault to which a section belongs, and that fault's name.",
)
PARENT_NAME = Column("parent_name", "parent_nam parent_section_name")
DIP = Column(
    "dip_deg",
    "dip average_dip average_di dip_pref dip_best dip_avg dip_mean avg_dip ave_dip dip_angle "
    "dip_int dip_preferred pref_dip",
    hint=r"\bdip(?! ?(dir|az|sl|quad))",
    meaning="Default: `default_dip_deg`, or else 90 if strike-slip, 60 if normal, 45 if reverse, 15 on an interface.",
)
RAKE = Column(
    "rake_deg",
    "rake average_rake average_ra rake_pref rake_best rake_avg rake_mean avg_rake ave_rake "
    "rake_int rake_preferred pref_rake",
    hint=r"rake\b|\brake",
    meaning="Default: from `sense`, or else `default_rake_deg`, or else 180 if the dip is 70 or more and 90 if less.",
)
SENSE = Column(
    "sense",
    "slip_type slip_sense sense_dom dom_sense fault_type mechanism kinematics movement style type",
    meaning="The sense of slip in words, such as `reverse` or `dextral`.",
)
UPPER = Column(
    "upper_depth_km",
    "upper_depth up_depth upper_seis_depth upper_seis upper_dept upp_depth usd top_depth depth_top ztor "
    "min_depth up_dep_pref up_dep_best",
    KILOMETRES,
    hint=r"\b(up|top|min).*dep|dep.*\b(up|top|min)",
    meaning="Depth of the top edge. Default: `default_upper_depth_km`.",
)
LOWER = Column(
    "lower_depth_km",
    "lower_depth low_depth lower_seis_depth lower_seis lower_dept lsd bottom_depth depth_bottom zbot "
    "depth_best depth_pref depth_dfc depth_d90 max_depth depth_max",
    KILOMETRES,
    hint=r"^(?!.*\b(up|top|min)).*(depth|\bdep\b)",
    meaning="Depth of the bottom edge. Default: `default_lower_depth_km`.",
)
SLIP_RATE = Column(
    "slip_rate_mm_yr",
    "slip_rate net_slip_rate net_slip_r sr_pref sr_best sr_a_mean sr_mean sr_avg geo_slip_rate",
    MILLIMETRES_PER_YEAR,
    hint=r"slip ?ra?te?|\bsr\b",
    meaning="The long-term slip rate. Zero means that it is not known.",
)
STRIKE_SLIP_RATE = Column(
    "strike_slip_rate",
    "strike_sli",
    MILLIMETRES_PER_YEAR,
    meaning="Components of the slip rate, from which it is derived if it is not given.",
)
VERTICAL_RATE = Column("vert_slip_rate", "vert_slip_ vert_sep_rate vert_sep_r", MILLIMETRES_PER_YEAR)
SHORTENING_RATE = Column("shortening_rate", "shortening", MILLIMETRES_PER_YEAR)
TECTONIC = Column("tectonic_region", "tectonic_region_type trt", meaning="The tectonic setting.")
_BOUNDS = {
    DIP: (
        Column(
            "dip_min",
            "min_dip dip_lower dip_low",
            meaning="The ends of a range, used where no preferred value is given.",
        ),
        Column("dip_max", "max_dip dip_upper dip_high"),
    ),
    RAKE: (Column("rake_min", "min_rake"), Column("rake_max", "max_rake")),
    SLIP_RATE: (
        Column("slip_rate_min", "sr_min min_slip_rate", MILLIMETRES_PER_YEAR),
        Column("slip_rate_max", "sr_max max_slip_rate", MILLIMETRES_PER_YEAR),
    ),
}
COLUMNS = (
    *POSITION, NAME, PARENT, PARENT_NAME, DIP, DIP_DIRECTION, RAKE, SENSE, UPPER, LOWER, SLIP_RATE, TECTONIC,
    STRIKE_SLIP_RATE, VERTICAL_RATE, SHORTENING_RATE, *(bound for pair in _BOUNDS.values() for bound in pair),
)  # fmt: skip

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_COMPASS = (
    "n",
    "nne",
    "ne",
    "ene",
    "e",
    "ese",
    "se",
    "sse",
    "s",
    "ssw",
    "sw",
    "wsw",
    "w",
    "wnw",
    "nw",
    "nnw",
)
_UNKNOWN = MISSING | {"nan", "unspecified", "undefined", "insufficient data", "no data"}
# Rakes after Aki & Richards (1980).
_SENSES = {
    r"dextral|right|\brl(ss)?\b": 180.0,
    r"sinistral|left|\bll(ss)?\b": 0.0,
    r"revers|thrust|subduction|invers|compress|\b(r|rr|rs|rv|t|tf)\b": 90.0,
    r"normal|spreading|extension|\b(n|nn|nm|nf)\b": -90.0,
}
_OTHER_STRUCTURE = re.compile(
    r"(anti|syn|mono)(clin|form)|\bfold|lineament|landslide|caldera|contact|\bd[iy]ke\b|coastline",
    re.IGNORECASE,
)
_SETTINGS = {"slab": "intraslab", "interface": "interface", "crust|stable|volcan": "crustal"}
_STRIKE_SLIP = re.compile(r"strike|transform|transcurrent|\bss\b")


@dataclass(frozen=True)
class Attributes:
    """A value for each row; NaN where the file gives none."""

    dip_deg: Floats
    dip_direction_deg: Floats
    rake_deg: Floats
    rake_of_sense_deg: Floats
    upper_km: Floats
    lower_km: Floats
    slip_mm_yr: Floats
    sense: Texts
    tectonic: Texts
    """`crustal`, `interface`, `intraslab`, or empty."""


def read_attributes(table: Table) -> Attributes:
    sense = table.texts(SENSE)
    of_sense, sided = np.array([rake_of_sense(text) for text in sense]).T
    dip = _value(table, DIP)
    dip[dip == 0] = np.nan  # a shapefile's empty number
    dip = _possible(table, DIP, dip, (dip < 0) | (dip > 90), "Dips outside 0 to 90")
    rake = _value(table, RAKE)
    rake = _possible(table, RAKE, rake, np.abs(rake) > 360, "Rakes beyond 360")
    filler = (rake == 0) & (np.abs(of_sense) == 90) & (dip > 0)
    what = "Rakes of 0 on normal or reverse faults of known dip, taken as not given"
    table.account.tally("placeholder_rake", int(filler.sum()), what, table.places(filler))
    rake[filler] = np.nan
    upper, lower = _depths_km(table)
    return Attributes(
        dip_deg=dip,
        dip_direction_deg=np.array([azimuth_of(text) for text in table.texts(DIP_DIRECTION)]),
        rake_deg=signed_angle(_agreeing(table, rake, np.where(sided, of_sense, np.nan))),
        rake_of_sense_deg=of_sense,
        upper_km=upper,
        lower_km=lower,
        slip_mm_yr=_slip_rates_mm_yr(table, dip),
        sense=sense,
        tectonic=np.array([_setting(text) for text in table.texts(TECTONIC)], dtype=object),
    )


def lacking(table: Table, given: Attributes) -> list[Column]:
    """The columns for which no row has a value, and which another column of the file might hold."""
    values = {
        DIP: given.dip_deg,
        DIP_DIRECTION: given.dip_direction_deg,
        RAKE: given.rake_deg,
        UPPER: given.upper_km,
        LOWER: given.lower_km,
        SLIP_RATE: given.slip_mm_yr,
    }
    if re.search("best|pref", table.heading(LOWER), re.IGNORECASE):
        del values[UPPER]  # beside `Depth_Best`, `Depth_Min` is the least lower depth
    return [column for column, known in values.items() if np.isnan(known).all()]


def is_fault(sense: str) -> bool:
    """False for a type that names another structure, and no sense of slip.

    >>> [is_fault(text) for text in ("Anticline", "Fold and thrust", "Normal", "")]
    [False, True, True, True]
    """
    return (
        not _OTHER_STRUCTURE.search(sense)
        or "fault" in sense.lower()
        or not np.isnan(rake_of_sense(sense)[0])
    )


def preferred_value(cell: str) -> float:
    """One number from a cell. GEM writes (preferred, minimum, maximum), with gaps.

    >>> [preferred_value(c) for c in ("(50,65,35)", "(,,60)", "(,40,60)", "40-60", "Between 1 and 5 mm/yr")]
    [50.0, 60.0, 50.0, 50.0, 3.0]
    """
    text = tidied(cell)
    if text in _UNKNOWN:
        return np.nan
    # In brackets, a comma separates GEM's values.
    if not (text.startswith("(") and "," in text):
        with suppress(ValueError):
            return parse_number(text, "," if "," in text else ".")
    if text.startswith("vertical"):
        return 90.0
    if text.startswith(("(", "[")) and "," in text:
        parts = [
            float(part) if part.strip() not in _UNKNOWN else None for part in text.strip("()[]").split(",")
        ]
        given = [part for part in parts if part is not None]
        return parts[0] if parts[0] is not None else sum(given) / len(given) if given else np.nan
    if span := re.fullmatch(rf"(?:between )?({_NUMBER}) ?(?:-|to|and) ?({_NUMBER})\D*", text):
        return (float(span[1]) + float(span[2])) / 2
    if single := re.fullmatch(
        rf"(<|less than|>|greater than|~|ca?\.)? ?({_NUMBER})(?: ?(?:±|\+/-).*|[^\d-]*)", text
    ):
        return float(single[2]) / (2 if single[1] in ("<", "less than") else 1)
    raise ValueError(cell)


def azimuth_of(text: str) -> float:
    """Degrees from a number or a point of the compass; NaN for anything else.

    >>> azimuth_of("NW"), azimuth_of("south-east"), azimuth_of("293")
    (315.0, 135.0, 293.0)
    """
    letters = re.sub(r"orth|outh|ast|est|[ -]", "", tidied(text))
    if letters in _COMPASS:
        return 22.5 * _COMPASS.index(letters)
    try:
        azimuth = np.nan if "vert" in letters else preferred_value(text)
    except ValueError:
        return np.nan
    return azimuth if 0 <= azimuth <= 360 else np.nan


def rake_of_sense(text: str) -> tuple[float, bool]:
    """The rake that a sense of slip implies, and whether the words settle its direction.

    Of two senses the first is the stronger.

    >>> rake_of_sense("Dextral-Reverse"), rake_of_sense("Strike Slip")
    ((150.0, True), (180.0, False))
    """
    words = text.lower().replace("_", " ")
    found = sorted((m.start(), rake) for pattern, rake in _SENSES.items() if (m := re.search(pattern, words)))
    if not found:
        return (180.0 if _STRIKE_SLIP.search(words) else np.nan), False
    turn = float(signed_angle(found[1][1] - found[0][1])) if len(found) > 1 else 0.0
    return float(signed_angle(found[0][1] + (turn / 3 if abs(turn) == 90 else 0.0))), True


def signed_angle(degrees: Floats | float) -> Floats:
    """Above -180 and up to 180."""
    return np.where(np.abs(degrees) < 180, degrees, 180.0 - (180.0 - np.asarray(degrees)) % 360.0)


def _setting(text: str) -> str:
    return next((name for pattern, name in _SETTINGS.items() if re.search(pattern, text.lower())), "")


def _value(table: Table, column: Column) -> Floats:
    """A column's preferred values, or else the middle of its minimum and maximum."""
    if column not in table and column in _BOUNDS and column not in table.ignored:
        low, high = (_value(table, bound) for bound in _BOUNDS[column])
        return signed_angle(low + signed_angle(high - low) / 2) if column is RAKE else (low + high) / 2
    texts, parsed = table.texts(column), {}
    for text in set(texts):
        try:
            parsed[text] = preferred_value(text)
        except ValueError:
            parsed[text] = np.inf
    values = np.array([parsed[text] for text in texts])
    values[np.isin(values, (-999, -9999))] = np.nan
    values = _possible(table, column, values, np.abs(values) > 1e9, "Values that are not numbers")
    return table.converted(column, values)


def _possible(table: Table, column: Column, values: Floats, wrong: Bools, what: str) -> Floats:
    shown = (f"{table.place(row)}: {table.raw(column)[row]}" for row in np.flatnonzero(wrong).tolist())
    remedy = "Correct them, or check `columns:` and `units:`."
    table.account.tally(
        f"unusable_{column.name}",
        int(wrong.sum()),
        f"{what} in {column.name}, taken as not given",
        shown,
        remedy,
    )
    return np.where(wrong, np.nan, values)


def _agreeing(table: Table, rake: Floats, of_sense: Floats) -> Floats:
    """Rakes, where they agree with the stated sense of slip."""
    both = ~np.isnan(rake + of_sense)
    opposed = np.abs(signed_angle(rake - of_sense)) > 90
    if both.sum() >= 5 and opposed.sum() > 0.8 * both.sum():
        table.account.warn(
            "The rakes are opposite to the senses of slip, so they follow the footwall; 180 degrees were added",
            "To keep them as written, give `columns: {sense: null}`.",
        )
        rake = rake + 180.0
        opposed = np.abs(signed_angle(rake - of_sense)) > 90
    return _possible(table, RAKE, rake, opposed, "Values against the sense of slip")


def _depths_km(table: Table) -> tuple[Floats, Floats]:
    upper, lower = _value(table, UPPER), _value(table, LOWER)
    if (lower < 0).any() and not (lower > 0).any():
        table.account.note("Depths are negative in this file, and were taken as heights")
        upper, lower = -upper, -lower
    lower[lower == 0] = np.nan
    remedy = "If depths are in metres, give `units: {upper_depth: m, lower_depth: m}`."
    for column, depth in ((UPPER, upper), (LOWER, lower)):
        table.refuse_any(column, depth > 700, "is too deep for a fault, in km", remedy)
    upper = np.maximum(upper, 0.0)
    return upper, _possible(table, LOWER, lower, lower <= np.nan_to_num(upper), "Depths above the top edge")


def _slip_rates_mm_yr(table: Table, dip_deg: Floats) -> Floats:
    """The net rate, or else the sum of its components. Databases write zero for a rate that is not known."""
    net = np.abs(_value(table, SLIP_RATE))
    along, up, across = (np.abs(_value(table, c)) for c in (STRIKE_SLIP_RATE, VERTICAL_RATE, SHORTENING_RATE))
    dip = np.radians(np.where(np.isnan(dip_deg), 45.0, dip_deg))
    down_dip = np.where(up > 0, up / np.maximum(np.sin(dip), 0.1), across / np.maximum(np.cos(dip), 0.3))
    summed = np.hypot(np.nan_to_num(along), np.nan_to_num(down_dip))
    derived = ~(net > 0) & (summed > 0)
    table.account.tally(
        "slip_from_parts", int(derived.sum()), "Slip rates summed from components", table.places(derived)
    )
    rate = np.where(derived, summed, net)
    return _possible(table, SLIP_RATE, rate, rate > 300, "Rates faster than any plate")
