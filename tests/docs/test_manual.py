"""The manual stays short, its figures are the measured ones, and its bibliography is complete."""

import re

import pandas as pd
import pytest
from doc_pages import MANUAL, ROOT, prose, read, tables
from update_result_tables import bibliography_page

MEASURED = tables("docs/reference/validation.md")
QUOTED = tables("docs/science/validation.md")
COLUMNS = ("published", "eewsim", "difference", "spread", "basis")

RECORDS = ("pd4_cm", "tau_c3_s", "tau_p_3hz_4s", "pa3_cm_s2", "pga_cm_s2", "pgv_cm_s", "duration_5_95_s")
LOGS = ("vs-ch", "vs-ca", "vs-nz", "epic-ca", "cwa-2014-19", "jma-large")
OF_A_LOG = (
    "first alert, median (s)",
    "with --fit: second half's first alert, median (s)",
    "first magnitude's error, median (M)",
)
PAPERS = (
    ("Tsang et al. (2007)", "combined error, M3 to 4.5 (M)"),
    ("Tsang et al. (2007)", "combined error, M4.5 to 6.5 (M)"),
    ("Tsang et al. (2007)", "combined error, M6.5 to 7.3 (M)"),
    ("Allen (2004)", "error with 1 station (M)"),
    ("Allen (2004)", "error with 10 stations (M)"),
    ("Lockman & Allen (2007)", "error with 4 stations, printed relations (M)"),
    ("Sokolov et al. (2009)", "slope, shallow"),
    ("Sasani et al. (2016)", "bias of the printed magnitude (M)"),
    ("Saturation", "slope of log Pd, M5 to 6.5"),
)

NAME = r"(?!After )[A-Z][\w-]+"
CITATION = re.compile(rf"({NAME})(?:,? {NAME})*?(?: et al\.| & {NAME})?(?:'s)? \(((?:19|20)\d\d)[,)]")


def measured(group, figure, column):
    """A cell of the reference's validation page; empty if there is no such row."""
    return next((row[1 + COLUMNS.index(column)] for row in MEASURED[group] if row[0] == figure), "")


def figures(heading):
    return [cells for _, *cells in QUOTED[heading]]


def test_the_manual_is_under_20000_words():
    notebooks = [path.relative_to(ROOT) for path in ROOT.glob("docs/*.ipynb")]
    assert sum(len(read(page).split()) for page in (*MANUAL, *notebooks)) < 20_000


def test_the_index_leads_to_every_page():
    pages = (page.removeprefix("docs/") for page in MANUAL if page not in ("README.md", "docs/index.md"))
    assert [page for page in pages if f"({page})" not in read("docs/index.md")] == []


def test_the_table_of_records_is_the_measured_one():
    groups = ("Synthetic minus real, earthquakes left out of the fit", "Synthetic minus real")
    expected = [[measured(group, f"{name} (log10)", "difference") for group in groups] for name in RECORDS]
    assert figures("Recorded earthquakes") == expected


def test_the_table_of_logs_is_the_measured_one():
    expected = [[measured(f"Log {log}", figure, "difference") for figure in OF_A_LOG] for log in LOGS]
    assert figures("Logs of real systems") == expected


def test_the_table_of_papers_is_the_measured_one():
    expected = [[measured(*row, column) for column in ("published", "eewsim", "basis")] for row in PAPERS]
    assert figures("Published figures") == expected


def test_the_readme_quotes_blind_rows():
    blind = "Synthetic minus real, earthquakes left out of the fit"
    names = ("pd3_cm", "pd4_cm", "pga_cm_s2", "pgv_cm_s", "duration_5_95_s")
    worst = max(abs(float(measured(blind, f"{name} (log10)", "difference"))) for name in names)
    assert f"within a factor of {10**worst:.1f}" in prose("README.md")
    published, ours, basis = (measured(*PAPERS[1], column) for column in ("published", "eewsim", "basis"))
    assert basis == "blind"
    assert f"at {ours} against {published}" in prose("README.md")


@pytest.mark.parametrize("page", ["README.md", "docs/limits.md"])
def test_the_excess_of_deaths_is_the_measured_one(page):
    (rows,) = tables("docs/reference/deaths.md").values()
    ratios = [float(row[-1]) for row in rows if float(row[1]) > 8]
    assert f"{min(ratios):.0f} to {max(ratios):.0f} times too high" in prose(page)


def test_the_page_for_upgrading_has_the_present_shares():
    (rows,) = tables("docs/reference/methods-compared.md").values()
    shares = {row[0]: row[5] for row in rows}
    quoted = {method: now for method, _, now in tables("docs/upgrading.md")["What changed in the results"]}
    assert quoted.items() <= shares.items()


def test_the_bibliography_has_all_that_is_cited():
    works = pd.read_csv(ROOT / "docs/reference/bibliography.csv", dtype=str, keep_default_na=False)
    authors = works.groupby("year")["authors"].agg(" ".join)
    files = [ROOT / page for page in MANUAL]
    files += [
        path
        for folder in ("src", "tools")
        for kind in ("py", "yaml")
        for path in (ROOT / folder).rglob(f"*.{kind}")
    ]
    cited = {found for path in files for found in CITATION.findall(" ".join(path.read_text("utf-8").split()))}
    assert len(cited) > 50
    assert sorted(found for found in cited if found[0] not in authors.get(found[1], "")) == []


def test_the_bibliography_is_current():
    remedy = "run: python tools/update_result_tables.py bibliography"
    assert bibliography_page() == read("docs/reference/bibliography.md"), remedy
