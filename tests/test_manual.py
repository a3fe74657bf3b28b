"""Every Python session in the manual gives what it shows."""

import doctest

import pytest

from support.commands import CHECKOUT

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
WITH_SESSIONS = [page for page in PAGES if "```pycon" in page.read_text("utf-8")]


def test_the_pages_are_found():
    assert {"paper.md", "python.md"} <= {page.name for page in WITH_SESSIONS}


@pytest.mark.parametrize("page", WITH_SESSIONS, ids=lambda page: page.name)
def test_the_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (failed, attempted) == (0, page.read_text("utf-8").count("\n>>> "))
