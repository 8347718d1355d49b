"""Tables that are read a part at a time give what the whole would, and nothing reads them whole."""

import csv
from pathlib import Path

import pandas as pd
import pytest
from studies import grid, network, quake, quakes, run_study

import eewsim
from eewsim.cli import main
from eewsim.results import large_table
from eewsim.results.large_table import LargeTable
from eewsim.simulation.tables import read_table, write_table

IDS = ["plain", 'with "quotes", and\na line', "=formula", "NA", "00022", "東京"]
ROWS = [
    {"network": name, "event_id": event_id, "alert_s": turn + 0.5, "forecast": f'{{"turn":"{turn}"}}'}
    for turn in range(3)
    for event_id in IDS
    for name in ("-a", "-a", "b\r\n")
]
LARGE = ("alerts", "measurements", "warnings")


def same(found, expected):
    pd.testing.assert_frame_equal(found.reset_index(drop=True), expected.reset_index(drop=True))


@pytest.mark.parametrize("piece_bytes", [1, 97, 10**6])
@pytest.mark.parametrize("resaved", [False, True])
def test_every_way_of_reading_gives_the_rows_of_the_whole(tmp_path, monkeypatch, piece_bytes, resaved):
    monkeypatch.setattr(large_table, "PIECE_BYTES", piece_bytes)
    write_table(path := tmp_path / "alerts.csv", ROWS)
    whole = read_table(path)
    if resaved:  # as on Windows, with a blank line, and no end to the last
        text = path.read_bytes().replace(b'}"\n', b'}"\r\n').replace(b'}"\r\n', b'}"\r\n\r\n', 1)
        path.write_bytes(b"\xef\xbb\xbf" + text.rstrip())
    table = LargeTable(path)
    same(pd.concat(table.pieces()), whole)
    same(
        table.where(network=["-a"], event_id=IDS[1:3]),
        whole[(whole["network"] == "-a") & whole["event_id"].isin(IDS[1:3])],
    )
    same(table.of([IDS[4], IDS[1], IDS[1]]), whole[whole["event_id"].isin([IDS[1], IDS[4]])])
    assert sorted(i for piece in table.by_earthquakes() for i in set(piece["event_id"])) == sorted(IDS)
    for event_id in IDS:
        assert table.cells(event_id, ("event_id", "alert_s", "forecast"), "b\r\n") == [
            [event_id, f"{turn}.500", f'{{"turn":"{turn}"}}'] for turn in range(3)
        ]
    assert table.cells("absent", ("alert_s",), "-a") == []
    assert table.of(["absent"])["alert_s"].dtype == float and table.where(network=["absent"]).empty


def test_a_forecast_of_any_length_and_a_file_that_has_changed(tmp_path):
    write_table(path := tmp_path / "alerts.csv", ROWS)
    table, limit = LargeTable(path), csv.field_size_limit()
    assert len(table.of(["plain"])) == 9
    write_table(path, [ROWS[0] | {"forecast": "x" * (limit + 1)}])
    assert table.cells("plain", ["forecast"], "-a") == [["x" * (limit + 1)]]
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    "text", [b"", b"network\na\n", b'network,event_id\na,"b\n', b"network,event_id\n\xff,b\n"]
)
def test_a_damaged_table_is_refused_by_name(tmp_path, text):
    (path := tmp_path / "alerts.csv").write_bytes(text)
    with pytest.raises(eewsim.InputError, match=r"alerts\.csv: the stored table cannot be read"):
        LargeTable(path).of(["b"])


@pytest.mark.slow
def test_no_command_reads_a_large_table_whole_and_pieces_change_nothing(tmp_path, monkeypatch):
    keys = {
        "earthquakes": [quake(), quakes(9, 5.8, 6.4)],
        "sites": [{"name": "town", "lat": 34.4, "lon": -118.1}, {"name": "city", "lat": 34.6, "lon": -117.9}],
        "networks": {"a": network(grid(30)), "b": network(grid(35))},
    }
    usual = run_study(tmp_path, "usual", **keys)
    most_rows, read_csv = dict.fromkeys(LARGE, 0), pd.read_csv

    def counted(source, **options):
        if isinstance(source, Path):
            header = source.read_text(encoding="utf-8").partition("\n")[0]
        else:
            header = source.readline().rstrip()
            source.seek(0)
        table = read_csv(source, **options)
        if name := headers.get(header):
            most_rows[name] = max(most_rows[name], len(table))
        return table

    headers = {",".join(usual.table(name).columns): name for name in LARGE}
    monkeypatch.setattr(pd, "read_csv", counted)
    monkeypatch.setattr(large_table, "PIECE_BYTES", 1500)
    folder = tmp_path / "pieces"
    assert main(["run", str(tmp_path / "scenario.yaml"), "-o", str(folder), "--workers", "1"]) == 0
    eewsim.export(folder, tmp_path / "exported", events=["quake"], networks=["b"])
    for name in LARGE:
        assert 0 < most_rows[name] < len(usual.table(name)) / 2, name
    for name in usual.tables:
        assert (folder / f"{name}.csv").read_bytes() == (usual.path / f"{name}.csv").read_bytes(), name
