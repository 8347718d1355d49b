"""The one table that stands behind every format: cells as text, read on demand as numbers, names or dates."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eewsim.arrays import Bools, Floats
from eewsim.errors import InputError, did_you_mean
from eewsim.formats.files import unknown_format
from eewsim.formats.names import Texts, clean
from eewsim.formats.options import TableOptions
from eewsim.formats.read import Account, shortened
from eewsim.formats.tables import dates, numbers
from eewsim.formats.tables.columns import LAT, LON, Column, column_named, hemisphere_in, key_of, words_of
from eewsim.formats.tables.unused import report_unused

Times = NDArray[np.datetime64]

_WITH_UNIT = re.compile(r"(.*\d)\s*([a-z/]+)$")
_BARE = re.compile(r"[+-]?[\d.,]+")
_OTHER_UNITS = [("mi",), ("miles",), ("cm",), ("mm",), ("minutes",), ("us",)]
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|∞)")


@dataclass
class Table:
    """Rows of a file. `header` is None if the file names no columns; `cells` holds one list per column."""

    header: list[str] | None
    cells: list[Sequence[str]]
    row_numbers: Sequence[int]
    options: TableOptions
    account: Account
    row_word: str = "line"
    noun: str = "rows"
    geometry: NDArray[Any] | None = None
    """For a map layer, each row's shape in longitude and latitude, or None."""
    unit_row: Sequence[str] = ()
    decimal: str | None = None
    """The decimal mark, where the format fixes it."""
    ragged: bool = False
    """Whether the lines of a text differ so much in their number of values that it may be no table at all."""
    segments: Sequence[tuple[int, str]] = ()
    """In GMT's text, the number and label of each row's segment."""
    found: dict[Column, int] = field(default_factory=dict)
    ignored: set[Column] = field(default_factory=set)
    given_units: dict[Column, str] = field(default_factory=dict)
    _read_as: dict[Column, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: Column) -> bool:
        return column in self.found

    def find(self, columns: Sequence[Column]) -> None:
        """Locate each column: where `columns:` says, or else by the name that fits it best."""
        for key, given in self.options.columns.items():
            column = self._meant(key, columns, "columns")
            if given is None:
                self.ignored.add(column)
            else:
                self.found[column] = self._index_of(given, key, column)
        for key, unit in self.options.units.items():
            column = self._meant(key, [c for c in columns if c.units], "units")
            if unit not in column.units:
                raise self.account.refusal(
                    f"{key} cannot be in {unit}", did_you_mean("", column.units), f"units.{key}"
                )
            self.given_units[column] = unit
        matches = sorted(
            (not any(self.cells[index]), rank, order, index)
            for order, column in enumerate(columns)
            if column not in self.found and column not in self.ignored
            for index, name in enumerate(self.header or ())
            if (rank := column.rank(name)) is not None
        )
        best: dict[Column, tuple[bool, int]] = {}
        for empty, rank, order, index in matches:
            column = columns[order]
            if index in self.found.values():
                continue
            if column not in self.found:
                self.found[column], best[column] = index, (empty, rank)
            elif best[column] == (empty, rank) and self.cells[index] != self.raw(column):
                self._report_twins(column, index)

    def is_chosen(self, column: Column) -> bool:
        """Whether `columns:` says where the column is."""
        return any(given and column.rank(key) is not None for key, given in self.options.columns.items())

    def forget(self, column: Column) -> None:
        """Count a column as unused after all."""
        self.found.pop(column, None)
        self._read_as.pop(column, None)

    def unused(self) -> list[int]:
        """The columns that hold something, and that were not found to be any of ours."""
        return [i for i, cells in enumerate(self.cells) if i not in self.found.values() and any(cells)]

    def require(self, *columns: Column, what: str) -> None:
        missing = [column.name for column in columns if column not in self]
        if not missing:
            return
        if self.ragged and not self.found:
            raise unknown_format(self.account, f"The file has no {what} that eewsim can find: it")
        example = ", ".join(f"{name}: HEADER or POSITION" for name in missing)
        has = (
            f"Its columns are: {shortened(', '.join(self.header), 300)}"
            if self.header
            else "It has no header"
        )
        otherwise = (
            "" if self.found or self.header else " If it is in a program's own format, convert it to CSV."
        )
        raise self.account.refusal(
            f"The file has no {what}: found no column for {' or '.join(missing)}. {has}",
            f"If they are there, say where with `columns: {{{example}}}`.{otherwise}",
        )

    def raw(self, column: Column) -> Sequence[str]:
        return self.cells[self.found[column]] if column in self else [""] * len(self)

    def heading(self, column: Column) -> str:
        return self.header[self.found[column]] if self.header and column in self else ""

    def label(self, column: Column) -> str:
        name = shortened(" ".join(self.heading(column).split()))
        return repr(name) if name else f"column {self.found[column] + 1}"

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.row_numbers[row]}"

    def places(self, rows: Bools) -> Iterator[str]:
        return (self.place(int(row)) for row in np.flatnonzero(rows))

    def refusal(self, column: Column, row: int, cause: str, remedy: str) -> InputError:
        """A refusal that shows the cell."""
        if column not in self:
            return self.account.refusal(f"The {column.name} {cause}", remedy, self.place(row))
        place = f"{self.place(row)}, {self.label(column)}"
        return self.account.refusal(f"{shortened(self.raw(column)[row])!r} {cause}", remedy, place)

    def refuse_any(self, column: Column, wrong: Bools, cause: str, remedy: str = "Correct it.") -> None:
        if wrong.any():
            more = f" ({wrong.sum():,} rows have this problem)" if wrong.sum() > 1 else ""
            raise self.refusal(column, int(wrong.argmax()), cause + more, remedy)

    def checked(
        self, column: Column, values: Floats, wrong: Bools, cause: str, remedy: str = "Correct it."
    ) -> Floats:
        """`values` with NaN for the wrong ones, if the file tolerates so many. Otherwise it is refused."""
        self._pass_over(column, wrong, cause, remedy)
        return np.where(wrong, np.nan, values)

    def texts(self, column: Column) -> Texts:
        """Cells as text; `00022`, `NA` and `1E5` stay as they are."""
        cells = self.raw(column)
        cleaned = {cell: clean(cell) for cell in set(cells)}
        self._record(column, "")
        return np.array([cleaned[cell] for cell in cells], dtype=object)

    def stated_unit(self, column: Column) -> str | None:
        """The unit that `units:`, the header or a row of units gives."""
        if column not in self:
            return None
        below = self.unit_row[self.found[column]] if self.unit_row else ""
        return self.given_units.get(column) or column.unit_in(self.heading(column)) or column.unit_of(below)

    def numbers(self, column: Column, unit: str | None = None, blanks: Sequence[float] = ()) -> Floats:
        """Cells as numbers in the column's own unit; NaN where empty, or equal to one of `blanks`.

        `unit` is that of the file's numbers, if the file does not state one.
        """
        if column not in self:
            return np.full(len(self), np.nan)
        values = self._plain(column) if self._decimal != "," else None
        if values is None:
            self._take_unit_from_cells(column)
            marks = numbers.decimal_marks(set(self.raw(column)))
            decimal = self.options.decimal or (marks.pop() if len(marks) == 1 else self._decimal)
            if decimal is None and not any("," in cell for cell in self.raw(column)):
                decimal = "."
            values = self._parsed(column, lambda cell: numbers.parse_number(cell, decimal), "a number")
        blank = np.isin(values, blanks)
        self.account.tally(
            f"placeholder_{column.name}",
            int(blank.sum()),
            f"Placeholders such as {values[blank.argmax()]:g} in {self.label(column)}, taken as not given",
            self.places(blank),
        )
        return self.converted(column, np.where(blank, np.nan, values), unit)

    def converted(self, column: Column, values: Floats, unit: str | None = None) -> Floats:
        """The column's values in its own unit, from the stated one, or else from `unit`."""
        unit = self.stated_unit(column) or unit or next(iter(column.units), "")
        self._record(column, unit)
        if (
            column.units
            and not self.stated_unit(column)
            and words_of(self.heading(column))[-1:] in _OTHER_UNITS
        ):
            remedy = f"Convert it to {' or '.join(column.units)}, or state its unit with `units:`."
            raise self.account.refusal(f"{self.label(column)} is in a unit that eewsim does not read", remedy)
        factor = column.units.get(unit, 1.0)
        return values / 1000.0 if factor == 0.001 else values * factor  # so that 5900 m/s is exactly 5.9 km/s

    def angles(self, column: Column) -> Floats:
        """Latitudes or longitudes in degrees, north and east positive; NaN where empty."""
        values, is_latitude = self._plain(column), column.name.endswith(LAT.name)
        if values is None:
            letters = "ns" if is_latitude else "ew"
            what = "a latitude" if is_latitude else "a longitude"
            values = self._parsed(column, lambda cell: numbers.parse_angle(cell, letters), what)
        turned = hemisphere_in(self.heading(column)) < 0 and not (values < 0).any()
        self._record(column, f"degrees {'south' if is_latitude else 'west'}" if turned else "")
        return -values if turned else values

    def times(self, column: Column, *others: Column, cells: Sequence[str] | None = None) -> Times:
        """Cells as UTC times; NaT where empty. Dates in `others` help to tell days from months."""
        cells = self.raw(column) if cells is None else cells
        self._record(column, "")
        with suppress(ValueError):
            return dates.parse_iso_times(cells)
        distinct = dict.fromkeys(cells)
        order = self.options.date_order or dates.order_shown_by(
            [*distinct, *(cell for other in others for cell in set(self.raw(other)))]
        )
        parsed = {}
        for cell in distinct:
            try:
                parsed[cell] = (
                    None if numbers.tidied(cell) in dates.NO_DATE else dates.parse_time(cell, order)
                )
            except dates.AmbiguousDateError as error:
                raise self.refusal(
                    column,
                    cells.index(cell),
                    "could be more than one date",
                    "Give `date_order:` dmy, mdy or ymd.",
                ) from error
            except ValueError:
                continue
        remedy = f"Write it as 2019-07-06, check `date_order:`, or {_ignoring(column)}."
        self._pass_over(column, np.array([cell not in parsed for cell in cells]), "is not a date", remedy)
        if any(map(dates.has_short_year, distinct)):
            self.account.warn(
                f"Years of two digits in {self.label(column)} were taken as 1950 to 2049",
                "If some mean another century, such as 2599 for an open station, write four digits.",
            )
        self._record(column, order or "")
        return np.array([parsed.get(cell) for cell in cells], dtype="datetime64[us]")

    def leave_out(self, keep: Bools, out: Bools, key: str, why: str, remedy: str | None = None) -> Bools:
        """`keep` without the rows in `out`, which are counted and shown."""
        lost = keep & out
        self.account.tally(key, int(lost.sum()), f"Left out, {why}", self.places(lost), remedy)
        return keep & ~out

    def note_columns(self, *defaulted: Column) -> None:
        """Tell which columns were read, in which units, and which were not.

        A column that was not read, and resembles one of the `defaulted` that the file lacks, gives a warning.
        """
        read = sorted(self._read_as.items(), key=lambda item: self.found[item[0]])
        told = [f"{c.name} from {self.label(c)}" + (f" ({how})" if how else "") for c, how in read]
        if told:
            self.account.notes.insert(0, "Columns: " + ", ".join(told))
        header = self.header or [f"column {index + 1}" for index in range(len(self.cells))]
        lacking = [column for column in defaulted if column not in self.ignored and not any(self.raw(column))]
        report_unused({header[index]: self.cells[index] for index in self.unused()}, lacking, self.account)

    def _pass_over(self, column: Column, wrong: Bools, cause: str, remedy: str) -> None:
        """Warn of a few wrong cells where the file tolerates them, or else refuse it."""
        if column not in self or not self.account.tolerates(int(wrong.sum()), len(self)):
            self.refuse_any(column, wrong, cause, remedy)
            return
        shown = (f"{self.place(row)}: {self.raw(column)[row]}" for row in np.flatnonzero(wrong).tolist())
        what = f"Taken as not given, where {self.label(column)} {cause}"
        self.account.tally(f"unusable_{column.name}", int(wrong.sum()), what, shown, remedy)

    def _record(self, column: Column, how: str) -> None:
        if column in self and any(self.raw(column)):
            self._read_as[column] = how

    @cached_property
    def _decimal(self) -> str | None:
        """The decimal mark of the whole table, where it is given or shows."""
        if self.options.decimal or self.decimal:
            return self.options.decimal or self.decimal
        marks = numbers.decimal_marks(
            cell for index in self.found.values() for cell in self.cells[index][:300]
        )
        # A coordinate has no thousands, so it settles what 34,125 cannot.
        for column in (LAT, LON) if not marks and self.options.crs is None else ():
            marks.update(mark for cell in self.raw(column)[:300] for mark in ".," if mark in cell)
        return marks.pop() if len(marks) == 1 else None

    def _take_unit_from_cells(self, column: Column) -> None:
        """`2.7 s` in every cell is `2.7`, with the unit stated. A cell of other words stays as it is."""
        cells = self.raw(column)
        split = {cell: parts for cell in set(cells) if (parts := _WITH_UNIT.fullmatch(cell))}
        units = {unit for parts in split.values() if (unit := column.unit_of(parts[2]))}
        if len(units) == 1 and not any(map(_BARE.fullmatch, cells)):
            self.given_units[column] = units.pop()
            bare = {cell: parts[1] for cell, parts in split.items() if column.unit_of(parts[2])}
            self.cells[self.found[column]] = [bare.get(cell, cell) for cell in cells]

    def _plain(self, column: Column) -> Floats | None:
        """The fast way, for a column that holds nothing but finite numbers and empty cells."""
        cells = self.raw(column)
        try:
            values = np.array([float(cell) if cell else np.nan for cell in cells])
        except ValueError:
            return None
        return (
            values if (~np.isfinite(values)).sum() == cells.count("") and "_" not in "".join(cells) else None
        )

    def _parsed(self, column: Column, parse: Callable[[str], float], what: str) -> Floats:
        cells, parsed = self.raw(column), {}
        for cell in dict.fromkeys(cells):
            text = numbers.tidied(cell)
            if text in numbers.MISSING or (text == "nan" and self.account.tolerates(1, len(self))):
                parsed[cell] = np.nan
                continue
            try:
                parsed[cell] = np.inf if _NOT_FINITE.fullmatch(text) else parse(cell)
            except numbers.AmbiguousNumberError as error:
                remedy = 'Give `decimal: "."` if the comma groups thousands, or else `decimal: ","`.'
                raise self.refusal(column, cells.index(cell), "could be read two ways", remedy) from error
            except ValueError:
                continue
        remedy = "Correct it, or name the right column with `columns:`."
        self._pass_over(column, np.array([cell not in parsed for cell in cells]), f"is not {what}", remedy)
        values = np.array([parsed.get(cell, np.nan) for cell in cells])
        remedy = "Correct it, or leave the cell empty if the value is not known."
        return self.checked(column, values, np.isinf(values), "is not a finite number", remedy)

    def _meant(self, key: str, columns: Sequence[Column], option: str) -> Column:
        column = column_named(key, columns)
        if column is None:
            raise self.account.refusal(
                f"`{option}:` has the unknown key {key!r}; it takes our name first, then the file's",
                did_you_mean(key, (c.name for c in columns)),
            )
        return column

    def _index_of(self, given: str | int, key: str, column: Column) -> int:
        if isinstance(given, str):
            header = self.header or []
            for same in (str.strip, key_of, lambda name: key_of(re.split(r"[(\[]", name)[0])):
                hits = [index for index, name in enumerate(header) if same(name) == same(given) != ""]
                if len(hits) == 1:
                    return hits[0]
                if hits:
                    raise self.account.refusal(
                        f"Several columns are called {given!r}",
                        "Give its position instead.",
                        f"columns.{key}",
                    )
            if not re.fullmatch(r"[1-9]\d{0,5}", given):
                remedy = did_you_mean(given, header) if header else "The file has no header: give a position."
                if key in (header or ()) and column.rank(given) is not None:
                    remedy = f"The file's header comes second: `columns: {{{given}: {key}}}`."
                raise self.account.refusal(f"The file has no column {given!r}", remedy, f"columns.{key}")
        if int(given) > len(self.cells):
            raise self.account.refusal(
                f"There is no column {given}: the file has {len(self.cells)}",
                "Count from 1, and check `delimiter:`.",
                f"columns.{key}",
            )
        return int(given) - 1

    def _report_twins(self, column: Column, other: int) -> None:
        first = self.found[column] + 1
        cause = f"Columns {first} and {other + 1} could both be {column.name}"
        remedy = f"Choose with `columns: {{{column.name}: {other + 1}}}`."
        if column.angle:
            raise self.account.refusal(cause, remedy)
        if column.units:
            self.account.warn(f"{cause}; column {first} was read", remedy)
        else:
            self.account.note(f"{cause}; column {first} was read")


def _ignoring(column: Column) -> str:
    return f"ignore the column with `columns: {{{column.name}: null}}`"
