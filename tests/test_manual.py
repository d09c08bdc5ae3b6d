"""The manual's generated tables and its links."""

import re
from pathlib import Path

import pytest

from ledcore.export.markdown import refreshed

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_generated_tables_are_current(page):
    text = page.read_text(encoding="utf-8")
    assert text == refreshed(text), "run make docs"


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_a_marked_table_is_replaced_and_the_rest_kept():
    page = refreshed("before\n<!-- table: registers msl2042 -->\nstale\n<!-- end -->\nafter\n")
    assert page.startswith("before\n<!-- table: registers msl2042 -->\n| Address |")
    assert "| 0x0E | ISTR | 0x7F | 7:0 | ISTR | read, write |" in page
    assert "stale" not in page
    assert page.endswith("|\n<!-- end -->\nafter\n")
