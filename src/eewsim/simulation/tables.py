"""Result tables as CSV text, written the same way byte for byte and read back as typed."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from eewsim.errors import refuse

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]

TEXT_COLUMNS = frozenset(
    {
        *("network", "event_id", "site", "station", "code", "sensor", "telemetry", "hub", "user", "outcome"),
        *(
            "system",
            "alert_id",
            "status",
            "level",
            "audience",
            "forecast",
            "phase",
            "tectonic",
            "deciding_station",
            "no_alert_reason",
            "basis",
        ),
        *(
            "cause",
            "baseline",
            "metric",
            "scale",
            "shaking",
            "name",
            "kind",
            "unit",
            "note",
            "group",
            "method",
            "other",
            "beaten_by",
        ),
    }
)
"""Read back as text, so that a station `00022` or a network `NA` stays what it is."""
PEOPLE_COLUMNS = frozenset({"people", "timely", "late", "missed", "unnecessary", "rightly_silent"})
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
"""Text that starts so gets an apostrophe, which keeps a spreadsheet from taking it for a formula."""
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def csv_text(columns: Sequence[str], rows: Iterable[Row], header: bool = False) -> str:
    """Rows as CSV. A missing value, None, NaN or infinity is an empty cell."""
    rows = list(rows)
    filled, empty = set[str]().union(*rows), [""] * len(rows)
    cells = [
        _cells([row.get(column) for row in rows], "%" + _digits(column)) if column in filled else empty
        for column in columns
    ]
    lines = [",".join(map(_text_cell, columns))] if header else []
    lines += [",".join(row) or '""' for row in zip(*cells, strict=True)]  # a blank line would be no row
    return "\n".join(lines) + "\n" if lines else ""


def with_scaled(text: str, columns: Sequence[str], column: str, factor: float) -> str:
    """The rows of `csv_text` with one column of numbers multiplied, and every other cell as it was."""
    rows, position = list(csv.reader(io.StringIO(text))), columns.index(column)
    for row in rows:
        row[position] = format(factor * float(row[position]), _digits(column))
    return "".join(",".join(map(_quoted, row)) + "\n" for row in rows)


def write_table(
    path: Path, rows: "Sequence[Row] | pd.DataFrame", columns: Sequence[str] | None = None
) -> None:
    """Write a whole table. Without `columns`, they are those of the rows, in order of first appearance."""
    if not isinstance(rows, Sequence):
        columns, rows = (
            columns or list(rows.columns),
            rows.astype(object).where(rows.notna(), None).to_dict("records"),
        )
    columns = columns or list(dict.fromkeys(column for row in rows for column in row))
    path.write_text(csv_text(columns, rows, header=True), encoding="utf-8", newline="")


def read_table(path: Path | TextIO, columns: Sequence[str] | None = None) -> "pd.DataFrame":
    """A stored table, or some of its columns. An empty cell is NaN."""
    import pandas as pd

    try:
        table = pd.read_csv(
            path,
            usecols=columns,
            dtype=dict.fromkeys(TEXT_COLUMNS, str),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
    except (OSError, ValueError) as error:
        file = path if isinstance(path, Path) else None
        raise refuse(f"the stored table cannot be read: {error}", "Run the study again.", file) from error
    for column in table.columns:
        if (
            pd.api.types.is_string_dtype(table[column].dtype)
            and pd.api.types.infer_dtype(table[column]) == "string"
        ):
            table[column] = table[column].str.removeprefix("'")
    return table.rename(columns=lambda name: name.removeprefix("'"))


def _cells(values: list[Any], digits: str) -> list[str]:
    """One column. Most hold a single type, and can be written in one go."""
    types = set(map(type, values))
    if types == {float} and math.isfinite(sum(values)):
        return [digits % (value + 0.0) for value in values]
    if types == {bool}:
        return ["true" if value else "false" for value in values]
    if types == {str}:
        return list(map(_text_cell, values))
    return ["" if value is None else _cell(value, digits) for value in values]


@cache
def _digits(column: str) -> str:
    if column in ("lat", "lon"):
        return ".5f"
    if column in PEOPLE_COLUMNS or column.startswith("people_"):
        return ".12g"
    if column.endswith(("_s", "_km")) and not any(
        part in column for part in ("tau", "_cm_s", "_m_s", "used_")
    ):
        return ".3f"
    return ".9g" if column == "annual_rate" else ".6g"


@lru_cache(maxsize=4096)
def _text_cell(text: str) -> str:
    return _quoted("'" + text if text.lstrip(" ").startswith(FORMULA_STARTS) else text)


def _quoted(text: str) -> str:
    """As RFC 4180 has it. Python's own writer takes longer over a row than formatting all its numbers does."""
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cell(value: Any, digits: str) -> str:
    if isinstance(value, float):
        return digits % (value + 0.0) if math.isfinite(value) else ""
    if isinstance(value, int):
        return str(value).lower()
    return _text_cell(value) if isinstance(value, str) else _quoted(str(value).lower())
