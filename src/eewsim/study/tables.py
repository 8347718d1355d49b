"""Result tables as CSV text, written the same way byte for byte and read back as typed."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
        ),
    }
)
"""Read back as text, so that a station `00022` or a network `NA` stays what it is."""
PEOPLE_COLUMNS = frozenset({"people", "timely", "late", "missed", "unnecessary", "rightly_silent"})
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
"""Text that starts so gets an apostrophe, which keeps a spreadsheet from taking it for a formula."""


def csv_text(columns: Sequence[str], rows: Iterable[Row], header: bool = False) -> str:
    """Rows as CSV. A missing value, None, NaN or infinity is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(map(_guarded, columns))
    formats = [(column, _digits(column)) for column in columns]
    writer.writerows(
        [
            [
                format(value + 0.0, digits)
                if type(value := row.get(column)) is float and value - value == 0
                else _cell(value, digits)
                for column, digits in formats
            ]
            for row in rows
        ]
    )
    return text.getvalue()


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


def read_table(path: Path, columns: Sequence[str] | None = None) -> "pd.DataFrame":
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
        raise refuse(f"the stored table cannot be read: {error}", "Run the study again.", path) from error
    for column in table.columns:
        if (
            pd.api.types.is_string_dtype(table[column].dtype)
            and pd.api.types.infer_dtype(table[column]) == "string"
        ):
            table[column] = table[column].str.removeprefix("'")
    return table.rename(columns=lambda name: name.removeprefix("'"))


def _guarded(text: str) -> str:
    return "'" + text if text.lstrip(" ").startswith(FORMULA_STARTS) else text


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


def _cell(value: Any, digits: str) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return _guarded(value)
    if isinstance(value, float):
        return format(value + 0.0, digits) if value - value == 0 else ""
    return str(value).lower()
