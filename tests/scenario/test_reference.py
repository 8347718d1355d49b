import re
from pathlib import Path

from eewsim.scenario.reference import json_schema, reference_page

PAGE = Path(__file__).parents[2] / "docs" / "scenario.md"


def test_the_reference_page_is_current():
    remedy = "run: eewsim schema --markdown > docs/scenario.md"
    assert PAGE.read_text(encoding="utf-8") == reference_page() + "\n", remedy


def test_every_key_is_described():
    schema = json_schema()
    for name, model in {"Scenario": schema, **schema["$defs"]}.items():
        assert [key for key, field in model["properties"].items() if "description" not in field] == [], name


def test_every_link_has_one_heading():
    page = reference_page()
    headings = [title.lower() for title in re.findall(r"^#+ (.*)", page, re.MULTILINE)]
    assert {headings.count(target) for target in re.findall(r"\]\(#(\w+)\)", page)} == {1}
    assert not re.search(r"\$\w+\$", page)
