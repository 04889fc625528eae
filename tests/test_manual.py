"""The manual's links lead somewhere, and its tutorial's scenario is what the text says it is."""

import re
from pathlib import Path

import pytest

import foundry

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "scenarios" / "README.md", *sorted(DOCS.rglob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each relative link, as the file that it names and its anchor."""
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / path if path else page).resolve(), anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_index_lists_every_page_and_every_picture_is_shown():
    index = (DOCS / "README.md").resolve()
    listed = {index} | {target for target, _ in links(index)}
    assert {page.resolve() for page in DOCS.rglob("*.md")} - listed == set()
    shown = {target for page in PAGES for target, _ in links(page)}
    assert {picture.resolve() for picture in DOCS.rglob("*.png")} - shown == set()


def test_the_tutorials_scenario_loads_after_each_step(tmp_path):
    tutorial, day = (DOCS / "tutorial.md").read_text("utf-8"), tmp_path / "day.yaml"
    blocks = re.findall(r"^```yaml\n(.*?)^```", tutorial, flags=re.M | re.S)
    assert len(blocks) == 3
    for count in (1, 2, 3):
        day.write_text("\n".join(blocks[:count]))
        scenario = foundry.load_scenario(day)
    assert (len(scenario.furnaces), len(scenario.jobs), len(scenario.operators)) == (2, 6, 1)
