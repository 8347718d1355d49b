"""A stored table with many rows to an earthquake, which may not fit in memory and so is never read whole."""

import csv
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from eewsim.arrays import Ints
from eewsim.errors import InputError, refuse
from eewsim.simulation.tables import TEXT_COLUMNS, read_table

PIECE_BYTES = 16 * 2**20
Columns = Sequence[str] | None


class _Index(NamedTuple):
    """Each stretch of rows that are of one earthquake in one network."""

    networks: NDArray[np.object_]
    spans: Ints
    """[stretch]: its first byte, and the one past its last."""
    by_event: dict[str, Ints]
    stamp: tuple[int, int]
    """The size and time of the file that it was made from."""


class LargeTable:
    """Rows come as `read_table` gives them, with all columns or some. Each read is made within `guard`."""

    def __init__(self, path: Path, guard: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        self._path, self._guard = path, guard
        self._kept: _Index | None = None

    def pieces(self, columns: Columns = None) -> Iterator[pd.DataFrame]:
        """All rows in order, some at a time. There is at least one piece."""
        return (self._parsed(header + rows, columns) for header, _, rows in self._blocks())

    def where(self, columns: Columns = None, **wanted: Collection[str]) -> pd.DataFrame:
        """The rows that have a wanted value in each of some columns, such as `site=["Oslo"]`."""
        kept = [
            piece[np.all([piece[name].isin(values) for name, values in wanted.items()], axis=0)]
            for piece in self.pieces(columns)
        ]
        return pd.concat([rows for rows in kept if len(rows)] or kept[:1], ignore_index=True)

    def of(
        self, event_ids: Iterable[str], columns: Columns = None, network: str | None = None
    ) -> pd.DataFrame:
        """Some earthquakes' rows, in the file's order. The first call reads all of it, to find where each one is."""
        return self._parsed(self._read(event_ids, network), columns)

    def by_earthquakes(self, columns: Columns = None) -> Iterator[pd.DataFrame]:
        """As `pieces`, but all the rows of an earthquake are in one."""
        index = self._index()
        event_ids: list[str] = []
        size, sizes = 0, np.ptp(index.spans, axis=1)
        for event_id, stretches in index.by_event.items():
            if size >= PIECE_BYTES:
                yield self.of(event_ids, columns)
                event_ids, size = [], 0
            event_ids.append(event_id)
            size += sizes[stretches].sum()
        yield self.of(event_ids, columns)

    def cells(self, event_id: str, columns: Sequence[str], network: str) -> list[list[str]]:
        """One earthquake's rows as text, which is many times quicker than `of`."""
        text = self._read([event_id], network)
        usual_limit = csv.field_size_limit(max(len(text), csv.field_size_limit()))  # a forecast can be long
        try:
            with self._reading():
                header, *rows = filter(None, csv.reader(io.StringIO(text.decode("utf-8-sig"), newline="")))
                positions = [header.index(name) for name in columns]
                return [[row[position].removeprefix("'") for position in positions] for row in rows]
        finally:
            csv.field_size_limit(usual_limit)

    def _read(self, event_ids: Iterable[str], network: str | None) -> bytes:
        """The header and some earthquakes' rows."""
        index = self._index()
        stretches = np.array(sorted({i for name in event_ids for i in index.by_event.get(name, ())}), int)
        if network is not None:
            stretches = stretches[index.networks[stretches] == network]
        with self._reading(), self._path.open("rb") as file:
            parts = [_whole_rows(file, 0)]
            for start, end in index.spans[stretches].tolist():
                file.seek(start)
                parts.append(file.read(end - start))
        return b"".join(parts)

    def _index(self) -> _Index:
        with self._reading():
            found = self._path.stat()
        stamp = found.st_size, found.st_mtime_ns
        if self._kept is None or self._kept.stamp != stamp:
            table = pd.concat(self._stretches(), ignore_index=True)
            by_event = table.groupby("event_id", sort=False).indices
            spans = table[["start", "end"]].to_numpy(np.int64)
            self._kept = _Index(table["network"].to_numpy(object), spans, by_event, stamp)
        return self._kept

    def _stretches(self) -> Iterator[pd.DataFrame]:
        for header, offset, rows in self._blocks():
            keys, starts = self._parsed(header + rows, ("network", "event_id")), _row_starts(rows)
            if len(keys) != len(starts):
                raise self._unreadable("its quotation marks or line ends are out of place")
            firsts = np.flatnonzero((keys != keys.shift()).any(axis=1))
            edges = offset + np.append(starts[firsts], len(rows))
            yield keys.iloc[firsts].assign(start=edges[:-1], end=edges[1:])

    def _blocks(self) -> Iterator[tuple[bytes, int, bytes]]:
        """The header, and the next whole rows with their place in the file."""
        offset, size = 0, PIECE_BYTES
        while size >= PIECE_BYTES:
            with self._reading(), self._path.open("rb") as file:
                header = _whole_rows(file, 0)
                offset = file.seek(max(offset, len(header)))
                rows = _whole_rows(file, PIECE_BYTES)
            size = len(rows)
            yield header, offset, rows
            offset += size

    def _parsed(self, text: bytes, columns: Columns) -> pd.DataFrame:
        try:
            table = read_table(io.TextIOWrapper(io.BytesIO(text), "utf-8-sig", newline=""), columns)
        except InputError as error:
            raise InputError(*(replace(problem, file=self._path) for problem in error.problems)) from error
        return (
            table.astype({name: float for name in table if name not in TEXT_COLUMNS})
            if table.empty
            else table
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._guard():
            try:
                yield
            except (OSError, ValueError, IndexError, csv.Error) as error:
                raise self._unreadable(error) from error

    def _unreadable(self, cause: object) -> InputError:
        return refuse(f"the stored table cannot be read: {cause}", "Run the study again.", self._path)


def _whole_rows(file: BinaryIO, size: int) -> bytes:
    """That many bytes, and on to the end of a row. A line that ends within quotation marks ends no row."""
    parts = [file.read(size), file.readline()]
    quotes = sum(part.count(b'"') for part in parts)
    while quotes % 2 and (line := file.readline()):
        parts.append(line)
        quotes += line.count(b'"')
    return b"".join(parts)


def _row_starts(rows: bytes) -> Ints:
    """Where each row begins. A blank line is no row."""
    codes = np.frombuffer(rows, np.uint8)
    ends = np.flatnonzero(codes == ord("\n"))
    ends = ends[np.searchsorted(np.flatnonzero(codes == ord('"')), ends) % 2 == 0]
    starts = np.append(0, ends + 1)
    starts = starts[starts < codes.size]
    return starts[~np.isin(codes[starts], list(b"\r\n"))]
