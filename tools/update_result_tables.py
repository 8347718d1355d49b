"""Run the validation and the comparison of presets, and put their tables and figures into the docs.

python tools/update_result_tables.py validation RECORDS_DIR
python tools/update_result_tables.py presets
"""

import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import eewsim

ROOT = Path(__file__).resolve().parents[1]


def put(page, table):
    path = ROOT / "docs" / page
    block = re.compile(r"(?s)(<!-- table -->\n).*(<!-- end of table -->)")
    text, count = block.subn(lambda found: found[1] + table + found[2], path.read_text(encoding="utf-8"))
    assert count == 1, f"{path} has no place for the table"
    path.write_text(text, encoding="utf-8")
    print(table)


def validation(folder, records):
    found = eewsim.validate(records, folder)
    outcomes = found.table["outcome"].value_counts()
    headline = f"Of {outcomes.drop('').sum()} targets, {outcomes.get('met', 0)} are met.\n\n"
    put("validation.md", headline + found.markdown())
    (ROOT / "docs/images").mkdir(exist_ok=True)
    for name in ("papers", "waveforms", "records"):
        shutil.copyfile(folder / f"{name}.png", ROOT / f"docs/images/validation-{name}.png")


def presets(folder):
    run = eewsim.run(ROOT / "scenarios/presets.yaml", folder, figures=False)
    outcomes = run.table("outcomes").groupby("network").sum(numeric_only=True)
    lines = [
        "| Preset | Alerted | First alert (s) | Magnitude error | Bias | Warned in time | Needless | Fitted |",
        "|---|--:|--:|--:|--:|--:|--:|---|",
    ]
    for name, events in run.table("events").groupby("network", sort=False):
        error, people = (events["final_magnitude"] - events["magnitude"]).dropna(), outcomes.loc[name]
        shaken = people[["timely", "late", "missed"]].sum()
        alerted = people[["timely", "late", "unnecessary"]].sum()
        fitted = any(
            "fitted to synthetics" in s for s in run.summary["networks"][name]["algorithms"].values()
        )
        cells = (
            f"`{name}`",
            f"{events['alerted'].mean():.0%}",
            f"{events['alert_s'].median():.1f}",
            *((f"{error.abs().mean():.2f}", f"{error.mean():+.2f}") if len(error) else ("-", "-")),
            f"{people['timely'] / shaken:.0%}",
            f"{people['unnecessary'] / alerted:.0%}",
            "to synthetics" * fitted,
        )
        lines.append("| " + " | ".join(cells) + " |")
    put("presets.md", "\n".join(lines) + "\n")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        {"validation": validation, "presets": presets}[sys.argv[1]](Path(scratch, "results"), *sys.argv[2:])
