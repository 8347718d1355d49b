"""docs/library.ipynb runs from top to bottom, and is stored clean."""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

NOTEBOOK = json.loads((Path(__file__).parents[2] / "docs" / "library.ipynb").read_text(encoding="utf-8"))
CODE = [cell for cell in NOTEBOOK["cells"] if cell["cell_type"] == "code"]


def test_it_is_stored_without_outputs():
    assert {(len(cell["outputs"]), cell["execution_count"]) for cell in CODE} == {(0, None)}
    assert NOTEBOOK["metadata"]["kernelspec"]["name"] == "python3"


@pytest.mark.slow
def test_its_cells_run_in_order(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    try:
        for cell in CODE:
            exec(compile("".join(cell["source"]), cell["id"], "exec"), names)
    finally:
        plt.close("all")
    assert "Did you mean 'latency_s'?" in capsys.readouterr().out
    assert len(names["at_sites"]) == 4
    assert names["dense"].loc["mean_alert_s", "verdict"] == "better"
    assert (tmp_path / "outputs" / "notebook-events.gpkg").is_file()
